//! How soon the language server answers on the gallery, and how much memory it keeps.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{SystemTime, UNIX_EPOCH};

use serde_json::Value;
use testing::{Editor, repository};

use crate::measure::{median, milliseconds, report, run, tesslab};

const ROUNDS: usize = 3;
const EDITS: usize = 1000;
const MAIN: &str = "void main()";

/// Returns a declaration that no shader has had before, so that the driver's cache cannot have the result.
fn new_declaration() -> String {
    format!(
        "const int unique{} = 0; ",
        SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .expect("a clock")
            .as_nanos()
    )
}

/// Returns the path of the last shader that a gallery scene names with `command`.
fn shader_of(folder: &Path, scene: &str, command: &str) -> Option<String> {
    let text = fs::read_to_string(folder.join(scene)).expect("a scene");
    let words = scene::commands(&text)
        .filter(|words| words[0] == command && words.len() > 1)
        .last()?;
    Some(words[1].trim_start_matches("../").to_owned())
}

fn editor_on(folder: &Path, scene: &str, shader: &str) -> Editor {
    let mut editor = Editor::start(&mut tesslab(folder, "lsp"), folder, Value::Null);
    let scene = editor.uri(scene);
    editor
        .open(shader)
        .execute("tesslab.chooseScene", shader, &[&scene])
        .expect("a scene that uses the shader");
    editor.settle();
    editor
}

/// The median times for one scene, in milliseconds.
struct Times {
    syntax_error: f64,
    completion: f64,
    findings: f64,
    check: f64,
}

fn time_scene(folder: &Path, scene: &str, shader: &str) -> Times {
    let mut editor = editor_on(folder, scene, shader);
    let original = editor.text(shader);
    let mut times: [Vec<f64>; 4] = Default::default();
    for _ in 0..ROUNDS {
        let half_typed = format!("float broken = gl_;; ) {MAIN}");
        times[0].push(milliseconds(|| {
            editor.edit(shader, MAIN, &half_typed).wait_until(|editor| {
                editor
                    .diagnostics(shader)
                    .iter()
                    .any(|found| found["severity"] == 1)
            })
        }));
        times[1].push(milliseconds(|| {
            assert!(editor.ask("completion", shader, "gl_‸;;")[0].is_object())
        }));

        editor.settle();
        times[2].push(milliseconds(|| {
            editor
                .edit(shader, &half_typed, &(new_declaration() + MAIN))
                .settle();
        }));
        assert!(editor.diagnostics(shader).is_empty(), "{scene}");

        fs::write(
            folder.join(shader),
            original.replace(MAIN, &(new_declaration() + MAIN)),
        )
        .expect("a file");
        times[3].push(milliseconds(|| {
            run(&mut tesslab(folder, &format!("check {scene}")), 0)
        }));
    }
    fs::write(folder.join(shader), original).expect("a file");
    let [syntax_error, completion, findings, check] = times.map(median);
    Times {
        syntax_error,
        completion,
        findings,
        check,
    }
}

fn resident_megabytes(process: u32) -> f64 {
    let status = fs::read_to_string(format!("/proc/{process}/status")).expect("Linux");
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))
        .expect("a size");
    line.trim_end_matches("kB")
        .trim()
        .parse::<f64>()
        .expect("a number")
        / 1024.0
}

/// Checks every edit to its end, so that no worker is replaced and nothing that it keeps is lost.
fn memory(folder: &Path) {
    let scene = "scenes/quads.glib";
    let shader = shader_of(folder, scene, "Fragment").expect("a fragment shader");
    let mut editor = editor_on(folder, scene, &shader);
    let mut current = MAIN.to_owned();
    for edit in 1..=EDITS {
        let next = new_declaration() + MAIN;
        editor.edit(&shader, &current, &next).settle();
        current = next;
        if [1, 100, EDITS].contains(&edit) {
            let (server, worker) = (
                resident_megabytes(editor.process_id()),
                resident_megabytes(editor.child_ids()[0]),
            );
            println!(
                "lsp, after {edit:4} edits: the server has {server:.1} MiB, and its worker {worker:.1} MiB"
            );
        }
    }
}

pub fn all(folder: &Path) {
    run(
        Command::new("cp")
            .arg("-r")
            .args(["scenes", "glsl"].map(repository))
            .arg(folder),
        0,
    );
    let names = fs::read_dir(folder.join("scenes"))
        .expect("the gallery")
        .flatten()
        .map(|entry| format!("scenes/{}", entry.file_name().display()));

    let mut all: Vec<(String, Times)> = Vec::new();
    for scene in names.filter(|name| name.ends_with(".glib")) {
        if let Some(shader) = shader_of(folder, &scene, "TessEvaluation") {
            all.push((scene.clone(), time_scene(folder, &scene, &shader)));
        }
    }

    let spread = |name: &str, times: Vec<f64>| {
        let slowest = times.iter().copied().fold(0.0, f64::max);
        let verdict = if slowest <= 50.0 { "met" } else { "MISSED" };
        println!(
            "lsp, {name}, in {} scenes: median {:.1} ms, slowest {slowest:.1} ms, goal 50 ms: {verdict}",
            times.len(),
            median(times.clone())
        );
    };
    spread(
        "a syntax error",
        all.iter().map(|(_, times)| times.syntax_error).collect(),
    );
    spread(
        "completion",
        all.iter().map(|(_, times)| times.completion).collect(),
    );

    all.sort_by(|(_, one), (_, other)| {
        (one.findings / one.check).total_cmp(&(other.findings / other.check))
    });
    for (rank, (scene, times)) in [
        ("median", &all[all.len() / 2]),
        ("worst", &all[all.len() - 1]),
    ] {
        report(
            &format!("lsp, findings, {rank}: {scene}"),
            "its check",
            [times.findings, times.check],
            1.5,
        );
    }
    memory(folder);
}
