//! `stats`, `export` and the overlays.

use std::collections::HashMap;

use glam::{DVec3, dvec3};

use crate::{sheet::*, support::*};

#[test]
fn stats_agree_with_the_geometry() {
    let folder = edited(&[
        ("s.tcs", "= uLevel;", "= uLevel * gl_PrimitiveID;"),
        ("s.tes", "equal", "fractional_even"),
    ]);
    let json = folder
        .run("stats s.glib --set uLevel=3.5 --json")
        .exits(0)
        .json();
    let draw = &json["draws"][0];
    assert_eq!(
        [&draw["patches"], &draw["discarded"], &draw["primitives"]],
        [2, 1, 32]
    );
    assert_eq!(
        [
            &draw["levels"]["asked"]["median"],
            &draw["levels"]["effective"]["max"]
        ],
        [3.5, 4.0]
    );

    // Each patch covers 512 pixels.
    for (level, area, share) in [(4, 16.0, 0.0), (32, 0.25, 1.0)] {
        let json = sheet()
            .run(&format!("stats s.glib --set uLevel={level} --json"))
            .json();
        let sizes = &json["draws"][0]["triangle_pixels"];
        assert!(
            (sizes["median"].as_f64().unwrap() / area - 1.0).abs() < 0.01
                && sizes["share_below_one"] == share,
            "{sizes}"
        );
    }
    sheet()
        .run("stats s.glib")
        .exits(0)
        .says("2 sent, 0 discarded")
        .says("4 / 4 / 4");
}

/// A ball of radius 2 at (1, 0, -3), from a box, seen in perspective.
fn ball(edits: Edits) -> Folder {
    let folder = edited(&[
        ("s.glib", "Ortho -2 2 -2 2", "LookAt 3 4 9  0 0 0  0 1 0"),
        (
            "s.tes",
            "gl_Position = mvp",
            "p.xyz = normalize(p.xyz); gl_Position = mvp",
        ),
    ]);
    let scene = folder.read("s.glib");
    folder.write(
        "s.glib",
        format!(
            "{}Translate 1 0 -3\nScale 2\nBox",
            scene.split("glBegin").next().unwrap()
        ),
    );
    for (file, old, new) in edits {
        folder.edit(file, old, new);
    }
    folder
}

fn radii(folder: &Folder, arguments: &str) -> Vec<f64> {
    folder
        .export(arguments)
        .iter()
        .map(|row| row.position().distance(dvec3(1.0, 0.0, -3.0)))
        .collect()
}

#[test]
fn exports_are_in_world_coordinates_whichever_stage_projects() {
    assert!(
        radii(&ball(&[]), "s.glib")
            .iter()
            .all(|radius| (radius - 2.0).abs() < 1e-4)
    );
    for (early, late) in [("p", "mvp"), ("modelview * p", "projection")] {
        let folder = ball(&[
            ("s.tes", "mvp * p", early),
            ("s.tes", "mat4 mvp", "mat4 modelview"),
            ("s.glib", "Fragment", "Geometry s.geom\nFragment"),
        ]);
        folder.write(
            "s.geom",
            format!(
                "#version 400\nlayout(triangles) in; layout(points, max_vertices = 1) out; uniform mat4 {late};
            void main() {{ gl_Position = {late} * gl_in[0].gl_Position; EmitVertex(); }}"
            ),
        );
        for (stage, rows) in [("tes", 6 * 32 * 3), ("final", 6 * 32)] {
            let radii = radii(&folder, &format!("s.glib --stage {stage}"));
            assert!(
                radii.len() == rows && radii.iter().all(|radius| (radius - 2.0).abs() < 1e-4),
                "{early} {stage}"
            );
        }
    }
}

#[test]
fn a_closed_surface_is_exported_watertight_with_outward_normals() {
    let folder = ball(&[]);
    folder.run("export s.glib -o b.obj --set uLevel=7").exits(0);
    let (models, _) = tobj::load_obj(folder.path("b.obj"), &tobj::GPU_LOAD_OPTIONS).unwrap();
    let mesh = &models[0].mesh;
    let edges = mesh
        .indices
        .chunks(3)
        .flat_map(|t| [(t[0], t[1]), (t[1], t[2]), (t[2], t[0])]);
    let uses = edges.fold(HashMap::new(), |mut uses, edge| {
        *uses.entry(edge).or_insert(0) += 1;
        uses
    });
    assert!(
        uses.iter()
            .all(|(&(a, b), &count)| count == 1 && uses.contains_key(&(b, a)))
    );
    assert_eq!(
        (mesh.positions.len() / 3, mesh.indices.len() / 3),
        (6 * 49 + 2, 12 * 49)
    );
    let vector = |floats: &[f32]| glam::Vec3::from_slice(floats).as_dvec3();
    for (position, normal) in mesh.positions.chunks(3).zip(mesh.normals.chunks(3)) {
        assert!(vector(normal).dot(vector(position) - dvec3(1.0, 0.0, -3.0)) > 1.99);
    }
}

