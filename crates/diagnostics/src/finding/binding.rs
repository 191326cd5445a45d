//! Mismatches between what a scene supplies and what its shaders read.
//!
//! A scene supplies uniforms on its `Program` line, usually as *settings*, values that the user can change. In the
//! variants, `name` is the shader's variable and `unit` is a texture unit as the scene numbers it. `Facts` gives each
//! variant its code, the identity by which duplicates are merged, and its message.

use gl_types::{BindingKind, TexelFormat};

use super::facts::{Facts, Identity};
use crate::{Code, Words, counted};

/// The kind of a uniform's type, which selects the example in the help text.
#[derive(Clone, Copy, Debug)]
pub enum UniformShape {
    Scalar,
    Vector,
    Matrix,
    Sampler,
}

/// What a sampler returns.
#[derive(Clone, Copy, Debug)]
pub enum SampledType {
    Float,
    Int,
    Uint,
    Depth,
}

/// A uniform, vertex input, texture or buffer that the scene does not supply in the way that its shader needs.
#[derive(Clone, Debug)]
pub enum Binding {
    /// The `Program` line sets a name that no shader declares. `similar` is a declared name that it may be a typo of.
    UnknownUniform {
        name: String,
        program: String,
        similar: Option<String>,
    },
    /// A `UniformBlock` line sets a member, named `Block.member`, that no shader declares.
    UnknownBlockMember { name: String },
    /// A shader uses a uniform that nothing sets.
    UnsetUniform { name: String, shape: UniformShape },
    /// Two samplers have the same binding number in different Vulkan descriptor sets.
    SharedUnit {
        first: String,
        name: String,
        unit: u32,
    },
    /// Two blocks have the same binding number in different Vulkan descriptor sets.
    SharedBinding {
        first: String,
        name: String,
        binding: u32,
    },
    /// A buffer feeds a block whose `layout` OpenGL lacks, and whose members lie elsewhere without it.
    BlockLayout { name: String, layout: &'static str },
    /// A buffer feeds a uniform block that has no packing, and whose members drivers place differently.
    UnstatedLayout { name: String },
    /// A setting has the wrong number of components for its uniform.
    WrongComponentCount {
        name: String,
        needed: u64,
        given: usize,
    },
    /// A uniform's type cannot hold the `@` value that it is bound to, as with a `float` bound to `@ModelView`.
    WrongType { name: String },
    /// A subroutine uniform is given something other than the name of one of its `functions`.
    SubroutineNotNamed {
        name: String,
        functions: Vec<String>,
    },
    /// A subroutine uniform is given a name that is not one of its `functions`.
    UnknownSubroutine {
        name: String,
        given: String,
        functions: Vec<String>,
    },
    /// An image's declared format has another texel size than the format that its texture holds.
    ImageFormat {
        name: String,
        unit: u32,
        declared: TexelFormat,
        held: TexelFormat,
    },
    /// A sampler's type cannot read its texture's format, as with a `usampler2D` and `rgba8`.
    SamplerFormat {
        name: String,
        unit: u32,
        reads: SampledType,
        held: TexelFormat,
    },
    /// A sampler's unit has no texture of the sampler's kind.
    EmptyUnit {
        name: String,
        unit: u32,
        /// The scene command that loads a texture of the sampler's kind.
        command: &'static str,
    },
    /// A sampler is multisampled, and no scene can supply such a texture.
    MultisampleSampler { name: String, unit: u32 },
    /// An image is declared with another target than its texture's.
    ImageTarget { name: String, unit: u32 },
    /// A draw samples a texture that it also renders into.
    FeedbackLoop { name: String, unit: u32 },
    /// Nothing supplies a vertex input.
    UnsetAttribute { name: String },
    /// A storage block or an atomic counter has no buffer at its binding point.
    UnsetBuffer {
        name: String,
        kind: BindingKind,
        binding: u32,
    },
    /// Transform feedback writes more bytes than its buffer holds.
    FeedbackOverflow {
        /// The name of the buffer.
        name: String,
        needed: usize,
        capacity: usize,
    },
}

impl Facts for Binding {
    fn code(&self) -> Code {
        match self {
            Self::UnknownUniform { .. } | Self::UnknownBlockMember { .. } => Code::UnknownUniform,
            Self::UnsetUniform { .. } | Self::SharedUnit { .. } => Code::UnsetUniform,
            Self::WrongComponentCount { .. }
            | Self::BlockLayout { .. }
            | Self::WrongType { .. }
            | Self::SubroutineNotNamed { .. }
            | Self::UnknownSubroutine { .. }
            | Self::ImageFormat { .. }
            | Self::SamplerFormat { .. } => Code::UniformType,
            Self::EmptyUnit { .. } | Self::MultisampleSampler { .. } | Self::ImageTarget { .. } => {
                Code::EmptyUnit
            }
            Self::UnstatedLayout { .. } => Code::NotPortable,
            Self::FeedbackLoop { .. } => Code::FeedbackLoop,
            Self::UnsetAttribute { .. } => Code::UnsetAttribute,
            Self::UnsetBuffer { .. } | Self::SharedBinding { .. } => Code::UnsetBuffer,
            Self::FeedbackOverflow { .. } => Code::FeedbackOverflow,
        }
    }

