//! The ways to draw a polygon mesh: as triangles, lines, triangles with adjacency, or patches of
//! several kinds.

use diagnostics::Result;
use diagnostics::finding::{UnreadPart, UnreadParts};
use gl_types::Topology;
use glam::Vec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::polygons::{Faces, PolygonMesh, edges_of};
use super::{Assembly, Attribute, Mesh, subdivision};

/// The kind of primitives that a polygon mesh is converted to for drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MeshForm {
    /// Plain triangles. Missing normals become flat face normals; in every other form they are smoothed.
    Triangles,
    Wire,
    /// Triangles with adjacency, for a geometry shader.
    Adjacency,
    Patches,
    /// Patches of nine vertices: a triangle's corners, then the two ends of each edge, using the vertices of
    /// the neighbouring triangle across that edge.
    PatchesWithNeighbours,
    /// Bicubic patches of the Catmull-Clark surface.
    Subdivision,
}

impl MeshForm {
    /// Reports the concave faces, if this form cuts faces into fans of triangles.
    pub(crate) fn report_concave_faces(
        self,
        assembly: Assembly,
        faces: &Faces,
        position_of: impl Fn(u32) -> Vec3,
        unread: &mut UnreadParts,
    ) {
        let cuts_fans = !matches!(self, Self::Wire | Self::Subdivision) && !assembly.takes_quads();
        if cuts_fans && let count @ 1.. = faces.count_concave(position_of) as u64 {
            unread.insert(UnreadPart::ConcaveFaces { count });
        }
    }
}

/// A triangle, described relative to one of its edges. The fields are vertex indices.
#[derive(Clone, Copy)]
struct TriangleOnEdge {
    start: u32,
    end: u32,
    opposite: u32,
}

/// A triangle and its neighbour across each edge. On a boundary edge, the triangle is its own neighbour.
struct Neighbourhood {
    corners: [u32; 3],
    across: [TriangleOnEdge; 3],
}

fn from_each_edge([a, b, c]: [u32; 3]) -> [TriangleOnEdge; 3] {
    [[a, b, c], [b, c, a], [c, a, b]].map(|[start, end, opposite]| TriangleOnEdge {
        start,
        end,
        opposite,
    })
}

impl PolygonMesh {
    /// Reports what `into_mesh` would leave out or draw wrongly.
    pub fn report_losses(&self, form: MeshForm, assembly: Assembly, unread: &mut UnreadParts) {
        if form != MeshForm::Wire && self.faces.count() > 0 && !self.lines.is_empty() {
            unread.insert(UnreadPart::LinesBesideFaces);
        }
        form.report_concave_faces(
            assembly,
            &self.faces,
            |vertex| self.position_of(vertex),
            unread,
        );
    }

    /// Converts the polygons to a mesh of the given form. The caller must still call `Mesh::assembled`; here,
    /// `assembly` only decides whether faces become quads or triangles.
    pub fn into_mesh(mut self, form: MeshForm, assembly: Assembly) -> Result<Mesh> {
        let has_faces = self.faces.count() > 0;
        match form {
            MeshForm::Subdivision => return subdivision::patches(&self),
            MeshForm::Triangles if has_faces && !assembly.takes_quads() => {
                return Ok(self.into_faceted_triangles());
            }
            _ => self.smooth_missing_normals(),
        }

        Ok(match form {
            // A mesh of only lines is drawn as lines, whatever the form.
            _ if !has_faces => self.into_wire(),
            MeshForm::Wire => self.into_wire(),
            MeshForm::Adjacency => self.into_adjacency(),
            MeshForm::PatchesWithNeighbours => self.into_patches_with_neighbours(),
            _ => self.into_face_patches(assembly),
        })
    }

    /// Returns a non-indexed mesh of all the vertices, in order.
    pub(super) fn into_vertices(self, topology: Topology) -> Mesh {
        let points = self.points;
        let positions = self
            .vertex_points
            .into_iter()
            .map(|point| points[point as usize])
            .collect();

        let mut mesh = Mesh::new(topology)
            .with_vectors(Attribute::Position, positions)
            .with_vectors(Attribute::Normal, self.normals);
        mesh.columns.extend(self.columns);
        mesh
    }

    fn into_indexed(self, topology: Topology, indices: Vec<u32>) -> Mesh {
        Mesh {
            indices: Some(indices),
            ..self.into_vertices(topology)
        }
    }

