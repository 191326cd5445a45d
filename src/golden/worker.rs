//! The worker process: reads jobs from stdin and writes outcomes to stdout, one line of JSON each.
//! It keeps its OpenGL context and compiled programs between jobs. It writes no files, so it can be
//! killed at any moment.
//!
//! A job is one *case*, a scene with one set of values, to compare with its *golden*, a reference image. With `bless`,
//! a case that does not pass returns its new golden, for the parent to write.

use std::ffi::OsString;
use std::io;
use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use diagnostics::{Code, Coloring, Diagnostic, Report, Reported, Severity};
use measure::Measurer;
use serde::{Deserialize, Serialize};
use session::{Headless, Request, Session};

use super::outcome::{Pictures, SourceLine};
use super::{
    ComparisonRule, Golden, Outcome, Status, ToleranceFlags, compare_with_golden, path_for,
};
use crate::child;

/// The options shared by every case in a test run.
#[derive(Clone, Serialize, Deserialize)]
pub struct RunOptions {
    pub request: Request,
    pub tolerance_flags: ToleranceFlags,
    pub bless: bool,
    /// Whether a warning fails a case.
    pub strict: bool,
    /// The names of the codes that `strict` ignores.
    pub allowed_codes: Vec<String>,
    /// Whether to return the images of failed cases, for the HTML report.
    pub with_pictures: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub scene: OsString,
    /// The case's name. Empty for the scene with its initial values.
    pub case: String,
    pub options: RunOptions,
}

pub fn serve() -> io::Result<()> {
    let mut headless = Headless::default();
    child::serve(|job: Job| {
        let mut report = Report::default();
        let mut outcome = match draw_and_compare(&mut headless, &job, &mut report) {
            Ok(outcome) => outcome,
            Err(_) => not_drawn(&report),
        };
        outcome.inputs = headless.inputs();
        outcome
    })
}

/// Draws a job's case and compares it with its golden. On `Err`, the error is in `report`.
fn draw_and_compare(
    headless: &mut Headless,
    job: &Job,
    report: &mut Report,
) -> Result<Outcome, Reported> {
    let scene = Path::new(&job.scene);
    let mut request = job.options.request.clone();
    request.case = (!job.case.is_empty()).then(|| job.case.clone());
    let mut session = headless.open(scene, &request, report)?;
    let drawn = report.record(Golden::of(&session))?;

    let golden = path_for(scene, &job.case);
    let rule = job
        .options
        .tolerance_flags
        .over(ComparisonRule::of(session.scene()));
    let mut outcome = compare_with_golden(&drawn, &golden, rule);
    let mut measurer = Measurer {
        headless,
        session: &mut session,
        progress: &|_, _| {},
    };
    let over_budget = report.record(measure::check_budgets(
        &mut measurer,
        &measure::Path::default(),
    ))?;
    report.extend(over_budget.iter().cloned());
    let fault = over_budget.into_iter().next().or_else(|| {
        job.options
            .strict
            .then(|| first_warning(&session, &job.options, report))?
    });
    if let Some(warning) = fault {
        if job.options.with_pictures {
            outcome.pictures = Pictures::of_failure(&drawn, &golden, rule);
        }
        let warnings = report.to_text(Severity::Warning, Coloring::Plain);
        let verdict = format!("{}: {}", warning.code().name(), warning.message());
        return Ok(Outcome {
            status: Status::Failed,
            message: [&verdict, &outcome.message, &warnings]
                .map(|part| part.trim())
                .join("\n"),
            place: place_of(&warning),
            has_warnings: true,
            ..outcome
        });
    }
    if outcome.status == Status::Passed {
        return Ok(outcome);
    }

    if job.options.bless {
        outcome.status = Status::Blessed;
        outcome.message.clear();
        let png = drawn.encode().map_err(|error| {
            Diagnostic::error(
                Code::CannotWrite,
                format!("cannot encode the picture: {error}"),
            )
        });
        outcome.pictures.new = Some(BASE64_STANDARD.encode(report.record(png)?));
    } else if job.options.with_pictures {
        outcome.pictures = Pictures::of_failure(&drawn, &golden, rule);
    }

    // Include the scene's warnings: they may explain the difference, and the user should see them
    // before accepting a new golden.
    if session.is_empty(&drawn.picture) {
        check::explain_empty(&session.probe(), report);
    }
    let warnings = report.to_text(Severity::Warning, Coloring::Plain);
    outcome.message = format!("{}\n{warnings}", outcome.message).trim().to_owned();
    Ok(outcome)
}

/// Checks a case's frame as `tesslab check` does, and returns its first warning or error.
fn first_warning(
    session: &Session,
    options: &RunOptions,
    report: &mut Report,
) -> Option<Diagnostic> {
    check::check_frame(session, report);
    report.retain(|found| {
        !options
            .allowed_codes
            .iter()
            .any(|name| name == found.code().name())
    });
    report.down_to(Severity::Warning).next().cloned()
}

fn place_of(problem: &Diagnostic) -> Option<SourceLine> {
    problem.span.as_ref().map(|span| SourceLine {
        file: span.file(),
        line: span.line(),
    })
}

fn not_drawn(report: &Report) -> Outcome {
    let text = report.to_text(Severity::Warning, Coloring::Plain);
    Outcome {
        place: report.first_error().and_then(place_of),
        lacks_opengl: report.has(Code::NoOpenGl),
        ..Outcome::of(Status::Error, text.trim())
    }
}
