//! Every problem that tesslab reports, as an enum variant that holds its details.
//!
//! Each submodule defines one family of findings, with their codes and messages.

mod binding;
mod crack;
mod facts;
mod failure;
mod host_mistake;
mod leniency;
mod level;
mod lost_draw;
mod not_captured;
mod quality;
mod scene_text;
mod shader_text;
mod surface;
mod syntax;
mod undefined;
mod unread_part;
mod unused_data;

use std::mem::{Discriminant, discriminant};

pub use binding::{Binding, SampledType, UniformShape};
pub use crack::{Crack, EdgeCut, Patches};
pub(super) use facts::{Facts, Identity, Scope};
pub use failure::Failure;
pub use host_mistake::{HostMistake, Incompleteness};
pub use leniency::Leniency;
pub use level::{AffectedPatches, Level};
pub use lost_draw::{LostDraw, OffScreen};
pub use not_captured::NotCaptured;
pub use quality::{Coarseness, Limit, PopCause, Quality, Unmeasured, WasteCause};
pub use scene_text::{BadLookAt, SceneText};
pub use shader_text::{PatchSizeSource, ShaderText, UnwrittenInput};
pub use surface::{MatrixUse, Surface};
pub use syntax::{Expected, SyntaxError};
pub use undefined::{Invocations, Undefined};
pub use unread_part::{UnreadPart, UnreadParts};
pub use unused_data::{TexelBuffer, UnusedData};

use super::{Code, Span, Words};

/// Declares `Finding` with one variant for each family, and forwards [`Facts`] to the family.
macro_rules! families {
    ($($(#[$doc:meta])* $family:ident,)*) => {
        /// One problem, with the data that its message is built from.
        #[derive(Clone, Debug)]
        pub enum Finding {
            $($(#[$doc])* $family($family),)*
        }

        /// Identifies a finding's family and variant, without its data.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub(super) enum Kind {
            $($family(Discriminant<$family>),)*
        }

        $(impl From<$family> for Finding {
            fn from(facts: $family) -> Self {
                Self::$family(facts)
            }
        })*

        impl Finding {
            pub(super) fn kind(&self) -> Kind {
                match self {
                    $(Self::$family(facts) => Kind::$family(discriminant(facts)),)*
                }
            }

            fn facts(&self) -> &dyn Facts {
                match self {
                    $(Self::$family(facts) => facts,)*
                }
            }
        }
    };
}

families! {
    /// An error that aborts the current operation.
    Failure,
    /// A mistake in a scene's own text.
    SceneText,
    /// A mismatch between a scene and its shaders' inputs.
    Binding,
    /// Data that is loaded but never drawn.
    UnusedData,
    /// A part of a mesh or texture file that is left out.
UnreadPart,
/// A mistake found by static analysis of a program's source.
    ShaderText,
    /// GLSL that only some drivers accept.
    Leniency,
    /// GLSL that does not parse.
    SyntaxError,
    /// A bad tessellation level.
    Level,
    /// A crack between patches.
    Crack,
    /// A surface of the wrong shape, or wrongly lit or culled.
    Surface,
    /// Undefined behaviour that an invocation was observed to execute.
    Undefined,
    /// Something that a captured program does, and its scene does not.
    NotCaptured,
    /// A mistake in a captured program's own OpenGL calls.
    HostMistake,
    /// Tessellation that works, but pops, swims, or is too coarse or too fine.
    Quality,
    /// The reason why a draw is invisible.
    LostDraw,
}

impl Facts for Finding {
    fn code(&self) -> Code {
        self.facts().code()
    }

    fn identity(&self) -> Identity {
        self.facts().identity()
    }

    fn related(&self) -> Vec<&Span> {
        self.facts().related()
    }

    fn is_minor(&self) -> bool {
        self.facts().is_minor()
    }

    fn happens_in_any_scene(&self) -> bool {
        self.facts().happens_in_any_scene()
    }

    fn words(&self) -> Words {
        self.facts().words()
    }
}
