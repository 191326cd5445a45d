//! Records the files that loading a scene accessed, so that they can be watched for changes.
//!
//! A file's *stamp* is a fingerprint of its metadata. The *gallery* is the scenes and shaders embedded in the binary.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use diagnostics::{Result, Source, limits};

use super::locate::{exists, missing, resolve};
use super::{Unsaved, folder_of, gallery, in_file, read_text};

/// A fingerprint of a file's metadata that changes whenever the file does. A missing file has the default
/// stamp.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// The inode number and its change time, which detect a replacement with the same length and modification
    /// time.
    identity: [i64; 3],
}

impl Stamp {
    pub fn of(path: &Path) -> Self {
        let Ok(metadata) = fs::metadata(path) else {
            return Self::default();
        };
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            [
                metadata.ino() as i64,
                metadata.ctime(),
                metadata.ctime_nsec(),
            ]
        };
        #[cfg(not(unix))]
        let identity = [0; 3];
        Self {
            modified: metadata.modified().ok(),
            length: metadata.len(),
            identity,
        }
    }

    /// Returns whether the file is missing or empty.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }
}

/// The files that one load of a scene accessed. Each text file is read only once, so that the whole load sees
/// the same version of it.
#[derive(Clone, Default)]
pub struct Files {
    /// Every path that was read or looked for, with its stamp from just before the first access.
    pub touched: BTreeMap<PathBuf, Stamp>,
    texts: BTreeMap<PathBuf, Arc<Source>>,
    unsaved: Unsaved,
}

impl Files {
    /// Starts a load that reads the text in `unsaved` in place of those files.
    pub fn with_unsaved(unsaved: Unsaved) -> Self {
        Self {
            unsaved,
            ..Self::default()
        }
    }

    /// Records that the load depends on `path`, and returns its stamp.
    pub fn touch(&mut self, path: &Path) -> Stamp {
        *self
            .touched
            .entry(path.to_owned())
            .or_insert_with(|| Stamp::of(path))
    }

    /// Returns whether any file that the load depends on has changed on disk since.
    pub fn have_changed(&self) -> bool {
        self.touched
            .iter()
            .any(|(path, stamp)| Stamp::of(path) != *stamp)
    }

    /// Supplies the text for `source`'s path, so that reading the path returns `source` instead of the file.
    pub fn provide(&mut self, source: Arc<Source>) {
        self.texts.insert(source.path.clone(), source);
    }

    /// Returns whether every text that has been read would be the same with `unsaved` in place of the load's own.
    pub fn agree_with(&self, unsaved: &Unsaved) -> bool {
        self.unsaved == *unsaved
            || self
                .touched
                .keys()
                .all(|path| self.unsaved.get(path) == unsaved.get(path))
    }

    /// Returns the text that was provided for `path` or has already been read from it.
    pub fn known_text(&self, path: &Path) -> Option<&Arc<Source>> {
        self.texts.get(path)
    }

    /// Returns whether the text of `path` came from `provide` rather than from a file.
    pub fn is_provided(&self, path: &Path) -> bool {
        self.texts.contains_key(path) && !self.touched.contains_key(path)
    }

    /// Returns the text of a scene or shader, reading the file only the first time.
    pub fn text(&mut self, path: &Path) -> Result<Arc<Source>> {
        if let Some(source) = self.texts.get(path) {
            return Ok(source.clone());
        }
        self.touch(path);
        let source = match self.unsaved.get(path) {
            Some(text) => {
                limits::TEXT_BYTES
                    .check(text.len() as f64)
                    .map_err(|problem| in_file(path, problem))?;
                Source::new(path, text)
            }
            None => read_text(path, limits::TEXT_BYTES)?,
        };
        self.provide(source.clone());
        Ok(source)
    }

    /// Resolves `name` relative to the folder of the file `from`. Fails if there is no such file.
    pub fn locate(&mut self, from: &Path, name: &str) -> Result<PathBuf> {
        self.locate_in(from.parent().unwrap_or(Path::new("")), name)
    }

    /// Resolves `name` relative to `folder`. Fails if there is no such file.
    pub fn locate_in(&mut self, folder: &Path, name: &str) -> Result<PathBuf> {
        let path = resolve(folder, name);
        if exists(&path) || self.unsaved.get(&path).is_some() {
            return Ok(path);
        }

        // The file may be created later, in any letter case. Watch the nearest existing folder, which will
        // change when that happens.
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

    /// Resolves `#include <name>`. Looks in a `lib` folder beside `from`, then in one a level above, and then
    /// in the gallery's library.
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

    /// Resolves a scene name from the command line: a file if one exists, otherwise a gallery scene.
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
