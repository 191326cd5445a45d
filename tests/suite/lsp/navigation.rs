//! Definitions, references, symbols and signatures.

use super::*;

#[test]
fn definitions_lead_through_includes_stages_and_the_scene() {
    let (_folder, mut editor) = waves();
    editor.open(CONTROL);
    for (file, place, expected) in [
        (
            CONTROL,
            "= edge‸Level",
            &["shaders/lib/levels.glsl:4 edgeLevel"][..],
        ),
        (CONTROL, "lib/‸levels", &["shaders/lib/levels.glsl:1 "]),
        (CONTROL, "GA‸IN", &["waves.glib:3 GAIN"]),
        (
            CONTROL,
            "= ‸uLevel",
            &["shaders/lib/levels.glsl:1 uLevel", "waves.glib:8 uLevel"],
        ),
        (LIBRARY, "float u‸Level", &["waves.glib:8 uLevel"]),
        (LIBRARY, "(‸from, to)", &["shaders/lib/levels.glsl:4 from"]),
        (
            EVALUATION,
            "in vec3 ‸tcPlace",
            &["shaders/waves.tcs:5 tcPlace"],
        ),
        (
            EVALUATION,
            "‸tcPlace[0]",
            &["shaders/waves.tes:3 tcPlace", "shaders/waves.tcs:5 tcPlace"],
        ),
        (FRAGMENT, "float ‸height", &["shaders/waves.tes:4 height"]),
        (SCENE, "u‸Height", &["shaders/waves.tes:5 uHeight"]),
        (SCENE, "shaders/waves.‸tes", &["shaders/waves.tes:1 "]),
    ] {
        assert_eq!(
            editor.locations("definition", file, place),
            expected,
            "{place}"
        );
    }
}

#[test]
fn an_input_is_linked_by_its_location_whatever_its_name() {
    let (_folder, mut editor) = waves();
    editor.open(CONTROL).edit(
        CONTROL,
        "out vec3 tcPlace",
        "layout(location = 3) out vec3 tcPlace",
    );
    editor.open(EVALUATION).edit(
        EVALUATION,
        "in vec3 tcPlace",
        "layout(location = 3) in vec3 corner",
    );
    assert_eq!(
        editor.locations("definition", EVALUATION, "‸corner"),
        ["shaders/waves.tcs:5 tcPlace"]
    );
}

#[test]
fn references_cross_includes_stages_and_scenes() {
    let folder = Folder::with(WAVES);
    folder.add("--- other.glib\nVertex other.vert\nProgram Other uLevel 2\n--- other.vert\n#include \"shaders/lib/levels.glsl\"\nvoid main() { float from = uLevel; }");
    let mut editor = editor_in(&folder);
    let mut places = |file: &str, place: &str| {
        let mut found = editor.locations("references", file, place);
        found.sort();
        found
            .iter()
            .map(|found| {
                found
                    .trim_start_matches("shaders/")
                    .split(' ')
                    .next()
                    .unwrap()
                    .to_owned()
            })
            .collect::<Vec<_>>()
    };

    let of_level = [
        "other.glib:2",
        "other.vert:2",
        "lib/levels.glsl:1",
        "lib/levels.glsl:5",
        "waves.tcs:13",
        "waves.tcs:14",
        "waves.glib:8",
    ];
    assert_eq!(places(CONTROL, "= ‸uLevel"), of_level);
    assert_eq!(places(SCENE, "‸uLevel"), of_level);
    assert_eq!(
        places(EVALUATION, "float ‸height"),
        [
            "waves.frag:2",
            "waves.frag:5",
            "waves.tes:10",
            "waves.tes:11",
            "waves.tes:4"
        ]
    );
    assert_eq!(
        places(SCENE, "‸GAIN"),
        ["waves.tcs:8", "waves.tes:10", "waves.glib:3"]
    );
    // The other shader's `from` is another variable.
    assert_eq!(
        places(LIBRARY, "vec3 ‸from"),
        ["lib/levels.glsl:4", "lib/levels.glsl:5"]
    );
}

#[test]
fn symbols_outline_a_shader_and_a_scene() {
    let (_folder, mut editor) = waves();
    let mut symbols = |file: &str| {
        editor
            .request("textDocument/documentSymbol", editor.document(file))
            .unwrap()
    };

    let of_shader = symbols(EVALUATION);
    assert_eq!(
        strings_of(&of_shader, "name"),
        [
            "tcPlace", "Surface", "surface", "uHeight", "uMatrix", "main"
        ]
    );
    assert_eq!(
        strings_of(&of_shader[1]["children"], "detail"),
        ["float height"]
    );
    assert_eq!(of_shader[5]["range"]["end"]["line"], 11);
    assert_eq!(
        strings_of(&symbols(CONTROL), "name"),
        ["vPlace", "tcPlace", "main"]
    );

    let of_scene = symbols(SCENE);
    assert_eq!(strings_of(&of_scene, "name"), ["GAIN", "Waves"]);
    assert_eq!(
        strings_of(&of_scene[1]["children"], "name"),
        ["uLevel", "uHeight", "uMatrix"]
    );
}

#[test]
fn signatures_mark_the_argument_that_is_being_typed() {
    let (_folder, mut editor) = waves();
    editor.open(CONTROL).edit(
        CONTROL,
        "    float doubled",
        "    edgeLevel(mix(vPlace[0], vPlace[1], 0.5), (clamp(1.0, \n    float doubled",
    );
    for (file, place, label, argument) in [
        (
            CONTROL,
            "0.5), (‸",
            "float edgeLevel(vec3 from, vec3 to)",
            "vec3 to",
        ),
        (
            CONTROL,
            "clamp(1.0, ‸",
            "genType clamp(genType x, genType minVal, genType maxVal)",
            "genType minVal",
        ),
        (
            SCENE,
            "Ortho -2 2 ‸",
            "Ortho left right bottom top near far",
            "bottom",
        ),
    ] {
        let help = editor.ask("signatureHelp", file, place);
        let signature = &help["signatures"][0];
        let ends =
            &signature["parameters"][help["activeParameter"].as_u64().unwrap() as usize]["label"];
        assert_eq!(signature["label"], label);
        assert_eq!(
            &label[ends[0].as_u64().unwrap() as usize..ends[1].as_u64().unwrap() as usize],
            argument
        );
    }
}
