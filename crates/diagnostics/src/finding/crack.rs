//! Cracks between patches that share an edge.

use std::fmt;

use gl_types::LevelSlot;

use super::facts::{Facts, Identity};
use crate::Code;
use crate::Span;
use crate::Words;
use crate::counted;
use crate::rounded;

/// The patches on the two sides of a crack. Each is named by its index, and by its instance if its
/// draw has several.
#[derive(Clone, Debug)]
pub enum Patches {
    /// The crack is between two edges of one patch that closes on itself.
    TwoSidesOf(String),
    OfOneDraw([String; 2]),
    /// The patches are in different draws. Each is paired with the scene line that draws it.
    OfTwoDraws([(String, Span); 2]),
}

impl fmt::Display for Patches {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TwoSidesOf(patch) => write!(out, "two sides of patch {patch}"),
            Self::OfOneDraw([first, second]) => write!(out, "patches {first} and {second}"),
            Self::OfTwoDraws([(first, first_draw), (second, second_draw)]) => write!(
                out,
                "patch {first} of {} and patch {second} of {}",
                first_draw.brief(),
                second_draw.brief()
            ),
        }
    }
}

/// How one patch subdivides an edge.
#[derive(Clone, Copy, Debug)]
pub struct EdgeCut {
    pub slot: LevelSlot,
    pub level: f32,
    pub segments: usize,
}

/// A crack along an edge that two patches share.
#[derive(Clone, Debug)]
pub enum Crack {
    /// The two patches subdivide the edge differently.
    Levels {
        patches: Patches,
        cuts: [EdgeCut; 2],
        has_control_shader: bool,
    },
    /// One long edge lies along several short ones, and their vertices do not meet.
    TJunction {
        patch: String,
        cut: EdgeCut,
        short_edges: usize,
        /// The total number of segments in the short edges.
        short_segments: usize,
    },
    /// The two patches put the edge in different places.
    Gap {
        patches: Patches,
        width: f32,
        edge_length: f32,
    },
    /// The two patches differ only by floating-point rounding.
    Rounding { patches: Patches, width: f32 },
}

impl Facts for Crack {
    fn code(&self) -> Code {
        match self {
            Self::Levels { .. } | Self::TJunction { .. } => Code::CrackLevels,
            Self::Gap { .. } => Code::CrackGap,
            Self::Rounding { .. } => Code::CrackRounding,
        }
    }

    fn identity(&self) -> Identity {
        Identity::LINE
    }

    fn related(&self) -> Vec<&Span> {
        match self {
            Self::Levels { patches, .. }
            | Self::Gap { patches, .. }
            | Self::Rounding { patches, .. } => match patches {
                Patches::OfTwoDraws([(_, first), (_, second)]) => vec![first, second],
                _ => Vec::new(),
            },
            Self::TJunction { .. } => Vec::new(),
        }
    }

    fn words(&self) -> Words {
        match self {
            Self::Levels {
                patches,
                cuts,
                has_control_shader,
            } => different_levels(patches, cuts, *has_control_shader),
            Self::TJunction {
                patch,
                cut,
                short_edges,
                short_segments,
            } => {
                let EdgeCut {
                    slot,
                    level,
                    segments,
                } = *cut;
                let places = if *short_segments == segments {
                    " at other places"
                } else {
                    ""
                };
                let message = format!(
                    "an edge of patch {patch} lies along {short_edges} shorter ones, a T-junction: it is cut into {} ({slot} = {}), and they into {short_segments}{places}",
                    counted(segments as u64, "segment"),
                    rounded(level)
                );
                Words::new(
                    message,
                    "use `equal_spacing`, and give each short edge an integer part of the long edge's level, in proportion to its length",
                )
            }
            Self::Gap {
                patches,
                width,
                edge_length,
            } => {
                let percent = rounded((100.0 * width / edge_length).round().max(0.1));
                Words::new(
                    format!(
                        "{patches} share an edge, but end up {} apart along it ({percent}% of its length)",
                        rounded(*width)
                    ),
                    "on an edge, use only what both patches have: look for split normals or texture coordinates, or for an offset that depends on `gl_TessCoord` or the patch",
                )
            }
            Self::Rounding { patches, width } => Words::new(
                format!(
                    "{patches} agree on their shared edge only to within {}, so the background may show through an occasional pixel",
                    rounded(*width)
                ),
                "for an exact match, compute the edge from both sides with the same operations in the same order, and mark the result `precise`",
            ),
        }
    }
}

fn different_levels(patches: &Patches, cuts: &[EdgeCut; 2], has_control_shader: bool) -> Words {
    let [one, other] = cuts;
    // Levels such as 3 and 3.0001 give different numbers of segments, but would be printed alike.
    let needs_every_digit = rounded(one.level) == rounded(other.level);
    let [first, second] = cuts.map(|cut| {
        let level = if needs_every_digit {
            cut.level.to_string()
        } else {
            rounded(cut.level)
        };
        format!("{} = {level}", cut.slot)
    });
    let how = if one.segments == other.segments {
        format!(
            "its {} at different places",
            counted(one.segments as u64, "segment")
        )
    } else {
        format!("it into {} and {} segments", one.segments, other.segments)
    };
    let help = if has_control_shader {
        "compute an edge's level from that edge's own vertices, in a way that their order cannot change"
    } else {
        "give the edges that meet the same level in `OuterLevels`"
    };
    Words::new(
        format!("{patches} share an edge, but cut {how} ({first}, {second})"),
        help,
    )
}
