//! What `tesslab test` prints: lines like cargo's, annotations for GitHub Actions, or JSON.

use std::{io, path::PathBuf, time::Duration};

use indicatif::ProgressBar;
use serde_json::{Value, json};

use crate::{
    console,
    diagnostic::{Diagnostic, Result, counted},
    golden::{Outcome, Status, html::Row, suite::Case},
};

/// A scene's words, so that neither a terminal nor a CI runner takes them for commands.
fn harmless(text: &str) -> String {
    let text = text
        .replace(
            |character: char| character.is_control() && character != '\n',
            "\u{fffd}",
        )
        .replace("##[", "## [");
    text.split('\n')
        .map(|line| {
            if line.trim_start().starts_with("::") {
                format!("| {line}")
            } else {
                line.to_owned()
            }
        })
        .collect::<Vec<_>>()
        .join("\n")
}

fn annotation(
    Row {
        case,
        outcome,
        advice,
    }: &Row,
) -> String {
    let data = |text: &str| harmless(text).replace('%', "%25").replace('\n', "%0A");
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let (file, line) = outcome
        .place
        .clone()
        .unwrap_or_else(|| (case.scene.display().to_string(), case.line));
    let (file, title) = (
        property(file.replace('\\', "/").trim_start_matches("./")),
        property(&case.title()),
    );
    format!(
        "::error file={file},line={line},title={title}::{}",
        data(&format!("{}\n{advice}", outcome.message))
    )
}

pub struct Output {
    bar: ProgressBar,
    /// With `--json`, stdout is kept for that.
    json: bool,
    failure: Option<Diagnostic>,
}

impl Output {
    pub fn start(cases: usize, json: bool) -> Self {
        let mut output = Self {
            bar: console::progress("Testing", cases),
            json,
            failure: None,
        };
        output.say(&format!("\nrunning {}", counted(cases as u64, "case")));
        output
    }

    fn say(&mut self, text: &str) {
        match self.json {
            true => self.bar.suspend(|| console::note(text)),
            false => {
                self.failure = self
                    .failure
                    .take()
                    .or(self.bar.suspend(|| console::out(text)).err())
            }
        }
    }

    fn colored(&self, word: &str, is_good: bool) -> String {
        let wanted = if self.json {
            console::coloring(&io::stderr()) == crate::diagnostic::Coloring::Ansi
        } else {
            console::coloring(&io::stdout()) == crate::diagnostic::Coloring::Ansi
        };
        if wanted {
            format!("\x1b[{}m{word}\x1b[0m", if is_good { 32 } else { 31 })
        } else {
            word.to_owned()
        }
    }

    /// Says whether anyone is still reading.
    pub fn case(&mut self, case: &Case, outcome: &Outcome) -> bool {
        let title = harmless(&case.title());
        self.say(&format!(
            "test {title} ... {}",
            self.colored(outcome.status.word(), outcome.status.is_good())
        ));
        if outcome.status == Status::Blessed && !outcome.message.is_empty() {
            self.say(&harmless(&outcome.message));
        }
        self.bar.inc(1);
        self.failure.is_none()
    }

    pub fn finish(
        mut self,
        rows: &[Row],
        orphans: &[PathBuf],
        passes: bool,
        elapsed: Duration,
    ) -> Result<()> {
        self.bar.finish_and_clear();
        for orphan in orphans {
            self.say(&harmless(&format!(
                "warning: no case owns {}; delete it if its case is gone",
                orphan.display()
            )));
        }
        let failures: Vec<&Row> = rows
            .iter()
            .filter(|row| !row.outcome.status.is_good())
            .collect();
        if !failures.is_empty() {
            self.say("\nfailures:");
        }
        for Row {
            case,
            outcome,
            advice,
        } in &failures
        {
            self.say(&harmless(&format!(
                "\n---- {} ----\n{}\n{advice}",
                case.title(),
                outcome.message
            )));
        }
        if std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true") {
            failures.iter().for_each(|row| self.say(&annotation(row)));
        }
        let blessed = rows
            .iter()
            .filter(|row| row.outcome.status == Status::Blessed)
            .count();
        let (verdict, passed) = (
            self.colored(if passes { "ok" } else { "FAILED" }, passes),
            rows.len() - failures.len(),
        );
        let seconds = elapsed.as_secs_f64();
        self.say(&format!(
            "\ntest result: {verdict}. {passed} passed; {} failed; {blessed} blessed; finished \
             in {seconds:.2}s",
            failures.len()
        ));
        self.failure.map_or(Ok(()), Err)
    }
}

pub fn json(rows: &[Row], orphans: &[PathBuf]) -> Value {
    let entry = |Row {
                     case,
                     outcome,
                     advice,
                 }: &Row| {
        json!({
            "scene": case.scene.display().to_string(),
            "case": case.name,
            "status": outcome.status,
            "message": outcome.message,
            "help": advice,
            "golden": case.golden().display().to_string(),
            "primitives": outcome.primitives,
            "golden_primitives": outcome.golden_primitives,
            "pixels": outcome.comparison.as_ref().map(|comparison| comparison.pixels),
            "max_delta": outcome.comparison.as_ref().map(|comparison| comparison.max_delta),
            "seconds": outcome.seconds,
        })
    };
    let count =
        |test: fn(Status) -> bool| rows.iter().filter(|row| test(row.outcome.status)).count();
    json!({
        "passed": count(Status::is_good),
        "failed": count(|status| !status.is_good()),
        "blessed": count(|status| status == Status::Blessed),
        "cases": rows.iter().map(entry).collect::<Vec<_>>(),
        "orphans": orphans.iter().map(|orphan| orphan.display().to_string()).collect::<Vec<_>>(),
    })
}
