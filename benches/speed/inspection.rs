//! The cost of `trace` and of `check`, as whole commands.

use std::path::Path;

use crate::{
    inputs,
    measure::{race, report, run, tesslab},
};

/// Whether the driver may reuse the shaders that an earlier run compiled.
#[derive(Clone, Copy, Debug, PartialEq)]
enum ShaderCache {
    Warm,
    /// Every run compiles everything, as the first one after an edit does.
    Cold,
}

/// Times a command against a `render` of the same scene.
fn beside_render(folder: &Path, cache: ShaderCache, [command, scene, flags]: [&str; 3], goal: f64) {
    let run_once = |arguments: &str| {
        let mut process = tesslab(folder, arguments.trim_end());
        if cache == ShaderCache::Cold {
            process.env("MESA_SHADER_CACHE_DISABLE", "true");
        }
        run(&mut process, 0);
    };

    let arguments = format!("{command} {scene} {flags}");
    let times = race(
        7,
        || run_once(&arguments),
        || run_once(&format!("render {scene} -o a.png")),
    );
    report(&format!("{arguments} ({cache:?})"), "render", times, goal);
}

pub fn trace(folder: &Path) {
    let million = format!(
        "{}Program P uLevel 64\nPatchGrid 11 11",
        inputs::stages(folder)
    );
    inputs::write(folder, "million.glib", million);

    for scene in ["teapot", "terrain", "million.glib"] {
        for flags in ["--pixel 300,330", "--patch 0 --coord 0.5,0.5"] {
            beside_render(folder, ShaderCache::Warm, ["trace", scene, flags], 3.0);
        }
    }
}

pub fn findings(folder: &Path) {
    for scene in ["teapot", "terrain", "subdivision", "grass"] {
        beside_render(folder, ShaderCache::Warm, ["check", scene, "--strict"], 5.0);
    }
}

pub fn measure(folder: &Path) {
    for scene in ["teapot", "terrain", "subdivision"] {
        beside_render(
            folder,
            ShaderCache::Warm,
            ["measure", scene, "--frames 1"],
            5.0,
        );
        beside_render(folder, ShaderCache::Warm, ["measure", scene, ""], 60.0);
    }
}

/// Writes a scene whose evaluation shader has this many assignments, each of which uses the one before.
fn long_shader(folder: &Path, assignments: usize) -> String {
    let steps: String = (1..=assignments)
        .map(|step| format!("    height = 0.5 * height + 0.01 * sin({step}.0 * gl_TessCoord.x);\n"))
        .collect();
    let shader = format!(
        "#version 400 core\nlayout(quads) in;\nvoid main() {{\n    float height = 0.0;\n{steps}    \
         gl_Position = vec4(gl_TessCoord.xy * 1.8 - 0.9, height, 1.0);\n}}\n"
    );
    inputs::write(folder, &format!("long{assignments}.tes"), shader);

    let stages = inputs::stages(folder);
    let name = format!("long{assignments}.glib");
    let scene =
        format!("{stages}TessEvaluation long{assignments}.tes\nProgram P uLevel 8\nPatchGrid 1 1");
    inputs::write(folder, &name, scene);
    name
}

pub fn cold(folder: &Path) {
    let long_scenes = [100, 400].map(|assignments| long_shader(folder, assignments));
    let gallery = ["teapot", "terrain", "subdivision"];

    for scene in gallery
        .into_iter()
        .chain(long_scenes.iter().map(String::as_str))
    {
        for [command, flags] in [
            ["trace", "--patch 0 --coord 0.5,0.5"],
            ["trace", "--pixel 300,330"],
            ["check", ""],
        ] {
            beside_render(folder, ShaderCache::Cold, [command, scene, flags], 10.0);
        }
    }
}
