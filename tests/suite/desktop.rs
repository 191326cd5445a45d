//! A real window on an X server of its own, driven by xdotool and read back with xwd.

use std::{
    fs,
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    thread::sleep,
    time::{Duration, Instant},
};

use image::{Rgb, RgbImage};

use crate::support::Folder;

/// Generous, since it is only ever waited out by a test that fails.
const PATIENCE: Duration = Duration::from_secs(60);
pub const PANEL: u32 = 350;

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).stderr(Stdio::null()).status();
        let _ = self.0.wait();
    }
}

pub struct Desktop<'a> {
    folder: &'a Folder,
    display: String,
    pub window: String,
    tesslab: Process,
    _server: Process,
}

impl<'a> Desktop<'a> {
    pub fn open(folder: &'a Folder, arguments: &str, scale: u32) -> Self {
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "1700x1000x24"]);
        let mut server = Process(
            server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb; scripts/test installs it"),
        );
        let display =
            format!(":{}", BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap());
        let mut command = folder.command(arguments);
        command.env("DISPLAY", &display).env("WINIT_X11_SCALE_FACTOR", scale.to_string());
        let tesslab = Process(command.stderr(fs::File::create(folder.path("stderr")).unwrap()).spawn().unwrap());
        let mut desktop = Self { folder, display, window: String::new(), tesslab, _server: server };
        let find = |desktop: &Self| desktop.output("xdotool", "search --onlyvisible --name tesslab");
        desktop.until("the window opens", || !find(&desktop).is_empty());
        desktop.window = String::from_utf8(find(&desktop)).unwrap().trim().to_owned();
        desktop.xdotool(&format!("windowfocus --sync {}", desktop.window));
        desktop
    }

    fn output(&self, program: &str, arguments: &str) -> Vec<u8> {
        Command::new(program).args(arguments.split(' ')).env("DISPLAY", &self.display).output().expect(program).stdout
    }

    pub fn xdotool(&self, arguments: &str) {
        self.output("xdotool", arguments);
    }

    pub fn drag(&self, button: u8, from: (u32, u32), to: (u32, u32)) {
        let (x, y) = from;
        self.xdotool(&format!("mousemove {x} {y} mousedown {button} mousemove {} {} mouseup {button}", to.0, to.1));
    }

    pub fn click(&self, (x, y): (u32, u32)) {
        self.xdotool(&format!("mousemove {x} {y} click 1 sleep 0.4"));
    }

    pub fn screen(&self) -> RgbImage {
        let bytes = self.output("xwd", &format!("-silent -id {}", self.window));
        assert!(!bytes.is_empty(), "the window is gone:\n{}", self.stderr());
        let field = |at: usize| u32::from_be_bytes(bytes[4 * at..][..4].try_into().unwrap());
        let (start, pixel, line) = (field(0) + 12 * field(19), field(11) / 8, field(12));
        RgbImage::from_fn(field(4), field(5), |x, y| {
            Rgb([2, 1, 0].map(|byte| bytes[(start + y * line + x * pixel + byte) as usize]))
        })
    }

    /// What is beside the panel.
    pub fn picture(&self) -> RgbImage {
        let screen = self.screen();
        image::imageops::crop_imm(&screen, PANEL, 0, screen.width(), screen.height()).to_image()
    }

    pub fn title(&self) -> String {
        String::from_utf8(self.output("xdotool", &format!("getwindowname {}", self.window))).unwrap()
    }

    pub fn stderr(&self) -> String {
        self.folder.read("stderr")
    }

    #[track_caller]
    pub fn until(&self, what: &str, mut holds: impl FnMut() -> bool) {
        let started = Instant::now();
        while !holds() {
            if started.elapsed() > PATIENCE {
                let path = format!("{}/{}.png", env!("CARGO_TARGET_TMPDIR"), what.replace(' ', "-"));
                let _ = (!self.window.is_empty()).then(|| self.screen().save(&path));
                panic!("never happened: {what}; see {path}\n{}", self.stderr());
            }
            sleep(Duration::from_millis(100));
        }
    }

    #[track_caller]
    pub fn shows(&self, what: &str, holds: impl Fn(&RgbImage) -> bool) {
        self.until(what, || holds(&self.picture()));
    }

    /// How often the main thread has gone to sleep, which it does at least once a frame.
    pub fn sleeps(&self) -> String {
        let status = fs::read_to_string(format!("/proc/{}/status", self.tesslab.0.id())).unwrap();
        status.lines().filter(|line| line.contains("ctxt_switches")).collect()
    }
}
