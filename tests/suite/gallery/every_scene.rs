//! What must hold of every scene of the gallery.

use std::fs;

use diagnostics::{Coloring, Severity};
use glam::{DQuat, DVec3};

use crate::support::*;

fn names() -> Vec<String> {
    let names: Vec<String> = Folder::new()
        .run("list")
        .stdout
        .lines()
        .map(|line| line.split(' ').next().unwrap().into())
        .collect();

    assert!(names.len() >= 20);

    names
}

/// The scene's commands, with no comments and no continuations.
fn commands(name: &str) -> Vec<String> {
    let text = fs::read_to_string(checkout(&format!("scenes/{name}.glib")))
        .unwrap()
        .replace("\\\n", " ");
    text.lines()
        .map(|line| line.split('#').next().unwrap().trim().to_owned())
        .filter(|line| !line.is_empty())
        .collect()
}

fn after<'a>(commands: &'a [String], command: &'a str) -> impl Iterator<Item = &'a str> {
    commands
        .iter()
        .filter_map(move |line| line.strip_prefix(command)?.strip_prefix(' '))
}

/// `NAME=VALUE` for both ends of each slider, the other state of each checkbox, and each other
/// choice.
fn extremes(commands: &[String]) -> Vec<String> {
    let mut all = Vec::new();
    for line in commands.iter().filter(|line| !line.starts_with("Case")) {
        for (index, piece) in line.split_inclusive(['>', ')']).enumerate() {
            let Some((before, inside)) = piece.split_once(['<', '(']) else {
                continue;
            };
            let name = match line.split_once("Levels ") {
                Some((side, _)) => format!("{side}{index}"),
                None => before.split_whitespace().last().unwrap().to_owned(),
            };
            let words: Vec<&str> = inside[..inside.len() - 1].split_whitespace().collect();
            let values = match words[..] {
                _ if piece.ends_with(')') => words[1..].to_vec(),
                [least, _, greatest] => vec![least, greatest],
                ["true"] => vec!["false"],
                _ => vec!["true"],
            };
            all.extend(
                values
                    .iter()
                    .map(|value| format!("{name}={value}"))
                    .filter(|one| !one.starts_with("uCrack")),
            );
        }
    }

    all.sort();
    all.dedup();
    all
}

/// The scene's own camera from nearer and farther, and from round to each side.
fn cameras(commands: &[String]) -> Vec<String> {
    let numbers: Vec<f64> = after(commands, "LookAt")
        .next()
        .unwrap()
        .split_whitespace()
        .map(|word| word.parse().unwrap())
        .collect();

    let [eye, center, up] = [0, 3, 6].map(|at| DVec3::from_slice(&numbers[at..]));
    let camera = |(angle, distance): (f64, f64)| {
        let eye = center + DQuat::from_axis_angle(up, angle) * (eye - center) * distance;
        format!(
            "@LookAt={}",
            [eye, center, up]
                .map(|v| format!("{},{},{}", v.x, v.y, v.z))
                .join(",")
        )
    };

    [(0.7, 0.7), (-1.1, 1.0), (2.8, 2.0)].map(camera).into()
}

/// Checks every fourth scene, from the one numbered `part`, so that the work spreads over the test threads.
fn check_strictly(part: usize) {
    for name in names().into_iter().skip(part).step_by(4) {
        let commands = commands(&name);
        // Cases keep the scene's size: a crack in levels that follow the screen closes when all of
        // them fall to 1.
        let cases = after(&commands, "Case").map(|rest| rest.split(' ').next().unwrap());
        let mut lines: Vec<String> = cases.map(|case| format!("{name} --case {case}")).collect();
        for change in [extremes(&commands), cameras(&commands)].concat() {
            lines.push(format!("{name} --size 240x180 --set {change}"));
        }

        for (line, report) in lines.iter().zip(Folder::new().reports(&lines)) {
            let warnings = report.to_text(Severity::Warning, Coloring::Plain);
            if line.contains("--case cracked") {
                assert!(warnings.contains("warning[crack-"), "{line}\n{warnings}");
            } else {
                assert_eq!(warnings, "", "{line}");
            }
        }
    }
}

#[test]
fn the_first_quarter_is_sound_at_its_extremes() {
    check_strictly(0);
}

#[test]
fn the_second_quarter_is_sound_at_its_extremes() {
    check_strictly(1);
}

#[test]
fn the_third_quarter_is_sound_at_its_extremes() {
    check_strictly(2);
}

#[test]
fn the_last_quarter_is_sound_at_its_extremes() {
    check_strictly(3);
}

#[test]
fn each_copies_out_whole_and_runs_on_opengl_4_0() {
    for name in names() {
        let folder = Folder::new();
        folder.run(&format!("new copy --from {name}")).exits(0);
        if folder
            .read(&format!("copy/{name}.glib"))
            .contains("\nCompute ")
        {
            let copy = format!("copy/{name}.glib --size 120x90");
            folder
                .run_with(&format!("render {copy} -o old.png"), &OPENGL_4_0)
                .exits(2)
                .says("needs OpenGL 4.3");
            assert!(
                folder.render(&copy) == folder.render(&format!("{name} --size 120x90")),
                "{name}"
            );
            continue;
        }

        folder
            .run_with(
                &format!("render copy/{name}.glib --size 120x90 -o old.png"),
                &OPENGL_4_0,
            )
            .exits(0);
        assert!(
            folder.picture("old.png") == folder.render(&format!("{name} --size 120x90")),
            "{name}"
        );
        let run = folder.run_with(
            &format!("check copy/{name}.glib --size 120x90"),
            &OPENGL_4_0,
        );
        assert_eq!((run.code, run.stderr.as_str()), (0, ""), "{name}");
    }
}

#[test]
fn each_has_a_picture_and_a_place_in_the_docs() {
    let page = fs::read_to_string(checkout("docs/gallery.md")).unwrap();
    for name in names() {
        assert!(
            page.contains(&format!("### {name}\n\n![](../scenes/pictures/{name}.jpg)")),
            "{name}"
        );
        image::open(checkout(&format!("scenes/pictures/{name}.jpg"))).unwrap();
    }
}
