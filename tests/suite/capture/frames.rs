//! The scene draws what the program drew, and the program goes on as it would have.

use super::*;

#[track_caller]
fn assert_captured(cases: &[&str]) {
    let host = Host::new();
    for case in cases {
        let alone = host.run("./host", &format!("{case} 4")).exits(0).stdout;
        let run = host
            .capture(&format!(
                "--json --frame 2 --keep-running -o {case} -- ./host {case} 4"
            ))
            .exits(0)
            .says(&alone);
        let report = run.json();
        assert!(
            report["matches"] == true && warnings(&report).is_empty(),
            "{case}: {report}"
        );

        let (program, scene) = (
            host.folder.picture(&format!("{case}/program.png")),
            host.folder.render(&format!("{case}/frame.glib")),
        );
        let pairs = program.pixels().zip(scene.pixels());
        let differing = pairs
            .filter(|(one, other)| (0..3).any(|channel| one[channel].abs_diff(other[channel]) > 3))
            .count();
        assert!(differing <= 10, "{case}: {differing} pixels");
        assert!(
            count(&program, program.get_pixel(0, 0).0) < 160 * 120 - 300,
            "{case} draws too little to test anything"
        );
    }
}

#[test]
fn frames_of_the_core_profile_match() {
    assert_captured(&[
        "sheet",
        "copy-of-window",
        "texture-view",
        "program-binary",
        "fed-back",
        "conditional",
        "300-draws",
    ]);
}

#[test]
fn frames_of_opengl_es_match() {
    assert_captured(&["es-formats"]);
}

#[test]
fn frames_of_the_fixed_functions_match() {
    assert_captured(&["lighting", "texturing", "cut-and-fade", "old-shaders"]);
}

#[test]
fn display_lists_bitmaps_and_an_uncleared_window_match() {
    assert_captured(&["lists", "outlines-and-text", "trail"]);
}

#[test]
fn the_program_still_gets_its_own_errors_and_no_others() {
    let host = Host::new();
    // `GL_INVALID_ENUM` is 1280, and comes in frames 0 and 2 of 4.
    let errors = format!("errors {}", 1280 * 31 * 31 * 31 + 1280 * 31);
    host.capture("--frame 2 --keep-running -- ./host unread-error 4")
        .exits(0)
        .says(&errors);
}

#[test]
fn the_scene_has_the_programs_patches_and_every_tool_works_on_it() {
    let host = Host::new();
    let draw = &host.report("sheet")["draws"][0];
    // A quad at level 6 is 72 triangles.
    assert_eq!(
        (&draw["patches"], &draw["primitives"]),
        (&4.into(), &288.into())
    );
    host.folder
        .run("trace sheet --pixel 80,60")
        .exits(0)
        .says("time = 2.5");
    for command in [
        "check sheet --strict",
        "stats sheet",
        "test sheet --bless",
        "test sheet",
    ] {
        host.folder.run(command).exits(0);
    }
}

#[test]
fn a_read_back_can_end_a_frame() {
    let report = Host::new()
        .capture("--json --frame-end read --frame 0 -- ./host sheet 1")
        .exits(0)
        .json();
    assert_eq!(
        (&report["matches"], &report["scene"]),
        (&true.into(), &"capture-1/frame.glib".into())
    );
}

#[test]
fn labels_give_names_but_no_lines_or_paths() {
    let host = Host::new();
    let report = host.report("labels");
    assert_eq!(
        (
            &report["matches"],
            &report["draws"][0]["program"],
            &report["draws"][0]["pass"]
        ),
        (
            &true.into(),
            &"Ground_Clear".into(),
            &"Main_WindowSize_9_9".into()
        )
    );
    assert_eq!(
        host.folder
            .picture("labels/textures/escaped.png")
            .dimensions(),
        (8, 8)
    );
}

#[test]
fn what_a_scene_cannot_say_is_named_and_fails_only_under_strict() {
    let host = Host::new();
    host.capture("--frame 1 -- ./host pixel-rectangle 3")
        .exits(0)
        .says("warning[not-captured]: `glDrawPixels`")
        .says("does not match");
    host.capture("--frame 1 --strict -- ./host pixel-rectangle 3")
        .exits(1);
    host.capture("--frame 1 --strict -- ./host sheet 3")
        .exits(0)
        .says("capture-3");
}

#[test]
fn a_copy_of_the_binary_captures_a_program_that_a_script_leaves_running() {
    let host = Host::new();
    host.folder.write("start.sh", "./host sheet 4 50 &");
    host.run("cp", &format!("'{TESSLAB}' copy")).exits(0);
    host.run("./copy", "capture --frame 2 --strict -- sh start.sh")
        .exits(0)
        .says("wrote frame 2");
}
