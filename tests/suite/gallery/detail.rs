//! Level of detail, culling, displacement and skinning.

use std::{
    collections::{BTreeMap, BTreeSet},
    f64::consts::TAU,
};

use glam::{DVec2, DVec3};

use crate::support::*;

/// The camera, size and patches of the terrain in the OpenGL SuperBible, which makes this many
/// triangles.
const BOOK_VIEW: &str = "--size 512x512 --set @LookAt=0,14,34,0,0,0,0,1,0";
const BOOK_PRIMITIVES: u64 = 100_178;

/// The tessellator's output for one draw of a scene.
fn vertices(name: &str, options: &str, draw: usize) -> Vec<ExportedVertex> {
    let mut rows = Folder::new().export(&gallery_scene(name, &format!("--stage tes {options}")));
    rows.retain(|row| row.get("draw") == draw as f64);
    assert!(!rows.is_empty());

    rows
}

/// The vertices along each side of each quad patch, in order.
fn sides(rows: &[ExportedVertex]) -> Vec<Vec<&ExportedVertex>> {
    let mut sides = BTreeMap::<_, BTreeMap<u64, &ExportedVertex>>::new();
    for row in rows {
        let at = row.tess_coord();
        let patch = (row.get("instance") as usize, row.get("patch") as usize);
        for axis in (0..2).filter(|&axis| at[axis] == 0.0 || at[axis] == 1.0) {
            sides
                .entry((patch, axis, at[axis] as u8))
                .or_default()
                .insert(at[1 - axis].to_bits(), row);
        }
    }

    sides
        .into_values()
        .map(|side| side.into_values().collect())
        .collect()
}

/// The distance at which a unit of length covers one pixel.
fn focal_length(degrees: f64, height: f64) -> f64 {
    height / 2.0 / (degrees / 2.0).to_radians().tan()
}

/// Whether fractional spacing cuts an edge at `level` into so many pieces, allowing for rounding at
/// a step.
fn is_cut_for(level: f64, pieces: usize, least: f64) -> bool {
    [0.999, 1.001]
        .iter()
        .any(|nudge| least + 2.0 * ((level * nudge - least).max(0.0) / 2.0).ceil() == pieces as f64)
}

#[test]
fn each_metric_gives_the_level_it_describes() {
    let focal = focal_length(40.0, 540.0);
    let on_screen = |p: DVec3| focal * p.truncate() / -p.z;
    type Metric<'a> = &'a dyn Fn(DVec3, DVec3) -> f64;
    let metrics: [(&str, Metric); 3] = [
        ("screen-sphere", &|a, b| {
            a.distance(b) * focal / -a.midpoint(b).z / 12.0
        }),
        ("screen-length", &|a, b| {
            on_screen(a).distance(on_screen(b)) / 12.0
        }),
        ("distance", &|a, b| 10.0 * 5.0 / a.midpoint(b).length()),
    ];

    for (metric, level) in metrics {
        for side in sides(&vertices(
            "lod-metrics",
            &format!("--set uMetric={metric}"),
            1,
        )) {
            let level = level(
                side[0].vector("tePosition"),
                side[side.len() - 1].vector("tePosition"),
            );
            assert!(
                is_cut_for(level, side.len() - 1, 2.0),
                "{metric}: {} pieces at {level}",
                side.len() - 1
            );
        }
    }
}

#[test]
fn the_curvature_metric_keeps_within_its_error() {
    let rows = vertices(
        "lod-metrics",
        "--set uMetric=curvature --set uErrorPixels=1",
        0,
    );
    let mut worst = 0f64;

    for side in sides(&rows).iter().filter(|side| side.len() > 4) {
        // Any four of its points give the side's cubic, by Lagrange's formula.
        let axis = usize::from(side[0].tess_coord().x == side[1].tess_coord().x);
        let points: Vec<(f64, DVec3)> = side
            .iter()
            .map(|row| (row.tess_coord()[axis], row.vector("tePosition")))
            .collect();
        let known =
            [0, points.len() / 4, points.len() / 2 + 1, points.len() - 1].map(|i| points[i]);
        let weight = |t: f64, own: f64| {
            known
                .iter()
                .filter(|k| k.0 != own)
                .map(|k| (t - k.0) / (own - k.0))
                .product::<f64>()
        };
        for ends in points.windows(2) {
            let middle: DVec3 = known
                .iter()
                .map(|k| weight(ends[0].0.midpoint(ends[1].0), k.0) * k.1)
                .sum();
            worst = worst.max(
                middle.distance(ends[0].1.midpoint(ends[1].1)) * focal_length(40.0, 540.0)
                    / -middle.z,
            );
        }
    }

    // Fractional spacing makes most pieces a little longer than 1 / level.
    assert!((0.5..1.15).contains(&worst), "{worst} pixels");
}

