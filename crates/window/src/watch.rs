//! Detects changes to a scene's files. File system events only prompt a check: the files' stamps decide, and
//! are also polled. On a file system that sends no events, reloading is therefore slower but still works.
//!
//! A *stamp* is a file's modification time, length and identity.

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
    /// Returns a watch that calls `wake`, on another thread, when a watched file may have changed.
    pub fn with_events(wake: impl Fn() + Send + 'static) -> Self {
        // Exclude access events, or each reload would trigger another check by opening the files.
        let config = Config::default().with_event_kinds(EventKindMask::CORE);
        Self {
            watcher: RecommendedWatcher::new(move |_| wake(), config).ok(),
            ..Self::default()
        }
    }

    pub fn has_events(&self) -> bool {
        self.watcher.is_some()
    }

    /// Replaces the watched files. A file counts as changed when it no longer matches its stamp.
    pub fn follow(&mut self, mut stamps: BTreeMap<PathBuf, Stamp>) {
        // The gallery's files are embedded in the program, so they never change.
        stamps.retain(|path, _| !gallery::holds(path));
        // Watch folders, not files: editors save by renaming a new file over the old one, which only the
        // folder reports. A symbolic link's target may be in another folder.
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
            // Watch every folder again, since one may have been deleted and recreated.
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
