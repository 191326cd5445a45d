//! Serves tesslab's requests while a thread is stopped, and keeps OpenGL's error flags as the program left them.

use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::io;

use super::connection::Connection;
use super::entry_points::invoke;
use crate::protocol::{Answer, Argument, Bytes, Call, Request, Wire};
use crate::registry::functions;

thread_local! {
    /// The program's own error, which was taken from the driver and is due at its next `glGetError`. As in the driver, a
    /// second error is dropped while the first is still unread.
    static SAVED_ERROR: Cell<u32> = const { Cell::new(0) };
}

/// Clears the driver's error flags, and returns the first that was set, or 0.
fn drain_errors() -> u32 {
    // A lost context reports its error for ever.
    const MAX_FLAGS: usize = 8;

    let mut errors =
        std::iter::repeat_with(|| unsafe { invoke(functions::glGetError, &[]) } as u32)
            .take(MAX_FLAGS)
            .take_while(|&error| error != 0);
    let first = errors.next().unwrap_or(0);
    errors.for_each(drop);
    first
}

/// Moves the driver's error aside for the program, and returns it.
pub fn save_errors() -> u32 {
    let error = drain_errors();
    if SAVED_ERROR.get() == 0 {
        SAVED_ERROR.set(error);
    }
    error
}

pub fn take_saved_error() -> Option<u32> {
    let error = SAVED_ERROR.replace(0);
    (error != 0).then(|| {
        drain_errors();
        error
    })
}

/// Copies bytes of the program's memory. At a null address there are none.
///
/// # Safety
/// Any other address must have that many readable bytes.
pub unsafe fn copy_of(address: u64, length: u32) -> Bytes {
    if address == 0 || length == 0 {
        return Bytes::default();
    }
    Bytes(unsafe { std::slice::from_raw_parts(address as *const u8, length as usize) }.to_vec())
}

/// Obeys requests until one resumes the program.
///
/// # Safety
/// tesslab must ask only for valid calls, and for memory that the program has given to OpenGL.
pub unsafe fn serve(connection: &mut Connection, stopped_arguments: &mut [u64]) -> io::Result<()> {
    loop {
        match Request::read(&mut connection.input)? {
            Request::Calls { calls } => {
                save_errors();
                let answers: Vec<Answer> = calls
                    .into_iter()
                    .map(|call| unsafe { answer(call) })
                    .collect();
                connection.send_now(&answers)?;
            }
            Request::Read { address, length } => {
                connection.send_now(&unsafe { copy_of(address, length) })?
            }
            Request::Caller => connection.send_now(&super::system::caller())?,
            Request::ReadString { address: 0 } => connection.send_now(&Bytes::default())?,
            Request::ReadString { address } => connection.send_now(&Bytes(
                unsafe { CStr::from_ptr(address as *const c_char) }
                    .to_bytes()
                    .to_vec(),
            ))?,
            Request::Resume { phase, arguments } => {
                if arguments.len() == stopped_arguments.len() {
                    stopped_arguments.copy_from_slice(&arguments);
                }
                connection.enter_phase(phase.into());
                return Ok(());
            }
        }
    }
}

unsafe fn answer(mut call: Call) -> Answer {
    let mut outputs: Vec<Bytes> = Vec::new();
    let mut arguments = Vec::new();
    // It never grows past its capacity, so its elements stay where they are.
    let mut pointers = Vec::with_capacity(call.arguments.len());
    for argument in &mut call.arguments {
        arguments.push(match argument {
            Argument::Bits { bits } => *bits,
            Argument::Input { bytes } => bytes.0.as_ptr() as u64,
            Argument::Indirect { bytes } => {
                std::ptr::from_mut(pointers.push_mut(bytes.0.as_ptr())) as u64
            }
            Argument::Output { length } => outputs
                .push_mut(Bytes(vec![0; *length as usize]))
                .0
                .as_mut_ptr() as u64,
        });
    }
    let result = unsafe { invoke(call.function, &arguments) };
    Answer {
        result,
        error: if super::lookup::address(call.function) == 0 {
            crate::registry::constants::INVALID_OPERATION
        } else {
            drain_errors()
        },
        outputs,
    }
}
