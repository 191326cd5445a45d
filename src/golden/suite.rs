//! Finds the scenes under some paths, their cases, and the goldens that no case owns.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

use super::{Outcome, Status, file::stable_hash, path_for};
use crate::{
    diagnostic::Report,
    files::{self, Files},
    scene,
};

/// A scene as it starts, or one of its cases.
#[derive(Clone)]
pub struct Case {
    pub scene: PathBuf,
    /// Empty for the scene as it starts.
    pub name: String,
    pub line: usize,
    /// Its outcome, if that is known without drawing it.
    pub refusal: Option<Outcome>,
}

impl Case {
    pub fn golden(&self) -> PathBuf {
        path_for(&self.scene, &self.name)
    }

    pub fn title(&self) -> String {
        if self.name.is_empty() {
            self.scene.display().to_string()
        } else {
            format!("{}:{}", self.scene.display(), self.name)
        }
    }

    /// Which of `shards` runs it, from 0. That depends only on its own names, so other cases come
    /// and go freely.
    pub fn shard(&self, shards: u64) -> u64 {
        let hash = stable_hash(&format!("{}:{}", files::stem(&self.scene), self.name));
        // FNV's low bits follow the last letter too closely.
        (hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % shards
    }
}

pub struct Suite {
    pub cases: Vec<Case>,
    pub orphans: Vec<PathBuf>,
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    paths.retain(|path| {
        !path
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    });
    paths.sort();
    paths
}

fn is_scene(path: &Path) -> bool {
    files::extension(path) == "glib" && !path.is_dir()
}

fn cases_of(path: &Path) -> Vec<Case> {
    let case = |name: &str, line: usize| Case {
        scene: path.to_owned(),
        name: name.to_owned(),
        line,
        refusal: None,
    };
    match scene::read(&mut Files::default(), path) {
        Ok(source) => {
            let named = scene::parse(&source, &mut Report::default()).cases;
            [case("", 1)]
                .into_iter()
                .chain(
                    named
                        .iter()
                        .map(|named| case(&named.name, named.span.line())),
                )
                .collect()
        }
        Err(problem) => vec![Case {
            refusal: Some(Outcome::of(
                Status::Error,
                problem.to_text(crate::diagnostic::Coloring::Plain),
            )),
            ..case("", 1)
        }],
    }
}

#[derive(Default)]
struct Search {
    seen: BTreeSet<PathBuf>,
    scenes: Vec<PathBuf>,
    goldens: BTreeSet<PathBuf>,
}

impl Search {
    fn visit(&mut self, path: &Path) {
        // A link may lead back to where it is, and two paths may name one scene.
        if !self
            .seen
            .insert(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()))
        {
            return;
        }
        if !path.is_dir() {
            return self.scenes.push(path.to_owned());
        }
        self.goldens.extend(entries(&path.join("goldens")));
        let skipped =
            |entry: &Path| entry.ends_with("goldens") || entry.join("CACHEDIR.TAG").exists();
        entries(path)
            .iter()
            .filter(|entry| is_scene(entry) || (entry.is_dir() && !skipped(entry)))
            .for_each(|entry| self.visit(entry));
    }
}

impl Suite {
    pub fn find(paths: &[PathBuf]) -> Self {
        let mut search = Search::default();
        paths.iter().for_each(|path| search.visit(path));
        let mut cases: Vec<Case> = search
            .scenes
            .iter()
            .flat_map(|scene| cases_of(scene))
            .collect();
        let mut owners = BTreeMap::new();
        for case in &mut cases {
            let golden = case.golden();
            if let Some(other) =
                owners.insert(golden.to_string_lossy().to_lowercase(), case.title())
            {
                let message = format!(
                    "its golden, {}, is also that of {other}; rename one of them",
                    golden.display()
                );
                case.refusal = Some(Outcome::of(Status::Error, message));
            }
        }
        // A scene named alone answers for the goldens that start with its name, unless a neighbour
        // owns them.
        for scene in paths.iter().filter(|path| path.is_file()) {
            let prefix = format!("{}.", files::stem(scene));
            search.goldens.extend(
                entries(&scene.with_file_name("goldens"))
                    .into_iter()
                    .filter(|golden| files::stem(golden).starts_with(&prefix)),
            );
        }
        let mut orphans: Vec<PathBuf> = search
            .goldens
            .into_iter()
            .filter(|golden| files::extension(golden) == "png")
            .collect();
        orphans.retain(|golden| {
            !owners.contains_key(&golden.to_string_lossy().to_lowercase())
                && !has_owner_beside(golden)
        });
        Self { cases, orphans }
    }
}

fn has_owner_beside(golden: &Path) -> bool {
    let could_own =
        |scene: &PathBuf| is_scene(scene) && files::stem(golden).starts_with(&files::stem(scene));
    let mut cases = entries(files::folder_of(files::folder_of(golden)))
        .into_iter()
        .filter(could_own)
        .flat_map(|scene| cases_of(&scene));
    cases.any(|case| case.refusal.is_some() || case.golden().file_name() == golden.file_name())
}