#[test]
fn one_level_a_patch_cracks() {
    let findings = Folder::new().findings(&gallery_scene("lod-metrics", "--case cracked"));
    assert!(findings.contains(&"crack-levels".into()), "{findings:?}");
}

#[test]
fn only_the_silhouette_is_refined() {
    let rows = vertices("lod-silhouette", "", 0);
    let mut facing = 0;
    let mut on_silhouette = 0;

    for patch in rows.chunk_by(|a, b| a.get("patch") == b.get("patch")) {
        let corners = patch
            .iter()
            .filter(|row| row.tess_coord().max_element() == 1.0);
        let cosines: Vec<f64> = corners
            .map(|row| {
                row.vector("teNormal")
                    .dot(row.vector("tePosition").normalize())
            })
            .collect();
        if cosines.iter().all(|&cosine| cosine < -0.4) {
            assert_eq!(patch.len(), 3);
            facing += 1;
        } else if cosines.iter().any(|&cosine| cosine * cosines[0] < 0.0) {
            let side = |axis: usize| {
                patch
                    .iter()
                    .map(ExportedVertex::tess_coord)
                    .filter(move |at| at[axis] == 0.0)
            };
            let points = |axis: usize| {
                side(axis)
                    .map(|at| at[(axis + 1) % 3].to_bits())
                    .collect::<BTreeSet<_>>()
                    .len()
            };
            assert!((0..3).filter(|&axis| points(axis) == 8).count() >= 2);
            on_silhouette += 1;
        }
    }

    assert!(
        facing > 50 && on_silhouette > 50,
        "{facing} and {on_silhouette}"
    );
}

/// Asserts that the options in `off` add primitives and change no pixel.
#[track_caller]
fn assert_culls_nothing_visible(scene: &str, off: &str) {
    let folder = Folder::new();
    let culled = format!("{scene} ");
    let whole = format!("{scene} {off}");

    assert!(
        folder.primitives(&culled) < folder.primitives(&whole),
        "nothing is culled in {scene}"
    );
    assert!(
        folder.render(&culled) == folder.render(&whole),
        "something visible is culled in {scene}"
    );
}

#[test]
fn the_planet_loses_nothing_visible() {
    for (camera, relief) in [
        ("0,0,5,0,0,0", 0.0),
        ("0,0,5,0,0,0", 0.08),
        ("0,0.9,1.4,0.3,1.1,0", 0.15),
    ] {
        let options = format!(
            "--case viewer --size 300x300 --set @LookAt={camera},0,1,0 --set uRelief={relief}"
        );
        assert_culls_nothing_visible(
            &gallery_scene("culling", &options),
            "--set uFrustum=false --set uBackPatches=false",
        );
    }
}

#[test]
fn no_culled_patch_has_a_triangle_that_faces_the_probe() {
    let options = "--set uFrustum=false --set uOrbit=0 --set uLevel=3 --set uRelief=0.08";
    let kept: BTreeSet<usize> = vertices("culling", options, 0)
        .iter()
        .map(|row| row.get("patch") as usize)
        .collect();
    assert!(kept.len() < 1200);

    for triangle in vertices("culling", &format!("{options} --set uBackPatches=false"), 0).chunks(3)
    {
        let [a, b, c] = [0, 1, 2].map(|i| triangle[i].position());
        let faces_probe = (b - a).cross(c - a).dot(2.5 * DVec3::Z - a) > 0.0;
        assert!(!faces_probe || kept.contains(&(triangle[0].get("patch") as usize)));
    }
}

