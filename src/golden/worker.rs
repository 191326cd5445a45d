//! A worker process: reads jobs from stdin and writes outcomes to stdout, a line of JSON each. It
//! keeps its context and its programs from job to job, and writes no file, so it can be killed at
//! any moment.

use std::{ffi::OsString, io, path::Path};

use base64::{Engine, prelude::BASE64_STANDARD};
use serde::{Deserialize, Serialize};

use super::{Golden, Outcome, Rule, Status, judge, path_for};
use crate::{
    diagnostic::{Code, Report, Severity},
    session::{Headless, Request, Session},
};

/// What is the same for every case of a run.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Orders {
    pub request: Request,
    pub tolerance: Option<u8>,
    pub max_pixels: Option<u64>,
    pub forgive_edges: bool,
    pub bless: bool,
    pub with_pictures: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub scene: OsString,
    pub case: String,
    pub orders: Orders,
}

impl Session {
    /// What a golden of this frame holds.
    pub fn to_golden(&self) -> crate::diagnostic::Result<Golden> {
        let (picture, counts) = self.render()?;
        Ok(Golden {
            picture,
            primitives: counts.iter().sum(),
            renderer: self.renderer.device.full_name(),
        })
    }

    /// The comparison that the scene asks for.
    pub fn rule(&self) -> Rule {
        self.scene()
            .tolerance
            .map_or_else(Rule::default, |(tolerance, max_pixels)| Rule {
                tolerance,
                max_pixels,
                forgive_edges: false,
            })
    }
}

fn attempt(headless: &mut Headless, job: &Job, report: &mut Report) -> Option<Outcome> {
    let (orders, scene) = (&job.orders, Path::new(&job.scene));
    let request = Request {
        case: Some(job.case.clone()).filter(|case| !case.is_empty()),
        ..orders.request.clone()
    };
    let session = headless.open(scene, &request, report)?;
    let (drawn, own) = (report.keep(session.to_golden())?, session.rule());
    let (tolerance, max_pixels) = (
        orders.tolerance.unwrap_or(own.tolerance),
        orders.max_pixels.unwrap_or(own.max_pixels),
    );
    let rule = Rule {
        tolerance,
        max_pixels,
        forgive_edges: orders.forgive_edges,
    };
    let mut outcome = judge(
        &drawn,
        &path_for(scene, &job.case),
        rule,
        orders.with_pictures && !orders.bless,
    );
    if orders.bless && !outcome.status.is_good() {
        outcome.pictures[1] = Some(BASE64_STANDARD.encode(drawn.encode().ok()?));
        (outcome.status, outcome.message) = (Status::Blessed, String::new());
    }
    if outcome.status != Status::Passed {
        if session.is_empty(&drawn.picture) {
            session.probe().explain_empty(report);
        }
        outcome.message = format!(
            "{}\n{}",
            outcome.message,
            report.to_text(Severity::Warning, crate::diagnostic::Coloring::Plain)
        )
        .trim()
        .to_owned();
    }
    Some(outcome)
}

fn run(headless: &mut Headless, job: &Job) -> Outcome {
    let mut report = Report::default();
    attempt(headless, job, &mut report).unwrap_or_else(|| {
        let first = report
            .iter()
            .find(|problem| problem.severity() == Severity::Error)
            .and_then(|problem| problem.span.as_ref());
        let (place, lacks_opengl) = (
            first.map(|span| (span.file(), span.line())),
            report.has(Code::NoOpenGl),
        );
        Outcome {
            place,
            lacks_opengl,
            ..Outcome::of(
                Status::Error,
                report
                    .to_text(Severity::Warning, crate::diagnostic::Coloring::Plain)
                    .trim(),
            )
        }
    })
}

pub fn serve() -> io::Result<()> {
    let mut headless = Headless::default();
    crate::child::serve(|job: Job| {
        let outcome = run(&mut headless, &job);
        Outcome {
            inputs: headless.inputs(),
            ..outcome
        }
    })
}
