//! The window as a frame inspector, read through its own text.

use crate::desktop::*;
use crate::support::*;

/// A level that depends on the frame's height, so that any change of size shows in the number of primitives.
const LEVEL_FROM_HEIGHT: &str = "\
--- s.tcs
#version 400 core
layout(vertices = 4) out;
uniform float uLevel;
uniform vec2 uViewport;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = uLevel * uViewport.y / 240.0;
#ifdef UNUSED
    level = 0.0;
#endif
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}";

/// The sheet at 480 by 480, where each of its two patches has level 8 and so 128 triangles.
fn sheet_in_pixels() -> Folder {
    let folder = sheet_with(&[LEVEL_FROM_HEIGHT]);
    folder.edit("s.glib", "WindowSize 64 64", "WindowSize 480 480");
    folder.edit("s.glib", "0.6 0}", "0.6 0} uViewport @Viewport");
    folder
}

/// A pass into a float texture, and then a red square in front of a green one.
const PASSES: &str = "\
--- s.glib
WindowSize 480 480
Ortho -2 2 -2 2 -4 4
Background 0 0 0
TexStorage heat 2d r32f 4 4
Framebuffer warm color0 heat
BindFramebuffer warm
ClearBuffer color 0 2.5 0 0 0
BindFramebuffer frame
Fragment s.frag
Program Near uColor {1 0 0}
QuadXY 1 0.5
DepthFunc lequal
Program Far uColor {0 1 0}
QuadXY 0 1
--- s.frag
uniform vec4 uColor;
void main() { gl_FragColor = uColor; }";

/// A grid of 120 by 120 one-vertex patches, each 4 pixels wide, which a compute pass lists in whatever order it happens to run.
const APPENDED_PATCHES: &str = "\
--- s.glib
WindowSize 480 480
SingleFrame
Buffer cells 115200
Buffer command u32 [0 1 0 0]
BindBuffer storage 0 cells
BindBuffer storage 1 command
Compute list.comp
Program List
Dispatch 120 120
Vertex s.vert
TessEvaluation s.tes
Fragment s.frag
Program Grid
Attribute aCell cells i32 2
NumPatchVertices 1
DrawIndirect gl_patches command
--- list.comp
#version 430 core
layout(local_size_x = 1) in;
layout(std430, binding = 0) buffer Cells { ivec2 cells[]; };
layout(std430, binding = 1) buffer Command { uint count; };
void main() { cells[atomicAdd(count, 1u)] = ivec2(gl_WorkGroupID); }
--- s.vert
#version 430 core
in ivec2 aCell;
out ivec2 vCell;
void main() { vCell = aCell; }
--- s.tes
#version 430 core
layout(quads) in;
in ivec2 vCell[];
flat out ivec2 teCell;
void main() {
    teCell = vCell[0];
    gl_Position = vec4((vec2(teCell) + gl_TessCoord.xy) / 60.0 - 1.0, 0, 1);
}
--- s.frag
#version 430 core
flat in ivec2 teCell;
out vec4 color;
void main() {
    ivec2 cell = teCell;
    color = vec4(1, vec2(cell) / 120.0, 1);
}";

const RED: [u8; 3] = [255, 0, 0];
const MIDDLE: (u32, u32) = (PANEL + 240, 240);

#[test]
fn no_pane_changes_the_tessellation_and_the_picture_keeps_two_fifths_of_the_window() {
    let folder = sheet_in_pixels();
    folder.edit(
        "s.glib",
        "Background 0 0 0",
        "Background 0 0 1\nBuffer spare 16",
    );
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.reads(" 256 primitives");
    desktop.resize(1280, 720);

    desktop.click((PANEL + 540, 360));
    desktop.reads("quads: 128 primitives");
    desktop.reads("color = (1, 0.6, 0, 1)");
    // The picture is square, and as tall as the viewport.
    let picture = desktop.picture();
    let height = (0..720).filter(|&y| picture[(120, y)].0 == BLUE).count();
    let width = desktop.reads("Patch").0 - PANEL - 32;
    assert!(
        height * width as usize >= 1280 * 720 * 2 / 5,
        "{width} by {height}"
    );

    for key in ["1", "2", "3", "4", "i", "m", "b", "plus"] {
        desktop.press(key);
        assert!(desktop.has_text(" 256 primitives"), "after {key}");
    }
}

