//! Mistakes in a captured program's own OpenGL calls. In the variants, `function` is the call that is at fault.

use gl_types::Stage;

use super::{Facts, Identity};
use crate::code::Code;
use crate::wording::{Words, counted};

/// Why OpenGL counts a texture as incomplete.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Incompleteness {
    /// It has no base level, or a cube map's faces differ.
    NoImage,
    LacksMipmaps,
    FiltersIntegers,
}

#[derive(Clone, Debug, PartialEq)]
pub enum HostMistake {
    NotPatches {
        function: &'static str,
        mode: String,
    },
    PatchesWithoutEvaluation {
        function: &'static str,
    },
    StageNotLinked {
        stage: Stage,
    },
    /// `log` is the driver's first complaint, and `line` the text of the line that it is about.
    Compile {
        stage: Stage,
        log: String,
        line: Option<String>,
    },
    Link {
        log: String,
    },
    NoProgram {
        function: &'static str,
    },
    UnknownUniform {
        name: String,
        similar: Option<String>,
    },
    /// `may_be_meant` says that the uniform is only added or tested, so that 0 does no harm.
    UnsetUniform {
        name: String,
        may_be_meant: bool,
    },
    /// `name` is the uniform whose location was used, if that is known.
    WrongProgram {
        function: &'static str,
        name: Option<String>,
        is_any_current: bool,
    },
    IncompleteTexture {
        sampler: String,
        unit: u32,
        why: Incompleteness,
    },
    EmptyUnit {
        sampler: String,
        unit: u32,
        target: &'static str,
    },
    UnsetAttribute {
        name: String,
        location: u32,
        has_array: bool,
    },
    AttributeType {
        name: String,
        is_input_integer: bool,
    },
    /// `input` is `None` for the indices. The sizes are in bytes.
    BufferOverrun {
        function: &'static str,
        input: Option<String>,
        needed: usize,
        held: usize,
    },
    BlockTooSmall {
        name: String,
        binding: u32,
        needed: usize,
        held: usize,
    },
    StaleDepth {
        function: &'static str,
    },
    MissingMemoryBarrier {
        function: &'static str,
        what: String,
        bit: &'static str,
    },
    /// `detail` says what was wrong with the call, if tesslab can tell.
    GlError {
        function: &'static str,
        error: &'static str,
        detail: Option<String>,
    },
}

impl Facts for HostMistake {
    fn code(&self) -> Code {
        match self {
            Self::NotPatches { .. } => Code::NotPatches,
            Self::PatchesWithoutEvaluation { .. } => Code::NoEvaluationShader,
            Self::StageNotLinked { .. } => Code::StageNotLinked,
            Self::Compile { .. } => Code::GlslCompile,
            Self::Link { .. } => Code::GlslLink,
            Self::UnknownUniform { .. } => Code::UnknownUniform,
            Self::UnsetUniform { .. } => Code::UnsetUniform,
            Self::WrongProgram { .. } => Code::WrongProgram,
            Self::IncompleteTexture { .. } => Code::IncompleteTexture,
            Self::EmptyUnit { .. } => Code::EmptyUnit,
            Self::UnsetAttribute { .. } => Code::UnsetAttribute,
            Self::AttributeType { .. } => Code::AttributeType,
            Self::BufferOverrun { .. } => Code::BufferOverrun,
            Self::BlockTooSmall { .. } => Code::BlockLayout,
            Self::StaleDepth { .. } => Code::StaleDepth,
            Self::MissingMemoryBarrier { .. } => Code::MissingMemoryBarrier,
            Self::GlError { .. } | Self::NoProgram { .. } => Code::GlError,
        }
    }

    fn identity(&self) -> Identity {
        Identity::name_on_line(format!("{self:?}"))
    }

    fn is_minor(&self) -> bool {
        matches!(
            self,
            Self::UnsetUniform {
                may_be_meant: true,
                ..
            }
        )
    }

