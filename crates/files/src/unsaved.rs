//! The text of the files that are open in an editor, which is read in place of what is on disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::real_path;

/// Maps each open file to its text, however the file's path is spelt. Cloning it does not copy the texts.
#[derive(Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Unsaved(BTreeMap<PathBuf, Arc<str>>);

impl Unsaved {
    /// Sets a file's text, whose lines must end in `\n`.
    pub fn insert(&mut self, path: &Path, text: &str) {
        self.0.insert(real_path(path), text.into());
    }

    pub fn remove(&mut self, path: &Path) {
        self.0.remove(&real_path(path));
    }

    pub fn get(&self, path: &Path) -> Option<&str> {
        // Resolving the path takes system calls, which a load outside an editor should not pay for.
        if self.0.is_empty() {
            return None;
        }
        self.0.get(&real_path(path)).map(|text| &**text)
    }
}
