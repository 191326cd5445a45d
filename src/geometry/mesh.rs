//! Vertex arrays, and their conversion to what a core context can draw.

use std::hash::{Hash, Hasher};

use glam::Vec3;
use rustc_hash::FxHashSet;

use crate::shader::{Primitive, SplitFaces};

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
    /// What a geometry shader would receive. Patches never reach one.
    pub fn primitive(self) -> Option<Primitive> {
        Some(match self {
            Self::Points => Primitive::Points,
            Self::Lines | Self::LineStrip | Self::LineLoop => Primitive::Lines,
            Self::LinesAdjacency | Self::LineStripAdjacency => Primitive::LinesAdjacency,
            Self::TrianglesAdjacency | Self::TriangleStripAdjacency => {
                Primitive::TrianglesAdjacency
            }
            Self::Patches => return None,
            _ => Primitive::Triangles,
        })
    }

    /// The plain list that is drawn of an adjacency mode when there is no geometry shader.
    pub fn without_adjacency(self) -> Option<Self> {
        match self.primitive()? {
            Primitive::LinesAdjacency => Some(Self::Lines),
            Primitive::TrianglesAdjacency => Some(Self::Triangles),
            _ => None,
        }
    }

    /// The length of that list for so many vertices of this mode.
    pub fn count_without_adjacency(self, vertices: u32) -> u32 {
        match self {
            Self::LinesAdjacency => vertices / 4 * 2,
            Self::LineStripAdjacency => vertices.saturating_sub(3) * 2,
            Self::TrianglesAdjacency => vertices / 6 * 3,
            Self::TriangleStripAdjacency => (vertices / 2).saturating_sub(2) * 3,
            _ => vertices,
        }
    }

    /// Which of this mode's vertices stands at `place` in that list.
    fn vertex_without_adjacency(self, place: u32) -> u32 {
        let (line, end) = (place / 2, place % 2);
        let (triangle, corner) = (place / 3, place % 3);
        match self {
            Self::LinesAdjacency => 4 * line + 1 + end,
            Self::LineStripAdjacency => line + 1 + end,
            Self::TrianglesAdjacency => 6 * triangle + 2 * corner,
            // Every other triangle of a strip has its first two corners swapped, so that all face
            // one way.
            Self::TriangleStripAdjacency if triangle % 2 == 1 && corner < 2 => {
                2 * (triangle + 1 - corner)
            }
            Self::TriangleStripAdjacency => 2 * (triangle + corner),
            _ => place,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Attribute {
    Position,
    Normal,
    TexCoord,
    Color,
    Tangent,
    Named(String),
}

impl Attribute {
    /// What a shader reads where a mesh has none.
    pub fn default_value(&self) -> [f32; 4] {
        match self {
            Self::Normal => [0.0, 0.0, 1.0, 1.0],
            Self::Tangent => [0.0, 1.0, 0.0, 1.0],
            Self::Color => [1.0; 4],
            _ => [0.0, 0.0, 0.0, 1.0],
        }
    }
}

/// One attribute of every vertex.
#[derive(Clone, Debug)]
pub struct Column {
    pub attribute: Attribute,
    pub width: usize,
    pub values: Vec<f32>,
    /// The same as they were written, for an input of integers or doubles; empty if `values` are
    /// all there is.
    pub exact: Vec<f64>,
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
    pub fn exact_values(&self) -> impl Iterator<Item = f64> {
        (0..self.values.len()).map(|at| {
            self.exact
                .get(at)
                .copied()
                .unwrap_or(self.values[at].into())
        })
    }
    pub fn vector(&self, vertex: usize) -> Vec3 {
        Vec3::from_slice(&self.values[vertex * self.width..])
    }
}

#[derive(Clone, Debug)]
pub struct Mesh {
    pub topology: Topology,
    pub columns: Vec<Column>,
    pub vertex_count: usize,
    /// Patches never have indices, so that `gl_VertexID` says where in its patch a vertex is.
    pub indices: Option<Vec<u32>>,
    /// Vertices in a patch, where the geometry itself decides.
    pub patch_size: Option<u32>,
    /// Control points in a row, where a patch is a grid of them.
    pub patch_row: Option<u32>,
    /// What its triangles were in the scene, where that numbers its primitives.
    pub split_faces: Option<SplitFaces>,
}

impl Mesh {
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

    pub fn with(mut self, attribute: Attribute, width: usize, values: Vec<f32>) -> Self {
        self.vertex_count = values.len() / width;
        self.columns.push(Column {
            attribute,
            width,
            values,
            exact: Vec::new(),
        });
        self
    }

    pub fn with_vectors(self, attribute: Attribute, vectors: Vec<Vec3>) -> Self {
        self.with(
            attribute,
            3,
            vectors
                .into_iter()
                .flat_map(|vector| vector.to_array())
                .collect(),
        )
    }

    pub fn indexed(self, topology: Topology, indices: Vec<u32>) -> Self {
        Self {
            topology,
            indices: Some(indices),
            ..self
        }
    }

    pub fn column(&self, attribute: &Attribute) -> Option<&Column> {
        self.columns
            .iter()
            .find(|column| column.attribute == *attribute)
    }

    /// How many vertices a draw sends.
    pub fn drawn_count(&self) -> usize {
        self.indices.as_ref().map_or(self.vertex_count, Vec::len)
    }

    /// The greatest distance of a vertex from the origin.
    pub fn reach(&self) -> f32 {
        let Some(positions) = self.column(&Attribute::Position) else {
            return 0.0;
        };
        (0..self.vertex_count)
            .map(|vertex| positions.vector(vertex).length())
            .fold(0.0, f32::max)
    }

    pub fn fingerprint(&self) -> u64 {
        let mut hasher = std::hash::DefaultHasher::new();
        (self.topology, self.vertex_count).hash(&mut hasher);
        for column in &self.columns {
            (
                &column.attribute,
                bytemuck::cast_slice::<f32, u32>(&column.values),
            )
                .hash(&mut hasher);
            bytemuck::cast_slice::<f64, u64>(&column.exact).hash(&mut hasher);
        }
        hasher.finish()
    }

    /// The indices of `Topology::without_adjacency`.
    pub fn indices_without_adjacency(&self) -> Vec<u32> {
        let places = 0..self
            .topology
            .count_without_adjacency(self.drawn_count() as u32);
        let vertices = places.map(|place| self.topology.vertex_without_adjacency(place));
        vertices
            .map(|vertex| {
                self.indices
                    .as_ref()
                    .map_or(vertex, |indices| indices[vertex as usize])
            })
            .collect()
    }

    fn take_indices(&mut self) -> Vec<u32> {
        self.indices
            .take()
            .unwrap_or_else(|| (0..self.vertex_count as u32).collect())
    }

    /// Calls `visit` with the corners of each face, in order round it. A triangle's last corner
    /// comes twice.
    fn for_each_face(&mut self, mut visit: impl FnMut([u32; 4])) {
        let all = self.take_indices();
        match self.topology {
            Topology::Quads => all
                .chunks_exact(4)
                .for_each(|q| visit([q[0], q[1], q[2], q[3]])),
            Topology::QuadStrip => all
                .windows(4)
                .step_by(2)
                .for_each(|q| visit([q[0], q[1], q[3], q[2]])),
            Topology::TriangleStrip => {
                all.windows(3)
                    .enumerate()
                    .for_each(|(at, t)| visit([t[at % 2], t[1 - at % 2], t[2], t[2]]));
            }
            Topology::TriangleFan | Topology::Polygon => all
                .windows(2)
                .skip(1)
                .for_each(|e| visit([all[0], e[0], e[1], e[1]])),
            _ => all
                .chunks_exact(3)
                .for_each(|t| visit([t[0], t[1], t[2], t[2]])),
        }
    }

    fn triangulated(mut self) -> Self {
        let mut indices = Vec::with_capacity(self.drawn_count() * 3 / 2);
        // Flat shading takes a triangle's last vertex, so that is the one that OpenGL takes of the
        // whole face.
        let written = self.indices.is_none().then_some(self.topology);
        self.for_each_face(|[a, b, c, d]| {
            let halves = match written {
                Some(Topology::Quads) => [[a, b, d], [b, c, d]],
                Some(Topology::QuadStrip) => [[a, b, c], [d, a, c]],
                Some(Topology::Polygon) => [[b, c, a], [c, d, a]],
                _ => [[a, b, c], [a, c, d]],
            };
            for [a, b, c] in halves {
                if a != b && b != c && c != a {
                    indices.extend([a, b, c]);
                }
            }
        });
        self.indexed(Topology::Triangles, indices)
    }

    /// As triangles, less those that have two corners in one place, as at a sphere's poles.
    pub fn without_slivers(self) -> Self {
        if self.topology != Topology::Quads {
            return self;
        }
        let mut mesh = self.triangulated();
        let (indices, positions) = (mesh.take_indices(), &mesh.columns[0]);
        let is_whole = |corners: &&[u32]| {
            (0..3).all(|at| {
                positions.vector(corners[at] as usize)
                    != positions.vector(corners[(at + 1) % 3] as usize)
            })
        };
        mesh.indices = Some(
            indices
                .chunks(3)
                .filter(is_whole)
                .flatten()
                .copied()
                .collect(),
        );
        mesh
    }

    /// The edges of its faces, each once.
    pub fn wire(mut self) -> Self {
        if self.topology.primitive() != Some(Primitive::Triangles) {
            return self;
        }
        let (mut seen, mut indices) = (FxHashSet::default(), Vec::new());
        self.for_each_face(|[a, b, c, d]| {
            let edges = [[a, b], [b, c], [c, d], [d, a]].into_iter();
            indices.extend(
                edges
                    .filter(|&[from, to]| from != to && seen.insert((from.min(to), from.max(to))))
                    .flatten(),
            );
        });
        self.indexed(Topology::Lines, indices)
    }

    /// The same, with a vertex of its own for each index.
    pub fn expanded(mut self) -> Self {
        let Some(indices) = self.indices.take() else {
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

    /// For a program that does not tessellate: with no mode that the core profile dropped.
    pub fn for_core_profile(self) -> Self {
        let faces = match self.topology {
            Topology::Quads | Topology::QuadStrip => SplitFaces::Quads,
            Topology::Polygon => SplitFaces::Polygon,
            _ => return self,
        };

        // A shape's faces are tesslab's own choice, so its triangles may as well be its primitives.
        let split_faces = self.indices.is_none().then_some(faces);
        Self {
            split_faces,
            ..self.triangulated()
        }
    }

    /// For a program that tessellates. `asked` is what `NumPatchVertices` said.
    pub fn into_patches(mut self, asked: Option<u32>) -> Self {
        let size = match self.topology.primitive() {
            None => self.patch_size.or(asked).unwrap_or(3),
            Some(Primitive::Triangles) if asked == Some(4) => {
                let mut indices = Vec::new();
                self.for_each_face(|corners| indices.extend(corners));
                self.indices = Some(indices);
                4
            }
            Some(Primitive::Triangles) => {
                self = self.triangulated();
                3
            }
            Some(primitive) => asked.unwrap_or(primitive.vertices()),
        };
        Self {
            topology: Topology::Patches,
            patch_size: Some(size),
            ..self.expanded()
        }
    }
}
