//! What `tesslab test` prints: lines like cargo's, annotations for GitHub Actions, or JSON.
//!
//! A *blessed* case has just had its golden (reference) image written. An *orphan* is a golden that belongs to no case.

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use diagnostics::{Coloring, Diagnostic, Result, Severity, console, counted};
use indicatif::ProgressBar;
use serde_json::{Value, json};

use super::{Answer, progress};
use crate::golden::suite::Case;
use crate::golden::{CaseResult, Outcome, Status};

#[derive(Clone, Copy)]
pub enum Format {
    Text,
    /// Reserves stdout for the JSON and sends the text to stderr.
    Json,
}

/// Prints the progress and results of a test run as they arrive.
pub struct Output {
    bar: ProgressBar,
    format: Format,
    /// The first write error, for example from a closed pipe.
    failure: Option<Diagnostic>,
}

impl Output {
    pub fn start(cases: usize, format: Format) -> Self {
        let mut output = Self {
            bar: progress::bar("Testing", cases),
            format,
            failure: None,
        };
        output.say(&format!("\nrunning {}", counted(cases as u64, "case")));
        output
    }

    /// Prints the result line for a case. Returns `Break` once the output can no longer be written.
    pub fn case(&mut self, case: &Case, outcome: &Outcome) -> ControlFlow<()> {
        let title = escape_workflow_commands(&case.title());
        let word = self.colored(outcome.status);
        self.say(&format!("test {title} ... {word}"));
        if outcome.status == Status::Blessed && !outcome.message.is_empty() {
            self.say(&escape_workflow_commands(&outcome.message));
        }
        self.bar.inc(1);

        match self.failure {
            Some(_) => ControlFlow::Break(()),
            None => ControlFlow::Continue(()),
        }
    }

    pub fn finish(
        mut self,
        results: &[CaseResult],
        orphans: &[PathBuf],
        answer: Answer,
        elapsed: Duration,
    ) -> Result<()> {
        self.bar.finish_and_clear();
        for orphan in orphans {
            let orphan = orphan.display();
            self.say(&escape_workflow_commands(&format!(
                "warning: {orphan} belongs to no case; delete it if its case is gone"
            )));
        }
        self.print_failures(results);

        let verdict = self.colored(if answer == Answer::Yes {
            Status::Passed
        } else {
            Status::Failed
        });
        let Totals {
            passed,
            failed,
            blessed,
        } = Totals::of(results);
        let seconds = elapsed.as_secs_f64();
        self.say(&format!(
            "\ntest result: {verdict}. {passed} passed; {failed} failed; {blessed} blessed; \
             finished in {seconds:.2}s"
        ));
        self.failure.map_or(Ok(()), Err)
    }

    fn print_failures(&mut self, results: &[CaseResult]) {
        let failures: Vec<&CaseResult> = results
            .iter()
            .filter(|result| !result.outcome.status.is_good())
            .collect();
        if failures.is_empty() {
            return;
        }

        self.say("\nfailures:");
        for result in &failures {
            let section = format!("\n---- {} ----\n{}", result.case.title(), result.details());
            self.say(&escape_workflow_commands(&section));
        }

        if is_under_github() {
            for result in &failures {
                self.say(&annotation(result));
            }
        }
    }

    fn say(&mut self, text: &str) {
        match self.format {
            Format::Json => self.bar.suspend(|| console::note(text)),
            Format::Text => {
                if let Err(problem) = self.bar.suspend(|| console::out(text)) {
                    self.failure.get_or_insert(problem);
                }
            }
        }
    }

    /// Returns the word for a status, in green or red if colour is enabled.
    fn colored(&self, status: Status) -> String {
        let coloring = match self.format {
            Format::Text => console::coloring(&io::stdout()),
            Format::Json => console::coloring(&io::stderr()),
        };
        let word = status.word();
        match coloring {
            Coloring::Plain => word.to_owned(),
            Coloring::Ansi if status.is_good() => format!("\x1b[32m{word}\x1b[0m"),
            Coloring::Ansi => format!("\x1b[31m{word}\x1b[0m"),
        }
    }
}

