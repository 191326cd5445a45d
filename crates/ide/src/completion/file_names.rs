//! Completes the last part of a path.

use std::fs;
use std::path::{Path, PathBuf};

use files::gallery;

use super::{Completion, Completions};
use crate::Kind;

/// Completes `typed`, a path that ends at `offset` and is relative to any of `folders`.
pub fn complete(folders: &[PathBuf], typed: &str, offset: usize) -> Completions {
    let (inner, name) = typed
        .rsplit_once(['/', '\\'])
        .map_or(("", typed), |(inner, name)| (&typed[..=inner.len()], name));
    let mut items: Vec<Completion> = folders
        .iter()
        .flat_map(|folder| entries(&folder.join(inner.replace('\\', "/"))))
        .collect();
    items.retain(|item| !item.label.starts_with('.'));
    items.sort_by(|one, other| one.label.cmp(&other.label));
    Completions {
        replaced: offset - name.len()..offset,
        items,
    }
}

fn entries(folder: &Path) -> Vec<Completion> {
    if gallery::holds(folder) {
        return gallery::names_in(folder)
            .into_iter()
            .map(|name| Completion::new(name, Kind::File))
            .collect();
    }
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .map(|entry| {
            let kind = if entry.path().is_dir() {
                Kind::Folder
            } else {
                Kind::File
            };
            Completion::new(entry.file_name().to_string_lossy(), kind)
        })
        .collect()
}
