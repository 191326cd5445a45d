//! Advances a stateful scene from frame to frame, and seeks to any step of the current frame. For a stateless
//! scene, these operations do nothing.
//!
//! A scene is *stateful* if a frame depends on what earlier steps or frames wrote to buffers or textures. The timeline
//! keeps a snapshot from the start of the current frame. To seek is to restore that snapshot and run the steps up to
//! the wanted one off screen; a step index of `usize::MAX` means the end of the frame.

use diagnostics::{Report, Result};
use gpu::Framebuffer;
use scene::{BufferId, DispatchId, DrawId, Step, Values};

use super::timeline::{FramePosition, Snapshot};
use super::{DrawCall, FrameInputs, Renderer, Work};

impl Renderer {
    /// Returns whether a frame's output can depend on data written by its own steps or by earlier frames.
    pub fn has_state(&self) -> bool {
        self.has_state
    }

    pub fn frames_past(&self) -> u32 {
        self.resources.timeline.frames_past.get()
    }

    /// Restores the buffers and textures to their state at the start of the current frame.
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

    /// Resets the scene to its initial state, runs the number of frames that `@Steps` requests, and then runs
    /// the current frame off screen. Returns the errors that occurred.
    pub fn restart(&self, inputs: FrameInputs<'_>) -> Report {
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
            self.run_offscreen(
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

    /// Completes the current frame with `inputs`, and makes its result the starting state of the next frame.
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

    /// Returns whether the current frame leaves all state unchanged, so that the next frame would be
    /// identical.
    pub fn is_at_rest(&self, inputs: FrameInputs<'_>) -> bool {
        if !self.has_state {
            return true;
        }
        self.seek(inputs, usize::MAX);
        let before = self.resources.timeline.before.borrow();
        // The first frame never counts as at rest, because it may run steps that later frames skip.
        before
            .as_ref()
            .is_some_and(|before| before.has_same_contents_as(&Snapshot::take(&self.resources)))
    }

    /// Returns a buffer's contents at the end of the current frame, and the number of vertices that transform
    /// feedback wrote to it.
    pub fn buffer_after_frame(&self, buffer: BufferId, inputs: FrameInputs<'_>) -> (Vec<u8>, u32) {
        self.seek(inputs, usize::MAX);
        let bytes = self.resources.buffers[buffer].read(0..self.loaded().buffers[buffer].len());
        (
            bytes,
            self.resources.timeline.feedback_count(buffer).vertices,
        )
    }

    /// Puts the buffers and textures in the state that they have just before `draw` in the current frame.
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

    /// Replays the current frame up to the step at index `step`, unless the state is already at that point.
    fn seek(&self, inputs: FrameInputs<'_>, step: usize) {
        if !self.has_state {
            return;
        }
        let wanted = Some(self.position_before(step, inputs));
        if *self.resources.timeline.position.borrow() != wanted {
            self.rewind();
            self.run_offscreen(inputs, step);
            self.resources.timeline.position.replace(wanted);
        }
    }

    /// Returns the `FramePosition` just before the step at index `step`. It counts only the steps that change state, so
    /// seeking between two ordinary draws replays nothing.
    pub(super) fn position_before(&self, step: usize, inputs: FrameInputs<'_>) -> FramePosition {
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

    /// Runs the steps before index `end` off screen, only for their side effects. The framebuffer binding is
    /// preserved.
    fn run_offscreen(&self, inputs: FrameInputs<'_>, end: usize) {
        // A draw that writes to buffers or images needs a full-size frame: which of its fragments run depends
        // on the depth that the other draws wrote.
        let needs_frame = self
            .calls()
            .any(|call| call.draw.is_in_frame() && call.pipeline().stores);
        let size = if needs_frame { inputs.size } else { [1, 1] };

        self.device().preserving_framebuffer_binding(|| {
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

    /// Clears `frame` and calls `make_draw` for each draw that renders into it. `make_draw` must call
    /// `seek_draw` itself.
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

        self.device().reset_state();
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

    /// Fails if an OpenGL error, or an invalid count in a buffer, prevented anything from being drawn.
    pub fn check_frame(&self) -> Result<()> {
        match self.resources.timeline.take_errors().first_error() {
            Some(fault) => Err(fault.clone()),
            None => self.device().check("drawing"),
        }
    }
}
