//! The ways to draw an OBJ file: as triangles, lines, triangles with adjacency, or patches of
//! several kinds.

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::{
    Attribute, Mesh, Obj, Topology, catmull_clark::Cage, obj::ABSENT, subdivision_patches,
};
use crate::diagnostic::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ObjForm {
    Triangles,
    Wire,
    Adjacency,
    Patches,
    PatchesWithNeighbours,
    Subdivision,
}

impl Obj {
    pub(super) fn faces(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = &self.corners[..];
        self.face_sizes
            .iter()
            .filter_map(move |&size| rest.split_off(..size as usize))
    }

    pub(super) fn position_index(&self, vertex: u32) -> usize {
        self.vertices[vertex as usize][0] as usize
    }

    /// For each position, the first that is at the same place: files repeat them along seams.
    pub(super) fn welded(&self) -> Vec<u32> {
        let mut first = FxHashMap::default();
        let places = self
            .positions
            .iter()
            .map(|&position| (position + 0.0).to_array().map(f32::to_bits));
        places
            .zip(0..)
            .map(|(place, index)| *first.entry(place).or_insert(index))
            .collect()
    }

    /// Faces as fans of triangles, or with `quads` as fans of quads, the last of which may repeat a
    /// corner.
    fn cut_up(&mut self, quads: bool) -> Vec<u32> {
        if !quads && self.corners.len() == 3 * self.face_sizes.len() {
            return std::mem::take(&mut self.corners);
        }
        let mut indices = Vec::new();
        for face in self.faces() {
            for at in (1..face.len() - 1).step_by(1 + usize::from(quads)) {
                indices.extend([face[0], face[at], face[at + 1]]);
                indices.extend(quads.then(|| face[(at + 2).min(face.len() - 1)]));
            }
        }
        indices
    }

    /// Gives every vertex that lacks a normal the mean of its faces', each weighted by its angle
    /// there.
    fn smooth_normals(&mut self) {
        if self.vertices.iter().all(|vertex| vertex[2] != ABSENT) {
            return;
        }
        let (welded, mut sums) = (self.welded(), vec![Vec3::ZERO; self.positions.len()]);
        for face in self.faces() {
            let at = |corner: usize| self.positions[self.position_index(face[corner % face.len()])];
            let normal = (1..face.len())
                .map(|k| (at(k) - at(0)).cross(at(k + 1) - at(0)))
                .sum::<Vec3>()
                .normalize_or_zero();
            for (corner, &vertex) in face.iter().enumerate() {
                let [next, previous] = [1, face.len() - 1]
                    .map(|step| (at(corner + step) - at(corner)).normalize_or_zero());
                sums[welded[self.position_index(vertex)] as usize] +=
                    normal * next.dot(previous).clamp(-1.0, 1.0).acos();
            }
        }
        for vertex in self
            .vertices
            .iter_mut()
            .filter(|vertex| vertex[2] == ABSENT)
        {
            vertex[2] = self.normals.len() as u32 + welded[vertex[0] as usize];
        }
        self.normals
            .extend(sums.into_iter().map(|sum| sum.normalize_or(Vec3::Z)));
    }

    /// Vertices that lack a normal get a zero one.
    fn into_vertices(self, topology: Topology, indices: Vec<u32>) -> Mesh {
        fn gather<T: Copy + Default + bytemuck::Pod>(
            vertices: &[[u32; 3]],
            which: usize,
            pool: Vec<T>,
        ) -> Vec<f32> {
            let mut values = Vec::with_capacity(vertices.len() * size_of::<T>() / 4);
            for vertex in vertices {
                values.extend_from_slice(bytemuck::cast_slice(&[pool
                    .get(vertex[which] as usize)
                    .copied()
                    .unwrap_or_default()]));
            }
            values
        }
        let mut mesh = Mesh::new(topology).with(
            Attribute::Position,
            3,
            gather(&self.vertices, 0, self.positions),
        );
        if !self.texcoords.is_empty() {
            mesh = mesh.with(
                Attribute::TexCoord,
                2,
                gather(&self.vertices, 1, self.texcoords),
            );
        }
        mesh.with(
            Attribute::Normal,
            3,
            gather(&self.vertices, 2, self.normals),
        )
        .indexed(topology, indices)
    }