#[test]
fn the_terrain_loses_nothing_visible() {
    // From far off; low, with peaks rising into the frame; and looking up.
    for view in [
        BOOK_VIEW,
        "--set @LookAt=9,11,9,-20,9,0,0,1,0 --time 3.3",
        "--set @LookAt=0,3,0,12,12,0,0,1,0",
    ] {
        let size = if view == BOOK_VIEW {
            ""
        } else {
            "--size 240x180"
        };
        assert_culls_nothing_visible(
            &gallery_scene("terrain", &format!("{view} {size} --set uPixels=24")),
            "--set uCull=false",
        );
    }
}

#[test]
fn the_terrain_needs_far_fewer_triangles_than_the_books() {
    // The book aims for 16 pixels, and adds 1 to each level. Aiming for 8 more than makes up for
    // that.
    for pixels in [16, 8] {
        let primitives = Folder::new().primitives(&gallery_scene(
            "terrain",
            &format!("{BOOK_VIEW} --set uPixels={pixels}"),
        ));
        assert!(
            10 * primitives <= 6 * BOOK_PRIMITIVES,
            "{primitives} at {pixels} pixels"
        );
    }
}

#[test]
fn the_terrains_edges_are_cut_to_their_length_on_screen() {
    let eye = DVec3::new(0.0, 14.0, 34.0);
    let ahead = -eye.normalize();
    let up = eye.normalize().cross(DVec3::X);
    let project = |p: DVec3| {
        focal_length(60.0, 512.0) * DVec2::new(p.x, (p - eye).dot(up)) / (p - eye).dot(ahead)
    };
    let on_screen = |p: DVec3| project(p).clamp(DVec2::splat(-512.0), DVec2::splat(512.0));
    let rows = vertices("terrain", &format!("{BOOK_VIEW} --set uPixels=16"), 1);
    let sides = sides(&rows);
    let mut finer = 0;

    for side in &sides {
        let [a, b] = [0, side.len() - 1].map(|end| side[end].vector("tePosition"));
        assert_eq!((a - b).with_y(0.0).length(), 1.0);
        let level = on_screen(a).distance(on_screen(b)) / 16.0;
        assert!(
            side.len() as f64 - 1.0 > 0.999 * level,
            "{} points at {level} from {a} to {b}",
            side.len()
        );
        finer += usize::from(!is_cut_for(level, side.len() - 1, 1.0));
    }

    // An inner level of 1 lays the inner vertices on a side, where they are counted too.
    assert!(finer < sides.len() / 5, "{finer} of {}", sides.len());
}

#[test]
fn the_terrain_is_open_only_at_its_border() {
    for metric in ["screen-length", "roughness", "distance"] {
        let options = format!(
            "--size 80x60 --time 7.77 --set uCull=false --set uNearLevel=2 --set uMetric={metric}"
        );
        let rows = vertices("terrain", &options, 1);
        let triangles = rows
            .chunks(3)
            .map(|triangle| [0, 1, 2].map(|corner| triangle[corner].vector("tePosition")));

        for [DVec3 { x, z, .. }, _] in open_edges(triangles) {
            assert!(
                x.abs() == 32.0 || z.abs() > 31.0,
                "{metric}: open at {x}, {z}"
            );
        }
    }
}

#[test]
fn flat_water_is_not_refined_by_roughness() {
    let rows = vertices(
        "terrain",
        "--size 240x180 --set uMetric=roughness --set uSeaLevel=0.25",
        1,
    );
    let is_wet = |side: &Vec<&ExportedVertex>| {
        side.iter()
            .all(|row| row.vector("tePosition").y == 8.0 * 0.25)
    };
    let (wet, dry): (Vec<_>, Vec<_>) = sides(&rows).into_iter().partition(is_wet);
    let refined = |sides: &[Vec<&ExportedVertex>]| {
        sides.iter().filter(|side| side.len() > 2).count() as f64 / sides.len() as f64
    };

    assert!(
        wet.len() > 500 && refined(&wet) < 0.01 && refined(&dry) > 0.2,
        "{} {}",
        refined(&wet),
        refined(&dry)
    );
}