    fn words(&self) -> Words {
        match self {
            Self::NotPatches { function, mode } => Words::new(format!("`{function}` draws `{mode}` under a program that tessellates, so OpenGL refuses it"), "draw `GL_PATCHES`, after `glPatchParameteri(GL_PATCH_VERTICES, n)`"),
            Self::PatchesWithoutEvaluation { function } => Words::new(format!("`{function}` draws `GL_PATCHES` under a program with no evaluation shader, so nothing is drawn"), "draw another mode, such as `GL_TRIANGLES`; or add the shader with `glAttachShader` before `glLinkProgram`"),
            Self::StageNotLinked { stage } => Words::new(format!("`glCompileShader` compiles a {} that is in no linked program", stage.noun()), "call `glAttachShader` for it before `glLinkProgram`"),
            Self::Compile { stage, log, line } => {
                let line = line.as_ref().map(|line| format!("the line is `{line}`. ")).unwrap_or_default();
                Words::new(format!("`glCompileShader` fails for a {}: {log}", stage.noun()), format!("{line}To see such errors, ask `glGetShaderiv` for `GL_COMPILE_STATUS`, and print `glGetShaderInfoLog`"))
            }
            Self::Link { log } => Words::new(format!("`glLinkProgram` fails: {log}"), "to see such errors, ask `glGetProgramiv` for `GL_LINK_STATUS`, and print `glGetProgramInfoLog`"),
            Self::NoProgram { function } => Words::new(format!("`{function}` has no current program with a vertex shader, so its result is undefined"), "call `glUseProgram` before it"),
            Self::UnknownUniform { name, similar } => {
                let help = similar.as_ref().map_or("declare it in a shader, or correct the name".into(), |similar| format!("did you mean `{similar}`? Correct the name"));
                Words::new(format!("no shader declares `{name}`, so its location is -1 and setting it does nothing"), format!("{help} in `glGetUniformLocation`"))
            }
            Self::UnsetUniform { name, .. } => Words::new(format!("`{name}` is used by this draw but never set, so it is 0"), "set it with `glUniform…` while its program is current, and again after each `glLinkProgram`"),
            Self::WrongProgram { function, name, is_any_current } => {
                let name = name.as_ref().map_or("a uniform".into(), |name| format!("`{name}`"));
                Words::new(format!("`{function}` sets {name} while {} program is current", if *is_any_current { "another" } else { "no" }), "call `glUseProgram` for the uniform's program first, or use `glProgramUniform…`")
            }
            Self::IncompleteTexture { sampler, unit, why } => {
                let (why, help) = match why {
                    Incompleteness::NoImage => ("has no image, or faces that differ", "give it one with `glTexImage…` or `glTexStorage…`, for each face of a cube map"),
                    Incompleteness::LacksMipmaps => ("has a mipmap filter but lacks some levels", "call `glGenerateMipmap`, or set `GL_TEXTURE_MIN_FILTER` to `GL_LINEAR` with `glTexParameteri`"),
                    Incompleteness::FiltersIntegers => ("holds integers but has a linear filter", "set both filters to `GL_NEAREST` with `glTexParameteri`"),
                };
                Words::new(format!("`{sampler}` reads an incomplete texture on unit {unit}: it {why}"), help)
            }
            Self::EmptyUnit { sampler, unit, target } => Words::new(
                format!("`{sampler}` reads unit {unit}, which has no texture of that target, so it samples black"),
                format!("call `glActiveTexture(GL_TEXTURE{unit})` before `glBindTexture(GL_TEXTURE_{}, …)`, or give the sampler the right unit with `glUniform1i`", target.to_uppercase()),
            ),
            Self::UnsetAttribute { name, location, has_array } => {
                let describe = if *has_array { String::new() } else { format!("`glVertexAttribPointer({location}, …)` and ") };
                Words::new(format!("nothing feeds the vertex input `{name}`, so it is 0 0 0 1"), format!("call {describe}`glEnableVertexAttribArray({location})` while this draw's vertex array is bound"))
            }
            Self::AttributeType { name, is_input_integer: true } => Words::new(format!("the input `{name}` is of integers, but its array gives floats, so its values are undefined"), "describe the array with `glVertexAttribIPointer` or `glVertexAttribIFormat`"),
            Self::AttributeType { name, .. } => Words::new(format!("the input `{name}` is of floats, but its array gives integers, so its values are undefined"), "describe the array with `glVertexAttribPointer` or `glVertexAttribFormat`"),
            Self::BufferOverrun { function, input, needed, held } => {
                let buffer = input.as_ref().map_or("its element array buffer".into(), |name| format!("the buffer for `{name}`"));
                Words::new(format!("`{function}` reads up to byte {needed} of {buffer}, which has {}", counted(*held as u64, "byte")), "give the draw its count of vertices or indices, not of floats or bytes; and give `glBufferData` its size in bytes")
            }
            Self::BlockTooSmall { name, binding, held: 0, .. } => Words::new(format!("the block `{name}` reads binding {binding}, which has no data"), "bind a buffer there with `glBindBufferBase`, or move the block with `glUniformBlockBinding`"),
            Self::BlockTooSmall { name, binding, needed, held } => Words::new(
                format!("the block `{name}` needs {needed} bytes, but binding {binding} has {held}"),
                "give `glBufferData` and `glBindBufferRange` the whole block. Under `std140`, each element of an array takes at least 16 bytes, and a `vec3` starts at a multiple of 16",
            ),
            Self::StaleDepth { function } => Words::new(format!("`{function}` tests and writes a depth buffer that this frame never clears, so earlier frames hide it"), "add `GL_DEPTH_BUFFER_BIT` to `glClear`, and call that while `glDepthMask` is `GL_TRUE`"),
            Self::MissingMemoryBarrier { function, what, bit } => Words::new(format!("`{function}` reads {what}, which a shader has stored to, with no memory barrier for that use"), format!("call `glMemoryBarrier({bit})` between the two")),
            Self::GlError { function, error, detail } => Words::new(
                format!("`{function}` raises `{error}`, and so does nothing"),
                detail.clone().unwrap_or_else(|| format!("the reference page for `{function}` lists the causes; with `MESA_DEBUG=1` or a debug context, the driver names the one")),
            ),
        }
    }
}