#[test]
fn the_windows_size_follows_the_window_and_is_saved_in_a_case() {
    let folder = sheet_in_pixels();
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.click_text("Scene's size");
    desktop.click_text("Window's size");
    // The level is then 11.67, which no driver's rounding takes past 12.
    desktop.resize(PANEL + 480, 700);
    desktop.reads(" 576 primitives");
    desktop.press("3");
    assert!(desktop.has_text(" 576 primitives"));

    desktop.xdotool("key ctrl+s");
    desktop.says("reloaded s.glib");
    assert!(
        folder
            .read("s.glib")
            .contains("Case view-1  @Size [480 700]")
    );
    assert_eq!(
        folder.render("s.glib --case view-1").dimensions(),
        (480, 700)
    );
}

#[test]
fn a_chosen_draw_ends_the_frame_and_can_be_hidden_or_shown_alone() {
    let folder = Folder::with(PASSES);
    let desktop = Desktop::open(&folder, "s.glib --msaa 1");
    desktop.resize(PANEL + 480, 720);
    let shows = |what, red, green| {
        desktop.shows(what, |picture| {
            [RED, GREEN].map(|color| count(picture, color)) == [red, green]
        })
    };
    let (near, far) = (120 * 120, 240 * 240);
    shows("both", near, far - near);

    desktop.press("1");
    desktop.click_text("11");
    shows("the first draw, tinted", 0, 0);
    desktop.click_text("Tint");
    shows("the first draw", near, 0);
    desktop.press("Down");
    desktop.click_text("Alone");
    shows("the second draw alone", 0, far);

    desktop.click_text("All");
    shows("both again", near, far - near);
    let (_, row) = desktop.reads("11");
    desktop.click((16, row));
    shows("the first draw hidden", 0, far);
    desktop.press("1");
    shows("nothing stays hidden", near, far - near);
}

#[test]
fn the_only_draw_is_not_tinted() {
    let folder = sheet_in_pixels();
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.reads("primitives");
    desktop.press("1");
    desktop.press("Down");
    desktop.press("Down");
    desktop.press("3");
    desktop.reads("Sheet, on line");
    desktop.press("3");
    desktop.shows("the sheet's own colour", |picture| {
        middle(picture) == ORANGE
    });
}

#[test]
fn a_click_chooses_the_draw_and_gives_its_state_and_the_pixels_history() {
    let folder = Folder::with(PASSES);
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.shows("the squares", |picture| middle(picture) == RED);
    desktop.click(MIDDLE);
    desktop.reads("Pixel 240,240");
    desktop.reads("failed the depth test");
    desktop.reads("(1, 0, 0, 1)");

    desktop.click_text("14 Far");
    desktop.press("3");
    desktop.reads("Far, on line 14");
    desktop.resize(1000, 900);
    desktop.until("the State pane is at the new edge", || {
        desktop.reads("• DepthFunc").0 > 700
    });
    desktop.click_text("12");
    desktop.reads("s.glib");
}

#[test]
fn a_hidden_draw_in_the_history_leads_to_its_patch() {
    let folder = sheet_in_pixels();
    folder.write("s.glib", folder.read("s.glib") + "Vertex\nTessControl\nTessEvaluation\nFragment\nProgram Cover\nDepthTest off\nColor 1 0 0\nQuadXY 0 9\n");
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.shows("the cover", |picture| middle(picture) == RED);
    desktop.click((MIDDLE.0 + 40, MIDDLE.1));
    desktop.click(desktop.reads(" Sheet"));
    desktop.click_text("Patch");
    desktop.reads("Patch 1 of Sheet");
}

