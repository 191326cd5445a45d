//! One scene, or one program with no scene, with its shaders analysed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use diagnostics::{Report, Source};
use files::{Files, Unsaved, real_path};
use gl_types::{Compiler, Stage};
use glsl::{Options, stage_detection};
use render::ProgramSources;
use scene::{FileName, Scene};
use session::Subject;

use crate::Cursor;
use crate::occurrences::Occurrence;
use crate::shader::Shader;

/// One set of shaders, compiled with one set of macros.
pub(crate) struct Program {
    pub sources: ProgramSources,
    /// The stages in pipeline order.
    pub shaders: Vec<Rc<Shader>>,
}

pub struct Project {
    /// `None` for bare shaders, and for a scene that cannot be read.
    pub(crate) scene: Option<Scene>,
    pub(crate) programs: Vec<Program>,
    /// The problems in the scene's text, and with the files of its programs.
    pub(crate) loading: Report,
    pub(crate) unsaved: Unsaved,
    pub(crate) compiler: Rc<Compiler>,
    read: Files,
    /// The real path of every file that was read or looked for.
    files: BTreeSet<PathBuf>,
}

impl Project {
    /// Analyses a subject. Those shaders of `earlier` whose text has not changed are used again.
    pub(crate) fn new(
        subject: &Subject,
        unsaved: &Unsaved,
        compiler: &Rc<Compiler>,
        earlier: Option<&Self>,
    ) -> Self {
        let mut read = Files::with_unsaved(unsaved.clone());
        let mut loading = Report::default();
        let mut scene = None;
        let all_sources = match subject {
            Subject::Scene(path) => match loading.recover(read.text(path)) {
                Some(source) => {
                    let scene = scene.insert(scene::parse(&source, &mut loading));
                    ProgramSources::all_of(scene, &mut read, &mut loading)
                }
                None => Vec::new(),
            },
            Subject::Shaders(paths) => vec![bare_program(paths, &mut read)],
        };

        let mut programs = Vec::new();
        for sources in all_sources {
            let analyse = |(stage, source): (Stage, &Arc<Source>)| {
                let earlier_shaders = earlier.into_iter().flat_map(Self::shaders);
                let unchanged = earlier_shaders
                    .map(|(_, shader)| shader)
                    .find(|shader| shader.is_made_from(stage, source, &sources.options, &mut read));
                unchanged.cloned().unwrap_or_else(|| {
                    Rc::new(Shader::new(
                        stage,
                        source.clone(),
                        &sources.options,
                        compiler,
                        &mut read,
                    ))
                })
            };
            let shaders = sources.shaders().map(analyse).collect();
            programs.push(Program { sources, shaders });
        }

        // Meshes and textures are not read here, but a change to one still changes the frame.
        let named: BTreeMap<&str, &FileName> = scene
            .iter()
            .flat_map(Scene::files)
            .map(|file| (file.name.as_str(), file))
            .collect();
        let located: Vec<PathBuf> = named
            .values()
            .filter_map(|file| file.locate(&mut read).ok())
            .collect();
        let files = read
            .touched
            .keys()
            .chain(&located)
            .map(|path| real_path(path))
            .collect();
        Self {
            scene,
            programs,
            loading,
            unsaved: unsaved.clone(),
            compiler: compiler.clone(),
            read,
            files,
        }
    }

    pub(crate) fn is_current(&self, unsaved: &Unsaved) -> bool {
        self.read.agree_with(unsaved) && !self.read.have_changed()
    }

    /// Whether the frame depends on a file, given by its real path.
    pub fn uses(&self, file: &Path) -> bool {
        self.files.contains(file)
    }

    /// Whether there is anything to draw. A file of functions that no shader includes has nothing.
    pub fn can_run(&self) -> bool {
        self.scene.is_some()
            || self
                .shaders()
                .any(|(_, shader)| shader.module.tree.mentions_main)
    }

    pub(crate) fn shaders(&self) -> impl Iterator<Item = (&Program, &Rc<Shader>)> {
        self.programs
            .iter()
            .flat_map(|program| program.shaders.iter().map(move |shader| (program, shader)))
    }

    /// Returns the shaders that a file is part of. Those in which `offset` is in an inactive branch come last.
    pub(crate) fn shaders_at(&self, cursor: Cursor<'_>) -> Vec<(&Program, &Shader)> {
        let mut found: Vec<(&Program, &Shader)> = self
            .shaders()
            .map(|(program, shader)| (program, &**shader))
            .filter(|(_, shader)| shader.source_of(cursor.file).is_some())
            .collect();
        found.sort_by_key(|(_, shader)| !shader.compiles(cursor));
        found
    }

    /// Returns the name under the cursor, in each shader that has one there.
    pub(crate) fn occurrences_at(
        &self,
        cursor: Cursor<'_>,
    ) -> impl Iterator<Item = (&Program, &Shader, &Occurrence)> {
        self.shaders_at(cursor)
            .into_iter()
            .filter_map(move |(program, shader)| {
                Some((program, shader, shader.occurrence_at(cursor)?))
            })
    }

    /// Returns the scene, if `file` is its own file.
    pub(crate) fn scene_in(&self, file: &Path) -> Option<&Scene> {
        self.scene
            .as_ref()
            .filter(|scene| real_path(&scene.source.path) == file)
    }
}

/// Sorts shaders that have no scene into stages. If that fails, the first is read alone, so that it is still understood.
fn bare_program(paths: &[PathBuf], files: &mut Files) -> ProgramSources {
    let sources: Vec<Arc<Source>> = paths
        .iter()
        .filter_map(|path| files.text(path).ok())
        .collect();
    let mut program = ProgramSources {
        programs: Vec::new(),
        stages: Default::default(),
        options: Options::default(),
    };
    let options = &mut program.options.source_options;
    options.include_folders = paths
        .first()
        .map(|path| session::guess::include_folders_near(path))
        .unwrap_or_default();

    let detected = stage_detection::detect_stages(&sources, files)
        .map(|detected| detected.stages)
        .unwrap_or_default();
    if detected.is_empty()
        && let Some(first) = sources.first()
    {
        let stage = stage_detection::stage_by_name(&first.path).unwrap_or(Stage::Fragment);
        program.stages[stage as usize] = Some(first.clone());
    }
    for found in detected {
        program.stages[found.stage as usize] = Some(sources[found.file].clone());
        options.selections[found.stage as usize] = found.selection;
    }
    program
}
