//! Follows the program into the processes that it starts, as a script or a launcher does.

use std::ffi::CStr;
use std::os::windows::io::{BorrowedHandle, RawHandle};

use super::image::Image;
use crate::win32::api::ResumeThread;
use crate::win32::{CREATE_SUSPENDED, is_32_bit, load_library};

/// The start of `PROCESS_INFORMATION`.
#[repr(C)]
struct Created {
    process: RawHandle,
    thread: RawHandle,
}

/// The type of both `CreateProcessA` and `CreateProcessW`.
type CreateProcess = unsafe extern "system" fn(
    usize,
    usize,
    usize,
    usize,
    i32,
    u32,
    usize,
    usize,
    usize,
    *mut Created,
) -> i32;

const NAMES: [&CStr; 2] = [c"CreateProcessA", c"CreateProcessW"];

/// kernel32.dll imports these from kernelbase.dll too, so replacing that import covers the libraries that are loaded later.
fn original(index: usize) -> Option<usize> {
    Some(Image::named(c"kernelbase.dll")?.export(NAMES[index])).filter(|&address| address != 0)
}

unsafe extern "system" fn create_process<const INDEX: usize>(
    application: usize,
    command_line: usize,
    process_security: usize,
    thread_security: usize,
    inherits_handles: i32,
    flags: u32,
    environment: usize,
    folder: usize,
    startup: usize,
    created: *mut Created,
) -> i32 {
    let Some(original) = original(INDEX) else {
        return 0;
    };
    // SAFETY: the arguments are the program's own, and a call that succeeds fills in `created`.
    unsafe {
        let original = std::mem::transmute::<usize, CreateProcess>(original);
        let result = original(
            application,
            command_line,
            process_security,
            thread_security,
            inherits_handles,
            flags | CREATE_SUSPENDED,
            environment,
            folder,
            startup,
            created,
        );
        if result != 0 {
            enter(BorrowedHandle::borrow_raw((*created).process));
            if flags & CREATE_SUSPENDED == 0 {
                ResumeThread((*created).thread);
            }
        }
        result
    }
}

/// A child that cannot be entered runs by itself.
fn enter(child: BorrowedHandle<'_>) {
    if let Some(own) = Image::around(enter as *const () as usize)
        && !is_32_bit(child)
    {
        let _ = load_library(child, &own.path());
    }
}

/// Returns the address of each function that starts a process, with the recorder's own for it.
pub fn replacements() -> impl Iterator<Item = (usize, usize)> {
    let own: [CreateProcess; 2] = [create_process::<0>, create_process::<1>];
    own.into_iter()
        .enumerate()
        .filter_map(|(index, own)| Some((original(index)?, own as usize)))
}
