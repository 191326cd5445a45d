//! The parts of a path.

use std::fs;
use std::path::{Path, PathBuf};

/// The extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// The name without its folder or extension.
pub fn stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// The folder that holds `path`, in a form that the system can open.
pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// A path with no link and no `..` in it, as far as it exists.
fn real_path(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let real = |ancestor: &Path| {
        Some(
            fs::canonicalize(ancestor)
                .ok()?
                .join(path.strip_prefix(ancestor).ok()?),
        )
    };
    path.ancestors().find_map(real).unwrap_or(path.clone())
}

/// How a file in `folder` would name `path`. The folder need not exist yet. Between two drives
/// there is only the whole path.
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
