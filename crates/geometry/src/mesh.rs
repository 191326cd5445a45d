//! Vertex arrays, and their conversion to what a core context can draw.

use std::hash::{DefaultHasher, Hash, Hasher};

use diagnostics::Diagnostic;
use gl_types::{Primitive, SplitFaces, Topology};
use glam::Vec3;

/// What a vertex's value means.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Attribute {
    Position,
    Normal,
    TexCoord,
    Color,
    Tangent,
    Bitangent,
    /// A second set of texture coordinates.
    TexCoord1,
    /// For the vertex shader's input of this name.
    Named(String),
}

impl Attribute {
    /// What a shader reads where a mesh has none.
    pub fn default_value(&self) -> [f32; 4] {
        match self {
            Self::Normal => [0.0, 0.0, 1.0, 1.0],
            Self::Tangent => [0.0, 1.0, 0.0, 1.0],
            Self::Bitangent => [1.0, 0.0, 0.0, 1.0],
            Self::Color => [1.0; 4],
            _ => [0.0, 0.0, 0.0, 1.0],
        }
    }
}

/// One attribute of every vertex.
#[derive(Clone, Debug)]
pub struct Column {
    pub attribute: Attribute,
    /// Numbers a vertex.
    pub width: usize,
    pub values: Vec<f32>,
    /// The same as they were written, for an input of integers or doubles; empty if `values` are
    /// all there is.
    pub exact: Vec<f64>,
    /// Why a table's column has no numbers worth reading. It is an error only if an input reads it.
    pub fault: Option<Diagnostic>,
}

/// The rows of `width` numbers that `indices` pick.
fn gathered<T: Copy>(values: &[T], width: usize, indices: &[u32]) -> Vec<T> {
    let mut rows = Vec::with_capacity(indices.len() * width);
    for &index in indices {
        rows.extend_from_slice(&values[index as usize * width..][..width]);
    }
    rows
}

impl Column {
    pub fn new(attribute: Attribute, width: usize, values: Vec<f32>) -> Self {
        Self {
            attribute,
            width,
            values,
            exact: Vec::new(),
            fault: None,
        }
    }

    pub fn of_vectors(attribute: Attribute, vectors: Vec<Vec3>) -> Self {
        let arrays: Vec<[f32; 3]> = vectors.into_iter().map(Vec3::into).collect();
        Self::new(attribute, 3, arrays.into_flattened())
    }

    pub fn exact_values(&self) -> impl Iterator<Item = f64> {
        let value_at = |index: usize| {
            self.exact
                .get(index)
                .copied()
                .unwrap_or(self.values[index].into())
        };
        (0..self.values.len()).map(value_at)
    }

    /// The first three numbers of a vertex.
    pub fn vector(&self, vertex: usize) -> Vec3 {
        Vec3::from_slice(&self.values[vertex * self.width..])
    }
}

/// How a program takes its vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Assembly {
    /// As points, lines or triangles: it has no evaluation shader.
    Primitives,
    /// As patches, of the size that `NumPatchVertices` asked for if the geometry leaves that open.
    Patches { asked_size: Option<u32> },
}

impl Assembly {
    /// Whether faces are sent with four corners, and not as triangles.
    pub fn takes_quads(self) -> bool {
        self == Self::Patches {
            asked_size: Some(4),
        }
    }
}

/// The vertices of one draw, in model coordinates. Every column has `vertex_count` rows, and every
/// index is below that.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub topology: Topology,
    pub columns: Vec<Column>,
    pub vertex_count: usize,
    /// Assembled patches have none but those of `Indices`, so that `gl_VertexID` says where in its patch a
    /// vertex is.
    pub indices: Option<Vec<u32>>,
    /// Vertices in a patch. Before assembly, it is set only where the geometry itself decides.
    pub patch_size: Option<u32>,
    /// Control points in a row, where a patch is a grid of them.
    pub patch_row: Option<u32>,
    /// What its triangles were in the scene, where that numbers its primitives.
    pub split_faces: Option<SplitFaces>,
}

