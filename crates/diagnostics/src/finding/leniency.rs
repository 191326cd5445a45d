//! GLSL that the specification forbids, but that some drivers accept. tesslab repairs it.

use gl_types::Stage;

use super::facts::{Facts, Identity};
use crate::{Code, Words};

/// A construct that only some drivers accept. Types are given by their names in GLSL.
#[derive(Clone, Debug)]
pub enum Leniency {
    /// A directive that belongs at the top of the file comes after code.
    LateDirective { directive: String },
    /// There is no `#version`, which means GLSL 1.10, but the shader uses later features.
    NoVersion,
    /// The `#version` is above the driver's latest.
    VersionTooNew { version: u32, latest: u32 },
    /// A reserved word is used as a name.
    ReservedWord { name: String },
    /// A type of NVIDIA's Cg language, such as `float3`. `glsl` is its GLSL equivalent.
    CgType { name: String, glsl: String },
    /// A function of NVIDIA's Cg language, such as `lerp`. `glsl` is its GLSL equivalent.
    CgFunction { name: String, glsl: String },
    /// `const` is written before an expression.
    ConstBeforeValue,
    /// `struct` is written before the name of a struct that is already defined, as in C.
    StructKeyword,
    /// A texture lookup outside the fragment shader has a bias. `explicit` is the function that takes a level instead.
    BiasOutsideFragment { explicit: String },
    /// A file with no include guard is included again.
    IncludedTwice,
    /// Of an output and an input with the same name, only one has a location.
    LocationOnOneSide { name: String, producer: Stage },
    /// An input has the location of an output of `producer`, but is declared in another way, as Vulkan allows.
    MatchedByLocation { name: String, producer: Stage },
    /// A geometry shader may emit more components than the driver's `limit`.
    GeometryOutputTooLarge {
        vertices: u32,
        components: u32,
        limit: u32,
    },
    /// A Vulkan shader reads a value whose y runs the other way in OpenGL.
    VulkanOrigin { name: &'static str },
    /// A literal such as `1f`.
    FloatWithoutPoint { digits: String },
    /// A cast such as `(float)n`.
    CStyleCast { to: String },
    /// A value is used as a type that GLSL does not convert it to.
    ImplicitConversion { from: String, to: String },
    /// A function returns a value of another type than it declares.
    ReturnConversion { from: String, to: String },
    /// The built-in function `name` is given a scalar where it takes a vector.
    ScalarArgument { name: String, to: String },
    /// `%` has a floating-point operand.
    FloatRemainder,
    /// A float is assigned to an integer variable.
    FloatIntoInteger { to: String },
    /// The function `name` is not `void`, but returns no value.
    MissingReturn { name: String },
    /// An interpolation qualifier on a `varying`, as in `flat varying`.
    InterpolatedVarying { qualifier: &'static str },
    /// A `const` variable's initialiser is not a constant expression.
    ConstNotConstant { name: String },
    /// A global variable's initialiser is not a constant expression.
    GlobalNotConstant { name: String },
    /// A control shader indexes an output with a variable that holds `gl_InvocationID`.
    InvocationIdCopy,
    /// A per-vertex input array is declared with a size.
    SizedPerVertexInput,
    /// `layout(binding)` is used before GLSL 4.20.
    BindingBefore420,
    /// A read-only variable is assigned to.
    WrittenInput { name: String },
    /// An input that is never read has another type than the output of `producer`, the previous stage.
    UnusedMismatchedInput { name: String, producer: Stage },
    /// An input has another interpolation qualifier than the output of `producer`, the previous stage.
    InterpolationMismatch { name: String, producer: Stage },
    /// A geometry shader leaves its layouts to the application. `layouts` is the declarations that it lacks.
    NoGeometryLayouts { layouts: String },
    /// An input array of `EXT_geometry_shader4`, such as `gl_PositionIn`, whose `member` is `Position`.
    GeometryShader4Input { member: String },
    /// A built-in that the core profile lacks.
    NotInCoreProfile { name: String },
    /// A shader declares an output of its own, and also uses a built-in one.
    OutputBesideBuiltIn { name: String, built_in: String },
}

impl Facts for Leniency {
    fn code(&self) -> Code {
        Code::NotPortable
    }

    /// Duplicates in one file are merged if all their fields are equal.
    fn identity(&self) -> Identity {
        Identity::name_in_file(format!("{self:?}"))
    }

    fn words(&self) -> Words {
        match self {
            Self::LateDirective { directive } => words(
                format!("`{directive}` comes after code"),
                "move it to the top of the file",
            ),
            Self::NoVersion => words(
                "the shader has no `#version`, but uses what GLSL 1.10 lacks",
                "start it with `#version 400 core`",
            ),
            Self::VersionTooNew { version, latest } => Words::new(
                format!("GLSL {version} is compiled as {latest}, this driver's latest"),
                "ask for the oldest version that has what the shader uses",
            ),
            Self::ReservedWord { name } => words(
                format!("`{name}` is a reserved word"),
                "choose another name",
            ),
            Self::CgType { name, glsl } => words(
                format!("`{name}` is a type of Cg, not GLSL"),
                format!("write `{glsl}`"),
            ),
            Self::CgFunction { name, glsl } => words(
                format!("`{name}` is a function of Cg, not GLSL"),
                format!("write `{glsl}`"),
            ),
            Self::ConstBeforeValue => words("`const` is written before an expression", "remove it"),
            Self::StructKeyword => {
                words("`struct` is written before the name of a type", "remove it")
            }
            Self::BiasOutsideFragment { explicit } => words(
                "only a fragment shader can give a lookup a bias",
                format!("call `{explicit}`"),
            ),
            Self::IncludedTwice => words(
                "this file is included twice, so what it declares is declared twice",
                "start it with `#pragma once`, or an include guard",
            ),
            Self::LocationOnOneSide { name, producer } => words(
                format!(
                    "`{name}` has a location in only one of this stage and the {}",
                    producer.noun()
                ),
                "give it the same location in both, or none in either",
            ),
            Self::MatchedByLocation { name, producer } => Words::new(
                format!(
                    "`{name}` matches the {}'s outputs only by location, which Vulkan allows and OpenGL does not",
                    producer.noun()
                ),
                "for OpenGL, declare it in the same way in both stages",
            ),
            Self::GeometryOutputTooLarge {
                vertices,
                components,
                limit,
            } => words(
                format!(
                    "{vertices} vertices of {components} components are more than the {limit} that a geometry shader may emit"
                ),
                format!("lower `max_vertices` to {} or fewer", limit / components),
            ),
            Self::VulkanOrigin { name } => Words::new(
                format!("in Vulkan the y of `{name}` runs down the picture, and here it runs up"),
                "flip it, if the direction matters",
            ),
            Self::FloatWithoutPoint { digits } => words(
                format!("`{digits}f` has no decimal point"),
                format!("write `{digits}.0`"),
            ),
            Self::CStyleCast { to } => {
                words("this is a C-style cast", format!("wrap it in `{to}(…)`"))
            }
            Self::ImplicitConversion { from, to } => words(
                format!("`{from}` is used as `{to}`"),
                format!("wrap it in `{to}(…)`"),
            ),
            Self::ReturnConversion { from, to } => words(
                format!("a function of type `{to}` returns `{from}`"),
                format!("wrap it in `{to}(…)`"),
            ),
            Self::ScalarArgument { name, to } => words(
                format!("`{name}` is given a scalar where it takes a vector"),
                format!("wrap it in `{to}(…)`"),
            ),
            Self::FloatRemainder => words("`%` is given a float", "write `mod(a, b)`"),
            Self::FloatIntoInteger { to } => words(
                format!("a float is assigned to a variable of type `{to}`"),
                format!("convert it with `{to}(…)`"),
            ),
            Self::MissingReturn { name } => words(
                format!("`{name}` returns nothing"),
                "return a value, or make it `void`",
            ),
            Self::InterpolatedVarying { qualifier } => words(
                format!("`{qualifier} varying` needs an extension"),
                format!("write `{qualifier} in` or `{qualifier} out`"),
            ),
            Self::ConstNotConstant { name } => words(
                format!("`{name}` is `const`, but its value is not a constant expression"),
                "remove `const`",
            ),
            Self::GlobalNotConstant { name } => words(
                format!("the global `{name}` has an initialiser that is not a constant expression"),
                "assign it at the start of `main`",
            ),
            Self::InvocationIdCopy => words(
                "an output is indexed with a copy of `gl_InvocationID`",
                "write `gl_InvocationID` itself",
            ),
            Self::SizedPerVertexInput => words(
                "a per-vertex input array is declared with a size",
                "leave the brackets empty",
            ),
            Self::BindingBefore420 => words(
                "`layout(binding)` needs GLSL 4.20",
                "set the unit in the scene's `Program` line",
            ),
            Self::WrittenInput { name } => words(
                format!("`{name}` is read-only, but is assigned to"),
                "copy it to a variable of your own first",
            ),
            Self::UnusedMismatchedInput { name, producer } => words(
                format!(
                    "`{name}` is unused, and has another type in the {}",
                    producer.noun()
                ),
                "remove it",
            ),
            Self::InterpolationMismatch { name, producer } => words(
                format!(
                    "`{name}` has a different interpolation qualifier in the {}",
                    producer.noun()
                ),
                "give both the same qualifier",
            ),
            Self::NoGeometryLayouts { layouts } => words(
                "the geometry shader leaves its layouts to the host",
                format!("declare them: `{layouts}`"),
            ),
            Self::GeometryShader4Input { member } => words(
                format!("`gl_{member}In` belongs to EXT_geometry_shader4"),
                format!("write `gl_in[i].gl_{member}`"),
            ),
            Self::NotInCoreProfile { name } => words(
                format!("`{name}` is not in the core profile"),
                "declare a variable of your own",
            ),
            Self::OutputBesideBuiltIn { name, built_in } => words(
                format!("`{name}` is an output, but the shader also uses `{built_in}`"),
                "make it an ordinary variable",
            ),
        }
    }
}

fn words(construct: impl AsRef<str>, help: impl Into<String>) -> Words {
    Words::new(
        format!("{}; only some drivers accept that", construct.as_ref()),
        help,
    )
}
