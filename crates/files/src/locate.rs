//! Resolves a file name as a user wrote it, accepting either kind of slash and any letter case. If the file
//! is missing, the error suggests the closest name.

use std::fs;
use std::path::{Path, PathBuf};

use diagnostics::{Code, Diagnostic, nearest};
use unicode_normalization::UnicodeNormalization;

use super::{extension, folder_of, gallery};

/// Returns the sorted names in a folder, on disk or in the gallery.
fn names_in(folder: &Path) -> Vec<String> {
    if gallery::holds(folder) {
        return gallery::names_in(folder)
            .into_iter()
            .map(String::from)
            .collect();
    }
    let Ok(entries) = fs::read_dir(folder) else {
        return Vec::new();
    };

    let mut names = Vec::new();
    for entry in entries.flatten() {
        names.push(entry.file_name().to_string_lossy().into_owned());
    }
    names.sort();
    names
}

pub(super) fn exists(path: &Path) -> bool {
    gallery::bytes(path).is_some() || path.exists()
}

/// Returns a name in lower case and with its accents composed (NFC), for comparison. macOS stores `é` as `e`
/// followed by a combining accent.
fn case_folded(name: &str) -> String {
    name.nfc().collect::<String>().to_lowercase()
}

/// Returns the path of `name` relative to `folder`, correcting the letter case of each component that matches
/// an existing one.
pub(super) fn resolve(folder: &Path, name: &str) -> PathBuf {
    let name = name.replace('\\', "/");
    let mut path = folder.to_owned();
    if exists(&path.join(&name)) {
        return path.join(name);
    }

    for part in Path::new(&name) {
        path.push(part);
        if exists(&path) {
            continue;
        }

        let wanted = case_folded(&part.to_string_lossy());
        let siblings = names_in(folder_of(&path));
        if let Some(found) = siblings
            .iter()
            .find(|sibling| case_folded(sibling) == wanted)
        {
            path.set_file_name(found);
        }
    }
    path
}

/// Returns the entry of `names` that the user most likely meant by the missing file.
fn most_likely<'a>(absent: &Path, names: &'a [String]) -> Option<&'a str> {
    let wanted = absent.file_name().unwrap_or_default().to_string_lossy();
    let names = names.iter().map(String::as_str);
    let closest = nearest(&wanted, names.clone())?;
    if closest.edits <= 2 {
        return Some(closest.name);
    }

    // If no name is close enough to be a typo, prefer a file with the same extension, however different its
    // name.
    let same_kind = names.filter(|name| extension(Path::new(name)) == extension(absent));
    Some(nearest(&wanted, same_kind).unwrap_or(closest).name)
}

/// Returns the error for a missing file, with the closest existing name as help.
pub(super) fn missing(path: &Path) -> Diagnostic {
    let problem = Diagnostic::error(
        Code::MissingFile,
        format!("cannot find `{}`", path.display()),
    );
    if path.to_string_lossy().contains(['“', '”', '‘', '’']) {
        return problem.help(
            "the name has curly quotes, as pasted from slides; use straight ones (\") or none",
        );
    }

    // The missing component may be one of the parent folders.
    let is_in_real_folder = |part: &&Path| gallery::holds(part) || folder_of(part).is_dir();
    let absent = path.ancestors().find(is_in_real_folder).unwrap_or(path);
    let folder = folder_of(absent);

    let names = names_in(folder);
    // A file of another kind is no misspelling, however close its name is.
    let of_same_kind: Vec<&str> = names
        .iter()
        .map(String::as_str)
        .filter(|name| extension(Path::new(name)) == extension(absent))
        .collect();
    let problem = problem.correcting(
        &absent.file_name().unwrap_or_default().to_string_lossy(),
        &of_same_kind,
    );
    match most_likely(absent, &names) {
        Some(name) => problem.help(format!(
            "the nearest name in `{}` is `{name}`",
            folder.display()
        )),
        None => problem.help(format!("`{}` is empty", folder.display())),
    }
}
