//! The process that checks and traces for the language server. It alone loads the driver.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{io, thread};

use clap::Parser;
use diagnostics::{Code, Diagnostic, Report, Result, rounded};
use files::{Unsaved, real_path};
use ide::{ComputedUniform, Workspace};
use inspect::Probe;
use inspect::probe::DrawProbe;
use inspect::trace::{self, Query, QueryFlags, Trace};
use render::{ProgramCall, watchdog};
use scene::DrawName;
use session::{Headless, Request, Session, Subject};

use super::protocol::{Aim, Checked, Finding, Job, Place, Reply, TraceRequest, Traced, TracedLine};
use crate::child;
use crate::cli::options::SceneOptions;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);
/// The most draws that `--visible` tries, in search of one that covers a pixel.
const MAX_AIMED_DRAWS: usize = 16;

/// The arguments of `tesslab.trace` that follow the URI.
#[derive(Parser)]
#[command(name = "tesslab.trace", no_binary_name = true, disable_help_flag = true, color = clap::ColorChoice::Never)]
pub struct TraceFlags {
    #[command(flatten)]
    query: QueryFlags,
    #[command(flatten)]
    options: SceneOptions,
    /// Trace a pixel in the middle of a draw, or of one that runs this file
    #[arg(long, value_name = "FILE", require_equals = true, conflicts_with_all = ["pixel", "draw", "instance", "patch", "coord", "vertex", "primitive", "invocation", "condition"])]
    visible: Option<Option<PathBuf>>,
    /// The result is always JSON
    #[arg(long)]
    json: bool,
}

#[derive(Default)]
struct Worker {
    headless: Headless,
    workspace: Workspace,
}

pub fn serve() -> io::Result<()> {
    thread::spawn(report_progress);
    let mut worker = Worker::default();
    child::serve(|job: Job| {
        worker.headless.set_unsaved(job.unsaved.clone());
        worker.workspace.set_unsaved(job.unsaved);
        match &job.trace {
            Some(request) => Reply::Traced(worker.trace(&job.subject, request)),
            None => Reply::Checked(worker.check(&job.subject)),
        }
    })
}

/// Tells the server whenever the driver has been given more work, so that a long job is not taken for a stuck one.
fn report_progress() {
    let mut seen = 0;
    loop {
        thread::sleep(PROGRESS_INTERVAL);
        let work = watchdog::latest_work();
        if std::mem::replace(&mut seen, work.count) != work.count {
            let place = work
                .line
                .and_then(|line| Place::of(&line, &Unsaved::default()));
            let _ = child::reply(&Reply::Progress(place));
        }
    }
}

impl Worker {
    fn check(&mut self, subject: &Subject) -> Checked {
        let mut checked = Checked::default();
        let mut report = Report::default();
        if let Ok(session) = self
            .headless
            .open_subject(subject, &Request::default(), &mut report)
        {
            check::check_frame(&session, &mut report);
            checked.uniforms = computed_uniforms(&session);
            let compiler = &session.device().compiler;
            let extensions: Vec<String> = compiler.extensions.iter().cloned().collect();
            self.workspace
                .set_driver(compiler.version, extensions.clone());
            checked.driver = Some((compiler.version, extensions));
        }

        self.workspace.keep_only(std::slice::from_ref(subject));
        let project = self.workspace.project(subject);
        checked.no_opengl = report
            .iter()
            .find(|found| found.code() == Code::NoOpenGl)
            .map(|found| found.words().to_string());
        if checked.no_opengl.is_some() {
            report.allow(&[Code::NoOpenGl]);
            report.extend(project.static_findings());
        }
        checked.findings = Finding::all_of(&report, subject, &project, self.workspace.unsaved());
        checked
    }

