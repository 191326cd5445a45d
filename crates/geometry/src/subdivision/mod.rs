//! Bicubic patches that approximate a Catmull-Clark surface, after Loop and Schaefer (2008).
//!
//! Each quad becomes a Bézier patch for its position, and two more for its tangents. The position
//! patches meet without gaps, though with a slight fold round an extraordinary vertex; the tangent
//! patches give normals that agree there all the same.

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

/// Sixteen vertices a quad. Each carries a point of the position's net and of both tangents' nets.
pub fn patches(polygons: &PolygonMesh) -> Result<Mesh> {
    let mut cage = Cage::new(polygons)?;

    // The first step makes a quad of each corner, and each later one makes four of each quad.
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
