//! Describes how an instrumented copy of a program differs from the original.

use gl_types::{ShaderSource, Stage};
use glsl::queries::outputs;
use glsl::{Additions, Fallbacks, Recording, TranslatedShader, Translation, Watch};

/// The point in the pipeline at which vertices are captured. Without a geometry shader, the two
/// points are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CapturePoint {
    /// After the last vertex processing stage, just before rasterisation.
    Final,
    /// Just before the geometry shader.
    BeforeGeometry,
}

impl CapturePoint {
    /// Returns the shader whose outputs are captured at this point.
    pub fn shader(self, translation: &Translation) -> &TranslatedShader {
        match self {
            Self::Final => translation.last_vertex_shader(),
            Self::BeforeGeometry => translation.last_before(Stage::Geometry),
        }
    }
}

/// Describes an instrumented copy of a program: the user's stages up to `last_kept`, with code
/// injected, followed by stages that tesslab supplies. In the injected code, `$` expands to a
/// prefix that cannot clash with the user's names.
///
/// Equal values produce the same program, so an `Instrumentation` is also the copy's cache key.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Instrumentation {
    pub last_kept: Stage,
    /// The code injected into each of the user's stages, indexed by `Stage`.
    additions: [Additions; Stage::COUNT],
    added_stages: Vec<(Stage, String)>,
    /// The outputs that transform feedback records, in order.
    pub captured: Vec<String>,
}

impl Instrumentation {
    /// Starts a copy that keeps the user's stages up to and including `last_kept`, with nothing
    /// injected.
    pub fn up_to(last_kept: Stage) -> Self {
        Self {
            last_kept,
            additions: Default::default(),
            added_stages: Vec::new(),
            captured: Vec::new(),
        }
    }

    pub fn additions(&mut self, stage: Stage) -> &mut Additions {
        &mut self.additions[stage as usize]
    }

    /// Adds global declarations to a stage.
    pub fn declare(&mut self, stage: Stage, declarations: &str) {
        self.additions(stage).declarations += declarations;
    }

    /// Adds code that runs at the start of `main`, before the user's code.
    pub fn at_start(&mut self, stage: Stage, code: &str) {
        self.additions(stage).at_start += code;
    }

    /// Adds code that runs each time the stage finishes an output vertex: before each `EmitVertex()` in a geometry
    /// shader, and after `main` in the others.
    pub fn after_each_vertex(&mut self, stage: Stage, code: &str) {
        self.additions(stage).after_each_vertex += code;
    }

    /// Sets code that runs once as the shader ends, by whatever path. It takes the place of a fragment shader's outputs,
    /// and its `discard` becomes a call of `$discard()`, which the copy must declare.
    pub fn on_exit(&mut self, stage: Stage, code: &str) {
        self.additions(stage).ending = Some(code.to_owned());
    }

    /// Evaluates an expression at one line of a stage, and passes its value to `$watch`, which the copy must declare.
    pub fn watch(&mut self, stage: Stage, watch: Watch) {
        let additions = self.additions(stage);
        // The watch is inserted by the same pass as recordings, so that pass must be on, with nothing to record.
        additions.recording = Some(Recording::Nothing);
        additions.watch = Some(watch);
    }

    /// Appends a complete shader stage to the copy. `text` must not have a `#version` directive.
    pub fn add_stage(&mut self, stage: Stage, text: &str) {
        self.added_stages.push((stage, text.to_owned()));
    }

    /// Appends `output` to the transform feedback varyings.
    pub fn capture(&mut self, output: &str) {
        self.captured.push(output.to_owned());
    }

    /// Generates the GLSL source of each of the copy's stages, ready for the driver.
    pub fn emit(&self, translation: &Translation, fallbacks: Fallbacks) -> Vec<ShaderSource> {
        let mut stages = Vec::new();
        for shader in &translation.shaders {
            if shader.stage <= self.last_kept {
                let additions = Additions {
                    fallbacks,
                    is_instrumented: true,
                    ..self.additions[shader.stage as usize].clone()
                };
                stages.push(glsl::emit(translation, shader, &additions).source);
            }
        }

        for (stage, text) in &self.added_stages {
            stages.push(match translation.shader(self.last_kept) {
                // The added stage must match the user's last stage in its GLSL version and in the
                // members of `gl_in`.
                Some(last) if *stage != Stage::Fragment => ShaderSource::generated_with_version(
                    last.version,
                    *stage,
                    &(outputs::matching_gl_in(last) + text),
                ),
                _ => ShaderSource::generated(*stage, text),
            });
        }
        stages
    }
}
