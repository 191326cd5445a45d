//! The scenes, shaders and assets embedded in the binary. Their paths start with `<gallery>`.

use std::path::{Component, Path, PathBuf};

static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/gallery.rs"));
const ROOT: &str = "<gallery>";

/// A gallery scene.
pub struct Entry {
    pub name: &'static str,
    /// The scene's first comment.
    pub summary: &'static str,
}

pub fn path(inside: &str) -> PathBuf {
    Path::new(ROOT).join(inside)
}

pub fn holds(path: &Path) -> bool {
    path.starts_with(ROOT)
}

fn key(path: &Path) -> Option<String> {
    let mut parts = Vec::new();
    for part in path.strip_prefix(ROOT).ok()?.components() {
        match part {
            Component::Normal(name) => parts.push(name.to_str()?),
            Component::ParentDir => drop(parts.pop()?),
            _ => {}
        }
    }
    Some(parts.join("/"))
}

pub fn bytes(path: &Path) -> Option<&'static [u8]> {
    let key = key(path)?;
    FILES
        .binary_search_by(|(name, _)| (*name).cmp(key.as_str()))
        .ok()
        .map(|at| FILES[at].1)
}

/// The names directly inside an embedded folder.
pub fn names_in(folder: &Path) -> Vec<&'static str> {
    let Some(prefix) = key(folder).map(|key| key + "/") else {
        return Vec::new();
    };
    FILES
        .iter()
        .filter_map(|(name, _)| name.strip_prefix(&prefix))
        .filter(|name| !name.contains('/'))
        .collect()
}

pub fn scene_path(name: &str) -> PathBuf {
    path(&format!("scenes/{name}.glib"))
}

pub fn scenes() -> Vec<Entry> {
    let entry = |file: &'static str| {
        let name = file.strip_suffix(".glib")?;
        let text = str::from_utf8(bytes(&scene_path(name))?).ok()?;
        Some(Entry {
            name,
            summary: text
                .lines()
                .find_map(|line| line.strip_prefix("# "))
                .unwrap_or_default(),
        })
    };
    names_in(&path("scenes"))
        .into_iter()
        .filter_map(entry)
        .collect()
}
