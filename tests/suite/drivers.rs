//! What other drivers do and Mesa does not. `stand_in.c` gives Mesa their quirks, one at a time.

use std::{fs, process::Command, sync::LazyLock};

#[cfg(feature = "window")]
use crate::desktop::{Desktop, Screen};
use crate::support::*;

/// A folder that holds the stand-in as `libEGL.so.1`.
static LIBRARY_FOLDER: LazyLock<String> = LazyLock::new(|| {
    let folder = format!("{}/stand-in", env!("CARGO_TARGET_TMPDIR"));
    fs::create_dir_all(&folder).unwrap();

    let real_library = Command::new("cc")
        .arg("-print-file-name=libEGL.so.1")
        .output()
        .unwrap()
        .stdout;
    let real_library = String::from_utf8(real_library).unwrap();
    let mut compiler = Command::new("cc");
    compiler.args([
        "-shared",
        "-fPIC",
        "-Wall",
        "-Werror",
        &checkout("tests/suite/stand_in.c"),
        "-ldl",
    ]);

    compiler.arg(format!("-DREAL_EGL=\"{}\"", real_library.trim()));
    compiler.args(["-o", &format!("{folder}/libEGL.so.1")]);
    Run::from(compiler.output().unwrap()).exits(0);

    folder
});

fn stand_in(quirk: &str) -> [(&str, &str); 2] {
    [("LD_LIBRARY_PATH", &LIBRARY_FOLDER), ("STAND_IN", quirk)]
}

const GREEN_SQUARE: &str = "\
--- a.glib
WindowSize 64 64
Ortho -1 1 -1 1
Color 0 1 0
QuadXY";

#[test]
fn the_context_is_the_newest_that_a_driver_of_exact_versions_has() {
    let json = Folder::new()
        .run_with("info --json", &stand_in("exact-version"))
        .exits(0)
        .json();
    assert_eq!(json["version"], "4.3.0");
    assert_eq!(json["glsl"], 430);
}

#[test]
fn opengl_1_1_is_refused_with_what_to_install() {
    let folder = Folder::with(GREEN_SQUARE);
    for arguments in [
        "info",
        "info --test",
        "render a.glib -o a.png",
        "check a.glib",
        "test a.glib",
    ] {
        folder
            .run_with(arguments, &stand_in("opengl-1.1"))
            .exits(3)
            .says("has only OpenGL 1.1")
            .says("install");
    }
}

#[test]
fn primitives_are_counted_without_the_functions_of_opengl_4_5() {
    let run =
        Folder::with(GREEN_SQUARE).run_with("stats a.glib --json", &stand_in("fewer-functions"));
    assert_eq!(run.exits(0).json()["primitives"], 2 * 4 * 4);
}

#[test]
fn a_line_wider_than_the_driver_draws_gets_a_note() {
    let folder = Folder::with(
        "\
--- a.glib
Ortho
LineWidth 3
Lines [0 0 0] [1 1 0]",
    );

    let as_on_macos = [("MESA_GL_VERSION_OVERRIDE", "4.1FC")];
    folder
        .run_with("check a.glib --strict", &as_on_macos)
        .exits(0)
        .says("draws none wider than 1");
    assert_eq!(folder.findings("a.glib"), [""; 0]);
}

#[cfg(feature = "window")]
#[test]
fn the_window_opens_through_glx_when_egl_makes_no_context() {
    let folder = Folder::with(GREEN_SQUARE);
    let desktop = Desktop::open_on(Screen::USUAL, &folder, "a.glib", &stand_in("no-context"));
    desktop.shows("the square through GLX", |picture| middle(picture) == GREEN);

    // Another thread answers this, on a context of its own.
    desktop.press("i");
    desktop.reads("Nothing found");
}

#[cfg(feature = "window")]
#[test]
fn the_window_opens_on_a_16_bit_display() {
    let folder = Folder::with(GREEN_SQUARE);
    let desktop = Desktop::open_on(
        Screen {
            depth: 16,
            ..Screen::USUAL
        },
        &folder,
        "a.glib",
        &[],
    );

    desktop.shows("the square in 16 bits", |picture| middle(picture) == GREEN);
}

