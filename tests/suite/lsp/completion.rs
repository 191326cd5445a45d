//! Completion, in text that is half typed.

use super::*;

/// Types text before `anchor`, and returns what is offered at its end. It then takes the text away again.
#[track_caller]
fn offered(editor: &mut Editor, file: &str, anchor: &str, typed: &str) -> Value {
    let both = format!("{typed}\n{anchor}");
    let items =
        editor
            .edit(file, anchor, &both)
            .ask("completion", file, &format!("{typed}‸\n{anchor}"));
    editor.edit(file, &both, anchor);
    items
}

#[track_caller]
fn assert_offers(items: &Value, wanted: &str, unwanted: &str) {
    let labels = strings_of(items, "label");
    for (words, is_wanted) in [(wanted, true), (unwanted, false)] {
        for word in words.split_whitespace() {
            assert_eq!(
                labels.iter().any(|label| label == word),
                is_wanted,
                "{word} in {labels:?}"
            );
        }
    }
}

#[test]
fn a_shader_is_offered_what_is_in_scope_in_its_stage() {
    let (_folder, mut editor) = waves();
    editor.open(CONTROL).open(EVALUATION);
    for (file, anchor, typed, wanted, unwanted) in [
        (
            CONTROL,
            "    float doubled",
            "if (edge",
            "edgeLevel uLevel vPlace GAIN barrier gl_TessLevelOuter vec3",
            "doubled from gl_TessCoord uHeight",
        ),
        (
            EVALUATION,
            "    vec3 place",
            "vec2 other = mix(u",
            "uv uHeight gl_TessCoord",
            "place barrier other",
        ),
        (
            EVALUATION,
            "    vec3 place",
            "float x = uv.",
            "x y xy",
            "z uv",
        ),
        (EVALUATION, "    vec3 place", "max(tcPlace[1].", "xyz", "w"),
        (
            EVALUATION,
            "    vec3 place",
            "surface.h",
            "height",
            "x uHeight",
        ),
        (
            EVALUATION,
            "    vec3 place",
            "gl_in[0].",
            "gl_Position",
            "gl_TessCoord",
        ),
        (
            EVALUATION,
            "uniform mat4",
            "layout(quads, fr",
            "fractional_odd_spacing",
            "vertices uHeight",
        ),
        (EVALUATION, "    vec3 place", "// u", "", "uv"),
        (
            CONTROL,
            "layout(vertices",
            "#include \"lib/",
            "levels.glsl",
            "waves.tcs",
        ),
        (CONTROL, "layout(vertices", "#inc", "include", "uLevel"),
    ] {
        assert_offers(&offered(&mut editor, file, anchor, typed), wanted, unwanted);
    }

    let first = &offered(&mut editor, EVALUATION, "    vec3 place", "u")[0];
    assert_eq!([&first["label"], &first["detail"]], ["uv", "vec2 uv"]);
}

#[test]
fn a_scene_is_offered_commands_files_and_its_programs_uniforms() {
    let (folder, mut editor) = waves();
    folder.write("my meshes/a cube.obj", "");
    editor.open(SCENE).edit(SCENE, "  uHeight 0.25", "");
    for (typed, wanted, unwanted) in [
        ("Patch", "PatchGrid Program", "uLevel"),
        ("Fragment ", "shaders waves.glib", "Program"),
        ("Fragment shaders/w", "waves.frag lib", "waves.glib"),
        (
            "Program Other uLevel <1 2 3> ",
            "uHeight uMatrix",
            "uLevel position",
        ),
        ("Program Other uLevel <1 ", "", "uHeight"),
        ("Program Other \\\n uMatrix @", "@ModelView", "uHeight"),
        ("Uniform u", "uLevel uHeight", ""),
        ("Case near ", "uLevel @LookAt", "uHeight"),
        ("Cull ", "back front", ""),
        ("Budget error 1 ", "pop draw", "PIXELS"),
        ("Attribute ", "position", "vPlace"),
        ("Attribute position points ", "f32 u16", ""),
        ("DrawArrays ", "patches", ""),
        ("Allow ", "crack-levels", "glsl-compile"),
        ("# Pro", "", "Program"),
    ] {
        assert_offers(
            &offered(&mut editor, SCENE, "NumPatchVertices", typed),
            wanted,
            unwanted,
        );
    }

    let mesh = &offered(&mut editor, SCENE, "NumPatchVertices", "Obj my meshes/a c")[0];
    assert_eq!(mesh["textEdit"]["newText"], "a cube.obj");
    assert_eq!(
        mesh["textEdit"]["range"]["start"]["character"],
        "Obj my meshes/".len()
    );

    let commands = offered(&mut editor, SCENE, "NumPatchVertices", "Undef");
    let command = commands
        .as_array()
        .unwrap()
        .iter()
        .find(|item| item["label"] == "Undefine")
        .unwrap();
    assert_says(
        &command["documentation"]["value"],
        "Removes a macro from the programs that follow.",
    );
}
