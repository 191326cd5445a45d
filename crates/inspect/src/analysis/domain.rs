//! Maps tessellation coordinates to the edges of the triangle and quad domains.

use gl_types::Domain;
use glam::Vec3;

/// A position on an edge of the tessellation domain.
#[derive(Clone, Copy)]
pub struct OnSide {
    /// The edge, as the index of the outer level that subdivides it.
    pub side: usize,
    /// The position along the edge, from 0 to 1.
    pub along: f32,
}

/// Returns the domain edges on which a `gl_TessCoord` lies: two at a corner, and none in the
/// interior. The isolines domain has no edges.
pub fn sides_at(domain: Domain, coord: Vec3) -> impl Iterator<Item = OnSide> {
    let [u, v, w] = coord.to_array();
    let along_each = match domain {
        Domain::Triangles => [
            (u == 0.0).then_some(v),
            (v == 0.0).then_some(u),
            (w == 0.0).then_some(u),
            None,
        ],
        Domain::Quads => [
            (u == 0.0).then_some(v),
            (v == 0.0).then_some(u),
            (u == 1.0).then_some(v),
            (v == 1.0).then_some(u),
        ],
        Domain::Isolines => [None; 4],
    };
    let sides = along_each.into_iter().enumerate();
    sides.filter_map(|(side, along)| {
        Some(OnSide {
            side,
            along: along?,
        })
    })
}
