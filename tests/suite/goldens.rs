//! `tesslab test`, and the library that does the same from Rust.

use std::{collections::BTreeSet, fs};

use crate::support::*;

const CASES: &str = "\
Case fine uLevel 8
Case blue uColor {0 0 1}";

/// The sheet, with `lines` at the end of its scene.
fn sheet_and(lines: &str) -> Folder {
    let folder = sheet();
    folder.write("s.glib", folder.read("s.glib") + lines);
    folder
}

fn blessed(folder: Folder) -> Folder {
    folder.run("test . --bless").exits(0);
    folder
}

fn names(folder: &Folder, inside: &str) -> Vec<String> {
    let entries = fs::read_dir(folder.path(inside)).unwrap();
    entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}

fn statuses(run: &Run) -> Vec<String> {
    run.json()["cases"]
        .as_array()
        .unwrap()
        .iter()
        .map(|case| case["status"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_missing_golden_fails_until_it_is_blessed() {
    let folder = sheet_and(CASES);
    folder
        .run("test s.glib")
        .exits(1)
        .says("to make it: tesslab test s.glib --case fine --bless");
    folder.run("test s.glib --case fine --bless").exits(0);

    assert_eq!(names(&folder, "goldens"), ["s.fine.png"]);

    folder.run("test . --bless").exits(0).says("2 blessed");
    assert_eq!(
        names(&folder, "goldens"),
        ["s.blue.png", "s.fine.png", "s.png"]
    );
    assert_eq!(middle(&folder.picture("goldens/s.blue.png")), BLUE);

    let json = folder.run("test . --json").exits(0).json();
    assert_eq!(
        [
            &json["passed"],
            &json["failed"],
            &json["cases"][1]["primitives"]
        ],
        [3, 0, 256]
    );
}

#[test]
fn a_change_of_level_fails_though_the_picture_is_the_same() {
    let folder = blessed(sheet_and(CASES));
    let run = folder
        .edit("s.glib", "<1 4 64>", "<1 5 64>")
        .run("test s.glib")
        .exits(1);
    let run = run.says("100 primitives, but the golden has 64");

    assert!(
        run.stdout.find("failures:") > run.stdout.rfind("test s.glib:"),
        "{}",
        run.stdout
    );

    let command = run
        .stdout
        .lines()
        .find_map(|line| line.strip_prefix("to reproduce: tesslab "))
        .unwrap();
    folder.run(command).exits(1).says("running 1 case");
}

#[test]
fn bless_writes_only_what_changed_and_the_same_bytes() {
    let folder = blessed(sheet_and(CASES));
    let state = |name: &str| {
        (
            fs::read(folder.path(name)).unwrap(),
            fs::metadata(folder.path(name)).unwrap().modified().unwrap(),
        )
    };

    let plain = state("goldens/s.png");
    let blue = state("goldens/s.blue.png");
    folder
        .edit("s.glib", "{0 0 1}", "{0 1 1}")
        .run("test . --bless")
        .exits(0)
        .says("1 blessed");

    assert!(state("goldens/s.png") == plain && state("goldens/s.blue.png").0 != blue.0);

    folder
        .edit("s.glib", "{0 1 1}", "{0 0 1}")
        .run("test . --bless --filter blue")
        .exits(0)
        .says("running 1 case");
    assert_eq!(state("goldens/s.blue.png").0, blue.0);
}

#[test]
fn no_scene_fails_and_an_ownerless_golden_is_reported() {
    Folder::new()
        .run("test .")
        .exits(1)
        .says("there is no scene");
    let folder = blessed(sheet_and(CASES));
    folder
        .edit("s.glib", "Case blue", "#")
        .run("test .")
        .exits(0)
        .says("s.blue.png belongs to no case; delete it if its case is gone");
    folder
        .edit("s.tes", "* p;", "* q;")
        .run("test .")
        .exits(1)
        .says("s.tes:8");
}

#[test]
fn a_scene_that_is_named_alone_answers_for_its_own_goldens() {
    let folder = blessed(sheet());
    folder
        .write("goldens/s.gone.png", "")
        .write("goldens/other.png", "");

    let json = folder.run("test s.glib --json").exits(0).json();

    let orphans = json["orphans"].as_array().unwrap();
    assert_eq!(orphans.len(), 1);
    assert!(orphans[0].as_str().unwrap().ends_with("s.gone.png"));
}

#[test]
fn a_git_lfs_pointer_is_named_as_one() {
    let folder = sheet();
    folder.write(
        "goldens/s.png",
        "version https://git-lfs.github.com/spec/v1\n",
    );

    folder.run("test .").exits(1).says("git lfs pull");
}

#[test]
fn cases_with_names_too_long_for_a_file_get_goldens_of_their_own() {
    let start = "x".repeat(300);
    let folder = blessed(sheet_and(&format!(
        "Case {start}a uLevel 1\nCase {start}b uLevel 2"
    )));

    assert_eq!(names(&folder, "goldens").len(), 3);
    folder.run("test .").exits(0);
}

#[test]
fn a_scene_can_state_its_tolerance() {
    let folder = blessed(sheet());
    folder
        .edit("s.glib", "0.6", "0.62")
        .run("test .")
        .exits(1)
        .says("by up to 5/255");
    folder
        .write("s.glib", folder.read("s.glib") + "Tolerance 5")
        .run("test .")
        .exits(0);
}

/// Writes a golden of format 1 as another tool might, from the documented text chunks.
fn rewrite_golden(folder: &Folder, format: &str) {
    let picture = folder.picture("goldens/s.png");
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, picture.width(), picture.height());
    encoder.set_color(png::ColorType::Rgb);

    for (key, value) in [
        ("format", format),
        ("primitives", "64"),
        ("renderer", "Another GPU"),
    ] {
        encoder
            .add_text_chunk(format!("tesslab:{key}"), value.into())
            .unwrap();
    }

    encoder
        .write_header()
        .unwrap()
        .write_image_data(&picture)
        .unwrap();
    folder.write("goldens/s.png", bytes);
}

#[test]
fn another_renderers_golden_forgives_moved_edges_but_not_a_crack() {
    let folder = blessed(sheet_with(&[BENT_SURFACE]));
    rewrite_golden(&folder, "1");
    folder.run("test .").exits(0);
    folder.edit("s.glib", "glBegin", "Translate 0.05 -0.05 0\nglBegin");
    folder
        .run("test .")
        .exits(1)
        .says("another renderer: `Another GPU`")
        .says("with it, the pictures match");
    folder.run("test . --forgive-edges").exits(0);

    // A hairline one pixel wide between the patches, with the count unchanged.
    folder.edit(
        "s.tes",
        "gl_Position = mvp",
        "p.x += gl_PrimitiveID * (1.0 - t.x) / 16.0; gl_Position = mvp",
    );
    folder
        .run("test . --forgive-edges")
        .exits(1)
        .says("pixels differ");
    rewrite_golden(&folder, "2");
    folder.run("test .").exits(1).says("upgrade tesslab");
}

#[test]
fn shards_cover_the_suite_once_and_stay_put_as_it_grows() {
    let cases = |count: usize| {
        (0..count)
            .map(|n| format!("\nCase c{n} uLevel 2"))
            .collect::<String>()
    };
    let shards = |count: usize| {
        let folder = sheet_and(&cases(count));
        [1, 2, 3].map(|shard| {
            let json = folder
                .run(&format!("test . --shard {shard}/3 --json -j 1"))
                .json();
            json["cases"]
                .as_array()
                .unwrap()
                .iter()
                .map(|case| case["case"].to_string())
                .collect::<BTreeSet<_>>()
        })
    };

    let before = shards(20);
    let after = shards(30);

    let distinct: BTreeSet<&String> = before.iter().flatten().collect();
    assert_eq!(before.iter().flatten().count(), 21);
    assert_eq!(distinct.len(), 21);

    for (small, grown) in before.iter().zip(&after) {
        assert!(small.len() > 2);
        assert!(small.is_subset(grown));
    }
}

#[test]
fn a_scenes_words_stay_text_and_its_files_stay_in_their_folder() {
    let name = "../../<script>&%0A::error::x";
    let folder = sheet_and(&format!("Case \"{name}\" uLevel 2"));
    folder.run("test . --bless").exits(0);

    assert_eq!(names(&folder, "goldens").len(), 2);

    folder.edit("s.glib", "uLevel 2", "uColor {0 0 1}");
    let run = folder
        .run_with(
            "test . --report out --junit out/junit.xml",
            &[("GITHUB_ACTIONS", "true")],
        )
        .exits(1);

    let commands: Vec<&str> = run
        .stdout
        .lines()
        .filter(|line| line.starts_with("::"))
        .collect();
    assert!(
        commands.len() == 1 && commands[0].starts_with("::error file=s.glib,line=20,title="),
        "{commands:?}"
    );
    assert!(commands[0].contains("%250A%3A%3Aerror"));

    let page = folder.read("out/index.html");
    let xml = folder.read("out/junit.xml");
    assert_eq!(page.matches("<script>").count(), 1);
    assert_eq!(page.matches("src=\"data:image/png").count(), 3);
    assert!(page.find("&lt;script&gt;&amp;") < page.find("<table>") && !page.contains("http"));
    assert!(
        xml.contains("&lt;script&gt;&amp;")
            && xml.contains("tests=\"2\"")
            && xml.contains("failures=\"1\"")
    );
}

/// Three scenes, of which the second takes hours to draw.
fn with_a_hang() -> Folder {
    let folder = sheet();
    folder
        .write("z.glib", folder.read("s.glib"))
        .run("test . --bless")
        .exits(0);
    folder.write(
        "t.glib",
        "\
WindowSize 2000 2000
Ortho -1 1 -1 1
DepthTest off
Instances 100000
QuadXY",
    );

    folder
}

#[test]
fn a_hang_fails_alone() {
    assert_eq!(
        statuses(&with_a_hang().run("test . --json -j 1 --timeout 8").exits(1)),
        ["passed", "timeout", "passed"]
    );
}

#[cfg(target_os = "linux")]
mod processes {
    use std::{
        io::BufRead,
        process::{Child, Stdio},
    };

    use super::*;

    fn kill(signal: &str, id: &str) {
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -{signal} {id}")])
                .status()
                .unwrap()
                .success()
        );
    }

    /// Runs the suite until its first case has passed, and gives the one worker's process.
    fn at_the_hang(folder: &Folder) -> (Child, String) {
        let mut child = folder
            .command("test . --bless --json -j 1")
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = std::io::BufReader::new(child.stderr.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().contains("s.glib ... ok")));
        let is_worker = |id: &String| {
            fs::read_to_string(format!("/proc/{id}/status"))
                .is_ok_and(|status| status.contains(&format!("PPid:\t{}\n", child.id())))
        };
        let worker = fs::read_dir("/proc")
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .find(is_worker);
        (child, worker.unwrap())
    }

    #[test]
    fn a_terminal_gets_a_progress_bar_and_a_pipe_does_not() {
        let folder = blessed(sheet_and(CASES));
        for (arguments, verb) in [
            ("test .", "Testing ["),
            ("render s.glib -o a.gif --frames 9", "Rendering ["),
        ] {
            let command = format!("stty cols 80; NO_COLOR=1 TERM=xterm '{TESSLAB}' {arguments}");
            Run::from(
                folder
                    .program("script")
                    .args(["-qec", &command, "/dev/null"])
                    .output()
                    .unwrap(),
            )
            .exits(0)
            .says(verb);
            assert!(!folder.run(arguments).exits(0).stderr.contains(verb));
        }
    }

    #[test]
    fn a_crash_fails_alone() {
        let folder = with_a_hang();
        let (child, worker) = at_the_hang(&folder);
        kill("ABRT", &worker);
        assert_eq!(
            statuses(&Run::from(child.wait_with_output().unwrap()).exits(1)),
            ["passed", "crashed", "passed"]
        );
    }

    #[test]
    fn ctrl_c_leaves_no_worker_and_no_stray_file() {
        let folder = with_a_hang();
        let (child, worker) = at_the_hang(&folder);
        kill("INT", &child.id().to_string());
        Run::from(child.wait_with_output().unwrap()).exits(130);
        assert!(!fs::exists(format!("/proc/{worker}")).unwrap());
        assert_eq!(names(&folder, "goldens"), ["s.png", "z.png"]);
    }
}

