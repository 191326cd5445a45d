//! Detects which shader stages a set of files contains, when there is no scene to say so.
//!
//! A file may hold several stages, divided by marker lines such as `-- Vertex` (`sections`) or by conditions such as
//! `#ifdef VERTEX` (`stage_macros`). A [`Selection`] holds the byte ranges or macros that extract one of them. Any
//! other file is a library, or a single stage that is recognised by its name (`spelling`) or its code (`text`).

mod sections;
mod spelling;
mod stage_macros;
mod text;

use std::sync::Arc;

use diagnostics::finding::UnusedData;
use diagnostics::{Code, Diagnostic, Result, Source};
use files::Files;
use gl_types::{Compiler, Stage};

use super::preprocess::preprocess;
use super::{Options, Selection};
use crate::syntax;

pub use spelling::words_of;
pub use text::has_main;

/// One stage's code in one of the files.
#[derive(Clone)]
pub struct StageInFile {
    pub stage: Stage,
    /// An index into the files.
    pub file: usize,
    pub selection: Selection,
}

/// A source file with no `main`, which the application it was written for would combine with the other files.
pub struct Library {
    pub file: usize,
    /// The stage that the library belongs to, or `None` for every stage.
    pub stage: Option<Stage>,
}

/// The stages and libraries found in a set of files.
#[derive(Default)]
pub struct DetectedStages {
    /// The stages found, with at most one entry per stage.
    pub stages: Vec<StageInFile>,
    pub libraries: Vec<Library>,
    /// A note for each section that is ignored because an earlier section is for the same stage.
    pub unused: Vec<Diagnostic>,
}

pub fn is_stage_extension(extension: &str) -> bool {
    spelling::stage_of_word(extension).is_some()
}

/// Returns the stage that a file's extension or name indicates.
pub fn stage_by_name(path: &std::path::Path) -> Option<Stage> {
    spelling::stage_of_file(path).map(|clue| clue.stage)
}

/// Returns the stages of a file that is divided by section markers or stage macros. The list is empty for any other
/// file.
fn stages_within(source: &Arc<Source>, files: &mut Files) -> Vec<(Stage, Selection)> {
    let sections = sections::stages(&source.text);
    if !sections.is_empty() {
        return sections;
    }

    // A `.vert` file with one `main` is a single stage, even if it tests other stages' macros.
    let has_own_extension =
        spelling::stage_of_file(&source.path).is_some_and(|clue| clue.is_certain);
    if has_own_extension && text::count_mains(&source.text) < 2 {
        return Vec::new();
    }
    let mut stages = stage_macros::stages(&source.text);
    stages.retain(|(stage, selection)| may_have_main(source, *stage, selection, files));

    // If the macros select only declarations and all stages share one `main`, the file is a single shader.
    let is_one_shader = stages.len() > 1
        && text::count_mains(&source.text) == 1
        && text::stage_of(&source.text).is_none();
    if is_one_shader { Vec::new() } else { stages }
}

/// Whether a selection has a `main`. Also true if preprocessing fails, so that compiling it will report the error.
fn may_have_main(
    source: &Arc<Source>,
    stage: Stage,
    selection: &Selection,
    files: &mut Files,
) -> bool {
    let mut options = Options::default();
    options.source_options.selections[stage as usize] = selection.clone();

    let code = preprocess(source.clone(), stage, &options, &Compiler::default(), files);
    !code.errors.is_empty() || syntax::parse(&code.tokens).mentions_main
}

/// Detects the stage of a single-stage file. The evidence, strongest first, is an unambiguous extension, words that
/// only one stage can use, the file's name, and code that is typical of one stage.
fn lone_stage(source: &Source) -> Option<Stage> {
    let by_name = spelling::stage_of_file(&source.path);
    let by_text = text::stage_of(&source.text);
    let clues = [by_name, by_text].into_iter().flatten();

    let sure = clues.clone().find(|clue| clue.is_certain);
    sure.or(clues.into_iter().next()).map(|clue| clue.stage)
}

/// Returns every stage that a file contains, judging by that file alone.
pub fn stages_of(source: &Arc<Source>, files: &mut Files) -> Vec<Stage> {
    let within = stages_within(source, files);
    if within.is_empty() {
        return lone_stage(source).into_iter().collect();
    }
    within.into_iter().map(|(stage, _)| stage).collect()
}

