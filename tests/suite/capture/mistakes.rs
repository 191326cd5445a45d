//! Each mistake in tests/host/mistakes.c is named, at its own line.

use super::*;

const SOURCE: &str = include_str!("../../host/mistakes.c");

#[test]
fn each_mistake_is_named_alone_at_the_line_of_its_call() {
    let host = Host::new();
    let marked: Vec<(usize, &str)> = (1..)
        .zip(SOURCE.lines())
        .filter_map(|(line, text)| Some((line, text.split_once("; // ")?.1)))
        .collect();
    assert_eq!(marked.len(), 15);
    let mut wrong = Vec::new();
    for (line, code) in marked {
        let report = host.report(code);
        let first = &report["diagnostics"][0];
        if warnings(&report) != [code]
            || first["line"] != line
            || !first["file"]
                .as_str()
                .is_some_and(|file| file.ends_with("mistakes.c"))
        {
            wrong.push(format!("{code} on line {line}: {}", report["diagnostics"]));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_sound_program_gets_no_warning() {
    let report = Host::new().report("odd-but-sound");
    assert!(
        warnings(&report).is_empty() && report["matches"] == true,
        "{report}"
    );
}

#[test]
fn a_refused_draw_is_a_comment_in_the_scene() {
    let host = Host::new();
    let report = host.report("not-patches");
    assert!(
        report["matches"] == true && report["draws"] == serde_json::json!([]),
        "{report}"
    );
    let scene = host.folder.read("not-patches/frame.glib");
    assert!(
        scene
            .lines()
            .any(|line| line.starts_with('#') && line.contains("GL_TRIANGLES")),
        "{scene}"
    );
}

#[test]
fn without_debug_information_the_function_is_named_and_without_symbols_the_program() {
    let host = Host::new();
    host.run("strip", "--strip-debug host").exits(0);
    host.capture("--frame 1 -- ./host not-patches 3")
        .says("`not_patches` in host");
    host.run("strip", "host").exits(0);
    let run = host
        .capture("--frame 1 -- ./host not-patches 3")
        .says("[not-patches]")
        .says("from host");
    assert!(!run.stderr.contains("not_patches"));
}
