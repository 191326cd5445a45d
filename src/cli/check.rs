//! `tesslab check`.

use std::path::PathBuf;

use super::{
    Answer,
    options::{Opened, SceneOptions},
};
use crate::{
    console,
    diagnostic::{Code, Report, Severity, counted},
    inspect::findings,
    session::Headless,
    subject::Subject,
};

/// Find what is wrong with scenes: load, compile and draw them, and inspect what came out
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tesslab check waves.glib\n  tesslab check \
                  scenes/*.glib --strict\n  tesslab check waves.glib --set \
                  @LookAt=0,1,9,0,0,0,0,1,0")]
pub struct Check {
    /// .glib files or names of gallery scenes; or the shader files of one program, or their folder
    #[arg(required = true, value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    options: SceneOptions,
}

impl Check {
    pub fn run(self) -> Result<Answer, Report> {
        let least_that_fails = if self.strict {
            Severity::Warning
        } else {
            Severity::Error
        };
        let mut headless = Headless::default();
        let mut answer = Answer::Yes;
        let mut diagnostics = Vec::new();

        for scene in &Subject::all_of(&self.scenes)? {
            let report = self.examine(&mut headless, scene)?;
            if report.down_to(least_that_fails).next().is_some() {
                answer = Answer::No;
            }

            if self.json {
                diagnostics.extend(report.iter().map(|found| found.to_json()));
            } else {
                console::show(&report, Severity::Note);
                console::out(format_args!("{scene}: {}", tally(&report)))?;
            }
        }

        if self.json {
            console::out(serde_json::json!({ "diagnostics": diagnostics }))?;
        }
        Ok(answer)
    }

    /// All that is wrong with a scene. It fails only for what is no fault of the scene's.
    fn examine(&self, headless: &mut Headless, scene: &Subject) -> Result<Report, Report> {
        let Opened {
            session,
            mut report,
        } = match self.options.open_subject(headless, scene) {
            Ok(opened) => opened,
            Err(report) if report.has(Code::NoOpenGl) || report.has(Code::Usage) => {
                return Err(report);
            }
            Err(report) => return Ok(report),
        };

        if let Some(rendering) = report.keep(session.render()) {
            findings::find_all(
                &session.probe(),
                session.judge(&rendering.picture),
                &mut report,
            );
        }
        Ok(report)
    }
}

/// `1 error, 2 notes`.
fn tally(report: &Report) -> String {
    let mut parts = Vec::new();
    for severity in [Severity::Error, Severity::Warning, Severity::Note] {
        let count = report.count(severity);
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
