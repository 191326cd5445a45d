//! Remembers the files that a load touched, which are then the files to watch.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use diagnostics::{Result, Source, limits};

use super::locate::{exists, missing, resolve};
use super::{folder_of, gallery, read_text};

/// Changes whenever a file does. A file that is absent has the default stamp.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// The inode and its change time, which catch a replacement that keeps the length and the date.
    identity: [i64; 3],
}

impl Stamp {
    pub fn of(path: &Path) -> Self {
        let Ok(about) = fs::metadata(path) else {
            return Self::default();
        };
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            [about.ino() as i64, about.ctime(), about.ctime_nsec()]
        };
        #[cfg(not(unix))]
        let identity = [0; 3];
        Self {
            modified: about.modified().ok(),
            length: about.len(),
            identity,
        }
    }

    /// Whether the file is absent, or has nothing in it.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }
}

/// The files that one load touched. Each text is read once, so that the whole load sees one state
/// of it.
#[derive(Clone, Default)]
pub struct Files {
    /// Every path read or looked for, as it was just before.
    pub touched: BTreeMap<PathBuf, Stamp>,
    texts: BTreeMap<PathBuf, Arc<Source>>,
}

impl Files {
    /// Notes that the load depends on `path`.
    pub fn touch(&mut self, path: &Path) -> Stamp {
        *self
            .touched
            .entry(path.to_owned())
            .or_insert_with(|| Stamp::of(path))
    }

    /// Makes `source` what its path reads as.
    pub fn provide(&mut self, source: Arc<Source>) {
        self.texts.insert(source.path.clone(), source);
    }

    /// What has been provided for a path, or read from it as text.
    pub fn known_text(&self, path: &Path) -> Option<&Arc<Source>> {
        self.texts.get(path)
    }

    /// Whether a path reads as what was provided, and not as a file.
    pub fn is_provided(&self, path: &Path) -> bool {
        self.texts.contains_key(path) && !self.touched.contains_key(path)
    }

    /// A scene or shader, read once however often it is named.
    pub fn text(&mut self, path: &Path) -> Result<Arc<Source>> {
        if let Some(source) = self.texts.get(path) {
            return Ok(source.clone());
        }
        self.touch(path);
        let source = read_text(path, limits::TEXT_BYTES)?;
        self.provide(source.clone());
        Ok(source)
    }

    /// The file that `name` means when the file `from` mentions it.
    pub fn locate(&mut self, from: &Path, name: &str) -> Result<PathBuf> {
        self.locate_in(from.parent().unwrap_or(Path::new("")), name)
    }

    /// The file that `name` means in a folder.
    pub fn locate_in(&mut self, folder: &Path, name: &str) -> Result<PathBuf> {
        let path = resolve(folder, name);
        if exists(&path) {
            return Ok(path);
        }

        // It may yet appear, in any letter case: the nearest folder that exists will change when it
        // does.
        self.touch(&path);
        if let Some(folder) = path
            .ancestors()
            .map(folder_of)
            .find(|folder| folder.is_dir())
        {
            self.touch(folder);
        }
        Err(missing(&path))
    }

    /// The file that `#include <name>` means: one in a `lib` folder beside or just above `from`,
    /// else the gallery's.
    pub fn locate_in_library(&mut self, from: &Path, name: &str) -> Result<PathBuf> {
        for folder in from.ancestors().skip(1).take(2) {
            let path = folder.join("lib").join(name);
            if exists(&path) {
                return Ok(path);
            }
        }

        let built_in = gallery::path("glsl/lib").join(name);
        if exists(&built_in) {
            Ok(built_in)
        } else {
            Err(missing(&built_in))
        }
    }

    /// A scene named on the command line: a file or, failing that, a scene of the gallery.
    pub fn locate_scene(name: &Path) -> PathBuf {
        let is_own_file = name.exists() && !name.is_dir();
        let in_gallery = gallery::scene_path(name.to_string_lossy().trim_end_matches(".glib"));
        if !is_own_file && exists(&in_gallery) {
            in_gallery
        } else {
            name.to_owned()
        }
    }
}
