use super::*;
use crate::{
    diagnostic::{Code, Report},
    files::Encoding,
};

fn read(text: &str) -> (Scene, Vec<Code>) {
    let mut report = Report::default();
    (
        parse(&Source::new("a.glib", text), &mut report),
        report.iter().map(|found| found.code).collect(),
    )
}

#[test]
fn every_command_that_is_suggested_is_known_and_documented() {
    let page =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/scenes.md")).unwrap();
    for name in commands::NAMES.split_whitespace() {
        assert!(!read(name).1.contains(&Code::UnknownCommand), "{name}");
        assert!(
            page.contains(&format!("`{name}")),
            "{name} is not in docs/scenes.md"
        );
    }
}

#[test]
fn numbers_are_read_as_atof_does() {
    let (scene, codes) = read("Program P a [1. .5 1.f -2e1 +3 0.5. 7x]");
    assert_eq!(
        (&scene.settings[0].value[..], &codes[..]),
        (
            &[1.0, 0.5, 1.0, -20.0, 3.0, 0.5, 7.0][..],
            &[Code::BadNumber; 2][..]
        )
    );
}

#[test]
fn each_draw_keeps_its_line_through_continuations() {
    let (scene, _) = read(
        "# one\nProgram P \\\n a 1 \\ # why\n\nSphere \\\n 2\n\nglBegin\nglVertex 0 0\nglEnd\nBox \\",
    );
    assert_eq!(
        scene
            .draws
            .iter()
            .map(|draw| draw.span.line())
            .collect::<Vec<_>>(),
        [5, 8, 11]
    );
}

#[test]
fn a_saved_case_changes_no_other_byte_and_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.glib");
    let load = || {
        parse(
            &Files::default().text(&path).unwrap(),
            &mut Report::default(),
        )
    };
    let changes = [
        ("A.k", "0.123456789"),
        ("c", "1,0,0"),
        ("kind", "b"),
        ("@Time", "2.5"),
        ("@Zoom", "3"),
        ("@LookAt", "1 2 3 0 0 0 0 1 0"),
        ("@Texture", "1 0 90 2"),
    ];
    for (encoding, ending) in [
        (Encoding::Utf8, "\n"),
        (Encoding::Utf16Le, "\r\n"),
        (Encoding::Windows1252, "\r"),
    ] {
        for last in ["", ending, " \\", " # é"] {
            let before = encoding
                .encode(&format!(
                    "# é{ending}Program A k 1 c {{0 0 0}}{ending}Program B k 1 kind (a b){last}"
                ))
                .unwrap();
            std::fs::write(&path, &before).unwrap();
            let (scene, mut values) = (load(), Values::new(&load()));
            changes.iter().for_each(|(name, value)| {
                values
                    .assign(&scene, &Assignment::new(name, value))
                    .unwrap()
            });
            save_case(&scene, "my view", &values).unwrap();
            assert!(std::fs::read(&path).unwrap().starts_with(&before));
            assert_eq!(
                Values::of_case(&load(), "my view").unwrap(),
                values,
                "{encoding:?} {last:?}"
            );
            assert!(save_case(&load(), "My View", &values).is_err());
        }
    }
}

#[test]
fn a_case_is_not_added_to_a_file_that_has_become_a_shader() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("notes.txt");
    let scene = parse(&Source::new(&path, "Sphere"), &mut Report::default());
    let shader = "void main() {}\n";
    std::fs::write(&path, shader).unwrap();

    let refusal = save_case(&scene, "view", &Values::new(&scene)).unwrap_err();

    assert_eq!(refusal.code, Code::BadFile);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), shader);
}
