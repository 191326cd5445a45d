//! A polygon mesh as a shape or a file defines it, independent of how it will be drawn.

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::Column;

/// Marks a vertex that has no normal.
pub const NO_NORMAL: Vec3 = Vec3::NAN;

/// Polygons with three or more corners, each listed as indices in anticlockwise order.
#[derive(Clone, Default)]
pub struct Faces {
    /// The corners of all the faces, concatenated.
    corners: Vec<u32>,
    /// The end offset of each face in `corners`.
    ends: Vec<u32>,
}

impl Faces {
    pub fn of_triangles(corners: Vec<u32>) -> Self {
        let ends = (3..=corners.len() as u32).step_by(3).collect();
        Self { corners, ends }
    }

    /// Adds a face, unless it has fewer than three corners.
    pub fn push(&mut self, corners: &[u32]) {
        if corners.len() >= 3 {
            self.corners.extend_from_slice(corners);
            self.ends.push(self.corners.len() as u32);
        }
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub fn corner_count(&self) -> usize {
        self.corners.len()
    }

    pub fn corners_mut(&mut self) -> &mut [u32] {
        &mut self.corners
    }

    /// Counts the faces that a fan of triangles draws wrongly, because one of its triangles faces the other way.
    pub fn count_concave(&self, position_of: impl Fn(u32) -> Vec3) -> usize {
        // Rounding can turn over a triangle with almost no area, and nobody would see that.
        const LEAST_SHARE_OF_AREA: f32 = 0.01;

        let is_concave = |face: &&[u32]| {
            let from_first = |corner: u32| position_of(corner) - position_of(face[0]);
            let areas = || {
                face[1..]
                    .array_windows()
                    .map(|&[b, c]| from_first(b).cross(from_first(c)))
            };
            let whole: Vec3 = areas().sum();
            areas().any(|area| area.dot(whole) < -LEAST_SHARE_OF_AREA * whole.length_squared())
        };
        self.iter()
            .filter(|face| face.len() > 3)
            .filter(is_concave)
            .count()
    }

    pub fn get(&self, face: usize) -> &[u32] {
        let start = if face == 0 { 0 } else { self.ends[face - 1] };
        &self.corners[start as usize..self.ends[face] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.count()).map(|face| self.get(face))
    }

    /// Triangulates each face as a fan, and returns the indices.
    pub fn into_triangles(self) -> Vec<u32> {
        let are_all_triangles = self.corners.len() == 3 * self.count();
        if are_all_triangles {
            return self.corners;
        }

        let mut indices = Vec::new();
        for face in self.iter() {
            for second in 1..face.len() - 1 {
                indices.extend([face[0], face[second], face[second + 1]]);
            }
        }
        indices
    }

    /// Splits each face into a fan of quads, and returns the indices. A face's last quad may repeat a corner.
    pub fn into_quads(self) -> Vec<u32> {
        let mut indices = Vec::new();
        for face in self.iter() {
            let last = face.len() - 1;
            for second in (1..last).step_by(2) {
                let fourth = (second + 2).min(last);
                indices.extend([face[0], face[second], face[second + 1], face[fourth]]);
            }
        }
        indices
    }
}

/// Returns the edges of a face, each from one corner to the next.
pub fn edges_of(face: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    (0..face.len()).map(|corner| [face[corner], face[(corner + 1) % face.len()]])
}

/// An edge that subdivision keeps sharp.
#[derive(Clone, Copy)]
pub struct Crease {
    /// Indices into `PolygonMesh::points`. They come from a file and may be out of range.
    pub ends: [u32; 2],
    /// The number of subdivision steps for which the edge stays sharp.
    pub sharpness: f32,
}

/// Polygons and lines in model coordinates.
///
/// A *point* is a position. A *vertex* is a point with a normal and other attributes, so several vertices
/// share a point along a hard edge or a texture seam. Faces and lines refer to vertices.
#[derive(Default)]
pub struct PolygonMesh {
    pub points: Vec<Vec3>,
    /// For each vertex, an index into `points`.
    pub vertex_points: Vec<u32>,
    /// For each vertex, its normal or `NO_NORMAL`.
    pub normals: Vec<Vec3>,
    /// The other attributes, with a row for each vertex.
    pub columns: Vec<Column>,
    pub faces: Faces,
    /// Line segments that belong to no face.
    pub lines: Vec<[u32; 2]>,
    pub creases: Vec<Crease>,
}

impl PolygonMesh {
    pub fn point_of(&self, vertex: u32) -> u32 {
        self.vertex_points[vertex as usize]
    }

    pub fn position_of(&self, vertex: u32) -> Vec3 {
        self.points[self.point_of(vertex) as usize]
    }

    pub fn has_all_normals(&self) -> bool {
        !self.normals.iter().any(|normal| normal.is_nan())
    }

    /// Maps each point to the first point with the same position. Files often duplicate points along seams.
    pub fn welded_points(&self) -> Vec<u32> {
        let mut first_at = FxHashMap::default();
        let mut welded = Vec::with_capacity(self.points.len());
        for (index, &point) in (0..).zip(&self.points) {
            // Adding zero turns -0 into 0, so that both have the same bits.
            let place = (point + 0.0).to_array().map(f32::to_bits);
            welded.push(*first_at.entry(place).or_insert(index));
        }
        welded
    }

    /// Returns the unit normal of a face, which need not be planar, or zero if the face has no area.
    fn face_normal(&self, face: &[u32]) -> Vec3 {
        let first = self.position_of(face[0]);
        let mut sum = Vec3::ZERO;
        for [from, to] in edges_of(face).skip(1) {
            sum += (self.position_of(from) - first).cross(self.position_of(to) - first);
        }
        sum.normalize_or_zero()
    }

    /// Returns the angle of a face at one of its corners, in radians.
    fn angle_at(&self, face: &[u32], corner: usize) -> f32 {
        let here = self.position_of(face[corner]);
        let towards = |step: usize| {
            let there = self.position_of(face[(corner + step) % face.len()]);
            (there - here).normalize_or_zero()
        };
        towards(1)
            .dot(towards(face.len() - 1))
            .clamp(-1.0, 1.0)
            .acos()
    }

    /// Gives each vertex that lacks a normal the angle-weighted average normal of the faces that meet at its
    /// position.
    pub fn smooth_missing_normals(&mut self) {
        if self.has_all_normals() {
            return;
        }

        let welded = self.welded_points();
        let mut sums = vec![Vec3::ZERO; self.points.len()];
        for face in self.faces.iter() {
            let normal = self.face_normal(face);
            for (corner, &vertex) in face.iter().enumerate() {
                let place = welded[self.point_of(vertex) as usize];
                sums[place as usize] += normal * self.angle_at(face, corner);
            }
        }

        for (normal, &point) in self.normals.iter_mut().zip(&self.vertex_points) {
            if normal.is_nan() {
                *normal = sums[welded[point as usize] as usize].normalize_or(Vec3::Z);
            }
        }
    }

    /// Triangulates the faces and drops degenerate triangles with two coincident corners, such as those at a
    /// sphere's poles.
    pub fn remove_slivers(&mut self) {
        let triangles = std::mem::take(&mut self.faces).into_triangles();
        for triangle in triangles.chunks_exact(3) {
            let is_sliver =
                edges_of(triangle).any(|[from, to]| self.position_of(from) == self.position_of(to));
            if !is_sliver {
                self.faces.push(triangle);
            }
        }
    }
}
