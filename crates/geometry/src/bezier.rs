//! Bézier control nets. A *net* is the grid of control points of one patch.

use gl_types::Topology;
use glam::Vec3;

use super::{Attribute, Mesh};

/// Bézier control nets that all have the same number of rows and columns.
pub struct Nets {
    /// The control points of each net in turn, in row-major order.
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

    /// Converts the nets to a mesh with one patch per net.
    pub fn into_mesh(self) -> Mesh {
        Mesh {
            patch_size: Some(self.rows * self.columns),
            patch_row: Some(self.columns),
            ..Mesh::new(Topology::Patches).with_vectors(Attribute::Position, self.points)
        }
    }
}

/// Evaluates the four cubic Bernstein polynomials at `t`.
fn basis(t: f32) -> [f32; 4] {
    [
        (1.0 - t).powi(3),
        3.0 * t * (1.0 - t).powi(2),
        3.0 * t * t * (1.0 - t),
        t.powi(3),
    ]
}

/// Evaluates the derivatives of the cubic Bernstein polynomials at `t`, divided by 3.
fn slopes(t: f32) -> [f32; 4] {
    [
        -(1.0 - t).powi(2),
        (1.0 - t) * (1.0 - 3.0 * t),
        t * (2.0 - 3.0 * t),
        t * t,
    ]
}

/// The sixteen control points of a bicubic Bézier patch, in rows along u.
pub struct BicubicPatch<'a>(pub &'a [Vec3]);

impl BicubicPatch<'_> {
    fn blend(&self, along_u: [f32; 4], along_v: [f32; 4]) -> Vec3 {
        let weighted = |index: usize| self.0[index] * along_u[index % 4] * along_v[index / 4];
        (0..16).map(weighted).sum()
    }

    pub fn position(&self, u: f32, v: f32) -> Vec3 {
        self.blend(basis(u), basis(v))
    }

    /// Returns the tangent in the u direction, not normalised.
    pub fn tangent_along_u(&self, u: f32, v: f32) -> Vec3 {
        self.blend(slopes(u), basis(v))
    }

    /// Returns the tangent in the v direction, not normalised.
    pub fn tangent_along_v(&self, u: f32, v: f32) -> Vec3 {
        self.blend(basis(u), slopes(v))
    }
}
