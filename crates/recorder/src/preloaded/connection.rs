//! This process's connection to tesslab, and the table of the calls that it is to hear of.

use std::ffi::c_int;
use std::io::{self, BufReader, BufWriter, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicI32, AtomicPtr, AtomicU8};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use crate::protocol::{SOCKET_VARIABLE, Tables, Watch, Wire};
use crate::registry::{COUNT, Function, functions};

unsafe extern "C" {
    fn pthread_atfork(
        before: Option<extern "C" fn()>,
        in_parent: Option<extern "C" fn()>,
        in_child: Option<extern "C" fn()>,
    ) -> c_int;
    fn close(descriptor: c_int) -> c_int;
}

/// The functions that the recorder always has work of its own in.
const OWN: [Function; 4] = [
    functions::glGetError,
    functions::glXGetProcAddress,
    functions::glXGetProcAddressARB,
    functions::eglGetProcAddress,
];

/// For each function, 0 if its calls can go straight to the driver. Until the first call, none can.
static IS_WATCHED: [AtomicU8; COUNT] = [const { AtomicU8::new(1) }; COUNT];

pub fn is_ignored(index: usize) -> bool {
    IS_WATCHED[index].load(Relaxed) == 0
}

fn watch_only(is_watched: impl Fn(Function) -> bool) {
    for function in Function::all() {
        IS_WATCHED[function.index()].store(
            (is_watched(function) || OWN.contains(&function)).into(),
            Relaxed,
        );
    }
}

pub enum Link {
    /// No function of GLX or EGL has been called yet.
    Unopened,
    Open(Connection),
    /// tesslab is not there, or has heard enough.
    Closed,
}

pub struct Connection {
    pub input: BufReader<Socket>,
    pub output: BufWriter<Socket>,
    pub tables: Tables,
    phase: usize,
}

/// The process's one socket, which lives as long as the process.
type Socket = &'static UnixStream;

/// The lock is reached through a pointer, so that a forked child can leave behind one that another thread held.
static LINK: AtomicPtr<Mutex<Link>> = AtomicPtr::new(&raw const FIRST_LINK as *mut _);
static FIRST_LINK: Mutex<Link> = Mutex::new(Link::Unopened);
static DESCRIPTOR: AtomicI32 = AtomicI32::new(-1);

pub fn lock() -> MutexGuard<'static, Link> {
    // SAFETY: the pointer is to a static or to a leaked box, and is only read through.
    unsafe { &*LINK.load(Acquire) }
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
}

/// A child must not speak on its parent's connection. It opens its own if it makes a context.
extern "C" fn start_again_in_child() {
    LINK.store(Box::into_raw(Box::new(Mutex::new(Link::Unopened))), Release);
    let descriptor = DESCRIPTOR.swap(-1, Relaxed);
    if descriptor >= 0 {
        unsafe { close(descriptor) };
    }
    watch_only(Function::is_of_window_system);
}

impl Link {
    /// Returns the connection, which the first call to GLX or EGL opens.
    pub fn connection(&mut self, function: Function) -> Option<&mut Connection> {
        if matches!(self, Self::Unopened) {
            if function.is_of_window_system() {
                match Connection::open() {
                    Ok(connection) => *self = Self::Open(connection),
                    Err(_) => self.close(),
                }
            } else {
                watch_only(Function::is_of_window_system);
            }
        }
        match self {
            Self::Open(connection) => Some(connection),
            _ => None,
        }
    }

    /// Lets the program run on by itself.
    pub fn close(&mut self) {
        if let Self::Open(connection) = self {
            let _ = connection
                .input
                .get_ref()
                .shutdown(std::net::Shutdown::Both);
        }
        *self = Self::Closed;
        watch_only(|_| false);
    }
}

impl Connection {
    fn open() -> io::Result<Self> {
        static AT_FORK: Once = Once::new();

        let path = std::env::var_os(SOCKET_VARIABLE).ok_or(io::ErrorKind::NotFound)?;
        let socket: Socket = Box::leak(Box::new(UnixStream::connect(path)?));
        DESCRIPTOR.store(socket.as_raw_fd(), Relaxed);
        AT_FORK.call_once(|| unsafe {
            pthread_atfork(None, None, Some(start_again_in_child));
        });

        let mut input = BufReader::new(socket);
        let tables = Tables::read(&mut input)?;
        if !tables.is_complete() {
            return Err(io::ErrorKind::InvalidData.into());
        }
        watch_only(|function| tables.phases[0][function.index()] != Watch::Ignore);
        Ok(Self {
            input,
            output: BufWriter::with_capacity(1 << 16, socket),
            tables,
            phase: 0,
        })
    }

    pub fn watch(&self, function: Function) -> Watch {
        self.tables.phases[self.phase][function.index()]
    }

    pub fn enter_phase(&mut self, phase: usize) {
        if phase != self.phase && phase < self.tables.phases.len() {
            self.phase = phase;
            watch_only(|function| self.watch(function) != Watch::Ignore);
        }
    }

    /// Sends a message that tesslab is waiting for, after any notices before it.
    pub fn send_now(&mut self, message: &impl Wire) -> io::Result<()> {
        message.write(&mut self.output)?;
        self.output.flush()
    }
}
