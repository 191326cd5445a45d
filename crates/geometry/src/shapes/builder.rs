//! Collects a shape's vertices and faces.

use glam::{Vec3, vec3};

use crate::Attribute;
use crate::Column;
use crate::polygons::PolygonMesh;

/// A point on a surface, with its unit normal and tangent.
pub struct SurfacePoint {
    pub position: Vec3,
    pub normal: Vec3,
    /// The direction of increasing t.
    pub tangent: Vec3,
}

/// Accumulates a shape as a `PolygonMesh` in which each vertex has its own point.
#[derive(Default)]
pub struct Builder {
    mesh: PolygonMesh,
    tangents: Vec<Vec3>,
    texcoords: Vec<Vec3>,
}

impl Builder {
    fn vertex_count(&self) -> u32 {
        self.mesh.points.len() as u32
    }

    /// Adds a vertex and returns its index.
    pub fn add_vertex(&mut self, point: SurfacePoint, texcoord: Vec3) -> u32 {
        let index = self.vertex_count();
        self.mesh.points.push(point.position);
        self.mesh.vertex_points.push(index);
        self.mesh.normals.push(point.normal);
        self.tangents.push(point.tangent);
        self.texcoords.push(texcoord);
        index
    }

    pub fn add_face(&mut self, corners: &[u32]) {
        self.mesh.faces.push(corners);
    }

    /// Adds a grid of quads by sampling `surface` over the unit square of s and t. The quads are wound so
    /// that their front faces are on the side of the normals.
    pub fn add_sheet(
        &mut self,
        [columns, rows]: [u32; 2],
        surface: impl Fn(f32, f32) -> SurfacePoint,
    ) {
        let first = self.vertex_count();
        for row in 0..=rows {
            for column in 0..=columns {
                let s = column as f32 / columns as f32;
                let t = row as f32 / rows as f32;
                self.add_vertex(surface(s, t), vec3(s, t, 0.0));
            }
        }

        // Test the winding at an arbitrary point that is not on a pole or a seam.
        let sample = surface(0.4, 0.4);
        let along_s = surface(0.41, 0.4).position - sample.position;
        let along_t = surface(0.4, 0.41).position - sample.position;
        let is_reversed = along_s.cross(along_t).dot(sample.normal) < 0.0;

        for row in 0..rows {
            for column in 0..columns {
                let low = first + row * (columns + 1) + column;
                let high = low + columns + 1;
                if is_reversed {
                    self.add_face(&[low, high, high + 1, low + 1]);
                } else {
                    self.add_face(&[low, low + 1, high + 1, high]);
                }
            }
        }
    }

    /// Recomputes the texture coordinate of every vertex added so far from its position.
    pub fn project_texture(&mut self, texcoord_at: impl Fn(Vec3) -> Vec3) {
        self.texcoords = self.mesh.points.iter().copied().map(texcoord_at).collect();
    }

    pub fn move_points(&mut self, to: impl Fn(Vec3) -> Vec3) {
        for point in &mut self.mesh.points {
            *point = to(*point);
        }
    }

    pub fn finish(mut self) -> PolygonMesh {
        self.mesh
            .columns
            .push(Column::of_vectors(Attribute::Tangent, self.tangents));
        self.mesh
            .columns
            .push(Column::of_vectors(Attribute::TexCoord, self.texcoords));
        self.mesh
    }
}
