//! The levels that each patch asked for, and what the tessellator made of them.

use std::rc::Rc;

use diagnostics::{Result, Span};
use gl_types::{Domain, LevelSlot, Spacing, Stage, TessLevels, Tessellation};
use scene::DrawId;

use crate::capture;
use crate::capture::instruments::UNWRITTEN;
use crate::probe::DrawProbe;
use glsl::queries::places;

/// One patch's levels as its shader left them, before any clamping or rounding.
#[derive(Clone, Copy)]
pub struct PatchLevels(TessLevels);

impl PatchLevels {
    /// `None` if the control shader left it alone.
    pub fn asked(&self, slot: LevelSlot) -> Option<f32> {
        Some(self.0[slot]).filter(|&level| level != UNWRITTEN)
    }

    /// The same, with one that was left alone as just below 0.
    pub fn value(&self, slot: LevelSlot) -> f32 {
        self.0[slot]
    }

    /// The outer level that drops the patch: the first that is not above zero, or else the first
    /// that nothing wrote.
    pub fn discarded_by(&self, domain: Domain) -> Option<LevelSlot> {
        let outer = domain
            .levels()
            .iter()
            .copied()
            .filter(|slot| slot.is_outer());
        outer
            .filter(|&slot| self.0[slot] <= 0.0 || self.0[slot].is_nan())
            .min_by_key(|&slot| self.asked(slot).is_none())
    }

    pub fn is_discarded(&self, domain: Domain) -> bool {
        self.discarded_by(domain).is_some()
    }

    /// Whether its shader dropped it on purpose, with a level of 0 or less.
    pub fn is_culled(&self, domain: Domain) -> bool {
        let level = self.discarded_by(domain).and_then(|slot| self.asked(slot));
        level.is_some_and(|level| level <= 0.0)
    }

    /// The segments that a level gives, by the rules of OpenGL 4.0, section 2.12.2. `most` is the
    /// driver's highest level.
    pub fn in_effect(&self, slot: LevelSlot, tessellation: Tessellation, most: u32) -> u32 {
        let segments = |slot: LevelSlot, least: f32| {
            let level = self.0[slot].max(least).ceil().min(most as f32) as u32;
            let counts_isolines =
                tessellation.domain == Domain::Isolines && slot == LevelSlot::Outer(0);
            match tessellation.spacing {
                _ if counts_isolines => level,
                Spacing::Equal => level,
                Spacing::FractionalEven => level.next_multiple_of(2),
                Spacing::FractionalOdd => (level | 1).min(most - 1),
            }
        };

        // An inner level of 1 counts as just over 1, unless the whole patch is left uncut.
        let is_cut = tessellation
            .domain
            .levels()
            .iter()
            .any(|&other| segments(other, 1.0) > 1);
        let least = if is_cut && !slot.is_outer() {
            1.001
        } else {
            1.0
        };
        segments(slot, least)
    }
}

#[derive(PartialEq, Eq, Hash)]
struct LevelsOf(DrawId);

/// The levels of every patch of a draw, instance after instance; none if it does not tessellate.
pub fn of_draw(draw: &DrawProbe<'_>) -> Result<Rc<[PatchLevels]>> {
    draw.probe.remember(LevelsOf(draw.call.id), || {
        let count = draw.call.patches() as usize * draw.call.instances() as usize;
        if !draw.has(Stage::Control) {
            let defaults = draw.call.default_levels(draw.probe.inputs.values);
            return Ok(vec![PatchLevels(defaults); count].into());
        }

        let mut levels = Vec::with_capacity(count);
        draw.capture(&capture::levels(), |line_ends| {
            for record in line_ends.iter().step_by(2) {
                levels.push(PatchLevels(TessLevels {
                    outer: record.outer,
                    inner: record.inner,
                }));
            }
        })?;
        Ok(levels.into())
    })
}

/// Where a level is set: in the control shader, or else in the scene.
pub fn span_of(draw: &DrawProbe<'_>, slot: LevelSlot) -> Span {
    if let Some(control) = draw.translation().shader(Stage::Control) {
        return places::built_in(control, slot.array(), Some(slot.index()));
    }
    match draw.call.draw.state.levels[slot] {
        Some(setting) => draw.probe.scene().settings[setting].span.clone(),
        None => draw.span().clone(),
    }
}
