//! Each fix removes its finding, and none is offered where there is doubt.

use super::*;

#[test]
fn a_slip_is_fixed_back_to_the_sound_text() {
    let (folder, mut editor) = waves();
    editor.open(SCENE).open(EVALUATION).open(CONTROL);
    for (file, sound, slip, title) in [
        (SCENE, "uHeight", "uHieght", "Change `uHieght` to `uHeight`"),
        (
            SCENE,
            "NumPatchVertices",
            "NumPatchVertics",
            "Change `NumPatchVertics` to `NumPatchVertices`",
        ),
        (
            EVALUATION,
            "= uHeight",
            "= uHeihgt",
            "Change `uHeihgt` to `uHeight`",
        ),
        (
            EVALUATION,
            "gl_TessCoord",
            "gl_TesCoord",
            "Change `gl_TesCoord` to `gl_TessCoord`",
        ),
        (
            CONTROL,
            "= edgeLevel",
            "= edgeLevl",
            "Change `edgeLevl` to `edgeLevel`",
        ),
        (EVALUATION, "uv.y);", "uv.y)", "Insert `;`"),
        (
            SCENE,
            "@ModelViewProjection",
            "@ModelVeiwProjection",
            "Change `@ModelVeiwProjection` to `@ModelViewProjection`",
        ),
        (
            SCENE,
            "waves.frag",
            "wavs.frag",
            "Change `wavs.frag` to `waves.frag`",
        ),
        (
            CONTROL,
            "levels.glsl",
            "level.glsl",
            "Change `level.glsl` to `levels.glsl`",
        ),
    ] {
        assert_eq!(
            editor.edit(file, sound, slip).settle().apply_fix(file),
            title
        );
        assert_eq!(editor.text(file), folder.read(file));
    }
}

#[test]
fn a_misspelt_input_is_renamed_wherever_it_is_used() {
    let (folder, mut editor) = waves();
    editor
        .open_with(
            EVALUATION,
            &folder.read(EVALUATION).replace("tcPlace", "tcPlaec"),
        )
        .settle()
        .apply_fix(EVALUATION);
    assert_eq!(editor.text(EVALUATION), folder.read(EVALUATION));
}

#[test]
fn a_misspelt_setting_in_a_case_is_fixed() {
    let (_folder, mut editor) = waves();
    editor
        .open(SCENE)
        .edit(SCENE, "glEnd", "glEnd\nCase fine uLevle 9")
        .settle()
        .apply_fix(SCENE);
    assert!(editor.text(SCENE).ends_with("Case fine uLevel 9\n"));
}

#[test]
fn a_missing_barrier_goes_between_the_write_and_the_read() {
    let (folder, mut editor) = waves();
    let read =
        "    // The left edge.\r\n    gl_TessLevelOuter[0] = edgeLevel(tcPlace[0], tcPlace[2]);";
    editor.open_with(CONTROL, &folder.read(CONTROL).replace('\n', "\r\n"));
    editor
        .edit(
            CONTROL,
            "    gl_TessLevelOuter[0] = edgeLevel(vPlace[0], vPlace[2]);",
            read,
        )
        .settle();
    assert!(editor.findings(CONTROL)[0].starts_with("missing-barrier 10 "));

    editor.apply_fix(CONTROL);
    assert!(
        editor
            .text(CONTROL)
            .contains(&format!(");\r\n    barrier();\r\n{read}"))
    );
    assert_eq!(editor.settle().findings(CONTROL), NONE);
}

#[test]
fn nothing_is_offered_where_the_fix_is_not_certain() {
    let (_folder, mut editor) = waves();
    editor.open(SCENE).open(CONTROL);
    for (file, sound, faulty) in [
        // `uLevel` is set already.
        (SCENE, "uHeight 0.25", "uHeight 0.25 uLevl 3"),
        // The bracket could go in several places.
        (CONTROL, "gl_TessLevelInner[0] =", "gl_TessLevelInner[0 ="),
        // It is an operator that is missing.
        (CONTROL, "GAIN * float", "GAIN float"),
        // Two names are equally close.
        (
            CONTROL,
            "float doubled = GAIN",
            "float levelA = 1.0, levelB = 2.0, doubled = levelC",
        ),
        // No barrier may stand inside the branch, between the write and the read.
        (
            CONTROL,
            "tcPlace[gl_InvocationID] = vPlace[gl_InvocationID];",
            "if (uLevel > 0.0) { tcPlace[gl_InvocationID] = vPlace[gl_InvocationID]; tcPlace[gl_InvocationID].z = tcPlace[0].z; }",
        ),
    ] {
        assert_ne!(
            editor.edit(file, sound, faulty).settle().findings(file),
            NONE,
            "{faulty}"
        );
        assert_eq!(editor.fixes(file), [Value::Null; 0], "{faulty}");
        editor.edit(file, faulty, sound);
    }
}
