//! The ways of choosing a frame.

use std::fs::File;
use std::io::Write;
use std::process::{Child, Stdio};

use super::*;

/// Starts an interactive capture, and waits until the program draws.
fn start(host: &Host) -> Child {
    let mut command = host.command(TESSLAB, "capture -- ./host sheet 100000 20");
    let child = command
        .stdin(Stdio::piped())
        .stdout(File::create(host.folder.path("stdout")).unwrap())
        .stderr(File::create(host.folder.path("stderr")).unwrap())
        .spawn()
        .unwrap();
    wait_until(|| host.folder.read("stdout").contains("frame 1"));
    child
}

fn frames_written(host: &Host) -> usize {
    host.folder
        .read("stdout")
        .matches("picture matches")
        .count()
}

/// Interrupts tesslab alone, and sees that it reports no error, and leaves no process and no temporary file.
fn interrupt(host: &Host, mut child: Child) {
    let children: String = std::fs::read_dir(format!("/proc/{}/task", child.id()))
        .unwrap()
        .flat_map(|task| std::fs::read_to_string(task.unwrap().path().join("children")))
        .collect();
    host.run("sh", &format!("-c 'kill -INT {}'", child.id()))
        .exits(0);
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(!host.folder.read("stderr").contains("error"));
    for process in children.split_whitespace() {
        wait_until(|| {
            std::fs::read_to_string(format!("/proc/{process}/status"))
                .ok()
                .is_none_or(|status| status.contains("zombie"))
        });
    }
    assert_eq!(host.folder.path("tmp").read_dir().unwrap().count(), 0);
}

#[test]
fn enter_takes_a_frame_each_time() {
    let host = Host::new();
    let mut child = start(&host);
    for count in 1..=2 {
        child.stdin.as_mut().unwrap().write_all(b"\n").unwrap();
        wait_until(|| frames_written(&host) == count);
    }
    assert_ne!(
        host.folder.read("capture-1/frame.glib"),
        host.folder.read("capture-2/frame.glib")
    );
    interrupt(&host, child);
}

#[test]
fn f12_takes_a_frame_only_in_the_programs_window() {
    let host = Host::new();
    let child = start(&host);
    host.run(
        "xdotool",
        "mousemove 300 200 key F12 sleep 0.5 mousemove 50 50 key F11 sleep 0.5",
    )
    .exits(0);
    assert!(!host.folder.path("capture-1").exists());
    host.run("xdotool", "key F12").exits(0);
    wait_until(|| frames_written(&host) == 1);
    interrupt(&host, child);
}

#[test]
fn after_waits_and_then_stops_the_program() {
    let run = Host::new()
        .capture("--json --after 2 -- ./host sheet 100000 100")
        .exits(0);
    // No more than 21 frames of over 0.1 s begin in the first two seconds.
    assert!((1..=21).contains(&run.json()["frame"].as_u64().unwrap()));
    assert!(!run.stderr.contains("checksum"));
}

#[test]
fn patches_takes_the_first_frame_that_draws_any() {
    let host = Host::new();
    for (flags, frame) in [("", 3), ("--frame 4", 4)] {
        assert_eq!(
            host.capture(&format!(
                "--json --patches {flags} -- ./host late-patches 6"
            ))
            .exits(0)
            .json()["frame"],
            frame
        );
    }
}
