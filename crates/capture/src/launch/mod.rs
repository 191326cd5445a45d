//! Starts a program with the recorder inside it, and stops it. This is all that depends on the operating system.

#[cfg_attr(target_os = "linux", path = "linux/mod.rs")]
#[cfg_attr(all(windows, target_arch = "x86_64"), path = "windows.rs")]
#[cfg_attr(
    not(any(target_os = "linux", all(windows, target_arch = "x86_64"))),
    path = "unavailable.rs"
)]
mod system;

use std::ffi::OsString;
use std::io;
use std::process::{Command, Stdio};

use diagnostics::{Code, Diagnostic};
pub use system::{Launched, describe, has_crashed, stop_all, watch_f12};

#[derive(Clone, Copy)]
pub struct Options {
    /// Whether the program's standard output goes to tesslab's standard error.
    pub keeps_stdout_clear: bool,
    /// Whether tesslab reads the standard input itself, so that the program gets none.
    pub keeps_stdin: bool,
}

impl Options {
    #[cfg_attr(target_os = "macos", expect(dead_code))]
    fn command(self, words: &[OsString]) -> Command {
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]);
        if self.keeps_stdout_clear {
            command.stdout(io::stderr());
        }
        if self.keeps_stdin {
            command.stdin(Stdio::null());
        }
        command
    }
}

#[cfg_attr(target_os = "macos", expect(dead_code))]
fn cannot_prepare(error: io::Error) -> Diagnostic {
    let variable = if cfg!(windows) { "TMP" } else { "TMPDIR" };
    Diagnostic::error(
        Code::Capture,
        format!("cannot prepare the recorder: {error}"),
    )
    .help(format!(
        "see that the temporary folder can be written, or set {variable} to one that can"
    ))
}

fn not_available() -> Diagnostic {
    Diagnostic::error(Code::Capture, "`capture` is not available on this system")
        .help("capture on 64-bit Linux or Windows, in a virtual machine or a container if need be: the scene then opens anywhere. Or give tesslab your shader files, and it guesses a scene")
}
