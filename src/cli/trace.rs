//! `tesslab trace`: prints the values that selected shader invocations assigned.

use std::path::PathBuf;

use diagnostics::{Report, Severity, console};
use inspect::history;
use inspect::trace::{self, Query, QueryFlags};

use session::Headless;

use super::Answer;
use super::options::{Opened, SceneOptions, Timeout};

/// Print every value that selected shader invocations assigned, beside the source
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tesslab trace teapot --pixel 300,300
  tesslab trace waves.glib --patch 3 --stage tcs
  tesslab trace waves.glib --where 'waves.tes:21:isnan(normal.x)'")]
pub struct Trace {
    /// A .glib file or the name of a gallery scene; or the shader files of one program, or their
    /// folder
    #[arg(required = true)]
    scene: Vec<PathBuf>,
    #[command(flatten)]
    flags: QueryFlags,
    /// Print one JSON object, with every step listed in full
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub timeout_option: Timeout,
    #[command(flatten)]
    options: SceneOptions,
}

impl Trace {
    pub fn run(self) -> Result<Answer, Report> {
        let Opened { session, report } =
            self.options.open(&mut Headless::default(), &self.scene)?;
        console::show(&report, Severity::Warning);

        let query = Query::from(self.flags);
        let (probe, scene) = (session.probe(), session.scene());
        let trace = trace::trace(&probe, &query);
        let history = match query.pixel {
            Some(pixel) => Some((
                pixel,
                history::of(&probe, trace::last_named_step(&probe, &query)?, pixel)?,
            )),
            None => None,
        };
        let history_text = history
            .as_ref()
            .map(|(pixel, events)| history::text(scene, *pixel, events));

        let trace = match trace {
            Ok(trace) => trace,
            // The history says why a pixel shows nothing, if a draw was rejected there.
            Err(problem) => {
                let was_rejected = history
                    .iter()
                    .flat_map(|(_, events)| events)
                    .any(|event| matches!(event.outcome, history::Outcome::Rejected(_)));
                return Err(match history_text.filter(|_| was_rejected) {
                    Some(text) => {
                        let help = format!("{}\n{text}", problem.words().help.unwrap_or_default());
                        problem.help(help)
                    }
                    None => problem,
                }
                .into());
            }
        };
        if self.json {
            let mut json = trace::json::of(&trace);
            json["history"] = history
                .map(|(_, events)| history::json(scene, &events))
                .into();
            console::out(json)?;
        } else {
            console::out(trace::text::of(&trace))?;
            if let Some(text) = history_text {
                console::out(format_args!("\n{text}"))?;
            }
        }
        Ok(Answer::yes_if(trace.matches != Some(0)))
    }
}
