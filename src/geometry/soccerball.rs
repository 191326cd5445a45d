//! The truncated icosahedron: twelve pentagons and twenty hexagons.

use std::f32::consts::{PI, TAU};

use glam::{Vec3, vec3};

use super::shapes::{Builder, Vertex};

fn icosahedron() -> Vec<Vec3> {
    let golden = (1.0 + 5f32.sqrt()) / 2.0;
    let signs = [
        (1.0, golden),
        (-1.0, golden),
        (1.0, -golden),
        (-1.0, -golden),
    ];
    signs
        .into_iter()
        .flat_map(|(a, b)| [vec3(0.0, a, b), vec3(a, b, 0.0), vec3(b, 0.0, a)])
        .collect()
}

pub(super) fn build(builder: &mut Builder, radius: f32) {
    let corners = icosahedron();
    let adjacent = |a: usize, b: usize| a != b && corners[a].distance(corners[b]) < 2.1;
    let third = |from: usize, to: usize| (2.0 * corners[from] + corners[to]).normalize() * radius;
    for a in 0..12 {
        polygon(
            builder,
            (0..12)
                .filter(|&b| adjacent(a, b))
                .map(|b| third(a, b))
                .collect(),
        );
        for (b, c) in (0..a).flat_map(|b| (0..b).map(move |c| (b, c))) {
            if adjacent(a, b) && adjacent(b, c) && adjacent(c, a) {
                polygon(
                    builder,
                    [(a, b), (b, a), (b, c), (c, b), (c, a), (a, c)]
                        .map(|(from, to)| third(from, to))
                        .into(),
                );
            }
        }
    }
}

/// Adds a flat face whose points come in any order, mapped as a sphere is.
fn polygon(builder: &mut Builder, mut points: Vec<Vec3>) {
    let normal = points.iter().sum::<Vec3>().normalize_or(Vec3::Z);
    let (u, v) = normal.any_orthonormal_pair();
    points.sort_by(|a, b| {
        a.dot(v)
            .atan2(a.dot(u))
            .total_cmp(&b.dot(v).atan2(b.dot(u)))
    });
    let longitude = |point: Vec3| (-point.z).atan2(point.x) / TAU + 0.5;
    let tangent = Vec3::Y.reject_from(normal).normalize_or(u);
    let mut add = |position: Vec3| {
        // A face that straddles the seam keeps to its centre's side of it.
        let s = longitude(position) + (longitude(normal) - longitude(position)).round();
        let t = position.normalize_or_zero().y.asin() / PI + 0.5;
        builder.vertex(
            Vertex {
                position,
                normal,
                tangent,
            },
            vec3(s, t, 0.0),
        )
    };
    let ring: Vec<u32> = points.into_iter().map(&mut add).collect();
    builder.face([ring[0], ring[1], ring[2], ring[3]]);
    builder.face([ring[0], ring[3], ring[4], ring[ring.len() - 1]]);
}
