//! Finds the scenes under some paths, their cases, and the goldens that no case owns.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use diagnostics::Report;
use files::Files;

use super::file::stable_hash;
use super::{Outcome, Status, path_for};

/// A scene as it starts, or one of its cases.
#[derive(Clone)]
pub struct Case {
    pub scene: PathBuf,
    /// Empty for the scene as it starts.
    pub name: String,
    /// Of its `Case` command.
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
}

/// One of several parts of a suite.
#[derive(Clone, Copy)]
pub struct Shard {
    /// From 1 to `count`.
    number: u64,
    count: u64,
}

impl Shard {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const HELP: &str = "write I/N with I from 1 to N, as in 2/4";

        let (number, count) = text.split_once('/').ok_or(HELP)?;
        match (number.parse(), count.parse()) {
            (Ok(number), Ok(count)) if (1..=count).contains(&number) => Ok(Self { number, count }),
            _ => Err(HELP),
        }
    }

    /// Whether a case is in this part. It depends only on the case's own names, so other cases come
    /// and go freely.
    pub fn holds(self, case: &Case) -> bool {
        let hash = stable_hash(&format!("{}:{}", files::stem(&case.scene), case.name));
        // FNV's low bits follow the last letter too closely.
        let mixed = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        mixed % self.count + 1 == self.number
    }
}

pub struct Suite {
    pub cases: Vec<Case>,
    /// Pictures in `goldens` folders that belong to no case.
    pub orphans: Vec<PathBuf>,
}

impl Suite {
    pub fn find(paths: &[PathBuf]) -> Self {
        let mut search = Search::default();
        for path in paths {
            search.visit(path);
            if path.is_file() {
                search.add_goldens_named_after(path);
            }
        }

        let mut cases: Vec<Case> = search
            .scenes
            .iter()
            .flat_map(|scene| cases_of(scene))
            .collect();
        let owners = claim_goldens(&mut cases);

        let is_orphan = |golden: &PathBuf| {
            files::extension(golden) == "png"
                && !owners.contains_key(&lower_cased(golden))
                && !has_owner_beside(golden)
        };
        let orphans = search.goldens.into_iter().filter(is_orphan).collect();
        Self { cases, orphans }
    }
}

#[derive(Default)]
struct Search {
    /// By their real paths.
    visited: BTreeSet<PathBuf>,
    scenes: Vec<PathBuf>,
    goldens: BTreeSet<PathBuf>,
}

impl Search {
    fn visit(&mut self, path: &Path) {
        // A link may lead back to where it is, and two paths may name one scene.
        let real_path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if !self.visited.insert(real_path) {
            return;
        }
        if !path.is_dir() {
            self.scenes.push(path.to_owned());
            return;
        }

        self.goldens.extend(entries(&path.join("goldens")));
        for entry in entries(path) {
            if is_scene(&entry) || may_hold_scenes(&entry) {
                self.visit(&entry);
            }
        }
    }

    /// A scene that is named alone answers for the goldens that start with its name.
    fn add_goldens_named_after(&mut self, scene: &Path) {
        let prefix = format!("{}.", files::stem(scene));
        for golden in entries(&scene.with_file_name("goldens")) {
            if files::stem(&golden).starts_with(&prefix) {
                self.goldens.insert(golden);
            }
        }
    }
}

/// What a folder holds, in order, less what is hidden. One that cannot be read holds nothing.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let Ok(listing) = fs::read_dir(folder) else {
        return Vec::new();
    };

    let mut paths = Vec::new();
    for entry in listing.flatten() {
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            paths.push(entry.path());
        }
    }
    paths.sort();
    paths
}

fn is_scene(path: &Path) -> bool {
    files::extension(path) == "glib" && !path.is_dir()
}

/// Build folders, such as cargo's `target`, have a `CACHEDIR.TAG`.
fn may_hold_scenes(path: &Path) -> bool {
    path.is_dir() && !path.ends_with("goldens") && !path.join("CACHEDIR.TAG").exists()
}

fn cases_of(scene: &Path) -> Vec<Case> {
    let start = Case {
        scene: scene.to_owned(),
        name: String::new(),
        line: 1,
        refusal: None,
    };
    let source = match scene::read(&mut Files::default(), scene) {
        Ok(source) => source,
        Err(problem) => {
            return vec![Case {
                refusal: Some(problem.into()),
                ..start
            }];
        }
    };

    let mut cases = vec![start.clone()];
    for named in scene::parse(&source, &mut Report::default()).cases {
        cases.push(Case {
            line: named.span.line(),
            name: named.name,
            ..start.clone()
        });
    }
    cases
}

/// Some file systems ignore letter case.
fn lower_cased(path: &Path) -> String {
    path.to_string_lossy().to_lowercase()
}

/// Gives the title of a case for each golden, and refuses a case whose golden an earlier one has.
fn claim_goldens(cases: &mut [Case]) -> BTreeMap<String, String> {
    let mut owners = BTreeMap::new();
    for case in cases {
        let golden = case.golden();
        if let Some(other) = owners.insert(lower_cased(&golden), case.title()) {
            let message = format!(
                "its golden, {}, is also that of {other}; rename one of them",
                golden.display()
            );
            case.refusal = Some(Outcome::of(Status::Error, message));
        }
    }
    owners
}

/// Whether a scene that is not in this run owns a golden, or might if it could be read.
fn has_owner_beside(golden: &Path) -> bool {
    let scenes_folder = files::folder_of(files::folder_of(golden));
    let could_own =
        |scene: &PathBuf| is_scene(scene) && files::stem(golden).starts_with(&files::stem(scene));
    let owns = |case: Case| {
        let is_unreadable = case.refusal.is_some();
        is_unreadable || case.golden().file_name() == golden.file_name()
    };

    let candidates = entries(scenes_folder).into_iter().filter(could_own);
    candidates.flat_map(|scene| cases_of(&scene)).any(owns)
}
