//! The curve scenes against de Casteljau's and de Boor's algorithms, and their own equations.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, dvec2, dvec3};

use crate::support::*;

/// The ends of the segments of one draw.
fn ends(name: &str, options: &str, draw: usize) -> Vec<ExportedVertex> {
    let mut rows = Folder::new().export(&gallery_scene(name, options));
    rows.retain(|row| row.get("draw") == draw as f64);
    assert!(!rows.is_empty());

    rows
}

fn de_casteljau(points: &[DVec3], t: f64) -> DVec3 {
    if let [point] = points {
        return *point;
    }

    let between: Vec<DVec3> = points
        .windows(2)
        .map(|pair| pair[0].lerp(pair[1], t))
        .collect();
    de_casteljau(&between, t)
}

/// A span of a cubic B-spline whose knots are the whole numbers.
fn de_boor(mut points: [DVec3; 4], t: f64) -> DVec3 {
    for round in 1..4 {
        for i in (round..4).rev() {
            points[i] = points[i - 1].lerp(points[i], (t + (3 - i) as f64) / (4 - round) as f64);
        }
    }

    points[3]
}

#[test]
fn the_bezier_curve_is_de_casteljaus() {
    let net = [
        dvec3(-2.0, 0.0, 1.0),
        dvec3(0.0, 2.0, -1.0),
        dvec3(1.0, -2.0, 0.5),
        dvec3(2.0, 1.0, 0.0),
    ];

    for segments in [5, 50] {
        let rows = ends(
            "bezier-curve",
            &format!("--case segments-{segments} --set uNet=-2,0,1,0,2,-1,1,-2,0.5,2,1,0"),
            0,
        );
        assert_eq!(rows.len(), 2 * segments);
        for row in rows {
            assert!(
                row.position()
                    .distance(de_casteljau(&net, row.tess_coord().x))
                    < 1e-5
            );
        }
    }
}

#[test]
fn the_spirals_are_de_boors() {
    let control = |i: f64| {
        dvec3((1.25 * i).cos(), 0.0, (1.25 * i).sin()) * (0.35 + 0.11 * i) + 0.17 * i * DVec3::Y
    };
    let rows = ends(
        "bspline-spirals",
        "--set uLines=5 --set uSegments=8 --set uSpread=1",
        0,
    );
    assert_eq!(rows.len(), 2 * 15 * 5 * 8);

    for row in rows {
        let at = row.tess_coord();
        let point = de_boor(
            [0.0, 1.0, 2.0, 3.0].map(|i| control(row.get("instance") + i)),
            at.x,
        );
        assert!(
            row.position()
                .distance(point + at.y * dvec3(0.5 * point.x, 1.0, 0.5 * point.z))
                < 1e-4
        );
    }
}

#[test]
fn stitched_isolines_make_one_closed_knot() {
    for segments in [64, 192, 4096] {
        let mut rows = ends(
            "stitched-curve",
            &format!("--set uSegments={segments} --set uTurns=2 --set uCoils=3"),
            0,
        );
        assert_eq!(rows.len(), 2 * segments);
        let lines = (segments / 64) as f64;
        let t = |row: &ExportedVertex| {
            ((row.tess_coord().y * lines).round() + row.tess_coord().x) / lines
        };
        for row in &rows {
            let around = DVec2::from_angle(2.0 * TAU * t(row));
            let through = 0.55 * DVec2::from_angle(3.0 * TAU * t(row));
            assert!(
                row.position()
                    .distance((around * (1.0 + through.x)).extend(through.y))
                    < 1e-4
            );
        }
        // Every end is exactly the end of another segment.
        rows.sort_by(|a, b| t(a).fract().total_cmp(&t(b).fract()));
        assert!(
            rows.chunks(2)
                .all(|pair| pair[0].position() == pair[1].position())
        );
    }
}

/// How far the wave packet, raised by `lift`, gets from the segments drawn for it.
fn packet_error(rows: &[ExportedVertex], lift: f64) -> f64 {
    let curve = |x: f64| dvec2(x, lift + 0.6 * (-4.0 * x * x).exp() * (9.0 * x).cos());
    let mut worst = 0f64;
    let mut covered = 0.0;

    for segment in rows.chunks(2) {
        let [a, b] = [0, 1].map(|end| segment[end].position().truncate());
        assert!(a.distance(curve(a.x)) < 1e-4);
        covered += (b.x - a.x).abs();
        for step in 0..=50 {
            let point = curve(a.lerp(b, f64::from(step) / 50.0).x);
            worst = worst.max((b - a).normalize().perp_dot(point - a).abs());
        }
    }

    assert!((covered - 4.0).abs() < 1e-4);

    worst
}

#[test]
fn sampling_by_bend_meets_its_tolerance_where_even_sampling_does_not() {
    for tolerance in [0.0025, 0.004, 0.01] {
        let [adaptive, even] = [0, 1].map(|draw| {
            ends(
                "adaptive-curve",
                &format!("--set uTolerance={tolerance}"),
                draw,
            )
        });
        assert_eq!(adaptive.len(), even.len());
        let errors = [packet_error(&adaptive, 0.75), packet_error(&even, -0.75)];
        println!(
            "tolerance {tolerance}: {} segments, errors {errors:?}",
            even.len() / 2
        );
        assert!(
            errors[0] < 1.25 * tolerance && errors[1] > 4.0 * errors[0],
            "{errors:?}"
        );
    }
}