#[test]
fn the_library_draws_from_many_threads_and_shares_goldens_with_the_command() {
    let folder = blessed(sheet_and(CASES));
    let draw_and_compare = |level: u64| {
        let mut scene = tesslab::Scene::load(folder.path("s.glib")).unwrap();
        let frame = scene.set("uLevel", level).unwrap().render().unwrap();

        assert_eq!(frame.primitives(), 4 * level * level);
        assert_eq!(frame.size(), (64, 64));
        let comparison = frame.compare(folder.path("goldens/s.fine.png"));
        assert_eq!(comparison.is_ok(), level == 8);
    };

    std::thread::scope(|scope| {
        for level in 1..=8 {
            scope.spawn(move || draw_and_compare(level));
        }
    });
}

#[test]
fn the_library_applies_a_case_a_size_and_a_setting_together() {
    let folder = sheet_and(CASES);
    let mut scene = tesslab::Scene::load(folder.path("s.glib")).unwrap();

    scene.case("blue").unwrap();
    scene.size(2, 2).unwrap();
    scene.set("@Zoom", 4).unwrap();

    assert_eq!(scene.render().unwrap().pixels(), BLUE.repeat(4));
}

#[test]
fn the_librarys_errors_have_a_code_and_the_users_line() {
    let folder = sheet();
    let mut scene = tesslab::Scene::load(folder.path("s.glib")).unwrap();
    assert_eq!(scene.set("uLevl", 1).err().unwrap().code(), "usage");

    scene.render().unwrap();
    folder.edit("s.tes", "* p;", "* undeclared;");
    let error = scene.render().err().unwrap();
    assert!(error.to_string().contains("s.tes:8"));
}
