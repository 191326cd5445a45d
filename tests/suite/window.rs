//! The window, by its pixels.

use std::{fs, time::Duration};

use image::RgbImage;

use crate::{desktop::*, support::*};

/// Places along a setting's row.
const NUMBER: u32 = 252;
const RESET: u32 = 301;
const MIDDLE: (u32, u32) = (PANEL + 240, 240);
/// The sheet's pixels at the start.
const AREA: usize = 240 * 240;

/// The sheet in a picture of 480 by 480, with its size on the first slider.
fn scene() -> Folder {
    sheet_with(&[
        "\
--- s.glib
WindowSize 480 480
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uSize <0.5 1 1.5> uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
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
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
uniform float uSize;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    gl_Position = mvp * vec4(uSize * p.xyz, 1);
}",
    ])
}

fn open<'a>(folder: &'a Folder, arguments: &str) -> Desktop<'a> {
    let desktop = Desktop::open(folder, arguments);
    desktop.shows("the sheet", |picture| count(picture, ORANGE) == AREA);
    desktop
}

/// A fragment shader of one colour.
fn painting(color: &str) -> String {
    format!(
        "\
#version 400 core
out vec4 color;
void main() {{
    color = vec4({color}, 1);
}}"
    )
}

#[test]
fn drag_a_slider_save_by_rename_break_and_mend() {
    let folder = scene();
    let desktop = open(&folder, "s.glib");
    let blue = painting("0, 0, 1");
    let green = painting("0, 1, 0");

    desktop.drag(1, (171, FIRST_ROW), (SLIDER[1] + 40, FIRST_ROW));
    desktop.shows("the slider enlarges it", |picture| {
        count(picture, ORANGE) == 360 * 360
    });

    fs::rename(
        folder.write("s.frag~", blue).path("s.frag~"),
        folder.path("s.frag"),
    )
    .unwrap();
    desktop.shows("a save by rename, with the slider kept", |picture| {
        count(picture, BLUE) == 360 * 360
    });
    desktop.says("reloaded s.frag");

    folder.write("s.frag", green.replace("color =", "colour ="));
    desktop.shows("the error over the last good picture", |picture| {
        has_text_in(picture, ERROR_TEXT) && middle(picture) == BLUE
    });
    desktop.says("s.frag:4");

    folder.write("s.frag", green);
    desktop.shows("mended", |picture| {
        count(picture, GREEN) == 360 * 360 && !has_text_in(picture, ERROR_TEXT)
    });

    desktop.click((NUMBER, FIRST_ROW));
    desktop.wait_for_rest();
    desktop.press("ctrl+a");
    desktop.xdotool("key 2 Return");
    desktop.shows("a typed value beyond the range", |picture| {
        count(picture, GREEN) == 480 * 480
    });
    desktop.click((RESET, FIRST_ROW));
    desktop.shows("reset", |picture| count(picture, GREEN) == AREA);
}

#[test]
fn every_kind_of_file_and_save_reloads_with_events_or_by_polling() {
    for arguments in ["s.glib", "s.glib --poll"] {
        let folder = scene();
        folder.add(
            "\
--- s.frag
#version 400 core
#include \"inc/tint.glsl\"
out vec4 color;
void main() {
    color = TINT;
}",
        );
        let desktop = Desktop::open(&folder, arguments);
        desktop.shows("broken at launch", |picture| {
            has_text_in(picture, ERROR_TEXT)
        });

        folder.write("inc/tint.glsl", "#define TINT vec4(0, 0, 1, 1)");
        desktop.shows("a missing include appears", |picture| {
            count(picture, BLUE) == AREA
        });

        fs::remove_file(folder.path("inc/tint.glsl")).unwrap();
        folder.write(
            "inc/tint.glsl",
            "uniform sampler2D map;\n#define TINT texture(map, vec2(0))",
        );
        let texture = |color| {
            RgbImage::from_pixel(1, 1, image::Rgb(color))
                .save(folder.path("t.png"))
                .unwrap()
        };
        texture(GREEN);
        folder.write("m.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4");
        folder.edit("s.glib", "Sheet", "Sheet map 0").edit(
            "s.glib",
            "glBegin",
            "\
Texture2D 0 t.png
Obj m.obj
glBegin",
        );
        desktop.shows("delete and create, and the scene", |picture| {
            count(picture, GREEN) == AREA
        });

        texture(ORANGE);
        desktop.shows("a texture", |picture| count(picture, ORANGE) == AREA);
        folder.edit(
            "m.obj",
            "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0",
            "v 1 1 0\nv 2 1 0\nv 2 2 0\nv 1 2 0",
        );
        desktop.shows("a mesh", |picture| {
            count(picture, ORANGE) == AREA + 120 * 120
        });
    }
}

