//! Vertex arrays, and their conversion to primitives that a core-profile context can draw.
//!
//! A `Mesh` has one `Column` of values for each attribute. *Assembly* (`Mesh::assembled`) is the last step before
//! drawing: it splits quads and polygons into triangles or, for a program that tessellates, groups the vertices into
//! patches.

use std::hash::{DefaultHasher, Hash, Hasher};

use diagnostics::Diagnostic;
use gl_types::{Primitive, SplitFaces, Topology};
use glam::Vec3;

use crate::Heading;

/// The meaning of a vertex attribute.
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
    /// A custom attribute, for the vertex shader input with this name.
    Named(String),
}

impl Attribute {
    /// Returns the value that a shader reads when the mesh lacks this attribute.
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

/// The values of one attribute for every vertex.
#[derive(Clone, Debug)]
pub struct Column {
    pub attribute: Attribute,
    /// The number of components per vertex.
    pub width: usize,
    pub values: Vec<f32>,
    /// The values in double precision, as the file gave them, for integer and double inputs. Empty if only
    /// `values` is available.
    pub exact: Vec<f64>,
}

/// Returns the rows of `values` that `indices` select. Each row has `width` elements.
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
        }
    }

    pub fn of_vectors(attribute: Attribute, vectors: Vec<Vec3>) -> Self {
        let arrays: Vec<[f32; 3]> = vectors.into_iter().map(Vec3::into).collect();
        Self::new(attribute, 3, arrays.into_flattened())
    }

    /// Replaces the rows with those that `indices` select.
    pub(crate) fn gather(&mut self, indices: &[u32]) {
        self.values = gathered(&self.values, self.width, indices);
        if !self.exact.is_empty() {
            self.exact = gathered(&self.exact, self.width, indices);
        }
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

    /// Returns the first three components of a vertex's value.
    pub fn vector(&self, vertex: usize) -> Vec3 {
        Vec3::from_slice(&self.values[vertex * self.width..])
    }
}

/// The kind of primitive that a program takes as input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Assembly {
    /// Points, lines or triangles, for a program with no evaluation shader.
    Primitives,
    /// Patches. `asked_size` is the size from `NumPatchVertices`, which applies if the geometry does not fix
    /// its own.
    Patches { asked_size: Option<u32> },
}

impl Assembly {
    /// Returns whether faces are sent as four-vertex patches rather than as triangles.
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
    /// The index buffer, if any. Assembled patches are indexed only if the scene supplies `Indices`, so that
    /// `gl_VertexID` normally gives a vertex's position within its patch.
    pub indices: Option<Vec<u32>>,
    /// The number of vertices per patch. Before assembly, it is set only if the geometry fixes its own size.
    pub patch_size: Option<u32>,
    /// The number of control points per row, if each patch is a grid.
    pub patch_row: Option<u32>,
    /// The faces before triangulation, so that `gl_PrimitiveID` can count them.
    pub split_faces: Option<SplitFaces>,
    /// The headings of the table that the mesh was read from, if it was.
    pub headings: Vec<Heading>,
}

/// The vertex indices of a face, in winding order. A triangle repeats its last vertex.
type Quad = [u32; 4];

impl Mesh {
    /// Creates an empty mesh.
    pub fn new(topology: Topology) -> Self {
        Self {
            topology,
            columns: Vec::new(),
            vertex_count: 0,
            indices: None,
            patch_size: None,
            patch_row: None,
            split_faces: None,
            headings: Vec::new(),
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

    /// Returns why a table has no column for an input, although a heading names it.
    pub fn fault_of(&self, input: &str) -> Option<&Diagnostic> {
        let headings = self
            .headings
            .iter()
            .filter(|heading| heading.input == input);
        let faults = headings.filter_map(|heading| heading.fault.as_ref());
        faults.min_by_key(|fault| fault.span.as_ref().map(|span| span.range.start))
    }

    /// Computes the bitangents, if the mesh has normals and tangents. A four-component tangent follows glTF:
    /// it points along s, and w is the handedness. Any other tangent points along t.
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

    /// Permutes the vertices of each assembled patch by `order`. Does nothing unless the patch size equals
    /// the length of `order`.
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

    /// Returns the number of vertices that a draw submits, which is the number of indices if there are any.
    pub fn drawn_count(&self) -> usize {
        self.indices.as_ref().map_or(self.vertex_count, Vec::len)
    }

    /// Returns the index of the vertex at sequential position `place` in the draw.
    fn drawn_vertex(&self, place: usize) -> u32 {
        self.indices
            .as_ref()
            .map_or(place as u32, |indices| indices[place])
    }

    /// Returns the maximum distance of a vertex from the origin.
    pub fn radius(&self) -> f32 {
        let Some(positions) = self.column(&Attribute::Position) else {
            return 0.0;
        };
        let distances = (0..self.vertex_count).map(|vertex| positions.vector(vertex).length());
        distances.fold(0.0, f32::max)
    }

    /// Returns a hash of the topology and the vertex attributes.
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

    /// Returns the indices that draw this mesh in the mode given by `Topology::without_adjacency`.
    pub fn indices_without_adjacency(&self) -> Vec<u32> {
        let count = self
            .topology
            .count_without_adjacency(self.drawn_count() as u32);
        let places = (0..count).map(|place| self.topology.vertex_without_adjacency(place));
        places
            .map(|place| self.drawn_vertex(place as usize))
            .collect()
    }

    /// Returns the faces of a mesh of triangles, quads or a polygon.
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

    /// Converts the faces to an indexed triangle list, dropping triangles that use a vertex twice.
    fn triangulated(self) -> Self {
        let mut indices = Vec::with_capacity(self.drawn_count() * 3 / 2);
        for [a, b, c, d] in self.faces() {
            // Flat shading uses a triangle's last vertex, so end both halves with the provoking vertex of the
            // original face.
            let halves = match self.topology {
                Topology::Quads => [[a, b, d], [b, c, d]],
                Topology::QuadStrip => [[a, b, c], [d, a, c]],
                Topology::Polygon => [[b, c, a], [c, d, a]],
                _ => [[a, b, c], [a, c, d]],
            };
            // A triangle is stored as a quad that repeats a vertex, so this also drops its empty second half.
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

    /// Converts the mesh to a non-indexed one by duplicating vertices. A mesh with no columns keeps its
    /// indices, which refer to the scene's buffers.
    pub fn expanded(mut self) -> Self {
        let Some(indices) = self.indices.take_if(|_| !self.columns.is_empty()) else {
            return self;
        };
        for column in &mut self.columns {
            column.gather(&indices);
        }
        Self {
            vertex_count: indices.len(),
            ..self
        }
    }

    /// Converts the mesh to a core-profile primitive mode that suits `assembly`.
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

    /// Groups the vertices into patches. Faces become patches of four if `asked_size` is 4, and otherwise of three.
    /// Points and lines are grouped by `asked_size` as they come. A mesh that is already patches keeps its own size, if
    /// it has one.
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