#[test]
fn shapes_with_poles_and_tiny_ones_are_exported_closed() {
    let triangles = [TRIANGLES, &[("s.glib", "Box", "Sphere 1 8 8")]].concat();
    for (folder, level, faces) in [
        (ball(&triangles), 4, 112 * 24),
        (
            ball(&[("s.glib", "Scale 2", "Scale 0.002")]),
            63,
            12 * 63 * 63,
        ),
    ] {
        let json = folder
            .run(&format!(
                "export s.glib -o b.ply --json --set uLevel={level}"
            ))
            .exits(0)
            .json();
        // Euler: a closed surface with no handles has two more vertices than half its triangles.
        assert_eq!(
            [&json["triangles"], &json["vertices"]],
            [faces, faces / 2 + 2]
        );
    }
}

#[test]
fn binary_formats_have_the_lengths_that_they_declare() {
    let (folder, vertices, triangles) = (ball(&[]), 6 * 16 + 2, 12 * 16);
    let [stl, ply, glb] = ["stl", "ply", "glb"].map(|format| {
        folder.run(&format!("export s.glib -o b.{format}")).exits(0);
        std::fs::read(folder.path(&format!("b.{format}"))).unwrap()
    });
    let word = |bytes: &[u8], at: usize| {
        u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize
    };
    assert_eq!(
        (word(&stl, 80), stl.len()),
        (triangles, 84 + 50 * triangles)
    );
    let body = ply
        .windows(11)
        .position(|window| window == b"end_header\n")
        .unwrap()
        + 11;
    assert_eq!(ply.len() - body, 24 * vertices + 13 * triangles);
    let json: serde_json::Value = serde_json::from_slice(&glb[20..20 + word(&glb, 12)]).unwrap();
    assert_eq!(
        (word(&glb, 8), &json["buffers"][0]["byteLength"]),
        (glb.len(), &(24 * vertices + 12 * triangles).into())
    );
}

#[test]
fn csv_has_every_output_and_the_place_in_the_patch() {
    let folder = edited(&[(
        "s.tes",
        "void main() {",
        "out vec3 twice; flat out int id; void main() { twice = 2.0 * gl_TessCoord; id = \
         -gl_PrimitiveID;",
    )]);
    for row in folder.export("s.glib") {
        let (at, patch) = (row.tess_coord(), row.get("patch"));
        assert_eq!((row.vector("twice"), row.get("id")), (2.0 * at, -patch));
        assert!(
            row.position()
                .distance(DVec3::new(patch - 1.0 + at.x, 2.0 * at.y - 1.0, 0.0))
                < 1e-5
        );
    }
}

#[test]
fn a_capture_larger_than_its_buffer_comes_whole() {
    let folder = edited(&[
        ("s.glib", "glBegin", "Instances 70\nglBegin"),
        (
            "s.vert",
            "= aPosition",
            "= aPosition + vec4(0, 0, gl_InstanceID, 0)",
        ),
    ]);
    let json = folder
        .run("stats s.glib --set uLevel=64 --json")
        .exits(0)
        .json();
    assert_eq!(
        json["draws"][0]["triangle_pixels"]["in_view"],
        140 * 2 * 64 * 64
    );
}

#[test]
fn overlays_show_what_they_name() {
    let folder = edited(&[UNEVEN]);
    let draw = |overlay: &str| {
        folder.render(&format!(
            "s.glib --size 256x256 --set uLevel=2 --overlay {overlay}"
        ))
    };

    let coordinates = draw("tesscoord");
    let (low, high) = (coordinates[(65, 190)].0, coordinates[(126, 65)].0);
    assert!(
        low[0] < 20 && low[1] < 20 && high[0] > 200 && high[1] > 200,
        "{low:?} {high:?}"
    );

    let patches = draw("patches");
    assert!(patches[(70, 128)] == patches[(120, 70)] && patches[(70, 128)] != patches[(160, 128)]);

    // Level 2 is blue and level 4 teal, and the legend is at the bottom left.
    let levels = draw("levels");
    assert!(levels[(96, 128)][1] + 30 < levels[(160, 128)][1] && levels[(100, 220)].0 != BLACK);

    // The left patch is cut at x = 96 and has nothing at x = 70.
    let wires = draw("wireframe");
    assert!(wires[(96, 100)].0 != ORANGE && wires[(70, 96)].0 == ORANGE);

    let cracks = draw("cracks");
    let red: Vec<u32> = cracks
        .enumerate_pixels()
        .filter(|pixel| pixel.2.0 == [255, 0, 0])
        .map(|pixel| pixel.0)
        .collect();
    assert!(red.len() >= 128 && red.iter().all(|x| x.abs_diff(128) <= 2));
    assert_eq!(
        count(&sheet().render("s.glib --overlay cracks"), ORANGE),
        32 * 32
    );

    let cage = draw("cage");
    assert!(cage[(62, 62)].0 != BLACK && cage[(96, 128)].0 == ORANGE);
    assert!(
        draw("axes")[(140, 128)].0 != ORANGE
            && count(&draw("labels"), BLACK) < count(&draw("cracks"), BLACK) - 50
    );
}

#[test]
fn normals_stand_out_of_the_front() {
    let turned = |edits: Edits| {
        edited(edits).render("s.glib --size 128x128 --set @Turn=90,0,1,0 --overlay normals")
    };
    let sides = |picture: image::RgbImage| {
        [0, 65].map(|x| {
            image::imageops::crop_imm(&picture, x, 0, 63, 128)
                .to_image()
                .pixels()
                .any(|pixel| pixel[2] == 255)
        })
    };
    assert_eq!(sides(turned(&[])), [false, true]);
    assert_eq!(sides(turned(&[("s.tes", "ccw", "cw")])), [true, false]);
}
