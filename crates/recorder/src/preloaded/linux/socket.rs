//! Connects to tesslab through a Unix socket, which a forked child must not share.

use std::ffi::{OsStr, c_int};
use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::sync::Once;
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::Relaxed;

use crate::preloaded::connection;

unsafe extern "C" {
    fn pthread_atfork(
        before: Option<extern "C" fn()>,
        in_parent: Option<extern "C" fn()>,
        in_child: Option<extern "C" fn()>,
    ) -> c_int;
    fn close(descriptor: c_int) -> c_int;
}

static DESCRIPTOR: AtomicI32 = AtomicI32::new(-1);

/// A child opens a connection of its own if it makes a context.
extern "C" fn start_again_in_child() {
    let descriptor = DESCRIPTOR.swap(-1, Relaxed);
    if descriptor >= 0 {
        unsafe { close(descriptor) };
    }
    connection::start_again();
}

pub fn connect(path: &OsStr) -> io::Result<(impl Read + Send + use<>, impl Write + Send + use<>)> {
    static AT_FORK: Once = Once::new();

    // The socket lives as long as the process, so that its number is never that of another file.
    let socket: &UnixStream = Box::leak(Box::new(UnixStream::connect(path)?));
    DESCRIPTOR.store(socket.as_raw_fd(), Relaxed);
    AT_FORK.call_once(|| unsafe {
        pthread_atfork(None, None, Some(start_again_in_child));
    });
    Ok((Input(socket), socket))
}

/// The reading end. Dropping it ends the connection.
struct Input(&'static UnixStream);

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Drop for Input {
    fn drop(&mut self) {
        let _ = self.0.shutdown(Shutdown::Both);
    }
}