    /// Returns a mesh of triangles, in which a vertex with no normal gets that of its face.
    fn into_faceted_triangles(mut self) -> Mesh {
        let has_all_normals = self.has_all_normals();
        let triangles = std::mem::take(&mut self.faces).into_triangles();
        let mesh = self.into_indexed(Topology::Triangles, triangles);
        if has_all_normals {
            return mesh;
        }

        // Give each triangle its own vertices, so that it can have its own normal.
        let mut mesh = mesh.expanded();
        let [positions, normals, ..] = &mut mesh.columns[..] else {
            return mesh;
        };
        let (normals, _) = normals.values.as_chunks_mut::<3>();
        for (triangle, corner_normals) in normals.chunks_exact_mut(3).enumerate() {
            let [a, b, c] = [0, 1, 2].map(|corner| positions.vector(3 * triangle + corner));
            let flat_normal = (b - a).cross(c - a).normalize_or(Vec3::Z);

            for normal in corner_normals {
                if normal[0].is_nan() || *normal == [0.0; 3] {
                    *normal = flat_normal.into();
                }
            }
        }
        mesh
    }

    /// Returns a mesh of line segments: the existing lines, plus each face edge once.
    fn into_wire(mut self) -> Mesh {
        let mut segments = std::mem::take(&mut self.lines);
        let mut seen = FxHashSet::default();
        for edge in self.faces.iter().flat_map(edges_of) {
            let mut points = edge.map(|vertex| self.point_of(vertex));
            points.sort_unstable();
            if seen.insert(points) {
                segments.push(edge);
            }
        }
        self.into_indexed(Topology::Lines, segments.into_flattened())
    }

    fn into_face_patches(mut self, assembly: Assembly) -> Mesh {
        let faces = std::mem::take(&mut self.faces);
        let (size, indices) = if assembly.takes_quads() {
            (4, faces.into_quads())
        } else {
            (3, faces.into_triangles())
        };
        Mesh {
            patch_size: Some(size),
            ..self.into_indexed(Topology::Patches, indices)
        }
    }

    /// Removes the faces, triangulates them and finds each triangle's neighbours. Two triangles are
    /// neighbours if they traverse an edge between the same two positions in opposite directions.
    fn take_neighbourhoods(&mut self) -> Vec<Neighbourhood> {
        let indices = std::mem::take(&mut self.faces).into_triangles();
        let (triangles, _) = indices.as_chunks::<3>();
        // Compare positions, not vertices, so that triangles are still neighbours across a hard edge or a texture seam.
        let welded = self.welded_points();
        let places = |edge: TriangleOnEdge| {
            [edge.start, edge.end].map(|vertex| welded[self.point_of(vertex) as usize])
        };

        // Index each triangle by each of its edges reversed, which is the direction in which its neighbour
        // traverses that edge.
        let mut across = FxHashMap::default();
        for edge in triangles.iter().copied().flat_map(from_each_edge) {
            let reversed = TriangleOnEdge {
                start: edge.end,
                end: edge.start,
                ..edge
            };
            across.insert(places(reversed), reversed);
        }

        let neighbour = |own: TriangleOnEdge| across.get(&places(own)).copied().unwrap_or(own);
        let neighbourhood = |&corners: &[u32; 3]| Neighbourhood {
            corners,
            across: from_each_edge(corners).map(neighbour),
        };
        triangles.iter().map(neighbourhood).collect()
    }

    fn into_adjacency(mut self) -> Mesh {
        let mut indices = Vec::new();
        for Neighbourhood { corners, across } in self.take_neighbourhoods() {
            for (corner, neighbour) in corners.into_iter().zip(across) {
                indices.extend([corner, neighbour.opposite]);
            }
        }
        self.into_indexed(Topology::TrianglesAdjacency, indices)
    }

    fn into_patches_with_neighbours(mut self) -> Mesh {
        let mut indices = Vec::new();
        for Neighbourhood { corners, across } in self.take_neighbourhoods() {
            indices.extend(corners);
            for neighbour in across {
                indices.extend([neighbour.start, neighbour.end]);
            }
        }
        Mesh {
            patch_size: Some(9),
            ..self.into_indexed(Topology::Patches, indices)
        }
    }
}
