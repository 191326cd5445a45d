//! The scenes, shaders and assets embedded in the binary. Their paths start with `<gallery>`.

use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

/// Each file's path below the root and its bytes, sorted by path.
pub type Table = &'static [(&'static str, &'static [u8])];

static FILES: OnceLock<Table> = OnceLock::new();

/// Registers the gallery's files. The `tesslab` package embeds them, so that changing a scene recompiles no
/// other crate. The gallery is empty until this is called.
pub fn install(table: Table) {
    FILES.get_or_init(|| table);
}

fn table() -> Table {
    FILES.get().copied().unwrap_or_default()
}

const ROOT: &str = "<gallery>";

/// A gallery scene.
pub struct Entry {
    pub name: &'static str,
    /// The scene's first comment.
    pub summary: &'static str,
    pub text: &'static str,
}

pub fn path(below_root: &str) -> PathBuf {
    Path::new(ROOT).join(below_root)
}

/// Returns whether `path` is inside the embedded gallery, whether or not the file exists.
pub fn holds(path: &Path) -> bool {
    path.starts_with(ROOT)
}

/// Returns the table's key for a path: relative to the root, with forward slashes and no `..`.
fn table_name(path: &Path) -> Option<String> {
    let mut parts = Vec::new();
    for component in path.strip_prefix(ROOT).ok()?.components() {
        match component {
            Component::Normal(name) => parts.push(name.to_str()?),
            Component::ParentDir => {
                parts.pop()?;
            }
            _ => {}
        }
    }
    Some(parts.join("/"))
}

/// Returns the contents of an embedded file.
pub fn bytes(path: &Path) -> Option<&'static [u8]> {
    let wanted = table_name(path)?;
    let index = table()
        .binary_search_by_key(&wanted.as_str(), |&(name, _)| name)
        .ok()?;
    let (_, bytes) = table()[index];
    Some(bytes)
}

/// Returns the names of the files directly inside an embedded folder.
pub fn names_in(folder: &Path) -> Vec<&'static str> {
    let Some(folder) = table_name(folder) else {
        return Vec::new();
    };
    let prefix = folder + "/";

    let below_folder = table()
        .iter()
        .filter_map(|(name, _)| name.strip_prefix(&prefix));
    below_folder.filter(|name| !name.contains('/')).collect()
}

pub fn scene_path(name: &str) -> PathBuf {
    path(&format!("scenes/{name}.glib"))
}

fn entry(file_name: &'static str) -> Option<Entry> {
    let name = file_name.strip_suffix(".glib")?;
    let text = str::from_utf8(bytes(&scene_path(name))?).ok()?;
    let first_comment = text.lines().find_map(|line| line.strip_prefix("# "));
    Some(Entry {
        name,
        summary: first_comment.unwrap_or_default(),
        text,
    })
}

/// Returns the gallery's scenes in teaching order, grouped under their chapter headings.
pub fn chapters() -> Vec<(&'static str, Vec<Entry>)> {
    let contents = bytes(&path("scenes/contents.txt")).and_then(|bytes| str::from_utf8(bytes).ok());
    let chapter = |line: &'static str| {
        let (heading, names) = line.split_once(':')?;
        let is_listed = |name: &str| scenes().into_iter().find(|scene| scene.name == name);
        Some((
            heading,
            names.split_whitespace().filter_map(is_listed).collect(),
        ))
    };
    contents
        .unwrap_or_default()
        .lines()
        .filter_map(chapter)
        .collect()
}

pub fn scenes() -> Vec<Entry> {
    names_in(&path("scenes"))
        .into_iter()
        .filter_map(entry)
        .collect()
}
