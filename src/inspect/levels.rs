//! The levels that each patch asked for, what the tessellator made of them, and what is wrong with
//! them.

use super::{
    Probe,
    instrument::{Kind, UNWRITTEN},
};
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, Span, counted, rounded},
    shader::{Domain, Spacing, Stage, Tessellation},
};

pub const LEVEL_NAMES: [&str; 6] = [
    "gl_TessLevelOuter[0]",
    "gl_TessLevelOuter[1]",
    "gl_TessLevelOuter[2]",
    "gl_TessLevelOuter[3]",
    "gl_TessLevelInner[0]",
    "gl_TessLevelInner[1]",
];

/// One patch's four outer and two inner levels.
#[derive(Clone, Copy)]
pub struct Levels(pub [f32; 6]);

impl Levels {
    /// `None` if the control shader left it alone.
    pub fn asked(&self, slot: usize) -> Option<f32> {
        Some(self.0[slot]).filter(|&level| level != UNWRITTEN)
    }

    /// The first outer level that drops the patch: one that is not above zero, or that nothing
    /// wrote.
    pub fn discarded_by(&self, domain: Domain) -> Option<usize> {
        let drops = |&slot: &usize| slot < 4 && (self.0[slot] <= 0.0 || self.0[slot].is_nan());
        domain
            .levels()
            .iter()
            .copied()
            .filter(drops)
            .min_by_key(|&slot| self.asked(slot).is_none())
    }

    /// The segments that a level gives, by the rules of OpenGL 4.0, section 2.12.2.
    pub fn in_effect(&self, slot: usize, tessellation: Tessellation, most: u32) -> u32 {
        let Tessellation {
            domain, spacing, ..
        } = tessellation;
        let segments = |slot: usize, least: f32| {
            let level = self.0[slot].max(least).ceil().min(most as f32) as u32;
            match spacing {
                _ if domain == Domain::Isolines && slot == 0 => level,
                Spacing::Equal => level,
                Spacing::FractionalEven => level.next_multiple_of(2),
                Spacing::FractionalOdd => (level | 1).min(most - 1),
            }
        };
        // An inner level of 1 counts as just over 1, unless the whole patch is left uncut.
        let is_cut = domain
            .levels()
            .iter()
            .any(|&other| segments(other, 1.0) > 1);
        segments(slot, if slot >= 4 && is_cut { 1.001 } else { 1.0 })
    }
}

impl Probe<'_> {
    /// The levels of every patch of a draw, instance after instance; none if it does not
    /// tessellate.
    pub fn levels(&self, draw: usize) -> Result<Vec<Levels>> {
        let count = self.renderer.calls[draw].patches() as usize
            * self.renderer.whole(draw).instances.len();
        if self.translation(draw).shader(Stage::Control).is_none() {
            return Ok(vec![
                Levels(
                    self.renderer.default_levels(draw, self.shot.values)
                );
                count
            ]);
        }
        let mut levels = Vec::with_capacity(count);
        self.capture(draw, &Kind::Levels, |words, _| {
            levels.extend(words.as_chunks().0.iter().step_by(2).copied().map(Levels))
        })?;
        Ok(levels)
    }

    /// `3`, or `3 of instance 7`, for a patch counted across instances.
    pub fn patch_name(&self, draw: usize, patch: usize) -> String {
        let each = self.renderer.calls[draw].patches().max(1) as usize;
        if self.renderer.whole(draw).instances.len() > 1 {
            format!("{} of instance {}", patch % each, patch / each)
        } else {
            patch.to_string()
        }
    }

    /// Where a level is set: in the control shader, or else in the scene.
    pub(super) fn level_span(&self, draw: usize, slot: usize) -> Span {
        let scene = self.renderer.scene();
        match self.translation(draw).shader(Stage::Control) {
            Some(control) => control.span_of_built_in(&LEVEL_NAMES[slot][..17], Some(slot % 4)),
            None => scene.draws[draw].state.levels[slot]
                .map_or(self.span(draw), |setting| &scene.settings[setting].span)
                .clone(),
        }
    }

    pub(super) fn level_findings(&self, draw: usize, levels: &[Levels], report: &mut Report) {
        let Some(Tessellation { domain, .. }) = self.translation(draw).tessellation else {
            return;
        };
        let most = self.renderer.device.limits.level;
        // A patch that is culled on purpose need not set its other levels.
        let culled = |patch: &Levels| {
            patch
                .discarded_by(domain)
                .and_then(|slot| patch.asked(slot))
                .is_some_and(|level| level <= 0.0)
        };
        let all = counted(levels.len() as u64, "patch");
        let mut find =
            |code: Code,
             test: &dyn Fn(&Levels, usize) -> bool,
             words: &dyn Fn(&str, f32, String) -> (String, &'static str)| {
                let fault = |patch: &Levels| {
                    domain
                        .levels()
                        .iter()
                        .copied()
                        .find(|&slot| test(patch, slot))
                };
                let Some((first, slot)) = levels
                    .iter()
                    .enumerate()
                    .find_map(|(index, patch)| Some((index, fault(patch)?)))
                else {
                    return;
                };
                let which = match levels.iter().filter(|patch| fault(patch).is_some()).count() {
                    1 => format!("patch {}", self.patch_name(draw, first)),
                    count if count == levels.len() => format!("all {all}"),
                    count => format!(
                        "{count} of {all}, first patch {}",
                        self.patch_name(draw, first)
                    ),
                };
                let ((message, help), span) = (
                    words(LEVEL_NAMES[slot], levels[first].0[slot], which),
                    self.level_span(draw, slot),
                );
                report.merge(
                    crate::diagnostic::Topic::on_line(Some(&span), help),
                    Diagnostic::new(code, message).at(&span).help(help),
                );
            };
        find(
            Code::LevelUnwritten,
            &|patch, slot| patch.asked(slot).is_none() && !culled(patch),
            &|name, _, which| {
                let message = format!(
                    "{name} is never written for {which}, so it is undefined; `{}` needs it",
                    domain.name()
                );
                (
                    message,
                    "write it on every path through the control shader; many drivers take it as \
                     0 and drop the patch",
                )
            },
        );
        find(
            Code::PatchDiscarded,
            &|patch, slot| patch.0[slot].is_nan(),
            &|name, _, which| {
                let effect = if name.contains("Outer") {
                    "which discards a patch"
                } else {
                    "which leaves the inside undefined"
                };
                (
                    format!("{name} is NaN for {which}, {effect}"),
                    "look for 0/0, `sqrt` or `pow` of a negative number, or `normalize` of a \
                     zero vector",
                )
            },
        );
        if levels.iter().all(culled) {
            find(
                Code::PatchDiscarded,
                &|patch, slot| patch.discarded_by(domain) == Some(slot),
                &|name, level, which| {
                    let message = format!(
                        "nothing of this draw is left: {name} is {} for {which}",
                        rounded(level)
                    );
                    (
                        message,
                        "an outer level of 0 or less discards its patch; unless it is culled on \
                         purpose, look for integer division or an unset uniform",
                    )
                },
            );
        }
        find(
            Code::LevelClamped,
            &|patch, slot| patch.0[slot] > most as f32 && !culled(patch),
            &|name, level, which| {
                let message = format!(
                    "{name} asks for {} for {which}, but this driver stops at {most}",
                    rounded(level)
                );
                (message, "for more detail, use more and smaller patches")
            },
        );
    }
}
