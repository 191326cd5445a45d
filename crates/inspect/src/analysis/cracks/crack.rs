//! A crack: two patch edges that should coincide but do not.

use super::Edge;

/// The maximum number of candidate edges that each edge is compared with. It keeps the search linear.
pub const MAX_CANDIDATES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum CrackKind {
    /// The two edges are subdivided differently.
    Levels,
    /// The two edges are in different positions.
    Gap,
    /// The two edges differ only by floating-point rounding.
    Rounding,
}

pub struct Crack {
    pub kind: CrackKind,
    pub edges: [Edge; 2],
    /// The maximum distance between the edges, in world units.
    pub width: f32,
    /// How many patches make up the second edge: more than one at a T-junction.
    pub pieces: usize,
}
