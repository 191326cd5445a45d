//! `tesslab test`.

use std::{
    path::PathBuf,
    time::{Duration, Instant},
};

use super::{
    Answer,
    diff::Allowance,
    options::{self, Drawing},
    shell,
    test_output::{self, Output},
};
use crate::{
    console,
    diagnostic::{Code, Diagnostic, Report, Severity},
    golden::{
        Outcome, Status,
        html::{self, Row},
        junit, pool,
        suite::{Case, Suite},
        worker::Orders,
    },
    gpu,
    session::Request,
};

/// Compare every scene and case under the paths with its golden picture and primitive count
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tesslab test scenes --bless
  tesslab test scenes --report report --junit report/junit.xml
  tesslab test scenes --shard 2/4
  tesslab test scenes/waves.glib --case close-up")]
pub struct Test {
    /// Scenes, and folders to search for them
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write the goldens that are missing or do not match
    #[arg(long)]
    bless: bool,
    /// Run only the cases whose SCENE:CASE holds this text
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Write DIR/index.html, with the pictures of what failed
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Worker processes [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    jobs: Option<u16>,
    /// Run only the Ith of N parts of the suite, from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(u64, u64)>,
    /// Fail a case that takes longer than this
    #[arg(long, value_name = "S", default_value = "60", value_parser = options::positive)]
    timeout: f64,
    #[command(flatten)]
    allowance: Allowance,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    drawing: Drawing,
}

fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    let parts = text
        .split_once('/')
        .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parts
        .filter(|(index, count)| (1..=*count).contains(index))
        .ok_or("write I/N with I from 1 to N, as in 2/4")
}

/// The flags that another run needs to judge a case as this one did.
fn flags(orders: &Orders) -> String {
    let Request {
        assignments,
        time,
        size,
        ..
    } = &orders.request;
    let mut flags: Vec<String> = assignments
        .iter()
        .map(|one| {
            format!(
                " --set {}",
                shell::quoted(&format!("{}={}", one.name, one.words.join(",")))
            )
        })
        .collect();
    flags.extend(time.map(|time| format!(" --time {time}")));
    flags.extend(size.map(|[width, height]| format!(" --size {width}x{height}")));
    flags.extend(
        orders
            .tolerance
            .map(|levels| format!(" --tolerance {levels}")),
    );
    flags.extend(
        orders
            .max_pixels
            .map(|pixels| format!(" --max-pixels {pixels}")),
    );
    flags.extend(orders.forgive_edges.then(|| " --forgive-edges".into()));
    flags.concat()
}

impl Test {
    fn advice(&self, case: &Case, outcome: &Outcome, orders: &Orders) -> String {
        let scene = shell::quoted(&case.scene.display().to_string());
        let command = format!(
            "tesslab test {scene} {}{}",
            shell::flag("--case", &case.name),
            flags(orders)
        );
        match outcome.status {
            Status::Passed | Status::Blessed => String::new(),
            Status::Failed => {
                format!("to reproduce: {command}\nif the change is meant: {command} --bless")
            }
            Status::Missing => format!("to reproduce: {command}\nto make it: {command} --bless"),
            Status::Timeout => format!("to reproduce: {command} --timeout {}", self.timeout),
            Status::Error | Status::Crashed => format!("to reproduce: {command}"),
        }
    }

    /// Why there is nothing to run, if that is so.
    fn choose(&self, cases: &mut Vec<Case>, only: Option<&str>) -> Option<Diagnostic> {
        let paths = self
            .paths
            .iter()
            .map(|path| format!("`{}`", path.display()))
            .collect::<Vec<_>>()
            .join(", ");
        if cases.is_empty() {
            return Some(
                Diagnostic::new(Code::Golden, format!("there is no scene under {paths}"))
                    .help("name a .glib file, or a folder that has some"),
            );
        }
        cases
            .retain(|case| only.is_none_or(|name| name.to_lowercase() == case.name.to_lowercase()));
        cases.retain(|case| {
            self.filter.is_empty() || self.filter.iter().any(|text| case.title().contains(text))
        });
        if cases.is_empty() {
            return Some(
                Diagnostic::new(Code::Golden, format!("no case under {paths} matches"))
                    .help("check `--filter` and `--case`"),
            );
        }
        cases.retain(|case| {
            self.shard
                .is_none_or(|(index, count)| case.shard(count) + 1 == index)
        });
        None
    }

    pub fn run(self) -> Answer {
        let (started, Suite { mut cases, orphans }, request) = (
            Instant::now(),
            Suite::find(&self.paths),
            self.drawing.request(),
        );
        let nothing = self.choose(&mut cases, request.case.as_deref());
        nothing
            .iter()
            .for_each(|problem| console::show(&Report::from(problem.clone()), Severity::Error));
        let Allowance {
            tolerance,
            max_pixels,
            forgive_edges,
        } = self.allowance;
        let orders = Orders {
            request,
            tolerance,
            max_pixels,
            forgive_edges,
            bless: self.bless,
            with_pictures: self.report.is_some(),
        };
        let jobs = self.jobs.map_or_else(
            || std::thread::available_parallelism().map_or(1, usize::from),
            usize::from,
        );

        let (mut output, mut outcomes) = (
            Output::start(cases.len(), self.json),
            vec![Outcome::default(); cases.len()],
        );
        pool::run(
            &cases,
            &orders,
            jobs,
            Duration::from_secs_f64(self.timeout),
            |index, outcome| {
                let goes_on = !outcome.lacks_opengl && output.case(&cases[index], &outcome);
                outcomes[index] = outcome;
                goes_on
            },
        );
        if outcomes.iter().any(|outcome| outcome.lacks_opengl) {
            gpu::headless()?;
        }
        let row = |(case, outcome): (Case, Outcome)| Row {
            advice: self.advice(&case, &outcome, &orders),
            case,
            outcome,
        };
        let rows: Vec<Row> = cases.into_iter().zip(outcomes).map(row).collect();
        let passes = nothing.is_none() && rows.iter().all(|row| row.outcome.status.is_good());
        output.finish(&rows, &orphans, passes, started.elapsed())?;
        if let Some(folder) = &self.report {
            console::note(format_args!(
                "report: {}",
                html::write(folder, &rows, &orphans)?.display()
            ));
        }
        self.junit
            .as_ref()
            .map(|path| junit::write(path, &rows))
            .transpose()?;
        if self.json {
            console::out(test_output::json(&rows, &orphans))?;
        }
        Ok(passes)
    }
}
