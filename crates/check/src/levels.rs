//! Finds tessellation levels that are unwritten, NaN, so low that every patch is discarded, or above the maximum.
//!
//! A patch is *discarded* if any outer level is not greater than 0. It is called *culled* if the shader did that on
//! purpose, by writing a value of 0 or less.

use diagnostics::finding::{AffectedPatches, Level};
use diagnostics::{Diagnostic, Report, Result};
use gl_types::{Domain, LevelSlot};
use inspect::analysis::levels::{self, PatchLevels};
use inspect::probe::DrawProbe;

use super::culling;

/// Runs `find`, unless the control shader has rightly culled the whole draw.
pub fn find_unless_out_of_view(draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    if culling::is_rightly_culled(draw)? {
        return Ok(());
    }
    find(draw, report)
}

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
    report.extend(problems.into_iter().flatten());
    Ok(())
}

/// The patches of one draw.
struct Patches<'a> {
    draw: &'a DrawProbe<'a>,
    domain: Domain,
    levels: &'a [PatchLevels],
}

/// The first tessellation level that a check found faulty.
struct BadLevel {
    /// The index of its patch.
    first: usize,
    slot: LevelSlot,
    level: f32,
    /// The patches that have at least one faulty level.
    patches: AffectedPatches,
}

impl Patches<'_> {
    fn unwritten(&self) -> Option<Diagnostic> {
        // A patch that is culled on purpose need not set its other levels.
        let BadLevel {
            first,
            slot,
            patches,
            ..
        } = self.first_bad_level(|patch, slot| {
            patch.asked(slot).is_none() && !patch.is_culled(self.domain)
        })?;

        Some(self.at_level(
            Level::Unwritten {
                slot,
                domain: self.domain,
                patches,
            },
            slot,
            first,
        ))
    }

    fn not_a_number(&self) -> Option<Diagnostic> {
        let BadLevel {
            first,
            slot,
            patches,
            ..
        } = self.first_bad_level(|patch, slot| patch.value(slot).is_nan())?;

        Some(self.at_level(Level::NotANumber { slot, patches }, slot, first))
    }

    fn all_culled(&self) -> Option<Diagnostic> {
        if !self.levels.iter().all(|patch| patch.is_culled(self.domain)) {
            return None;
        }
        let BadLevel {
            first,
            slot,
            level,
            patches,
        } = self.first_bad_level(|patch, slot| patch.discarded_by(self.domain) == Some(slot))?;

        Some(self.at_level(
            Level::AllDiscarded {
                slot,
                level,
                patches,
            },
            slot,
            first,
        ))
    }

    fn clamped(&self) -> Option<Diagnostic> {
        let highest = self.draw.call.device().limits.max_tess_level;
        let BadLevel {
            first,
            slot,
            level,
            patches,
        } = self.first_bad_level(|patch, slot| {
            patch.value(slot) > highest as f32 && !patch.is_culled(self.domain)
        })?;

        Some(self.at_level(
            Level::Clamped {
                slot,
                level,
                max_level: highest,
                patches,
            },
            slot,
            first,
        ))
    }

    /// Applies `is_faulty` to every level that the domain uses, in every patch, and returns the first match.
    fn first_bad_level(
        &self,
        is_faulty: impl Fn(&PatchLevels, LevelSlot) -> bool,
    ) -> Option<BadLevel> {
        let mut faulty = self.levels.iter().enumerate().filter_map(|(index, patch)| {
            let &slot = self
                .domain
                .levels()
                .iter()
                .find(|&&slot| is_faulty(patch, slot))?;
            Some((index, slot))
        });
        let (first, slot) = faulty.next()?;
        let patches = AffectedPatches {
            count: 1 + faulty.count(),
            total: self.levels.len(),
            first: self.draw.patch_name(first),
        };
        Some(BadLevel {
            first,
            slot,
            level: self.levels[first].value(slot),
            patches,
        })
    }

    fn at_level(&self, finding: Level, slot: LevelSlot, patch: usize) -> Diagnostic {
        self.draw
            .claim(Diagnostic::new(finding, &levels::span_of(self.draw, slot)))
            .in_patch(patch)
    }
}

#[cfg(test)]
mod tests {

    testing::message_tests! { check:
        level_unwritten_in_a_branch "level-unwritten";
        level_nan "patch-discarded";
        level_zero "patch-discarded";
        level_clamped "level-clamped";
    }
}
