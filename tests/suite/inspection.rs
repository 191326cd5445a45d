//! `stats`, `export` and the overlays.

use glam::{DVec3, dvec3};
use image::{GenericImageView, RgbImage};

use crate::support::*;

#[test]
fn stats_agree_with_the_geometry() {
    let folder = sheet_with(&[
        "\
--- s.tcs
#version 400 core
layout(vertices = 4) out;
uniform float uLevel;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = uLevel * gl_PrimitiveID;
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}",
        "\
--- s.tes
#version 400 core
layout(quads, fractional_even_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    gl_Position = mvp * p;
}",
    ]);

    let json = folder
        .run("stats s.glib --set uLevel=3.5 --json")
        .exits(0)
        .json();
    let draw = &json["draws"][0];
    assert_eq!(draw["patches"], 2);
    assert_eq!(draw["discarded"], 1);
    assert_eq!(draw["primitives"], 32);
    assert_eq!(draw["levels"]["asked"]["median"], 3.5);
    assert_eq!(draw["levels"]["effective"]["max"], 4.0);
}

#[test]
fn stats_give_the_size_of_triangles_in_pixels() {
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

/// Where `ball` is.
const CENTER: DVec3 = dvec3(1.0, 0.0, -3.0);

/// A ball of radius `scale`, from a box, seen in perspective.
fn ball(scale: f64) -> Folder {
    sheet_with(&[
        &format!(
            "\
--- s.glib
WindowSize 64 64
LookAt 3 4 9  0 0 0  0 1 0
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {{1 0.6 0}}
NumPatchVertices 4
Translate 1 0 -3
Scale {scale}
Box"
        ),
        "\
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    p.xyz = normalize(p.xyz);
    gl_Position = mvp * p;
}",
    ])
}

#[track_caller]
fn assert_radius_is_2(rows: &[ExportedVertex]) {
    for row in rows {
        assert!(
            (row.position().distance(CENTER) - 2.0).abs() < 1e-4,
            "{}",
            row.position()
        );
    }
}

/// A ball of radius 2 round `CENTER`, if `early` and then `late` take a box's point `p` to the screen.
fn ball_with_geometry_shader(early: &str, late: &str) -> Folder {
    let matrices = "uniform mat4 model, view, projection, modelview, mvp;";
    sheet_with(&[
        "\
--- s.glib
WindowSize 64 64
LookAt 3 4 9  0 0 0  0 1 0
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Geometry s.geom
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
Translate 1 0 -3
Scale 2
Box",
        &format!(
            "\
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
{matrices}
const vec4 CENTER = vec4(1, 0, -3, 1);
vec4 corner(int i) {{ return gl_in[i].gl_Position; }}
vec4 rounded(vec4 p) {{ return vec4(normalize(p.xyz), 1); }}
vec4 rounded(vec4 p, vec4 center) {{ return center + 2.0 * normalize(p - center); }}
void main() {{
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    gl_Position = {early};
}}"
        ),
        &format!(
            "\
--- s.geom
#version 400
layout(triangles) in;
layout(points, max_vertices = 1) out;
{matrices}
void main() {{
    gl_Position = {late} * gl_in[0].gl_Position;
    EmitVertex();
}}"
        ),
    ])
}

#[track_caller]
fn assert_exported_in_the_world(early: &str, late: &str) {
    let folder = ball_with_geometry_shader(early, late);

    let triangles = folder.export("s.glib --stage tes");
    assert_eq!(triangles.len(), 6 * 32 * 3);
    assert_radius_is_2(&triangles);

    let points = folder.export("s.glib --stage final");
    assert_eq!(points.len(), 6 * 32);
    assert_radius_is_2(&points);
}

#[test]
fn exports_are_in_world_coordinates_whichever_stage_projects() {
    assert_radius_is_2(&ball(2.0).export("s.glib"));
    assert_exported_in_the_world("rounded(p)", "mvp");
    assert_exported_in_the_world("modelview * rounded(p)", "projection");
    assert_exported_in_the_world("rounded(p)", "projection * view * model");
    assert_exported_in_the_world("view * model * rounded(p)", "projection");
}

#[test]
fn a_surface_that_is_reshaped_after_the_model_matrix_is_in_the_world() {
    assert_exported_in_the_world("rounded(model * p, CENTER)", "projection * view");
}

#[test]
fn a_surface_that_is_reshaped_after_the_view_matrix_is_in_eye_coordinates() {
    assert_exported_in_the_world("rounded(view * model * p, view * CENTER)", "projection");
}

