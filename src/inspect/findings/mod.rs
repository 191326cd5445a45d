//! What drawing shows to be wrong, in the user's words. A finding is one function in one of the two
//! tables here.

mod cracks;
mod empty;
mod levels;
mod positions;

use super::probe::{DrawProbe, Probe};
use crate::diagnostic::{Code, Diagnostic, Report, Result};

/// How the frame came out.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Picture {
    #[default]
    ShowsSomething,
    /// It is bare background.
    Empty,
}

type DrawFinding = fn(&DrawProbe<'_>, &mut Report) -> Result<()>;
type FrameFinding = fn(&Probe<'_>, &mut Report) -> Result<()>;

/// These run on each draw, in this order.
const OF_EACH_DRAW: &[DrawFinding] = &[levels::find, positions::find];

/// These follow, and run once.
const OF_THE_FRAME: &[FrameFinding] = &[cracks::find];

/// Looks for everything.
pub fn find_all(probe: &Probe<'_>, picture: Picture, report: &mut Report) {
    let mut of_the_frame = OF_THE_FRAME.to_vec();
    if picture == Picture::Empty {
        of_the_frame.push(empty::explain);
    }
    run(probe, OF_EACH_DRAW, &of_the_frame, report);
}

/// Looks only for the reasons that a frame is empty.
pub fn explain_empty(probe: &Probe<'_>, report: &mut Report) {
    run(probe, &[levels::find], &[empty::explain], report);
}

/// If the driver refuses a capture, that is reported and the rest is not tried.
fn run(
    probe: &Probe<'_>,
    of_each_draw: &[DrawFinding],
    of_the_frame: &[FrameFinding],
    report: &mut Report,
) {
    let mut try_all = || {
        for draw in probe.draws() {
            for find in of_each_draw {
                find(&draw, report)?;
            }
        }
        for find in of_the_frame {
            find(probe, report)?;
        }
        Ok(())
    };

    if let Err(problem) = try_all() {
        report.push(Diagnostic {
            code: Code::NotInspected,
            ..problem
        });
    }
    if probe.scene().is_guessed {
        *report = std::mem::take(report).softened();
    }
}
