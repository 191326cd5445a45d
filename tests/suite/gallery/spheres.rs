//! Spheres from one-vertex patches: their radii, their closure, and how their levels adapt.

use std::{f64::consts::TAU, fs};

use glam::{DVec3, dvec3};

use crate::support::*;

/// The evaluation shader's vertices, sphere by sphere.
fn spheres(name: &str, options: &str) -> Vec<Vec<ExportedVertex>> {
    let mut spheres: Vec<Vec<ExportedVertex>> = Vec::new();
    let arguments = gallery_scene(name, &format!("--stage tes {options}"));

    for row in Folder::new().export(&arguments) {
        let patch = row.get("patch") as usize;
        spheres.resize_with(spheres.len().max(patch + 1), Vec::new);
        spheres[patch].push(row);
    }

    spheres
}

/// The centres and radii that the scene lists.
fn listed() -> Vec<(DVec3, f64)> {
    let text = fs::read_to_string(checkout("scenes/spheres.glib")).unwrap();
    let lines = text
        .lines()
        .filter_map(|line| line.trim().strip_prefix("glVertex"));
    let numbers = lines.map(|line| {
        line.split_whitespace()
            .map(|word| word.parse().unwrap())
            .collect::<Vec<f64>>()
    });
    numbers.map(|n| (dvec3(n[0], n[1], n[2]), n[3])).collect()
}

/// The centre and radius, from the poles.
fn measured(rows: &[ExportedVertex]) -> (DVec3, f64) {
    let [south, north] = [0.0, 1.0].map(|v| {
        rows.iter()
            .find(|row| row.tess_coord().y == v)
            .unwrap()
            .position()
    });

    (south.midpoint(north), south.distance(north) / 2.0)
}

fn segments_round(rows: &[ExportedVertex]) -> f64 {
    let mut cuts: Vec<f64> = rows.iter().map(|row| row.tess_coord().x).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    (cuts.len() - 1) as f64
}

#[test]
fn every_point_is_a_radius_from_its_centre() {
    for (case, detail, scale) in [("detail-30", 30.0, 1.0), ("detail-50-scale-2.5", 50.0, 2.5)] {
        let spheres = spheres(
            "spheres",
            &format!("--case {case} --set @LookAt=0,0,9,0,0,0,0,1,0"),
        );
        assert_eq!(spheres.len(), listed().len());
        for (rows, (centre, radius)) in spheres.iter().zip(listed()) {
            let centre = scale * centre;
            let radius = scale * radius;
            let level: f64 = (detail * radius).max(4.0);
            assert!((level - 1e-4..level + 1.0001).contains(&segments_round(rows)));
            for row in rows {
                assert!((row.position().distance(centre) - radius).abs() < 1e-5);
                assert!(
                    row.vector("teNormal")
                        .distance((row.position() - centre) / radius)
                        < 1e-4
                );
            }
        }
    }
}

#[test]
fn every_sphere_is_closed_and_faces_outwards() {
    for (rows, (centre, _)) in spheres("spheres", "--case detail-30").iter().zip(listed()) {
        assert!(open_edges(rows.chunks(3).map(corners)).is_empty());
        for [a, b, c] in rows.chunks(3).map(corners) {
            assert!((b - a).cross(c - a).dot(a - centre) >= 0.0);
        }
    }
}

#[test]
fn adaptive_spheres_have_segments_of_the_asked_length_on_screen() {
    for (distance, height) in [(6.0, 300), (20.0, 500)] {
        let camera = format!("--size 400x{height} --set @LookAt=0,3,{distance},0,3,0,0,1,0");
        let spheres = spheres(
            "adaptive-spheres",
            &format!("{camera} --set SPACING=equal_spacing --set uPixels=16"),
        );
        assert_eq!(spheres.len(), 126);
        let focal = f64::from(height) / 2.0 / 20f64.to_radians().tan();
        for rows in spheres {
            let (centre, radius) = measured(&rows);
            assert!(
                rows.iter()
                    .all(|row| (row.position().distance(centre) - radius).abs() < 1e-4)
            );
            let level = (TAU * radius * focal / (distance - centre.z) / 16.0).clamp(4.0, 64.0);
            // Far outside the view the metric is held down, so that levels stay bounded beside the
            // eye.
            let on_screen =
                (centre - dvec3(0.0, 3.0, 0.0)).truncate() * focal / (distance - centre.z);
            let is_in_view =
                on_screen.x.abs() < 200.0 && on_screen.y.abs() < f64::from(height) / 2.0;
            assert!(
                segments_round(&rows) < level + 1.01
                    && (!is_in_view || segments_round(&rows) > level - 0.01)
            );
        }
    }
}
