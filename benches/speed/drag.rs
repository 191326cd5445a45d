//! The frames that reach the screen of a real window, in a drag and out of one.

use std::{
    path::Path,
    thread::sleep,
    time::{Duration, Instant},
};

use crate::{
    desktop::Desktop,
    measure::{median, report},
};

const WATCH: Duration = Duration::from_secs(4);
const ROUNDS: usize = 3;
/// A row of pixels that crosses the moving terrain, and so differs in every frame.
const WATCHED_ROW: u64 = 400;

fn milliseconds_per_frame(desktop: &Desktop) -> f64 {
    let started = Instant::now();
    let mut shown = desktop.row(WATCHED_ROW);
    let mut changes = Vec::new();

    while started.elapsed() < WATCH {
        sleep(Duration::from_millis(3));
        let row = desktop.row(WATCHED_ROW);
        if row != shown {
            changes.push(started.elapsed());
            shown = row;
        }
    }

    let [first, .., last] = changes[..] else {
        panic!("the picture stands still");
    };
    (last - first).as_secs_f64() * 1e3 / (changes.len() - 1) as f64
}

pub fn run(folder: &Path) {
    let desktop = Desktop::start(folder);
    let _window = desktop.open(folder, "terrain");
    sleep(Duration::from_secs(5));

    // To and fro for longer than it is watched, so that the view stays much the same.
    let to_and_fro = "mousemove 720 270 sleep 0.05 mousemove 680 270 sleep 0.05 ".repeat(55);
    let mut in_drag = Vec::new();
    let mut at_rest = Vec::new();

    for _ in 0..ROUNDS {
        at_rest.push(milliseconds_per_frame(&desktop));

        let mut drag_state = desktop.xdotool(&format!(
            "mousemove 700 270 mousedown 1 {to_and_fro} mousemove 700 270 mouseup 1"
        ));
        sleep(Duration::from_secs(1));
        in_drag.push(milliseconds_per_frame(&desktop));
        drag_state.0.wait().expect("xdotool ends");
        sleep(Duration::from_secs(2));
    }

    report(
        "a frame of terrain, in a drag",
        "a full frame",
        [median(in_drag), median(at_rest)],
        0.333,
    );
}
