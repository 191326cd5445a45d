//! The regular icosahedron, with the normals and texture coordinates of its circumscribed sphere.

use std::f32::consts::{PI, TAU};

use glam::{Vec3, vec3};

use super::builder::{Builder, SurfacePoint};

/// Returns the twelve vertices: the corners of three golden rectangles, one in each coordinate plane.
fn corners() -> Vec<Vec3> {
    let golden_ratio = (1.0 + 5f32.sqrt()) / 2.0;
    let mut corners = Vec::new();
    for short in [-1.0, 1.0] {
        for long in [-golden_ratio, golden_ratio] {
            corners.extend([
                vec3(0.0, short, long),
                vec3(short, long, 0.0),
                vec3(long, 0.0, short),
            ]);
        }
    }
    corners
}

pub fn build(builder: &mut Builder, radius: f32) {
    let corners = corners();
    for corner in &corners {
        let normal = corner.normalize();
        let tangent = Vec3::Y.reject_from(normal).normalize();
        let texcoord = vec3(
            0.5 + normal.x.atan2(normal.z) / TAU,
            0.5 + normal.y.asin() / PI,
            0.0,
        );
        builder.add_vertex(
            SurfacePoint {
                position: normal * radius,
                normal,
                tangent,
            },
            texcoord,
        );
    }

    // Edges have length 2, and all other pairs of vertices are more than 3 apart.
    let are_joined =
        |one: usize, other: usize| one != other && corners[one].distance(corners[other]) < 3.0;
    // A face is three vertices that are all joined. Each is added once: from its lowest index, in the order that faces
    // outwards.
    for a in 0..corners.len() {
        let later_neighbours: Vec<usize> = (a..corners.len())
            .filter(|&other| are_joined(a, other))
            .collect();
        for &b in &later_neighbours {
            for &c in &later_neighbours {
                let faces_out = corners[b].cross(corners[c]).dot(corners[a]) > 0.0;
                if are_joined(b, c) && faces_out {
                    builder.add_face(&[a as u32, b as u32, c as u32]);
                }
            }
        }
    }
}
