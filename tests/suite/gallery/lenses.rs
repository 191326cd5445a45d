//! Each lens puts the cubescape's points where its formula says.

use glam::{DVec2, DVec3, dvec2};

use crate::support::*;

/// The eye at the origin of the exported coordinates, but for its height, and looking down -z.
const CAMERA: &str = "--set @LookAt=0,2,0,0,2,-1,0,1,0 --size 400x300";

/// Compares each point in view, in units of half the frame's width, with what `lens` makes of it in
/// eye space.
#[track_caller]
fn assert_lens(options: &str, lens: impl Fn(DVec3) -> DVec2) {
    let options = format!("{CAMERA} --set uLevel=2 {options}");
    let rows = Folder::new().export(&gallery_scene("cubescape", &options));
    let mut seen = 0;

    for row in rows {
        let before = row.vector("tePosition");
        let after = row.position() - 2.0 * DVec3::Y;
        if before.z < -0.2 && lens(before).abs().max_element() < 1.0 {
            assert!(
                perspective(after).distance(lens(before)) < 1e-3,
                "{before} is at {}",
                perspective(after)
            );
            seen += 1;
        }
    }

    assert!(seen > 1000);
}

fn half_width() -> f64 {
    35f64.to_radians().tan() * 4.0 / 3.0
}

fn perspective(point: DVec3) -> DVec2 {
    point.truncate() / -point.z / half_width()
}

#[test]
fn the_cylinder_spreads_angles_evenly_across_the_frame() {
    let unrolled = |p: DVec3| dvec2(p.x.atan2(-p.z), p.y / p.x.hypot(p.z));
    assert_lens("--set uDegrees=150", |point| {
        unrolled(point) / 75f64.to_radians()
    });
}

#[test]
fn the_pincushion_magnifies_with_the_square_of_the_radius() {
    let magnified = |flat: DVec2| flat * (1.0 + 0.5 * (half_width() * flat).length_squared());
    assert_lens("--case pincushion --set uPincushion=0.5", |point| {
        magnified(perspective(point))
    });
}

#[test]
fn the_fisheye_makes_radius_proportional_to_angle() {
    let polar = |p: DVec3| p.truncate().normalize_or_zero() * p.angle_between(DVec3::NEG_Z);
    assert_lens("--case fisheye", |point| polar(point) / 70f64.to_radians());
}

#[test]
fn no_lens_is_plain_perspective() {
    assert_lens("--case no-lens", perspective);
}
