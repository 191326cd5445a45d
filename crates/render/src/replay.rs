//! Moves a scene that has state from frame to frame, and to any step of the frame on show. For a
//! scene with none, all of this does nothing.

use diagnostics::{Report, Result};
use gpu::Framebuffer;
use scene::{BufferId, DispatchId, DrawId, Step, Values};

use super::timeline::{FramePosition, Snapshot};
use super::{DrawCall, FrameInputs, Renderer, Work};

impl Renderer {
    /// Whether what a frame draws can depend on what its own steps or earlier frames wrote.
    pub fn has_state(&self) -> bool {
        self.has_state
    }

    pub fn frames_past(&self) -> u32 {
        self.resources.timeline.frames_past.get()
    }

    /// Puts back what was there before the frame on show.
    pub(super) fn rewind(&self) {
        if self.has_state {
            let timeline = &self.resources.timeline;
            timeline
                .before
                .borrow()
                .as_ref()
                .unwrap_or(&timeline.first)
                .restore(&self.resources);
            timeline.invalidate_position();
        }
    }

    /// Starts afresh, runs the frames that `@Steps` asks for, and tries the one to be shown. Gives
    /// what went wrong.
    pub fn start_over(&self, inputs: FrameInputs<'_>) -> Report {
        let timeline = &self.resources.timeline;
        if !self.has_state {
            return Report::default();
        }

        timeline.take_errors();
        timeline.before.take();
        timeline.frames_past.set(0);
        self.rewind();
        for steps in 0..inputs.values.steps {
            let values = Values {
                steps,
                ..inputs.values.clone()
            };
            self.run_unseen(
                FrameInputs {
                    values: &values,
                    ..inputs
                },
                usize::MAX,
            );
            timeline.frames_past.set(steps + 1);
        }
        if inputs.values.steps > 0 {
            timeline
                .before
                .replace(Some(Snapshot::take(&self.resources)));
        }

        self.seek(inputs, usize::MAX);
        timeline.take_errors()
    }

    /// Makes the frame on show, with these inputs, the one before the next.
    pub fn advance(&self, inputs: FrameInputs<'_>) {
        if self.has_state {
            let timeline = &self.resources.timeline;
            self.seek(inputs, usize::MAX);
            timeline
                .before
                .replace(Some(Snapshot::take(&self.resources)));
            timeline
                .frames_past
                .update(|frames| frames.saturating_add(1));
            timeline.invalidate_position();
        }
    }

    /// Whether the frame on show leaves all as it found it, so that the next would be the same.
    pub fn is_at_rest(&self, inputs: FrameInputs<'_>) -> bool {
        if !self.has_state {
            return true;
        }
        self.seek(inputs, usize::MAX);
        let before = self.resources.timeline.before.borrow();
        // The first frame may have steps that no other has.
        before
            .as_ref()
            .is_some_and(|before| before.is_like(&Snapshot::take(&self.resources)))
    }

    /// A buffer's bytes once the frame on show has run, and the vertices that feedback left in it.
    pub fn buffer_after_frame(&self, buffer: BufferId, inputs: FrameInputs<'_>) -> (Vec<u8>, u32) {
        self.seek(inputs, usize::MAX);
        let bytes = self.resources.buffers[buffer].read(0..self.loaded().buffers[buffer].len());
        (bytes, self.resources.timeline.fill(buffer).vertices)
    }

    /// Leaves the buffers and textures as a draw of the frame on show finds them.
    pub fn seek_draw(&self, draw: DrawId, inputs: FrameInputs<'_>) {
        if self.has_state {
            self.seek_step(
                inputs,
                |step| matches!(step, Step::Draw(own) if own == draw),
            );
            self.call(draw).read_counts();
        }
    }

    pub fn seek_dispatch(&self, dispatch: DispatchId, inputs: FrameInputs<'_>) {
        self.seek_step(
            inputs,
            |step| matches!(step, Step::Dispatch(own) if own == dispatch),
        );
    }

    fn seek_step(&self, inputs: FrameInputs<'_>, is_wanted: impl Fn(Step) -> bool) {
        let index = self.scene().steps.iter().position(|&step| is_wanted(step));
        self.seek(inputs, index.unwrap_or(usize::MAX));
    }

    fn seek(&self, inputs: FrameInputs<'_>, step: usize) {
        if !self.has_state {
            return;
        }
        let wanted = Some(self.place_before(step, inputs));
        if *self.resources.timeline.place.borrow() != wanted {
            self.rewind();
            self.run_unseen(inputs, step);
            self.resources.timeline.place.replace(wanted);
        }
    }

    pub(super) fn place_before(&self, step: usize, inputs: FrameInputs<'_>) -> FramePosition {
        let earlier = self.scene().steps.iter().take(step);
        FramePosition {
            changes: earlier.filter(|&&step| self.changes_state(step)).count(),
            values: inputs.values.clone(),
            size: inputs.size,
            home: self.home,
        }
    }

    fn changes_state(&self, step: Step) -> bool {
        match step {
            Step::Draw(draw) => {
                !self.scene().draws[draw].is_in_frame() || self.call(draw).pipeline().stores
            }
            Step::Clear { target, .. } => target.is_some(),
            Step::Dispatch(_) | Step::BeginFeedback(_) | Step::DrawInto(_) => true,
            Step::Once { .. } => false,
        }
    }

    /// Runs the steps before one, for their effects alone. What is being drawn into is left as it is.
    fn run_unseen(&self, inputs: FrameInputs<'_>, end: usize) {
        // The fragments that a draw stores for depend on the depths that the others left.
        let needs_frame = self
            .calls()
            .any(|call| call.draw.is_in_frame() && call.pipeline().stores);
        let size = if needs_frame { inputs.size } else { [1, 1] };

        self.device().keeping_framebuffer(|| {
            let frame = match Framebuffer::frame(self.device(), size, 0) {
                Ok(frame) => frame,
                Err(fault) => return self.resources.timeline.record_error(fault),
            };
            self.run_steps(&frame, end, |work| match work {
                Work::Draw(call) if call.draw.is_in_frame() && !needs_frame => {}
                work => work.run(inputs),
            });
        });
    }

    /// Fills `frame` again, leaving each draw that shows in it to `make_draw`, which must seek it.
    pub fn redraw(
        &self,
        frame: &Framebuffer,
        inputs: FrameInputs<'_>,
        mut make_draw: impl FnMut(DrawCall<'_>),
    ) {
        if !self.has_state {
            return self.run(frame, inputs, |work| {
                if let Work::Draw(call) = work {
                    make_draw(call);
                }
            });
        }

        self.device().forget_state();
        frame.clear(self.scene().background);
        for &step in &self.scene().steps {
            match step {
                Step::Draw(draw)
                    if self.scene().draws[draw].is_in_frame() && self.call(draw).runs() =>
                {
                    make_draw(self.call(draw))
                }
                Step::Clear {
                    color,
                    target: None,
                } => frame.clear(color),
                _ => {}
            }
        }
    }

    /// Fails if the driver or a count in a buffer has kept anything from being drawn.
    pub fn check_frame(&self) -> Result<()> {
        match self.resources.timeline.take_errors().first_error() {
            Some(fault) => Err(fault.clone()),
            None => self.device().check("drawing"),
        }
    }
}
