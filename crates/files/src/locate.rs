//! From a name as a person wrote it to a file: either slash, any letter case, and the nearest name
//! when it is absent.

use std::fs;
use std::path::{Path, PathBuf};

use diagnostics::{Code, Diagnostic, nearest};
use unicode_normalization::UnicodeNormalization;

use super::{extension, folder_of, gallery};

/// What a folder holds, on disk or in the gallery, in order.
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

/// A name without its letter case, and with its accents composed: macOS stores `é` as `e` and an
/// accent.
fn case_folded(name: &str) -> String {
    name.nfc().collect::<String>().to_lowercase()
}

/// The path that `name` means in a folder, following it through wrong letter case as far as it goes.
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

/// Which of `names` the absent file was most likely meant as.
fn likeliest<'a>(absent: &Path, names: &'a [String]) -> Option<&'a str> {
    let wanted = absent.file_name().unwrap_or_default().to_string_lossy();
    let names = names.iter().map(String::as_str);
    let closest = nearest(&wanted, names.clone())?;
    if closest.edits <= 2 {
        return Some(closest.name);
    }

    // Failing a slip, a file of the same kind is the likelier match, however far its name.
    let same_kind = names.filter(|name| extension(Path::new(name)) == extension(absent));
    Some(nearest(&wanted, same_kind).unwrap_or(closest).name)
}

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

    // It may be a folder on the way that is missing.
    let is_in_real_folder = |part: &&Path| gallery::holds(part) || folder_of(part).is_dir();
    let absent = path.ancestors().find(is_in_real_folder).unwrap_or(path);
    let folder = folder_of(absent);

    match likeliest(absent, &names_in(folder)) {
        Some(name) => problem.help(format!(
            "the nearest name in `{}` is `{name}`",
            folder.display()
        )),
        None => problem.help(format!("`{}` is empty", folder.display())),
    }
}
