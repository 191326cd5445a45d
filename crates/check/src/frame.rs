//! Runs every check on one frame. Each check is a function, and most are listed in the tables in this module.
//!
//! The checks work through a `Probe`, which runs a frame's draws again with instrumented shaders and captures what they
//! produce.

use diagnostics::{Context, Report, Result};
use image::RgbImage;
use inspect::probe::{DrawProbe, Probe};
use rustc_hash::FxHashMap;
use session::Session;

use super::unread::drop_unread_uniform_warnings;
use super::{
    cracks, culling, empty, levels, misplaced, normals, openings, positions, shapes, transforms,
    undefined, wrapping,
};

/// Whether a rendered frame has anything visible in it.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum FrameContent {
    #[default]
    ShowsSomething,
    /// The frame contains only the background.
    Empty,
}

impl FrameContent {
    /// Classifies an image rendered from the session's scene.
    pub fn of(session: &Session, image: &RgbImage) -> Self {
        if session.is_empty(image) {
            Self::Empty
        } else {
            Self::ShowsSomething
        }
    }
}

type DrawFinding = fn(&DrawProbe<'_>, &mut Report) -> Result<()>;
type FrameFinding = fn(&Probe<'_>, &mut Report) -> Result<()>;

/// The checks that run on every draw, in order.
const OF_EACH_DRAW: &[DrawFinding] = &[levels::find, positions::find];

/// The checks that rerun a draw with modified shaders or inputs, and so run only on the first few draws of each
/// program. If the driver rejects one check's instrumented shader, the others still run.
const EXPERIMENTS: &[DrawFinding] = &[
    undefined::find,
    shapes::find,
    transforms::find,
    culling::find_culled,
    culling::find_winding,
    misplaced::find,
    normals::find,
    openings::find,
    wrapping::find,
];
/// The number of draws of each program on which the experiments run.
const EXPERIMENTS_PER_PROGRAM: u32 = 8;

/// Draws a session's frame, and reports everything that is wrong with it.
pub fn check_frame(session: &Session, report: &mut Report) {
    if let Some(rendering) = report.recover(session.render()) {
        find_all(
            &session.probe(),
            FrameContent::of(session, &rendering.picture),
            report,
        );
    }
}

/// Runs every check, and removes from `report` the warnings about unset uniforms that no invocation reads.
pub fn find_all(probe: &Probe<'_>, picture: FrameContent, report: &mut Report) {
    let explain: FrameFinding = match picture {
        FrameContent::Empty => empty::explain,
        FrameContent::ShowsSomething => empty::explain_lost,
    };
    drop_unread_uniform_warnings(probe, report);
    run(
        probe,
        OF_EACH_DRAW,
        &[cracks::find, explain, experiment],
        report,
    );
}

/// Looks only for the reasons that a frame is empty.
pub fn explain_empty(probe: &Probe<'_>, report: &mut Report) {
    run(probe, &[levels::find], &[empty::explain], report);
}

/// Runs `EXPERIMENTS` on the first few non-empty draws of each program.
fn experiment(probe: &Probe<'_>, report: &mut Report) -> Result<()> {
    let mut tried: FxHashMap<_, u32> = FxHashMap::default();
    for draw in probe
        .draws()
        .filter(|draw| draw.call.instances() > 0 && !draw.call.full_range().vertices.is_empty())
    {
        let earlier = tried.entry(draw.call.handles.bindings).or_default();
        *earlier += 1;
        if *earlier > EXPERIMENTS_PER_PROGRAM {
            continue;
        }
        for find in EXPERIMENTS {
            if let Err(problem) = find(&draw, report) {
                report.push(problem.in_context(Context::NotInspected));
            }
        }
    }
    Ok(())
}

/// Runs the given checks, then filters and orders the report. If the driver rejects a capture, that is reported and the
/// remaining checks are skipped.
fn run(
    probe: &Probe<'_>,
    of_each_draw: &[DrawFinding],
    of_the_frame: &[FrameFinding],
    report: &mut Report,
) {
    let mut try_all = || -> Result<()> {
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
        report.push(problem.in_context(Context::NotInspected));
    }

    report.allow(&probe.scene().allowed);
    report.lead_with_causes();
    if probe.scene().is_guessed {
        report.demote_guessed_findings();
    }
}

#[cfg(test)]
mod tests {
    use testing::samples::HILLS;
    use testing::{Folder, sheet, sheet_with};

    testing::message_tests! { check:
        not_inspected "not-inspected";
    }

    #[test]
    fn a_cause_comes_before_its_effects_which_point_to_it() {
        let folder = Folder::with(HILLS);
        folder.edit(
            "s.tesc",
            "gl_TessLevelOuter[edge] =",
            "gl_TessLevelOuter[(edge + 1) % 3] =",
        );

        assert_eq!(folder.faults(""), ["levels-misplaced", "crack-levels"]);
        folder
            .check("s.glib")
            .says("move what goes in gl_TessLevelOuter[1] to [0], [2] to [1], [0] to [2]")
            .says("this is likely an effect of `levels-misplaced` at s.tesc:17");
    }

    #[test]
    fn what_only_looks_suspicious_is_no_finding() {
        assert_eq!(sheet().findings("s.glib"), [""; 0]);

        for entry in std::fs::read_dir(testing::repository("crates/check/sound")).unwrap() {
            let path = entry.unwrap().path();
            let folder = sheet_with(&[&std::fs::read_to_string(&path).unwrap()]);
            assert_eq!(folder.findings("s.glib"), [""; 0], "{path:?}");
            folder.assert_spelling_does_not_matter();
        }
    }
}
