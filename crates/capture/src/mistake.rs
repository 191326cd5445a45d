//! A mistake in the program's calls, with where it was made and what would show that it matters.

use diagnostics::finding::HostMistake;

use crate::frame::ProgramId;
use crate::site::Site;

/// The most mistakes that are kept for one frame, or for one share group before it.
const MAX_MISTAKES: usize = 200;

/// Something that a program reads, and that was never given a value.
#[derive(Clone, PartialEq)]
pub enum Unset {
    Unit(u32),
    Input(String),
    Uniform(String),
    Block(String),
}

/// A change to the scene. If it leaves the picture as it was, the program does not depend on what it changes.
#[derive(Clone, PartialEq)]
pub struct Experiment {
    pub program: ProgramId,
    pub changes: Unset,
}

#[derive(Clone, PartialEq)]
pub struct Mistake {
    pub facts: HostMistake,
    pub site: Option<Site>,
    /// If there is one, the mistake is only a suspicion until this changes the picture.
    pub experiment: Option<Experiment>,
}

impl Mistake {
    pub fn new(facts: HostMistake, site: Option<Site>) -> Self {
        Self {
            facts,
            site,
            experiment: None,
        }
    }

    /// Adds this to a list, unless the list has it or is full.
    pub fn add_to(self, mistakes: &mut Vec<Self>) {
        if mistakes.len() < MAX_MISTAKES
            && !mistakes.iter().any(|known| {
                known.facts == self.facts
                    && known.experiment == self.experiment
                    && (known.site == self.site || self.site.is_none())
            })
        {
            mistakes.push(self);
        }
    }
}
