//! The thread that reads a scene, and reads it again when its files change, so that the window
//! never waits for a disk.

use std::{
    collections::BTreeMap,
    path::PathBuf,
    sync::{Arc, mpsc},
    thread,
    time::{Duration, Instant},
};

use super::watch::Watch;
use crate::{
    diagnostic::Report,
    files::{Files, Stamp},
    render::{Assets, LoadedScene},
};

/// How often stamps are compared: as a safety net beside events, and in place of them.
const POLL_WITH_EVENTS: Duration = Duration::from_millis(1000);
const POLL_ALONE: Duration = Duration::from_millis(200);
/// A save is over once its files have been still for this long.
const QUIET: Duration = Duration::from_millis(4);
/// How long a file may be absent or empty in the middle of a save before that counts as its new
/// state.
const GRACE: Duration = Duration::from_millis(250);

enum Order {
    Open(PathBuf),
    Follow(BTreeMap<PathBuf, Stamp>),
    Look,
    Stop,
}

pub struct Delivery {
    pub path: PathBuf,
    /// `None` if `report` has an error.
    pub loaded: Option<Arc<LoadedScene>>,
    pub files: Files,
    pub report: Report,
    /// The files whose change caused it.
    pub changed: Vec<PathBuf>,
}

pub struct Loader(mpsc::Sender<Order>);

/// Waits until a save has finished, and gives the files that it changed.
fn settled(watch: &Watch) -> Vec<PathBuf> {
    let (began, mut last) = (Instant::now(), Vec::new());
    loop {
        let changed = watch.changed();
        let stamps: Vec<Stamp> = changed.iter().map(|path| Stamp::of(path)).collect();
        if (stamps == last && !stamps.iter().any(Stamp::is_empty)) || began.elapsed() > GRACE {
            return changed;
        }
        last = stamps;
        thread::sleep(QUIET);
    }
}

fn serve(orders: &mpsc::Receiver<Order>, mut watch: Watch, deliver: impl Fn(Delivery)) {
    let (mut assets, mut scene) = (Assets::default(), None);
    let interval = if watch.has_events() {
        POLL_WITH_EVENTS
    } else {
        POLL_ALONE
    };
    loop {
        let mut opens = false;
        for order in orders
            .recv_timeout(interval)
            .into_iter()
            .chain(orders.try_iter())
        {
            match order {
                Order::Open(path) => (scene, opens) = (Some(path), true),
                Order::Follow(stamps) => {
                    watch.follow(stamps);
                    assets.trim();
                }
                Order::Look => {}
                Order::Stop => return,
            }
        }
        let changed = if opens { Vec::new() } else { settled(&watch) };
        if let Some(path) = scene.clone().filter(|_| opens || !changed.is_empty()) {
            watch.pause();
            let (mut files, mut report) = (Files::default(), Report::default());
            let loaded = assets.load(&path, &mut files, &mut report);
            deliver(Delivery {
                path,
                loaded,
                files,
                report,
                changed,
            });
        }
    }
}

impl Loader {
    /// After each delivery nothing is watched until `follow`, since compiling finds more files: the
    /// includes.
    pub fn start(polls: bool, deliver: impl Fn(Delivery) + Send + 'static) -> Self {
        let (sender, orders) = mpsc::channel();
        let looks = sender.clone();
        let watch = if polls {
            Watch::default()
        } else {
            Watch::with_events(move || drop(looks.send(Order::Look)))
        };
        thread::spawn(move || serve(&orders, watch, deliver));
        Self(sender)
    }

    /// One with no thread, for a test that makes the deliveries itself.
    #[cfg(test)]
    pub fn idle() -> Self {
        Self(mpsc::channel().0)
    }

    pub fn open(&self, scene: PathBuf) {
        let _ = self.0.send(Order::Open(scene));
    }

    pub fn follow(&self, files: &Files) {
        let _ = self.0.send(Order::Follow(files.touched.clone()));
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        let _ = self.0.send(Order::Stop);
    }
}