#[test]
fn the_first_input_is_the_position_wherever_the_linker_would_put_it() {
    let folder = Folder::with(
        "\
--- a.glib
WindowSize 8 8
Vertex a.vert
Program P
QuadXY
--- a.vert
#version 400 compatibility
in vec4 first;
in float second;
void main()
{
    gl_FrontColor = vec4(second, 1.0, 0.0, 1.0);
    gl_Position = first;
}",
    );

    folder
        .run_with("render a.glib -o a.png", &stand_in("other-locations"))
        .exits(0);
    assert_eq!(count(&folder.picture("a.png"), GREEN), 64);
}

#[test]
fn a_link_error_keeps_the_cause_from_the_line_before() {
    let run = Folder::with(GREEN_SQUARE).run_with("render a.glib -o a.png", &stand_in("link-log"));
    run.exits(2).says("Too many components between the stages");
}

/// The rest of each line that the stand-in printed after `label`.
fn told(folder: &Folder, arguments: &str, label: &str) -> Vec<String> {
    let run = folder.run_with(arguments, &stand_in("tell")).exits(0);
    let rests = run
        .stderr
        .lines()
        .filter_map(|line| line.strip_prefix(label));
    rests.map(|rest| rest.trim().to_owned()).collect()
}

#[test]
fn each_draw_enables_exactly_the_clip_distances_that_it_writes() {
    let folder = Folder::with(
        "\
--- a.glib
Ortho
Vertex clipped.vert
Program Clipped
Draw
Vertex
Program Plain
Draw
--- clipped.vert
#version 400 core
void main()
{
    gl_Position = vec4(gl_VertexID & 1, gl_VertexID >> 1, 0.0, 1.0);
    gl_ClipDistance[0] = 1.0;
    gl_ClipDistance[1] = 1.0;
}",
    );

    assert_eq!(
        told(&folder, "render a.glib -o a.png", "clip distances:"),
        ["0 1", ""]
    );
}

#[test]
fn the_default_max_vertices_fits_1024_components() {
    let folder = Folder::with(
        "\
--- a.glib
Ortho
Geometry a.geom
Fragment a.frag
Program P
QuadXY
--- a.geom
#version 120
#extension GL_EXT_geometry_shader4 : enable
varying out vec4 colors[3];
void main()
{
    for (int i = 0; i < 3; ++i) {
        colors[0] = colors[1] = colors[2] = vec4(0.3);
        gl_Position = gl_PositionIn[i];
        EmitVertex();
    }
}
--- a.frag
varying vec4 colors[3];
void main()
{
    gl_FragColor = colors[0] + colors[1] + colors[2];
}",
    );

    // A vertex is the position and three colours.
    assert_eq!(
        told(&folder, "render a.glib -o a.png", "max_vertices:"),
        [(1024 / 16).to_string()]
    );
}

#[test]
fn a_geometry_shader_at_the_limit_is_never_given_more_vertices() {
    let folder = Folder::with(
        "\
--- a.glib
Ortho
Geometry a.geom
Fragment a.frag
Program P
QuadXY
--- a.geom
#version 400 core
layout(triangles) in;
layout(triangle_strip, max_vertices = 256) out;
void main()
{
    for (int i = 0; i < 3; ++i) {
        gl_Position = gl_in[i].gl_Position;
        EmitVertex();
    }
}
--- a.frag
#version 400 core
out vec4 color;
void main()
{
    color = vec4(1.0);
}",
    );

    for arguments in ["stats a.glib", "export a.glib -o a.csv"] {
        let declared = told(&folder, arguments, "max_vertices:");
        assert!(
            declared.len() >= 2,
            "the program and a copy are linked: {declared:?}"
        );
        assert!(
            declared.iter().all(|vertices| vertices == "256"),
            "{declared:?}"
        );
    }
}

#[test]
fn the_self_test_passes_on_opengl_4_0() {
    let json = Folder::new()
        .run_with("info --test --json", &OPENGL_4_0)
        .exits(0)
        .json();
    assert_eq!(json["glsl"], 400);
    assert_eq!(json["failed"], 0);
}

#[test]
fn the_self_test_fails_where_a_bug_is_not_worked_round() {
    let run = Folder::new()
        .run_with("info --test", &[("TESSLAB_WORKAROUNDS", "off")])
        .exits(1);
    let row = run
        .stdout
        .lines()
        .find(|line| line.contains("| index-wrap"))
        .unwrap();
    assert!(row.contains("FAILED"), "{row}");
}
