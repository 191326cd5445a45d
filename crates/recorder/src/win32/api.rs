//! The declarations from the Windows SDK that the recorder needs. It can have no dependency to take them from.

#![cfg_attr(not(preloaded), allow(dead_code))]

use std::ffi::{OsStr, c_char, c_void};
use std::io;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::io::{FromRawHandle, OwnedHandle, RawHandle};

/// The address at which an executable or a library is loaded.
pub type Module = usize;

pub const MEM_COMMIT_AND_RESERVE: u32 = 0x3000;
pub const PAGE_READWRITE: u32 = 0x04;
pub const PAGE_EXECUTE_READ: u32 = 0x20;
pub const PAGE_EXECUTE_READWRITE: u32 = 0x40;

/// `THREADENTRY32`.
#[repr(C)]
#[derive(Default)]
pub struct ThreadEntry {
    pub size: u32,
    usage: u32,
    pub thread: u32,
    pub process: u32,
    rest: [u32; 3],
}

#[link(name = "kernel32")]
unsafe extern "system" {
    pub fn GetModuleHandleA(name: *const c_char) -> Module;
    pub fn GetModuleHandleExW(flags: u32, address: usize, module: *mut Module) -> i32;
    pub fn GetModuleFileNameW(module: Module, name: *mut u16, capacity: u32) -> u32;
    pub fn GetProcAddress(module: Module, name: *const c_char) -> usize;
    pub fn K32EnumProcessModules(
        process: RawHandle,
        modules: *mut Module,
        bytes: u32,
        needed: *mut u32,
    ) -> i32;
    pub fn RtlCaptureStackBackTrace(
        skipped: u32,
        capacity: u32,
        addresses: *mut usize,
        hash: *mut u32,
    ) -> u16;

    pub fn VirtualAlloc(address: usize, size: usize, kind: u32, protection: u32) -> usize;
    pub fn VirtualAllocEx(
        process: RawHandle,
        address: usize,
        size: usize,
        kind: u32,
        protection: u32,
    ) -> usize;
    pub fn VirtualProtect(address: usize, size: usize, protection: u32, old: *mut u32) -> i32;
    pub fn WriteProcessMemory(
        process: RawHandle,
        address: usize,
        bytes: *const c_void,
        size: usize,
        written: *mut usize,
    ) -> i32;
    pub fn FlushInstructionCache(process: RawHandle, address: usize, size: usize) -> i32;

    pub safe fn GetCurrentProcess() -> RawHandle;
    pub fn OpenProcess(access: u32, inherits: i32, process: u32) -> RawHandle;
    pub fn IsWow64Process(process: RawHandle, answer: *mut i32) -> i32;
    pub fn CreateRemoteThread(
        process: RawHandle,
        security: usize,
        stack: usize,
        start: usize,
        argument: usize,
        flags: u32,
        id: *mut u32,
    ) -> RawHandle;
    pub fn WaitForSingleObject(handle: RawHandle, milliseconds: u32) -> u32;
    pub fn CreateToolhelp32Snapshot(flags: u32, process: u32) -> RawHandle;
    pub fn Thread32First(snapshot: RawHandle, entry: *mut ThreadEntry) -> i32;
    pub fn Thread32Next(snapshot: RawHandle, entry: *mut ThreadEntry) -> i32;
    pub fn OpenThread(access: u32, inherits: i32, thread: u32) -> RawHandle;
    pub fn ResumeThread(thread: RawHandle) -> u32;

    pub fn CreateJobObjectW(security: usize, name: *const u16) -> RawHandle;
    pub fn SetInformationJobObject(
        job: RawHandle,
        class: u32,
        information: *const c_void,
        size: u32,
    ) -> i32;
    pub fn QueryInformationJobObject(
        job: RawHandle,
        class: u32,
        information: *mut c_void,
        size: u32,
        written: *mut u32,
    ) -> i32;
    pub fn AssignProcessToJobObject(job: RawHandle, process: RawHandle) -> i32;
    pub fn IsProcessInJob(process: RawHandle, job: RawHandle, answer: *mut i32) -> i32;
    pub fn TerminateJobObject(job: RawHandle, code: u32) -> i32;

    pub fn CreateNamedPipeW(
        name: *const u16,
        open_mode: u32,
        pipe_mode: u32,
        instances: u32,
        output: u32,
        input: u32,
        timeout: u32,
        security: usize,
    ) -> RawHandle;
    pub fn ConnectNamedPipe(pipe: RawHandle, overlapped: usize) -> i32;
}

#[link(name = "user32")]
unsafe extern "system" {
    pub safe fn GetAsyncKeyState(key: i32) -> i16;
    pub safe fn GetForegroundWindow() -> usize;
    pub safe fn GetDesktopWindow() -> usize;
    pub fn GetWindowThreadProcessId(window: usize, process: *mut u32) -> u32;
    pub fn WindowFromDC(device_context: usize) -> usize;
    pub fn GetClientRect(window: usize, rectangle: *mut [i32; 4]) -> i32;
}

/// Returns text as UTF-16 that ends in a NUL.
pub fn wide(text: &OsStr) -> Vec<u16> {
    text.encode_wide().chain([0]).collect()
}

/// Turns the `BOOL` of a call that has just returned into its outcome.
pub fn check(result: i32) -> io::Result<()> {
    if result == 0 {
        Err(io::Error::last_os_error())
    } else {
        Ok(())
    }
}

/// Takes a handle from a call that has just returned. Some calls fail with 0, and others with -1.
///
/// # Safety
/// Nothing else may own the handle.
pub unsafe fn owned(handle: RawHandle) -> io::Result<OwnedHandle> {
    check((!matches!(handle as isize, 0 | -1)).into())?;
    Ok(unsafe { OwnedHandle::from_raw_handle(handle) })
}
