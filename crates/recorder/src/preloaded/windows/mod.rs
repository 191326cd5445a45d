//! The recorder on Windows. It is loaded before the program's first instruction, and then takes the place of
//! opengl32.dll's functions in two ways:
//!
//! - in opengl32.dll's table of exports, which serves `GetProcAddress` and every library that is loaded later;
//! - in the tables of imports that the loader has already filled in.
//!
//! The `SwapBuffers` of gdi32.dll looks up `wglSwapBuffers`, and so needs nothing of its own.

mod caller;
mod children;
mod image;

use std::ffi::{CString, OsStr, c_char};
use std::fs::File;
use std::io;
use std::sync::Arc;
use std::time::Duration;

pub use caller::caller;
use image::Image;

use super::lookup;
use crate::registry::{Function, functions};
use crate::win32::api::{self, Module};

// Importing this makes the loader bring in the same opengl32.dll that the program would get.
#[link(name = "opengl32")]
unsafe extern "system" {
    fn wglGetProcAddress(name: *const c_char) -> usize;
}

/// Returns the driver's address of a function that opengl32.dll does not export, or 0.
pub fn find(function: Function) -> usize {
    match (function, CString::new(function.name())) {
        (functions::WindowFromDC, _) => api::WindowFromDC as *const () as usize,
        (functions::GetClientRect, _) => api::GetClientRect as *const () as usize,
        (_, Ok(name)) => match unsafe { wglGetProcAddress(name.as_ptr()) } {
            // Some drivers fail with these instead of 0.
            1..=3 | usize::MAX => 0,
            address => address,
        },
        _ => 0,
    }
}

pub fn connect(path: &OsStr) -> io::Result<(Arc<File>, Arc<File>)> {
    const ERROR_PIPE_BUSY: i32 = 231;

    loop {
        match File::options().read(true).write(true).open(path) {
            // Another process is connecting, and tesslab is about to open the next instance.
            Err(error) if error.raw_os_error() == Some(ERROR_PIPE_BUSY) => {
                std::thread::sleep(Duration::from_millis(5))
            }
            outcome => return outcome.map(Arc::new).map(|pipe| (pipe.clone(), pipe)),
        }
    }
}

fn take_over(own: Module) {
    let Some(opengl) = Image::named(c"opengl32.dll") else {
        return;
    };
    let mut replacements = Vec::from_iter(children::replacements());
    opengl.replace_exports(|name, address| {
        let function = Function::named(name)?;
        lookup::remember(function, address);
        replacements.push((address, lookup::own_address(function)));
        Some(lookup::own_address(function))
    });
    for image in Image::all().filter(|image| image.base != own) {
        image.replace_imports(&replacements);
    }
}

#[allow(non_snake_case)]
#[cfg_attr(preloaded, unsafe(no_mangle))]
extern "system" fn DllMain(own: Module, reason: u32, _: usize) -> i32 {
    const DLL_PROCESS_ATTACH: u32 = 1;

    if reason == DLL_PROCESS_ATTACH {
        take_over(own);
    }
    1
}