    fn into_faceted_triangles(mut self) -> Mesh {
        let (triangles, complete) = (
            self.cut_up(false),
            self.vertices.iter().all(|vertex| vertex[2] != ABSENT),
        );
        let mesh = self.into_vertices(Topology::Triangles, triangles);
        if complete {
            return mesh;
        }
        let mut mesh = mesh.expanded();
        if let [positions, .., normals] = &mut mesh.columns[..] {
            for (triangle, corners) in normals.values.chunks_exact_mut(9).enumerate() {
                let [a, b, c] = [0, 1, 2].map(|corner| positions.vector(3 * triangle + corner));
                let facet = (b - a).cross(c - a).normalize_or(Vec3::Z);
                corners
                    .chunks_exact_mut(3)
                    .filter(|normal| *normal == [0.0; 3])
                    .for_each(|n| facet.write_to_slice(n));
            }
        }
        mesh
    }

    /// For each triangle and each of its edges, the vertices of the triangle across it: at the
    /// edge's start, at its end, and opposite. At a border they are the triangle's own.
    fn with_neighbours(
        &mut self,
        layout: impl Fn(&[u32], [[u32; 3]; 3], &mut Vec<u32>),
    ) -> Vec<u32> {
        let (welded, triangles) = (self.welded(), self.cut_up(false));
        let place = |vertex: u32| welded[self.position_index(vertex)];
        let edges = |t: &[u32]| [[t[0], t[1], t[2]], [t[1], t[2], t[0]], [t[2], t[0], t[1]]];
        let across: FxHashMap<(u32, u32), [u32; 3]> = triangles
            .chunks(3)
            .flat_map(edges)
            .map(|[a, b, c]| ((place(b), place(a)), [b, a, c]))
            .collect();
        let mut indices = Vec::new();
        for triangle in triangles.chunks(3) {
            let found = edges(triangle).map(|own| {
                across
                    .get(&(place(own[0]), place(own[1])))
                    .copied()
                    .unwrap_or(own)
            });
            layout(triangle, found, &mut indices);
        }
        indices
    }

    /// `quads` asks for faces of four corners, where the form allows.
    pub fn into_mesh(mut self, form: ObjForm, quads: bool) -> Result<Mesh> {
        if form == ObjForm::Triangles && !quads && !self.corners.is_empty() {
            return Ok(self.into_faceted_triangles());
        }
        if form == ObjForm::Subdivision {
            return subdivision_patches::build(Cage::from_obj(&self)?);
        }
        self.smooth_normals();
        Ok(match form {
            _ if form == ObjForm::Wire || self.corners.is_empty() => {
                let mut ends = std::mem::take(&mut self.segments);
                let mut seen = rustc_hash::FxHashSet::default();
                let edges = self.faces().flat_map(|face| {
                    (0..face.len()).map(|at| [face[at], face[(at + 1) % face.len()]])
                });
                let key = |[a, b]: [usize; 2]| (a.min(b), a.max(b));
                ends.extend(
                    edges
                        .filter(|edge| seen.insert(key(edge.map(|end| self.position_index(end)))))
                        .flatten(),
                );
                self.into_vertices(Topology::Lines, ends)
            }
            ObjForm::Adjacency => {
                let indices = self.with_neighbours(|t, across, out| {
                    out.extend((0..3).flat_map(|k| [t[k], across[k][2]]))
                });
                self.into_vertices(Topology::TrianglesAdjacency, indices)
            }
            ObjForm::PatchesWithNeighbours => {
                let indices = self.with_neighbours(|t, across, out| {
                    out.extend(t.iter().chain(across.iter().flat_map(|e| &e[..2])))
                });
                Mesh {
                    patch_size: Some(9),
                    ..self.into_vertices(Topology::Patches, indices)
                }
            }
            _ => {
                let indices = self.cut_up(quads);
                Mesh {
                    patch_size: Some(3 + u32::from(quads)),
                    ..self.into_vertices(Topology::Patches, indices)
                }
            }
        })
    }
}
