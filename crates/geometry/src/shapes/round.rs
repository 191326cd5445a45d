//! Surfaces of revolution. On each, s runs once around the axis.

use std::f64::consts::TAU;

use glam::{Vec2, Vec3, vec2, vec3};

use super::builder::{Builder, SurfacePoint};

/// Returns the point on the unit circle at an angle of `turns` revolutions. It is exact at quarter turns, so
/// that seams and poles close.
fn on_circle(turns: f32) -> Vec2 {
    let (sine, cosine) = (f64::from(turns) * TAU).sin_cos();
    let exact = |value: f64| {
        if value.abs() < 1e-9 {
            0.0
        } else {
            value as f32
        }
    };
    vec2(exact(cosine), exact(sine))
}

pub fn sphere(builder: &mut Builder, radius: f32, cells: [u32; 2]) {
    builder.add_sheet(cells, |s, t| {
        let longitude = on_circle(s - 0.5);
        let latitude = on_circle((t - 0.5) / 2.0);
        let outward = vec3(longitude.x, 0.0, -longitude.y);

        let normal = outward * latitude.x + Vec3::Y * latitude.y;
        let tangent = Vec3::Y * latitude.x - outward * latitude.y;
        SurfacePoint {
            position: normal * radius,
            normal,
            tangent,
        }
    });
}

pub fn torus(builder: &mut Builder, ring_radius: f32, tube_radius: f32, cells: [u32; 2]) {
    builder.add_sheet(cells, |s, t| {
        let outward = on_circle(s).extend(0.0);
        let round_tube = on_circle(t);

        let normal = outward * round_tube.x + Vec3::Z * round_tube.y;
        let tangent = Vec3::Z * round_tube.x - outward * round_tube.y;
        SurfacePoint {
            position: outward * ring_radius + normal * tube_radius,
            normal,
            tangent,
        }
    });
}

pub fn disk(builder: &mut Builder, z: f32, radius: f32, cells: [u32; 2]) {
    builder.add_sheet(cells, |s, t| {
        let position = (on_circle(s) * t * radius).extend(z);
        SurfacePoint {
            position,
            normal: Vec3::Z,
            tangent: Vec3::Y,
        }
    });

    // Map the texture onto the disk by planar projection, instead of wrapping it around the axis.
    builder.project_texture(|position| (0.5 + 0.5 * position.truncate() / radius).extend(0.0));
}

/// The coordinate frame of a surface of revolution.
#[derive(Clone, Copy)]
struct Lathe {
    /// The radial direction at s = 0. `quarter` is the radial direction a quarter of a turn later.
    start: Vec3,
    quarter: Vec3,
    axis: Vec3,
}

impl Lathe {
    /// Revolves the segment from `from` to `to`, each given as (radius, height), around the axis. The normals
    /// point to the segment's right.
    fn turn(self, builder: &mut Builder, cells: [u32; 2], from: Vec2, to: Vec2) {
        let slope = (to - from).normalize_or(Vec2::Y);
        builder.add_sheet(cells, |s, t| {
            let round_axis = on_circle(s);
            let outward = self.start * round_axis.x + self.quarter * round_axis.y;
            let on_line = from * (1.0 - t) + to * t;

            SurfacePoint {
                position: outward * on_line.x + self.axis * on_line.y,
                normal: outward * slope.y - self.axis * slope.x,
                tangent: outward * slope.x + self.axis * slope.y,
            }
        });
    }
}

pub fn frustum(
    builder: &mut Builder,
    bottom_radius: f32,
    top_radius: f32,
    height: f32,
    cells: [u32; 2],
) {
    let lathe = Lathe {
        start: Vec3::NEG_X,
        quarter: Vec3::Z,
        axis: Vec3::Y,
    };
    let bottom_rim = vec2(bottom_radius, 0.0);
    let top_rim = vec2(top_radius, height);
    let cap_cells = [cells[0], 1];

    lathe.turn(builder, cells, bottom_rim, top_rim);
    lathe.turn(builder, cap_cells, Vec2::ZERO, bottom_rim);
    if top_radius != 0.0 {
        lathe.turn(builder, cap_cells, top_rim, vec2(0.0, height));
    }
}

/// Adds an arrow from the origin to x = 1.
pub fn arrow(builder: &mut Builder, slices: u32) {
    let lathe = Lathe {
        start: Vec3::Y,
        quarter: Vec3::Z,
        axis: Vec3::X,
    };
    let profile = [
        Vec2::ZERO,
        vec2(0.05, 0.0),
        vec2(0.05, 0.75),
        vec2(0.125, 0.75),
        vec2(0.0, 1.0),
    ];
    for ends in profile.windows(2) {
        lathe.turn(builder, [slices, 1], ends[0], ends[1]);
    }
}
