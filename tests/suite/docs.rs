//! The docs' own examples and links.

use std::{fs, path::Path};

use crate::support::*;

/// Writes each fenced block that names a file, and runs each `sh` block, in order, in an empty
/// folder.
fn follow(page: &str) -> Folder {
    let folder = Folder::new();
    let text = fs::read_to_string(checkout(page)).unwrap();
    let path = format!(
        "{}:{}",
        Path::new(TESSLAB).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );

    for block in text.split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        if let Some((_, name)) = info.split_once(' ') {
            folder.write(name, body);
        } else if info == "sh" {
            let mut shell = folder.program("sh");
            shell.args(["-exc", body]).env("PATH", &path);
            Run::from(shell.output().unwrap()).exits(0);
        }
    }

    folder
}

#[test]
fn the_tutorial_ends_with_a_sound_surface() {
    assert_eq!(follow("docs/tutorial.md").findings("hill.glib"), [""; 0]);
}

#[test]
fn the_ci_guide_ends_with_a_passing_suite() {
    follow("docs/ci.md").run("test .").exits(0);
}

#[test]
fn the_examples_of_cracks_have_them() {
    for code in ["crack-levels", "crack-gap"] {
        assert_eq!(
            Folder::new().findings(&format!(
                "'{}'",
                checkout(&format!("docs/examples/{code}.glib"))
            )),
            [code]
        );
    }
}

#[test]
fn every_link_leads_somewhere() {
    let pages = fs::read_dir(checkout("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file());
    for page in pages.chain([checkout("README.md").into()]) {
        let text = fs::read_to_string(&page).unwrap();
        for after_opening in text.split("](").skip(1) {
            let link = after_opening.split([')', '#']).next().unwrap();
            let is_local = !link.is_empty()
                && !link.contains("://")
                && link.contains('.')
                && !link.contains(' ');
            assert!(
                !is_local || page.with_file_name(link).exists(),
                "{}: {link}",
                page.display()
            );
        }
    }
}
