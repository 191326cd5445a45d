//! The flags shared by the commands that draw a scene.

use std::path::PathBuf;

use diagnostics::{Code, Report, limits};
use inspect::trace::Expression;
use inspect::trace::painting::Show;
use scene::Assignment;
use session::{Headless, Request, Session, Subject};

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Scene")]
pub struct SceneOptions {
    /// The frame's size in pixels [default: the case's @Size, else the scene's WindowSize, else 600x600]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<[u32; 2]>,
    /// Change a setting. Use PROGRAM.NAME to change it in one program only, and write a vector as
    /// 1,0,0
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    assignments: Vec<Assignment>,
    /// Start from one of the scene's cases
    #[arg(long, value_name = "NAME")]
    case: Option<String>,
    /// The time passed to the shaders [default: 0]
    #[arg(long, value_name = "SECONDS", value_parser = finite, allow_negative_numbers = true)]
    time: Option<f64>,
    /// Suppress the warnings and notes with these codes
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = allowable)]
    pub allow: Vec<Code>,
}

fn size(text: &str) -> Result<[u32; 2], String> {
    const HELP: &str = "write a width and a height, as in 800x600";

    let (width, height) = text.split_once(['x', 'X']).ok_or(HELP)?;
    let width: u64 = width.parse().map_err(|_| HELP)?;
    let height: u64 = height.parse().map_err(|_| HELP)?;

    limits::check_picture(width as f64, height as f64).map_err(|problem| problem.message())?;
    Ok([width as u32, height as u32])
}

fn assignment(text: &str) -> Result<Assignment, &'static str> {
    let (name, value) = text
        .split_once('=')
        .ok_or("write a name and a value, as in uLevel=8")?;
    Ok(Assignment::new(name, value))
}

fn allowable(name: &str) -> Result<Code, String> {
    diagnostics::parse_allowed_code(name).map_err(|problem| problem.words().to_string())
}

pub fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or("write a number, as in 2.5")
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    finite(text)
        .ok()
        .filter(|number| (1e-6..=1e9).contains(number))
        .ok_or("write a number above 0")
}

/// The `--timeout` flag of the commands that draw without a window.
#[derive(clap::Args, Clone, Copy)]
pub struct Timeout {
    /// Give up after this many seconds [default: never]
    #[arg(long, value_name = "S", value_parser = positive)]
    pub timeout: Option<f64>,
}

/// The flags of `render` and `view` that colour the surface by an expression's value.
#[derive(clap::Args, Clone)]
pub struct ShowOptions {
    /// Colour the surface by the value an expression has just after a line, in any shader stage.
    /// NaN is magenta
    #[arg(long, value_name = "FILE:LINE:EXPRESSION")]
    show: Option<Expression>,
    /// The values at the two ends of the colour scale [default: the minimum and maximum seen]
    #[arg(long, value_name = "LO:HI", requires = "show", value_parser = range, allow_hyphen_values = true)]
    range: Option<[f32; 2]>,
}

fn range(text: &str) -> Result<[f32; 2], &'static str> {
    const HELP: &str = "write two different numbers, as in -1:1";
    let (low, high) = text.split_once(':').ok_or(HELP)?;
    let ends = [finite(low)? as f32, finite(high)? as f32];
    if ends[0] == ends[1] {
        Err(HELP)
    } else {
        Ok(ends)
    }
}

impl ShowOptions {
    pub fn show(&self) -> Option<Show> {
        self.show.clone().map(|expression| Show {
            expression,
            range: self.range,
        })
    }
}

/// A scene that loaded successfully, and the warnings from loading it.
pub struct Opened {
    pub session: Session,
    pub report: Report,
}

impl SceneOptions {
    pub fn request(&self) -> Request {
        Request {
            case: self.case.clone(),
            assignments: self.assignments.clone(),
            time: self.time,
            size: self.size,
        }
    }

    /// Returns `--size`, `--case`, `--time` and `--set` as command-line arguments, for repeating
    /// the command.
    pub fn flags(&self) -> Vec<String> {
        let size = self
            .size
            .map(|[width, height]| ("--size", format!("{width}x{height}")));
        let case = self.case.clone().map(|name| ("--case", name));
        let time = self.time.map(|seconds| ("--time", seconds.to_string()));
        let sets = self
            .assignments
            .iter()
            .map(|set| ("--set", format!("{}={}", set.name, set.words.join(","))));

        let pairs = size.into_iter().chain(case).chain(time).chain(sets);
        pairs
            .flat_map(|(flag, value)| [flag.to_owned(), value])
            .collect()
    }

    /// Opens the single scene, or single shader program, that `paths` refers to. Its report leaves out the codes in
    /// `--allow`, and the warnings about unset uniforms that are never read.
    pub fn open(&self, headless: &mut Headless, paths: &[PathBuf]) -> Result<Opened, Report> {
        let mut opened = self.open_subject(headless, &Subject::one_of(paths)?)?;
        opened.report.allow(&self.allow);
        check::drop_unread_uniform_warnings(&opened.session.probe(), &mut opened.report);
        Ok(opened)
    }

    /// Opens a subject: a scene file, or the shaders of one program, for which tesslab guesses a scene. Unlike `open`,
    /// it filters no warnings.
    pub fn open_subject(
        &self,
        headless: &mut Headless,
        subject: &Subject,
    ) -> Result<Opened, Report> {
        let mut report = Report::default();
        match headless.open_subject(subject, &self.request(), &mut report) {
            Ok(session) => Ok(Opened { session, report }),
            Err(_) => Err(report),
        }
    }
}
