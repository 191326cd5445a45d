//! Martin Newell's teapot of 1975.

use std::path::PathBuf;
use std::sync::Arc;

use diagnostics::{Result, Source, limits};
use files::gallery;
use glam::{Vec3, vec3};

use super::builder::{Builder, SurfacePoint};
use crate::bezier::{BicubicPatch, Nets};
use crate::readers::parse_patches;

/// The number of quads along u and v into which each patch is divided.
const CELLS: [u32; 2] = [14, 14];

/// Returns the gallery path of the `.bpt` file with Newell's original control points.
pub fn path() -> PathBuf {
    gallery::path("scenes/assets/teapot.bpt")
}

/// Transforms a point of the teapot's file to the coordinates in which it is drawn: y up, centred and half
/// size.
pub fn upright(point: Vec3) -> Vec3 {
    vec3(point.x, point.z - 1.5, -point.y) / 2.0
}

/// The inverse of `upright`.
pub fn as_in_file(point: Vec3) -> Vec3 {
    vec3(2.0 * point.x, -2.0 * point.z, 2.0 * point.y + 1.5)
}

/// Returns the teapot's 32 bicubic control nets, transformed by `upright`.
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
    // An edge that collapses to a point has no tangent, so evaluate the tangents just inside the patch.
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