    fn identity(&self) -> Identity {
        match self {
            Self::UnknownUniform { name, .. }
            | Self::UnknownBlockMember { name }
            | Self::UnsetUniform { name, .. }
            | Self::SharedUnit { name, .. }
            | Self::SharedBinding { name, .. }
            | Self::BlockLayout { name, .. }
            | Self::UnstatedLayout { name }
            | Self::SubroutineNotNamed { name, .. }
            | Self::ImageFormat { name, .. }
            | Self::SamplerFormat { name, .. }
            | Self::EmptyUnit { name, .. }
            | Self::MultisampleSampler { name, .. }
            | Self::ImageTarget { name, .. }
            | Self::FeedbackLoop { name, .. }
            | Self::UnsetAttribute { name }
            | Self::FeedbackOverflow { name, .. } => Identity::name_in_file(name),
            Self::WrongComponentCount { .. } | Self::WrongType { .. } => Identity::MARKED_TEXT,
            Self::UnknownSubroutine { name, given, .. } => {
                Identity::name_in_file(format!("{name}={given}"))
            }
            Self::UnsetBuffer { kind, binding, .. } => {
                Identity::name_in_file(format!("{kind:?} {binding}"))
            }
        }
    }

    fn words(&self) -> Words {
        match self {
            Self::UnknownUniform {
                name,
                program,
                similar,
            } => Words::new(
                format!("no shader of `{program}` declares `{name}`, so this setting does nothing"),
                "declare it in a shader, or remove it here",
            )
            .or_suggest(similar),
            Self::UnknownBlockMember { name } => Words::new(
                format!("no shader declares `{name}`, so this setting does nothing"),
                "give the name of the block, not of its instance, and then a member's",
            ),
            Self::UnsetUniform { name, shape } => {
                let example = match shape {
                    UniformShape::Scalar => "<0 0.5 1>",
                    UniformShape::Vector => "[1 0 0]",
                    UniformShape::Matrix => "@ModelViewProjection",
                    UniformShape::Sampler => "UNIT",
                };
                Words::new(
                    format!("`{name}` is used but never set, so it is 0"),
                    format!("set it on the scene's `Program` line, as in `{name} {example}`"),
                )
            }
            Self::SharedBinding {
                first,
                name,
                binding,
            } => Words::new(
                format!(
                    "`{first}` and `{name}` both read the buffer at binding {binding}, since OpenGL has no descriptor sets, and gives each block of an array its own binding"
                ),
                "give one of them another binding",
            ),
            Self::UnstatedLayout { name } => Words::new(
                format!(
                    "`{name}` has no packing in its layout, so each driver chooses where its members lie in the buffer"
                ),
                "declare it `layout(std140)`, which is also what Vulkan assumes",
            ),
            Self::BlockLayout { name, layout } => Words::new(
                format!(
                    "OpenGL cannot lay out `{name}` as `{layout}`, so its members are read from other places in the buffer"
                ),
                "give the block a layout that OpenGL has, and fill the buffer to match",
            ),
            Self::SharedUnit { first, name, unit } => Words::new(
                format!(
                    "`{first}` and `{name}` both read unit {unit}, since OpenGL has no descriptor sets"
                ),
                format!(
                    "give one another unit on the `Program` line, as in `{name} {}`",
                    unit + 8
                ),
            ),
            Self::WrongComponentCount {
                name,
                needed,
                given,
            } => Words::new(
                format!(
                    "`{name}` holds {}, but is given {given}",
                    counted(*needed, "number")
                ),
                "make the setting and the shader's declaration agree",
            ),
            Self::WrongType { name } => Words::new(
                format!("`{name}` has a type that cannot hold what it is bound to"),
                "make the setting and the shader's declaration agree",
            ),
            Self::SubroutineNotNamed { name, functions } => Words::new(
                format!("`{name}` is a subroutine uniform, and takes a function's name"),
                format!("use one of: {}", functions.join(", ")),
            ),
            Self::UnknownSubroutine {
                name,
                given,
                functions,
            } => Words::new(
                format!(
                    "`{given}` is not a function that `{name}` can call, so it calls the first one that it can"
                ),
                format!("use one of: {}", functions.join(", ")),
            ),
            Self::ImageFormat {
                name,
                unit,
                declared,
                held,
            } => Words::new(
                format!(
                    "`{name}` is declared `{}`, but unit {unit} holds `{}`, so what it reads and writes is undefined",
                    declared.name(),
                    held.name()
                ),
                "give both the same format",
            ),
            Self::SamplerFormat {
                name,
                unit,
                reads,
                held,
            } => {
                let (wanted, example) = match reads {
                    SampledType::Float => ("floats", "r32f"),
                    SampledType::Int => ("signed integers", "r32i"),
                    SampledType::Uint => ("unsigned integers", "r32ui"),
                    SampledType::Depth => ("depths", "depth24"),
                };
                Words::new(
                    format!(
                        "`{name}` reads {wanted}, but unit {unit} holds `{}`, so the values that it samples are undefined",
                        held.name()
                    ),
                    format!(
                        "give the texture a format such as `{example}`, or change the sampler's type"
                    ),
                )
            }
            Self::EmptyUnit {
                name,
                unit,
                command,
            } => Words::new(
                empty_unit(name, *unit),
                format!("load one before the draw: `{command} {unit} …`"),
            ),
            Self::MultisampleSampler { name, unit } => Words::new(
                empty_unit(name, *unit),
                format!(
                    "make one with `TexStorage NAME 2d_multisample …`, and add `BindTexture {unit} NAME`"
                ),
            ),
            Self::ImageTarget { name, unit } => Words::new(
                empty_unit(name, *unit),
                "declare a scene's 2D texture as an `image2D`",
            ),
            Self::FeedbackLoop { name, unit } => Words::new(
                format!("`{name}` reads unit {unit} while this draw writes it, which is undefined"),
                "draw into a second texture, and copy that back in a later pass",
            ),
            Self::UnsetAttribute { name } => Words::new(
                format!("nothing feeds the vertex input `{name}`, so it is 0 0 0 1"),
                format!(
                    "bind it on the `Program` line, as in `{name} @Normal`, or give it with `glAttribute`"
                ),
            ),
            Self::UnsetBuffer {
                name,
                kind,
                binding,
            } => {
                let noun = if *kind == BindingKind::Storage {
                    "storage block"
                } else {
                    "atomic counter"
                };
                Words::new(
                    format!(
                        "the {noun} at binding {binding} has no buffer, so it gets one of zeros"
                    ),
                    format!(
                        "bind one for `{name}`: `Buffer data BYTES`, then `BindBuffer {} {binding} data`",
                        kind.keyword()
                    ),
                )
            }
            Self::FeedbackOverflow {
                name,
                needed,
                capacity,
            } => Words::new(
                format!(
                    "this feedback needs {needed} bytes, but `{name}` has {capacity}, so the rest is lost"
                ),
                format!("make it larger: `Buffer {name} {needed}`"),
            ),
        }
    }
}

fn empty_unit(sampler: &str, unit: u32) -> String {
    format!(
        "`{sampler}` reads unit {unit}, which has no texture of that target, so it samples black"
    )
}