/// To scale all four coordinates leaves a point where it is.
#[test]
fn a_surface_that_only_reads_the_camera_stays_in_model_coordinates() {
    assert_exported_in_the_world(
        "rounded(p) * (1.0 + 0.01 * (view * model)[3].z)",
        "projection * view * model",
    );
}

#[test]
fn a_closed_surface_is_exported_watertight_with_outward_normals() {
    let folder = ball(2.0);

    folder.run("export s.glib -o b.obj --set uLevel=7").exits(0);

    let (models, _) = tobj::load_obj(folder.path("b.obj"), &tobj::GPU_LOAD_OPTIONS).unwrap();
    let mesh = &models[0].mesh;
    let vectors = |floats: &[f32]| -> Vec<DVec3> {
        floats
            .chunks(3)
            .map(|xyz| glam::Vec3::from_slice(xyz).as_dvec3())
            .collect()
    };

    let positions = vectors(&mesh.positions);
    let (triangles, _) = mesh.indices.as_chunks::<3>();
    assert_eq!(positions.len(), 6 * 49 + 2);
    assert_eq!(triangles.len(), 12 * 49);

    let corners = triangles
        .iter()
        .map(|indices| indices.map(|index| positions[index as usize]));
    assert!(open_edges(corners).is_empty());

    for (&position, normal) in positions.iter().zip(vectors(&mesh.normals)) {
        assert!(normal.dot(position - CENTER) > 1.99);
    }
}

/// By Euler's formula, a closed surface with no handles has two more vertices than half its
/// triangles.
#[track_caller]
fn assert_exported_closed(folder: &Folder, level: u32, triangles: u32) {
    let arguments = format!("export s.glib -o b.ply --json --set uLevel={level}");
    let json = folder.run(&arguments).exits(0).json();

    assert_eq!(json["triangles"], triangles);
    assert_eq!(json["vertices"], triangles / 2 + 2);
}

#[test]
fn a_shape_with_poles_is_exported_closed() {
    let folder = sheet_with(&[
        "\
--- s.glib
WindowSize 64 64
LookAt 3 4 9  0 0 0  0 1 0
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 3
Translate 1 0 -3
Scale 2
Sphere 1 8 8",
        "\
--- s.tcs
#version 400 core
layout(vertices = 3) out;
uniform float uLevel;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = uLevel;
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}",
        "\
--- s.tes
#version 400 core
layout(triangles, equal_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mat3x4(corner(0), corner(1), corner(2)) * gl_TessCoord;
    p.xyz = normalize(p.xyz);
    gl_Position = mvp * p;
}",
    ]);

    // The sphere has 112 triangles with an area, and level 4 cuts each into 24.
    assert_exported_closed(&folder, 4, 112 * 24);
}

#[test]
fn a_tiny_shape_is_not_welded_away() {
    assert_exported_closed(&ball(0.002), 63, 12 * 63 * 63);
}

#[test]
fn binary_formats_have_the_lengths_that_they_declare() {
    let vertices = 6 * 16 + 2;
    let triangles = 12 * 16;
    let folder = ball(2.0);
    let exported = |name: &str| {
        folder.run(&format!("export s.glib -o {name}")).exits(0);
        std::fs::read(folder.path(name)).unwrap()
    };
    let word = |bytes: &[u8], offset: usize| {
        u32::from_le_bytes(bytes[offset..][..4].try_into().unwrap()) as usize
    };

    // STL has a header of 84 bytes, and 50 for each triangle.
    let stl = exported("b.stl");
    assert_eq!(word(&stl, 80), triangles);
    assert_eq!(stl.len(), 84 + 50 * triangles);

    // A vertex is six floats. A triangle is three indices, and in PLY a byte that says so.
    let ply = exported("b.ply");
    let header_end = b"end_header\n";
    let header_end_at = ply
        .windows(header_end.len())
        .position(|bytes| bytes == header_end)
        .unwrap();

    assert_eq!(
        ply.len() - header_end_at - header_end.len(),
        24 * vertices + 13 * triangles
    );

    let glb = exported("b.glb");
    let json: serde_json::Value = serde_json::from_slice(&glb[20..][..word(&glb, 12)]).unwrap();
    assert_eq!(word(&glb, 8), glb.len());
    assert_eq!(
        json["buffers"][0]["byteLength"],
        24 * vertices + 12 * triangles
    );
}

