//! Things that were read from disk or built, and are kept for as long as their files stay the same.

use std::hash::Hash;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use diagnostics::{Report, Result, Span};
use files::{Files, Stamp};
use rustc_hash::FxHashMap;
use scene::FileName;

/// No two assets of one process have the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AssetId(u64);

/// A mesh, a picture or a buffer's bytes. It never changes, so its `id` stands for its contents.
pub struct Asset<T> {
    pub id: AssetId,
    value: T,
    reading: Reading,
}

/// What came of building an asset, besides the asset.
#[derive(Default)]
pub struct Reading {
    /// The files that its own file led to.
    pub files: Files,
    pub warnings: Report,
}

impl<T> Asset<T> {
    /// Reports what building it said, at the line that asked for it.
    pub fn repeat_warnings(&self, place: &Span, report: &mut Report) {
        for warning in self.reading.warnings.iter() {
            report.push(warning.clone().at(place));
        }
    }
}

impl<T> Deref for Asset<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

/// A file as it is at one time.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct FileVersion {
    pub path: PathBuf,
    stamp: Stamp,
}

impl FileVersion {
    pub fn of(name: &FileName, files: &mut Files) -> Result<Self> {
        let path = name.locate(files)?;
        let stamp = files.touch(&path);
        Ok(Self { path, stamp })
    }
}

/// Assets of one kind, by a descriptor `D` of all that each is made from.
pub struct AssetCache<D, T>(FxHashMap<D, Arc<Asset<T>>>);

impl<D, T> Default for AssetCache<D, T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<D: Hash + Eq, T> AssetCache<D, T> {
    pub fn get_or_build(
        &mut self,
        descriptor: D,
        files: &mut Files,
        build: impl FnOnce(&D, &mut Reading) -> Result<T>,
    ) -> Result<Arc<Asset<T>>> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);

        if let Some(built) = self.0.get(&descriptor)
            && built
                .reading
                .files
                .touched
                .iter()
                .all(|(path, stamp)| files.touch(path) == *stamp)
        {
            return Ok(built.clone());
        }

        let mut reading = Reading::default();
        let value = build(&descriptor, &mut reading);
        files.touched.extend(reading.files.touched.clone());

        let id = AssetId(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        let asset = Arc::new(Asset {
            id,
            value: value?,
            reading,
        });
        self.0.insert(descriptor, asset.clone());
        Ok(asset)
    }

    /// Lets go of what nothing else uses.
    pub fn trim(&mut self) {
        self.0.retain(|_, asset| Arc::strong_count(asset) > 1);
    }
}
