//! Findings, as the user types.

use super::*;

#[test]
fn a_crack_in_unsaved_text_is_found_and_goes_when_it_is_undone() {
    let (_folder, mut editor) = waves();
    assert_eq!(editor.open(CONTROL).settle().findings(CONTROL), NONE);

    editor.edit(CONTROL, CRACK[0], CRACK[1]).settle();
    assert_eq!(
        editor.findings(CONTROL),
        ["crack-levels 11 gl_TessLevelOuter[2]"]
    );
    let crack = &editor.diagnostics(CONTROL)[0];
    assert_eq!(crack["severity"], 2);
    assert_says(&crack["message"], "3 and 12 segments");

    assert_eq!(
        editor
            .edit(CONTROL, CRACK[1], CRACK[0])
            .settle()
            .findings(CONTROL),
        NONE
    );
}

#[test]
fn a_finding_points_at_the_other_line_that_is_involved() {
    let (_folder, mut editor) = waves();
    editor
        .open(CONTROL)
        .edit(
            CONTROL,
            "gl_TessLevelInner[1] = uLevel;",
            "gl_TessLevelInner[1] = uLevel + doubled;",
        )
        .settle();
    assert_eq!(
        editor.findings(CONTROL),
        ["patch-race 14 gl_TessLevelInner[1]"]
    );
    let related = &editor.diagnostics(CONTROL)[0]["relatedInformation"][0]["location"];
    assert_eq!(
        (&related["uri"], &related["range"]["start"]["line"]),
        (&json!(editor.uri(CONTROL)), &json!(13))
    );
}

#[test]
fn a_syntax_error_comes_before_the_driver_has_run() {
    let (_folder, mut editor) = waves();
    let earlier = editor.open(EVALUATION).settle().published.len();
    editor
        .edit(EVALUATION, "gl_TessCoord.xy;", "gl_TessCoord.xy")
        .settle();

    let [first, .., last] = &editor.published[earlier..] else {
        panic!("the parser's verdict and the driver's are not both there");
    };
    for params in [first, last] {
        assert_eq!(params["version"], 2);
        assert_says(
            &params["diagnostics"][0]["message"],
            "expected `;` after `xy`",
        );
        assert_eq!(
            params["diagnostics"][0]["range"]["start"],
            json!({"line": 7, "character": 29})
        );
    }
}

#[test]
fn findings_follow_their_lines_until_the_next_check() {
    let (_folder, mut editor) = waves();
    let earlier = editor
        .open(CONTROL)
        .edit(CONTROL, CRACK[0], CRACK[1])
        .settle()
        .published
        .len();
    editor.edit(CONTROL, "void main", "\n\nvoid main").settle();
    assert_eq!(
        editor.describe_range(
            CONTROL,
            &editor.published[earlier]["diagnostics"][0]["range"]
        ),
        "13 gl_TessLevelOuter[2]"
    );
}

#[test]
fn the_drivers_error_is_on_its_line_of_the_include() {
    let (_folder, mut editor) = waves();
    editor
        .open(LIBRARY)
        .edit(LIBRARY, "distance(from, to)", "distance(from, nowhere)")
        .settle();
    assert_eq!(editor.findings(LIBRARY), ["glsl-compile 5 nowhere"]);
    assert_eq!(editor.findings(CONTROL), NONE);

    // Closing the file discards the edit.
    assert_eq!(
        editor
            .open(CONTROL)
            .close(LIBRARY)
            .settle()
            .findings(LIBRARY),
        NONE
    );
}

#[test]
fn a_scenes_unsaved_text_is_checked_too() {
    let (_folder, mut editor) = waves();
    editor
        .open(SCENE)
        .edit(SCENE, "waves.frag", "wave.frag")
        .settle();
    assert_eq!(editor.findings(SCENE), ["missing-file 7 shaders/wave.frag"]);

    editor
        .edit(SCENE, "wave.frag", "waves.frag")
        .edit(SCENE, "  uHeight 0.25", "")
        .settle();
    assert_eq!(editor.findings(SCENE), NONE);
    assert_eq!(editor.findings(EVALUATION), ["unset-uniform 5 uHeight"]);
    assert_eq!(editor.close(SCENE).settle().findings(EVALUATION), NONE);
}

#[test]
fn a_misspelt_file_does_not_part_the_other_shaders_from_their_scene() {
    let (_folder, mut editor) = waves();
    let stages = "Vertex shaders/waves.vert\nTessControl shaders/waves.tcs\nTessEvaluation shaders/waves.tes\nFragment shaders/waves.frag";
    editor
        .open(SCENE)
        .open(CONTROL)
        .edit(SCENE, stages, "Shaders wavs.vert shaders/waves.tcs")
        .settle();
    assert_eq!(editor.findings(SCENE), ["missing-file 4 wavs.vert"]);
    assert_eq!(editor.findings(CONTROL), NONE);
}

#[test]
fn a_change_on_disk_is_checked() {
    let (folder, mut editor) = waves();
    editor.open(EVALUATION).settle();
    folder.edit(CONTROL, CRACK[0], CRACK[1]);
    assert_eq!(
        editor
            .note_change_on_disk(CONTROL)
            .settle()
            .findings(CONTROL),
        ["crack-levels 11 gl_TessLevelOuter[2]"]
    );
}

