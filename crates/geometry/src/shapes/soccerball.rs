//! The truncated icosahedron: a pentagon at each of the icosahedron's twelve corners, and a hexagon
//! on each of its faces.

use std::f32::consts::{PI, TAU};

use glam::{Vec3, vec3};

use super::builder::{Builder, SurfacePoint};

/// Returns the vertices of an icosahedron with edges of length 2.
fn icosahedron() -> Vec<Vec3> {
    let golden = (1.0 + 5f32.sqrt()) / 2.0;
    let mut corners = Vec::new();
    for (a, b) in [
        (1.0, golden),
        (-1.0, golden),
        (1.0, -golden),
        (-1.0, -golden),
    ] {
        corners.extend([vec3(0.0, a, b), vec3(a, b, 0.0), vec3(b, 0.0, a)]);
    }
    corners
}

pub fn build(builder: &mut Builder, radius: f32) {
    let corners = icosahedron();
    // Edges have length 2, and all other pairs of vertices are more than 3 apart.
    let are_joined = |a: usize, b: usize| a != b && corners[a].distance(corners[b]) < 2.1;
    // The ball's corners lie a third of the way along the icosahedron's edges.
    let cut = |from: usize, to: usize| (2.0 * corners[from] + corners[to]).normalize() * radius;

    for a in 0..corners.len() {
        let neighbours = (0..corners.len()).filter(|&b| are_joined(a, b));
        add_polygon(builder, neighbours.map(|b| cut(a, b)).collect());

        for b in 0..a {
            for c in 0..b {
                if are_joined(a, b) && are_joined(b, c) && are_joined(c, a) {
                    let hexagon = vec![
                        cut(a, b),
                        cut(b, a),
                        cut(b, c),
                        cut(c, b),
                        cut(c, a),
                        cut(a, c),
                    ];
                    add_polygon(builder, hexagon);
                }
            }
        }
    }
}

/// Returns the longitude of `point` from 0 to 1, which matches a sphere's s coordinate.
fn longitude(point: Vec3) -> f32 {
    (-point.z).atan2(point.x) / TAU + 0.5
}

/// Adds a flat pentagon or hexagon with spherical texture coordinates. The points may be in any order.
fn add_polygon(builder: &mut Builder, mut points: Vec<Vec3>) {
    let normal = points.iter().sum::<Vec3>().normalize_or(Vec3::Z);
    let (u, v) = normal.any_orthonormal_pair();
    let angle = |point: &Vec3| point.dot(v).atan2(point.dot(u));
    points.sort_by(|a, b| angle(a).total_cmp(&angle(b)));

    let tangent = Vec3::Y.reject_from(normal).normalize_or(u);
    let mut ring = Vec::new();
    for position in points {
        // For a face that straddles the texture seam, keep s on the same side as the face's centre.
        let s = longitude(position) + (longitude(normal) - longitude(position)).round();
        let t = position.normalize_or_zero().y.asin() / PI + 0.5;
        ring.push(builder.add_vertex(
            SurfacePoint {
                position,
                normal,
                tangent,
            },
            vec3(s, t, 0.0),
        ));
    }

    // Split the polygon in two, since the faces of every shape have at most four corners.
    builder.add_face(&ring[..4]);
    builder.add_face(&[&ring[..1], &ring[3..]].concat());
}
