//! What the waiting recorder costs a program, and the time and size of a capture.

use std::fs;
use std::path::Path;
use std::process::Command;

use testing::{XServer, build_host};

use crate::measure::{self, median, milliseconds, report, tesslab};

/// The CPU time, in milliseconds, of all this process's children that have ended.
fn children_cpu_time() -> f64 {
    const MILLISECONDS_PER_TICK: f64 = 10.0;

    let stat = fs::read_to_string("/proc/self/stat").expect("Linux");
    let fields = stat.rsplit_once(')').expect("a name").1.split_whitespace();
    fields
        .skip(13)
        .take(2)
        .map(|ticks| ticks.parse::<f64>().expect("a number"))
        .sum::<f64>()
        * MILLISECONDS_PER_TICK
}

fn cpu_time(command: &mut Command, code: i32) -> f64 {
    let before = children_cpu_time();
    measure::run(command, code);
    children_cpu_time() - before
}

fn bytes_in(path: &Path) -> u64 {
    match path.read_dir() {
        Ok(entries) => entries
            .map(|entry| bytes_in(&entry.expect("an entry").path()))
            .sum(),
        Err(_) => path.metadata().expect("a file").len(),
    }
}

pub fn run(folder: &Path) {
    let server = XServer::start("320x240x24");
    let mut alone = Command::new(build_host(folder));
    alone
        .args(["3000-draws", "200"])
        .env("DISPLAY", &server.display);
    let mut waiting = tesslab(folder, "capture --frame 1000 -- ./host 3000-draws 200");
    waiting.env("DISPLAY", &server.display);
    let (watched, unwatched) = (0..9)
        .map(|_| (cpu_time(&mut waiting, 2), cpu_time(&mut alone, 0)))
        .unzip();
    report(
        "CPU time under the waiting recorder",
        "the program alone",
        [median(watched), median(unwatched)],
        1.3,
    );

    for case in ["300-draws", "3000-draws"] {
        let capture = |round: u32| {
            let mut command = tesslab(
                folder,
                &format!("capture --frame 1 -o {case}-{round} -- ./host {case} 2"),
            );
            milliseconds(|| measure::run(command.env("DISPLAY", &server.display), 0))
        };
        let time = median((0..5).map(capture).collect());
        println!(
            "capture of {case:10} {time:8.0} ms, {:6} KiB",
            bytes_in(&folder.join(format!("{case}-0"))) / 1024
        );
    }
}
