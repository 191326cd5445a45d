//! Loads the recorder into a program on Windows, before its first instruction.
//!
//! The library lies in a temporary folder, and nothing is written beside the program. A job object holds the program and
//! all its children.

use std::ffi::OsString;
use std::os::windows::io::AsHandle;
use std::os::windows::process::CommandExt;
use std::path::Path;
use std::process::{Child, ExitStatus};
use std::sync::OnceLock;
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use diagnostics::{Code, Diagnostic, Result};
use recorder::protocol::SOCKET_VARIABLE;
use recorder::win32::{self, Job, PipeListener};

use super::{Options, cannot_prepare};
use crate::remote::Link;
use crate::scratch::Scratch;

/// How often the keyboard and the job are looked at.
const POLL: Duration = Duration::from_millis(10);

static JOB: OnceLock<Job> = OnceLock::new();

/// What must last for as long as the program runs.
pub struct Launched {
    library_folder: Scratch,
}

impl Drop for Launched {
    fn drop(&mut self) {
        stop_all();
    }
}

fn enter(program: &Child, name: &Path, job: &Job, library: &Path) -> Result<()> {
    let name = name.display();
    if win32::is_32_bit(program.as_handle()) {
        return Err(Diagnostic::error(
            Code::Capture,
            format!("`{name}` is a 32-bit program, so the recorder cannot enter it"),
        )
        .help("build it for 64 bits"));
    }
    job.add(program.as_handle())
        .and_then(|()| win32::load_library(program.as_handle(), library))
        .and_then(|()| win32::resume(program.id()))
        .map_err(|error| {
            Diagnostic::error(
                Code::Capture,
                format!("the recorder cannot enter `{name}`: {error}"),
            )
            .help("see whether a virus scanner or the program's own protection forbids it")
        })
}

impl Launched {
    /// Starts `command`. `on_connection` is called for each process that calls WGL, and `on_end` once all have ended.
    pub fn start(
        command: &[OsString],
        options: Options,
        on_connection: impl Fn(Link) + Send + 'static,
        on_end: impl FnOnce(ExitStatus) + Send + 'static,
    ) -> Result<Self> {
        if recorder::LIBRARY.is_empty() {
            return Err(super::not_available());
        }
        let launched = Self {
            library_folder: Scratch::new().map_err(cannot_prepare)?,
        };
        let folder = launched.library_folder.path();
        let library = folder.join("tesslab-recorder.dll");
        fs::write(&library, recorder::LIBRARY).map_err(cannot_prepare)?;
        let job = Job::new().map_err(cannot_prepare)?;
        let job = JOB.get_or_init(|| job);

        let mut pipe = OsString::from(r"\\.\pipe\");
        pipe.extend(folder.file_name());
        let mut listener = PipeListener::bind(&pipe).map_err(cannot_prepare)?;
        thread::spawn(move || -> io::Result<()> {
            loop {
                let pipe = listener.accept()?;
                on_connection(Link::new(pipe.try_clone()?, pipe));
            }
        });

        let name = Path::new(&command[0]);
        let mut program: Child = options
            .command(command)
            .env(SOCKET_VARIABLE, pipe)
            .creation_flags(win32::CREATE_SUSPENDED)
            .spawn()
            .map_err(|error| {
                let help = if error.kind() == io::ErrorKind::NotFound {
                    "check its name, and give its path if it is not in PATH"
                } else {
                    "see that it runs by itself here"
                };
                Diagnostic::error(
                    Code::Capture,
                    format!("cannot start `{}`: {error}", name.display()),
                )
                .help(help)
            })?;
        enter(&program, name, job, &library).inspect_err(|_| drop(program.kill()))?;
        thread::spawn(move || {
            let status = program.wait().unwrap_or_default();
            while !job.is_empty() {
                thread::sleep(POLL);
            }
            on_end(status)
        });
        Ok(launched)
    }

    /// Returns the help for a program that ended with no word from the recorder.
    pub fn why_not_entered(&self) -> &'static str {
        "see that it runs by itself here, and uses OpenGL through opengl32.dll, and not through ANGLE. The recorder cannot enter a 32-bit program, or one that a service or a store's launcher starts"
    }
}

/// Kills the program and its children. It waits a while for them, since the library cannot be removed until they have gone.
pub fn stop_all() {
    const PATIENCE: Duration = Duration::from_secs(5);

    let Some(job) = JOB.get() else { return };
    job.terminate();
    let started = Instant::now();
    while !job.is_empty() && started.elapsed() < PATIENCE {
        thread::sleep(POLL);
    }
}

/// Calls `on_press` at each F12 in one of the program's windows.
pub fn watch_f12(on_press: impl Fn()) {
    const VK_F12: i32 = 0x7B;

    let mut was_down = false;
    while let Some(job) = JOB.get() {
        let is_down = job.has_key_down(VK_F12);
        if is_down && !was_down {
            on_press();
        }
        was_down = is_down;
        thread::sleep(POLL);
    }
}

/// Returns the `NTSTATUS` of the exception that ended a program, if one did.
fn exception(status: ExitStatus) -> Option<u32> {
    status
        .code()
        .map(|code| code as u32)
        .filter(|code| code >> 28 == 0xC)
}

pub fn has_crashed(status: ExitStatus) -> bool {
    exception(status).is_some()
}

/// Says how a program ended, as a verb and what follows it.
pub fn describe(status: ExitStatus) -> String {
    const STATUS_DLL_NOT_FOUND: u32 = 0xC000_0135;

    match (exception(status), status.code()) {
        (Some(STATUS_DLL_NOT_FOUND), _) => "could not find one of its libraries".into(),
        (Some(exception), _) => format!("crashed (exception {exception:#X})"),
        (None, None | Some(0)) => "ended".into(),
        (None, Some(code)) => format!("ended with the exit code {code}"),
    }
}
