//! Loads a library into a process that has been created suspended, and then lets it run.

use std::io;
use std::os::windows::io::{AsRawHandle, BorrowedHandle};
use std::path::Path;
use std::ptr::null_mut;

use super::api::*;

/// The flag that creates a process without running any of its code.
pub const CREATE_SUSPENDED: u32 = 0x4;

pub fn is_32_bit(process: BorrowedHandle<'_>) -> bool {
    let mut answer = 0;
    unsafe { IsWow64Process(process.as_raw_handle(), &mut answer) };
    answer != 0
}

/// Has a new thread of a 64-bit process load `library`, and waits for it. That thread first loads what the process links.
pub fn load_library(process: BorrowedHandle<'_>, library: &Path) -> io::Result<()> {
    const INFINITE: u32 = u32::MAX;

    let (process, path) = (process.as_raw_handle(), wide(library.as_os_str()));
    let size = size_of_val(&path[..]);
    // SAFETY: only the new allocation is written. kernel32 lies at one address in every process.
    unsafe {
        let argument = VirtualAllocEx(process, 0, size, MEM_COMMIT_AND_RESERVE, PAGE_READWRITE);
        check((argument != 0).into())?;
        check(WriteProcessMemory(
            process,
            argument,
            path.as_ptr().cast(),
            size,
            null_mut(),
        ))?;
        let start = GetProcAddress(
            GetModuleHandleA(c"kernel32.dll".as_ptr()),
            c"LoadLibraryW".as_ptr(),
        );
        let thread = owned(CreateRemoteThread(
            process,
            0,
            0,
            start,
            argument,
            0,
            null_mut(),
        ))?;
        WaitForSingleObject(thread.as_raw_handle(), INFINITE);
    }
    Ok(())
}

/// Resumes the threads of the process with this id.
pub fn resume(process: u32) -> io::Result<()> {
    const TH32CS_SNAPTHREAD: u32 = 0x4;
    const THREAD_SUSPEND_RESUME: u32 = 0x2;

    let snapshot = unsafe { owned(CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0)) }?;
    let mut entry = ThreadEntry::default();
    entry.size = size_of::<ThreadEntry>() as u32;
    let mut has_entry = unsafe { Thread32First(snapshot.as_raw_handle(), &mut entry) };
    while has_entry != 0 {
        // One of the loader's own threads may have ended meanwhile.
        if entry.process == process
            && let Ok(thread) = unsafe { owned(OpenThread(THREAD_SUSPEND_RESUME, 0, entry.thread)) }
        {
            unsafe { ResumeThread(thread.as_raw_handle()) };
        }
        has_entry = unsafe { Thread32Next(snapshot.as_raw_handle(), &mut entry) };
    }
    Ok(())
}
