//! Gives the recorder's functions to a program that looks OpenGL's up, and finds the driver's own.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::preloaded::entry_points::ENTRY_POINTS;
use crate::preloaded::lookup::{function_named, is_of_driver, own_address, substitute};
use crate::registry::{Function, functions};

const RTLD_NEXT: *mut c_void = usize::MAX as *mut c_void;
const RTLD_LAZY: c_int = 1;
const RTLD_NOLOAD: c_int = 4;

/// The libraries that may have OpenGL's functions, when the program has loaded them privately.
const LIBRARIES: [&CStr; 5] = [
    c"libGL.so.1",
    c"libOpenGL.so.0",
    c"libGLX.so.0",
    c"libGLESv2.so.2",
    c"libEGL.so.1",
];

unsafe extern "C" {
    fn dlvsym(handle: *mut c_void, name: *const c_char, version: *const c_char) -> usize;
    fn dlopen(name: *const c_char, flags: c_int) -> *mut c_void;
    fn dlerror() -> *const c_char;
}

type Dlsym = unsafe extern "C" fn(handle: *mut c_void, name: *const c_char) -> usize;

/// Returns the driver's address of a function, or 0.
pub fn find(function: Function) -> usize {
    search(function, true)
}

/// Looks for a function in the libraries that are loaded, and then, if `asks_window_system`, through GLX and EGL.
fn search(function: Function, asks_window_system: bool) -> usize {
    let (Ok(name), Some(dlsym)) = (CString::new(function.name()), real_dlsym()) else {
        return 0;
    };
    // The handles are never closed, so that the addresses stay valid.
    let handles = LIBRARIES
        .iter()
        .map(|library| unsafe { dlopen(library.as_ptr(), RTLD_LAZY | RTLD_NOLOAD) })
        .filter(|handle| !handle.is_null());
    let exported = std::iter::once(RTLD_NEXT)
        .chain(handles)
        .map(|handle| unsafe { dlsym(handle, name.as_ptr()) });

    let getters = [
        functions::glXGetProcAddressARB,
        functions::eglGetProcAddress,
    ]
    .into_iter();
    let getters = getters.filter(|getter| {
        asks_window_system
            && (!function.is_of_window_system() || getter.name()[..3] == function.name()[..3])
    });
    let from_getters = getters.map(|getter| match search(getter, false) {
        0 => 0,
        address => unsafe {
            (ENTRY_POINTS[getter.index()].invoke)(address, &[name.as_ptr() as u64]) as usize
        },
    });

    let found = exported
        .chain(from_getters)
        .find(|&address| is_of_driver(function, address));
    // The program must not see the errors of the look-ups that failed.
    unsafe { dlerror() };
    found.unwrap_or(0)
}

fn real_dlsym() -> Option<Dlsym> {
    static ADDRESS: AtomicUsize = AtomicUsize::new(0);

    if ADDRESS.load(Relaxed) == 0 {
        // glibc moved the function in 2.34. The other two are its first versions on x86-64 and on Arm.
        let versions = [c"GLIBC_2.34", c"GLIBC_2.2.5", c"GLIBC_2.17"].into_iter();
        let mut addresses = versions
            .map(|version| unsafe { dlvsym(RTLD_NEXT, c"dlsym".as_ptr(), version.as_ptr()) });
        ADDRESS.store(
            addresses.find(|&address| address != 0).unwrap_or(0),
            Relaxed,
        );
    }
    // SAFETY: the address is 0, or that of `dlsym`.
    unsafe { std::mem::transmute::<usize, Option<Dlsym>>(ADDRESS.load(Relaxed)) }
}

/// Answers a `dlsym` of one of OpenGL's functions.
unsafe extern "C" fn dlsym_of_function(handle: *mut c_void, name: *const c_char) -> usize {
    let (Some(function), Some(dlsym)) = (unsafe { function_named(name) }, real_dlsym()) else {
        return 0;
    };
    let found = unsafe { dlsym(handle, name) };
    if found != own_address(function) {
        return unsafe { substitute(name, found) };
    }
    // The search reached the recorder first. The program must not learn of a function that only the recorder exports.
    unsafe { substitute(name, search(function, false)) }
}

/// Returns the function that should answer a `dlsym`.
unsafe extern "C" fn choose_dlsym(handle: *mut c_void, name: *const c_char) -> Option<Dlsym> {
    // A library that asks for the next definition is itself a layer, which lies between the recorder and the driver.
    if handle != RTLD_NEXT && unsafe { function_named(name) }.is_some() {
        return Some(dlsym_of_function);
    }
    real_dlsym()
}

/// Replaces `dlsym`. It ends in a jump and not a call, because the real one looks at its return address to learn which
/// library is asking.
#[unsafe(naked)]
#[cfg_attr(preloaded, unsafe(no_mangle))]
unsafe extern "C" fn dlsym(handle: *mut c_void, name: *const c_char) -> usize {
    #[cfg(target_arch = "x86_64")]
    std::arch::naked_asm!("push rdi", "push rsi", "sub rsp, 8", "call {choose}", "add rsp, 8", "pop rsi", "pop rdi", "jmp rax", choose = sym choose_dlsym);
    #[cfg(target_arch = "aarch64")]
    std::arch::naked_asm!("stp x29, x30, [sp, #-32]!", "stp x0, x1, [sp, #16]", "bl {choose}", "mov x16, x0", "ldp x0, x1, [sp, #16]", "ldp x29, x30, [sp], #32", "br x16", choose = sym choose_dlsym);
}
