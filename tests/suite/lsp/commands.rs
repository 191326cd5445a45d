//! The code lenses, and the commands that they run.

use super::*;

/// Runs the lens whose title starts with `title`.
#[track_caller]
fn click_lens(editor: &mut Editor, file: &str, title: &str) -> Value {
    let lenses = editor
        .request("textDocument/codeLens", editor.document(file))
        .unwrap();
    let mut commands = lenses
        .as_array()
        .unwrap()
        .iter()
        .map(|lens| &lens["command"]);
    let command = commands
        .find(|command| command["title"].as_str().unwrap().starts_with(title))
        .unwrap();
    editor
        .request("workspace/executeCommand", command.clone())
        .unwrap()
}

#[test]
fn the_trace_lens_gives_values_in_every_stage() {
    let (_folder, mut editor) = waves();
    for file in [SCENE, FRAGMENT] {
        let trace = click_lens(editor.open(file), file, "Trace");
        let mut stages = strings_of(&trace["runs"], "stage");
        stages.dedup();
        assert_eq!(stages, ["vert", "tcs", "tes", "frag"]);
    }
    let heading = editor.hints(FRAGMENT)[&4].clone();

    // The same pixel is traced again, though the middle of the surface has moved.
    editor
        .edit(
            SCENE,
            "NumPatchVertices",
            "Translate 0.5 0 0\nNumPatchVertices",
        )
        .edit(FRAGMENT, "given.height", "0.5");
    let hints = editor.hints(FRAGMENT);
    assert_eq!(
        [&hints[&4], &hints[&5]],
        [&heading, "color = (0, 1, 0.5, 1)"]
    );

    click_lens(&mut editor, FRAGMENT, "Stop tracing");
    assert!(editor.hints(FRAGMENT).is_empty());
}

#[test]
fn the_trace_lens_of_a_compute_shader_traces_its_dispatch() {
    let folder = Folder::with(
        "\
--- sum.glib
Buffer sums 16
BindBuffer storage 0 sums
Compute sum.comp
Program Sum
Dispatch 1
--- sum.comp
#version 430 core
layout(local_size_x = 4) in;
layout(std430, binding = 0) buffer Sums { uint sums[]; };
void main() {
    sums[gl_LocalInvocationIndex] = 3u + 4u;
}",
    );
    let mut editor = editor_in(&folder);
    click_lens(editor.open("sum.comp"), "sum.comp", "Trace");
    assert_eq!(editor.hints("sum.comp")[&5], "sums[0] = 7");
}

#[test]
#[cfg(all(target_os = "linux", feature = "window"))]
fn the_open_lens_shows_the_scene_in_a_window() {
    let (folder, server) = (Folder::with(WAVES), XServer::start("1280x720x24"));
    let mut editor = Editor::start(
        folder.command("lsp").env("DISPLAY", &server.display),
        folder.root(),
        Value::Null,
    );
    click_lens(
        editor.open(CONTROL),
        CONTROL,
        "Open waves.glib in the window",
    );

    let mut search = folder.program("timeout");
    search
        .args(["60", "xdotool", "search", "--sync", "--name", "waves"])
        .env("DISPLAY", &server.display);
    Run::from(search.output().unwrap()).exits(0);
}

#[test]
#[cfg(all(target_os = "linux", feature = "window"))]
fn a_window_that_cannot_open_says_why() {
    let (_folder, mut editor) = waves();
    editor.execute("tesslab.open", SCENE, &[]).unwrap();
    editor.wait_until(|editor| !editor.messages.is_empty());
    assert!(
        editor.messages[0].contains("display"),
        "{:?}",
        editor.messages
    );
}
