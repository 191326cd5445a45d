//! Collects a shape's vertices and faces.

use glam::{Vec3, vec3};

use crate::Attribute;
use crate::Column;
use crate::polygons::PolygonMesh;

/// A point of a surface, with its directions there, which are of unit length.
pub struct SurfacePoint {
    pub position: Vec3,
    pub normal: Vec3,
    /// Along increasing t.
    pub tangent: Vec3,
}

/// Each vertex of a shape has a point to itself.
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

    /// Gives its index.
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

    /// A grid of quads over the unit square of s and t, wound so that its front is the side that
    /// its normals are on.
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

        // Any place will do for the test of winding, so long as it is no pole or seam.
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

    /// Replaces the texture coordinate of each vertex so far with one worked out from its position.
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