/// Escapes text that came from a scene, so that a terminal cannot interpret it as control codes,
/// nor a CI runner as workflow commands.
fn escape_workflow_commands(text: &str) -> String {
    // A runner takes `##[` anywhere, and `::` at the start of a line, as the start of a command.
    let is_command_character = |character: char| character.is_control() && character != '\n';
    let text = text
        .replace(is_command_character, "\u{fffd}")
        .replace("##[", "## [");

    let mut lines = Vec::new();
    for line in text.split('\n') {
        let guard = if line.trim_start().starts_with("::") {
            "| "
        } else {
            ""
        };
        lines.push(format!("{guard}{line}"));
    }
    lines.join("\n")
}

/// Escapes text for the message part of a GitHub Actions workflow command.
fn as_data(text: &str) -> String {
    escape_workflow_commands(text)
        .replace('%', "%25")
        .replace('\n', "%0A")
}

/// Escapes text for a property value of a GitHub Actions workflow command.
fn as_property(text: &str) -> String {
    as_data(text).replace(':', "%3A").replace(',', "%2C")
}

/// Returns a path as GitHub needs it to find the file: with forward slashes, and with no `.` or `..` that can be removed.
fn as_file(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split(['/', '\\']).filter(|part| *part != ".") {
        if part != ".." || parts.pop_if(|last| !matches!(*last, ".." | "")).is_none() {
            parts.push(part);
        }
    }
    as_property(&parts.join("/"))
}

/// Returns the workflow command that makes GitHub show a failed case beside its source line.
fn annotation(result: &CaseResult) -> String {
    let place = result.place();
    let file = as_file(&place.file);
    let title = as_property(&result.case.title());
    let details = as_data(&result.details());
    format!(
        "::error file={file},line={},title={title}::{details}",
        place.line
    )
}

/// The number of cases with each result. Blessed cases are also counted in `passed`.
struct Totals {
    passed: usize,
    failed: usize,
    blessed: usize,
}

impl Totals {
    fn of(results: &[CaseResult]) -> Self {
        let statuses = || results.iter().map(|result| result.outcome.status);
        let passed = statuses().filter(|status| status.is_good()).count();
        let blessed = statuses()
            .filter(|&status| status == Status::Blessed)
            .count();
        Self {
            passed,
            failed: results.len() - passed,
            blessed,
        }
    }
}

pub fn json(results: &[CaseResult], orphans: &[PathBuf]) -> Value {
    let totals = Totals::of(results);
    let cases: Vec<Value> = results.iter().map(case_json).collect();
    let orphans: Vec<String> = orphans
        .iter()
        .map(|orphan| orphan.display().to_string())
        .collect();
    json!({
        "passed": totals.passed,
        "failed": totals.failed,
        "blessed": totals.blessed,
        "cases": cases,
        "orphans": orphans,
    })
}

fn case_json(result: &CaseResult) -> Value {
    let CaseResult {
        case,
        outcome,
        advice,
    } = result;
    let comparison = outcome.comparison.as_ref();
    json!({
        "scene": case.scene.display().to_string(),
        "case": case.name,
        "status": outcome.status,
        "message": outcome.message,
        "help": advice,
        "golden": case.golden().display().to_string(),
        "primitives": outcome.primitives,
        "golden_primitives": outcome.golden_primitives,
        "pixels": comparison.map(|comparison| comparison.pixels),
        "max_delta": comparison.map(|comparison| comparison.max_delta),
        "seconds": outcome.seconds,
    })
}

pub fn is_under_github() -> bool {
    std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true")
}

/// Formats a finding as a GitHub Actions workflow command, which annotates its source line.
pub fn annotation_of(finding: &Diagnostic) -> String {
    let level = match finding.severity() {
        Severity::Note => "notice",
        other => other.name(),
    };
    let place = finding.span.as_ref().map(|span| {
        format!(
            "file={},line={},col={},",
            as_file(&span.file()),
            span.line(),
            span.column()
        )
    });
    let words = finding.words_with_command();
    let text = std::iter::once(words.message)
        .chain(words.help)
        .collect::<Vec<_>>()
        .join("\n");
    format!(
        "::{level} {}title={}::{}",
        place.unwrap_or_default(),
        finding.code().name(),
        as_data(&text)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_annotation_names_a_file_by_its_shortest_path() {
        assert_eq!(
            as_file("./tests/frame/../../shaders/a.tesc"),
            "shaders/a.tesc"
        );
        assert_eq!(as_file(r"..\..\a\..\b.tesc"), "../../b.tesc");
        assert_eq!(as_file("/work/a/../b.tesc"), "/work/b.tesc");
    }
}
