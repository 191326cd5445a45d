//! The circumstances in which a finding was made, which can change its code, its severity and its message.

use std::path::PathBuf;

use super::{Code, Words};

/// A workaround that is applied to a shader only after the driver has rejected it as written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fallback {
    /// `GL_ARB_shading_language_420pack` is enabled.
    Syntax420,
    /// The members of uniform blocks become plain uniforms.
    FlatBlocks,
}

/// Information that a caller attaches to a finding, which the code that created the finding did not have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Context {
    /// The problem is in a binary file, which has no lines to point at.
    InFile(PathBuf),
    /// The finding explains why the frame is empty.
    EmptyFrame,
    /// The finding explains why the draw on this scene line is invisible, in a frame where other draws are visible.
    LostDraw { line: usize },
    /// The error stopped an inspection, but the scene itself still draws.
    NotInspected,
    /// The driver reported the error, but a fallback then avoided it.
    AvoidedBy(Fallback),
    /// The scene was guessed, so the guess may be at fault rather than the shaders.
    GuessedScene,
    /// The finding appears only with these command-line flags, which are quoted for a shell.
    WithFlags(String),
    /// The finding is about a program's call that has no source line. This names the function or the library that made it.
    CalledFrom(String),
    /// The finding is in a captured scene, so its help must name an OpenGL call. The text says where the program draws.
    Captured { draw_site: Option<String> },
}

impl Context {
    /// Returns the code under which a finding with code `inner` is reported in this context.
    pub(super) fn code(&self, inner: Code) -> Code {
        match self {
            Self::NotInspected => Code::NotInspected,
            Self::AvoidedBy(_) => Code::NotPortable,
            Self::GuessedScene => Code::Guessed,
            Self::InFile(_)
            | Self::EmptyFrame
            | Self::LostDraw { .. }
            | Self::WithFlags(_)
            | Self::CalledFrom(_)
            | Self::Captured { .. } => inner,
        }
    }

    /// Rewrites the message and help of a finding with code `inner` to include this context.
    pub(super) fn words(&self, words: Words, inner: Code) -> Words {
        let Words { message, help } = words;
        let message = match self {
            Self::InFile(path) => format!("`{}`: {message}", path.display()),
            Self::EmptyFrame => format!("the frame is empty: {message}"),
            Self::LostDraw { line } => format!("the draw on line {line} shows nothing: {message}"),
            Self::NotInspected => message,
            Self::CalledFrom(caller) => format!("{message} (called from {caller})"),
            Self::Captured { draw_site } => {
                let site = draw_site
                    .as_ref()
                    .map(|site| format!(" at {site}"))
                    .unwrap_or_default();
                return match inner {
                    Code::PatchIndex => Words::new(
                        message,
                        format!(
                            "correct the index; or the size, with `glPatchParameteri(GL_PATCH_VERTICES, n)` before the draw{site}, or with the control shader's `layout(vertices = …)`"
                        ),
                    ),
                    Code::PatchLeftover => Words::new(
                        message,
                        format!(
                            "correct the count, or call `glPatchParameteri(GL_PATCH_VERTICES, n)` before the draw{site}"
                        ),
                    ),
                    Code::UnsetBuffer => Words::new(message, "bind one with `glBindBufferBase`"),
                    _ => Words { message, help },
                };
            }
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
