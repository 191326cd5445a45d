//! Martin Newell's teapot of 1975.

use std::path::PathBuf;
use std::sync::Arc;

use diagnostics::{Result, Source, limits};
use files::gallery;
use glam::{Vec3, vec3};

use super::builder::{Builder, SurfacePoint};
use crate::bezier::{BicubicPatch, Nets};
use crate::readers::parse_patches;

/// The quads that each patch is cut into.
const CELLS: [u32; 2] = [14, 14];

/// Newell's own figures, as a `.bpt` file.
pub fn path() -> PathBuf {
    gallery::path("scenes/assets/teapot.bpt")
}

/// A point of that file as it is drawn: upright on y, centred, and at half the size.
pub fn upright(point: Vec3) -> Vec3 {
    vec3(point.x, point.z - 1.5, -point.y) / 2.0
}

/// The inverse of `upright`.
pub fn as_in_file(point: Vec3) -> Vec3 {
    vec3(2.0 * point.x, -2.0 * point.z, 2.0 * point.y + 1.5)
}

/// Its 32 bicubic nets.
pub fn nets() -> Result<Nets> {
    nets_in(&files::read_text(&path(), limits::TEXT_BYTES)?)
}

pub fn nets_in(source: &Arc<Source>) -> Result<Nets> {
    let mut nets = parse_patches(source)?;
    for point in &mut nets.points {
        *point = upright(*point);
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

pub(super) fn build(builder: &mut Builder) -> Result<()> {
    for net in nets()?.points.chunks(16) {
        let patch = BicubicPatch(net);
        builder.add_sheet(CELLS, |u, v| surface_point(&patch, u, v));
    }
    Ok(())
}
