//! Translates, compiles and links a scene's program, and maps the driver's errors to the user's source lines.
//!
//! *Translation* rewrites the user's GLSL, in any dialect, as core-profile GLSL. A *fallback* is a further rewrite that
//! is tried only after the driver has rejected the shaders. An *instrumented copy* is the program with code added to
//! inspect it.

use std::rc::Rc;

use diagnostics::{Code, Context, Diagnostic, Fallback, Locate, Report, Reported, Result, Span};
use files::Files;
use gl_types::Stage;
use glsl::checks::features;
use glsl::queries::outputs;
use glsl::queries::uniform_blocks;
use glsl::{Additions, BaseType, Fallbacks, Options, Output, TranslatedShader, Translation, Type};
use gpu::{BuildError, Program, UniformKind};
use scene::Feedback;

use super::ResourceCache;
use super::program_files::ShaderPaths;

/// A set of shaders, translated and linked.
pub struct Pipeline {
    pub translation: Translation,
    pub program: Rc<Program>,
    /// The source rewrites that the driver needed to accept the shaders. Instrumented copies need them too.
    pub fallbacks: Fallbacks,
    /// The outputs that are written to a `Feedback` buffer for each vertex.
    pub captured: Vec<Output>,
    /// Whether the shaders may write to a buffer or an image.
    pub stores: bool,
    /// Whether the shaders call an atomic function, whose results depend on the order in which the invocations run.
    pub uses_atomics: bool,
}

pub fn has_images(program: &Program) -> bool {
    program.uniforms.iter().any(
        |uniform| matches!(uniform.kind, UniformKind::Sampler(Some(sampler)) if sampler.is_image),
    )
}

/// The errors from a failed compile or link. Never empty.
type BuildErrors = Vec<Diagnostic>;

/// A program that linked, with the fallbacks that it needed.
struct Accepted {
    program: Rc<Program>,
    fallbacks: Fallbacks,
}

struct Builder<'a> {
    gpu: &'a mut ResourceCache,
    translation: &'a Translation,
    captured: Vec<String>,
    /// The scene's `Program` line.
    place: &'a Span,
}

impl Builder<'_> {
    fn attempt(&mut self, fallbacks: Fallbacks) -> Result<Rc<Program>, BuildErrors> {
        let translation = self.translation;
        let additions = Additions {
            fallbacks,
            has_feedback: !self.captured.is_empty(),
            ..Additions::default()
        };
        let (stages, line_maps): (Vec<_>, Vec<_>) = translation
            .shaders
            .iter()
            .map(|shader| glsl::emit(translation, shader, &additions))
            .map(|emitted| (emitted.source, emitted.lines))
            .unzip();

        match self.gpu.program(&stages, &self.captured) {
            Ok(program) => Ok(program),
            Err(BuildError::Link(log)) => {
                Err(glsl::link_errors(&log, translation, &line_maps, self.place))
            }
            Err(BuildError::Compile(logs)) => {
                let mut errors = Vec::new();
                for log in logs {
                    let shader = &translation.shaders[log.stage];
                    errors.extend(glsl::compile_errors(
                        &log.text,
                        &line_maps[log.stage],
                        shader,
                    ));
                }
                Err(errors)
            }
        }
    }

    /// Builds the program as written and, if that fails, with each applicable fallback. Errors that a
    /// fallback fixes are reported as notes.
    fn build(&mut self, report: &mut Report) -> Result<Accepted, BuildErrors> {
        let mut fallbacks = Fallbacks::default();
        let mut refusal = match self.attempt(fallbacks) {
            Ok(program) => return Ok(Accepted { program, fallbacks }),
            Err(refusal) => refusal,
        };
        let is_of_compiler = |refusal: &BuildErrors| refusal[0].code() == Code::GlslCompile;

        // NVIDIA's compiler allows GLSL 4.20's syntax in every version.
        if is_of_compiler(&refusal) && self.translation.accepts_420_syntax {
            fallbacks.syntax_420 = true;
            match self.attempt(fallbacks) {
                Ok(program) => {
                    note_avoided(refusal, Fallback::Syntax420, report);
                    return Ok(Accepted { program, fallbacks });
                }
                Err(remaining) => refusal = remaining,
            }
        }

        // A uniform block may use a Vulkan-only layout, be too large, or differ between stages. Flattening it
        // into plain uniforms preserves the meaning of its members.
        if uniform_blocks::exist(self.translation) {
            fallbacks.flat_blocks = true;
            match self.attempt(fallbacks) {
                Ok(program) => {
                    note_avoided(refusal, Fallback::FlatBlocks, report);
                    return Ok(Accepted { program, fallbacks });
                }
                // Flattening did not help. After a compile error, report what is still wrong. After a link error, keep
                // the original, which is about the blocks as the user wrote them.
                Err(remaining) if is_of_compiler(&refusal) => refusal = remaining,
                Err(_) => {}
            }
        }
        Err(refusal)
    }
}

