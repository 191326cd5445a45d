//! GLSL that the specification forbids, but that some drivers accept. tesslab repairs it.

use gl_types::Stage;

use super::facts::{Facts, Identity};
use crate::{Code, Words};

/// A construct that only some drivers accept. Types are given by their names in GLSL.
#[derive(Clone, Debug)]
pub enum Leniency {
    LateDirective { directive: String },
    NoVersion,
    VersionTooNew { version: u32, latest: u32 },
    ReservedWord { name: String },
    CgType { name: String, glsl: String },
    CgFunction { name: String, glsl: String },
    ConstBeforeValue,
    FloatWithoutPoint { digits: String },
    CStyleCast { to: String },
    ImplicitConversion { from: String, to: String },
    ReturnConversion { from: String, to: String },
    ScalarArgument { name: String, to: String },
    FloatRemainder,
    FloatIntoInteger { to: String },
    MissingReturn { name: String },
    InterpolatedVarying { qualifier: &'static str },
    ConstNotConstant { name: String },
    GlobalNotConstant { name: String },
    InvocationIdCopy,
    SizedPerVertexInput,
    BindingBefore420,
    WrittenInput { name: String },
    UnusedMismatchedInput { name: String, producer: Stage },
    InterpolationMismatch { name: String, producer: Stage },
    NoGeometryLayouts { layouts: String },
    GeometryShader4Input { member: String },
    NotInCoreProfile { name: String },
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
            Self::VersionTooNew { version, latest } => words(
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
            Self::FloatWithoutPoint { digits } => words(
                format!("`{digits}f` has no decimal point"),
                format!("write `{digits}.0`"),
            ),
            Self::CStyleCast { to } => words(
                "this is a C-style cast",
                format!("write `{to}(…)` round it"),
            ),
            Self::ImplicitConversion { from, to } => words(
                format!("`{from}` is used as `{to}`"),
                format!("write `{to}(…)` round it"),
            ),
            Self::ReturnConversion { from, to } => words(
                format!("a function of type `{to}` returns `{from}`"),
                format!("write `{to}(…)` round it"),
            ),
            Self::ScalarArgument { name, to } => words(
                format!("`{name}` is given a scalar where it takes a vector"),
                format!("write `{to}(…)` round it"),
            ),
            Self::FloatRemainder => words("`%` is given a float", "write `mod(a, b)`"),
            Self::FloatIntoInteger { to } => words(
                format!("a float is assigned to an `{to}`"),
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