/// The corners of a face, in order round it. A triangle's last corner comes twice.
type Quad = [u32; 4];

impl Mesh {
    /// One with no vertices.
    pub fn new(topology: Topology) -> Self {
        Self {
            topology,
            columns: Vec::new(),
            vertex_count: 0,
            indices: None,
            patch_size: None,
            patch_row: None,
            split_faces: None,
        }
    }

    pub fn with_column(mut self, column: Column) -> Self {
        self.vertex_count = column.values.len() / column.width;
        self.columns.push(column);
        self
    }

    pub fn with_vectors(self, attribute: Attribute, vectors: Vec<Vec3>) -> Self {
        self.with_column(Column::of_vectors(attribute, vectors))
    }

    pub fn column(&self, attribute: &Attribute) -> Option<&Column> {
        self.columns
            .iter()
            .find(|column| column.attribute == *attribute)
    }

    /// The third direction at each vertex, if it has the other two. A tangent with a fourth number is
    /// glTF's, which runs along s and has the handedness there; any other runs along t.
    pub fn bitangents(&self) -> Option<Column> {
        let normals = self.column(&Attribute::Normal)?;
        let tangents = self.column(&Attribute::Tangent)?;

        let bitangent = |vertex: usize| {
            let handedness = if tangents.width == 4 {
                tangents.values[4 * vertex + 3]
            } else {
                -1.0
            };
            normals.vector(vertex).cross(tangents.vector(vertex)) * handedness
        };
        let vectors = (0..self.vertex_count).map(bitangent).collect();
        Some(Column::of_vectors(Attribute::Bitangent, vectors))
    }

    /// Sends the vertices of each assembled patch in another order, if it has as many as `order`.
    pub fn reordered(mut self, order: &[u32]) -> Self {
        if self.patch_size != Some(order.len() as u32) {
            return self;
        }

        let mut indices = Vec::with_capacity(self.drawn_count());
        for patch in 0..self.drawn_count() / order.len() {
            let first = patch * order.len();
            indices.extend(
                order
                    .iter()
                    .map(|&corner| self.drawn_vertex(first + corner as usize)),
            );
        }
        self.indices = Some(indices);
        self.expanded()
    }

    /// How many vertices a draw sends.
    pub fn drawn_count(&self) -> usize {
        self.indices.as_ref().map_or(self.vertex_count, Vec::len)
    }

    /// The vertex that a draw sends at this place in its order.
    fn drawn_vertex(&self, place: usize) -> u32 {
        self.indices
            .as_ref()
            .map_or(place as u32, |indices| indices[place])
    }

    /// The greatest distance of a vertex from the origin.
    pub fn radius(&self) -> f32 {
        let Some(positions) = self.column(&Attribute::Position) else {
            return 0.0;
        };
        let distances = (0..self.vertex_count).map(|vertex| positions.vector(vertex).length());
        distances.fold(0.0, f32::max)
    }

