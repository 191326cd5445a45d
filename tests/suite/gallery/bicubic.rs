//! The bicubic patches against de Casteljau's algorithm, and each other basis against its own
//! construction.

use std::fs;

use glam::{DVec3, dvec3};

use crate::support::*;

/// Looks down -z from a distance, so that directions in eye space are those of the world.
const FRONT: &str = "--set @LookAt=0,0,9,0,0,0,0,1,0";

type Curve = fn([DVec3; 4], f64) -> DVec3;

/// The evaluation shader's vertices, draw by draw.
fn draws(name: &str, options: &str) -> [Vec<ExportedVertex>; 3] {
    let mut draws: [Vec<ExportedVertex>; 3] = Default::default();
    for row in Folder::new().export(&gallery_scene(
        name,
        &format!("--stage tes {FRONT} {options}"),
    )) {
        draws[row.get("draw") as usize].push(row);
    }

    assert!(!draws[0].is_empty());

    draws
}

fn de_casteljau([a, b, c, d]: [DVec3; 4], t: f64) -> DVec3 {
    let [a, b, c] = [a.lerp(b, t), b.lerp(c, t), c.lerp(d, t)];
    a.lerp(b, t).lerp(b.lerp(c, t), t)
}

fn hermite([a, b, c, d]: [DVec3; 4], t: f64) -> DVec3 {
    let s = 1.0 - t;
    (1.0 + 2.0 * t) * s * s * a + (1.0 + 2.0 * s) * t * t * d + t * s * s * (b - a)
        - t * t * s * (d - c)
}

/// De Boor's algorithm.
fn b_spline([a, b, c, d]: [DVec3; 4], t: f64) -> DVec3 {
    let [a, b, c] = [
        a.lerp(b, (t + 2.0) / 3.0),
        b.lerp(c, (t + 1.0) / 3.0),
        c.lerp(d, t / 3.0),
    ];
    a.lerp(b, (t + 1.0) / 2.0).lerp(b.lerp(c, t / 2.0), t)
}

/// A blend of the parabolas through the first three points and the last three.
fn catmull_rom([a, b, c, d]: [DVec3; 4], t: f64) -> DVec3 {
    let [a, b, c] = [a.lerp(b, t + 1.0), b.lerp(c, t), c.lerp(d, t - 1.0)];
    a.lerp(b, (t + 1.0) / 2.0).lerp(b.lerp(c, t / 2.0), t)
}

fn point(curve: Curve, net: &[DVec3], u: f64, v: f64) -> DVec3 {
    curve(
        [0, 4, 8, 12].map(|row| curve([0, 1, 2, 3].map(|i| net[row + i]), u)),
        v,
    )
}

/// Compares a vertex with the surface. The normal is by differences, taken just inside the patch
/// because of poles.
#[track_caller]
fn assert_on(curve: Curve, net: &[DVec3], row: &ExportedVertex) {
    let at = row.tess_coord();
    let h = 1e-6;
    let gap = row.position().distance(point(curve, net, at.x, at.y));

    assert!(gap < 2e-5, "{gap} from the surface at {at}");

    let u = at.x;
    let v = at.y.clamp(1e-5, 1.0 - 1e-5);
    let along_u = point(curve, net, u + h, v) - point(curve, net, u - h, v);
    let along_v = point(curve, net, u, v + h) - point(curve, net, u, v - h);
    let normal = row.vector("teNormal");
    let expected = along_u.cross(along_v).normalize();

    assert!(
        normal.distance(expected) < 2e-3,
        "the normal at {at} is {normal}, not {expected}"
    );
}

/// A net with no symmetry, and the option that sets it.
fn crooked_net() -> (Vec<DVec3>, String) {
    let place = |i: i32| {
        dvec3(
            f64::from(i % 4) - 1.5,
            f64::from(i * i % 7) / 5.0,
            1.5 - f64::from(i / 4),
        )
    };

    let net: Vec<DVec3> = (0..16)
        .map(|i| place(i) + f64::from(i % 3) / 10.0)
        .collect();
    let numbers: Vec<String> = net
        .iter()
        .flat_map(DVec3::to_array)
        .map(|number| number.to_string())
        .collect();
    (net, format!("--set uNet={}", numbers.join(",")))
}

/// Newell's points, placed as `TeapotPatches` places them.
fn teapot_nets() -> Vec<DVec3> {
    let text = fs::read_to_string(checkout("scenes/assets/teapot.bpt")).unwrap();
    let lines = text.lines().map(|line| {
        line.split_whitespace()
            .map(|word| word.parse().unwrap())
            .collect::<Vec<f64>>()
    });
    lines
        .filter(|numbers| numbers.len() == 3)
        .map(|p| dvec3(p[0], p[2] - 1.5, -p[1]) / 2.0)
        .collect()
}

