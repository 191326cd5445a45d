//! Knows when the files of a scene have changed. The system's events only say when to look: the
//! files' stamps decide, and are also polled, so a file system that sends no events is slower to
//! reload and no different otherwise.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use files::{Stamp, folder_of, gallery};
use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

#[derive(Default)]
pub struct Watch {
    stamps: BTreeMap<PathBuf, Stamp>,
    folders: BTreeSet<PathBuf>,
    watcher: Option<RecommendedWatcher>,
}

impl Watch {
    /// Calls `wake`, on another thread, when a watched file may have changed.
    pub fn with_events(wake: impl Fn() + Send + 'static) -> Self {
        // Opening a file is an event too, and would make each reload cause the next look.
        let config = Config::default().with_event_kinds(EventKindMask::CORE);
        Self {
            watcher: RecommendedWatcher::new(move |_| wake(), config).ok(),
            ..Self::default()
        }
    }

    pub fn has_events(&self) -> bool {
        self.watcher.is_some()
    }

    /// From now on, watches for these files to differ from their stamps.
    pub fn follow(&mut self, mut stamps: BTreeMap<PathBuf, Stamp>) {
        stamps.retain(|path, _| !gallery::holds(path));
        // Editors save by renaming a new file over the old, which only the folder hears of. A
        // link's target is in a folder of its own.
        let mut folders = BTreeSet::new();
        for path in stamps.keys() {
            folders.extend(folder_to_watch(path));
            if let Ok(target) = path.canonicalize() {
                folders.extend(folder_to_watch(&target));
            }
        }

        // Polling covers any folder for which this fails.
        if let Some(watcher) = &mut self.watcher {
            for unwanted in self.folders.difference(&folders) {
                let _ = watcher.unwatch(unwanted);
            }
            // All of them again, since one may have been deleted and made anew.
            for folder in &folders {
                let _ = watcher.watch(folder, RecursiveMode::NonRecursive);
            }
        }

        self.stamps = stamps;
        self.folders = folders;
    }

    /// Ignores every change until the next `follow`.
    pub fn pause(&mut self) {
        self.stamps.clear();
    }

    pub fn changed(&self) -> Vec<PathBuf> {
        self.stamps
            .iter()
            .filter(|(path, stamp)| Stamp::of(path) != **stamp)
            .map(|(path, _)| path.clone())
            .collect()
    }
}

fn folder_to_watch(path: &Path) -> Option<PathBuf> {
    let folder = if path.is_dir() { path } else { folder_of(path) };
    folder.canonicalize().ok()
}
