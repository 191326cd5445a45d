//! `tesslab check`.

use std::path::{Path, PathBuf};

use super::{Answer, options::Drawing};
use crate::{
    console,
    diagnostic::{Code, Report, Severity, counted},
    session::Headless,
};

/// Find what is wrong with scenes: load, compile and draw them, and inspect what came out
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tesslab check waves.glib\n  tesslab check \
                  scenes/*.glib --strict\n  tesslab check waves.glib --set \
                  @LookAt=0,1,9,0,0,0,0,1,0")]
pub struct Check {
    /// .glib files, or names of gallery scenes
    #[arg(required = true, value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    drawing: Drawing,
}

impl Check {
    fn examine(&self, headless: &mut Headless, scene: &Path) -> Result<Report, Report> {
        let (session, mut report) = self.drawing.open(headless, scene)?;
        if let Some((picture, _)) = report.keep(session.render()) {
            session
                .probe()
                .findings(session.is_empty(&picture), &mut report);
        }
        Ok(report)
    }

    pub fn run(self) -> Answer {
        let (mut headless, mut all, mut passes) = (Headless::default(), Vec::new(), true);
        for scene in &self.scenes {
            let report = match self.examine(&mut headless, scene) {
                Err(report) if report.has(Code::NoOpenGl) || report.has(Code::Usage) => {
                    return Err(report);
                }
                Ok(report) | Err(report) => report,
            };
            let counts = [Severity::Error, Severity::Warning, Severity::Note]
                .map(|severity| (severity, report.count(severity)));
            passes &= counts[0].1 == 0 && !(self.strict && counts[1].1 > 0);
            all.extend(report.iter().map(|found| found.to_json()));
            if !self.json {
                console::show(&report, Severity::Note);
                let found: Vec<String> = counts
                    .iter()
                    .filter(|found| found.1 > 0)
                    .map(|(severity, count)| counted(*count as u64, severity.name()))
                    .collect();
                console::out(format_args!(
                    "{}: {}",
                    scene.display(),
                    if found.is_empty() {
                        "nothing found".into()
                    } else {
                        found.join(", ")
                    }
                ))?;
            }
        }
        if self.json {
            console::out(serde_json::json!({ "diagnostics": all }))?;
        }
        Ok(passes)
    }
}
