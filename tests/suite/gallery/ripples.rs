//! The water, against the sum of its rings.

use std::f64::consts::TAU;

use glam::{DVec2, dvec2};

use crate::support::*;

const AMPLITUDE: f64 = 0.03;
const WAVELENGTH: f64 = 0.3;
const SPEED: f64 = 0.25;
const LIFE: f64 = 3.2;

fn smoothstep(t: f64) -> f64 {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The height that drop `n` gives a place. It is 0 before the drop falls, and after its life.
fn ring(n: i32, place: DVec2, age: f64) -> f64 {
    let steps = 0.5 + f64::from(n) * dvec2(0.7548777, 0.5698403);
    let middle = 1.5 * (steps - steps.floor() - 0.5);
    let radius = place.distance(middle).hypot(0.2 * WAVELENGTH);

    let strength = AMPLITUDE * smoothstep(age / 0.15) * (1.0 - smoothstep(age / LIFE));
    let bell = (-((radius - SPEED * age) / WAVELENGTH).powi(2)).exp();
    let crests = (TAU * (radius - 2.0 * SPEED * age) / WAVELENGTH).cos();
    strength * bell * crests
}

#[test]
fn each_vertex_is_as_high_as_the_sum_of_the_rings() {
    for (rate, time) in [(0.3, 1.0), (2.0, 0.0), (5.0, 4.1)] {
        let options = format!(
            "--time {time} --set uRate={rate} --set uLevel=5 --set uAmplitude={AMPLITUDE} \
             --set uWavelength={WAVELENGTH} --set uSpeed={SPEED}"
        );
        let mut water = Folder::new().export(&gallery_scene("ripples", &options));
        water.retain(|row| row.get("draw") == 1.0);

        assert_eq!(water.len(), 64 * 5 * 5 * 2 * 3);
        assert!(water.iter().any(|row| row.get("y") > 0.5 * AMPLITUDE));

        for point in water.iter().map(ExportedVertex::position) {
            // The texels' centres stop half a texel short of the walls.
            let last_centre = DVec2::splat(255.0 / 256.0);
            let place = dvec2(point.x, point.z).clamp(-last_centre, last_centre);
            let height: f64 = (-30..30)
                .map(|n| ring(n, place, time - f64::from(n) / rate))
                .sum();

            // The sampler joins the texels with straight lines.
            assert!(
                (point.y - height).abs() < 0.01 * AMPLITUDE,
                "{point} should be at {height}"
            );
        }
    }
}
