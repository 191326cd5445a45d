//! Preloads the recorder into a program on Linux.
//!
//! The library lies in a sealed file in memory, which nobody can change and no `noexec` mount can refuse. The socket lies
//! in a folder that only this user can enter.

mod executable;
mod keys;
mod processes;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::{UnixListener, UnixStream};
use std::os::unix::process::ExitStatusExt;
use std::process::{self, ExitStatus};
use std::{env, thread};

use diagnostics::Result;
pub use keys::watch_f12;
pub use processes::stop_all;
use recorder::protocol::SOCKET_VARIABLE;
use rustix::fs::{MemfdFlags, SealFlags};
use rustix::process::Signal;

use super::{Options, cannot_prepare};
use crate::remote::Link;
use crate::scratch::Scratch;

/// What must last for as long as the program runs.
pub struct Launched {
    _library: File,
    socket_folder: Scratch,
}

impl Drop for Launched {
    fn drop(&mut self) {
        stop_all();
    }
}

fn sealed_library() -> io::Result<File> {
    let mut file = File::from(rustix::fs::memfd_create(
        "tesslab-recorder",
        MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING,
    )?);
    file.write_all(recorder::LIBRARY)?;
    rustix::fs::fcntl_add_seals(
        &file,
        SealFlags::SEAL | SealFlags::SHRINK | SealFlags::GROW | SealFlags::WRITE,
    )?;
    Ok(file)
}

fn socket_folder() -> io::Result<Scratch> {
    // A socket's path is limited to about 100 bytes.
    Scratch::inside(
        &Some(env::temp_dir())
            .filter(|folder| folder.as_os_str().len() < 70)
            .unwrap_or_else(|| "/tmp".into()),
    )
}

fn link_to(stream: UnixStream) -> io::Result<Link> {
    Ok(Link::new(stream.try_clone()?, stream))
}

impl Launched {
    /// Starts `command`. `on_connection` is called for each process that calls GLX or EGL, and `on_end` once all have ended.
    pub fn start(
        command: &[OsString],
        options: Options,
        on_connection: impl Fn(Link) + Send + 'static,
        on_end: impl FnOnce(ExitStatus) + Send + 'static,
    ) -> Result<Self> {
        if recorder::LIBRARY.is_empty() {
            return Err(super::not_available());
        }
        executable::check(&command[0])?;

        let library = sealed_library().map_err(cannot_prepare)?;
        let mut preload = OsString::from(format!(
            "/proc/{}/fd/{}",
            process::id(),
            library.as_raw_fd()
        ));
        if let Some(others) = env::var_os("LD_PRELOAD") {
            preload.extend([OsString::from(":"), others]);
        }
        let launched = Self {
            _library: library,
            socket_folder: socket_folder().map_err(cannot_prepare)?,
        };
        let socket = launched.socket_folder.path().join("socket");
        let listener = UnixListener::bind(&socket).map_err(cannot_prepare)?;
        thread::spawn(move || {
            listener
                .incoming()
                .map_while(io::Result::ok)
                .flat_map(link_to)
                .for_each(on_connection)
        });

        let mut program = options.command(command);
        program
            .env("LD_PRELOAD", preload)
            .env(SOCKET_VARIABLE, socket);
        // AddressSanitizer would refuse to start with another library before its own.
        let mut sanitizer = OsString::from("verify_asan_link_order=0:");
        sanitizer.extend(env::var_os("ASAN_OPTIONS"));
        program.env("ASAN_OPTIONS", sanitizer);

        processes::adopt_orphans();
        let first = program
            .spawn()
            .map_err(|error| executable::cannot_start(&command[0], &error))?
            .id();
        thread::spawn(move || on_end(processes::wait_for_all(first)));
        Ok(launched)
    }

    /// Returns the help for a program that ended with no word from the recorder.
    pub fn why_not_entered(&self) -> &'static str {
        let has_display = ["DISPLAY", "WAYLAND_DISPLAY"]
            .into_iter()
            .filter_map(env::var_os)
            .any(|name| !name.is_empty());
        if !has_display {
            return "there is no display, so if the program opens a window, put `xvfb-run -a` before `tesslab`. If it needs none, see that it runs by itself here, and is a dynamically linked program that uses EGL";
        }
        "see that it runs by itself here, and uses OpenGL through GLX or EGL. The recorder cannot enter a static, 32-bit or set-user-ID program, one in a sandbox, or one whose script replaces LD_PRELOAD"
    }
}

/// Whether a signal ended the program, other than one that is sent to stop it.
pub fn has_crashed(status: ExitStatus) -> bool {
    let sent_to_stop = [Signal::HUP, Signal::INT, Signal::KILL, Signal::TERM].map(Signal::as_raw);
    status
        .signal()
        .is_some_and(|signal| !sent_to_stop.contains(&signal))
}

/// Says how a program ended, as a verb and what follows it.
pub fn describe(status: ExitStatus) -> String {
    match status.code() {
        Some(0) => "ended".into(),
        Some(code) => format!("ended with the exit code {code}"),
        None if !has_crashed(status) => format!("was stopped ({status})"),
        None => format!(
            "crashed ({})",
            status.to_string().trim_end_matches(" (core dumped)")
        ),
    }
}
