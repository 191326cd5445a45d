//! The programmable stages.

/// A shader stage. The variants are in pipeline order; a compute shader forms a program by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Stage {
    Vertex,
    Control,
    Evaluation,
    Geometry,
    Fragment,
    Compute,
}

impl Stage {
    pub const COUNT: usize = 6;

    pub const ALL: [Self; Self::COUNT] = [
        Self::Vertex,
        Self::Control,
        Self::Evaluation,
        Self::Geometry,
        Self::Fragment,
        Self::Compute,
    ];

    /// Returns the scene command that names this stage's shader file.
    pub fn command(self) -> &'static str {
        match self {
            Self::Vertex => "Vertex",
            Self::Control => "TessControl",
            Self::Evaluation => "TessEvaluation",
            Self::Geometry => "Geometry",
            Self::Fragment => "Fragment",
            Self::Compute => "Compute",
        }
    }

    /// Returns the stage's name on the command line and in JSON.
    pub fn short_name(self) -> &'static str {
        match self {
            Self::Vertex => "vert",
            Self::Control => "tcs",
            Self::Evaluation => "tes",
            Self::Geometry => "geom",
            Self::Fragment => "frag",
            Self::Compute => "comp",
        }
    }

    /// Returns the name that messages use for a shader of this stage.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Vertex => "vertex shader",
            Self::Control => "control shader",
            Self::Evaluation => "evaluation shader",
            Self::Geometry => "geometry shader",
            Self::Fragment => "fragment shader",
            Self::Compute => "compute shader",
        }
    }

    /// Returns whether this is the tessellation control or evaluation stage.
    pub fn tessellates(self) -> bool {
        matches!(self, Self::Control | Self::Evaluation)
    }

    /// Returns the GLSL expression with which a shader of this stage accesses its output `built_in`.
    pub fn output_named(self, built_in: &str) -> String {
        if self == Self::Control {
            format!("gl_out[gl_InvocationID].{built_in}")
        } else {
            built_in.to_owned()
        }
    }
}
