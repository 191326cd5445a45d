//! Bézier control nets.

use gl_types::Topology;
use glam::Vec3;

use super::{Attribute, Mesh};

/// Control nets that all have one shape.
pub struct Nets {
    /// Net after net, and row after row.
    pub points: Vec<Vec3>,
    pub rows: u32,
    pub columns: u32,
}

impl Nets {
    pub fn bicubic(points: Vec<Vec3>) -> Self {
        Self {
            points,
            rows: 4,
            columns: 4,
        }
    }

    /// A patch for each net.
    pub fn into_mesh(self) -> Mesh {
        Mesh {
            patch_size: Some(self.rows * self.columns),
            patch_row: Some(self.columns),
            ..Mesh::new(Topology::Patches).with_vectors(Attribute::Position, self.points)
        }
    }
}

/// The cubic Bernstein polynomials.
fn basis(t: f32) -> [f32; 4] {
    [
        (1.0 - t).powi(3),
        3.0 * t * (1.0 - t).powi(2),
        3.0 * t * t * (1.0 - t),
        t.powi(3),
    ]
}

/// A third of their derivatives.
fn slopes(t: f32) -> [f32; 4] {
    [
        -(1.0 - t).powi(2),
        (1.0 - t) * (1.0 - 3.0 * t),
        t * (2.0 - 3.0 * t),
        t * t,
    ]
}

/// Sixteen control points, in rows along u.
pub struct BicubicPatch<'a>(pub &'a [Vec3]);

impl BicubicPatch<'_> {
    fn blend(&self, along_u: [f32; 4], along_v: [f32; 4]) -> Vec3 {
        let weighted = |index: usize| self.0[index] * along_u[index % 4] * along_v[index / 4];
        (0..16).map(weighted).sum()
    }

    pub fn position(&self, u: f32, v: f32) -> Vec3 {
        self.blend(basis(u), basis(v))
    }

    /// Not of unit length.
    pub fn tangent_along_u(&self, u: f32, v: f32) -> Vec3 {
        self.blend(slopes(u), basis(v))
    }

    /// Not of unit length.
    pub fn tangent_along_v(&self, u: f32, v: f32) -> Vec3 {
        self.blend(basis(u), slopes(v))
    }
}
