//! The name of a file in a scene.

use std::path::PathBuf;

use diagnostics::{Locate, Result, Span};
use files::Files;

/// A file as the scene names it, relative to the scene's own folder.
#[derive(Clone)]
pub struct FileName {
    pub name: String,
    /// Alternative names in which a following `#` is part of the name instead of starting a comment, shortest
    /// first.
    pub longer_readings: Vec<String>,
    pub span: Span,
}

impl FileName {
    /// Returns the path of the first candidate that is an existing file, trying `name` and then
    /// `longer_readings`. If none exists, the error refers to `name`.
    pub fn locate(&self, files: &mut Files) -> Result<PathBuf> {
        let scene = &self.span.source.path;
        let mut found = files.locate(scene, &self.name);
        for reading in &self.longer_readings {
            if found.as_ref().is_ok_and(|path| !path.is_dir()) {
                break;
            }
            found = files.locate(scene, reading).or(found);
        }
        found.at(&self.span)
    }
}
