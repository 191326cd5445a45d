//! `tesslab test`: compares scenes with their golden (reference) images.
//!
//! A *case* is a scene with its initial values, or with those of one of its `Case` lines. To *bless* a case is to save
//! its current image as its golden. An *orphan* is a golden that belongs to no case.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use diagnostics::{Code, Diagnostic, Report, Severity, console};

use super::options::{self, SceneOptions};
use super::test_output::{self, Output};
use super::{Answer, shell};
use crate::golden::suite::{Case, Shard, Suite};
use crate::golden::worker::RunOptions;
use crate::golden::{CaseResult, Outcome, Status, ToleranceFlags, html, junit, pool};

/// Compare every scene and case under the paths with its golden image and primitive count
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tesslab test scenes --bless
  tesslab test scenes --report report --junit report/junit.xml
  tesslab test scenes --shard 2/4
  tesslab test scenes/waves.glib --case close-up")]
pub struct Test {
    /// Scene files, and folders to search for scenes
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write the golden images that are missing or do not match
    #[arg(long)]
    bless: bool,
    /// Also fail a case in which `tesslab check` finds a warning, and do not bless it
    #[arg(long)]
    strict: bool,
    /// Run only the cases whose SCENE:CASE contains this text
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Write an HTML report to DIR/index.html, with images of the failures
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// The number of worker processes [default: one per core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    jobs: Option<u16>,
    /// Split the suite into N parts and run only part I, counting from 1
    #[arg(long, value_name = "I/N", value_parser = Shard::parse)]
    shard: Option<Shard>,
    /// Fail any case that takes longer than this many seconds
    #[arg(long, value_name = "S", default_value = "60", value_parser = options::positive)]
    timeout: f64,
    #[command(flatten)]
    tolerance_flags: ToleranceFlags,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    options: SceneOptions,
}

impl Test {
    pub fn run(self) -> Result<Answer, Report> {
        let started = Instant::now();
        let Suite { mut cases, orphans } = Suite::find(&self.paths);

        let selection = self.select(&mut cases);
        // Selecting no case fails the run, but the summary and the reports are still written.
        if let Err(problem) = &selection {
            console::show(&problem.clone().into(), Severity::Error);
        }

        let mut output = Output::start(cases.len(), self.output_format());
        let results = self.run_cases(cases, &mut output)?;
        let all_good = results.iter().all(|result| result.outcome.status.is_good());
        let answer = Answer::yes_if(selection.is_ok() && all_good);
        output.finish(&results, &orphans, answer, started.elapsed())?;

        if let Some(folder) = &self.report {
            let page = html::write(folder, &results, &orphans)?;
            console::note(format_args!("report: {}", page.display()));
        }
        if let Some(path) = &self.junit {
            junit::write(path, &results)?;
        }
        if self.json {
            console::out(test_output::json(&results, &orphans))?;
        }
        Ok(answer)
    }

    fn output_format(&self) -> test_output::Format {
        if self.json {
            test_output::Format::Json
        } else {
            test_output::Format::Text
        }
    }

    /// Keeps only the cases selected by `--case`, `--filter` and `--shard`. Fails if no case
    /// matches before sharding; an empty shard is not an error.
    fn select(&self, cases: &mut Vec<Case>) -> diagnostics::Result<()> {
        let paths: Vec<String> = self
            .paths
            .iter()
            .map(|path| format!("`{}`", path.display()))
            .collect();
        let paths = paths.join(", ");
        if cases.is_empty() {
            let problem =
                Diagnostic::error(Code::Golden, format!("there is no scene under {paths}"));
            return Err(problem.help("name a .glib file, or a folder that has some"));
        }

        if let Some(name) = self.options.request().case {
            cases.retain(|case| case.name.to_lowercase() == name.to_lowercase());
        }
        if !self.filter.is_empty() {
            cases.retain(|case| self.filter.iter().any(|text| case.title().contains(text)));
        }
        if cases.is_empty() {
            let problem = Diagnostic::error(Code::Golden, format!("no case under {paths} matches"));
            return Err(problem.help("check `--filter` and `--case`"));
        }

        if let Some(shard) = self.shard {
            cases.retain(|case| shard.holds(case));
        }
        Ok(())
    }

    fn run_cases(
        &self,
        cases: Vec<Case>,
        output: &mut Output,
    ) -> diagnostics::Result<Vec<CaseResult>> {
        let options = RunOptions {
            request: self.options.request(),
            tolerance_flags: self.tolerance_flags,
            bless: self.bless,
            strict: self.strict,
            allowed_codes: self
                .options
                .allow
                .iter()
                .map(|code| code.name().to_owned())
                .collect(),
            with_pictures: self.report.is_some(),
        };
        let jobs = match self.jobs {
            Some(jobs) => usize::from(jobs),
            None => thread::available_parallelism().map_or(1, usize::from),
        };
        let timeout = Duration::from_secs_f64(self.timeout);

        let mut outcomes = vec![Outcome::default(); cases.len()];
        pool::run(&cases, &options, jobs, timeout, |index, outcome| {
            let flow = if outcome.lacks_opengl {
                ControlFlow::Break(())
            } else {
                output.case(&cases[index], &outcome)
            };
            outcomes[index] = outcome;
            flow
        });

        // Creating a context here fails as it did in the workers, with an error that says what to
        // install.
        if outcomes.iter().any(|outcome| outcome.lacks_opengl) {
            gpu::headless()?;
        }

        let mut results = Vec::new();
        for (case, outcome) in cases.into_iter().zip(outcomes) {
            let advice = self.advice(&case, &outcome);
            results.push(CaseResult {
                case,
                outcome,
                advice,
            });
        }
        Ok(results)
    }

    /// Returns the commands to suggest for a case with this outcome, or nothing if it passed.
    fn advice(&self, case: &Case, outcome: &Outcome) -> String {
        let command = self.command_for(case);
        match outcome.status {
            Status::Failed if outcome.has_warnings => format!("to reproduce: {command}"),
            Status::Passed | Status::Blessed => String::new(),
            Status::Failed => {
                format!("to reproduce: {command}\nif the change is intended: {command} --bless")
            }
            Status::Missing => format!("to reproduce: {command}\nto make it: {command} --bless"),
            Status::Timeout => format!("to reproduce: {command} --timeout {}", self.timeout),
            Status::Error | Status::Crashed => format!("to reproduce: {command}"),
        }
    }

    /// Returns the command line that reruns one case with this run's options.
    fn command_for(&self, case: &Case) -> String {
        let scene = shell::quoted(&case.scene.display().to_string());
        let mut words = vec![
            format!("tesslab test {scene}"),
            shell::flag("--case", &case.name),
        ];

        let request = self.options.request();
        for assignment in &request.assignments {
            let text = format!("{}={}", assignment.name, assignment.words.join(","));
            words.push(format!("--set {}", shell::quoted(&text)));
        }
        if let Some(time) = request.time {
            words.push(format!("--time {time}"));
        }
        if let Some([width, height]) = request.size {
            words.push(format!("--size {width}x{height}"));
        }

        if let Some(levels) = self.tolerance_flags.tolerance {
            words.push(format!("--tolerance {levels}"));
        }
        if let Some(pixels) = self.tolerance_flags.max_pixels {
            words.push(format!("--max-pixels {pixels}"));
        }
        if self.tolerance_flags.forgive_edges {
            words.push("--forgive-edges".into());
        }
        if self.strict {
            words.push("--strict".into());
            words.extend(
                self.options
                    .allow
                    .iter()
                    .map(|code| format!("--allow {}", code.name())),
            );
        }
        words.join(" ")
    }
}
