//! Starts a program with the recorder inside it, and stops it. This is all that depends on the operating system.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod unavailable;

#[cfg(target_os = "linux")]
pub use linux::{Launched, describe, has_crashed, stop_all, watch_f12};
#[cfg(not(target_os = "linux"))]
pub use unavailable::{Launched, describe, has_crashed, stop_all, watch_f12};

#[derive(Clone, Copy)]
#[cfg_attr(not(target_os = "linux"), expect(dead_code))]
pub struct Options {
    /// Whether the program's standard output goes to tesslab's standard error.
    pub keeps_stdout_clear: bool,
    /// Whether tesslab reads the standard input itself, so that the program gets none.
    pub keeps_stdin: bool,
}

fn not_available() -> diagnostics::Diagnostic {
    diagnostics::Diagnostic::error(diagnostics::Code::Capture, "`capture` is not available on this system")
        .help("capture on 64-bit Linux, in a virtual machine or a container if need be: the scene then opens anywhere. Or give tesslab your shader files, and it guesses a scene")
}
