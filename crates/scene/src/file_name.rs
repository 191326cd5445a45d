//! The name of a file in a scene.

use std::path::PathBuf;

use diagnostics::{Locate, Result, Span};
use files::Files;

/// A file as the scene names it, relative to the scene's own folder.
#[derive(Clone)]
pub struct FileName {
    pub name: String,
    /// What the name would be if a `#` after it did not start a comment, from the shortest.
    pub longer_readings: Vec<String>,
    pub span: Span,
}

impl FileName {
    /// The file that the shortest reading names. If none names one, the error is about `name`.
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
