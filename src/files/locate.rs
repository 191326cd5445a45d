//! From a name as a person wrote it to a file: either slash, any letter case, and the nearest name
//! when it is absent.

use std::fs;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::{Files, extension, folder_of, gallery};
use crate::diagnostic::{Code, Diagnostic, Result, nearest};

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

fn exists(path: &Path) -> bool {
    gallery::bytes(path).is_some() || path.exists()
}

/// A name without its letter case, and with its accents composed: macOS stores `é` as `e` and an
/// accent.
fn case_folded(name: &str) -> String {
    name.nfc().collect::<String>().to_lowercase()
}

/// The path that `name` means in a folder, following it through wrong letter case as far as it goes.
fn resolve(folder: &Path, name: &str) -> PathBuf {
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

impl Files {
    /// The file that `name` means when the file `from` mentions it.
    pub fn locate(&mut self, from: &Path, name: &str) -> Result<PathBuf> {
        self.locate_in(from.parent().unwrap_or(Path::new("")), name)
    }

    /// The file that `name` means in a folder.
    pub fn locate_in(&mut self, folder: &Path, name: &str) -> Result<PathBuf> {
        let path = resolve(folder, name);
        if exists(&path) {
            return Ok(path);
        }

        // It may yet appear, in any letter case: the nearest folder that exists will change when it
        // does.
        self.touch(&path);
        if let Some(folder) = path
            .ancestors()
            .map(folder_of)
            .find(|folder| folder.is_dir())
        {
            self.touch(folder);
        }
        Err(missing(&path))
    }

    /// The file that `#include <name>` means: one in a `lib` folder beside or just above `from`,
    /// else the gallery's.
    pub fn locate_in_library(&mut self, from: &Path, name: &str) -> Result<PathBuf> {
        for folder in from.ancestors().skip(1).take(2) {
            let path = folder.join("lib").join(name);
            if exists(&path) {
                return Ok(path);
            }
        }

        let built_in = gallery::path("glsl/lib").join(name);
        if exists(&built_in) {
            Ok(built_in)
        } else {
            Err(missing(&built_in))
        }
    }

    /// A scene named on the command line: a file or, failing that, a scene of the gallery.
    pub fn locate_scene(name: &Path) -> PathBuf {
        let is_own_file = name.exists() && !name.is_dir();
        let in_gallery = gallery::scene_path(name.to_string_lossy().trim_end_matches(".glib"));
        if !is_own_file && exists(&in_gallery) {
            in_gallery
        } else {
            name.to_owned()
        }
    }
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
