//! A driver that hangs, crashes or is missing.

use std::thread::sleep;
use std::time::Duration;

use super::*;

/// The start of the fragment shader's `main`, and the same with loops that llvmpipe would take days over.
const ENDLESS: [&str; 2] = [
    "    color = vec4(0, 1, given.height, 1);",
    "    vec4 x = gl_FragCoord;\n    while (x.w < 2.0) x = sin(sin(sin(sin(sin(sin(x.yzwx + x))))));\n    color = x;",
];

/// Returns an editor in which the worker is stuck in the fragment shader, or soon will be.
fn stuck(folder: &Folder, timeout: f64) -> Editor {
    folder.edit(SCENE, "WindowSize 64 64", "WindowSize 2048 2048");
    let mut editor = Editor::start(
        &mut folder.command("lsp"),
        folder.root(),
        json!({"timeout": timeout}),
    );
    editor
        .open_with(
            FRAGMENT,
            &folder.read(FRAGMENT).replace(ENDLESS[0], ENDLESS[1]),
        )
        .synchronize();
    while editor.child_ids().is_empty() {
        sleep(Duration::from_millis(10));
    }
    editor
}

/// Replaces the endless loop with an error that only the driver can find, and sees that it is found.
#[track_caller]
fn assert_recovers(editor: &mut Editor) {
    editor
        .edit(FRAGMENT, ENDLESS[1], "    color = nothing;")
        .settle();
    assert_eq!(editor.findings(FRAGMENT), ["glsl-compile 5 nothing"]);
    assert_eq!(editor.findings(SCENE), NONE);
}

#[test]
fn an_endless_loop_costs_one_result() {
    let folder = Folder::with(WAVES);
    let mut editor = stuck(&folder, 5.0);
    assert_eq!(
        editor.settle().findings(FRAGMENT),
        ["timeout 1 #version 410 core"]
    );
    assert_eq!(editor.child_ids(), [0; 0]);
    assert_recovers(&mut editor);
}

#[test]
fn a_newer_edit_cancels_a_check_that_would_never_end() {
    let folder = Folder::with(WAVES);
    let mut editor = stuck(&folder, 1e5);
    assert_hover_says(&mut editor, CONTROL, "u‸Level", "**6**");
    assert_recovers(&mut editor);
    assert!(!format!("{:?}", editor.published).contains("timeout"));
}

#[test]
fn a_trace_that_would_never_end_can_be_cancelled() {
    let folder = Folder::with(WAVES);
    let mut editor = stuck(&folder, 1e5);
    let id = editor.send(
        "workspace/executeCommand",
        json!({"command": "tesslab.trace", "arguments": [editor.uri(FRAGMENT)]}),
    );
    editor.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(editor.response(id), Err("the request was cancelled".into()));

    let worker = editor.child_ids()[0];
    assert_eq!(editor.quit(), Some(0));
    assert!(!std::path::Path::new(&format!("/proc/{worker}")).exists());
}

#[test]
fn a_crash_costs_one_result() {
    let folder = Folder::with(WAVES);
    let mut editor = stuck(&folder, 1e5);
    let kill = format!("kill -KILL {}", editor.child_ids()[0]);
    assert!(
        folder
            .program("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );

    assert_eq!(
        editor.settle().findings(FRAGMENT),
        ["driver 1 #version 410 core"]
    );
    assert_says(&editor.diagnostics(FRAGMENT)[0]["message"], "crashed");
    assert_recovers(&mut editor);
}

#[test]
fn with_no_opengl_all_that_needs_none_still_works() {
    let folder = Folder::with(WAVES);
    let mut editor = Editor::start(
        folder.command("lsp").env("MESA_GL_VERSION_OVERRIDE", "3.3"),
        folder.root(),
        Value::Null,
    );
    assert_eq!(
        editor.open(SCENE).open(EVALUATION).settle().findings(SCENE),
        NONE
    );
    assert_hover_says(&mut editor, EVALUATION, "u‸Height", "**0.25**");
    assert_eq!(
        editor.locations("definition", EVALUATION, "in vec3 ‸tcPlace"),
        ["shaders/waves.tcs:5 tcPlace"]
    );

    editor
        .edit(SCENE, "uHeight", "uHieght")
        .edit(EVALUATION, "gl_TessCoord.xy", "gl_TessCoord.xz")
        .settle();
    assert_eq!(
        editor.findings(EVALUATION),
        ["tesscoord-z 8 gl_TessCoord.xz"]
    );
    assert_eq!(editor.apply_fix(SCENE), "Change `uHieght` to `uHeight`");
    assert_eq!(
        editor
            .edit(EVALUATION, ".xz;", ".xy")
            .settle()
            .findings(EVALUATION),
        ["glsl-compile 8 "]
    );

    editor.edit(EVALUATION, "gl_TessCoord.xy", "gl_TessCoord.xy;");
    assert!(
        editor
            .execute("tesslab.trace", SCENE, &[])
            .unwrap_err()
            .contains("OpenGL")
    );
    assert!(
        matches!(&editor.messages[..], [only] if only.contains("checks only their text")),
        "{:?}",
        editor.messages
    );
}