#[test]
fn the_terrain_does_not_pop() {
    // At half a second a row of patches is dropped and another laid; at 32 seconds the flight
    // starts again.
    let folder = Folder::new();

    for time in [0.5, 32.0] {
        let [before, after] = [-1e-4, 1e-4].map(|step| {
            folder.render(&gallery_scene(
                "terrain",
                &format!("--size 360x270 --time {}", time + step),
            ))
        });
        let jumps = before
            .iter()
            .zip(after.iter())
            .filter(|(a, b)| a.abs_diff(**b) > 16)
            .count();
        assert!(jumps < 60, "{jumps} channels jump at {time}");
    }
}

#[test]
fn one_patch_stops_at_64_and_a_grid_goes_past() {
    let stats = Folder::new()
        .run(&format!(
            "stats {}",
            gallery_scene("displacement-limit", "--json")
        ))
        .exits(0)
        .json();

    let counts = [0, 1, 2].map(|draw| stats["draws"][draw]["primitives"].as_u64().unwrap());
    assert_eq!(counts, [2 * 64 * 64, 2, 2 * 320 * 320]);
}

#[test]
fn displacement_follows_the_height_map() {
    let map = image::open(checkout("scenes/assets/craters.png"))
        .unwrap()
        .to_luma16();
    let size = f64::from(map.width());
    let texel = |at: DVec2| {
        f64::from(
            map[at
                .clamp(DVec2::ZERO, DVec2::splat(size - 1.0))
                .as_uvec2()
                .into()][0],
        ) / 65535.0
    };

    for row in vertices("displacement-limit", "--set OnePatch.uLevel=15", 0) {
        let p = row.position();
        let at = (DVec2::new(p.x, p.z) + 1.0) / 2.0 * size - 0.5;
        let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|step| at.floor() + step);
        let height: f64 = corners
            .iter()
            .map(|&c| (1.0 - (at - c).abs()).element_product() * texel(c))
            .sum();
        assert!((p.y - 0.13 * (height - 0.6)).abs() < 1e-4, "{p}");
    }
}

#[test]
fn the_skin_is_the_b_spline_of_the_posed_cage() {
    let options = "--time 0.7 --set uLevel=3";
    // Four line ends for each cage vertex, of which the first is the vertex; 12 rings of 4 to an
    // arm.
    let cage: Vec<DVec3> = vertices("skinning", options, 1)
        .iter()
        .step_by(4)
        .map(ExportedVertex::position)
        .collect();
    let weights = |t: f64| {
        [
            (1.0 - t).powi(3),
            4.0 - 3.0 * t * t * (2.0 - t),
            1.0 + 3.0 * t * (1.0 + t - t * t),
            t.powi(3),
        ]
    };

    for row in vertices("skinning", options, 0) {
        assert!(row.vector("teNormal").is_normalized());
        let arm = row.get("instance") as usize;
        let patch = row.get("patch") as usize;
        let at = row.tess_coord();
        if let Some(ring) = (patch / 4).checked_sub(3).filter(|ring| ring + 3 < 12) {
            let point = |i: usize, j: usize| cage[48 * arm + 4 * (ring + j) + (patch + i) % 4];
            let sum: DVec3 = (0..16)
                .map(|k| weights(at.x)[k % 4] * weights(at.y)[k / 4] * point(k % 4, k / 4))
                .sum();
            assert!(row.position().distance(sum / 36.0) < 2e-5);
        }
    }
}

#[test]
fn the_cage_follows_its_bones() {
    // The last ring belongs wholly to the last of 11 bones, so its middle is the end of the chain.
    let cage = vertices("skinning", "--set uSway=0 --set uLevel=1", 1);
    let mut heading = 0.0;
    let mut end = DVec2::new(0.75, 0.0);

    for joint in 0..11 {
        heading += 0.011 * f64::from(joint * joint);
        end += 0.36 * DVec2::new(f64::sin(heading), f64::cos(heading));
    }

    for (arm, lines) in cage.chunks(192).enumerate() {
        let tip = lines[176..]
            .iter()
            .step_by(4)
            .map(ExportedVertex::position)
            .sum::<DVec3>()
            / 4.0;
        let out = end.x * DVec2::from_angle(TAU * arm as f64 / 5.0);
        assert!(
            tip.distance(DVec3::new(out.x, end.y, out.y)) < 1e-4,
            "{tip}"
        );
    }
}
