//! The tessellation levels that each patch requested, and the effective levels after clamping and
//! rounding.

use std::rc::Rc;

use diagnostics::{Result, Span};
use gl_types::{Domain, LevelSlot, Spacing, Stage, TessLevels, Tessellation};
use scene::DrawId;

use crate::capture;
use crate::capture::instruments::UNWRITTEN;
use crate::probe::DrawProbe;
use glsl::queries::places;

/// One patch's tessellation levels as they were written, before any clamping or rounding. The capture sets each to the
/// sentinel `UNWRITTEN` before the user's control shader runs, which reveals those that it never writes.
#[derive(Clone, Copy)]
pub struct PatchLevels(TessLevels);

impl PatchLevels {
    /// Returns the requested level, or `None` if the control shader did not write it.
    pub fn asked(&self, slot: LevelSlot) -> Option<f32> {
        Some(self.0[slot]).filter(|&level| level != UNWRITTEN)
    }

    /// Returns the requested level. An unwritten level reads as `UNWRITTEN`, which is just below 0.
    pub fn value(&self, slot: LevelSlot) -> f32 {
        self.0[slot]
    }

    /// Returns the outer level that causes the patch to be discarded, if any: the first that was
    /// written as zero, negative or NaN, or else the first that was not written.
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

    /// Returns whether the patch was discarded deliberately, by writing an outer level of 0 or
    /// less.
    pub fn is_culled(&self, domain: Domain) -> bool {
        let level = self.discarded_by(domain).and_then(|slot| self.asked(slot));
        level.is_some_and(|level| level <= 0.0)
    }

    /// Returns the number of segments that a level produces, by the rules of OpenGL 4.0, section
    /// 2.12.2. `most` is the driver's `GL_MAX_TESS_GEN_LEVEL`.
    pub fn effective(&self, slot: LevelSlot, tessellation: Tessellation, most: u32) -> u32 {
        let segments = |slot: LevelSlot, least: f32| {
            let level = self.0[slot].max(least).ceil().min(most as f32) as u32;
            // The number of isolines is always rounded as with `equal_spacing`.
            let counts_isolines =
                tessellation.domain == Domain::Isolines && slot == LevelSlot::Outer(0);
            match tessellation.spacing {
                _ if counts_isolines => level,
                Spacing::Equal => level,
                Spacing::FractionalEven => level.next_multiple_of(2),
                Spacing::FractionalOdd => (level | 1).min(most - 1),
            }
        };

        // An inner level of 1 is treated as slightly more than 1, unless all the patch's levels
        // are 1.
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

/// Returns the levels of every patch of a draw, ordered by instance and then by patch. The result
/// is cached, and is empty if the draw does not use tessellation.
pub fn of_draw(draw: &DrawProbe<'_>) -> Result<Rc<[PatchLevels]>> {
    draw.probe.cached_for_frame(LevelsOf(draw.call.id), || {
        let count = draw.call.patches() as usize * draw.call.instances() as usize;
        // Without a control shader, every patch has the scene's default levels.
        if !draw.has(Stage::Control) {
            let defaults = draw.call.default_levels(draw.probe.inputs.values);
            return Ok(vec![PatchLevels(defaults); count].into());
        }

        let mut levels = Vec::with_capacity(count);
        // Transform feedback cannot capture a control shader. So the capture adds an evaluation shader that makes one
        // line segment per patch, and forwards the requested levels on both its ends.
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

/// Returns the source location that sets a level: in the control shader if there is one, and
/// otherwise in the scene.
pub fn span_of(draw: &DrawProbe<'_>, slot: LevelSlot) -> Span {
    if let Some(control) = draw.translation().shader(Stage::Control) {
        return places::built_in(control, slot.array(), Some(slot.index()));
    }
    match draw.call.draw.state.levels[slot] {
        Some(setting) => draw.probe.scene().settings[setting].span.clone(),
        None => draw.span().clone(),
    }
}