/// Returns the selection that extracts `stage` from a file that is known to contain it.
pub fn selection_of(source: &Arc<Source>, stage: Stage, files: &mut Files) -> Selection {
    let within = stages_within(source, files)
        .into_iter()
        .find(|(own, _)| *own == stage);
    within.map_or_else(
        || stage_macros::of_lone_stage(&source.text, stage),
        |(_, selection)| selection,
    )
}

/// Sorts files into stages and libraries. Files with no clue to their stage are placed last, in whichever of the vertex
/// and fragment stages is still free. Fails if two files are the same stage, or if a file cannot be placed.
pub fn detect_stages(sources: &[Arc<Source>], files: &mut Files) -> Result<DetectedStages> {
    let mut sorted = DetectedStages::default();
    let mut undecided = Vec::new();

    for (file, source) in sources.iter().enumerate() {
        let within = stages_within(source, files);
        if !within.is_empty() {
            for (stage, selection) in within {
                sorted.add(
                    StageInFile {
                        stage,
                        file,
                        selection,
                    },
                    sources,
                )?;
            }
            continue;
        }

        let is_library = !has_main(&source.text)
            && sources.len() > 1
            && !is_only_one_of_its_stage(file, sources);
        if is_library {
            let stage = spelling::stage_of_file(&source.path).filter(|clue| clue.is_certain);
            sorted.libraries.push(Library {
                file,
                stage: stage.map(|clue| clue.stage),
            });
        } else if let Some(stage) = lone_stage(source) {
            sorted.add_whole(stage, file, sources)?;
        } else {
            undecided.push(file);
        }
    }

    // Only vertex and fragment shaders can be written without any stage-specific syntax.
    for file in undecided {
        let mut free = [Stage::Vertex, Stage::Fragment]
            .into_iter()
            .filter(|&stage| sorted.find(stage).is_none());
        let stage = free.next().ok_or_else(|| unknown_stage(&sources[file]))?;
        sorted.add_whole(stage, file, sources)?;
    }
    Ok(sorted)
}

/// Whether a file is named for a stage that no other file provides. Such a file is treated as that stage even with no
/// `main`, which may come from an include or be missing by mistake.
fn is_only_one_of_its_stage(file: usize, sources: &[Arc<Source>]) -> bool {
    let Some(stage) = stage_by_name(&sources[file].path) else {
        return false;
    };
    !sources
        .iter()
        .any(|other| has_main(&other.text) && lone_stage(other) == Some(stage))
}

impl DetectedStages {
    fn find(&self, stage: Stage) -> Option<&StageInFile> {
        self.stages.iter().find(|found| found.stage == stage)
    }

    fn add_whole(&mut self, stage: Stage, file: usize, sources: &[Arc<Source>]) -> Result<()> {
        let selection = stage_macros::of_lone_stage(&sources[file].text, stage);
        self.add(
            StageInFile {
                stage,
                file,
                selection,
            },
            sources,
        )
    }

    /// Adds a stage. A repeat within one file is noted and ignored, and a repeat in another file is an error.
    fn add(&mut self, found: StageInFile, sources: &[Arc<Source>]) -> Result<()> {
        let Some(earlier) = self.find(found.stage) else {
            self.stages.push(found);
            return Ok(());
        };
        let noun = found.stage.noun();
        let source = &sources[found.file];

        if earlier.file == found.file {
            let start = found
                .selection
                .sections
                .last()
                .map_or(0, |section| section.start);

            // A section starts just after its marker line, so the byte before it is on that line.
            let place = source.span(start - 1..start - 1).whole_line();
            self.unused.push(Diagnostic::new(
                UnusedData::SecondShader { stage: found.stage },
                &place,
            ));
            return Ok(());
        }

        let message = format!(
            "`{}` and `{}` are each a {noun}, and a program has one",
            sources[earlier.file].path.display(),
            source.path.display()
        );
        Err(Diagnostic::error(Code::BadArgument, message).help("name one file for each stage"))
    }
}

fn unknown_stage(source: &Source) -> Diagnostic {
    files::bad_file(&source.path, "nothing says which stage it is")
        .help("end its name in .vert, .tesc, .tese, .geom or .frag, or name it in a scene with that stage's command")
}
