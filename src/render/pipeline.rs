//! From a scene's program to a linked one, with the driver's errors at the user's lines.

use std::{path::PathBuf, rc::Rc};

use super::Gpu;
use crate::{
    diagnostic::{Code, Diagnostic, Report, Span},
    files::Files,
    gpu::{BuildError, Program},
    scene::{self, Define, Scene, Values},
    shader::{self, Emitted, Extras, Options, Primitive, Stage, Translation},
};

pub struct Pipeline {
    pub translation: Translation,
    pub program: Rc<Program>,
    /// Whether it compiled only with ARB_shading_language_420pack, which its instrumented copies need too.
    pub lenient: bool,
}

/// What a program's translation depends on, beyond its files.
pub(super) fn options(
    scene: &Scene,
    program: &scene::Program,
    values: &Values,
    drawn: Option<Primitive>,
    targets: usize,
) -> Options {
    let text = |define: &Define| match define {
        Define::Text(text) => text.clone(),
        Define::Choice(index) => scene.settings[*index].choice(&values.settings[*index]).unwrap_or_default().to_owned(),
    };
    Options {
        defines: program.defines.iter().map(|(name, define)| (name.clone(), text(define))).collect(),
        gstap: program.gstap,
        geometry_input: program.geometry_input,
        geometry_output: program.geometry_output,
        drawn: drawn.filter(|_| program.stage(Stage::Geometry).is_some()),
        targets,
    }
}

fn errors(failure: BuildError, stages: &[Emitted], translation: &Translation, program: &Span) -> Vec<Diagnostic> {
    match failure {
        BuildError::Compile(logs) => logs
            .iter()
            .flat_map(|(index, log)| shader::compile_errors(log, &stages[*index], &translation.units[*index]))
            .collect(),
        BuildError::Link(log) => vec![shader::link_error(&log, translation, program)],
    }
}

impl Pipeline {
    /// `place` is the scene's `Program` line.
    pub(super) fn new(
        gpu: &mut Gpu,
        paths: &[Option<PathBuf>; 5],
        options: &Options,
        place: &Span,
        files: &mut Files,
        report: &mut Report,
    ) -> Option<Self> {
        let sources = paths.each_ref().map(|path| report.keep(files.text(path.as_ref()?)));
        let translation = Translation::new(&sources, options, &gpu.device.compiler, files, report)?;
        let mut attempt = |lenient: bool| {
            let extras = Extras { lenient, ..Extras::default() };
            let stages: Vec<Emitted> = translation.units.iter().map(|unit| translation.emit(unit, &extras)).collect();
            gpu.program(&stages, &[]).map_err(|failure| errors(failure, &stages, &translation, place))
        };
        let mut problems = match attempt(false) {
            Ok(program) => return Some(Self { translation, program, lenient: false }),
            Err(problems) => problems,
        };
        // NVIDIA's compiler allows GLSL 4.20's syntax in every version.
        if problems[0].code == Code::GlslCompile && translation.accepts_420_syntax {
            match attempt(true) {
                Ok(program) => {
                    for problem in problems {
                        let message = format!("this needs GLSL 4.20 on some drivers: {}", problem.message);
                        report.push(
                            Diagnostic { code: Code::NotPortable, message, ..problem }
                                .help("write it as GLSL 4.00 asks"),
                        );
                    }
                    return Some(Self { translation, program, lenient: true });
                }
                Err(remaining) => problems = remaining,
            }
        }
        // A missing domain has been reported in better words than the linker's.
        let explained = report.has(Code::NoDomain);
        problems
            .into_iter()
            .filter(|problem| !(explained && problem.code == Code::GlslLink))
            .for_each(|problem| report.push(problem));
        None
    }
}
