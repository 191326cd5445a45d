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

/// The names by which links reach a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let headings = text.lines().filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let mut words = heading.trim_start_matches(['#', ' ']).to_lowercase();
        words.retain(|letter| letter.is_alphanumeric() || " -_".contains(letter));
        words.replace(' ', "-")
    };
    headings.map(anchor).collect()
}

#[test]
fn every_link_leads_somewhere() {
    let pages = ["docs", "docs/guides"]
        .into_iter()
        .flat_map(|folder| fs::read_dir(checkout(folder)).unwrap())
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file());
    for page in pages.chain([checkout("README.md").into()]) {
        let text = fs::read_to_string(&page).unwrap();
        for after_opening in text.split("](").skip(1) {
            let link = after_opening.split(')').next().unwrap();
            if link.contains("://") || link.contains(' ') || !link.contains(['.', '#']) {
                continue;
            }

            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.with_file_name(file),
            };
            let has_anchor = || anchors(&target).iter().any(|name| name == anchor);
            assert!(
                target.exists() && (anchor.is_empty() || has_anchor()),
                "{}: {link}",
                page.display()
            );
        }
    }
}