/// Reports the errors that a fallback avoided, as notes.
fn note_avoided(refusal: BuildErrors, fallback: Fallback, report: &mut Report) {
    for error in refusal {
        report.push(error.in_context(Context::AvoidedBy(fallback)));
    }
}

impl Pipeline {
    /// Translates and links the shaders at `paths`. `place` is the scene's `Program` line. On failure, the
    /// errors are in `report`.
    pub(super) fn new(
        gpu: &mut ResourceCache,
        paths: &ShaderPaths,
        options: &Options,
        feedback: Option<&Feedback>,
        place: &Span,
        files: &mut Files,
        report: &mut Report,
    ) -> Result<Self, Reported> {
        let sources = paths
            .each_ref()
            .map(|path| report.recover(files.text(path.as_ref()?)));
        let translation = Translation::new(&sources, options, &gpu.device.compiler, files, report)?;

        // A feature that the driver seems to lack is fatal at once only for a compute shader. Other shaders are still
        // tried, and if they fail, the missing feature is reported in place of the driver's log.
        let missing_feature = features::missing_feature(&translation, &gpu.device.compiler);
        if translation.shader(Stage::Compute).is_some()
            && let Some(problem) = missing_feature
        {
            return Err(report.fail(problem));
        }

        let captured = match feedback {
            Some(feedback) => report.record(
                outputs_named(&feedback.outputs, translation.last_vertex_shader())
                    .at(&feedback.span),
            )?,
            None => Vec::new(),
        };
        let mut builder = Builder {
            gpu,
            captured: captured
                .iter()
                .map(|output| output.varying.clone())
                .collect(),
            translation: &translation,
            place,
        };
        let Accepted { program, fallbacks } = match builder.build(report) {
            Ok(accepted) => accepted,
            Err(mut errors) => {
                if let Some(problem) = missing_feature {
                    errors = vec![problem];
                }
                // A missing domain has already been reported, with a clearer message than the linker's.
                if report.has(Code::NoDomain) {
                    errors.retain(|error| error.code() != Code::GlslLink);
                }
                return Err(report.fail_with_all(errors));
            }
        };

        let has_writable_memory = has_images(&program) || !program.storage.is_empty();
        Ok(Self {
            stores: has_writable_memory && features::may_store(&translation),
            uses_atomics: has_writable_memory && features::uses_atomics(&translation),
            captured,
            translation,
            program,
            fallbacks,
        })
    }
}

/// Resolves the names on a `Feedback` line to shader outputs, in capture order. The name of an array or
/// struct expands to its elements or members.
fn outputs_named(names: &[String], shader: &TranslatedShader) -> Result<Vec<Output>> {
    let written = outputs::written(shader);

    let mut outputs = Vec::new();
    for name in names {
        // As in OpenGL, `gl_SkipComponents1` to `4` leave a gap of that many floats in the buffer.
        if let Some(words @ 1..=4) = name
            .strip_prefix("gl_SkipComponents")
            .and_then(|count| count.parse().ok())
        {
            outputs.push(Output::new(
                name.clone(),
                name.clone(),
                Type::vector(BaseType::Float, words),
            ));
            continue;
        }

        let is_part = |part: &str| {
            part.strip_prefix(name)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['[', '.']))
        };
        let parts: Vec<&Output> = written
            .iter()
            .filter(|output| is_part(&output.name) || is_part(&output.varying))
            .collect();
        if parts.is_empty() {
            let known: Vec<&str> = written.iter().map(|output| output.name.as_str()).collect();
            let message = format!(
                "the {} writes no output called `{name}`",
                shader.stage.noun()
            );
            let problem = Diagnostic::error(Code::BadArgument, message)
                .help(format!("it writes: {}", known.join(", ")));
            return Err(problem.suggest(name, known));
        }
        outputs.extend(parts.into_iter().cloned());
    }
    Ok(outputs)
}
