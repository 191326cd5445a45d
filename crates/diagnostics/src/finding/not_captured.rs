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
}

impl Facts for NotCaptured {
    fn code(&self) -> Code {
        Code::NotCaptured
    }

    fn identity(&self) -> Identity {
        match self {
            Self::Call { function, reason } => {
                Identity::name_in_file(format!("{function} {reason}"))
            }
            Self::PicturesDiffer { .. } => Identity::FILE,
        }
    }

    fn words(&self) -> Words {
        match self {
            Self::Call { function, reason } => Words::new(
                format!("`{function}` is not captured in full: {reason}"),
                "compare the scene with program.png to see whether that matters",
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
