//! Bicubic patches that approximate a Catmull-Clark surface, following Loop and Schaefer (2008).
//!
//! Each quad becomes one Bézier patch for its position and two more for its tangents. The position patches
//! meet without gaps, but with a slight crease around an extraordinary vertex. The tangent patches give
//! normals that are continuous even there.

mod cage;
mod catmull_clark;
mod corners;
mod nets;

use diagnostics::{Result, limits};
use glam::DVec3;

use super::bezier::Nets;
use super::polygons::PolygonMesh;
use super::{Attribute, Mesh};
use cage::Cage;
use corners::Quads;

/// Returns a mesh with one 16-vertex patch per quad. Each vertex holds a control point of the position net
/// and of both tangent nets.
pub fn patches(polygons: &PolygonMesh) -> Result<Mesh> {
    let mut cage = Cage::new(polygons)?;

    // The first step produces one quad per face corner, and each later step splits every quad into four.
    let steps = cage.steps_needed();
    let quad_count = cage.faces.corner_count() as f64 * 4f64.powi(steps as i32 - 1);
    limits::SUBDIVIDED_FACES.check(quad_count)?;
    for _ in 0..steps {
        cage = catmull_clark::subdivide(&cage);
    }

    let quads = Quads::new(&cage);
    let corner_fits = quads.fit_corners();
    let mut positions = Vec::new();
    let mut tangents = Vec::new();
    let mut bitangents = Vec::new();
    for face in 0..cage.faces.count() {
        let nets = nets::of_face(&quads, &corner_fits, face);
        positions.extend(nets.position.map(DVec3::as_vec3));
        tangents.extend(nets.along_u.map(DVec3::as_vec3));
        bitangents.extend(nets.along_v.map(DVec3::as_vec3));
    }

    Ok(Nets::bicubic(positions)
        .into_mesh()
        .with_vectors(Attribute::Tangent, tangents)
        .with_vectors(Attribute::Named("aBitangent".into()), bitangents))
}
