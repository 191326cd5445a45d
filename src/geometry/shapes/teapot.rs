//! Martin Newell's teapot of 1975.

use glam::{Vec3, vec3};

use super::builder::{Builder, SurfacePoint};
use crate::{
    diagnostic::Result,
    files::{self, gallery},
    geometry::{
        bezier::{BicubicPatch, Nets},
        readers::parse_patches,
    },
    limits,
};

/// The quads that each patch is cut into.
const CELLS: [u32; 2] = [14, 14];

/// Its 32 bicubic nets: upright on y, centred, and half the size of Newell's figures.
pub fn nets() -> Result<Nets> {
    let source = files::read_text(
        &gallery::path("scenes/assets/teapot.bpt"),
        limits::TEXT_BYTES,
    )?;
    let mut nets = parse_patches(&source)?;
    for point in &mut nets.points {
        *point = vec3(point.x, point.z - 1.5, -point.y) / 2.0;
    }
    Ok(nets)
}

fn surface_point(patch: &BicubicPatch<'_>, u: f32, v: f32) -> SurfacePoint {
    // An edge that is one point has no tangent, so the directions come from just inside it.
    let inside = v.clamp(2e-3, 1.0 - 2e-3);
    let along_u = patch.tangent_along_u(u, inside);
    let along_v = patch.tangent_along_v(u, inside);

    SurfacePoint {
        position: patch.position(u, v),
        normal: along_u.cross(along_v).normalize_or(Vec3::Y),
        tangent: along_v.normalize_or(Vec3::X),
    }
}

pub fn build(builder: &mut Builder) -> Result<()> {
    for net in nets()?.points.chunks(16) {
        let patch = BicubicPatch(net);
        builder.add_sheet(CELLS, |u, v| surface_point(&patch, u, v));
    }
    Ok(())
}
