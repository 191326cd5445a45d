//! Advances a stateful scene from frame to frame.
//!
//! A scene is *stateful* if a frame depends on what earlier frames wrote to buffers or textures. The timeline keeps a
//! snapshot from the start of the current frame, so that the frame can be run any number of times.

use diagnostics::{Report, Result};
use scene::{BufferId, Operation, Values};
use std::sync::Arc;

use super::timeline::Snapshot;
use super::{FrameInputs, Renderer};
use crate::cursor::FrameCursor;
use crate::first_run::FirstRun;

/// What the earlier frames of a stateful scene have left for the current one. Another renderer of the same scene can
/// start from it, on any thread.
#[derive(Clone)]
pub struct FrameStart {
    snapshot: Option<Arc<Snapshot>>,
    frames_past: u32,
    first_run: Option<Arc<FirstRun>>,
}

impl Renderer {
    /// Returns whether a frame's output can depend on data written by its own steps or by earlier frames.
    pub fn has_state(&self) -> bool {
        self.has_state
    }

    /// Returns whether a frame starts from what the one before left in the buffers and textures.
    pub fn carries_state_over(&self) -> bool {
        self.has_state && !self.scene().is_single_frame
    }

    pub fn frames_past(&self) -> u32 {
        self.resources.timeline.frames_past.get()
    }

    /// Returns what another renderer needs to run the current frame. From now on, every run of it with `inputs`, here or there,
    /// gets the same results from its dispatches' atomic functions.
    pub fn share_frame(&self, inputs: FrameInputs<'_>) -> FrameStart {
        let timeline = &self.resources.timeline;
        let first_run = FirstRun::of(self, inputs).map(Arc::new);
        timeline.first_run.replace(first_run.clone());
        FrameStart {
            snapshot: timeline.before.borrow().clone(),
            frames_past: self.frames_past(),
            first_run,
        }
    }

    /// Makes the current frame start as it does in the renderer that `start` came from.
    pub fn start_from(&self, start: &FrameStart) {
        let timeline = &self.resources.timeline;
        timeline.before.replace(start.snapshot.clone());
        timeline.frames_past.set(start.frames_past);
        timeline.first_run.replace(start.first_run.clone());
        timeline.invalidate_position();
    }

    /// Restores the buffers and textures to their state at the start of the current frame.
    pub(super) fn rewind(&self) {
        if self.has_state {
            let timeline = &self.resources.timeline;
            timeline
                .before
                .borrow()
                .as_deref()
                .unwrap_or(&timeline.first)
                .restore(&self.resources);
            timeline.invalidate_position();
        }
    }

    /// Resets the scene to its initial state, runs the number of frames that `@Steps` requests, and then runs
    /// the current frame off screen. Returns the errors that occurred.
    pub fn restart(&self, inputs: FrameInputs<'_>) -> Report {
        let timeline = &self.resources.timeline;
        timeline.take_errors();
        self.resources.fit_to(inputs.size);
        timeline.record(self.rehearse_transfers(inputs));
        if !self.has_state {
            return timeline.take_errors();
        }

        timeline.before.take();
        timeline.frames_past.set(0);
        self.rewind();
        let earlier_frames = if self.scene().is_single_frame {
            0
        } else {
            inputs.values.steps
        };
        for steps in 0..earlier_frames {
            let values = Values {
                steps,
                ..inputs.values.clone()
            };
            self.run_offscreen(
                FrameInputs {
                    values: &values,
                    ..inputs
                },
                0..self.scene().steps.len(),
            );
            timeline.frames_past.set(steps + 1);
        }
        if earlier_frames > 0 {
            timeline
                .before
                .replace(Some(Arc::new(Snapshot::take(&self.resources))));
        }

        FrameCursor::new(self, inputs).seek_end();
        timeline.take_errors()
    }

    /// Runs the frame's blits, copies and uploads without its draws, so that a bad one is reported as the scene loads.
    fn rehearse_transfers(&self, inputs: FrameInputs<'_>) -> Result<()> {
        let transfers = &self.scene().transfers;
        if transfers.values().all(|transfer| {
            matches!(
                transfer.operation,
                Operation::Clear { .. } | Operation::RefreshMipmaps(_)
            )
        }) {
            return Ok(());
        }
        self.resources.timeline.invalidate_position();
        self.resources.timeline.frames_past.set(0);
        self.device().preserving_framebuffer_binding(|| {
            let frame = self.new_frame(inputs.size, None)?;
            for (transfer, _) in transfers.iter() {
                self.run_transfer(&frame, transfer);
            }
            Ok(())
        })
    }

    /// Completes the current frame with `inputs`, and makes its result the starting state of the next frame.
    pub fn advance(&self, inputs: FrameInputs<'_>) {
        if self.carries_state_over() {
            let timeline = &self.resources.timeline;
            FrameCursor::new(self, inputs).seek_end();
            timeline
                .before
                .replace(Some(Arc::new(Snapshot::take(&self.resources))));
            timeline
                .frames_past
                .update(|frames| frames.saturating_add(1));
            timeline.invalidate_position();
        }
    }

    /// Returns whether the current frame leaves all state unchanged, so that the next frame would be
    /// identical.
    pub fn is_at_rest(&self, inputs: FrameInputs<'_>) -> bool {
        if !self.carries_state_over() {
            return true;
        }
        FrameCursor::new(self, inputs).seek_end();
        let before = self.resources.timeline.before.borrow();
        // The first frame never counts as at rest, because it may run steps that later frames skip.
        before
            .as_ref()
            .is_some_and(|before| before.has_same_contents_as(&Snapshot::take(&self.resources)))
    }

    /// Returns a buffer's contents at the end of the current frame, and the number of vertices that transform
    /// feedback wrote to it.
    pub fn buffer_after_frame(&self, buffer: BufferId, inputs: FrameInputs<'_>) -> (Vec<u8>, u32) {
        FrameCursor::new(self, inputs).seek_end();
        let bytes = self.resources.buffers[buffer].read(0..self.loaded().buffers[buffer].len());
        (
            bytes,
            self.resources.timeline.feedback_count(buffer).vertices,
        )
    }

    /// Fails if an OpenGL error, or an invalid count in a buffer, prevented anything from being drawn.
    pub fn check_frame(&self) -> Result<()> {
        match self.resources.timeline.take_errors().first_error() {
            Some(fault) => Err(fault.clone()),
            None => self.device().check("drawing"),
        }
    }
}
