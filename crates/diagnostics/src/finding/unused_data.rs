//! Data and shaders that are loaded, but play no part in the frame.

use gl_types::{Stage, TexelFormat};

use super::facts::{Facts, Identity};
use crate::Code;
use crate::Words;
use crate::counted;

/// The sizes of a texture and of the buffer that it is created from.
#[derive(Clone, Debug)]
pub struct TexelBuffer {
    pub buffer: String,
    pub buffer_bytes: usize,
    pub size: [u32; 2],
    pub format: TexelFormat,
}

impl TexelBuffer {
    pub fn texture_bytes(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize * self.format.bytes()
    }

    /// Returns the message for a size mismatch. The help suggests a square size if one fits the buffer.
    pub(super) fn mismatch(&self) -> Words {
        let Self {
            buffer,
            buffer_bytes,
            size: [width, height],
            format,
        } = self;
        let message = format!(
            "{width}x{height} texels of `{}` are {} bytes, but the buffer `{buffer}` has {buffer_bytes}",
            format.name(),
            self.texture_bytes()
        );
        let texels = buffer_bytes / format.bytes();
        let side = texels.isqrt();
        if side * side == texels {
            Words::new(
                message,
                format!("check the format and the size; it would fill {side}x{side}"),
            )
        } else {
            Words::new(message, "check the format and the size")
        }
    }
}

/// Data or a shader that the user supplied, but that is not used.
#[derive(Clone, Debug)]
pub enum UnusedData {
    /// None of a CSV table's `columns` is named for one of the vertex shader's `inputs`.
    Table {
        file: String,
        columns: Vec<String>,
        inputs: Vec<String>,
    },
    /// An `Attribute` line names an input that no vertex shader has.
    Attribute {
        input: String,
        similar: Option<String>,
    },
    /// A buffer is bound to a uniform binding point that no block uses.
    UniformBuffer { binding: u32 },
    /// A buffer is longer than the texture that is made from it.
    EndOfBuffer { sizes: TexelBuffer },
    /// A heading of a CSV table feeds nothing, but resembles `intended`, which no heading supplies.
    Heading { heading: String, intended: String },
    /// A buffer's file holds numbers as text, so the buffer holds their characters.
    TextInBuffer { file: String },
    /// The last vertices of a draw do not make a whole patch.
    LeftoverVertices { vertices: u64, patch_size: u64 },
    /// A compute shader is listed among the stages of a graphics program.
    ComputeShaderInDraw,
    /// Two shaders fit the same stage, and this one is left out.
    SecondShader { stage: Stage },
}

impl Facts for UnusedData {
    fn code(&self) -> Code {
        match self {
            Self::Table { .. }
            | Self::Attribute { .. }
            | Self::UniformBuffer { .. }
            | Self::EndOfBuffer { .. }
            | Self::Heading { .. }
            | Self::TextInBuffer { .. } => Code::UnusedData,
            Self::LeftoverVertices { .. } => Code::PatchLeftover,
            Self::ComputeShaderInDraw | Self::SecondShader { .. } => Code::UnusedShader,
        }
    }

    fn identity(&self) -> Identity {
        match self {
            Self::Table { file, .. } | Self::TextInBuffer { file } => Identity::name_in_file(file),
            Self::Attribute { input, .. } => Identity::name_in_file(input),
            Self::UniformBuffer { binding } => Identity::name_in_file(binding),
            Self::EndOfBuffer { .. } => Identity::LINE,
            Self::Heading { heading, .. } => Identity::name_in_file(heading),
            Self::ComputeShaderInDraw => Identity::FILE,
            Self::LeftoverVertices {
                vertices,
                patch_size,
            } => Identity::name_in_file(format!("{vertices}/{patch_size}")),
            Self::SecondShader { stage } => Identity::name_in_file(stage.noun()),
        }
    }

    fn words(&self) -> Words {
        match self {
            Self::Table {
                file,
                columns,
                inputs,
            } => Words::new(
                format!(
                    "no column of `{file}` feeds an input: it has {}",
                    columns.join(", ")
                ),
                format!(
                    "name the columns for the vertex shader's inputs, with .x .y .z .w after them: {}",
                    inputs.join(", ")
                ),
            ),
            Self::Attribute { input, similar } => Words::new(
                format!("no draw's vertex shader has an input `{input}`, so this feeds nothing"),
                "give an input's name or its location",
            )
            .or_suggest(similar),
            Self::UniformBuffer { binding } => Words::new(
                format!(
                    "no shader reads a uniform block at binding {binding}, so this feeds nothing"
                ),
                format!("give the block `layout(binding = {binding})`; one with none is at 0"),
            ),
            Self::EndOfBuffer { sizes } => sizes.mismatch(),
            Self::Heading { heading, intended } => Words::new(
                format!("the column `{heading}` feeds no input, and no column feeds `{intended}`"),
                format!("if it is that column, name it `{intended}`"),
            ),
            Self::TextInBuffer { file } => Words::new(
                format!(
                    "`{file}` has numbers as text, but a buffer takes a file's bytes as they are"
                ),
                "save the numbers as binary, write them in the scene as `Buffer NAME f32 [1 2 3]`, or read a table with `Vertices`",
            ),
            Self::LeftoverVertices {
                vertices,
                patch_size,
            } => {
                let patches = counted(vertices / patch_size, "patch");
                let left = counted(vertices % patch_size, "vertex");
                Words::new(
                    format!(
                        "{} make {patches} of {patch_size}, with {left} left over and not drawn",
                        counted(*vertices, "vertex")
                    ),
                    "add the missing vertices, or set `NumPatchVertices` before this draw",
                )
            }
            Self::ComputeShaderInDraw => Words::new(
                "a compute shader is a program by itself, so this one is left out",
                "name it with `Compute`, and run it with `Dispatch`",
            ),
            Self::SecondShader { stage } => Words::new(
                format!(
                    "the file has another {}, so this one is left out",
                    stage.noun()
                ),
                "when two fit one stage, the one with the shorter name is used, or else the first",
            ),
        }
    }
}
