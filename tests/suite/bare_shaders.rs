//! Shaders that are given with no scene.

use image::RgbImage;

use crate::support::*;

/// Names from no convention, corners in Z order, and heights of a fixed 40 units.
const HILLS: &str = "\
--- hills.vs
#version 410 core
layout(location = 0) in vec3 a0;
layout(location = 1) in vec2 a1;
out vec2 st;
void main() {
    st = a1;
    gl_Position = vec4(a0, 1.0);
}
--- hills.cs
#version 410 core
layout(vertices = 4) out;
uniform float detail;
in vec2 st[];
out vec2 corner[];
void main() {
    corner[gl_InvocationID] = st[gl_InvocationID];
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    gl_TessLevelOuter = float[](detail, detail, detail, detail);
    gl_TessLevelInner = float[](detail, detail);
}
--- hills.es
#version 410 core
layout(quads) in;
uniform Frame { mat4 first; mat4 second; } frame;
uniform sampler2D map;
in vec2 corner[];
out float height;
void main() {
    vec2 t = gl_TessCoord.xy;
    vec2 uv = mix(mix(corner[0], corner[1], t.x), mix(corner[2], corner[3], t.x), t.y);
    vec4 p = mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, t.x),
                 mix(gl_in[2].gl_Position, gl_in[3].gl_Position, t.x), t.y);
    height = texture(map, uv).r;
    p.y = 40.0 * height;
    gl_Position = frame.second * frame.first * p;
}
--- hills.fs
#version 410 core
uniform vec3 tint;
in float height;
out vec4 color;
void main() {
    color = vec4(tint * (0.4 + height), 0.0);
}";

const FILES: &str = "hills.fs hills.es hills.cs hills.vs";

/// The share of the picture that is drawn. Nothing may touch its border.
#[track_caller]
fn framed_share(picture: &RgbImage) -> f64 {
    let background = picture[(0, 0)];
    let drawn: Vec<_> = picture
        .enumerate_pixels()
        .filter(|(_, _, pixel)| **pixel != background)
        .collect();

    let inside = 1..picture.width() - 1;
    assert!(
        drawn
            .iter()
            .all(|(x, y, _)| inside.contains(x) && inside.contains(y))
    );
    drawn.len() as f64 / picture.pixels().len() as f64
}

/// The area of a triangle as seen from above, which is negative if it faces down.
fn area_from_above(triangle: &[ExportedVertex]) -> f64 {
    let [a, b, c] = crate::support::corners(triangle);
    (b - a).cross(c - a).y / 2.0
}

#[test]
fn a_terrain_is_framed_unfolded_and_wider_than_it_is_high() {
    let folder = Folder::with(HILLS);
    assert!(framed_share(&folder.render(&format!("{FILES} --size 96x96"))) > 0.15);

    let rows = folder.export(&format!("{FILES} --set detail=2"));
    let half_side = rows.iter().map(|row| row.position().x).fold(0.0, f64::max);
    let area: f64 = rows.chunks(3).map(area_from_above).sum();
    assert!(half_side > 40.0);
    assert!(
        (area.abs() / (4.0 * half_side * half_side) - 1.0).abs() < 1e-3,
        "{area} {half_side}"
    );
}

#[test]
fn a_folder_and_the_written_scene_give_the_picture_that_the_files_do() {
    let folder = Folder::with(HILLS);
    let picture = folder.render(FILES);
    assert!(folder.render(".") == picture);

    folder
        .run(&format!("new deep/scene --shaders {FILES}"))
        .exits(0);
    assert!(
        folder
            .read("deep/scene/hills.glib")
            .contains("../../hills.vs")
    );
    assert!(folder.render("deep/scene/hills.glib") == picture);
    assert_eq!(folder.findings("deep/scene/hills.glib"), [""; 0]);

    folder
        .run(&format!("new deep/scene --shaders {FILES}"))
        .exits(2)
        .says("already exists");
}

#[test]
fn every_command_says_that_it_guessed() {
    let folder = Folder::with(HILLS);
    for command in [
        "render -o a.png",
        "stats",
        "export -o a.obj",
        "check --strict",
    ] {
        folder
            .run(&format!("{command} {FILES}"))
            .exits(0)
            .says("note[guessed]")
            .says("in the order 0 1 3 2");
    }
}

