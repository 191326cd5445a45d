//! Tessellation levels that are unwritten, NaN, too low, too high or in the wrong order.
//!
//! A *slot* is one element of `gl_TessLevelOuter` or `gl_TessLevelInner`.

use std::fmt;

use gl_types::{Domain, LevelSlot};

use super::facts::{Facts, Identity};
use crate::Code;
use crate::Words;
use crate::counted;
use crate::rounded;
use crate::wording::CAUSES_OF_NAN;

/// The patches of a draw that have some problem.
#[derive(Clone, Debug)]
pub struct AffectedPatches {
    pub count: usize,
    /// How many patches the draw has.
    pub total: usize,
    /// The first affected patch: its index, and its instance if the draw has several.
    pub first: String,
}

impl fmt::Display for AffectedPatches {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            count,
            total,
            first,
        } = self;
        let all = counted(*total as u64, "patch");
        if *count == 1 {
            write!(out, "patch {first}")
        } else if count == total {
            write!(out, "all {all}")
        } else {
            write!(out, "{count} of {all}, first patch {first}")
        }
    }
}

/// A bad tessellation level.
#[derive(Clone, Debug)]
pub enum Level {
    /// The control shader does not write a level that the domain uses.
    Unwritten {
        slot: LevelSlot,
        domain: Domain,
        patches: AffectedPatches,
    },
    /// A level is NaN.
    NotANumber {
        slot: LevelSlot,
        patches: AffectedPatches,
    },
    /// Every patch of a draw has an outer level of 0 or less.
    AllDiscarded {
        slot: LevelSlot,
        level: f32,
        patches: AffectedPatches,
    },
    /// A level is above the driver's maximum.
    Clamped {
        slot: LevelSlot,
        level: f32,
        /// `GL_MAX_TESS_GEN_LEVEL`.
        max_level: u32,
        patches: AffectedPatches,
    },
    /// The outer levels would match their neighbours' if they were in another order.
    Misplaced {
        cracked_edges: usize,
        shared_edges: usize,
        /// For each element of `gl_TessLevelOuter`, the index of the element whose value should be moved into it.
        order: Vec<usize>,
    },
    /// An isoline patch is many copies of one line, which suggests that its two outer levels are swapped.
    IsolinesSwapped {
        patch: usize,
        lines: f32,
        segments: u64,
    },
}

impl Facts for Level {
    fn code(&self) -> Code {
        match self {
            Self::Unwritten { .. } => Code::LevelUnwritten,
            Self::NotANumber { .. } | Self::AllDiscarded { .. } => Code::PatchDiscarded,
            Self::Clamped { .. } => Code::LevelClamped,
            Self::Misplaced { .. } => Code::LevelsMisplaced,
            Self::IsolinesSwapped { .. } => Code::IsolinesSwapped,
        }
    }

    fn identity(&self) -> Identity {
        Identity::LINE
    }

    fn words(&self) -> Words {
        match self {
            Self::Unwritten {
                slot,
                domain,
                patches,
            } => Words::new(
                format!(
                    "{slot} is never written for {patches}, so it is undefined; `{}` needs it",
                    domain.name()
                ),
                "write it on every path through the control shader; many drivers take it as 0 and drop the patch",
            ),
            Self::NotANumber { slot, patches } => {
                let effect = if slot.is_outer() {
                    "discards a patch"
                } else {
                    "leaves the inside undefined"
                };
                Words::new(
                    format!("{slot} is NaN for {patches}, which {effect}"),
                    CAUSES_OF_NAN,
                )
            }
            Self::AllDiscarded {
                slot,
                level,
                patches,
            } => Words::new(
                format!(
                    "nothing of this draw is left: {slot} is {} for {patches}",
                    rounded(*level)
                ),
                "an outer level of 0 or less discards its patch; unless it is culled on purpose, look for integer division or an unset uniform",
            ),
            Self::Clamped {
                slot,
                level,
                max_level,
                patches,
            } => Words::new(
                format!(
                    "{slot} asks for {} for {patches}, but this driver stops at {max_level}",
                    rounded(*level)
                ),
                "for more detail, use more and smaller patches",
            ),
            Self::Misplaced {
                cracked_edges,
                shared_edges,
                order,
            } => {
                let moved = order
                    .iter()
                    .enumerate()
                    .filter(|(slot, source)| slot != *source);
                let moves: Vec<String> = moved
                    .map(|(slot, source)| format!("[{source}] to [{slot}]"))
                    .collect();
                let edges = if order.len() == 4 {
                    "u = 0, v = 0, u = 1 and v = 1"
                } else {
                    "u = 0, v = 0 and w = 0"
                };
                Words::new(
                    format!(
                        "the outer levels are in each other's slots: {cracked_edges} of {shared_edges} shared edges disagree, and in another order none does"
                    ),
                    format!(
                        "move what goes in gl_TessLevelOuter{}; the slots are the edges {edges}",
                        moves.join(", ")
                    ),
                )
            }
            Self::IsolinesSwapped {
                patch,
                lines,
                segments,
            } => Words::new(
                format!(
                    "patch {patch} is {} copies of one line of {}",
                    rounded(*lines),
                    counted(*segments, "segment")
                ),
                "gl_TessLevelOuter[0] is the number of lines, and [1] the segments of each: swap them",
            ),
        }
    }
}
