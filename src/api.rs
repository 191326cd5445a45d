//! The library's public API: load a scene, change its settings, render it, and compare the result
//! with a golden (reference) image.
//!
//! A *setting* is a value that a scene lets the user change, such as a slider. To *bless* a frame is to save it as the
//! golden.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::{LazyLock, mpsc};

use diagnostics::{Code, Coloring, Diagnostic, Report, Severity, limits};
use files::{Files, Inputs};
use session::{Headless, Request};
use texture::picture;

use crate::golden::{self, ComparisonRule, Golden, Status};

type Task = Box<dyn FnOnce(&mut Headless) + Send>;

/// The drawing thread's stack size, equal to a main thread's on Linux. Drivers' shader compilers
/// recurse deeply.
const STACK_BYTES: usize = 8 << 20;

/// Sends tasks to the thread that does all the drawing in this process. An OpenGL context belongs
/// to one thread, and sharing that thread lets every scene reuse its compiled programs.
static DRAWING_THREAD: LazyLock<mpsc::Sender<Task>> = LazyLock::new(|| {
    let (sender, tasks) = mpsc::channel();
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    // If the thread cannot start, every call to `render` returns an error.
    let _ = thread.spawn(move || run_tasks(tasks));
    sender
});

fn run_tasks(tasks: mpsc::Receiver<Task>) {
    let mut headless = Headless::default();
    for task in tasks {
        // One test's panic must not fail the others.
        let _ = catch_unwind(AssertUnwindSafe(|| task(&mut headless)));
    }
}

/// An error from loading, changing, rendering or comparing a scene. Both `Display` and `Debug`
/// format it as the `tesslab` command would print it.
pub struct Error(Report);

impl Error {
    /// Returns the code of the first error, such as `glsl-compile`, or `golden` for an image that
    /// does not match its golden.
    pub fn code(&self) -> &'static str {
        self.0
            .first_error()
            .map_or("", |problem| problem.code().name())
    }

    fn of(problem: Diagnostic) -> Self {
        Self(problem.into())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.0.to_text(Severity::Warning, Coloring::Plain);
        out.write_str(text.trim_end())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "\n{self}")
    }
}

impl std::error::Error for Error {}

/// A loaded scene and the changes made to it so far. Any number of scenes may be used at once, from
/// any threads.
pub struct Scene {
    parsed: scene::Scene,
    request: Request,
}

impl Scene {
    /// Reads a `.glib` file or, if there is no such file, the gallery scene of that name.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        crate::gallery::install();
        let mut report = Report::default();
        let path = Files::locate_scene(path.as_ref());
        let source = scene::read(&mut Files::default(), &path).map_err(Error::of)?;
        let parsed = scene::parse(&source, &mut report);
        if report.has_errors() {
            return Err(Error(report));
        }

        Ok(Self {
            parsed,
            request: Request::default(),
        })
    }

    /// Applies `change` to the request if the result is valid for this scene. On an error the
    /// request is left as it was.
    fn change(&mut self, change: impl FnOnce(&mut Request)) -> Result<&mut Self, Error> {
        let mut request = self.request.clone();
        change(&mut request);
        request.values(&self.parsed).map_err(Error::of)?;
        self.request = request;
        Ok(self)
    }

    /// Changes a setting, as `--set` does: `set("uLevel", 8)`, `set("uColor", "1,0,0")`,
    /// `set("@Time", 2.5)`.
    pub fn set(&mut self, name: &str, value: impl fmt::Display) -> Result<&mut Self, Error> {
        let assignment = scene::Assignment::new(name, &value.to_string());
        self.change(|request| request.assignments.push(assignment))
    }

    /// Starts from one of the scene's cases (named presets). Changes made with [`Scene::set`]
    /// override the case, whether they are made before or after this call.
    pub fn case(&mut self, name: &str) -> Result<&mut Self, Error> {
        self.change(|request| request.case = Some(name.to_owned()))
    }

    /// Sets the frame's size in pixels, overriding the scene's `WindowSize`.
    pub fn size(&mut self, width: u32, height: u32) -> Result<&mut Self, Error> {
        limits::check_picture(width.into(), height.into()).map_err(Error::of)?;
        self.change(|request| request.size = Some([width, height]))
    }

    /// Compiles and draws the scene. No display is needed.
    pub fn render(&self) -> Result<Frame, Error> {
        let path = self.parsed.source.path.clone();
        let request = self.request.clone();
        let (sender, answer) = mpsc::channel();

        // If either send fails, `sender` is dropped, so the `recv` below fails and reports it.
        let _ = DRAWING_THREAD.send(Box::new(move |headless: &mut Headless| {
            let _ = sender.send(draw(headless, &path, &request));
        }));

        answer.recv().unwrap_or_else(|_| {
            let problem = Diagnostic::error(Code::Driver, "drawing the scene panicked");
            Err(Error::of(problem))
        })
    }
}

