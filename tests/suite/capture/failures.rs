//! Programs that give no frame, and folders that cannot be written.

use super::*;

#[test]
fn a_program_that_gives_no_frame_gets_the_reason() {
    let host = Host::new();
    host.folder.write("empty.c", "int main(void) { return 0; }");
    host.run("cc", "-static empty.c -o static").exits(0);
    host.folder.write("narrow", b"\x7fELF\x01\x01\x01");
    for (arguments, reason) in [
        ("-- ./absent", "cannot start `./absent`"),
        ("-- host", "write `./host`"),
        ("-- ./static", "is linked statically"),
        ("-- ./narrow", "is a 32-bit program"),
        (
            "-- ./host no-such-case 3",
            "ended with the exit code 64 and the recorder saw no call to make a context",
        ),
        ("--frame 9 -- ./host sheet 3", "its last is `--frame 2`"),
        ("--frame 0 -- ./host sheet 0", "add `--frame-end read`"),
        (
            "--patches -- ./host lists 3",
            "none that was asked for drew patches",
        ),
        ("-- ./host sheet 3", "press F12"),
        (
            "--frame 9 -- env HOST_CRASHES=1 ./host sheet 3",
            "crashed (signal: 11 (SIGSEGV)) after 3 frames",
        ),
        ("-- sh -c 'kill $$'", "was stopped (signal: 15 (SIGTERM))"),
    ] {
        host.capture(arguments)
            .exits(2)
            .says("error[capture]")
            .says(reason);
    }
    assert!(!host.folder.path("capture-1").exists());
}

#[test]
fn a_program_that_finds_no_display_gets_the_way_to_make_one() {
    let host = Host::new();
    let mut capture = host.command(TESSLAB, "capture -- sh -c 'exit 1'");
    capture.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");

    Run::from(capture.output().unwrap())
        .exits(2)
        .says("xvfb-run -a");
}

#[test]
fn nothing_is_overwritten() {
    let host = Host::new();
    host.folder.write("mine/frame.glib", "# mine");
    host.capture("--frame 0 -o mine -- ./host sheet 2")
        .exits(2)
        .says("already exists");
    assert_eq!(host.folder.read("mine/frame.glib"), "# mine");
}

#[test]
fn a_capture_that_cannot_be_written_leaves_nothing() {
    let host = Host::new();
    // The limit on a file's size is lowered once the program has started, so that only the capture meets it.
    host.folder.write(
        "start.sh",
        "prlimit --pid $PPID --fsize=600 && exec ./host sheet 4",
    );
    host.capture("--frame 2 -- sh start.sh")
        .exits(2)
        .says("error[cannot-write]");
    assert!(!host.folder.path("capture-1").exists());
    assert_eq!(host.folder.path("tmp").read_dir().unwrap().count(), 0);
}
