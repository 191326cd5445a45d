//! Finds the scenes that use a shader file, directly or through an `#include`.

use std::fs;
use std::path::{Path, PathBuf};

use diagnostics::Report;
use files::Files;

/// Returns the scenes in a file's own folder that use it or, failing that, those in the folder above. If one has the
/// file's own name, it is the only one returned. The result is empty for a scene, a folder or a missing file.
pub fn scenes_using(file: &Path) -> Vec<PathBuf> {
    let Ok(wanted) = fs::canonicalize(file) else {
        return Vec::new();
    };
    if !wanted.is_file() || files::extension(file) == "glib" {
        return Vec::new();
    }

    let own_folder = files::folder_of(file);
    for folder in [own_folder.to_owned(), own_folder.join("..")] {
        let mut scenes = scenes_in(&folder);
        scenes.retain(|scene| uses(scene, &wanted));
        if let Some(namesake) = scenes
            .iter()
            .find(|scene| files::stem(scene) == files::stem(file))
        {
            return vec![namesake.clone()];
        }
        if !scenes.is_empty() {
            return scenes;
        }
    }
    Vec::new()
}

fn scenes_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut scenes: Vec<PathBuf> = paths
        .filter(|path| files::extension(path) == "glib")
        .map(|path| path.strip_prefix(".").map_or(path.clone(), Path::to_owned))
        .collect();
    scenes.sort();
    scenes
}

/// Whether any program of a scene is made from the file whose canonical path is `wanted`.
fn uses(scene: &Path, wanted: &Path) -> bool {
    let mut files = Files::default();
    let Ok(source) = scene::read(&mut files, scene) else {
        return false;
    };
    let mut scene = scene::parse(&source, &mut Report::default());
    let paths = render::shader_files(&mut scene, &mut files);
    paths
        .iter()
        .any(|path| fs::canonicalize(path).is_ok_and(|path| path == wanted))
}
