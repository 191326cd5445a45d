//! Finds the scenes in a workspace, and which of them use a file.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use diagnostics::Report;
use files::{Files, Unsaved, real_path};

/// The most entries that a search looks at, so that a workspace as large as a home folder does not hold the editor up.
/// The search is breadth first, and so misses only the deepest folders.
const MAX_ENTRIES: usize = 200_000;

/// The shader files of one scene.
struct Uses {
    shaders: BTreeSet<PathBuf>,
    read: Files,
}

#[derive(Default)]
pub struct SceneIndex {
    /// Each known scene. Its files are listed when they are first needed.
    scenes: BTreeMap<PathBuf, Option<Uses>>,
}

/// Returns the one path by which a scene or a bare shader is known. A link in its last part is kept, because the names in
/// the file are relative to the link.
pub fn subject_path(file: &Path) -> PathBuf {
    real_path(files::folder_of(file)).join(file.file_name().unwrap_or_default())
}

pub fn is_scene_path(path: &Path) -> bool {
    files::extension(path) == "glib"
}

/// Whether a folder holds a tool's own files, and so none of the user's scenes.
fn is_of_a_tool(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with('.') || name == "node_modules" || folder.join("CACHEDIR.TAG").exists()
}

impl SceneIndex {
    /// Adds a scene, or has its files listed again.
    pub fn refresh(&mut self, scene: &Path) {
        self.scenes.insert(subject_path(scene), None);
    }

    /// Adds the scenes in a folder, and in those below it down to `depth` levels. Links to folders are not followed.
    pub fn search(&mut self, root: &Path, depth: usize) {
        let mut waiting = VecDeque::from([(real_path(root), depth)]);
        let mut seen = 0;
        while let Some((folder, depth)) = waiting.pop_front()
            && seen < MAX_ENTRIES
        {
            for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
                seen += 1;
                let path = entry.path();
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    if depth > 0 && !is_of_a_tool(&path) {
                        waiting.push_back((path, depth - 1));
                    }
                } else if is_scene_path(&path) {
                    self.scenes.entry(path).or_default();
                }
            }
        }
    }

    /// Returns the known scenes that use a file, given by its real path. The one that it most likely belongs to is first:
    /// a scene of the same name, and then the nearest.
    pub fn scenes_using(&mut self, file: &Path, unsaved: &Unsaved) -> Vec<PathBuf> {
        self.scenes
            .retain(|scene, _| scene.exists() || unsaved.get(scene).is_some());

        let mut users = Vec::new();
        for (scene, uses) in &mut self.scenes {
            uses.take_if(|uses| uses.read.have_changed());
            if uses
                .get_or_insert_with(|| Uses::of(scene, unsaved))
                .shaders
                .contains(file)
            {
                users.push(scene.clone());
            }
        }
        users.sort_by_cached_key(|scene| {
            let distance = files::relative_to(files::folder_of(file), scene)
                .components()
                .count();
            (files::stem(scene) != files::stem(file), distance)
        });
        users
    }
}

impl Uses {
    fn of(scene: &Path, unsaved: &Unsaved) -> Self {
        let mut read = Files::with_unsaved(unsaved.clone());
        let paths = match read.text(scene) {
            Ok(source) => {
                let mut scene = scene::parse(&source, &mut Report::default());
                let mut paths = render::shader_files(&mut scene, &mut read);
                // One misspelt name on a `Shaders` line leaves all its files unread, but they still belong to the scene.
                let listed = scene
                    .programs
                    .values()
                    .flat_map(|program| &program.listed.files);
                paths.extend(listed.filter_map(|name| name.locate(&mut read).ok()));
                paths
            }
            Err(_) => Vec::new(),
        };
        let distinct: BTreeSet<PathBuf> = paths.into_iter().collect();
        Self {
            shaders: distinct.iter().map(|path| real_path(path)).collect(),
            read,
        }
    }
}
