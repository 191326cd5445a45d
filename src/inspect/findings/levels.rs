//! Levels that are unwritten, not numbers, too low to leave anything, or too high for the driver.
//!
//! A patch is discarded by any outer level that is not above 0. It is culled if its shader meant
//! that, by writing a number of 0 or less.

use super::positions::CAUSES_OF_NAN;
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, Topic, counted, rounded},
    gl_types::{Domain, LevelSlot},
    inspect::{
        analysis::levels::{self, PatchLevels},
        probe::DrawProbe,
    },
};

pub fn find(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    let Some(tessellation) = draw.tessellation() else {
        return Ok(());
    };
    let patches = Patches {
        draw,
        domain: tessellation.domain,
        levels: &levels::of_draw(draw)?,
    };

    let problems = [
        patches.unwritten(),
        patches.not_a_number(),
        patches.all_culled(),
        patches.clamped(),
    ];
    for problem in problems.into_iter().flatten() {
        // Draws that share a shader repeat its problem with other figures. Those count as one.
        report.merge(Topic::of_advice(&problem), problem);
    }
    Ok(())
}

/// The patches of one draw.
struct Patches<'a> {
    draw: &'a DrawProbe<'a>,
    domain: Domain,
    levels: &'a [PatchLevels],
}

/// The first level that has some fault.
struct Fault {
    slot: LevelSlot,
    level: f32,
    /// The patches that have such a fault in any level, in words: `patch 3`, `all 8 patches`.
    which: String,
}

impl Patches<'_> {
    fn unwritten(&self) -> Option<Diagnostic> {
        // A patch that is culled on purpose need not set its other levels.
        let Fault { slot, which, .. } = self.first_fault(|patch, slot| {
            patch.asked(slot).is_none() && !patch.is_culled(self.domain)
        })?;

        let domain = self.domain.name();
        let message =
            format!("{slot} is never written for {which}, so it is undefined; `{domain}` needs it");
        let help = "write it on every path through the control shader; many drivers take it as 0 \
                    and drop the patch";
        Some(self.problem(Code::LevelUnwritten, slot, message).help(help))
    }

    fn not_a_number(&self) -> Option<Diagnostic> {
        let Fault { slot, which, .. } =
            self.first_fault(|patch, slot| patch.value(slot).is_nan())?;

        let effect = if slot.is_outer() {
            "which discards a patch"
        } else {
            "which leaves the inside undefined"
        };
        let message = format!("{slot} is NaN for {which}, {effect}");
        Some(
            self.problem(Code::PatchDiscarded, slot, message)
                .help(CAUSES_OF_NAN),
        )
    }

    fn all_culled(&self) -> Option<Diagnostic> {
        if !self.levels.iter().all(|patch| patch.is_culled(self.domain)) {
            return None;
        }
        let Fault { slot, level, which } =
            self.first_fault(|patch, slot| patch.discarded_by(self.domain) == Some(slot))?;

        let message = format!(
            "nothing of this draw is left: {slot} is {} for {which}",
            rounded(level)
        );
        let help = "an outer level of 0 or less discards its patch; unless it is culled on \
                    purpose, look for integer division or an unset uniform";
        Some(self.problem(Code::PatchDiscarded, slot, message).help(help))
    }

    fn clamped(&self) -> Option<Diagnostic> {
        let highest = self.draw.call.device().limits.highest_level;
        let Fault { slot, level, which } = self.first_fault(|patch, slot| {
            patch.value(slot) > highest as f32 && !patch.is_culled(self.domain)
        })?;

        let level = rounded(level);
        let message =
            format!("{slot} asks for {level} for {which}, but this driver stops at {highest}");
        let help = "for more detail, use more and smaller patches";
        Some(self.problem(Code::LevelClamped, slot, message).help(help))
    }

    /// Tries every level that the domain uses, of every patch.
    fn first_fault(&self, is_faulty: impl Fn(&PatchLevels, LevelSlot) -> bool) -> Option<Fault> {
        let mut faulty = self.levels.iter().enumerate().filter_map(|(index, patch)| {
            let &slot = self
                .domain
                .levels()
                .iter()
                .find(|&&slot| is_faulty(patch, slot))?;
            Some((index, slot))
        });
        let (first, slot) = faulty.next()?;
        let count = 1 + faulty.count();

        let name = self.draw.patch_name(first);
        let all = counted(self.levels.len() as u64, "patch");
        let which = if count == 1 {
            format!("patch {name}")
        } else if count == self.levels.len() {
            format!("all {all}")
        } else {
            format!("{count} of {all}, first patch {name}")
        };
        Some(Fault {
            slot,
            level: self.levels[first].value(slot),
            which,
        })
    }

    fn problem(&self, code: Code, slot: LevelSlot, message: String) -> Diagnostic {
        Diagnostic::new(code, message).at(&levels::span_of(self.draw, slot))
    }
}
