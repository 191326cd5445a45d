//! Decides which frame is taken. The processes of one program share a `Schedule`.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, PartialEq)]
pub enum Trigger {
    /// The next frame after each press of a key.
    Key,
    Frame(u64),
    /// The first frame that begins after this time.
    After(Duration),
}

#[derive(Clone, Copy, PartialEq)]
pub enum FrameEnd {
    Swap,
    Read,
}

#[derive(Clone, Copy)]
pub struct Plan {
    pub trigger: Trigger,
    /// Whether the frame must draw patches. If the trigger's does not, the first later one that does is taken.
    pub needs_patches: bool,
    pub frame_end: FrameEnd,
    /// Whether the program goes on after the frame has been taken.
    pub keeps_running: bool,
}

/// The plan, and how far the program has got with it.
pub struct Schedule {
    pub plan: Plan,
    started: Instant,
    is_requested: AtomicBool,
    is_done: AtomicBool,
    pub has_connected: AtomicBool,
    pub has_made_context: AtomicBool,
    /// The most frames that any one process has ended.
    pub frames: AtomicU64,
}

impl Schedule {
    pub fn new(plan: Plan) -> Self {
        Self {
            plan,
            started: Instant::now(),
            is_requested: false.into(),
            is_done: false.into(),
            has_connected: false.into(),
            has_made_context: false.into(),
            frames: 0.into(),
        }
    }

    pub fn request(&self) {
        self.is_requested.store(true, SeqCst);
    }

    /// Whether a frame with this number, which begins now, is one to capture.
    pub fn wants(&self, frame: u64) -> bool {
        match self.plan.trigger {
            Trigger::Key => self.is_requested.load(SeqCst),
            _ if self.is_done() => false,
            Trigger::Frame(first) => frame >= first,
            Trigger::After(time) => self.started.elapsed() >= time,
        }
    }

    /// Claims a captured frame as the one to write. Returns false if another process was first.
    pub fn claim(&self) -> bool {
        match self.plan.trigger {
            Trigger::Key => self.is_requested.swap(false, SeqCst),
            _ => !self.is_done.swap(true, SeqCst),
        }
    }

    pub fn is_done(&self) -> bool {
        self.is_done.load(SeqCst)
    }
}
