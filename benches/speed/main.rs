//! Each figure in docs/figures.md, beside its peer or baseline in the same run. Linux only.
//!
//! `cargo bench --features bench [-- NAME…]`. SHADER_RUNNER and ODIFF name those two peers, if they
//! are not in their usual places.

mod capture;
mod desktop;
mod drag;
mod front_end;
mod inputs;
mod inspection;
mod interface;
mod language_server;
mod measure;
mod own_shaders;
mod peers;
mod reload;
mod scaling;

use std::path::Path;
use std::process::ExitCode;

use measure::{race, report};
use tesslab::bench::Frames;

fn frame(folder: &Path) {
    let draws = inputs::write(folder, "draws.glib", inputs::many_draws(folder, 1000));
    let states = inputs::write(
        folder,
        "states.glib",
        inputs::draws_that_change_state(folder, 2000),
    );
    for (name, scene) in [
        ("terrain", Path::new("terrain")),
        ("teapot", Path::new("teapot")),
        ("1,000 draws", &draws),
        ("2,000 draws that change state", &states),
    ] {
        let frames = Frames::open(scene);
        report(
            &format!("frame, {name}"),
            "bare loop",
            race(151, || frames.draw(), || frames.draw_bare()),
            1.05,
        );
    }
}

fn check(folder: &Path) {
    // A million triangles in large patches, and in small ones.
    for (cells, level) in [(11, 64), (177, 4)] {
        let scene = format!(
            "{}Program P uLevel {level}\nPatchGrid {cells} {cells}",
            inputs::stages(folder)
        );
        let frames = Frames::open(&inputs::write(folder, "million.glib", scene));
        let name = format!(
            "check, {} triangles at level {level}",
            2 * (cells * level) * (cells * level)
        );
        report(
            &name,
            "one frame",
            race(5, || assert_eq!(frames.check(), 0), || frames.draw()),
            10.0,
        );
    }
}

type Benchmark = fn(&Path);

const ALL: [(&str, Benchmark); 22] = [
    ("frame", frame),
    ("check", check),
    ("render", peers::render),
    ("test", peers::test),
    ("diff", peers::diff),
    ("obj", peers::obj),
    ("buffers", own_shaders::buffers),
    ("guess", own_shaders::guess),
    ("models", own_shaders::models),
    ("dispatch", own_shaders::dispatch),
    ("trace", inspection::trace),
    ("findings", inspection::findings),
    ("measure", inspection::measure),
    ("cold", inspection::cold),
    ("capture", capture::run),
    ("reload", reload::run),
    ("drag", drag::run),
    ("interface", interface::run),
    ("lsp", language_server::all),
    ("scaling", scaling::run),
    ("passes", scaling::passes),
    ("front-end", front_end::run),
];

fn main() -> ExitCode {
    if let Some(code) = measure::serve_as_child() {
        return code;
    }

    let names: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    for (_, bench) in ALL
        .into_iter()
        .filter(|(name, _)| names.is_empty() || names.iter().any(|wanted| wanted == name))
    {
        bench(tempfile::tempdir().expect("a folder").path());
    }

    ExitCode::SUCCESS
}