#[test]
fn a_click_traces_the_patch_under_it_though_the_patches_are_listed_in_no_fixed_order() {
    let folder = Folder::with(APPENDED_PATCHES);
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.reads(" 28800 primitives");
    for [column, row] in [[10, 20], [100, 50], [60, 70], [30, 90], [110, 110]] {
        desktop.click((PANEL + 4 * column + 1, 479 - (4 * row + 1)));
        desktop.reads(&format!("cell = ({column}, {row})"));
        // Dropping the patch closes its panes, so the picture is at its own size again.
        desktop.press("Escape");
        desktop.until("the panes close", || !desktop.has_text("Pixel"));
    }
}

#[test]
fn a_texel_is_read_under_the_pointer() {
    let folder = Folder::with(PASSES);
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.reads("primitives");
    desktop.press("2");
    desktop.reads("heat");
    desktop.wait_for_rest();
    let row = desktop.reads("heat");
    desktop.click_text("heat");
    // The viewport is 224 wide, so each texel is 56.
    desktop.xdotool(&format!("mousemove {} {}", PANEL + 80, 240 + 80));
    desktop.reads("texel 1,0  r 2.5");

    // The list stays where it was, so a second click in the same place goes back to the frame.
    desktop.click(row);
    desktop.until("the frame is back", || !desktop.has_text("texture "));
}

#[test]
fn values_are_marked_while_they_are_stale_and_a_patch_stays_picked_as_the_camera_moves() {
    let folder = sheet_in_pixels();
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.reads("primitives");
    desktop.click((MIDDLE.0 + 60, MIDDLE.1));
    desktop.reads("Patch 1 of Sheet");
    desktop.resize(1280, 900);
    desktop.click_text("tcs");
    desktop.reads("level = 8");
    assert!(!desktop.has_text("out of date"));

    let (_, row) = desktop.reads("uLevel");
    desktop.xdotool(&format!(
        "mousemove 171 {row} mousedown 1 sleep 0.3 mousemove 300 {row}"
    ));
    desktop.reads("out of date");
    assert!(desktop.has_text("level = ") && !desktop.has_text("level = 128"));
    desktop.xdotool("mouseup 1");
    desktop.reads("level = 128");
    desktop.until("the mark goes", || !desktop.has_text("out of date"));

    desktop.drag(3, (700, 300), (900, 300));
    desktop.wait_for_rest();
    desktop.until("the same patch", || {
        desktop.has_text("Patch 1 of Sheet") && !desktop.has_text("out of date")
    });
}

#[test]
fn a_warning_is_counted_with_its_pane_closed_and_a_click_on_it_picks_its_patch() {
    let folder = sheet_with(&[UNEVEN_LEVELS]);
    let desktop = Desktop::open(&folder, "s.glib --size 640x600");
    desktop.click_text("1 warning");
    desktop.click_text("crack-levels");
    desktop.reads("level = 4");
    desktop.click_text("Patch");
    desktop.reads("Patch 0 of Sheet");
}

#[test]
fn a_matrix_leaves_the_sliders_numbers_in_view_and_escape_closes_only_a_menu() {
    let folder = sheet_in_pixels();
    let matrix = format!("uWarp [{}] uLevel <1 12.5 64>", "-1234.5678 ".repeat(16));
    folder.edit("s.glib", "uLevel <1 4 64>", &matrix);
    folder.edit("s.tes", "uniform mat4 mvp;", "uniform mat4 mvp, uWarp;");
    let desktop = Desktop::open(&folder, "s.glib");
    assert!(desktop.reads("12.5").0 < PANEL - 30);

    desktop.click((MIDDLE.0 + 60, MIDDLE.1));
    desktop.reads("Patch 1 of Sheet");
    desktop.click_text("Scene's size");
    desktop.reads("Typed size");
    desktop.press("Escape");
    assert!(!desktop.has_text("Typed size") && desktop.has_text("Patch 1 of Sheet"));
}
