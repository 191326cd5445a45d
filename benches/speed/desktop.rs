//! An X server of the benchmark's own.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    os::unix::fs::FileExt,
    path::Path,
    process::{Child, Command, Stdio},
};

use crate::measure::tesslab;

const WIDTH: u64 = 1280;
const HEIGHT: u64 = 720;

/// A child process, which is killed when it is dropped.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Desktop {
    display: String,
    /// The server keeps its pixels in this file, after a header.
    screen: File,
    _server: Process,
}

impl Desktop {
    pub fn start(folder: &Path) -> Self {
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-noreset", "-nolisten", "tcp"]);
        server.args(["-screen", "0", &format!("{WIDTH}x{HEIGHT}x24")]);
        server.arg("-fbdir").arg(folder);
        let mut server = Process(server.stdout(Stdio::piped()).spawn().expect("Xvfb"));

        let mut lines = BufReader::new(server.0.stdout.as_mut().expect("a pipe")).lines();
        let number = lines.next().expect("a display").expect("text");
        Self {
            display: format!(":{number}"),
            screen: File::open(folder.join("Xvfb_screen0")).expect("the screen's file"),
            _server: server,
        }
    }

    /// Opens a window, whose stderr is a pipe.
    pub fn open(&self, folder: &Path, arguments: &str) -> Process {
        let mut window = tesslab(folder, arguments);
        window
            .env("DISPLAY", &self.display)
            .env_remove("WAYLAND_DISPLAY");
        window.env("XDG_STATE_HOME", folder);
        Process(window.stderr(Stdio::piped()).spawn().expect("tesslab"))
    }

    /// Starts some xdotool commands, and does not wait for them to end.
    pub fn xdotool(&self, commands: &str) -> Process {
        let mut xdotool = Command::new("xdotool");
        xdotool
            .args(commands.split_whitespace())
            .env("DISPLAY", &self.display);
        Process(xdotool.spawn().expect("xdotool"))
    }

    /// The bytes of one row of the screen.
    pub fn row(&self, y: u64) -> Vec<u8> {
        let row_bytes = 4 * WIDTH;
        let end = self.screen.metadata().expect("a length").len();
        let mut row = vec![0; row_bytes as usize];
        self.screen
            .read_exact_at(&mut row, end - (HEIGHT - y) * row_bytes)
            .expect("a row");
        row
    }
}
