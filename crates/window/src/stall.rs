//! Recovers the window from a draw that does not finish.
//!
//! No OpenGL call can be interrupted, and a software renderer serves every context of a process with the same
//! threads. So a watchdog thread restarts the whole program in place of this process. The new window takes
//! over the user's unsaved changes, and does not draw the scene until something changes.
//!
//! Such a draw is a *stall*. Before drawing, the window gives the `StallGuard` a *checkpoint*, which is a
//! `RestartState`, and then draws inside `StallGuard::watch`. The watchdog polls `Watched`. When a time limit
//! passes, it writes the checkpoint to a temporary file and executes `tesslab view --take-over FILE`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, io, thread};

use diagnostics::{Result, console, limits};
use files::Stamp;
use inspect::overlay::Overlay;
use render::watchdog;
use serde::{Deserialize, Serialize};
use session::{Request, Subject};

use super::editing::Edits;

/// The time limit for one draw. It is generous because a driver may compile shaders on the first draw.
const ONE_DRAW: Duration = Duration::from_secs(8);
/// The time limit for all the draws of one frame or load.
const ALL_DRAWS: Duration = Duration::from_secs(20);

const POLL: Duration = Duration::from_millis(250);

/// A window's position and size, in pixels.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Placement {
    pub position: Option<[i32; 2]>,
    pub size: [u32; 2],
}

/// Everything that a stalled window passes to its replacement.
#[derive(Clone, Serialize, Deserialize)]
pub struct RestartState {
    /// The scene file, or the shaders, to open again.
    pub subject: Subject,
    /// The settings, the camera and the time.
    pub request: Request,
    pub overlays: Vec<Overlay>,
    pub samples: u32,
    pub poll: bool,
    pub placement: Placement,
    pub edits: Edits,
    pub shows_handles: bool,
    pub is_paused: bool,
    /// Whether the user has chosen to wait for slow frames. An overdue frame is then abandoned only when a
    /// file is saved.
    pub has_no_time_limit: bool,
    pub stall: Stall,
}

/// A record of a stall, which is why a scene is not being drawn.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Stall {
    pub message: String,
    /// The stamp (modification time, length and identity) of each of the scene's files at the time of the
    /// stall.
    pub stamps: BTreeMap<PathBuf, Stamp>,
}

impl Stall {
    pub fn was_saved_since(&self) -> bool {
        self.stamps
            .iter()
            .any(|(path, stamp)| Stamp::of(path) != *stamp)
    }
}

impl RestartState {
    /// Reads the file that the previous window wrote, and deletes it.
    pub fn take_from(path: &Path) -> Result<Self> {
        let bytes = files::read(path, limits::ASSET_BYTES)?;
        let restart_state =
            serde_json::from_slice(&bytes).map_err(|error| files::bad_file(path, error))?;
        let _ = fs::remove_file(path);
        Ok(restart_state)
    }

    /// Replaces this process with a new window that takes over this state. Returns only if that fails.
    fn pass_on(&self) -> io::Result<()> {
        let path = tempfile::Builder::new()
            .prefix("tesslab-")
            .tempfile()?
            .into_temp_path();
        fs::write(&path, serde_json::to_vec(self)?)?;

        let mut next = Command::new(std::env::current_exe()?);
        next.args(["view", "--take-over"]).arg(&path);
        // Delete any partly written output files. The guard prevents new ones until the process is replaced.
        let _nothing_half_written = files::remove_unfinished();
        replace_this_process(next)
    }
}

#[cfg(unix)]
fn replace_this_process(mut next: Command) -> io::Result<()> {
    Err(std::os::unix::process::CommandExt::exec(&mut next))
}

#[cfg(not(unix))]
fn replace_this_process(mut next: Command) -> io::Result<()> {
    next.spawn()?;
    std::process::exit(0)
}

/// The state shared between the window and the watchdog thread.
#[derive(Default)]
struct Watched {
    /// The state to restart with, or `None` while a restart would not help.
    checkpoint: Option<RestartState>,
    is_busy: bool,

    /// How long the current work has run. It is counted in polls, not by the clock, so that a suspended
    /// process does not seem to have stalled.
    busy_for: Duration,
    on_this_draw_for: Duration,
    /// The process's count of draws at the last poll. A change means that a new draw has begun.
    draws: u64,
}

impl Watched {
    fn start_counting(&mut self) {
        self.is_busy = true;
        self.busy_for = Duration::ZERO;
        self.on_this_draw_for = Duration::ZERO;
    }
    /// Accounts for one more poll. Returns the state to restart with once a time limit has been exceeded.
    fn poll(&mut self) -> Option<RestartState> {
        if !self.is_busy {
            return None;
        }

        let work = watchdog::latest_work();
        if std::mem::replace(&mut self.draws, work.count) != work.count {
            self.on_this_draw_for = Duration::ZERO;
        }
        self.busy_for += POLL;
        self.on_this_draw_for += POLL;

        let is_overdue = self.on_this_draw_for > ONE_DRAW || self.busy_for > ALL_DRAWS;
        // Taking the checkpoint means that a restart is tried only once. If the user chose to wait, restart
        // only when a file has been saved as well.
        let mut restart_state = self.checkpoint.take_if(|restart_state| {
            is_overdue
                && (!restart_state.has_no_time_limit || restart_state.stall.was_saved_since())
        })?;

        let seconds = self.busy_for.as_secs();
        restart_state.stall.message = match work.line {
            Some(line) => format!(
                "stopped after {seconds} s: the draw at {}, or one before it, was still running",
                line.brief()
            ),
            None => format!("stopped after {seconds} s: the driver was still busy"),
        };
        Some(restart_state)
    }
}

/// The window's handle to the watchdog.
#[derive(Clone, Default)]
pub struct StallGuard(Arc<Mutex<Watched>>);

impl StallGuard {
    fn watched(&self) -> MutexGuard<'_, Watched> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts the watchdog thread, which runs until the process ends.
    pub fn start_watching(&self) {
        let guard = self.clone();
        thread::spawn(move || {
            loop {
                thread::sleep(POLL);
                let overdue = guard.watched().poll();
                if let Some(restart_state) = overdue {
                    console::note(&restart_state.stall.message);
                    if let Err(error) = restart_state.pass_on() {
                        console::note(format_args!(
                            "cannot restart the window, so it waits for the draw to finish: {error}"
                        ));
                    }
                }
            }
        });
    }

    /// Sets the state to restart with if the work that follows stalls.
    pub fn set_checkpoint(&self, checkpoint: Option<RestartState>) {
        self.watched().checkpoint = checkpoint;
    }

    /// Runs `work`, which may draw the scene, under the time limits. Do not swap buffers in it: a swap may
    /// block for as long as the window is hidden.
    pub fn watch<T>(&self, work: impl FnOnce() -> T) -> T {
        self.watched().start_counting();
        let result = work();
        self.watched().is_busy = false;
        result
    }
}
