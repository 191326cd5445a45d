//! Generates a scene for shaders that have no scene file.
//!
//! The shaders are compiled once to gather `Facts` about them. Those give an initial `Plan`, which
//! `trials` then refines with test renders. A plan is always written out and loaded as ordinary
//! scene text, so `tesslab new --shaders` saves exactly what was drawn.
//!
//! `draws` chooses the geometry and `inputs` the vertex attributes. `matrices`, `vectors`,
//! `scalars` and `samplers` choose the uniforms' values, mostly from their names. `writing` makes
//! the text.

mod draws;
mod facts;
mod first_plan;
mod inputs;
mod matrices;
mod name;
mod plan;
mod roles;
mod samplers;
mod scalars;
mod trials;
mod value;
mod vectors;
mod writing;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use diagnostics::finding::SceneText;
use diagnostics::{Code, Diagnostic, Report, Reported};
use files::Files;
use render::{Assets, LoadedScene, ResourceCache};

use facts::Facts;
use plan::Plan;
use trials::{TrialRunner, load_text};

pub use writing::{Sources, program_name, scene_path};

/// The number of folders to search for a missing include, starting at the shader's own and going up
/// through its parents.
const MAX_ANCESTORS: usize = 6;
const COMMON_INCLUDE_FOLDERS: [&str; 5] = ["", "include", "includes", "common", "shaders"];

/// A scene guessed from a set of shaders.
pub struct Guess {
    facts: Facts,
    plan: Plan,
    pub sources: Sources,
}

impl Guess {
    /// Guesses a scene for `shaders`. The plan of `earlier` is reused if it rendered something and
    /// the shaders' interface is unchanged, so that saving a shader does not move the camera.
    pub fn new(
        shaders: &[PathBuf],
        earlier: Option<&Self>,
        gpu: &mut ResourceCache,
        assets: &mut Assets,
        files: &mut Files,
        report: &mut Report,
    ) -> Result<Self, Reported> {
        let mut runner = TrialRunner {
            gpu,
            assets,
            files,
            sources: Sources::new(shaders),
        };
        let facts = compile(&mut runner, report)?;

        let plan = match earlier.filter(|earlier| {
            earlier.facts.has_same_interface_as(&facts) && earlier.plan.is_visible
        }) {
            Some(earlier) => earlier.plan.clone(),
            None => trials::improve(Plan::first(&facts), &facts, &mut runner),
        };
        Ok(Self {
            facts,
            plan,
            sources: runner.sources,
        })
    }

    /// Returns the text of the scene, referring to the shaders by the paths in `sources`.
    pub fn text(&self, sources: &Sources) -> String {
        writing::scene(sources, &self.facts, &self.plan)
    }

    /// Loads the guessed scene, and adds a note to `report` that summarises the guess.
    pub fn load(
        &self,
        assets: &mut Assets,
        files: &mut Files,
        report: &mut Report,
    ) -> Result<Arc<LoadedScene>, Reported> {
        report.push(self.note());
        load_text(
            &self.sources,
            self.text(&self.sources),
            assets,
            files,
            report,
        )
    }

    pub fn note(&self) -> Diagnostic {
        SceneText::Guessed {
            summary: writing::summary(&self.facts, &self.plan),
        }
        .into()
    }
}

/// Compiles the shaders and gathers their `Facts`. When an include is missing, it looks for a
/// nearby folder that has the file, adds that to the include path, and retries.
fn compile(runner: &mut TrialRunner<'_>, report: &mut Report) -> Result<Facts, Reported> {
    loop {
        let mut attempt = Report::default();
        if let Ok(session) = runner.open(writing::skeleton(&runner.sources), &mut attempt) {
            let pipeline = session
                .renderer
                .pipelines()
                .next()
                .expect("the skeleton scene has one program");
            return Ok(Facts::of(pipeline, &runner.sources.shaders));
        }

        let folder = attempt.first_error().and_then(folder_with_include);
        // Give up unless there is a new folder to try. That also ends the loop.
        match folder.filter(|folder| !runner.sources.include_folders.contains(folder)) {
            Some(folder) => runner.sources.include_folders.push(folder),
            None => {
                attempt.demote_guessed_findings();
                return Err(report.fail_with_all(attempt));
            }
        }
    }
}

/// If `error` is about a missing include, searches the nearby folders for one that contains the
/// file.
fn folder_with_include(error: &Diagnostic) -> Option<PathBuf> {
    if error.code() != Code::MissingFile {
        return None;
    }
    let place = error.span.as_ref()?;
    let name = place.source.text[place.range.clone()]
        .trim_start_matches('/')
        .replace('\\', "/");

    include_folders_near(&place.source.path)
        .into_iter()
        .find(|folder| folder.join(&name).is_file())
}

/// Returns the folders in which a shader with no scene may have its includes, the nearest first.
pub fn include_folders_near(shader: &Path) -> Vec<PathBuf> {
    let ancestors = std::iter::successors(Some(files::folder_of(shader).to_owned()), |folder| {
        Some(folder.join(".."))
    });
    let folders = ancestors
        .take(MAX_ANCESTORS)
        .flat_map(|ancestor| COMMON_INCLUDE_FOLDERS.map(|usual| ancestor.join(usual)));
    folders.filter(|folder| folder.is_dir()).collect()
}