#[test]
fn what_a_guess_may_cause_is_a_note_and_what_it_cannot_is_still_a_warning() {
    let folder = Folder::with(HILLS);
    folder
        .run(&format!("check {FILES} --strict --set detail=0"))
        .exits(0)
        .says("with the guessed scene");

    folder.edit(
        "hills.es",
        "gl_TessCoord.xy;",
        "gl_TessCoord.xy + gl_TessCoord.z;",
    );
    assert!(folder.findings(FILES).contains(&"tesscoord-z".into()));
}

#[test]
fn one_file_with_row_vectors_and_no_version_gives_a_lit_ball() {
    let folder = Folder::with(
        "\
--- ball.glsl
#if defined(STAGE_VERTEX)
in vec3 attrPoint;
out vec3 point;
void main() { point = attrPoint; }
#elif defined(STAGE_TESS_EVAL)
layout(triangles) in;
uniform mat4 objectToClip;
in vec3 point[];
out vec3 normal;
void main() {
    normal = normalize(mat3(point[0], point[1], point[2]) * gl_TessCoord);
    gl_Position = vec4(normal, 1.0) * objectToClip;
}
#else
struct Sun { vec3 direction; vec3 color; };
uniform Sun sun;
in vec3 normal;
out vec4 color;
void main() { color = vec4(sun.color * max(dot(normal, -sun.direction), 0.0), 1.0); }
#endif",
    );
    let picture = folder.render("ball.glsl --size 96x96");
    assert!(framed_share(&picture) > 0.3);
    assert!(crate::support::middle(&picture)[0] > 150);

    for row in folder.export("ball.glsl") {
        assert!((row.position().length() - 1.0).abs() < 1e-3);
    }
}

#[test]
fn an_include_is_found_above_and_a_curve_gets_its_control_points() {
    let folder = Folder::with(
        "\
--- common/bezier.glsl
vec4 bezier(vec4 a, vec4 b, vec4 c, float t) { return mix(mix(a, b, t), mix(b, c, t), t); }
--- curves/curve.vert
#version 400 core
in vec2 position;
void main() { gl_Position = vec4(position, 0.0, 1.0); }
--- curves/curve.tese
#version 400 core
#include \"common/bezier.glsl\"
layout(isolines) in;
void main() { gl_Position = bezier(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position, gl_TessCoord.x); }",
    );
    assert!(framed_share(&folder.render("curves --size 96x96")) > 0.005);
    folder
        .run("check curves")
        .exits(0)
        .says("3 vertices per patch");
}

#[test]
fn files_that_make_no_one_program_are_refused() {
    let folder = Folder::with(HILLS);
    folder
        .write("other.vs", folder.read("hills.vs"))
        .write("a.glib", "Sphere");

    folder
        .run(&format!("render {FILES} other.vs -o a.png"))
        .exits(2)
        .says("are each a vertex shader");
    folder
        .run(&format!("render {FILES} a.glib -o a.png"))
        .exits(2)
        .says("cannot be drawn together");
    folder
        .run("render hills.vs hills.fz -o a.png")
        .exits(2)
        .says("cannot find `hills.fz`");
    folder
        .edit("hills.fs", "tint *", "tnit *")
        .run(&format!("check {FILES}"))
        .exits(1)
        .says("hills.fs:6");
}

#[test]
fn a_matrix_that_the_shader_transposes_is_sent_transposed() {
    let folder = sheet();
    folder.edit("s.tes", "mvp * p", "transpose(mvp) * p");
    folder
        .run("new out --shaders s.vert s.tcs s.tes s.frag")
        .exits(0);
    assert!(
        folder
            .read("out/s.glib")
            .contains("@ModelViewProjectionTranspose")
    );
}

#[test]
fn a_uniform_that_the_driver_drops_makes_nothing_undefined() {
    let folder = sheet();
    folder.edit(
        "s.frag",
        "color = uColor;",
        "color = uColor + 0.0 * pow(step(32.0, gl_FragCoord.x), gloss);",
    );
    folder.edit("s.frag", "out vec4", "uniform float gloss;\nout vec4");
    assert!(
        !folder
            .check("s.vert s.tcs s.tes s.frag")
            .stderr
            .contains("undefined-math")
    );
}
