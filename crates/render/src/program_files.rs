//! Finds and reads the files of a program, so that compiling need not wait for the disk.

use std::path::PathBuf;
use std::sync::Arc;

use diagnostics::finding::UnusedData;
use diagnostics::{Diagnostic, Locate, Report, Result, Source};
use files::{Files, gallery};
use gl_types::{Compiler, Stage};
use glsl::preprocess::preprocess;
use glsl::{Options, Prelude, SourceOptions, stage_detection};
use rustc_hash::FxHashMap;
use scene::{FileName, Program, ProgramId, Scene, Values};

use crate::resource_builder::program_options;

/// The file of each stage of a program, indexed by `Stage`.
pub type ShaderPaths = [Option<PathBuf>; Stage::COUNT];

/// The resolved paths of a program's shader files, and the options for reading them: preludes, include folders and
/// which part of a file each stage uses.
#[derive(Default)]
pub struct ProgramFiles {
    pub paths: ShaderPaths,
    pub source_options: SourceOptions,
}

impl ProgramFiles {
    /// Locates and reads a program's files. Also fills in `program.stages` with the stages detected in the
    /// files of its `Shaders` line.
    pub fn read(program: &mut Program, files: &mut Files, report: &mut Report) -> Self {
        let mut found = Self::default();

        if let Some(name) = &program.prelude
            && let Some(path) = report.recover(read(name, files))
        {
            found
                .source_options
                .preludes
                .push(Prelude { stage: None, path });
        }
        for (stage, name) in Stage::ALL.into_iter().zip(&program.stage_preludes) {
            let path = name
                .as_ref()
                .and_then(|name| report.recover(read(name, files)));
            found
                .source_options
                .preludes
                .extend(path.map(|path| Prelude {
                    stage: Some(stage),
                    path,
                }));
        }
        for name in &program.include_folders {
            found
                .source_options
                .include_folders
                .extend(report.recover(folder(name, files)));
        }

        let sorted = found.sort_listed(program, files, report);
        report.recover(sorted);
        found.paths = program
            .stages
            .each_ref()
            .map(|name| report.recover(read(name.as_ref()?, files)));

        // The compute shader may be one of several stages in a single file.
        if let Some(path) = &found.paths[Stage::Compute as usize]
            && let Ok(source) = files.text(path)
        {
            found.source_options.selections[Stage::Compute as usize] =
                stage_detection::selection_of(&source, Stage::Compute, files);
        }
        found
    }

    /// Detects which stage each file on the `Shaders` line holds, and assigns the files to `program`. A file that is
    /// only a library becomes a prelude, text that is inserted after a stage's `#version`.
    fn sort_listed(
        &mut self,
        program: &mut Program,
        files: &mut Files,
        report: &mut Report,
    ) -> Result<()> {
        let names = &program.listed.files;
        let Some(first) = names.first() else {
            return Ok(());
        };

        let mut sources = Vec::new();
        for name in names {
            let path = read(name, files)?;
            sources.push(files.text(&path)?);
        }
        let sorted =
            stage_detection::detect_stages(&sources, files).at(&first.span.whole_line())?;

        for found in sorted.stages {
            if found.stage == Stage::Compute {
                report.push(Diagnostic::new(
                    UnusedData::ComputeShaderInDraw,
                    &names[found.file].span,
                ));
            } else if !program.listed.overridden.contains(&found.stage) {
                program.stages[found.stage as usize] = Some(names[found.file].clone());
                self.source_options.selections[found.stage as usize] = found.selection;
            }
        }
        for library in sorted.libraries {
            let path = sources[library.file].path.clone();
            self.source_options.preludes.push(Prelude {
                stage: library.stage,
                path,
            });
        }
        for note in sorted.unused {
            report.push(note);
        }
        Ok(())
    }
}

/// The text of one set of shaders, with the options that a scene compiles it with.
pub struct ProgramSources {
    /// The programs that are made from these shaders, which differ only in their uniforms.
    pub programs: Vec<ProgramId>,
    /// The file of each stage that could be read, indexed by `Stage`.
    pub stages: [Option<Arc<Source>>; Stage::COUNT],
    pub options: Options,
}

impl ProgramSources {
    /// Reads the shaders of all a scene's programs, as far as they can be read. It needs no OpenGL.
    pub fn all_of(scene: &mut Scene, files: &mut Files, report: &mut Report) -> Vec<Self> {
        let read_files = |(id, program)| (id, ProgramFiles::read(program, files, report));
        let programs: Vec<(ProgramId, ProgramFiles)> =
            scene.programs.iter_mut().map(read_files).collect();

        let values = Values::new(scene);
        let mut all: Vec<Self> = Vec::new();
        let mut positions: FxHashMap<(ShaderPaths, Options), usize> = FxHashMap::default();
        for (
            id,
            ProgramFiles {
                paths,
                source_options,
            },
        ) in programs
        {
            let options = Options {
                source_options,
                ..program_options(scene, id, &values)
            };
            let position =
                positions
                    .entry((paths, options))
                    .or_insert_with_key(|(paths, options)| {
                        all.push(Self {
                            programs: Vec::new(),
                            stages: paths.each_ref().map(|path| files.text(path.as_ref()?).ok()),
                            options: options.clone(),
                        });
                        all.len() - 1
                    });
            all[*position].programs.push(id);
        }
        all
    }

    /// Returns each stage that the program has a file for, in pipeline order.
    pub fn shaders(&self) -> impl Iterator<Item = (Stage, &Arc<Source>)> {
        Stage::ALL
            .into_iter()
            .filter_map(|stage| Some((stage, self.stages[stage as usize].as_ref()?)))
    }
}

/// Returns every file that a scene's programs are made from, with its preludes and includes, as far as they can be
/// read. It needs no OpenGL.
pub fn shader_files(scene: &mut Scene, files: &mut Files) -> Vec<PathBuf> {
    let mut all = Vec::new();
    for program in ProgramSources::all_of(scene, files, &mut Report::default()) {
        for (stage, source) in program.shaders() {
            let code = preprocess(
                source.clone(),
                stage,
                &program.options,
                &Compiler::default(),
                files,
            );
            all.extend(code.sources.iter().map(|source| source.path.clone()));
        }
    }
    all
}

fn read(name: &FileName, files: &mut Files) -> Result<PathBuf> {
    let path = name.locate(files)?;
    files.text(&path).at(&name.span)?;
    Ok(path)
}

fn folder(name: &FileName, files: &mut Files) -> Result<PathBuf> {
    let path = name.locate(files)?;
    if !path.is_dir() && !gallery::holds(&path) {
        let problem = files::bad_file(&path, "it is not a folder");
        return Err(problem
            .at(&name.span)
            .help("name the folder that holds the includes"));
    }
    Ok(path)
}