#[test]
fn the_bezier_surface_is_de_casteljaus_inside_its_cage() {
    let (net, set_net) = crooked_net();
    let [surface, cage, _] = draws(
        "bezier-surface",
        &format!("--case outer-10-inner-5 {set_net}"),
    );
    assert_eq!(surface.len() / 3, 4 * 10 + 2 * 4 * 4 - 2);

    for row in &surface {
        assert_on(de_casteljau, &net, row);
    }

    let index = |row: &ExportedVertex| {
        net.iter()
            .position(|point| point.distance(row.position()) < 1e-5)
            .unwrap()
    };
    let mut struts: Vec<[usize; 2]> = cage
        .chunks(2)
        .map(|ends| [index(&ends[0]), index(&ends[1])])
        .collect();

    for ends in &mut struts {
        ends.sort_unstable();
    }

    struts.sort_unstable();
    let neighbours = (0..16).flat_map(|i| {
        [
            (i % 4 < 3).then_some([i, i + 1]),
            (i < 12).then_some([i, i + 4]),
        ]
    });

    assert_eq!(struts, neighbours.flatten().collect::<Vec<_>>());
}

#[test]
fn shrinking_scales_each_triangle_about_its_centroid() {
    let [whole, shrunk] = [1.0, 0.6].map(|shrink| {
        Folder::new().export(&gallery_scene(
            "bezier-surface",
            &format!("--set uShrink={shrink}"),
        ))
    });

    for (whole, shrunk) in whole.chunks(3).zip(shrunk.chunks(3)).take(2 * 12 * 12) {
        let centroid = whole.iter().map(ExportedVertex::position).sum::<DVec3>() / 3.0;
        assert!(
            whole
                .iter()
                .zip(shrunk)
                .all(|(a, b)| centroid.lerp(a.position(), 0.6).distance(b.position()) < 1e-5)
        );
    }
}

#[test]
fn the_animated_patch_follows_its_moving_net() {
    for time in [0.0, 1.3] {
        let place = |x: f64, y: f64| {
            dvec3(
                x - 1.5,
                (2.1 * x + 0.6 * y - 2.0 * time - 2.6).sin(),
                1.5 - y,
            )
        };
        let net: Vec<DVec3> = (0..16)
            .map(|i| place(f64::from(i % 4), f64::from(i / 4)))
            .collect();
        let [surface, ..] = draws(
            "animated-patch",
            &format!("--time {time} --set uAmplitude=1"),
        );
        assert_eq!(surface.len() / 3, 2 * 16 * 16);
        for row in &surface {
            assert_on(de_casteljau, &net, row);
        }
    }
}

#[test]
fn each_basis_matches_its_own_construction() {
    let (net, set_net) = crooked_net();
    let [surfaces, ..] = draws("bases", &set_net);
    assert_eq!(surfaces.len() / 3, 4 * 2 * 10 * 10);

    let copies: [(Curve, f64, f64); 4] = [
        (de_casteljau, -2.2, -2.4),
        (hermite, 2.2, -2.4),
        (b_spline, -2.2, 2.4),
        (catmull_rom, 2.2, 2.4),
    ];

    for row in surfaces {
        let (curve, x, z) = copies[row.get("instance") as usize];
        assert_on(
            curve,
            &net.iter()
                .map(|point| *point + dvec3(x, 0.0, z))
                .collect::<Vec<_>>(),
            &row,
        );
    }
}

#[test]
fn the_teapots_change_of_basis_keeps_its_points_and_normals() {
    let nets = teapot_nets();
    for level in [4, 7] {
        let [rows, ..] = draws("teapot", &format!("--case level-{level}"));
        assert_eq!(rows.len() / 3, 32 * level * level * 2);
        for row in &rows {
            assert_on(
                de_casteljau,
                &nets[16 * row.get("patch") as usize..][..16],
                row,
            );
        }
    }
}

#[test]
fn the_teapots_poles_have_upright_normals() {
    let [mut rows, ..] = draws("teapot", "");
    rows.retain(|row| row.position().x.hypot(row.position().z) < 1e-5);
    assert!(
        rows.iter().any(|row| row.position().y > 0.0)
            && rows.iter().any(|row| row.position().y < 0.0)
    );

    for row in rows {
        assert!(
            row.vector("teNormal")
                .distance(DVec3::Y * row.position().y.signum())
                < 1e-4
        );
    }
}

#[test]
fn the_teapots_poles_have_no_black_spots() {
    // From close above the lid's knob and below the base, where the surface is all but flat and
    // fills the frame.
    for height in [0.9, -0.9] {
        let options = format!(
            "--case porcelain --set uLevel=8 --size 64x64 --set @LookAt=0,{},0,0,0,0,0,0,1",
            1.2 * height
        );
        let picture = Folder::new().render(&gallery_scene(
            "teapot",
            &format!("{options} --set @Zoom=3"),
        ));
        assert!(picture.pixels().all(|pixel| pixel[0] > 120));
    }
}

#[test]
fn the_teapots_seams_match_to_the_last_bit() {
    assert_eq!(
        Folder::new().findings(&gallery_scene("teapot", "--set uLevel=13")),
        [""; 0]
    );
}
