//! Dragging control points in the window, undoing that, and writing it back.

use crate::{desktop::*, support::*};

/// Two patches that fill the middle half of the frame, at 100 pixels a unit.
const SCENE: &str = "\
WindowSize 480 480\r
Ortho -2.4 2.4 -2.4 2.4\r
Background 0 0 0\r
Shaders s.vert s.tes s.frag\r
Program P\r
NumPatchVertices 3\r
Triangles [-1.0 -1 0] [1 -1 0] [1.00 1 0]   # one half\r
Triangles [-1.0 -1 0] [1.00 1 0] [-1 1 0]\r
";

const SHADERS: &str = "\
--- s.vert
#version 400 core
in vec4 position;
void main() { gl_Position = position; }
--- s.tes
#version 400 core
layout(triangles) in;
uniform mat4 mvp;
void main() {
    vec3 t = gl_TessCoord;
    gl_Position = mvp * (t.x * gl_in[0].gl_Position + t.y * gl_in[1].gl_Position + t.z * gl_in[2].gl_Position);
}
--- s.frag
#version 400 core
out vec4 color;
void main() { color = vec4(0, 1, 0, 1); }";

#[test]
fn a_shared_corner_is_dragged_undone_and_written_back() {
    let folder = Folder::with(SHADERS);
    folder.write("s.glib", SCENE);
    let before = folder.read("s.glib");
    let desktop = Desktop::open(&folder, "s.glib");

    // The dots hide a few pixels. To move a corner half a unit along x adds half a square unit.
    let has_area =
        |area: usize| move |picture: &image::RgbImage| count(picture, GREEN).abs_diff(area) < 400;
    desktop.shows("the square", has_area(40_000));
    desktop.press("e");
    desktop.drag(1, (PANEL + 340, 140), (PANEL + 390, 140));
    desktop.shows("both patches stretched", has_area(45_000));
    desktop.until("the mark", || desktop.title().starts_with('*'));

    desktop.xdotool("key ctrl+z");
    desktop.shows("the square again", has_area(40_000));
    desktop.xdotool("key ctrl+shift+z");
    desktop.shows("the stretch again", has_area(45_000));
    assert_eq!(folder.read("s.glib"), before);

    desktop.press("ctrl+q");
    assert!(desktop.title().starts_with('*'), "closing must ask first");

    desktop.xdotool("key ctrl+shift+s");
    desktop.until("the file", || folder.read("s.glib") != before);
    assert_eq!(folder.read("s.glib"), before.replace("1.00", "1.5"));
}

#[test]
fn a_light_and_a_net_that_are_uniforms_are_dragged_and_closing_offers_to_write_them() {
    let folder = Folder::with(SHADERS);
    folder.add(
        "\
--- s.glib
WindowSize 480 480
Ortho -2.4 2.4 -2.4 2.4
Background 0 0 0
Shaders s.vert s.tes s.frag
Program P uNet [-1 -1 0  1 -1 0  1 1 0   -1 -1 0  1 1 0  -1 1 0] uLightX <-9 -2 9> uLightY <-9 2 9> uLightZ 0
NumPatchVertices 3
Draw gl_patches 6
--- s.vert
#version 400 core
uniform vec3 uNet[6];
void main() { gl_Position = vec4(uNet[gl_VertexID], 1); }
--- s.frag
#version 400 core
uniform float uLightX, uLightY, uLightZ;
out vec4 color;
void main() { color = vec4(0, 1, uLightX + uLightY + uLightZ < -0.5, 1); }",
    );
    let before = folder.read("s.glib");
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.shows("the square", |picture| count(picture, GREEN) == 40_000);

    desktop.press("e");
    desktop.xdotool("keydown x");
    desktop.drag(1, (PANEL + 340, 140), (PANEL + 390, 100));
    desktop.xdotool("keyup x");
    desktop.shows("both patches stretched along x", |picture| {
        count(picture, GREEN).abs_diff(45_000) < 400
    });
    desktop.drag(1, (PANEL + 40, 40), (PANEL + 40, 140));
    desktop.shows("the light is lower", |picture| {
        middle(picture) == [0, 255, 255]
    });

    desktop.press("ctrl+q");
    desktop.click(desktop.reads("Write back"));
    desktop.until("it closes", || desktop.has_ended());
    assert_eq!(
        folder.read("s.glib"),
        before
            .replace("  1 1 0", "  1.5 1 0")
            .replace("<-9 2 9>", "<-9 1 9>")
    );
}
