//! The compute pre-pass: which patches it keeps, and how it cuts their edges.

use std::collections::{HashMap, HashSet};

use glam::{DVec3, IVec2, dvec3, ivec2};

use crate::support::*;

const EYE: DVec3 = dvec3(2.5, 5.2, 7.0);
const CENTER: DVec3 = dvec3(0.0, 0.6, 0.0);
const FIELD_OF_VIEW: f64 = 45.0;
const HEIGHT: f64 = 2.4;

fn ground(x: f64, z: f64) -> DVec3 {
    let hills = (0.7 * x + (0.4 * z).sin()).sin() * (0.6 * z).cos();
    let knolls = (1.9 * x + 0.8 * z).sin() * (1.7 * z - 0.6 * x).sin();
    dvec3(x, HEIGHT * (0.5 + 0.42 * hills + 0.08 * knolls), z)
}

/// The generated vertices of each patch, by the x and z of its least corner.
fn patches(options: &str) -> HashMap<IVec2, Vec<ExportedVertex>> {
    let mut patches: HashMap<IVec2, Vec<ExportedVertex>> = HashMap::new();

    for row in Folder::new().export(&gallery_scene("prepass", &format!("--stage tes {options}"))) {
        let x = row.get("x") - row.get("u");
        let z = row.get("z") - row.get("v");
        let cell = ivec2(x.round() as i32, z.round() as i32);
        patches.entry(cell).or_default().push(row);
    }

    patches
}

/// Whether all eight corners of the box over a cell are beyond the same side of the frustum.
fn is_hidden(cell: IVec2, window: f64) -> bool {
    let forward = (CENTER - EYE).normalize();
    let right = forward.cross(DVec3::Y).normalize();
    let up = right.cross(forward);

    let half_height = window * (0.5 * FIELD_OF_VIEW).to_radians().tan();
    let half_width = half_height * 4.0 / 3.0;

    let mut corners = Vec::new();
    for x in [cell.x, cell.x + 1] {
        for z in [cell.y, cell.y + 1] {
            for y in [0.0, HEIGHT] {
                corners.push(dvec3(f64::from(x), y, f64::from(z)) - EYE);
            }
        }
    }

    // Each plane has its inward normal, and how far along that it is from the eye.
    let planes = [
        (half_width * forward + right, 0.0),
        (half_width * forward - right, 0.0),
        (half_height * forward + up, 0.0),
        (half_height * forward - up, 0.0),
        (forward, 0.5),
        (-forward, -80.0),
    ];

    planes
        .iter()
        .any(|&(normal, offset)| corners.iter().all(|corner| corner.dot(normal) < offset))
}

#[test]
fn the_patches_drawn_are_those_whose_boxes_reach_the_frustum() {
    for window in [1.0, 0.4] {
        let drawn: HashSet<IVec2> = patches(&format!("--set uPixels=60 --set uWindow={window}"))
            .into_keys()
            .collect();

        let expected: HashSet<IVec2> = (-16..16)
            .flat_map(|x| (-16..16).map(move |z| ivec2(x, z)))
            .filter(|&cell| !is_hidden(cell, window))
            .collect();

        assert!(expected.len() < 512);
        assert_eq!(drawn, expected, "uWindow {window}");
    }
}

#[test]
fn each_edge_is_cut_by_its_size_on_screen() {
    let focal_length = 270.0 / (0.5 * FIELD_OF_VIEW).to_radians().tan();

    // Each edge has the coordinate that is fixed along it, that one's value, and its two ends.
    let edges = [
        ("u", 0.0, [ivec2(0, 0), ivec2(0, 1)]),
        ("v", 0.0, [ivec2(0, 0), ivec2(1, 0)]),
        ("u", 1.0, [ivec2(1, 0), ivec2(1, 1)]),
        ("v", 1.0, [ivec2(0, 1), ivec2(1, 1)]),
    ];

    for (cell, rows) in patches("--set uPixels=20") {
        for (fixed, value, ends) in edges {
            let [a, b] = ends
                .map(|end| (cell + end).as_dvec2())
                .map(|end| ground(end.x, end.y));
            let level = focal_length * a.distance(b) / EYE.distance(0.5 * (a + b)) / 20.0;

            let cuts: HashSet<u64> = rows
                .iter()
                .filter(|row| row.get(fixed) == value)
                .map(|row| (row.get("u") + row.get("v")).to_bits())
                .collect();
            let segments = cuts.len() - 1;

            // Fractional odd spacing rounds the level up to an odd number.
            assert_eq!(segments % 2, 1);
            assert!(
                (-0.001..2.001).contains(&(segments as f64 - level)),
                "{cell}, {fixed} = {value}: {segments} segments at level {level}"
            );
        }
    }
}

#[test]
fn the_plain_way_makes_the_same_picture_from_more_triangles() {
    let folder = Folder::new();

    for view in ["", "--set @LookAt=-9,3.5,-4,0,1,0,0,1,0"] {
        let culled = gallery_scene("prepass", &format!("--size 360x270 {view}"));
        let plain = format!("{culled} --case plain");

        assert!(folder.render(&culled) == folder.render(&plain), "{view}");
        assert!(folder.primitives(&culled) < folder.primitives(&plain));
    }
}