#[test]
fn csv_has_every_output_and_the_place_in_the_patch() {
    let folder = sheet_with(&["\
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
out vec3 twice;
flat out int id;
void main() {
    twice = 2.0 * gl_TessCoord;
    id = -gl_PrimitiveID;
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    gl_Position = mvp * p;
}"]);
    for row in folder.export("s.glib") {
        let at = row.tess_coord();
        let patch = row.get("patch");
        assert_eq!(row.vector("twice"), 2.0 * at);
        assert_eq!(row.get("id"), -patch);
        assert!(
            row.position()
                .distance(DVec3::new(patch - 1.0 + at.x, 2.0 * at.y - 1.0, 0.0))
                < 1e-5
        );
    }
}

#[test]
fn a_capture_larger_than_its_buffer_comes_whole() {
    let folder = sheet_with(&[
        "\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
Instances 70
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 1
glVertex 0 1
glEnd",
        "\
--- s.vert
#version 400 core
in vec4 aPosition;
void main() {
    gl_Position = aPosition + vec4(0, 0, gl_InstanceID, 0);
}",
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

/// The sheet at 256 by 256, where it spans 64 to 192, with levels of 2 on the left and 4 on the
/// right.
fn overlaid(overlay: &str) -> RgbImage {
    let arguments = format!("s.glib --size 256x256 --set uLevel=2 --overlay {overlay}");
    sheet_with(&[UNEVEN_LEVELS]).render(&arguments)
}

#[test]
fn tess_coord_runs_from_black_to_yellow_across_a_patch() {
    let picture = overlaid("tesscoord");

    let [red, green, _] = picture[(65, 190)].0;
    assert!(red < 20 && green < 20);

    let [red, green, _] = picture[(126, 65)].0;
    assert!(red > 200 && green > 200);
}

#[test]
fn each_patch_has_a_colour_of_its_own() {
    let picture = overlaid("patches");

    assert_eq!(picture[(70, 128)], picture[(120, 70)]);
    assert_ne!(picture[(70, 128)], picture[(160, 128)]);
}

#[test]
fn levels_have_the_colours_of_the_legend() {
    let picture = overlaid("levels");

    // The legend's bar starts with level 1 at x = 24, and doubles every 32 pixels.
    assert_near(picture[(96, 128)].0, picture[(56, 220)].0);
    assert_near(picture[(160, 128)].0, picture[(88, 220)].0);
    assert_ne!(picture[(96, 128)], picture[(160, 128)]);
}

#[test]
fn the_wireframe_follows_the_cuts() {
    let picture = overlaid("wireframe");

    assert_ne!(picture[(96, 100)].0, ORANGE);
    assert_eq!(picture[(70, 96)].0, ORANGE);
}

#[test]
fn a_crack_is_red_along_the_shared_edge_and_a_sound_sheet_has_none() {
    let picture = overlaid("cracks");
    let red = picture
        .enumerate_pixels()
        .filter(|(_, _, pixel)| pixel.0 == [255, 0, 0]);
    let columns: Vec<u32> = red.map(|(x, _, _)| x).collect();

    assert!(columns.len() >= 128);
    assert!(columns.iter().all(|x| x.abs_diff(128) <= 2));

    let sound = sheet().render("s.glib --overlay cracks");
    assert_eq!(count(&sound, ORANGE), 32 * 32);
}

#[test]
fn the_cage_has_dots_at_the_corners_and_nothing_inside() {
    let picture = overlaid("cage");

    assert_ne!(picture[(62, 62)].0, BLACK);
    assert_eq!(picture[(96, 128)].0, ORANGE);
}

#[test]
fn the_cage_stays_on_points_that_the_vertex_shader_flattens_in_the_world() {
    for (early, late) in [("p", "projection * view"), ("projection * view * p", "1.0")] {
        let folder = sheet_with(&[&format!(
            "\
--- s.vert
#version 400 core
in vec4 aPosition;
uniform mat4 model, view, projection;
void main() {{
    vec4 p = model * aPosition;
    p.y = aPosition.y;
    p.z = 0.0;
    gl_Position = {early};
}}"
        )]);
        folder
            .edit("s.tes", "mat4 mvp", "mat4 view, projection")
            .edit("s.tes", "mvp * p", &format!("{late} * p"))
            .edit("s.glib", "glBegin", "Scale 0.5\nglBegin");

        let picture = folder.render("s.glib --size 256x256 --overlay cage");

        // The corner (-1, 1) is at (-0.5, 1), and a unit is 64 pixels.
        assert_ne!(picture[(94, 62)].0, BLACK, "{early}");
        assert_eq!(picture[(112, 96)].0, ORANGE, "{early}");
    }
}

#[test]
fn the_cage_of_a_one_vertex_patch_is_its_vertex_only_if_that_places_the_surface() {
    // The surface is the square from -0.5 to 0.5. The vertex is at its centre, and its colour could pass for a point at (0.8, 0.8).
    for (centre, has_corners) in [("vCentre[0].xy", false), ("vec2(0)", true)] {
        let folder = Folder::with(&format!(
            "\
--- s.glib
Ortho -1 1 -1 1
Background 0 0 0
Vertex s.vert
TessEvaluation s.tes
Fragment s.frag
Program Square
NumPatchVertices 1
Draw gl_patches 1
--- s.vert
#version 400 core
out vec3 vCentre, vColor;
void main() {{ vCentre = vec3(0); vColor = vec3(0.8, 0.8, 0); }}
--- s.tes
#version 400 core
layout(quads) in;
in vec3 vCentre[], vColor[];
out vec3 teColor;
uniform mat4 mvp;
void main() {{ teColor = vColor[0]; gl_Position = mvp * vec4({centre} + gl_TessCoord.xy - 0.5, 0, 1); }}
--- s.frag
#version 400 core
in vec3 teColor;
out vec4 color;
void main() {{ color = vec4(teColor, 1); }}"
        ));

        let picture = folder.render("s.glib --size 200x200 --overlay cage");

        assert_eq!(picture[(180, 20)].0, BLACK, "{centre}");
        assert_eq!(picture[(48, 48)].0 != BLACK, has_corners, "{centre}");
        assert_eq!(
            picture[(100, 100)].0 == [204, 204, 0],
            has_corners,
            "{centre}"
        );
    }
}

#[test]
fn axes_and_labels_are_drawn() {
    assert_ne!(overlaid("axes")[(140, 128)].0, ORANGE);
    let labels = overlaid("labels");
    let top_left = labels.view(0, 0, 128, 60).to_image();
    assert!(count(&top_left, BLACK) < 128 * 60 - 50);
}

#[test]
fn normals_stand_out_of_the_front() {
    for (winding, front_is_right) in [("ccw", true), ("cw", false)] {
        let folder = sheet_with(&[&format!(
            "\
--- s.tes
#version 400 core
layout(quads, equal_spacing, {winding}) in;
uniform mat4 mvp;
vec4 corner(int i) {{ return gl_in[i].gl_Position; }}
void main() {{
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    gl_Position = mvp * p;
}}"
        )]);

        // Edge on, with +z to the right.
        let picture = folder.render("s.glib --size 128x128 --set @Turn=90,0,1,0 --overlay normals");

        let has_cyan_from = |left: u32| {
            picture
                .view(left, 0, 63, 128)
                .pixels()
                .any(|(_, _, pixel)| pixel[2] == 255)
        };
        assert_eq!(has_cyan_from(65), front_is_right);
        assert_eq!(has_cyan_from(0), !front_is_right);
    }
}

#[test]
fn normals_of_a_surface_in_screen_coordinates_stay_on_it() {
    let folder = Folder::with(
        "\
--- a.glib
WindowSize 64 64
Background 0 0 0
LookAt 9 5 3  0 0 0  0 1 0
Vertex a.vert
Program P
Triangles [0.5 0.5] [0.9 0.5] [0.5 0.9]
--- a.vert
void main() {
    gl_Position = gl_Vertex;
    gl_FrontColor = vec4(1);
}",
    );

    // They point straight at the viewer, whatever the scene's camera.
    let picture = folder.render("a.glib --overlay normals");

    assert_eq!(
        count(&picture, BLACK),
        count(&folder.render("a.glib"), BLACK)
    );
}

#[test]
fn an_output_does_not_replace_a_column_of_its_name() {
    let folder = sheet();
    folder.edit(
        "s.tes",
        "void main() {",
        "out float u, draw;\nvoid main() { u = 70.0; draw = 80.0;",
    );
    for row in folder.export("s.glib") {
        assert!(row.get("u") <= 1.0);
        assert_eq!(
            [row.get("out:u"), row.get("out:draw"), row.get("draw")],
            [70.0, 80.0, 0.0]
        );
    }
}

#[test]
fn csv_leaves_out_an_output_that_only_an_uncalled_function_writes() {
    let folder = sheet();
    folder.edit(
        "s.tes",
        "void main()",
        "out vec3 spare;\nvoid fill() { spare = vec3(1.0); }\nvoid main()",
    );
    folder.run("export s.glib -o s.csv").exits(0);
    assert!(!folder.read("s.csv").contains("spare"));
}