fn draw(headless: &mut Headless, path: &Path, request: &Request) -> Result<Frame, Error> {
    let mut report = Report::default();
    let Ok(session) = headless.open(path, request, &mut report) else {
        return Err(Error(report));
    };
    let Some(drawn) = report.recover(Golden::of(&session)) else {
        return Err(Error(report));
    };
    Ok(Frame {
        drawn,
        rule: ComparisonRule::of(session.scene()),
        inputs: headless.inputs(),
    })
}

/// A rendered image and the number of primitives that were generated to draw it.
pub struct Frame {
    drawn: Golden,
    rule: ComparisonRule,
    inputs: Inputs,
}

impl Frame {
    /// Returns the width and height in pixels.
    pub fn size(&self) -> (u32, u32) {
        self.drawn.picture.dimensions()
    }

    /// Returns the red, green and blue bytes of each pixel, top row first.
    pub fn pixels(&self) -> &[u8] {
        &self.drawn.picture
    }

    /// Returns the number of primitives emitted by the last stage before rasterization, summed over
    /// all the scene's draws.
    pub fn primitives(&self) -> u64 {
        self.drawn.primitives
    }

    /// Saves the image in the format that the path's extension names: png, jpg, bmp or gif.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.inputs.protect_from(path.as_ref()).map_err(Error::of)?;
        picture::save(&self.drawn.picture, path.as_ref()).map_err(Error::of)
    }

    /// Saves the frame as a golden (reference) image: a PNG that also stores the primitive count
    /// and the renderer's name.
    pub fn bless(&self, golden: impl AsRef<Path>) -> Result<(), Error> {
        self.inputs
            .protect_from(golden.as_ref())
            .map_err(Error::of)?;
        files::write_with(golden.as_ref(), |out| out.write_all(&self.drawn.encode()?))
            .map_err(Error::of)
    }

    /// Fails unless the image and the primitive count match the golden's, by the same rules as
    /// `tesslab test`. With `TESSLAB_BLESS=1` in the environment, a golden that is missing or
    /// differs is written instead.
    pub fn compare(&self, golden: impl AsRef<Path>) -> Result<(), Error> {
        let golden = golden.as_ref();
        let outcome = golden::compare_with_golden(&self.drawn, golden, self.rule);
        if outcome.status.is_good() {
            return Ok(());
        }
        if std::env::var_os("TESSLAB_BLESS").is_some_and(|value| value == "1") {
            return self.bless(golden);
        }

        // The message for a missing or unreadable golden already contains its path.
        let message = match outcome.status {
            Status::Failed => format!("{}: {}", golden.display(), outcome.message),
            _ => outcome.message,
        };
        let help = "if the new picture is right, run again with TESSLAB_BLESS=1";
        Err(Error::of(
            Diagnostic::error(Code::Golden, message).help(help),
        ))
    }
}
