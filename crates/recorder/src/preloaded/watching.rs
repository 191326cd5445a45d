//! Handles one call that cannot go straight to the driver.

use std::cell::Cell;
use std::ffi::c_char;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

pub use super::connection::is_ignored;
use super::connection::{self, Connection, Link};
use super::entry_points::invoke;
use super::{lookup, stop};
use crate::protocol::{Bytes, Event, Moment, Watch, Wire};
use crate::registry::{Function, functions};

static THREADS: AtomicU32 = AtomicU32::new(0);

thread_local! {
    static THREAD: u32 = THREADS.fetch_add(1, Relaxed);
    /// Whether this thread is in a watched call. The driver's calls to its own exported functions are not the program's.
    static IS_INSIDE: Cell<bool> = const { Cell::new(false) };
}

/// Makes the program's call, telling tesslab as much as it has asked for, and returns the bits of the result.
///
/// # Safety
/// The arguments must be valid for `function`.
pub unsafe fn call(function: Function, arguments: &mut [u64]) -> u64 {
    match function {
        functions::glGetError => {
            return stop::take_saved_error()
                .map_or_else(|| unsafe { invoke(function, &[]) }, u64::from);
        }
        functions::glXGetProcAddress
        | functions::glXGetProcAddressARB
        | functions::eglGetProcAddress
        | functions::wglGetProcAddress => {
            return unsafe {
                lookup::substitute(
                    arguments[0] as *const c_char,
                    invoke(function, arguments) as usize,
                ) as u64
            };
        }
        _ => {}
    }
    if is_ignored(function.index()) || IS_INSIDE.replace(true) {
        return unsafe { invoke(function, arguments) };
    }
    let result = unsafe { watched_call(function, arguments) };
    IS_INSIDE.set(false);
    result
}

unsafe fn watched_call(function: Function, arguments: &mut [u64]) -> u64 {
    let mut link = connection::lock();
    let watch = link
        .connection(function)
        .map_or(Watch::Ignore, |connection| connection.watch(function));
    match watch {
        Watch::Notice => unsafe { tell(&mut link, Moment::Past, function, arguments) },
        Watch::StopBefore | Watch::StopAround => unsafe {
            tell(&mut link, Moment::Before, function, arguments)
        },
        Watch::Ignore | Watch::StopAfter | Watch::Check | Watch::CheckQuietly => {}
    }

    // No other thread's event may come between the two stops around one call. Any other call may block, as a swap does.
    let kept_link = if watch == Watch::StopAround {
        Some(link)
    } else {
        drop(link);
        None
    };
    let is_checked = matches!(
        watch,
        Watch::Check | Watch::CheckQuietly | Watch::StopAround
    );
    if is_checked {
        stop::save_errors();
    }
    let result = unsafe { invoke(function, arguments) };
    if is_checked || watch == Watch::StopAfter {
        let error = if is_checked { stop::save_errors() } else { 0 };
        let moment = if watch == Watch::CheckQuietly && error == 0 {
            Moment::Past
        } else {
            Moment::After { result, error }
        };
        unsafe {
            tell(
                &mut kept_link.unwrap_or_else(connection::lock),
                moment,
                function,
                arguments,
            )
        };
    }
    result
}

/// Sends an event, and serves tesslab if it is a stop. If anything goes wrong, the program goes on unwatched.
unsafe fn tell(link: &mut Link, moment: Moment, function: Function, arguments: &mut [u64]) {
    let Link::Open(connection) = link else { return };
    let outcome = catch_unwind(AssertUnwindSafe(|| unsafe {
        send(connection, moment, function, arguments)
    }));
    if !matches!(outcome, Ok(Ok(()))) {
        link.close();
    }
}

unsafe fn send(
    connection: &mut Connection,
    moment: Moment,
    function: Function,
    arguments: &mut [u64],
) -> io::Result<()> {
    let length = connection.tables.pointed_bytes[function.index()];
    // SAFETY: the driver is about to read the same bytes.
    let pointed = arguments
        .last()
        .map_or_else(Bytes::default, |&address| unsafe {
            stop::copy_of(address, length)
        });
    let event = Event {
        moment,
        thread: THREAD.with(|thread| *thread),
        function,
        arguments: arguments.to_vec(),
        pointed,
    };
    if matches!(moment, Moment::Past) {
        return event.write(&mut connection.output);
    }
    connection.send_now(&event)?;
    unsafe { stop::serve(connection, arguments) }
}
