//! Finds the fragment that is visible at a pixel. The instrumented copies are drawn in the frame's
//! own order into an integer framebuffer, scissored to that pixel.
//!
//! Instead of a colour, each fragment outputs part of its *record*: one `uvec4` *slot* per colour
//! attachment. The record starts with a `Header`, which names the draw and the primitive. The depth
//! test thus leaves the record of the visible fragment in the pixel.

use diagnostics::Result;
use gl_types::{RasterState, Stage};
use glsl::Recording;
use gpu::Framebuffer;
use render::DrawRange;
use scene::{DrawId, Step};

use super::copies::{Header, RecordingPlan, Slot, TRACE_SLOTS};
use crate::probe::{DrawProbe, Probe};

/// An integer framebuffer for reading back the record of the fragment at one pixel. It extends from the origin to that
/// pixel, so that `gl_FragCoord` is unchanged.
pub struct PixelFrame {
    frame: Framebuffer,
    /// The traced pixel, measured from the bottom left.
    pixel: [u32; 2],
    /// The number of slots per pass: one per colour attachment.
    pub slots: usize,
}

impl PixelFrame {
    /// Creates the framebuffer for `pixel`, which is measured from the top left of a frame of
    /// `size` pixels.
    pub fn new(probe: &Probe<'_>, [x, y]: [u32; 2], size: [u32; 2]) -> Result<Self> {
        let pixel = [x, size[1] - 1 - y];
        // One extra row and column keep the pixel's 2 by 2 block, which derivatives use, in the
        // frame.
        let sides = pixel.map(|place| place + 2);

        Ok(Self {
            frame: Framebuffer::new_rgba32ui(probe.device(), sides, TRACE_SLOTS as u32)?,
            pixel,
            slots: TRACE_SLOTS,
        })
    }

    pub fn clear(&self) {
        self.frame.clear_uvec4(self.pixel, self.slots as u32);
    }

    /// Draws `range`, so that the pixel receives a fragment's record starting at slot `first`. With
    /// `keeps_discarded`, fragments that execute `discard` are written too.
    ///
    /// If `plan` has a *watch*, which is a condition injected at one line, only the fragments in which it was true are
    /// written, whatever `keeps_discarded` says.
    pub fn draw(
        &self,
        draw: &DrawProbe<'_>,
        plan: &RecordingPlan,
        range: &DrawRange,
        first: usize,
        keeps_discarded: bool,
    ) -> Result<()> {
        let raster = RasterState {
            blend: false,
            ..draw.call.raster()
        };
        draw.draw_range(
            &plan.for_fragments(draw.translation()),
            raster,
            range,
            |program| {
                self.frame
                    .scissor_to_pixel(self.pixel, draw.call.viewport(draw.probe.inputs));
                // `for_fragments` declares these uniforms. "Draw" goes into the header. In the copy, `discard` only
                // sets a flag, and "KeepsDiscarded" decides at the end of the shader whether to act on it.
                program.set_injected("First", &[first as f64]);
                program.set_injected("Draw", &[scene::ordinal(draw.call.id) as f64]);
                program.set_injected("KeepsDiscarded", &[u8::from(keeps_discarded).into()]);
            },
        )?;
        draw.call.device().reset_state();
        Ok(())
    }

    pub fn read(&self) -> Vec<Slot> {
        self.frame.read_uvec4(self.pixel, self.slots as u32)
    }

    /// Returns the header of the fragment visible at the pixel, considering either the draw `only`
    /// or all draws into the frame since the last clear. If no fragment is visible, returns the
    /// nearest discarded one, if any.
    pub fn seen(&self, probe: &Probe<'_>, only: Option<DrawId>) -> Result<Option<Header>> {
        let steps = &probe.scene().steps;
        let last_clear = steps
            .iter()
            .rposition(|step| matches!(step, Step::Clear { target: None, .. }));
        let showing = steps[last_clear.unwrap_or(0)..]
            .iter()
            .filter_map(|step| match *step {
                Step::Draw(id) if probe.scene().draws[id].is_in_frame() => Some(id),
                _ => None,
            });
        let draws: Vec<DrawId> = only.map_or_else(|| showing.collect(), |only| vec![only]);

        // A discarded fragment that is written would hide the visible one behind it, so first try without those.
        for keeps_discarded in [false, true] {
            self.clear();
            for &id in &draws {
                let draw = probe.draw(id);
                let plan = RecordingPlan {
                    stage: Stage::Fragment,
                    recording: Recording::Nothing,
                    watch: None,
                    slots: self.slots,
                };
                self.draw(&draw, &plan, &draw.call.full_range(), 0, keeps_discarded)?;
            }

            // Every fragment sets `is_wanted`, so it is false only if the pixel is still clear.
            let header = Header::of(&self.read());
            if header.is_wanted() {
                return Ok(Some(header));
            }
        }
        Ok(None)
    }
}
