//! Finds the place in the program that made the current call.

use std::ffi::{CStr, c_char, c_int};

use crate::protocol::{Bytes, Caller};

const RTLD_DL_LINKMAP: c_int = 2;
/// More frames than the recorder's own take up.
const MAX_FRAMES: usize = 32;

/// The start of the dynamic linker's record of a module.
#[repr(C)]
struct LinkMap {
    bias: usize,
    name: *const c_char,
}

unsafe extern "C" {
    fn backtrace(addresses: *mut usize, capacity: c_int) -> c_int;
    fn dladdr1(
        address: usize,
        info: *mut [usize; 4],
        map: *mut *const LinkMap,
        flags: c_int,
    ) -> c_int;
}

fn module_at(address: usize) -> Option<&'static LinkMap> {
    let mut map = std::ptr::null();
    // SAFETY: a module that is on the stack stays loaded, and so does its record.
    unsafe {
        dladdr1(address, &mut [0; 4], &mut map, RTLD_DL_LINKMAP);
        map.as_ref()
    }
}

pub fn caller() -> Caller {
    let mut addresses = [0; MAX_FRAMES];
    let count = unsafe { backtrace(addresses.as_mut_ptr(), MAX_FRAMES as c_int) }.max(0) as usize;
    let own = module_at(caller as *const () as usize).map(|module| module.bias);
    let mut frames = addresses[..count]
        .iter()
        .filter_map(|&address| Some((address, module_at(address)?)));
    let Some((address, module)) = frames.find(|(_, module)| Some(module.bias) != own) else {
        return Caller::default();
    };

    // The executable's own name is empty.
    let path = match unsafe { CStr::from_ptr(module.name) }.to_bytes() {
        [] => std::env::current_exe()
            .unwrap_or_default()
            .into_os_string()
            .into_encoded_bytes(),
        name => name.to_vec(),
    };
    Caller {
        module: Bytes(path),
        offset: address.wrapping_sub(module.bias) as u64,
    }
}
