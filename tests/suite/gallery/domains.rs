//! The domain scenes against the rules of OpenGL 4.0, section 2.12.2.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use crate::support::*;

fn draw(rows: &[ExportedVertex], index: usize) -> Vec<&ExportedVertex> {
    rows.iter()
        .filter(|row| row.get("draw") == index as f64)
        .collect()
}

/// The lengths of the pieces into which the points at `along` cut an edge, shortest first.
fn pieces(along: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut cuts: Vec<f64> = along.collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    let mut lengths: Vec<f64> = cuts.windows(2).map(|ends| ends[1] - ends[0]).collect();
    lengths.sort_by(f64::total_cmp);
    lengths
}

/// The pieces of the edge on which one coordinate has `value`.
fn edge(rows: &[&ExportedVertex], axis: usize, value: f64) -> Vec<f64> {
    pieces(
        rows.iter()
            .map(|row| row.tess_coord())
            .filter(|at| at[axis] == value)
            .map(|at| at[usize::from(axis == 0)]),
    )
}

fn signed_area(triangle: &[ExportedVertex]) -> f64 {
    let [a, b, c] = corners(triangle);
    0.5 * (b - a).cross(c - a).z
}

#[test]
fn each_quad_level_cuts_its_own_edge() {
    for (case, [columns, lines], outer) in [
        ("inner-9-7", [9, 7], [3, 5, 3, 5]),
        ("inner-4-5", [4, 5], [2, 3, 2, 4]),
    ] {
        let rows = Folder::new().export(&gallery_scene(
            "quads",
            &format!("--case {case} --stage tes"),
        ));
        let sides = [(0, 0.0), (1, 0.0), (0, 1.0), (1, 1.0)];
        assert_eq!(
            sides.map(|(axis, value)| edge(&draw(&rows, 0), axis, value).len()),
            outer
        );
        // Euler's formula: a triangle for each vertex on the border and two for each inside, less
        // two.
        assert_eq!(
            rows.len() / 3,
            outer.iter().sum::<usize>() + 2 * (columns - 1) * (lines - 1) - 2
        );
    }
}

#[test]
fn each_triangle_level_cuts_the_edge_opposite_its_corner() {
    for (case, outer) in [("outer-8-8-8", [8, 8, 8]), ("outer-3-3-2", [3, 3, 2])] {
        let rows = Folder::new().export(&gallery_scene(
            "triangles",
            &format!("--case {case} --stage tes"),
        ));
        assert_eq!(
            [0, 1, 2].map(|axis| edge(&draw(&rows, 0), axis, 0.0).len()),
            outer
        );
        // An inner level of 5 nests triangles with 3 segments and 1 segment a side.
        assert_eq!(
            rows.len() / 3,
            outer.iter().sum::<usize>() + 2 * (9 + 3) - 2
        );
    }
}

#[test]
fn point_mode_draws_each_vertex_once() {
    assert_eq!(
        Folder::new().primitives(&gallery_scene("triangles", "--case points")),
        24 + 9 + 3
    );
    assert_eq!(
        Folder::new().primitives(&gallery_scene(
            "quads",
            "--case inner-9-7 --set POINT_MODE=1"
        )),
        16 + 8 * 6
    );
}

#[test]
fn triangles_fill_the_domain_and_wind_as_asked() {
    for (name, area) in [("quads", 2.7 * 2.0), ("triangles", 1.155 * 2.0)] {
        for (winding, sign) in [("ccw", 1.0), ("cw", -1.0)] {
            let rows =
                Folder::new().export(&gallery_scene(name, &format!("--set WINDING={winding}")));
            assert!(
                rows.chunks(3)
                    .all(|triangle| sign * signed_area(triangle) > 0.0)
            );
            assert!((rows.chunks(3).map(signed_area).sum::<f64>() - sign * area).abs() < 1e-4);
        }
    }
}

#[test]
fn the_three_spacings_cut_a_level_of_5_3_as_specified() {
    let rows = Folder::new().export(&gallery_scene("spacing", "--stage tes"));
    // The segments, and how many of them are short. Each triangle has its chart in the mirrored
    // draw.
    for (index, (count, short)) in [(6, 0), (6, 2), (7, 2)].into_iter().enumerate() {
        let triangle = edge(&draw(&rows, index), 2, 0.0);
        assert_eq!(triangle.len(), count);
        assert_eq!(
            triangle
                .iter()
                .filter(|&&piece| piece < triangle[count - 1] - 1e-3)
                .count(),
            short
        );

        let picked = draw(&rows, 5 - index)
            .into_iter()
            .filter(|row| row.position().z > 0.05);
        let chart = pieces(picked.map(|row| row.tess_coord().x));
        assert_eq!(chart.len(), count);
        assert!(
            chart
                .iter()
                .zip(&triangle)
                .all(|(a, b)| (a - b).abs() < 1e-3)
        );
    }
}

#[test]
fn isolines_stop_short_of_the_top_edge() {
    for (lines, segments) in [(5, 5), (3, 4), (6, 2)] {
        let rows = Folder::new().export(&gallery_scene(
            "isolines",
            &format!("--case outer-{lines}-{segments}"),
        ));
        let ends = draw(&rows, 1);
        assert_eq!(ends.len(), 2 * lines * segments);
        for (line, cut) in (0..lines).flat_map(|line| (0..=segments).map(move |cut| (line, cut))) {
            let u = cut as f64 / segments as f64;
            let v = line as f64 / lines as f64;
            let expected = DVec3::new(2.7 * u - 1.35, 2.0 * v - 1.0, 0.0);
            assert!(
                ends.iter()
                    .any(|row| row.position().distance(expected) < 1e-3),
                "nothing at {expected}"
            );
        }
    }
}

#[test]
fn the_spiral_is_archimedean_even_at_a_fractional_level() {
    for row in Folder::new().export(&gallery_scene("isoline-spiral", "--set uOuter0=4.5")) {
        let point = row.position().truncate();
        assert!(
            point.distance(point.length() * DVec2::from_angle(5.0 * TAU * point.length())) < 2e-3,
            "{point}"
        );
    }
}

#[test]
fn the_host_sets_the_levels_when_there_is_no_control_shader() {
    assert_eq!(
        Folder::new().primitives(&gallery_scene("no-control-shader", "--case untouched")),
        2
    );

    let rows = Folder::new().export(&gallery_scene(
        "no-control-shader",
        "--case uneven --stage tes",
    ));
    assert_eq!(rows.len() / 3, (2 + 4 + 8 + 16) + 2 * 47 * 11 - 2);

    for point in rows.iter().map(ExportedVertex::position) {
        let r = point.x.hypot(point.z);
        assert!((point.y - 0.42 * (-1.8 * r * r).exp() * (8.0 * r).cos()).abs() < 1e-4);
    }
}
