//! The CPU time that the window takes for a move of the mouse, with ten times the draws and settings.

use std::path::Path;
use std::thread::sleep;
use std::time::Duration;

use crate::desktop::{Desktop, Process};
use crate::inputs;
use crate::measure::report;

const MOVES: u32 = 60;

/// Returns the milliseconds of CPU time that a process has used, once it has stopped using any.
fn time_at_rest(window: &Process) -> f64 {
    let used = || {
        let status =
            std::fs::read_to_string(format!("/proc/{}/stat", window.0.id())).expect("the process");
        // The user and system times are fields 14 and 15, in hundredths of a second.
        let ticks = status
            .split(' ')
            .skip(13)
            .take(2)
            .map(|field| field.parse::<f64>().expect("a number"));
        10.0 * ticks.sum::<f64>()
    };
    loop {
        let before = used();
        sleep(Duration::from_secs(1));
        if used() == before {
            return before;
        }
    }
}

/// Opens a scene with the list of draws and the state in view, and moves the mouse down the controls and that list.
fn milliseconds_per_move(desktop: &Desktop, folder: &Path, draws: usize) -> f64 {
    let draw = |index: usize| {
        format!("Program P{index} uLevel <1 2 8>\nTranslate 0.001 0 0\nPatchGrid 1 1\n")
    };
    let scene = inputs::stages(folder) + &(0..draws).map(draw).collect::<String>();
    inputs::write(folder, "draws.glib", scene);
    let _ = std::fs::remove_dir_all(folder.join("tesslab"));

    let window = desktop.open(folder, "draws.glib");
    let run = |commands: &str| {
        desktop.xdotool(commands).0.wait().expect("xdotool ends");
        time_at_rest(&window)
    };
    run("search --sync --onlyvisible --name tesslab windowfocus");
    run("key 1 3");
    let before = run("key Down Down");
    let moves: String = (0..MOVES)
        .map(|step| format!("mousemove 60 {} sleep 0.15 ", 150 + 7 * step))
        .collect();
    (run(&moves) - before) / f64::from(MOVES)
}

pub fn run(folder: &Path) {
    let desktop = Desktop::start(folder);
    let times = [2000, 200].map(|draws| milliseconds_per_move(&desktop, folder, draws));
    report(
        "a move of the mouse, with 2,000 draws",
        "200 draws",
        times,
        1.25,
    );
}
