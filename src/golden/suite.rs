//! Finds the scenes under a set of paths, their cases, and the goldens that belong to no case.
//!
//! A *case* is a scene with one set of values, and its *golden* is its reference image, in a `goldens` folder beside
//! the scene. A golden that belongs to no case is an *orphan*.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use diagnostics::Report;
use files::Files;

use super::file::stable_hash;
use super::{Outcome, Status, path_for};

/// One test: a scene with its initial values, or one of the scene's named cases.
#[derive(Clone)]
pub struct Case {
    pub scene: PathBuf,
    /// The case's name. Empty for the scene with its initial values.
    pub name: String,
    /// The line of the `Case` command in the scene, or 1 for the unnamed case.
    pub line: usize,
    /// The case's outcome if it is known without drawing: the scene cannot be read, or another case
    /// has the same golden.
    pub early_outcome: Option<Outcome>,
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

/// One part of a suite that is split with `--shard`.
#[derive(Clone, Copy)]
pub struct Shard {
    /// Which part this is, from 1 to `count`.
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

    /// Returns whether a case belongs to this shard. That depends only on the names of the scene
    /// and the case, so adding or removing other cases never moves it.
    pub fn holds(self, case: &Case) -> bool {
        let hash = stable_hash(&format!("{}:{}", files::stem(&case.scene), case.name));
        // FNV's low bits depend too closely on the last character, so mix them by multiplying by
        // 2^64 divided by the golden ratio.
        let mixed = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        mixed % self.count + 1 == self.number
    }
}

pub struct Suite {
    pub cases: Vec<Case>,
    /// Images in `goldens` folders that belong to no case.
    pub orphans: Vec<PathBuf>,
}

impl Suite {
    pub fn find(paths: &[PathBuf]) -> Self {
        let mut search = Search::default();
        for path in &files::expand_patterns(paths) {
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
    /// The canonical paths of the files and folders already visited.
    visited: BTreeSet<PathBuf>,
    scenes: Vec<PathBuf>,
    goldens: BTreeSet<PathBuf>,
}

impl Search {
    fn visit(&mut self, path: &Path) {
        // A symbolic link may form a cycle, and two paths may refer to the same scene.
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

    /// Adds the goldens whose names start with the scene's name, so that orphans are also found
    /// when a scene is given as a file instead of through its folder.
    fn add_goldens_named_after(&mut self, scene: &Path) {
        let prefix = format!("{}.", files::stem(scene));
        for golden in entries(&scene.with_file_name("goldens")) {
            if files::stem(&golden).starts_with(&prefix) {
                self.goldens.insert(golden);
            }
        }
    }
}

/// Returns a folder's entries, sorted and without hidden ones. An unreadable folder counts as
/// empty.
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

/// Returns whether `path` is a folder worth searching for scenes. This excludes `goldens` folders
/// and build folders, such as cargo's `target`, which are marked by a `CACHEDIR.TAG`.
fn may_hold_scenes(path: &Path) -> bool {
    path.is_dir() && !path.ends_with("goldens") && !path.join("CACHEDIR.TAG").exists()
}

fn cases_of(scene: &Path) -> Vec<Case> {
    let start = Case {
        scene: scene.to_owned(),
        name: String::new(),
        line: 1,
        early_outcome: None,
    };
    let source = match scene::read(&mut Files::default(), scene) {
        Ok(source) => source,
        Err(problem) => {
            return vec![Case {
                early_outcome: Some(problem.into()),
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

/// Lower-cases a path for comparison, because some file systems are case-insensitive.
fn lower_cased(path: &Path) -> String {
    path.to_string_lossy().to_lowercase()
}

/// Maps each golden's lower-cased path to the title of a case that uses it. A case whose golden is
/// already used by an earlier case is marked as an error.
fn claim_goldens(cases: &mut [Case]) -> BTreeMap<String, String> {
    let mut owners = BTreeMap::new();
    for case in cases {
        let golden = case.golden();
        if let Some(other) = owners.insert(lower_cased(&golden), case.title()) {
            let message = format!(
                "its golden, {}, also belongs to {other}; rename one of them",
                golden.display()
            );
            case.early_outcome = Some(Outcome::of(Status::Error, message));
        }
    }
    owners
}

/// Returns whether a golden belongs to a scene outside this run, or might belong to one that cannot
/// be read.
fn has_owner_beside(golden: &Path) -> bool {
    let scenes_folder = files::folder_of(files::folder_of(golden));
    let could_own =
        |scene: &PathBuf| is_scene(scene) && files::stem(golden).starts_with(&files::stem(scene));
    let owns = |case: Case| {
        let is_unreadable = case.early_outcome.is_some();
        is_unreadable || case.golden().file_name() == golden.file_name()
    };

    let candidates = entries(scenes_folder).into_iter().filter(could_own);
    candidates.flat_map(|scene| cases_of(&scene)).any(owns)
}
