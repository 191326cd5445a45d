//! GLSL that the specification forbids, but that some drivers accept. tesslab repairs it.

use super::facts::{Facts, Identity};
use crate::Code;
use crate::Words;

/// GLSL that only some drivers accept.
#[derive(Clone, Debug)]
pub enum Leniency {
    Repaired { what: String, advice: String },
}

impl Facts for Leniency {
    fn code(&self) -> Code {
        Code::NotPortable
    }

    fn identity(&self) -> Identity {
        let Self::Repaired { what, .. } = self;
        Identity::name_in_file(what)
    }

    fn words(&self) -> Words {
        match self {
            Self::Repaired { what, advice } => {
                Words::new(format!("{what}; only some drivers accept that"), advice)
            }
        }
    }
}
