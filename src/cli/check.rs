//! `tesslab check`: draws scenes and reports the problems found in them.
//!
//! A *subject* is one thing to check: a scene file, or the shaders of one program, for which tesslab guesses a scene. A
//! *finding* is one problem. A *hunt* (`--hunt`) checks many frames of a subject, and gives each finding the flags that
//! reproduce its frame.

use std::path::PathBuf;

use check::{Hunt, HuntFinding, HuntResult};
use diagnostics::{
    Code, Context, Diagnostic, Report, Severity, console, counted, limits, shell_line,
};
use serde_json::json;
use session::{Headless, Subject};

use super::options::{Opened, SceneOptions, Timeout};
use super::{Answer, progress, test_output};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// Each finding with its source line and help text
    Full,
    /// One finding per line, in the form that editors parse: file:line:column: severity[code]:
    /// message
    Short,
}

/// Find problems in scenes: load, compile and draw them, then analyse the result
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tesslab check waves.glib
  tesslab check scenes/*.glib --cases --strict
  tesslab check waves.tes --format short
  tesslab check waves.glib --set @LookAt=0,1,9,0,0,0,0,1,0
  tesslab check waves.glib --hunt --tries 200")]
pub struct Check {
    /// .glib files or names of gallery scenes; or the shader files of one program, or their folder. One shader file is checked through the scenes beside it that use it
    #[arg(required = true, value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Check each of the scene's cases too
    #[arg(long, conflicts_with = "case")]
    cases: bool,
    /// Check many frames: the scene's cases, and many setting values, times and cameras
    #[arg(long)]
    hunt: bool,
    /// The maximum number of frames that --hunt tries
    #[arg(long, value_name = "N", default_value_t = 60, requires = "hunt", value_parser = clap::value_parser!(u64).range(1..=limits::FRAMES.max))]
    tries: u64,
    /// The seed with which --hunt picks combinations of changes; another seed tries other
    /// combinations
    #[arg(long, value_name = "N", default_value_t = 0, requires = "hunt")]
    seed: u32,
    /// How to print the findings
    #[arg(long, value_enum, default_value = "full", conflicts_with = "json")]
    format: Format,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub timeout_option: Timeout,
    #[command(flatten)]
    options: SceneOptions,
}

/// The findings for one scene.
struct CheckResult {
    findings: Vec<HuntFinding>,
    /// A summary of the frames that `--hunt` or `--cases` tried.
    coverage: Option<String>,
}

impl From<Report> for CheckResult {
    fn from(report: Report) -> Self {
        let findings = report.iter().map(|found| HuntFinding {
            finding: found.clone(),
            flags: Vec::new(),
        });
        Self {
            findings: findings.collect(),
            coverage: None,
        }
    }
}

impl Check {
    pub fn run(self) -> Result<Answer, Report> {
        let failure_threshold = if self.strict {
            Severity::Warning
        } else {
            Severity::Error
        };
        let mut headless = Headless::default();
        let mut passes = true;
        let mut diagnostics = Vec::new();
        let mut hunts = Vec::new();

        for scene in &self.subjects()? {
            let mut result = self.examine(&mut headless, scene)?;
            result
                .findings
                .retain(|hunted| !self.options.allow.contains(&hunted.finding.code()));
            // Severities are ordered from the worst, so "greater" means less severe.
            passes &= result
                .findings
                .iter()
                .all(|hunted| hunted.finding.severity() > failure_threshold);

            if self.json {
                diagnostics.extend(result.findings.iter().map(|hunted| self.to_json(hunted)));
                hunts.extend(
                    result
                        .coverage
                        .as_ref()
                        .map(|coverage| json!({"scene": scene.to_string(), "covered": coverage})),
                );
            } else {
                self.print(scene, &result)?;
            }
            self.annotate(&result)?;
        }

        if self.json {
            let mut summary = json!({ "diagnostics": diagnostics });
            if self.hunt {
                summary["hunts"] = hunts.into();
            }
            console::out(summary)?;
        }
        Ok(Answer::yes_if(passes))
    }

    /// Returns what to check. An editor names only the file that was saved, so the scenes that use it stand in for it.
    fn subjects(&self) -> diagnostics::Result<Vec<Subject>> {
        if let [file] = &self.scenes[..]
            && let scenes @ [_, ..] = &session::scenes_using(file)[..]
        {
            return Ok(scenes.iter().cloned().map(Subject::Scene).collect());
        }
        Subject::all_of(&self.scenes)
    }

    /// Whether more than one frame of each scene is checked, so that a finding needs flags to be reproduced.
    fn varies_frames(&self) -> bool {
        self.hunt || self.cases
    }

    /// Loads and checks one scene. Problems in the scene are returned as findings; `Err` is only
    /// for failures that are not the scene's fault (bad usage, or no OpenGL).
    fn examine(&self, headless: &mut Headless, scene: &Subject) -> Result<CheckResult, Report> {
        let Opened {
            session,
            mut report,
        } = match self.options.open_subject(headless, scene) {
            Ok(opened) => opened,
            Err(report) if report.has(Code::NoOpenGl) || report.has(Code::Usage) => {
                return Err(report);
            }
            Err(report) => return Ok(report.into()),
        };

        if self.varies_frames() {
            let hunt = Hunt {
                headless,
                session,
                request: self.options.request(),
                loading: report,
                tries_every_case: self.cases,
            };
            let bar = progress::bar(
                if self.hunt { "Hunting" } else { "Checking" },
                self.tries as usize,
            );
            let progress = |done: usize, frames: usize| {
                bar.set_length(frames as u64);
                bar.set_position(done as u64);
            };
            let HuntResult { findings, coverage } = if self.hunt {
                hunt.run(self.tries as usize, self.seed, progress)
            } else {
                hunt.run_cases(progress)
            };
            bar.finish_and_clear();
            return Ok(CheckResult {
                findings,
                coverage: Some(coverage),
            });
        }
        check::check_frame(&session, &mut report);
        Ok(report.into())
    }

    /// Returns the flags that reproduce a finding in a `check` without `--hunt`.
    fn reproduce(&self, hunted: &HuntFinding) -> Vec<String> {
        [self.options.flags(), hunted.flags.clone()].concat()
    }

    fn to_json(&self, hunted: &HuntFinding) -> serde_json::Value {
        let mut object = hunted.finding.to_json();
        if self.varies_frames() {
            object["reproduce"] = self.reproduce(hunted).into();
        }
        object
    }

    /// Returns the finding with the flags that reproduce it attached, if it needs any.
    fn with_flags(&self, hunted: &HuntFinding) -> Diagnostic {
        let flags = self.reproduce(hunted);
        let mut finding = hunted.finding.clone();
        if !hunted.flags.is_empty() {
            finding = finding.in_context(Context::WithFlags(shell_line(&flags)));
        }
        if let Some(command) = &mut finding.reproduction {
            command.arguments.extend(flags);
        }
        finding
    }

    fn print(&self, scene: &Subject, result: &CheckResult) -> Result<(), Report> {
        for finding in result.findings.iter().map(|hunted| self.with_flags(hunted)) {
            match self.format {
                Format::Full => console::show(&finding.into(), Severity::Note),
                Format::Short => console::out(finding.to_line(&scene.to_string()))?,
            }
        }

        let coverage = result
            .coverage
            .as_ref()
            .map(|coverage| format!(" in {coverage}"))
            .unwrap_or_default();
        let summary = format!("{scene}: {}{coverage}", tally(&result.findings));
        match self.format {
            Format::Full => console::out(summary)?,
            Format::Short if self.hunt => console::note(summary),
            Format::Short => {}
        }
        Ok(())
    }

    /// Prints an annotation for each finding when running under GitHub Actions, so that GitHub shows it at its source
    /// line. With `--json` they go to stderr, so that stdout stays one JSON object.
    fn annotate(&self, result: &CheckResult) -> Result<(), Report> {
        if !test_output::is_under_github() {
            return Ok(());
        }
        for hunted in &result.findings {
            let line = test_output::annotation_of(&self.with_flags(hunted));
            if self.json {
                console::note(line);
            } else {
                console::out(line)?;
            }
        }
        Ok(())
    }
}

/// Summarises the findings by severity, as in `1 error, 2 notes`.
fn tally(findings: &[HuntFinding]) -> String {
    let mut parts = Vec::new();
    for severity in [Severity::Error, Severity::Warning, Severity::Note] {
        let count = findings
            .iter()
            .filter(|hunted| hunted.finding.severity() == severity)
            .count();
        if count > 0 {
            parts.push(counted(count as u64, severity.name()));
        }
    }
    if parts.is_empty() {
        "nothing found".into()
    } else {
        parts.join(", ")
    }
}
