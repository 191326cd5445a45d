//! The thread that loads a scene and reloads it when its files change, so that the window never waits for the
//! disk.
//!
//! A *subject* is what is loaded: a scene file, or shaders that have none. A file's *stamp* is its
//! modification time, length and identity, and the file has changed when its stamp has. `Loader` is the
//! window's handle to the thread, which runs `serve`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use diagnostics::Report;
use files::{Files, Stamp};
use render::{Assets, LoadedScene};
use session::Subject;

use super::watch::Watch;

/// How often files are polled as a safety net while file system events are available.
const POLL_WITH_EVENTS: Duration = Duration::from_millis(1000);
/// How often files are polled when there are no file system events.
const POLL_ALONE: Duration = Duration::from_millis(200);
/// A save is considered finished once its files have not changed for this long.
const QUIET: Duration = Duration::from_millis(4);
/// How long a file may be missing or empty in the middle of a save before that counts as its new state.
const GRACE: Duration = Duration::from_millis(250);

/// A message to the loading thread.
enum Message {
    /// Load this subject now, and reload it on later changes.
    Open(Subject),
    /// Watch these files, and reload when any no longer matches its stamp.
    Follow(BTreeMap<PathBuf, Stamp>),
    /// A watched file may have changed.
    Wake,
    Stop,
}

/// The result of one load.
pub struct LoadResult {
    pub subject: Subject,
    /// The scene. It is `None` if `report` has an error, and for bare shaders, since guessing their scene
    /// needs OpenGL.
    pub loaded: Option<Arc<LoadedScene>>,
    pub files: Files,
    pub report: Report,
    /// The files whose change triggered the load.
    pub changed: Vec<PathBuf>,
}

/// A handle to the loading thread. Dropping it stops the thread.
pub struct Loader(mpsc::Sender<Message>);

/// Waits until a save has finished, and returns the files that it changed.
fn settled_changes(watch: &Watch) -> Vec<PathBuf> {
    let began = Instant::now();
    let mut last_stamps = Vec::new();
    loop {
        let changed = watch.changed();
        let stamps: Vec<Stamp> = changed.iter().map(|path| Stamp::of(path)).collect();

        // Editors may truncate or remove a file before they write it, so an empty stamp is not yet settled.
        let is_still = stamps == last_stamps && !stamps.iter().any(Stamp::is_empty);
        if is_still || began.elapsed() > GRACE {
            return changed;
        }
        last_stamps = stamps;
        thread::sleep(QUIET);
    }
}

/// The loading thread's loop. It waits for a message or the polling interval, and then loads the subject if
/// it was asked to or a file has changed.
fn serve(messages: &mpsc::Receiver<Message>, mut watch: Watch, deliver: impl Fn(LoadResult)) {
    let interval = if watch.has_events() {
        POLL_WITH_EVENTS
    } else {
        POLL_ALONE
    };
    let mut assets = Assets::default();
    let mut scene = None;

    loop {
        let mut was_asked = false;
        let first = messages.recv_timeout(interval);
        // Take all the waiting messages, so that a burst of events causes one load.
        for message in first.into_iter().chain(messages.try_iter()) {
            match message {
                Message::Open(subject) => {
                    scene = Some(subject);
                    was_asked = true;
                }
                Message::Follow(stamps) => {
                    watch.follow(stamps);
                    assets.trim();
                }
                Message::Wake => {}
                Message::Stop => return,
            }
        }

        let changed = if was_asked {
            Vec::new()
        } else {
            settled_changes(&watch)
        };
        if let Some(subject) = &scene
            && (was_asked || !changed.is_empty())
        {
            // The old stamps would trigger this load again. The window sends new ones once it has compiled.
            watch.pause();
            deliver(LoadResult::load(&mut assets, subject.clone(), changed));
        }
    }
}

impl LoadResult {
    pub fn load(assets: &mut Assets, subject: Subject, changed: Vec<PathBuf>) -> Self {
        let mut files = Files::default();
        let mut report = Report::default();
        let loaded = match &subject {
            Subject::Scene(_) => assets
                .load(&subject.scene_path(), &mut files, &mut report)
                .ok(),
            Subject::Shaders(_) => None,
        };
        Self {
            subject,
            loaded,
            files,
            report,
            changed,
        }
    }
}

#[derive(Clone, Copy)]
pub enum WatchMode {
    EventsAndPolling,
    PollingAlone,
}

impl Loader {
    /// Starts the loading thread, which passes each load to `deliver`. After a delivery nothing is watched
    /// until `follow` is called, since compiling discovers more files: the includes.
    pub fn start(watching: WatchMode, deliver: impl Fn(LoadResult) + Send + 'static) -> Self {
        let (sender, messages) = mpsc::channel();
        let waker = sender.clone();
        let watch = match watching {
            WatchMode::PollingAlone => Watch::default(),
            WatchMode::EventsAndPolling => Watch::with_events(move || {
                let _ = waker.send(Message::Wake);
            }),
        };

        thread::spawn(move || serve(&messages, watch, deliver));
        Self(sender)
    }

    /// Returns a loader with no thread, for a test that delivers the loads itself.
    #[cfg(test)]
    pub fn idle() -> Self {
        Self(mpsc::channel().0)
    }

    pub fn open(&self, subject: Subject) {
        let _ = self.0.send(Message::Open(subject));
    }

    /// Watches the files in `files`, replacing those that were watched before.
    pub fn follow(&self, files: &Files) {
        let _ = self.0.send(Message::Follow(files.touched.clone()));
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        let _ = self.0.send(Message::Stop);
    }
}
