//! `tesslab lsp`, through its real protocol.

mod commands;
mod completion;
mod diagnostics;
mod fixes;
mod navigation;
mod values;
#[cfg(target_os = "linux")]
mod worker;

use serde_json::{Value, json};

use crate::support::*;

const NONE: [&str; 0] = [];

/// A sound scene of two patches side by side, which fill the middle of the frame.
const WAVES: &str = "\
--- waves.glib
WindowSize 64 64
Ortho -2 2 -2 2
Define GAIN 2.0
Vertex shaders/waves.vert
TessControl shaders/waves.tcs
TessEvaluation shaders/waves.tes
Fragment shaders/waves.frag
Program Waves  uLevel <1 6 64>  uHeight 0.25  uMatrix @ModelViewProjection
NumPatchVertices 4
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex -1 1
glVertex 0 1
glVertex 0 -1
glVertex 1 -1
glVertex 0 1
glVertex 1 1
glEnd
--- shaders/waves.vert
#version 410 core
in vec4 position;
out vec3 vPlace;
void main() {
    vPlace = position.xyz;
}
--- shaders/waves.tcs
#version 410 core
#include \"lib/levels.glsl\"
layout(vertices = 4) out;
in vec3 vPlace[];
out vec3 tcPlace[];
void main() {
    tcPlace[gl_InvocationID] = vPlace[gl_InvocationID];
    float doubled = GAIN * float(gl_InvocationID);
    gl_TessLevelOuter[0] = edgeLevel(vPlace[0], vPlace[2]);
    gl_TessLevelOuter[1] = edgeLevel(vPlace[0], vPlace[1]);
    gl_TessLevelOuter[2] = edgeLevel(vPlace[1], vPlace[3]);
    gl_TessLevelOuter[3] = edgeLevel(vPlace[2], vPlace[3]);
    gl_TessLevelInner[0] = uLevel;
    gl_TessLevelInner[1] = uLevel;
}
--- shaders/lib/levels.glsl
uniform float uLevel;

// The level of the edge between two corners.
float edgeLevel(vec3 from, vec3 to) {
    return uLevel * distance(from, to);
}
--- shaders/waves.tes
#version 410 core
layout(quads, equal_spacing, ccw) in;
in vec3 tcPlace[];
out Surface { float height; } surface;
uniform float uHeight; // The height of a crest.
uniform mat4 uMatrix;
void main() {
    vec2 uv = gl_TessCoord.xy;
    vec3 place = mix(mix(tcPlace[0], tcPlace[1], uv.x), mix(tcPlace[2], tcPlace[3], uv.x), uv.y);
    surface.height = uHeight * GAIN * place.y * place.y;
    gl_Position = uMatrix * vec4(place.xy, surface.height, 1);
}
--- shaders/waves.frag
#version 410 core
in Surface { float height; } given;
out vec4 color;
void main() {
    color = vec4(0, 1, given.height, 1);
}";

const SCENE: &str = "waves.glib";
const CONTROL: &str = "shaders/waves.tcs";
const EVALUATION: &str = "shaders/waves.tes";
const FRAGMENT: &str = "shaders/waves.frag";
const LIBRARY: &str = "shaders/lib/levels.glsl";

/// The text of a sound outer level, and of one that the neighbouring patch does not share.
const CRACK: [&str; 2] = ["edgeLevel(vPlace[1], vPlace[3])", "3.0"];

fn editor_in(folder: &Folder) -> Editor {
    Editor::start(&mut folder.command("lsp"), folder.root(), Value::Null)
}

/// Returns the scene's folder, and an editor that has nothing open yet.
fn waves() -> (Folder, Editor) {
    let folder = Folder::with(WAVES);
    let editor = editor_in(&folder);
    (folder, editor)
}

fn strings_of(list: &Value, key: &str) -> Vec<String> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|item| item[key].as_str().unwrap().to_owned())
        .collect()
}

#[track_caller]
fn assert_says(text: &Value, part: &str) {
    assert!(
        text.as_str().is_some_and(|text| text.contains(part)),
        "no {part:?} in {text}"
    );
}

#[track_caller]
fn assert_hover_says(editor: &mut Editor, file: &str, place: &str, part: &str) {
    assert_says(&editor.ask("hover", file, place)["contents"]["value"], part);
}

#[test]
fn a_whole_session_writes_no_file_and_ends_with_0() {
    let (folder, mut editor) = waves();
    let listing = || {
        let entries = ["", "shaders", "shaders/lib"]
            .into_iter()
            .flat_map(|inner| std::fs::read_dir(folder.path(inner)).unwrap());
        entries
            .map(|entry| entry.unwrap().path())
            .map(|path| (::files::Stamp::of(&path), path))
            .collect::<Vec<_>>()
    };
    let before = listing();
    editor
        .open(SCENE)
        .open(CONTROL)
        .edit(CONTROL, CRACK[0], CRACK[1])
        .settle();
    editor.execute("tesslab.trace", SCENE, &[]).unwrap();
    editor.notify("textDocument/didSave", editor.document(CONTROL));
    assert_eq!(editor.settle().quit(), Some(0));
    assert_eq!(listing(), before);
}

#[test]
fn bad_requests_get_errors_and_the_server_goes_on() {
    let (_folder, mut editor) = waves();
    assert!(
        editor
            .request("textDocument/hover", json!({"position": 3}))
            .is_err()
    );
    editor.notify("textDocument/didChange", json!([]));
    editor.notify("textDocument/didOpen", json!({"textDocument": {"uri": "untitled:1", "languageId": "glsl", "version": 1, "text": "x"}}));

    let mut far_outside = editor.open(CONTROL).document(CONTROL);
    far_outside["position"] = json!({"line": 900, "character": 900});
    assert_eq!(
        editor.request("textDocument/hover", far_outside),
        Ok(Value::Null)
    );
    assert_hover_says(&mut editor, CONTROL, "u‸Level", "**6**");
}

#[test]
fn input_that_is_not_the_protocol_is_refused() {
    let folder = Folder::with("--- input\nhello");
    let input = std::fs::File::open(folder.path("input")).unwrap();
    Run::from(folder.command("lsp").stdin(input).output().unwrap())
        .exits(2)
        .says("an editor starts `tesslab lsp`");
}
