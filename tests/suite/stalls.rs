//! The window, when a draw does not end.

use crate::{desktop::*, support::*};

/// A square of 200 pixels.
const SCENE: &str = "\
--- s.glib
WindowSize 480 480
Ortho -2.4 2.4 -2.4 2.4
Background 0 0 0
Shaders s.vert s.frag
Program P uSlider <0 0 1>
glBegin gl_quads
glVertex -1 -1
glVertex 1 -1
glVertex 1 1
glVertex -1 1
glEnd
--- s.vert
#version 400 core
in vec4 position;
uniform mat4 mvp;
void main() { gl_Position = mvp * position; }";

/// Green once the slider is up, and blue until then. Its loop goes on while `condition` holds.
fn looping_while(condition: &str) -> String {
    format!(
        "\
#version 400 core
uniform float uSlider;
out vec4 color;
void main() {{
    vec4 x = gl_FragCoord;
    while ({condition}) x = sin(sin(sin(sin(sin(sin(x.yzwx + x))))));
    color = vec4(x.w > 5.0, uSlider > 0.5, uSlider <= 0.5, 1);
}}"
    )
}

const ENDLESS: &str = "x.w < 2.0";

fn slide_to(desktop: &Desktop<'_>, x: u32) {
    desktop.drag(1, (171, FIRST_ROW), (x, FIRST_ROW));
}

fn wait_for_the_notice(desktop: &mut Desktop<'_>) {
    desktop.says("the draw at s.glib:6");
    desktop.follow_restart();
    desktop.shows("the notice", |picture| has_text_in(picture, ERROR_TEXT));
}

#[test]
fn an_endless_loop_is_named_and_the_next_save_brings_back_all_that_was_unsaved() {
    let folder = Folder::with(SCENE);
    folder.write("s.frag", looping_while("false"));
    let before = folder.read("s.glib");
    let mut desktop = Desktop::open(&folder, "s.glib");
    desktop.shows("the square", |picture| count(picture, BLUE) == 40_000);

    // To move a corner half a unit along x adds half a square unit.
    let is_changed = |picture: &image::RgbImage| count(picture, GREEN).abs_diff(45_000) < 400;
    slide_to(&desktop, SLIDER[1] + 40);
    desktop.press("e");
    desktop.drag(1, (PANEL + 340, 140), (PANEL + 390, 140));
    desktop.shows("the changes", is_changed);

    folder.write("s.frag", looping_while(ENDLESS));
    wait_for_the_notice(&mut desktop);
    assert!(desktop.title().starts_with('*'));

    // A save that does not compile leaves the endless shader as the last good one.
    folder.write("s.frag", "void main( {");
    desktop.says("s.frag:1");
    folder.write("s.frag", looping_while("false"));
    desktop.shows("the changes again", is_changed);
    assert_eq!(desktop.stderr().matches("stopped after").count(), 1);
    assert_eq!(folder.read("s.glib"), before);

    desktop.xdotool("key ctrl+z");
    desktop.shows("the point's move is undone", |picture| {
        count(picture, GREEN).abs_diff(40_000) < 400
    });
    desktop.xdotool("key ctrl+shift+z");
    desktop.shows("the point's move is redone", is_changed);
    desktop.drag(1, (PANEL + 390, 140), (PANEL + 440, 140));
    desktop.shows("the point can still be dragged", |picture| {
        count(picture, GREEN).abs_diff(50_000) < 400
    });

    desktop.xdotool("key ctrl+shift+s");
    desktop.until("the file", || folder.read("s.glib") != before);
    assert_eq!(
        folder.read("s.glib"),
        before
            .replace("<0 0 1>", "<0 1 1>")
            .replace("glVertex 1 1", "glVertex 2 1")
    );
}

/// Stalls the scene with its slider, and checks that `fix` brings it back.
fn recovers_from_a_slider_by(fix: impl FnOnce(&Desktop<'_>)) {
    let folder = Folder::with(SCENE);
    folder.write(
        "s.frag",
        looping_while(&format!("uSlider > 0.9 && {ENDLESS}")),
    );
    let mut desktop = Desktop::open(&folder, "s.glib");
    desktop.shows("the square", |picture| count(picture, BLUE) == 40_000);

    slide_to(&desktop, SLIDER[1] + 40);
    wait_for_the_notice(&mut desktop);

    fix(&desktop);
    desktop.shows("the square again", |picture| count(picture, BLUE) == 40_000);
    assert_eq!(desktop.stderr().matches("stopped after").count(), 1);
}

#[test]
fn a_slider_that_stalls_the_scene_can_be_moved_back() {
    recovers_from_a_slider_by(|desktop| slide_to(desktop, SLIDER[0] - 20));
}

#[test]
fn a_drag_that_stalls_the_scene_can_be_undone() {
    recovers_from_a_slider_by(|desktop| desktop.xdotool("key ctrl+z"));
}

#[test]
fn giving_up_while_the_driver_compiles_does_not_crash() {
    let folder = Folder::new();
    for tenths in 3..15 {
        let seconds = f64::from(tenths) / 10.0;
        let mut trace = folder.command(&format!(
            "trace gregory --pixel 360,200 --timeout {seconds}"
        ));
        trace.env("MESA_SHADER_CACHE_DISABLE", "true");

        let status = trace.output().unwrap().status;
        assert!(matches!(status.code(), Some(0 | 2)), "{status}");
    }
}
