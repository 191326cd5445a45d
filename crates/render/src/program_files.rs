//! Finds and reads the files of a program, so that compiling need not wait for the disk.

use std::path::PathBuf;

use diagnostics::finding::UnusedData;
use diagnostics::{Diagnostic, Locate, Report, Result};
use files::{Files, gallery};
use gl_types::{Compiler, Stage};
use glsl::{Options, Prelude, SourceOptions, stage_detection};
use scene::{FileName, Program, Scene};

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

/// Returns every file that a scene's programs are made from, with its preludes and includes, as far as they can be
/// read. It needs no OpenGL. The scene's macros are not applied, so an include that only they select is missed.
pub fn shader_files(scene: &mut Scene, files: &mut Files) -> Vec<PathBuf> {
    let mut all = Vec::new();
    for program in scene.programs.values_mut() {
        let ProgramFiles {
            paths,
            source_options,
        } = ProgramFiles::read(program, files, &mut Report::default());
        let options = Options {
            source_options,
            ..Options::default()
        };

        for stage in Stage::ALL.into_iter().chain([Stage::Compute]) {
            if let Some(path) = &paths[stage as usize]
                && let Ok(source) = files.text(path)
            {
                let code = glsl::preprocess::preprocess(
                    source,
                    stage,
                    &options,
                    &Compiler::default(),
                    files,
                );
                all.extend(code.sources.iter().map(|source| source.path.clone()));
            }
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
