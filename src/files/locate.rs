//! From a name as a person wrote it to a file: either slash, any letter case, and the nearest name
//! when it is absent.

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::{Files, folder_of, gallery};
use crate::diagnostic::{Code, Diagnostic, Result, nearest};

fn names_in(folder: &Path) -> Vec<String> {
    if gallery::holds(folder) {
        return gallery::names_in(folder)
            .into_iter()
            .map(String::from)
            .collect();
    }
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<String> = entries
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    names.sort();
    names
}

fn exists(path: &Path) -> bool {
    gallery::bytes(path).is_some() || path.exists()
}

/// A name without its letter case, and with accents composed or not alike: macOS stores `é` as `e`
/// and an accent.
fn folded(name: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    name.nfc().collect::<String>().to_lowercase()
}

/// The path that `name` means beside `from`, following it through wrong letter case as far as it
/// goes.
fn resolve(from: &Path, name: &str) -> PathBuf {
    let name = name.replace('\\', "/");
    let mut path = from.parent().unwrap_or(Path::new("")).to_owned();
    if exists(&path.join(&name)) {
        return path.join(name);
    }
    for part in Path::new(&name) {
        path.push(part);
        if !exists(&path) {
            let wanted = folded(&part.to_string_lossy());
            if let Some(found) = names_in(folder_of(&path))
                .into_iter()
                .find(|name| folded(name) == wanted)
            {
                path.set_file_name(found);
            }
        }
    }
    path
}

pub(super) fn missing(path: &Path) -> Diagnostic {
    let problem = Diagnostic::new(
        Code::MissingFile,
        format!("cannot find `{}`", path.display()),
    );
    let absent = path
        .ancestors()
        .find(|part| gallery::holds(part) || folder_of(part).is_dir())
        .unwrap_or(path);
    let name = absent.file_name().unwrap_or_default().to_string_lossy();
    if path.to_string_lossy().contains(['“', '”', '‘', '’']) {
        return problem.help(
            "the name has curly quotes, as pasted from slides; use straight ones (\") or none",
        );
    }
    let names = names_in(folder_of(absent));
    // A file of the same kind is the likelier match, however far its name.
    let alike = names
        .iter()
        .filter(|other| super::extension(Path::new(other)) == super::extension(absent));
    let close =
        nearest(&name, names.iter().map(String::as_str)).filter(|&(_, distance)| distance <= 2);
    let found = close.or_else(|| nearest(&name, alike.map(String::as_str)));
    match found.or_else(|| nearest(&name, names.iter().map(String::as_str))) {
        Some((near, _)) => problem.help(format!(
            "the nearest name in `{}` is `{near}`",
            folder_of(absent).display()
        )),
        None => problem.help(format!("`{}` is empty", folder_of(absent).display())),
    }
}

impl Files {
    /// The file that `name` means when the file `from` mentions it.
    pub fn locate(&mut self, from: &Path, name: &str) -> Result<PathBuf> {
        let path = resolve(from, name);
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
        let places = from
            .ancestors()
            .skip(1)
            .take(2)
            .map(|folder| folder.join("lib").join(name));
        let built_in = gallery::path("glsl/lib").join(name);
        places
            .chain([built_in.clone()])
            .find(|path| exists(path))
            .ok_or_else(|| missing(&built_in))
    }

    /// A scene named on the command line: a file or, failing that, a scene of the gallery.
    pub fn locate_scene(name: &Path) -> PathBuf {
        let embedded = gallery::scene_path(name.to_string_lossy().trim_end_matches(".glib"));
        if (!name.exists() || name.is_dir()) && exists(&embedded) {
            embedded
        } else {
            name.to_owned()
        }
    }
}
