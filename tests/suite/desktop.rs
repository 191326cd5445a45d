//! A real window on an X server of its own, driven by xdotool and read back with xwd.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use image::{Rgb, RgbImage};

use crate::support::*;

/// Generous, since it is only ever waited out by a test that fails.
const TIMEOUT: Duration = Duration::from_secs(60);
/// Longer than the window puts off an inspection, and shorter than a text cursor's blink.
const REST: Duration = Duration::from_millis(350);
pub const PANEL: u32 = 320;

pub const ERROR_TEXT: [u8; 3] = [255, 96, 88];
pub const WARNING_TEXT: [u8; 3] = [246, 186, 72];

/// In the panel, when the scene has no cases: the first setting's row, and places along it.
pub const FIRST_ROW: u32 = 153;
pub const SLIDER: [u32; 2] = [120, 222];

pub fn has_text_in(picture: &RgbImage, color: [u8; 3]) -> bool {
    let is_near = |pixel: &&Rgb<u8>| pixel.0.iter().zip(color).all(|(a, b)| a.abs_diff(b) < 30);
    picture.pixels().filter(is_near).count() > 20
}

/// A window dump of true colour, whose header is big-endian and whose pixels are little-endian.
fn decode_xwd(bytes: &[u8]) -> RgbImage {
    let field = |index: usize| u32::from_be_bytes(bytes[4 * index..][..4].try_into().unwrap());
    let header_size = field(0);
    let color_map_size = 12 * field(19);
    let pixel_size = field(11) / 8;
    let row_size = field(12);
    let channel_masks = [field(14), field(15), field(16)];

    RgbImage::from_fn(field(4), field(5), |x, y| {
        let start = header_size + color_map_size + y * row_size + x * pixel_size;
        let pixel_bytes = &bytes[start as usize..][..pixel_size as usize];
        let pixel = pixel_bytes
            .iter()
            .rfold(0, |pixel, &byte| pixel << 8 | u64::from(byte));
        Rgb(channel_masks.map(|mask| (255 * (pixel & u64::from(mask)) / u64::from(mask)) as u8))
    })
}

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = Command::new("sh")
            .args(["-c", &format!("kill {}", self.0.id())])
            .stderr(Stdio::null())
            .status();
        let _ = self.0.wait();
    }
}

pub struct Screen {
    /// Bits a pixel.
    pub depth: u32,
    /// Pixels a point.
    pub scale: u32,
}

impl Screen {
    pub const USUAL: Self = Self {
        depth: 24,
        scale: 1,
    };
}

pub struct Desktop<'a> {
    folder: &'a Folder,
    display: String,
    pub window: String,
    tesslab: Process,
    _server: XServer,
}

impl<'a> Desktop<'a> {
    pub fn open(folder: &'a Folder, arguments: &str) -> Self {
        Self::open_on(Screen::USUAL, folder, arguments, &[])
    }

    pub fn open_on(
        screen: Screen,
        folder: &'a Folder,
        arguments: &str,
        variables: &[(&str, &str)],
    ) -> Self {
        let server = XServer::start(&format!("1700x1000x{}", screen.depth));
        let display = server.display.clone();

        let mut command = folder.command(arguments);
        command
            .env("DISPLAY", &display)
            .env("TESSLAB_TRANSCRIPT", folder.path("transcript.json"))
            .env("WINIT_X11_SCALE_FACTOR", screen.scale.to_string());
        command.envs(variables.iter().copied());
        let tesslab = Process(
            command
                .stderr(fs::File::create(folder.path("stderr")).unwrap())
                .spawn()
                .unwrap(),
        );
        let mut desktop = Self {
            folder,
            display,
            window: String::new(),
            tesslab,
            _server: server,
        };
        desktop.find_window();
        desktop
    }

    /// Waits for a window, which may be another than the last, and gives it the keyboard.
    pub fn find_window(&mut self) {
        self.window.clear();
        let mut found = None;
        self.until("the window opens", || {
            found = self.visible_window();
            found.is_some()
        });

        self.window = found.unwrap();
        self.xdotool(&format!("windowfocus --sync {}", self.window));
    }

    /// Waits for the program to start again in its own place, and for the window that it opens.
    pub fn follow_restart(&mut self) {
        self.until("the program starts again", || {
            self.process_file("cmdline").contains("--take-over")
        });
        self.wait_for_rest();
        self.find_window();
    }

    fn visible_window(&self) -> Option<String> {
        let found = self.output("xdotool", "search --onlyvisible --name tesslab");
        let found = String::from_utf8(found).unwrap();
        found.lines().next().map(str::to_owned)
    }

    pub fn has_ended(&self) -> bool {
        self.visible_window().is_none()
    }

    fn output(&self, program: &str, arguments: &str) -> Vec<u8> {
        Command::new(program)
            .args(arguments.split(' '))
            .env("DISPLAY", &self.display)
            .output()
            .expect(program)
            .stdout
    }

