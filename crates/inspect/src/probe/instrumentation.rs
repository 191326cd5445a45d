//! Describes how an instrumented copy of a program differs from the original.

use gl_types::{ShaderSource, Stage};
use glsl::queries::outputs;
use glsl::{Additions, Fallbacks, TranslatedShader, Translation};

/// Where in the pipeline vertices are captured. With no geometry shader, the two points are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CapturePoint {
    /// After the last vertex stage, as the vertices go to the rasteriser.
    Final,
    /// As the vertices go to the geometry shader.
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

/// Describes an instrumented copy of a program: the user's stages up to `last_kept` with code added to them,
/// followed by stages of tesslab's own. In the added code, `$` starts a name that cannot clash with the
/// user's.
///
/// Equal values produce the same program, so this is also the program's cache key.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Instrumentation {
    pub last_kept: Stage,
    /// The code added to each of the user's stages, indexed by `Stage`.
    additions: [Additions; Stage::COUNT],
    added_stages: Vec<(Stage, String)>,
    /// The outputs that transform feedback records, in order.
    pub captured: Vec<String>,
}

impl Instrumentation {
    /// Returns instrumentation that keeps the user's stages up to and including `last_kept`, with nothing
    /// added yet.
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

    pub fn declare(&mut self, stage: Stage, declarations: &str) {
        self.additions(stage).declarations += declarations;
    }

    /// Adds code that runs before the user's.
    pub fn at_start(&mut self, stage: Stage, code: &str) {
        self.additions(stage).at_start += code;
    }

    /// Adds code that runs as each vertex is finished.
    pub fn at_end(&mut self, stage: Stage, code: &str) {
        self.additions(stage).at_end += code;
    }

    /// Appends a whole shader stage. `text` has no `#version` line.
    pub fn add_stage(&mut self, stage: Stage, text: &str) {
        self.added_stages.push((stage, text.to_owned()));
    }

    pub fn capture(&mut self, output: &str) {
        self.captured.push(output.to_owned());
    }

    /// Returns the source of each stage of the instrumented copy, ready to compile.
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
                // The added stage's GLSL version and `gl_in` members must match the user's last stage.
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
