//! What a scene's shaders really did, learnt by transform feedback from instrumented copies of
//! them, and what follows from it: statistics, findings, overlays, exports and a framed camera.
//! None of it runs until it is asked for.

mod cage;
mod cracks;
mod edge;
mod empty;
pub mod export;
mod framing;
mod instrument;
mod junctions;
mod levels;
mod net;
pub mod overlay;
mod probe;
mod seams;
mod space;
pub mod stats;
mod survey;
mod weld;

pub use cage::PatchFacts;
pub use levels::{LEVEL_NAMES, Levels};
pub use probe::{Probe, Tools};

use crate::diagnostic::{Code, Diagnostic, Report, Result};

impl Probe<'_> {
    /// Everything that drawing shows to be wrong. `is_empty` says whether the frame came out as
    /// bare background.
    pub fn findings(&self, is_empty: bool, report: &mut Report) {
        if let Err(problem) = self.try_findings(is_empty, report) {
            report.push(Diagnostic {
                code: Code::NotInspected,
                ..problem
            });
        }
    }

    fn try_findings(&self, is_empty: bool, report: &mut Report) -> Result<()> {
        let mut seams = seams::Seams::default();
        for draw in self.draws() {
            let levels = self.levels(draw)?;
            self.level_findings(draw, &levels, report);
            let points = self.collect_seams(draw, &levels, &mut seams)?;
            self.position_findings(draw, points, report)?;
        }
        self.crack_findings(&cracks::find(seams), report);
        if is_empty {
            self.explain_draws(report)
        } else {
            Ok(())
        }
    }

    /// Just the reasons for an empty frame.
    pub fn explain_empty(&self, report: &mut Report) {
        let mut explain = || {
            for draw in self.draws() {
                self.level_findings(draw, &self.levels(draw)?, report);
            }
            self.explain_draws(report)
        };
        if let Err(problem) = explain() {
            report.push(Diagnostic {
                code: Code::NotInspected,
                ..problem
            });
        }
    }
}
