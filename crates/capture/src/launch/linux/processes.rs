//! The program and all its children. tesslab starts nothing else while it captures, so they are its descendants.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use rustc_hash::FxHashSet;
use rustix::io::Errno;
use rustix::process::{Pid, Signal, WaitOptions};

/// Until this is set, any children are not a captured program.
static HAS_LAUNCHED: AtomicBool = AtomicBool::new(false);

/// Makes tesslab the parent of any descendant whose own parent ends, as when a script starts the program and does not wait.
pub fn adopt_orphans() {
    HAS_LAUNCHED.store(true, SeqCst);
    let _ = rustix::process::set_child_subreaper(Some(rustix::process::getpid()));
}

/// Waits until no descendant is left, and returns how the process `first` ended.
pub fn wait_for_all(first: u32) -> ExitStatus {
    let mut outcome = ExitStatus::default();
    loop {
        match rustix::process::wait(WaitOptions::empty()) {
            Ok(Some((process, status))) if process.as_raw_pid() as u32 == first => {
                outcome = ExitStatus::from_raw(status.as_raw())
            }
            Ok(_) | Err(Errno::INTR) => {}
            Err(_) => return outcome,
        }
    }
}

fn parent_of(process: u32) -> Option<u32> {
    // The command's name, in parentheses, may hold anything. The state and the parent follow it.
    let stat = fs::read(format!("/proc/{process}/stat")).ok()?;
    String::from_utf8_lossy(&stat)
        .rsplit_once(')')?
        .1
        .split_whitespace()
        .nth(1)?
        .parse()
        .ok()
}

pub fn is_descendant(process: u32) -> bool {
    const MAX_DEPTH: usize = 1000;
    std::iter::successors(parent_of(process), |&parent| parent_of(parent))
        .take(MAX_DEPTH)
        .any(|parent| parent == std::process::id())
}

/// Kills every descendant, and then any that one of them started meanwhile.
pub fn stop_all() {
    let mut killed = FxHashSet::default();
    while HAS_LAUNCHED.load(SeqCst) {
        let all = fs::read_dir("/proc")
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        let found: Vec<u32> = all
            .filter(|&process| is_descendant(process) && killed.insert(process))
            .collect();
        if found.is_empty() {
            return;
        }
        for process in found
            .into_iter()
            .filter_map(|process| Pid::from_raw(process as i32))
        {
            let _ = rustix::process::kill_process(process, Signal::KILL);
        }
    }
}
