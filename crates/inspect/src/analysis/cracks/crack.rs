//! The description of one crack, and its possible causes.

use super::Edge;

/// The maximum number of candidate partners with which an edge is compared. The limit keeps the
/// search linear when many edges share their endpoints.
pub const MAX_CANDIDATES: usize = 32;

/// Why the two sides of a crack do not coincide.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum CrackKind {
    /// The two sides are subdivided differently.
    Levels,
    /// The two sides are in different positions.
    Gap,
    /// The two sides differ only by floating-point rounding.
    Rounding,
}

/// Two patch edges that were meant to coincide, but do not.
pub struct Crack {
    pub kind: CrackKind,
    pub edges: [Edge; 2],
    /// The largest distance between corresponding points of the edges, in world units. Only the
    /// endpoints are compared if the edges have different numbers of points.
    pub width: f32,
    /// The number of patches that contribute to the second edge: more than one at a T-junction.
    pub pieces: usize,
}
