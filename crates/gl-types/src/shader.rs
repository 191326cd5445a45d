//! A shader object's source, with the state that must be set for it before linking.

use super::Stage;

/// The prefix of every identifier that tesslab adds to a shader, to avoid clashes with the user's names.
pub const PREFIX: &str = "tesslab_";

/// The arguments of one `glBindAttribLocation`.
#[derive(Clone, Debug, PartialEq)]
pub struct InputLocation {
    pub name: String,
    pub location: u32,
}

/// One stage of a program, ready for the driver's compiler.
pub struct ShaderSource {
    pub stage: Stage,
    pub text: String,
    /// For a vertex shader, the locations to bind before linking.
    pub input_locations: Vec<InputLocation>,
    /// A bit mask of the `gl_ClipDistance` elements that the shader writes.
    pub clip_distances: u32,
}

impl ShaderSource {
    /// A shader of tesslab's own, in GLSL 4.00. In `text`, `$` stands for [`PREFIX`].
    pub fn generated(stage: Stage, text: &str) -> Self {
        Self::generated_with_version(400, stage, text)
    }

    /// A shader of tesslab's own, in a given version of GLSL. In `text`, `$` stands for [`PREFIX`].
    pub fn generated_with_version(version: u32, stage: Stage, text: &str) -> Self {
        Self {
            stage,
            text: format!("#version {version} core\n{}", text.replace('$', PREFIX)),
            input_locations: Vec::new(),
            clip_distances: 0,
        }
    }
}
