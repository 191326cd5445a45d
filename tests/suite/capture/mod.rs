//! `tesslab capture`, on the program in tests/host/. What that program draws by itself is the reference.

mod failures;
mod frames;
mod mistakes;
mod rewrites;
mod triggers;

use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::*;

/// A folder with the program in it, as `./host`, and an X server.
struct Host {
    folder: Folder,
    server: XServer,
}

impl Host {
    fn new() -> Self {
        let folder = Folder::new();
        build_host(folder.root());
        std::fs::create_dir(folder.path("tmp")).unwrap();
        Self {
            folder,
            server: XServer::start("320x240x24"),
        }
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = self.folder.program(program);
        command
            .args(split_arguments(arguments))
            .env("DISPLAY", &self.server.display)
            .env("TMPDIR", self.folder.path("tmp"));
        command
    }

    fn run(&self, program: &str, arguments: &str) -> Run {
        self.command(program, arguments).output().unwrap().into()
    }

    fn capture(&self, arguments: &str) -> Run {
        self.run(TESSLAB, &format!("capture {arguments}"))
    }

    /// Captures frame 2 of a case into a folder of its name, and returns the report.
    #[track_caller]
    fn report(&self, case: &str) -> Value {
        self.capture(&format!("--json --frame 2 -o {case} -- ./host {case} 4"))
            .exits(0)
            .json()
    }
}

/// Returns the codes of a report's warnings and errors.
fn warnings(report: &Value) -> Vec<&str> {
    let all = report["diagnostics"].as_array().unwrap().iter();
    all.filter(|finding| finding["severity"] != "note")
        .map(|finding| finding["code"].as_str().unwrap())
        .collect()
}

#[track_caller]
fn wait_until(mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(60));
        std::thread::sleep(Duration::from_millis(30));
    }
}
