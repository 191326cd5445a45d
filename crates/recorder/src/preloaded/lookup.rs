//! The driver's address of each function, and the recorder's own that the program gets in its place.

use std::ffi::{CStr, c_char};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::entry_points::ENTRY_POINTS;
use super::system;
use crate::registry::{COUNT, Function};

/// The driver's address of each function, or 0 while that is unknown.
static ADDRESSES: [AtomicUsize; COUNT] = [const { AtomicUsize::new(0) }; COUNT];

pub fn known_address(index: usize) -> usize {
    ADDRESSES[index].load(Relaxed)
}

/// Returns the driver's address of a function, or 0 if it has none.
pub fn address(function: Function) -> usize {
    if known_address(function.index()) == 0 {
        remember(function, system::find(function));
    }
    known_address(function.index())
}

pub fn own_address(function: Function) -> usize {
    ENTRY_POINTS[function.index()].address as usize
}

/// Whether an address is a real function's. A look-up may also come back with the recorder's own.
pub fn is_of_driver(function: Function, address: usize) -> bool {
    address != 0 && address != own_address(function)
}

pub fn remember(function: Function, address: usize) {
    if is_of_driver(function, address) {
        ADDRESSES[function.index()].store(address, Relaxed);
    }
}

/// Returns what the program gets for a look-up of `name`, to which the driver has answered with `address`.
///
/// # Safety
/// `name` must be null or a C string.
pub unsafe fn substitute(name: *const c_char, address: usize) -> usize {
    match unsafe { function_named(name) } {
        Some(function) if address != 0 => {
            remember(function, address);
            own_address(function)
        }
        _ => address,
    }
}

pub unsafe fn function_named(name: *const c_char) -> Option<Function> {
    if name.is_null() {
        return None;
    }
    Function::named(unsafe { CStr::from_ptr(name) }.to_bytes())
        .filter(|function| function.is_on_this_system())
}