    /// A hash of its topology and columns.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.topology.hash(&mut hasher);
        self.vertex_count.hash(&mut hasher);
        for column in &self.columns {
            column.attribute.hash(&mut hasher);
            bytemuck::cast_slice::<f32, u32>(&column.values).hash(&mut hasher);
            bytemuck::cast_slice::<f64, u64>(&column.exact).hash(&mut hasher);
        }
        hasher.finish()
    }

    /// The indices of `Topology::without_adjacency`.
    pub fn indices_without_adjacency(&self) -> Vec<u32> {
        let count = self
            .topology
            .count_without_adjacency(self.drawn_count() as u32);
        let places = (0..count).map(|place| self.topology.vertex_without_adjacency(place));
        places
            .map(|place| self.drawn_vertex(place as usize))
            .collect()
    }

    /// The faces of a topology that has them.
    fn faces(&self) -> impl Iterator<Item = Quad> {
        let vertices = self.drawn_count();
        let count = match self.topology {
            Topology::Quads => vertices / 4,
            Topology::QuadStrip => vertices.saturating_sub(2) / 2,
            Topology::TriangleStrip | Topology::TriangleFan | Topology::Polygon => {
                vertices.saturating_sub(2)
            }
            _ => vertices / 3,
        };

        (0..count).map(|n| {
            let places = match self.topology {
                Topology::Quads => [4 * n, 4 * n + 1, 4 * n + 2, 4 * n + 3],
                Topology::QuadStrip => [2 * n, 2 * n + 1, 2 * n + 3, 2 * n + 2],
                Topology::TriangleStrip if n % 2 == 0 => [n, n + 1, n + 2, n + 2],
                Topology::TriangleStrip => [n + 1, n, n + 2, n + 2],
                Topology::TriangleFan | Topology::Polygon => [0, n + 1, n + 2, n + 2],
                _ => [3 * n, 3 * n + 1, 3 * n + 2, 3 * n + 2],
            };
            places.map(|place| self.drawn_vertex(place))
        })
    }

    /// Its faces as a list of triangles, without those that use a vertex twice.
    fn triangulated(self) -> Self {
        let mut indices = Vec::with_capacity(self.drawn_count() * 3 / 2);
        for [a, b, c, d] in self.faces() {
            // Flat shading takes a triangle's last vertex, so that is the one that OpenGL takes of
            // the whole face.
            let halves = match self.topology {
                Topology::Quads => [[a, b, d], [b, c, d]],
                Topology::QuadStrip => [[a, b, c], [d, a, c]],
                Topology::Polygon => [[b, c, a], [c, d, a]],
                _ => [[a, b, c], [a, c, d]],
            };
            for [a, b, c] in halves {
                if a != b && b != c && c != a {
                    indices.extend([a, b, c]);
                }
            }
        }
        Self {
            topology: Topology::Triangles,
            indices: Some(indices),
            ..self
        }
    }

    /// The same, with a vertex of its own for each index. One with no columns keeps its indices, which
    /// pick from buffers that it does not have.
    pub fn expanded(mut self) -> Self {
        let Some(indices) = self.indices.take_if(|_| !self.columns.is_empty()) else {
            return self;
        };
        for column in &mut self.columns {
            column.values = gathered(&column.values, column.width, &indices);
            if !column.exact.is_empty() {
                column.exact = gathered(&column.exact, column.width, &indices);
            }
        }
        Self {
            vertex_count: indices.len(),
            ..self
        }
    }

    /// In a mode that the core profile has, and that the program takes.
    pub fn assembled(self, assembly: Assembly) -> Self {
        match assembly {
            Assembly::Primitives => self.without_legacy_modes(),
            Assembly::Patches { asked_size } => self.into_patches(asked_size),
        }
    }

    fn without_legacy_modes(self) -> Self {
        let split_faces = match self.topology {
            Topology::Quads => Some(SplitFaces::Quads),
            Topology::QuadStrip => Some(SplitFaces::QuadStrip),
            Topology::Polygon => Some(SplitFaces::Polygon),
            _ => return self,
        };
        Self {
            split_faces,
            ..self.triangulated()
        }
    }

    fn into_patches(mut self, asked_size: Option<u32>) -> Self {
        let size = match self.topology.primitive() {
            None => self.patch_size.or(asked_size).unwrap_or(3),
            Some(Primitive::Triangles) if asked_size == Some(4) => {
                self.indices = Some(self.faces().flatten().collect());
                4
            }
            Some(Primitive::Triangles) => {
                self = self.triangulated();
                3
            }
            Some(primitive) => asked_size.unwrap_or(primitive.vertices()),
        };
        Self {
            topology: Topology::Patches,
            patch_size: Some(size),
            ..self.expanded()
        }
    }
}
