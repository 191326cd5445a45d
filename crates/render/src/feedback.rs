//! Draws that write their vertices to one of the scene's buffers, with transform feedback.

use diagnostics::finding::Binding;
use diagnostics::{Diagnostic, Result};
use glsl::Output;
use gpu::{Query, QueryTarget};
use scene::{Feedback, FeedbackId};

use super::DrawCall;
use super::timeline::FeedbackCount;

impl DrawCall<'_> {
    /// Submits a prepared draw and appends its output vertices to the feedback buffer. Returns the number of
    /// primitives generated, including any that did not fit.
    pub(super) fn run_transform_feedback(&self, id: FeedbackId) -> Result<u64> {
        let feedback = &self.scene().feedbacks[id];
        let timeline = &self.resources.timeline;
        let earlier = timeline.feedback_count(feedback.buffer);
        // A transform feedback range must be a multiple of 4 bytes.
        let capacity = self.resources.loaded.buffers[feedback.buffer].len() / 4 * 4;

        let primitive = self.last_primitive();
        let words: usize = self.pipeline().captured.iter().map(Output::words).sum();
        let primitive_bytes = 4 * words * primitive.vertices() as usize;
        let room = capacity.saturating_sub(earlier.bytes_needed) / primitive_bytes;

        let submit = || self.submit(self.mesh.topology, &self.full_range());
        // OpenGL cannot bind an empty range. With no room left, still run the draw, to count how much it would need.
        let made =
            Query::new(self.device(), QueryTarget::PrimitivesGenerated)?.count(|| match room {
                0 => self.device().with_rasterizer_discard(submit),
                _ => self.resources.buffers[feedback.buffer].record(
                    earlier.bytes_needed..capacity,
                    primitive,
                    submit,
                ),
            });

        let count = FeedbackCount {
            vertices: earlier.vertices + room.min(made as usize) as u32 * primitive.vertices(),
            bytes_needed: earlier.bytes_needed + made as usize * primitive_bytes,
        };
        timeline.set_feedback_count(feedback.buffer, count);
        if count.bytes_needed > capacity {
            timeline.record_error(self.overflow(feedback, capacity, count.bytes_needed));
        }
        Ok(made)
    }

    fn overflow(&self, feedback: &Feedback, capacity: usize, needed: usize) -> Diagnostic {
        let name = self.scene().buffers[feedback.buffer].name.clone();
        Diagnostic::new(
            Binding::FeedbackOverflow {
                name,
                needed,
                capacity,
            },
            &feedback.span,
        )
    }
}
