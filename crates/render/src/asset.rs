//! Assets: data that is read from disk or generated, and cached for as long as its files are unchanged.
//!
//! A file's *stamp* is a fingerprint of its metadata, such as its length and modification time.

use std::hash::Hash;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use diagnostics::finding::UnreadParts;
use diagnostics::{Report, Result, Span};
use files::{Files, Stamp};
use rustc_hash::FxHashMap;
use scene::FileName;

/// Identifies an asset uniquely within the process.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AssetId(u64);

/// A mesh, an image or a buffer's bytes. An asset is immutable, so its `id` identifies its contents.
pub struct Asset<T> {
    pub id: AssetId,
    value: T,
    record: BuildRecord,
}

/// The by-products of building an asset: its file dependencies and its warnings.
#[derive(Default)]
pub struct BuildRecord {
    /// The other files that the asset's own file refers to.
    pub files: Files,
    pub warnings: Report,
}

impl BuildRecord {
    /// Runs a reader of the file at `path`, and records a warning for each part of the file that it leaves out.
    pub fn read<T>(
        &mut self,
        path: &Path,
        reader: impl FnOnce(&mut Files, &mut UnreadParts) -> Result<T>,
    ) -> Result<T> {
        let mut unread = UnreadParts::new();
        let value = reader(&mut self.files, &mut unread)?;
        self.warnings.extend(
            unread
                .into_iter()
                .map(|part| files::in_file(path, part.into())),
        );
        Ok(value)
    }
}

impl<T> Asset<T> {
    /// Reports the warnings from building the asset, at `place`, the scene line that requested it.
    pub fn repeat_warnings(&self, place: &Span, report: &mut Report) {
        for warning in self.record.warnings.iter() {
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

/// A file's path and stamp, which together identify one version of its contents.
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

/// A cache of one kind of asset, keyed by a descriptor `D` of everything that the asset is built from.
pub struct AssetCache<D, T>(FxHashMap<D, Arc<Asset<T>>>);

impl<D, T> Default for AssetCache<D, T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<D: Hash + Eq, T> AssetCache<D, T> {
    /// Returns the cached asset if the files that it depends on are unchanged, and otherwise builds it.
    /// Either way, those files are recorded in `files`.
    pub fn get_or_build(
        &mut self,
        descriptor: D,
        files: &mut Files,
        build: impl FnOnce(&D, &mut BuildRecord) -> Result<T>,
    ) -> Result<Arc<Asset<T>>> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);

        if let Some(built) = self.0.get(&descriptor)
            && built
                .record
                .files
                .touched
                .iter()
                .all(|(path, stamp)| files.touch(path) == *stamp)
        {
            return Ok(built.clone());
        }

        let mut record = BuildRecord::default();
        let value = build(&descriptor, &mut record);
        // Record the files before returning any error, so that fixing one of them triggers a reload.
        files.touched.extend(record.files.touched.clone());

        let id = AssetId(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        let asset = Arc::new(Asset {
            id,
            value: value?,
            record,
        });
        self.0.insert(descriptor, asset.clone());
        Ok(asset)
    }

    /// Drops the assets that only the cache still refers to.
    pub fn trim(&mut self) {
        self.0.retain(|_, asset| Arc::strong_count(asset) > 1);
    }
}
