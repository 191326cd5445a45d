//! `check`, `render` and `export`, run in this process on a shared context.
//!
//! They take the arguments that the real commands take, and give the same exit codes and the same
//! text on stderr.

use std::path::MAIN_SEPARATOR;

use diagnostics::{Code, Coloring, Report, Reported, Severity};
use image::RgbImage;
use inspect::export::{self, Format};
use inspect::overlay::{self, OverlayOptions};
use serde_json::json;
use session::{Headless, Session, Subject};

use crate::arguments::Arguments;
use crate::context::on_shared_context;
use crate::{ExportedVertex, Folder, GREEN, Run, count, middle};

/// What a command does with a scene once it is open.
type Work<T> = fn(&Session, &Arguments, &mut Report) -> diagnostics::Result<T>;

/// What `render` draws.
struct Frame {
    picture: RgbImage,
    primitives: u64,
}

fn open(
    headless: &mut Headless,
    arguments: &Arguments,
    report: &mut Report,
) -> Result<Session, Reported> {
    let subject = report.record(Subject::one_of(&arguments.paths))?;
    headless.open_subject(&subject, &arguments.request, report)
}

fn check(headless: &mut Headless, arguments: &Arguments) -> Report {
    let mut report = Report::default();
    if let Ok(session) = open(headless, arguments, &mut report) {
        check::check_frame(&session, &mut report);
    }
    report
}

fn draw(
    session: &Session,
    arguments: &Arguments,
    report: &mut Report,
) -> diagnostics::Result<Frame> {
    let rendering = session.render()?;
    let mut picture = rendering.picture;
    if session.is_empty(&picture) {
        let mut explanation = Report::default();
        check::explain_empty(&session.probe(), &mut explanation);
        report.extend(explanation);
    }
    if !arguments.overlays.is_empty() {
        let options = OverlayOptions::of(&arguments.overlays);
        picture = overlay::picture(&session.probe(), &session.new_frame(None)?, options)?;
    }
    Ok(Frame {
        picture,
        primitives: rendering.primitives.values().sum(),
    })
}

fn export_csv(
    session: &Session,
    arguments: &Arguments,
    report: &mut Report,
) -> diagnostics::Result<String> {
    let folder = Folder::new();
    let path = folder.path("exported.csv");
    export::write(
        &session.probe(),
        arguments.capture_point,
        &path,
        Format::of(&path)?,
        report,
    )?;
    Ok(folder.read("exported.csv"))
}

impl Folder {
    /// Opens a scene on a shared context, and does the work of a command other than `check`. Such a command
    /// prints no notes, and exits with 2 if it cannot do its work.
    #[track_caller]
    fn run_command<T: Send + 'static>(&self, arguments: &str, work: Work<T>) -> (Option<T>, Run) {
        let arguments = Arguments::parse(arguments, self);
        let (result, report) = on_shared_context(move |headless| {
            let mut report = Report::default();
            let result = open(headless, &arguments, &mut report).and_then(|session| {
                check::drop_unread_uniform_warnings(&session.probe(), &mut report);
                let result = work(&session, &arguments, &mut report);
                report.record(result)
            });
            (result.ok(), report)
        });
        self.assert_has_opengl(&report);

        let run = Run {
            code: if result.is_some() { 0 } else { 2 },
            stdout: String::new(),
            stderr: self.text_of(&report, Severity::Warning),
        };
        (result, run)
    }

    #[track_caller]
    fn assert_has_opengl(&self, report: &Report) {
        assert!(
            !report.has(Code::NoOpenGl),
            "{}",
            self.text_of(report, Severity::Error)
        );
    }

    /// Makes the paths in some text relative to this folder, as they are when a command runs in it.
    fn with_relative_paths(&self, text: &str) -> String {
        let root = self.root().display().to_string();
        text.replace(&format!("{root}{MAIN_SEPARATOR}"), "")
            .replace(&root, ".")
    }

    fn text_of(&self, report: &Report, least: Severity) -> String {
        self.with_relative_paths(&report.to_text(least, Coloring::Plain))
    }

    /// Everything that `check` finds, in the order that it is printed.
    #[track_caller]
    pub fn report(&self, arguments: &str) -> Report {
        self.reports(&[arguments.into()]).remove(0)
    }

    /// What `check` finds with each of several command lines. They run in turn on one context, so a scene
    /// that they share is loaded once.
    #[track_caller]
    pub fn reports(&self, lines: &[String]) -> Vec<Report> {
        let all: Vec<Arguments> = lines
            .iter()
            .map(|line| Arguments::parse(line, self))
            .collect();
        let reports: Vec<Report> = on_shared_context(move |headless| {
            all.iter()
                .map(|arguments| check(headless, arguments))
                .collect()
        });
        for report in &reports {
            self.assert_has_opengl(report);
        }
        reports
    }

    /// The codes of everything that `check` finds, notes included.
    #[track_caller]
    pub fn findings(&self, arguments: &str) -> Vec<String> {
        let report = self.report(arguments);
        report
            .iter()
            .map(|finding| finding.code().name().to_owned())
            .collect()
    }

    /// Runs `tesslab check`.
    #[track_caller]
    pub fn check(&self, arguments: &str) -> Run {
        let Arguments {
            is_strict,
            wants_json,
            ..
        } = Arguments::parse(arguments, self);
        let report = self.report(arguments);
        let failure_threshold = if is_strict {
            Severity::Warning
        } else {
            Severity::Error
        };

        let mut run = Run {
            code: report.down_to(failure_threshold).next().is_some().into(),
            stdout: String::new(),
            stderr: String::new(),
        };
        if wants_json {
            run.stdout =
                self.with_relative_paths(&json!({"diagnostics": report.to_json()}).to_string());
        } else {
            run.stderr = self.text_of(&report, Severity::Note);
        }
        run
    }

    /// Runs `tesslab render` for what it says, and drops the picture.
    #[track_caller]
    pub fn try_render(&self, arguments: &str) -> Run {
        self.run_command(arguments, draw).1
    }

    #[track_caller]
    fn frame(&self, arguments: &str) -> Frame {
        let (frame, run) = self.run_command(arguments, draw);
        run.exits(0);
        frame.unwrap()
    }

    /// The picture that `tesslab render` draws.
    #[track_caller]
    pub fn render(&self, arguments: &str) -> RgbImage {
        self.frame(arguments).picture
    }

    /// How many primitives a frame generates.
    #[track_caller]
    pub fn primitives(&self, arguments: &str) -> u64 {
        self.frame(arguments).primitives
    }

    /// The geometry that `tesslab export` writes. There must be some.
    #[track_caller]
    pub fn export(&self, arguments: &str) -> Vec<ExportedVertex> {
        let (csv, run) = self.run_command(arguments, export_csv);
        run.exits(0);

        let vertices = ExportedVertex::parse_all(&csv.unwrap());
        assert!(!vertices.is_empty());
        vertices
    }

    /// Asserts that a scene is green all over, and that `check` finds nothing in it.
    #[track_caller]
    pub fn assert_green(&self, scene: &str) -> &Self {
        let picture = self.render(&format!("{scene} --size 16x16"));
        assert_eq!(
            count(&picture, GREEN),
            256,
            "the middle is {:?}",
            middle(&picture)
        );
        assert_eq!(self.findings(scene), [""; 0]);
        self
    }
}
