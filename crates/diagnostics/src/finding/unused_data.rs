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
    /// A glTF primitive has no positions, or has an unknown mode.
    UnreadableGltfPrimitive,
    /// A glTF file mixes triangles, lines or points, and a draw has only one kind.
    MixedGltfPrimitives {
        /// The kind of primitive that is drawn: `triangles` or `lines`.
        kept: &'static str,
    },
    /// A glTF file has morph targets, which are not applied.
    MorphTargets,
    /// A glTF file uses `EXT_mesh_gpu_instancing`, which is ignored.
    MeshInstances,
    /// A glTF file has a skin, which is not applied.
    Skin,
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
            | Self::UnreadableGltfPrimitive
            | Self::MixedGltfPrimitives { .. }
            | Self::MorphTargets
            | Self::MeshInstances
            | Self::Skin => Code::UnusedData,
            Self::LeftoverVertices { .. } => Code::PatchLeftover,
            Self::ComputeShaderInDraw | Self::SecondShader { .. } => Code::UnusedShader,
        }
    }

    fn identity(&self) -> Identity {
        match self {
            Self::Table { file, .. } => Identity::name_in_file(file),
            Self::Attribute { input, .. } => Identity::name_in_file(input),
            Self::UniformBuffer { binding } => Identity::name_in_file(binding),
            Self::EndOfBuffer { .. } => Identity::LINE,
            Self::UnreadableGltfPrimitive
            | Self::MixedGltfPrimitives { .. }
            | Self::MorphTargets
            | Self::MeshInstances
            | Self::Skin
            | Self::ComputeShaderInDraw => Identity::FILE,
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
            Self::UnreadableGltfPrimitive => Words::new(
                "a primitive with no positions, or of an unknown mode, is left out",
                "export it again as triangles",
            ),
            Self::MixedGltfPrimitives { kept } => Words::new(
                format!("it mixes kinds of primitive, and only its {kept} are drawn"),
                "put the others in a file of their own",
            ),
            Self::MorphTargets => Words::new(
                "morph targets are not applied",
                "export it again with the shape keys applied",
            ),
            Self::MeshInstances => Words::new(
                "each instanced mesh is drawn only once",
                "export it again with the instances made real",
            ),
            Self::Skin => Words::new(
                "a skin is not applied, so its mesh is in its bind pose",
                "export it again with the pose applied",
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
