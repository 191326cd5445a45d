//! Inlay hints from a trace, and hovers.

use super::*;

#[test]
fn hints_give_each_lines_values_and_follow_the_edits() {
    let (_folder, mut editor) = waves();
    assert!(editor.open(CONTROL).open(LIBRARY).hints(CONTROL).is_empty());
    let trace = editor
        .execute(
            "tesslab.trace",
            SCENE,
            &["--patch", "1", "--set", "uLevel=5"],
        )
        .unwrap();
    assert_eq!(trace["patch"], 1);

    let hints = editor.hints(CONTROL);
    assert_eq!(
        hints[&6],
        "control shader: patch 1: invocations #0 | #1 | #2 | #3"
    );
    assert_eq!(hints[&8], "doubled = 0 | 2 | 4 | 6");
    // The patch is 1 wide and 2 high.
    assert_eq!(
        [&hints[&9], &hints[&10]],
        ["gl_TessLevelOuter[0] = 10", "gl_TessLevelOuter[1] = 5"]
    );
    // One refresh is for the trace, and one follows the first request. Further requests must not cause more.
    editor.hints(CONTROL);
    assert_eq!(
        editor
            .synchronize()
            .asked
            .iter()
            .filter(|method| *method == "workspace/inlayHint/refresh")
            .count(),
        2
    );

    // A request that comes straight after an edit waits for the new values.
    editor.edit(
        CONTROL,
        "    float doubled = GAIN",
        "\n    float doubled = 3.0",
    );
    assert_eq!(editor.hints(CONTROL)[&9], "doubled = 0 | 3 | 6 | 9");
    editor.edit(
        LIBRARY,
        "return uLevel *",
        "float level = 1.0 + uLevel;\n    return level *",
    );
    assert_eq!(editor.hints(CONTROL)[&10], "gl_TessLevelOuter[0] = 12");
    assert_eq!(editor.hints(LIBRARY)[&5], "level = 6, 6, 6, 6");

    let branches = "if (gl_InvocationID == 2) doubled = 7.0;\n    if (gl_InvocationID < 2) doubled += 1.0;\n    gl_TessLevelOuter[0]";
    let hints = editor
        .edit(CONTROL, "gl_TessLevelOuter[0]", branches)
        .hints(CONTROL);
    assert_eq!(
        [&hints[&10], &hints[&11]],
        ["doubled = 7 (in #2)", "doubled = 1 | 4 | · | ·"]
    );

    editor.execute("tesslab.stopTracing", SCENE, &[]).unwrap();
    assert!(editor.hints(CONTROL).is_empty());
}

#[test]
fn values_from_before_an_edit_that_does_not_compile_are_marked_stale() {
    let (_folder, mut editor) = waves();
    editor
        .open(EVALUATION)
        .execute("tesslab.trace", SCENE, &["--patch", "0", "--coord", "0,1"])
        .unwrap();
    assert_eq!(editor.hints(EVALUATION)[&10], "surface.height = 0.5");

    editor.edit(
        EVALUATION,
        "    vec3 place",
        "    float half\n    vec3 place",
    );
    assert_eq!(
        editor.hints(EVALUATION)[&11],
        "(stale) surface.height = 0.5"
    );
    editor.edit(
        EVALUATION,
        "float half",
        "float sum = 0.0;\n    for (int i = 1; i <= 6; ++i)\n        sum += i;",
    );
    let hints = editor.hints(EVALUATION);
    assert_eq!(
        [&hints[&11], &hints[&13]],
        ["sum = 1, 3, …, 21 (6 times)", "surface.height = 0.5"]
    );
}

#[test]
fn a_trace_that_cannot_be_taken_says_why() {
    let (_folder, mut editor) = waves();
    for (flags, reason) in [
        (&["--patch", "7"][..], "there is no patch 7"),
        (&["--pitch", "7"], "--patch"),
        (&["--set", "uLevl=1"], "uLevel"),
    ] {
        let error = editor.execute("tesslab.trace", SCENE, flags).unwrap_err();
        assert!(error.contains(reason), "{error}");
    }
    assert!(
        editor
            .execute("tesslab.trace", "nowhere.glib", &[])
            .unwrap_err()
            .contains("can be read")
    );
    assert!(editor.hints(CONTROL).is_empty());

    // A trace that works outlasts one that does not.
    editor
        .execute("tesslab.trace", SCENE, &["--patch", "1"])
        .unwrap();
    editor
        .execute("tesslab.trace", SCENE, &["--patch", "7"])
        .unwrap_err();
    assert!(editor.hints(CONTROL)[&6].contains("patch 1"));
}

#[test]
fn hovering_over_a_uniform_gives_its_value_in_the_scene() {
    let (_folder, mut editor) = waves();
    editor.open(SCENE).open(EVALUATION).settle();
    assert_hover_says(
        &mut editor,
        CONTROL,
        "= ‸uLevel",
        "`uLevel` is **6**, on a slider from 1 to 64 (waves.glib:8)",
    );
    assert_hover_says(
        &mut editor,
        EVALUATION,
        "= ‸uHeight",
        "The height of a crest.",
    );
    // `Ortho -2 2` halves x.
    assert_hover_says(
        &mut editor,
        EVALUATION,
        "= ‸uMatrix",
        "uMatrix =\n       0.5         0         0         0\n",
    );

    editor.edit(SCENE, "uHeight 0.25", "uHeight 0.75");
    assert_hover_says(&mut editor, EVALUATION, "= ‸uHeight", "**0.75**");
}

#[test]
fn hovers_describe_functions_macros_built_ins_and_commands() {
    let (_folder, mut editor) = waves();
    for (file, place, part) in [
        (
            CONTROL,
            "= edge‸Level",
            "float edgeLevel(vec3 from, vec3 to)\n```\n\nThe level of the edge between two corners.",
        ),
        (CONTROL, "‸GAIN", "#define GAIN 2.0"),
        (
            CONTROL,
            "gl_Tess‸LevelOuter",
            "patch out float gl_TessLevelOuter[4]",
        ),
        (
            EVALUATION,
            "tc‸Place[0]",
            "It comes from `tcPlace` in the control shader, at waves.tcs:5.",
        ),
        (SCENE, "Num‸PatchVertices", "`NumPatchVertices "),
        (SCENE, "u‸Height", "uniform float uHeight"),
        (SCENE, "@Model‸ViewProjection", "`@ModelViewProjection`"),
    ] {
        assert_hover_says(&mut editor, file, place, part);
    }
}
