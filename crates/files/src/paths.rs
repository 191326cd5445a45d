//! Helpers for splitting paths and making them relative.

use std::fs;
use std::path::{Path, PathBuf};

/// Returns the extension in lower case, or an empty string if there is none.
pub fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// Returns the file name without its folder or extension.
pub fn stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// Returns the folder that contains `path`. For a bare file name this is `.`, since an empty path cannot be
/// opened.
pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Returns an absolute path with symbolic links and `..` resolved in the part that exists.
pub fn real_path(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let real = |ancestor: &Path| {
        let mut real = fs::canonicalize(ancestor).ok()?;
        real.extend(path.strip_prefix(ancestor).ok()?);
        Some(real)
    };
    path.ancestors().find_map(real).unwrap_or(path.clone())
}

/// Returns `path` relative to `folder`, which need not exist yet. If they are on different drives, returns
/// the absolute path.
pub fn relative_to(folder: &Path, path: &Path) -> PathBuf {
    let from = real_path(folder);
    let to = real_path(folder_of(path)).join(path.file_name().unwrap_or("..".as_ref()));

    let shared = from
        .components()
        .zip(to.components())
        .take_while(|(one, other)| one == other)
        .count();
    if shared == 0 {
        return std::path::absolute(path).unwrap_or(to);
    }

    let mut relative: PathBuf = from.components().skip(shared).map(|_| "..").collect();
    relative.extend(to.components().skip(shared));
    if relative.as_os_str().is_empty() {
        ".".into()
    } else {
        relative
    }
}