#[test]
fn the_camera_moves_survives_a_reload_and_is_saved_as_a_case() {
    let folder = scene();
    let desktop = open(&folder, "s.glib --msaa 1");
    desktop.drag(3, MIDDLE, (MIDDLE.0 + 100, MIDDLE.1));
    desktop.shows("a pan follows the pointer", |picture| {
        picture[(222, 240)].0 == ORANGE && picture[(218, 240)].0 == BLACK
    });
    desktop.xdotool("key r");
    desktop.shows("the camera is reset", |picture| {
        picture[(122, 240)].0 == ORANGE
    });
    desktop.drag(1, MIDDLE, (MIDDLE.0 + 120, MIDDLE.1));
    desktop.shows("an orbit of a radian", |picture| {
        count(picture, ORANGE).abs_diff((AREA as f64 * 1f64.cos()) as usize) < 500
    });
    desktop.xdotool("click 4 click 4");
    desktop.shows("a zoom", |picture| picture[(240, 110)].0 == ORANGE);
    desktop.wait_for_rest();

    let before = folder.read("s.glib");
    let seen = desktop.picture();
    desktop.xdotool("key ctrl+s");
    desktop.says("reloaded s.glib");

    assert!(
        folder
            .read("s.glib")
            .strip_prefix(&before)
            .unwrap()
            .starts_with("Case view-1  @LookAt [")
    );

    assert_eq!(folder.render("s.glib --case view-1"), seen);

    desktop.xdotool("key s");
    desktop.until("a screenshot", || folder.path("s-1.png").exists());
    assert_eq!(folder.picture("s-1.png"), seen);
}

#[test]
fn a_still_scene_sleeps_and_an_animated_one_pauses() {
    let folder = scene();
    let desktop = open(&folder, "s.glib");
    let is_asleep = || desktop.sleeps_for(Duration::from_millis(2500));
    desktop.until("a still scene sleeps", is_asleep);

    folder.add(
        "\
--- s.frag
#version 400 core
uniform float Timer;
out vec4 color;
void main() {
    color = vec4(1, Timer, 1, 1);
}",
    );

    desktop.shows("time passes", |picture| {
        middle(picture)[2] == 255 && middle(picture)[1] > 10
    });
    desktop.xdotool("key space");
    desktop.until("a paused scene sleeps", is_asleep);

    let (_, row) = desktop.reads("Play");
    desktop.drag(1, (170, row), (100, row));
    desktop.shows("time is scrubbed to 0", |picture| {
        middle(picture) == [255, 0, 255]
    });
}

#[test]
fn inspection_picks_freezes_finds_and_explains() {
    let folder = scene();
    folder.add(
        "\
--- s.tcs
#version 400 core
layout(vertices = 4) out;
uniform float uLevel;
uniform mat4 mvp;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = uLevel;
    if ((mvp * gl_in[1].gl_Position).x > 0.75) level = 0.0;
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}",
    );

    let desktop = open(&folder, "s.glib");

    let cage = [255, 77, 230];
    desktop.click((MIDDLE.0 + 60, MIDDLE.1));
    // The panes leave 224 by 353 pixels, in which the sheet's right half goes from 112 to 168.
    desktop.shows("the right patch is picked", |picture| {
        let is_cage = |x: u32| picture[(x, 176)][2] > cage[2] / 4;
        (163..173).any(is_cage) && !(45..65).any(is_cage)
    });
    desktop.press("Escape");
    desktop.press("f");
    desktop.drag(3, MIDDLE, (MIDDLE.0 + 100, MIDDLE.1));
    desktop.shows("frozen, both patches move", |picture| {
        count(picture, ORANGE) == AREA && picture[(400, 240)].0 == ORANGE
    });
    desktop.xdotool("key f");
    desktop.shows("thawed, one is culled", |picture| {
        count(picture, ORANGE) == AREA / 2
    });

    desktop.xdotool("key r key i");
    folder.edit("s.tcs", "= uLevel;", "= uLevel + gl_PrimitiveID;");
    let pane = || image::imageops::crop_imm(&desktop.picture(), 224, 0, 256, 480).to_image();
    desktop.until("a crack is listed", || has_text_in(&pane(), WARNING_TEXT));

    desktop.xdotool("key i");
    desktop.shows("the findings close", |picture| {
        count(picture, ORANGE) == AREA && !has_text_in(picture, WARNING_TEXT)
    });

    folder.edit("s.glib", "0.6 0}", "0.6 0 0}");
    desktop.shows("an empty frame is explained", |picture| {
        count(picture, ORANGE) == 0 && has_text_in(picture, WARNING_TEXT)
    });
    desktop.says("its alpha is 0");
}

