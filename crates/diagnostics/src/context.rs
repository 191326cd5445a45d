//! The circumstances in which a finding was made, which can change its code and its severity.

use std::path::PathBuf;

use super::{Code, Words};

/// A change to a shader that is made only after the driver has refused the shader as written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fallback {
    /// `GL_ARB_shading_language_420pack` is enabled.
    Syntax420,
    /// The members of uniform blocks become plain uniforms.
    FlatBlocks,
}

/// What a caller knows about a finding that the code which made it did not.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Context {
    /// It is in a binary file, which has no lines to point at.
    InFile(PathBuf),
    /// It is why the frame shows nothing.
    EmptyFrame,
    /// It is why the draw on this line of the scene adds nothing to a frame that shows other draws.
    LostDraw { line: usize },
    /// It is an error that stopped an inspection. The scene itself still draws.
    NotInspected,
    /// It is an error from the driver, which a fallback then avoided.
    AvoidedBy(Fallback),
    /// The scene was guessed, so the guess may be at fault rather than the shaders.
    GuessedScene,
    /// It appears only with these command-line flags, given as a shell would take them.
    WithFlags(String),
}

impl Context {
    /// The code that a finding with code `inner` is reported under.
    pub(super) fn code(&self, inner: Code) -> Code {
        match self {
            Self::NotInspected => Code::NotInspected,
            Self::AvoidedBy(_) => Code::NotPortable,
            Self::GuessedScene => Code::Guessed,
            Self::InFile(_) | Self::EmptyFrame | Self::LostDraw { .. } | Self::WithFlags(_) => {
                inner
            }
        }
    }

    /// Adds this context to the words of a finding with code `inner`.
    pub(super) fn words(&self, words: Words, inner: Code) -> Words {
        let Words { message, help } = words;
        let message = match self {
            Self::InFile(path) => format!("`{}`: {message}", path.display()),
            Self::EmptyFrame => format!("the frame is empty: {message}"),
            Self::LostDraw { line } => format!("the draw on line {line} shows nothing: {message}"),
            Self::NotInspected => message,
            Self::GuessedScene => format!("with the guessed scene, {message} ({})", inner.name()),
            Self::WithFlags(flags) => format!("{message} (with {flags})"),
            Self::AvoidedBy(Fallback::Syntax420) => {
                return Words::new(
                    format!("this needs GLSL 4.20 on some drivers: {message}"),
                    "rewrite it in the syntax of GLSL 4.00",
                );
            }
            Self::AvoidedBy(Fallback::FlatBlocks) => {
                return Words::new(
                    format!(
                        "the driver refuses a uniform block, so its members are made plain uniforms: {message}"
                    ),
                    "give every stage the same block, with layouts that OpenGL has",
                );
            }
        };
        Words { message, help }
    }
}
