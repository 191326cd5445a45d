//! Two edges that were meant as one, and are not.

use super::Edge;

/// How many edges with the same ends each is compared with. It keeps the work linear.
pub const MAX_CANDIDATES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum CrackKind {
    /// The two sides are cut differently.
    Levels,
    /// They are in different places.
    Gap,
    /// They differ only in the last bits.
    Rounding,
}

pub struct Crack {
    pub kind: CrackKind,
    pub edges: [Edge; 2],
    /// How far apart they get, in world units.
    pub width: f32,
    /// How many patches the second edge is of: more than one at a T-junction.
    pub pieces: usize,
}