    fn trace(&mut self, subject: &Subject, request: &TraceRequest) -> Result<Traced, String> {
        let flags =
            TraceFlags::try_parse_from(&request.flags).map_err(|error| error.to_string())?;
        let mut report = Report::default();
        let session = self
            .headless
            .open_subject(subject, &flags.options.request(), &mut report);
        let session = session.map_err(|reported| describe(&report.into_first_error(reported)))?;

        let (probe, query) = (session.probe(), Query::from(flags.query));
        let traced = match flags.visible {
            Some(file) => trace_visible(
                &probe,
                query,
                file.map(|file| real_path(&file)).as_deref(),
                request.aim,
            ),
            None => trace::trace(&probe, &query).map(|trace| (trace, None)),
        };
        let (trace, aim) = traced.map_err(|problem| describe(&problem))?;

        let lines = trace::lines::of(&trace).into_iter().filter_map(|values| {
            let place = Place::of(&values.span, self.workspace.unsaved())?;
            Some(TracedLine {
                file: place.file,
                line: place.range.start.line,
                summary: values.summary,
                details: values.details,
            })
        });
        let never_true = (trace.matches == Some(0))
            .then(|| "the condition is not true in any invocation".to_owned());
        Ok(Traced {
            lines: lines.collect(),
            aim,
            notes: never_true.into_iter().chain(trace.notes.clone()).collect(),
            json: trace::json::of(&trace),
        })
    }
}

fn describe(problem: &Diagnostic) -> String {
    let place = problem
        .span
        .as_ref()
        .map(|span| format!("{}: ", span.brief()));
    format!("{}{}", place.unwrap_or_default(), problem.words())
}

/// Returns the uniforms of the first draw or dispatch of each set of shaders.
fn computed_uniforms(session: &Session) -> Vec<ComputedUniform> {
    let probe = session.probe();
    let mut seen = BTreeSet::new();
    let mut uniforms = Vec::new();
    let mut add = |call: ProgramCall<'_>, seek: &dyn Fn()| {
        if !seen.insert(std::ptr::from_ref(call.pipeline)) {
            return;
        }
        seek();
        uniforms.extend(
            call.uniform_values(probe.inputs)
                .into_iter()
                .map(|uniform| ComputedUniform {
                    program: scene::ordinal(call.line),
                    columns: uniform
                        .columns
                        .iter()
                        .map(|column| column.iter().copied().map(rounded).collect())
                        .collect(),
                    name: uniform.name,
                    is_initial: uniform.is_initial,
                }),
        );
    };
    for call in session.renderer.dispatches() {
        add(call.program, &|| probe.cursor.seek_dispatch(call.id));
    }
    for draw in probe.draws() {
        add(draw.call.program(), &|| draw.seek());
    }
    uniforms
}

/// Traces every stage behind a pixel in the middle of a draw that runs `file`, or of any draw. If there is no such pixel,
/// it traces the draw's first patch, or the first invocation of a dispatch.
fn trace_visible(
    probe: &Probe<'_>,
    query: Query,
    file: Option<&Path>,
    earlier: Option<Aim>,
) -> Result<(Trace, Option<Aim>)> {
    let runs_file = |call: ProgramCall<'_>| {
        let mut sources = call
            .pipeline
            .translation
            .shaders
            .iter()
            .flat_map(|shader| &shader.module.code.sources);
        file.is_none_or(|file| sources.any(|source| real_path(&source.path) == file))
    };
    let trace_at = |call: ProgramCall<'_>, pixel: Option<[u32; 2]>| {
        trace::trace(
            probe,
            &Query {
                draw: Some(DrawName::line(call.span.line())),
                pixel,
                ..query.clone()
            },
        )
    };

    let mut draws: Vec<DrawProbe<'_>> = probe
        .draws()
        .filter(|draw| runs_file(draw.call.program()))
        .collect();
    if let Some(aim) = earlier
        && let Some(draw) = draws
            .iter()
            .find(|draw| scene::ordinal(draw.call.id) == aim.draw)
        && let Ok(trace) = trace_at(draw.call.program(), Some(aim.pixel))
    {
        return Ok((trace, earlier));
    }

    draws.sort_by_key(|draw| (draw.tessellation().is_none(), !draw.call.draw.is_in_frame()));
    for draw in draws.iter().take(MAX_AIMED_DRAWS) {
        if let Some(pixel) = trace::central_pixel(draw)? {
            return Ok((
                trace_at(draw.call.program(), Some(pixel))?,
                Some(Aim {
                    draw: scene::ordinal(draw.call.id),
                    pixel,
                }),
            ));
        }
    }

    let dispatches = probe
        .renderer
        .dispatches()
        .map(|call| call.program)
        .filter(|&call| runs_file(call));
    let first = draws
        .iter()
        .map(|draw| draw.call.program())
        .chain(dispatches)
        .next();
    let call = first.ok_or_else(|| {
        Diagnostic::error(
            Code::Usage,
            "no draw or dispatch of the scene runs this file",
        )
    })?;
    Ok((trace_at(call, None)?, None))
}