#[test]
fn it_is_sharp_at_twice_the_density_and_outlives_having_no_size() {
    let folder = scene();
    // With no size of its own, the frame has the window's.
    folder.edit("s.glib", "WindowSize 480 480\n", "");
    let desktop = Desktop::open_on(
        Screen {
            scale: 2,
            ..Screen::USUAL
        },
        &folder,
        "s.glib",
        &[],
    );

    desktop.shows("four times the pixels", |picture| {
        count(picture, ORANGE) == 500 * 500
    });
    let window = &desktop.window;
    desktop.xdotool(&format!(
        "windowsize {window} 1 1 sleep 1 windowunmap {window} sleep 1 windowmap {window} \
         windowsize {window} 1100 400"
    ));
    desktop.shows("resized", |picture| count(picture, ORANGE) == 200 * 200);
}

#[test]
fn with_no_scene_it_opens_on_thumbnails() {
    let folder = Folder::new();
    let desktop = Desktop::open(&folder, "");
    let colors = |picture: &RgbImage| {
        picture
            .pixels()
            .map(|pixel| pixel.0)
            .collect::<std::collections::HashSet<_>>()
            .len()
    };

    desktop.shows("thumbnails", |picture| colors(picture) > 3000);
    desktop.click((100, 120));

    desktop.until("the first lesson opens", || {
        desktop.title() == "quads - tesslab\n"
    });

    desktop.press("g");
    desktop.xdotool("type teapot");
    desktop.press("Return");
    desktop.until("a search needs no click", || {
        desktop.title() == "teapot - tesslab\n"
    });
}

#[test]
fn a_slow_scene_is_dragged_in_drafts_that_see_the_true_viewport() {
    let folder = scene();
    folder.edit("s.glib", "Sheet", "Sheet uViewport @Viewport");
    folder.add(
        "\
--- s.frag
#version 400 core
uniform vec2 uViewport;
uniform float uSize;
out vec4 color;
void main() {
    float x = uSize;
    for (int turn = 0; turn < 3000; ++turn) x = sin(x * gl_SamplePosition.x + float(turn));
    color = uViewport == vec2(480) && x < 2.0 ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1);
}",
    );
    let desktop = Desktop::open(&folder, "s.glib --msaa 1");
    desktop.shows("the sheet", |picture| count(picture, GREEN) == AREA);

    // A draft is stretched, and so has soft edges where a frame of one sample per pixel has none.
    let has_soft_edges =
        |picture: &RgbImage| count(picture, GREEN) + count(picture, BLACK) < 480 * 480;
    desktop.xdotool(&format!("mousemove {} 240 mousedown 3", MIDDLE.0));
    let mut places = [20, 40].into_iter().cycle();
    desktop.until("a draft", || {
        desktop.xdotool(&format!(
            "mousemove {} 240 sleep 0.3",
            MIDDLE.0 + places.next().unwrap()
        ));
        has_soft_edges(&desktop.picture())
    });
    assert_eq!(middle(&desktop.picture()), GREEN);

    desktop.xdotool("mouseup 3");
    desktop.shows("the full frame", |picture| {
        count(picture, GREEN) == AREA && !has_soft_edges(picture)
    });
}
