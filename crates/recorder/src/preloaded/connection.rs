//! This process's connection to tesslab, and the table of the calls that it is to hear of.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicU8};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::system;
use crate::protocol::{SOCKET_VARIABLE, Tables, Watch, Wire};
use crate::registry::{COUNT, Function, functions};

/// The functions that the recorder always has work of its own in.
const OWN: [Function; 5] = [
    functions::glGetError,
    functions::glXGetProcAddress,
    functions::glXGetProcAddressARB,
    functions::eglGetProcAddress,
    functions::wglGetProcAddress,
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
    /// No function of the window system has been called yet.
    Unopened,
    Open(Connection),
    /// tesslab is not there, or has heard enough.
    Closed,
}

pub struct Connection {
    pub input: BufReader<Box<dyn Read + Send>>,
    pub output: BufWriter<Box<dyn Write + Send>>,
    pub tables: Tables,
    phase: usize,
}

/// The lock is reached through a pointer, so that a forked child can leave behind one that another thread held.
static LINK: AtomicPtr<Mutex<Link>> = AtomicPtr::new(&raw const FIRST_LINK as *mut _);
static FIRST_LINK: Mutex<Link> = Mutex::new(Link::Unopened);

pub fn lock() -> MutexGuard<'static, Link> {
    // SAFETY: the pointer is to a static or to a leaked box, and is only read through.
    unsafe { &*LINK.load(Acquire) }
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
}

/// Forgets the parent's connection, in a forked child.
#[cfg(unix)]
pub fn start_again() {
    LINK.store(
        Box::into_raw(Box::new(Mutex::new(Link::Unopened))),
        std::sync::atomic::Ordering::Release,
    );
    watch_only(Function::is_of_window_system);
}

impl Link {
    /// Returns the connection, which the first call to the window system opens.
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
        *self = Self::Closed;
        watch_only(|_| false);
    }
}

impl Connection {
    fn open() -> io::Result<Self> {
        let path = std::env::var_os(SOCKET_VARIABLE).ok_or(io::ErrorKind::NotFound)?;
        let (input, output) = system::connect(&path)?;
        let mut input = BufReader::new(Box::new(input) as _);
        let tables = Tables::read(&mut input)?;
        if !tables.is_complete() {
            return Err(io::ErrorKind::InvalidData.into());
        }
        watch_only(|function| tables.phases[0][function.index()] != Watch::Ignore);
        Ok(Self {
            input,
            output: BufWriter::with_capacity(1 << 16, Box::new(output)),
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
