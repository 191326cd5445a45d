//! What a captured program does that its scene does not.

use super::{Facts, Identity};
use crate::code::Code;
use crate::wording::{Words, counted};

#[derive(Clone, Debug)]
pub enum NotCaptured {
    /// The scene leaves out a call, or some of the state that it runs with.
    Call {
        function: &'static str,
        reason: String,
    },
    /// The two pictures differ, though nothing is known to be left out.
    PicturesDiffer { pixels: u64 },
    /// A way of making the scene easier to work with changed its picture, and so was not used.
    NotRewritten { what: &'static str },
}

impl Facts for NotCaptured {
    fn code(&self) -> Code {
        match self {
            Self::NotRewritten { .. } => Code::NotRewritten,
            _ => Code::NotCaptured,
        }
    }

    fn identity(&self) -> Identity {
        match self {
            Self::Call { function, reason } => {
                Identity::name_in_file(format!("{function} {reason}"))
            }
            Self::PicturesDiffer { .. } => Identity::FILE,
            Self::NotRewritten { what } => Identity::name_in_file(what),
        }
    }

    fn words(&self) -> Words {
        match self {
            Self::Call { function, reason } => Words::new(
                format!("`{function}` is not captured in full: {reason}"),
                "compare the scene with program.png to see whether that matters",
            ),
            Self::NotRewritten { what } => Words::new(
                format!(
                    "the scene keeps {what} as the program gave them, since rewriting those changed the picture"
                ),
                "the scene is right as it is; you can still edit those lines by hand",
            ),
            Self::PicturesDiffer { pixels } => Words::new(
                format!(
                    "the scene differs from the program's picture in {}, for no reason that tesslab saw",
                    counted(*pixels, "pixel")
                ),
                "the program may use an extension's state, another driver, or a result that OpenGL leaves undefined; `tesslab diff` shows where",
            ),
        }
    }
}
