//! A job object: a process and all its descendants.

use std::io;
use std::os::windows::io::{AsRawHandle, BorrowedHandle, OwnedHandle};
use std::ptr::{null, null_mut};

use super::api::*;

/// `JOBOBJECT_EXTENDED_LIMIT_INFORMATION`.
#[repr(C)]
#[derive(Default)]
struct Limits {
    times: [u64; 2],
    flags: u32,
    rest: [u64; 15],
}

/// `JOBOBJECT_BASIC_ACCOUNTING_INFORMATION`.
#[repr(C)]
#[derive(Default)]
struct Accounting {
    times: [u64; 4],
    page_faults: u32,
    all_processes: u32,
    active_processes: u32,
    terminated_processes: u32,
}

/// The job's processes are killed when its owner ends, however that happens.
pub struct Job(OwnedHandle);

impl Job {
    pub fn new() -> io::Result<Self> {
        const EXTENDED_LIMIT_INFORMATION: u32 = 9;
        const KILL_ON_JOB_CLOSE: u32 = 0x2000;

        // Under Wine, the first process to need a desktop starts one. That must not happen inside the job.
        GetDesktopWindow();
        let job = unsafe { owned(CreateJobObjectW(0, null())) }?;
        let limits = Limits {
            flags: KILL_ON_JOB_CLOSE,
            ..Limits::default()
        };
        check(unsafe {
            SetInformationJobObject(
                job.as_raw_handle(),
                EXTENDED_LIMIT_INFORMATION,
                (&raw const limits).cast(),
                size_of::<Limits>() as u32,
            )
        })?;
        Ok(Self(job))
    }

    pub fn add(&self, process: BorrowedHandle<'_>) -> io::Result<()> {
        check(unsafe { AssignProcessToJobObject(self.0.as_raw_handle(), process.as_raw_handle()) })
    }

    pub fn is_empty(&self) -> bool {
        const BASIC_ACCOUNTING_INFORMATION: u32 = 1;

        let mut accounting = Accounting::default();
        unsafe {
            QueryInformationJobObject(
                self.0.as_raw_handle(),
                BASIC_ACCOUNTING_INFORMATION,
                (&raw mut accounting).cast(),
                size_of::<Accounting>() as u32,
                null_mut(),
            )
        };
        accounting.active_processes == 0
    }

    /// Begins to kill every process, and does not wait.
    pub fn terminate(&self) {
        unsafe { TerminateJobObject(self.0.as_raw_handle(), 1) };
    }

    /// Whether a virtual key is down while one of the job's windows is in the foreground.
    pub fn has_key_down(&self, key: i32) -> bool {
        const PROCESS_QUERY_INFORMATION: u32 = 0x400;

        // The sign is set while the key is down.
        if GetAsyncKeyState(key) >= 0 {
            return false;
        }
        let (mut owner, mut is_in_job) = (0, 0);
        unsafe {
            GetWindowThreadProcessId(GetForegroundWindow(), &mut owner);
            if let Ok(process) = owned(OpenProcess(PROCESS_QUERY_INFORMATION, 0, owner)) {
                IsProcessInJob(
                    process.as_raw_handle(),
                    self.0.as_raw_handle(),
                    &mut is_in_job,
                );
            }
        }
        is_in_job != 0
    }
}
