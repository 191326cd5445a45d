//! OpenGL's primitive modes, including those removed from the core profile.

use super::Primitive;

/// How a draw's vertices are assembled into primitives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Topology {
    Points,
    Lines,
    LineStrip,
    LineLoop,
    Triangles,
    TriangleStrip,
    TriangleFan,
    Quads,
    QuadStrip,
    Polygon,
    LinesAdjacency,
    LineStripAdjacency,
    TrianglesAdjacency,
    TriangleStripAdjacency,
    Patches,
}

impl Topology {
    /// Returns the primitive that a geometry shader would receive, or `None` for patches, which never reach
    /// one.
    pub fn primitive(self) -> Option<Primitive> {
        match self {
            Self::Points => Some(Primitive::Points),
            Self::Lines | Self::LineStrip | Self::LineLoop => Some(Primitive::Lines),
            Self::LinesAdjacency | Self::LineStripAdjacency => Some(Primitive::LinesAdjacency),
            Self::TrianglesAdjacency | Self::TriangleStripAdjacency => {
                Some(Primitive::TrianglesAdjacency)
            }
            Self::Patches => None,
            _ => Some(Primitive::Triangles),
        }
    }

    /// Returns whether the primitives share no vertices, so that a draw can be split between any two of them.
    pub fn is_list(self) -> bool {
        matches!(
            self,
            Self::Points
                | Self::Lines
                | Self::Triangles
                | Self::LinesAdjacency
                | Self::TrianglesAdjacency
        )
    }

    /// Returns whether the mode exists only in the compatibility profile.
    pub fn is_legacy(self) -> bool {
        matches!(self, Self::Quads | Self::QuadStrip | Self::Polygon)
    }

    /// For an adjacency mode, returns the list mode (`Lines` or `Triangles`) that is rasterised when there is
    /// no geometry shader. Returns `None` for other modes.
    pub fn without_adjacency(self) -> Option<Self> {
        match self.primitive()? {
            Primitive::LinesAdjacency => Some(Self::Lines),
            Primitive::TrianglesAdjacency => Some(Self::Triangles),
            _ => None,
        }
    }

    /// Returns the number of vertices after converting `vertices` vertices of this mode to the list mode of
    /// `without_adjacency`.
    pub fn count_without_adjacency(self, vertices: u32) -> u32 {
        match self {
            Self::LinesAdjacency => vertices / 4 * 2,
            Self::LineStripAdjacency => vertices.saturating_sub(3) * 2,
            Self::TrianglesAdjacency => vertices / 6 * 3,
            Self::TriangleStripAdjacency => (vertices / 2).saturating_sub(2) * 3,
            _ => vertices,
        }
    }

    /// Maps the index `place` in the list mode of `without_adjacency` to a vertex index in the original draw.
    pub fn vertex_without_adjacency(self, place: u32) -> u32 {
        let line = place / 2;
        let end = place % 2;
        let triangle = place / 3;
        let corner = place % 3;

        match self {
            Self::LinesAdjacency => 4 * line + 1 + end,
            Self::LineStripAdjacency => line + 1 + end,
            Self::TrianglesAdjacency => 6 * triangle + 2 * corner,
            // Every other triangle of a strip has its first two vertices swapped, to keep the winding
            // consistent.
            Self::TriangleStripAdjacency if triangle % 2 == 1 && corner < 2 => {
                2 * (triangle + 1 - corner)
            }
            Self::TriangleStripAdjacency => 2 * (triangle + corner),
            _ => place,
        }
    }
}

impl Topology {
    /// Returns the indices of the vertices that form primitive number `primitive` in a draw of `vertices`
    /// vertices. For a triangle strip with adjacency, the adjacent vertices are omitted.
    pub fn vertex_indices_of(self, primitive: u32, vertices: u32) -> Vec<u32> {
        let corners = self.primitive().map_or(1, Primitive::vertices);
        match self {
            Self::TriangleFan => vec![0, primitive + 1, primitive + 2],
            Self::LineLoop => vec![primitive, (primitive + 1) % vertices.max(1)],
            Self::TriangleStripAdjacency => {
                vec![2 * primitive, 2 * primitive + 2, 2 * primitive + 4]
            }
            _ if self.is_list() => (corners * primitive..corners * (primitive + 1)).collect(),
            _ => (primitive..primitive + corners).collect(),
        }
    }

    /// Returns the number of primitives that `vertices` vertices form.
    pub fn primitives_in(self, vertices: u32) -> u32 {
        let corners = self.primitive().map_or(1, Primitive::vertices);
        match self {
            Self::LineLoop if vertices > 1 => vertices,
            Self::TriangleStripAdjacency => vertices.saturating_sub(4) / 2,
            _ if self.is_list() => vertices / corners,
            _ => (vertices + 1).saturating_sub(corners),
        }
    }
}

/// The original faces of a compatibility-profile mode that is drawn as triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SplitFaces {
    /// Each pair of triangles is one quad.
    Quads,
    /// Each pair of triangles is one quad of a quad strip.
    QuadStrip,
    /// All the triangles form one polygon.
    Polygon,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(topology: Topology, vertices: u32) -> Vec<u32> {
        let places = 0..topology.count_without_adjacency(vertices);
        places
            .map(|place| topology.vertex_without_adjacency(place))
            .collect()
    }

    /// From sections 10.1.11 to 10.1.14 of the OpenGL 4.6 specification.
    #[test]
    fn each_adjacency_mode_draws_the_vertices_that_the_specification_names() {
        assert_eq!(drawn(Topology::LinesAdjacency, 9), [1, 2, 5, 6]);
        assert_eq!(drawn(Topology::LineStripAdjacency, 5), [1, 2, 2, 3]);
        assert_eq!(drawn(Topology::TrianglesAdjacency, 13), [0, 2, 4, 6, 8, 10]);
        assert_eq!(
            drawn(Topology::TriangleStripAdjacency, 10),
            [0, 2, 4, 4, 2, 6, 4, 6, 8]
        );
    }
}
