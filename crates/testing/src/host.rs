//! The OpenGL program in tests/host/, and an X server for it.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use crate::{Run, repository};

/// Compiles the program into `folder`, with debug information, and returns its path. Any warning is an error.
pub fn build_host(folder: &Path) -> PathBuf {
    let sources = std::fs::read_dir(repository("tests/host"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let sources = sources.filter(|path| {
        path.extension().is_some_and(|extension| extension == "c") && !path.ends_with("wgl.c")
    });
    let program = folder.join("host");
    let mut compiler = Command::new("cc");
    compiler
        .args(["-g", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-o"])
        .arg(&program)
        .args(sources)
        .args(["-lGL", "-lX11", "-lm"]);
    Run::from(compiler.output().unwrap()).exits(0);
    program
}

/// An X server with no screen to show, which ends when it is dropped.
pub struct XServer {
    /// The value for `DISPLAY`.
    pub display: String,
    process: Child,
}

impl XServer {
    /// `screen` gives the width, the height and the bits per pixel, as in `640x480x24`.
    pub fn start(screen: &str) -> Self {
        let mut server = Command::new("Xvfb");
        server.args([
            "-displayfd",
            "1",
            "-noreset",
            "-nolisten",
            "tcp",
            "-screen",
            "0",
            screen,
        ]);
        let mut process = server
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("Xvfb; scripts/test installs it");
        let number = BufReader::new(process.stdout.as_mut().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap();
        Self {
            display: format!(":{number}"),
            process,
        }
    }
}

impl Drop for XServer {
    fn drop(&mut self) {
        // Unlike `Child::kill`, this lets it remove its socket.
        let _ = Command::new("sh")
            .args(["-c", &format!("kill {}", self.process.id())])
            .status();
        let _ = self.process.wait();
    }
}
