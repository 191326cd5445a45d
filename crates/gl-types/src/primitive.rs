//! The kinds of primitive that pass between stages.

/// A kind of primitive that a geometry shader or the rasteriser receives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Points,
    Lines,
    LinesAdjacency,
    Triangles,
    TrianglesAdjacency,
}

impl Primitive {
    pub const ALL: [Self; 5] = [
        Self::Points,
        Self::Lines,
        Self::LinesAdjacency,
        Self::Triangles,
        Self::TrianglesAdjacency,
    ];

    pub fn vertices(self) -> u32 {
        match self {
            Self::Points => 1,
            Self::Lines => 2,
            Self::LinesAdjacency => 4,
            Self::Triangles => 3,
            Self::TrianglesAdjacency => 6,
        }
    }

    /// Returns the primitive's name in a geometry shader's input layout qualifier.
    pub fn name(self) -> &'static str {
        match self {
            Self::Points => "points",
            Self::Lines => "lines",
            Self::LinesAdjacency => "lines_adjacency",
            Self::Triangles => "triangles",
            Self::TrianglesAdjacency => "triangles_adjacency",
        }
    }

    /// Returns the primitive that is rasterised once any adjacency vertices are dropped.
    pub fn without_adjacency(self) -> Self {
        match self {
            Self::LinesAdjacency => Self::Lines,
            Self::TrianglesAdjacency => Self::Triangles,
            plain => plain,
        }
    }
}
