//! The `check` command: its flags, its formats and its hunt.

use crate::support::{samples::HILLS, *};

/// `HILLS`, with one warning.
fn without_barrier() -> Folder {
    let folder = Folder::with(HILLS);
    folder.edit("s.tesc", "    barrier();\n", "");
    folder
}

#[test]
fn allow_silences_a_code_for_a_run_or_a_scene() {
    let folder = without_barrier();
    folder.run("check s.glib --strict").exits(1);
    folder
        .run("check s.glib --strict --allow patch-race")
        .exits(1);
    folder
        .run("check s.glib --strict --allow missing-barrier")
        .exits(0);

    folder.edit(
        "s.glib",
        "Shaders",
        "Allow patch-race missing-barrier\nShaders",
    );
    folder.assert_sound();
}

#[test]
fn allowing_an_unknown_code_is_an_error_with_a_suggestion() {
    let folder = Folder::with(HILLS);
    folder
        .run("check s.glib --allow crack-level")
        .exits(2)
        .says("did you mean `crack-levels`?");

    folder.edit("s.glib", "Shaders", "Allow crack-level\nShaders");
    folder
        .run("check s.glib")
        .exits(1)
        .says("s.glib:3")
        .says("did you mean `crack-levels`?");
}

#[test]
fn the_short_format_has_one_line_a_finding() {
    let run = without_barrier()
        .run("check s.glib --format short")
        .exits(0);

    let printed = format!("{}{}", run.stdout, run.stderr);
    assert_eq!(printed.lines().count(), 1, "{printed}");
    assert!(
        printed.starts_with("s.tesc:14:26: warning[missing-barrier]: `controls[1]` is read"),
        "{printed}"
    );
}

#[test]
fn findings_are_annotations_under_github_actions_only() {
    let folder = without_barrier();
    folder
        .run_with("check s.glib", &[("GITHUB_ACTIONS", "true")])
        .exits(0)
        .says("::warning file=s.tesc,line=14,col=26,title=missing-barrier::");

    assert!(!folder.run("check s.glib").stdout.contains("::warning"));
}

#[test]
fn explain_prints_one_part_of_the_manual() {
    let run = Folder::new()
        .run("explain crack-levels")
        .exits(0)
        .says("`crack-levels` (warning)")
        .says("Neighbours cut their shared edge");

    assert_eq!(run.stdout.matches("` (warning)").count(), 1);
}

/// `HILLS`, which cracks only if a slider is moved up from where it starts.
fn with_hidden_cracks() -> Folder {
    let folder = Folder::with(HILLS);
    folder.edit("s.glib", "rise 0.2", "rise 0.2 bias <0 0 4>");
    folder.edit(
        "s.tesc",
        "uniform vec3 eye;",
        "uniform vec3 eye;\nuniform float bias;",
    );
    folder.edit(
        "s.tesc",
        "= levelBetween(start, end);",
        "= levelBetween(start, end) + bias * (gl_PrimitiveID % 2);",
    );
    folder
}

#[test]
fn the_flags_of_a_hunted_finding_give_it_in_a_plain_check() {
    let folder = with_hidden_cracks();
    folder.assert_sound();

    let json = folder.run("check s.glib --hunt --tries 12 --json").json();
    let findings = json["diagnostics"].as_array().unwrap().iter();
    let cracks: Vec<_> = findings
        .filter(|found| found["code"] == "crack-levels")
        .collect();
    assert_eq!(cracks.len(), 1, "{json}");

    let flags: Vec<String> = serde_json::from_value(cracks[0]["reproduce"].clone()).unwrap();
    assert_eq!(folder.faults(&flags.join(" ")), ["crack-levels"]);
    assert_eq!(flags.len(), 2, "the slider is enough: {flags:?}");
}

#[test]
fn a_hunt_counts_only_what_the_scene_has_to_vary() {
    let folder = Folder::with(HILLS);
    let json = folder.run("check s.glib --hunt --tries 4 --json").json();
    let covered = json["hunts"][0]["covered"].as_str().unwrap();

    assert!(covered.contains("of 6 cameras"), "{covered}");
    assert!(!covered.contains("case"), "{covered}");
}

#[test]
fn the_same_hunt_twice_is_the_same() {
    let folder = with_hidden_cracks();
    let hunt = || {
        folder
            .run("check s.glib --hunt --tries 20 --json")
            .says("reproduce")
            .json()
    };

    assert_eq!(hunt(), hunt());
}

#[test]
fn a_squashed_teapots_spout_is_open_not_cracked() {
    let folder = Folder::new();
    folder.run("new . --from teapot").exits(0);
    folder.edit(
        "teapot.glib",
        "\nTeapotPatches",
        "\nScale 1 1 0.3\nTeapotPatches",
    );

    for level in 1..=5 {
        folder
            .run(&format!(
                "check teapot.glib --strict --size 64x64 --set uLevel={level}"
            ))
            .exits(0);
    }
}

/// The sheet, with a crack that only its case `fine` shows.
fn cracked_in_one_case() -> Folder {
    let folder = sheet();
    folder.edit(
        "s.tcs",
        "level = uLevel;",
        "level = uLevel + (uLevel > 20.0 ? 3 * gl_PrimitiveID : 0);",
    );
    folder.write("s.glib", folder.read("s.glib") + "Case fine uLevel 24\n");
    folder
}

#[test]
fn a_crack_in_one_case_fails_only_the_strict_commands() {
    let folder = cracked_in_one_case();
    folder.run("check s.glib --strict").exits(0);
    folder
        .run("check s.glib --cases --strict")
        .exits(1)
        .says("crack-levels")
        .says("(with --case fine)");

    folder
        .run("test --bless --strict")
        .exits(1)
        .says("crack-levels");
    assert!(folder.path("goldens/s.png").exists() && !folder.path("goldens/s.fine.png").exists());
    folder.run("test --bless").exits(0);
    folder.run("test --strict").exits(1);
    folder.run("test --strict --allow crack-levels").exits(0);
}

#[test]
fn one_shader_or_include_is_checked_through_its_scene() {
    let folder = sheet_with(&[UNEVEN_LEVELS]);
    folder.edit(
        "s.frag",
        "uniform vec4 uColor;",
        "#include \"lib/color.glsl\"",
    );
    folder
        .write("lib/color.glsl", "uniform vec4 uColor;")
        .write("other.glib", "Box");

    for file in ["s.tes", "lib/color.glsl"] {
        let run = folder
            .run(&format!("check {file} --format short"))
            .exits(0)
            .says("warning[crack-levels]");
        assert!(!run.stdout.contains("guessed"), "{}", run.stdout);
    }
}

#[test]
fn a_pattern_that_the_shell_left_is_expanded() {
    let folder = Folder::with("--- my scenes/a.glib\nBox\n--- my scenes/b.glib\nBox");
    folder
        .run("check 'my scenes/*.glib'")
        .exits(0)
        .says("a.glib: ")
        .says("b.glib: ");
}