    pub fn xdotool(&self, arguments: &str) {
        self.output("xdotool", arguments);
    }

    pub fn drag(&self, button: u8, from: (u32, u32), to: (u32, u32)) {
        let (x, y) = from;
        self.xdotool(&format!(
            "mousemove {x} {y} mousedown {button} mousemove {} {} mouseup {button}",
            to.0, to.1
        ));
    }

    pub fn click(&self, (x, y): (u32, u32)) {
        self.xdotool(&format!("mousemove {x} {y} click 1"));
    }

    /// Presses a key, and waits until the window has done all that follows from it.
    #[track_caller]
    pub fn press(&self, key: &str) {
        self.xdotool(&format!("key {key}"));
        self.wait_for_rest();
    }

    pub fn screen(&self) -> RgbImage {
        let bytes = self.output("xwd", &format!("-silent -id {}", self.window));
        assert!(!bytes.is_empty(), "the window is gone:\n{}", self.stderr());
        decode_xwd(&bytes)
    }

    /// What is beside the panel.
    pub fn picture(&self) -> RgbImage {
        let screen = self.screen();
        image::imageops::crop_imm(&screen, PANEL, 0, screen.width(), screen.height()).to_image()
    }

    /// Every text that the window shows, with the place of its middle.
    fn texts(&self) -> Vec<(String, (u32, u32))> {
        let transcript = fs::read(self.folder.path("transcript.json")).unwrap_or_default();
        let entries: Vec<serde_json::Value> =
            serde_json::from_slice(&transcript).unwrap_or_default();
        let text = |entry: &serde_json::Value| {
            let [x, y] = ["x", "y"].map(|axis| entry[axis].as_u64().unwrap() as u32);
            (entry["text"].as_str().unwrap().to_owned(), (x, y))
        };
        entries.iter().map(text).collect()
    }

    pub fn has_text(&self, part: &str) -> bool {
        self.texts().iter().any(|(text, _)| text.contains(part))
    }

    /// Waits for a text with `part` in it, and returns the place of the first.
    #[track_caller]
    pub fn reads(&self, part: &str) -> (u32, u32) {
        let mut found = None;
        self.until(&part.replace('/', "-"), || {
            found = self
                .texts()
                .into_iter()
                .find(|(text, _)| text.contains(part));
            found.is_some()
        });
        found.unwrap().1
    }

    /// Clicks the last of the texts that start with `start`, once the window has come to rest.
    #[track_caller]
    pub fn click_text(&self, start: &str) {
        self.reads(start);
        self.wait_for_rest();
        let found = self
            .texts()
            .into_iter()
            .rfind(|(text, _)| text.starts_with(start));
        self.click(found.unwrap().1);
        self.wait_for_rest();
    }

    #[track_caller]
    pub fn resize(&self, width: u32, height: u32) {
        self.xdotool(&format!(
            "windowsize --sync {} {width} {height}",
            self.window
        ));
        self.wait_for_rest();
    }

    pub fn title(&self) -> String {
        String::from_utf8(self.output("xdotool", &format!("getwindowname {}", self.window)))
            .unwrap()
    }

    pub fn stderr(&self) -> String {
        self.folder.read("stderr")
    }

    #[track_caller]
    pub fn until(&self, what: &str, mut holds: impl FnMut() -> bool) {
        let started = Instant::now();
        while !holds() {
            if started.elapsed() > TIMEOUT {
                let path = format!(
                    "{}/{}.png",
                    env!("CARGO_TARGET_TMPDIR"),
                    what.replace(' ', "-")
                );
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

    /// Waits for a text in the terminal, which may come before or after the frame that it is about.
    #[track_caller]
    pub fn says(&self, text: &str) {
        self.until(text, || self.stderr().contains(text));
    }

    /// Waits until every event has been handled and its frames are painted. A pause of fixed length
    /// would be too short on a busy machine. A scene that plays never comes to rest.
    #[track_caller]
    pub fn wait_for_rest(&self) {
        self.until("the window comes to rest", || self.sleeps_for(REST));
    }

    /// Whether the main thread sleeps right through so long a time.
    pub fn sleeps_for(&self, time: Duration) -> bool {
        let before = self.context_switches();
        sleep(time);

        let is_asleep = self.process_file("status").contains("S (sleeping)");
        is_asleep && self.context_switches() == before
    }

    /// The main thread makes at least one a frame.
    fn context_switches(&self) -> String {
        self.process_file("status")
            .lines()
            .filter(|line| line.contains("ctxt_switches"))
            .collect()
    }

    fn process_file(&self, name: &str) -> String {
        fs::read_to_string(format!("/proc/{}/{name}", self.tesslab.0.id())).unwrap()
    }
}
