//! The exported functions. Each forwards its call straight to the driver, unless it is being watched.

use crate::registry::{COUNT, Function};

/// Calls the function at an address, with the bits of its arguments, and returns the bits of its result.
pub type Invoke = unsafe fn(address: usize, arguments: &[u64]) -> u64;

pub struct EntryPoint {
    pub address: *const (),
    pub invoke: Invoke,
}

// SAFETY: the pointer is a function's, which is never written through.
unsafe impl Sync for EntryPoint {}

/// A type that a register or a stack slot holds.
trait Slot: Copy {
    fn pack(self) -> u64;
    fn unpack(bits: u64) -> Self;
}

impl Slot for u64 {
    fn pack(self) -> u64 {
        self
    }
    fn unpack(bits: u64) -> Self {
        bits
    }
}

impl Slot for f32 {
    fn pack(self) -> u64 {
        self.to_bits().into()
    }
    fn unpack(bits: u64) -> Self {
        Self::from_bits(bits as u32)
    }
}

impl Slot for f64 {
    fn pack(self) -> u64 {
        self.to_bits()
    }
    fn unpack(bits: u64) -> Self {
        Self::from_bits(bits)
    }
}

/// Declares a module with the code that all the functions of one signature share.
macro_rules! signature {
    ($module:ident, $result:ty, $($argument:ident: $ty:ty,)*) => {
        mod $module {
            use super::{Function, Slot};
            use crate::preloaded::{lookup, watching};

            type Pointer = unsafe extern "C" fn($($ty),*) -> $result;

            pub unsafe fn invoke(address: usize, arguments: &[u64]) -> u64 {
                let &[$($argument),*] = arguments else { return 0 };
                unsafe { std::mem::transmute::<usize, Pointer>(address)($(Slot::unpack($argument)),*) }.pack()
            }

            #[inline(never)]
            pub unsafe extern "C" fn forward($($argument: $ty,)* index: usize) -> $result {
                let address = lookup::known_address(index);
                if address != 0 && watching::is_ignored(index) {
                    return unsafe { std::mem::transmute::<usize, Pointer>(address)($($argument),*) };
                }
                let bits = Function::at(index).map_or(0, |function| unsafe { watching::call(function, &mut [$($argument.pack()),*]) });
                Slot::unpack(bits)
            }
        }
    };
}

macro_rules! entry_point {
    ($(#[$export:meta])? $name:ident, $index:literal, $signature:ident, $result:ty, $($argument:ident: $ty:ty,)*) => {
        #[allow(non_snake_case)]
        $(#[$export])?
        unsafe extern "C" fn $name($($argument: $ty),*) -> $result {
            unsafe { $signature::forward($($argument,)* $index) }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/entry_points.rs"));

/// Calls the driver's own `function`. If the driver lacks it, this does nothing and returns 0.
///
/// # Safety
/// The arguments must be valid for that function.
pub unsafe fn invoke(function: Function, arguments: &[u64]) -> u64 {
    match super::lookup::address(function) {
        0 => 0,
        address => unsafe { (ENTRY_POINTS[function.index()].invoke)(address, arguments) },
    }
}
