//! Selects the first invocation in which a condition is true.
//!
//! The condition is injected as a *watch* at one line of a copy of the shader. A first run of the copy only reports
//! which invocations made it true. The first of those is then run again to record its values.

use diagnostics::Result;
use gl_types::Stage;
use glsl::Watch;
use render::{DispatchCall, DrawCall};

use super::Tracer;
use crate::probe::DrawProbe;
use crate::trace::copies::{Header, RecordingPlan, tracing_plan};
use crate::trace::expression::Located;
use crate::trace::fragments::{PixelFrame, flipped};
use crate::trace::invocations::{self, InvocationKey};
use crate::trace::{Expression, search};

impl Tracer<'_> {
    /// Counts the invocations in which `condition` is true, over all draws and dispatches, and
    /// traces the first one.
    pub(super) fn by_condition(&mut self, condition: &Expression) -> Result<()> {
        const WANTED: &str = "true or false";
        let renderer = self.probe.renderer;
        let located: Located = Expression {
            stage: self.query.stage,
            ..condition.clone()
        }
        .locate(renderer)?;

        let mut matches = 0;
        for call in renderer.dispatches() {
            // A dispatch under the scene's `Once` command runs only in the first frame.
            let is_run = !call.program.state.is_once || renderer.frames_past() == 0;
            if is_run
                && self.is_named_dispatch(&call)
                && let Some(shader) = located.shader(call.program)
            {
                let found = self.search_dispatch(
                    call,
                    &search::plan_for(Stage::Compute, &located.watch(shader)?),
                );
                matches += found.map_err(|problem| located.blame(shader, WANTED, problem))?;
            }
        }
        for call in renderer.calls().filter(DrawCall::runs) {
            if self.is_named_draw(call.id)
                && let Some(shader) = located.shader(call.program())
            {
                let found = self.search_draw(
                    &self.probe.draw(call.id),
                    shader.stage,
                    &located.watch(shader)?,
                );
                matches += found.map_err(|problem| located.blame(shader, WANTED, problem))?;
            }
        }
        self.trace.matches = Some(matches);
        Ok(())
    }

    /// Counts the invocations of a dispatch in which the watched condition is true. Traces the
    /// first one, unless an earlier search has already traced a match.
    fn search_dispatch(&mut self, call: DispatchCall<'_>, plan: &RecordingPlan) -> Result<u64> {
        // The invocation with the given ID would write its record. None has the ID `u32::MAX`, so this pass only counts
        // the matches and finds the lowest linear index among them.
        let stored = invocations::dispatch_pass(self.probe, call.id, plan, [u32::MAX; 3], 0)?;
        if stored.found > 0 && self.trace.invocations.is_empty() {
            let [width, height, _] = call.invocations().map(|count| count as u32);
            self.compute_invocation(
                call,
                [
                    stored.first_index % width,
                    stored.first_index / width % height,
                    stored.first_index / width / height,
                ],
            )?;
        }
        Ok(stored.found.into())
    }

    /// Counts the invocations of a draw's `stage` in which `watch` is true. Traces the first one,
    /// unless an earlier search has already traced a match.
    fn search_draw(&mut self, draw: &DrawProbe<'_>, stage: Stage, watch: &Watch) -> Result<u64> {
        if stage == Stage::Fragment {
            let found = search::fragments(draw, watch)?;
            if self.trace.invocations.is_empty()
                && let Some(pixel) = found.first
            {
                self.matching_fragment(draw, pixel, watch)?;
            }
            return Ok(found.count);
        }

        let found = search::before_raster(draw, stage, watch)?;
        if self.trace.invocations.is_empty()
            && let Some(wanted) = found.first
        {
            let (instance, patch) = match wanted {
                InvocationKey::Vertex { instance, index } => {
                    (instance, index / draw.patch_size().max(1))
                }
                InvocationKey::Control {
                    instance, patch, ..
                }
                | InvocationKey::Evaluation {
                    instance, patch, ..
                } => (instance, patch),
                InvocationKey::Geometry(header) => (header.instance, header.primitive),
            };
            self.set_location(draw, instance, Some(patch));
            self.trace_invocation(draw, wanted)?;
        }
        Ok(found.count)
    }

    /// Traces the fragment at `pixel` for which `watch` is true.
    fn matching_fragment(
        &mut self,
        draw: &DrawProbe<'_>,
        pixel @ [x, y]: [u32; 2],
        watch: &Watch,
    ) -> Result<()> {
        let frame = PixelFrame::alone(draw, flipped(pixel, draw.target_size()))?;
        let plan = RecordingPlan {
            watch: Some(watch.clone()),
            ..tracing_plan(draw, Stage::Fragment, frame.slots)
        };
        // With a watch, the copy discards the fragments in which it was never true. So the pixel receives the header of
        // a matching fragment, which names its instance and primitive.
        frame.clear();
        frame.draw(draw, &plan, &draw.call.full_range(), 0, true)?;

        let seen = Header::of(&frame.read());
        self.set_location(draw, seen.instance, Some(seen.primitive));
        self.add(
            invocations::fragment(draw, &frame, seen, Some(watch))?,
            0,
            format!("pixel {x},{y}"),
        );
        Ok(())
    }
}