#[test]
fn positions_are_right_with_crlf_other_scripts_and_spaces_in_paths() {
    let folder = Folder::with(&WAVES.replace("--- ", "--- my wävés #1/"));
    let file = format!("my wävés #1/{EVALUATION}");
    let mut editor = editor_in(&folder);
    editor.open_with(
        &file,
        &format!("\u{feff}{}", folder.read(&file).replace('\n', "\r\n")),
    );
    assert_eq!(editor.settle().findings(&file), NONE);

    editor
        .edit(
            &file,
            "    surface.height =",
            "    /* 波 🌊 é */ surface.height =",
        )
        .edit(&file, "uHeight * GAIN", "uHeight * missing")
        .settle();
    assert_eq!(editor.findings(&file), ["glsl-compile 10 missing"]);
    assert_eq!(
        editor.locations("declaration", &file, "= ‸uHeight"),
        [format!("{file}:5 uHeight")]
    );
    assert_eq!(
        editor.locations("definition", &file, "in vec3 ‸tcPlace"),
        [format!("my wävés #1/{CONTROL}:5 tcPlace")]
    );
}

#[test]
fn the_user_chooses_whose_macros_and_values_apply() {
    let folder = Folder::with(WAVES);
    folder.write(
        "other/calm.glib",
        folder
            .read(SCENE)
            .replace("shaders/", "../shaders/")
            .replace("Define GAIN 2.0", "")
            .replace("0.25", "0.125"),
    );
    let mut editor = editor_in(&folder);
    assert_eq!(editor.open(EVALUATION).settle().findings(EVALUATION), NONE);
    assert_hover_says(&mut editor, EVALUATION, "u‸Height", "**0.25**");

    editor.answer = "../other/calm.glib";
    editor
        .execute("tesslab.chooseScene", EVALUATION, &[])
        .unwrap();
    assert_eq!(
        editor.settle().findings(EVALUATION),
        ["glsl-compile 10 GAIN"]
    );
    assert_hover_says(&mut editor, EVALUATION, "u‸Height", "**0.125**");

    // The other scene's findings stay out of a file whose scene has been chosen.
    let first = editor.uri(SCENE);
    editor
        .open("other/calm.glib")
        .execute("tesslab.chooseScene", EVALUATION, &[&first])
        .unwrap();
    assert_eq!(editor.settle().findings(EVALUATION), NONE);
}

#[test]
fn shaders_with_no_scene_are_checked_with_those_beside_them() {
    let folder = Folder::with(&WAVES.replace("GAIN", "2.0"));
    let scene = folder.read(SCENE);
    std::fs::remove_file(folder.path(SCENE)).unwrap();
    let mut editor = editor_in(&folder);
    editor
        .open(CONTROL)
        .edit(CONTROL, CRACK[0], CRACK[1])
        .settle();
    // As in `check`, a fault that the guess itself may have caused is a note.
    let is_crack = |found: &&Value| {
        found["message"]
            .as_str()
            .unwrap()
            .contains("(crack-levels)")
    };
    let crack = editor.diagnostics(CONTROL).iter().find(is_crack).unwrap();
    assert_eq!(
        (&crack["code"], &crack["severity"]),
        (&json!("guessed"), &json!(3))
    );
    assert_hover_says(&mut editor, CONTROL, "u‸Level", "In the guessed scene");

    // An include is checked through the open shader that has it.
    editor
        .open(LIBRARY)
        .edit(LIBRARY, "uLevel * ", "nothing * ")
        .settle();
    assert_eq!(editor.findings(LIBRARY), ["glsl-compile 5 nothing"]);

    folder.write(SCENE, scene.replace("Define 2.0 2.0", ""));
    editor.note_change_on_disk(SCENE).settle();
    assert_hover_says(&mut editor, CONTROL, "u‸Level", "**6**");
}

#[test]
fn a_file_of_functions_that_nothing_includes_gets_only_its_syntax_checked() {
    let folder = Folder::with("--- noise.glsl\nfloat twice(float x) { return 2.0 * x; }");
    let mut editor = editor_in(&folder);
    assert_eq!(
        editor.open("noise.glsl").settle().findings("noise.glsl"),
        NONE
    );
    assert_eq!(
        editor
            .edit("noise.glsl", "* x", "* ")
            .settle()
            .findings("noise.glsl"),
        ["glsl-compile 1 ;"]
    );
}

#[test]
fn a_new_file_is_checked_before_it_is_first_saved() {
    let folder = Folder::new();
    let mut editor = editor_in(&folder);
    editor
        .open_with(
            "new.frag",
            "#version 400 core\nout vec4 color;\nvoid main() { color = unknown; }\n",
        )
        .settle();
    assert_eq!(editor.findings("new.frag"), ["glsl-compile 3 unknown"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_programs_own_shader_is_checked_through_its_capture() {
    let shader = "#include \"lib/red.glsl\"\nout vec4 color;\nvoid main() {\n    color = vec4(red(), 0.0, BLUE, 1.0);\n}\n";
    let folder = Folder::with("--- shaders/lib/red.glsl\nfloat red() { return 1.0; }");
    folder.write("shaders/sheet.frag", shader);
    build_host(folder.root());
    let mut editor = editor_in(&folder);
    // Only the program defines `BLUE`.
    assert_eq!(
        editor
            .open("shaders/sheet.frag")
            .settle()
            .findings("shaders/sheet.frag")
            .iter()
            .filter(|found| found.starts_with("glsl-compile"))
            .count(),
        1
    );

    let server = XServer::start("320x240x24");
    folder
        .run_with(
            "capture --frame 2 -o frame -- ./host own-files 4",
            &[("DISPLAY", &server.display)],
        )
        .exits(0);
    assert_eq!(
        editor
            .note_change_on_disk("frame")
            .settle()
            .findings("shaders/sheet.frag"),
        NONE
    );
    assert_hover_says(
        &mut editor,
        "shaders/sheet.frag",
        "B‸LUE",
        "#define BLUE 1.0",
    );
}
