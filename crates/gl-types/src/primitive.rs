//! The kinds of primitive that pass between stages.

/// What a geometry shader or the rasteriser is handed.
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

    /// Its name in a geometry shader's input layout.
    pub fn name(self) -> &'static str {
        match self {
            Self::Points => "points",
            Self::Lines => "lines",
            Self::LinesAdjacency => "lines_adjacency",
            Self::Triangles => "triangles",
            Self::TrianglesAdjacency => "triangles_adjacency",
        }
    }

    /// What is rasterised of it.
    pub fn without_adjacency(self) -> Self {
        match self {
            Self::LinesAdjacency => Self::Lines,
            Self::TrianglesAdjacency => Self::Triangles,
            plain => plain,
        }
    }
}
