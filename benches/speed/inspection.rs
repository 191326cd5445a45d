//! The cost of `trace` and of `check`, as whole commands.

use std::path::Path;

use crate::{
    inputs,
    measure::{race, report, run, tesslab},
};

/// Times a command against a `render` of the same scene.
fn beside_render(folder: &Path, command: &str, scene: &str, flags: &str, target: f64) {
    let times = race(
        7,
        || {
            run(
                &mut tesslab(folder, &format!("{command} {scene} {flags}")),
                0,
            )
        },
        || run(&mut tesslab(folder, &format!("render {scene} -o a.png")), 0),
    );
    report(
        &format!("{command} {scene} {flags}"),
        "render",
        times,
        target,
    );
}

pub fn trace(folder: &Path) {
    let million = format!(
        "{}Program P uLevel 64\nPatchGrid 11 11",
        inputs::stages(folder)
    );
    inputs::write(folder, "million.glib", million);

    for scene in ["teapot", "terrain", "million.glib"] {
        for flags in ["--pixel 300,330", "--patch 0 --coord 0.5,0.5"] {
            beside_render(folder, "trace", scene, flags, 3.0);
        }
    }
}

pub fn findings(folder: &Path) {
    for scene in ["teapot", "terrain", "subdivision", "grass"] {
        beside_render(folder, "check", scene, "--strict", 5.0);
    }
}
