//! Captures the vertices that a draw outputs, with transform feedback.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use diagnostics::Result;
use gl_types::{PipelineState, Primitive};
use glow::HasContext;

use super::{Buffer, Device, Framebuffer, Query, QueryTarget};

/// A transform feedback buffer of fixed size, and a copy of what was last captured in it.
pub struct Feedback {
    buffer: Buffer,
    primitives_written: Query,
    words: Vec<u32>,
    /// A 1x1 framebuffer to bind when there is no other. A draw needs a complete framebuffer even if it
    /// rasterises nothing, and a windowless context has no default one.
    spare_frame: Option<Framebuffer>,
}

/// A shared handle to a context's single `Feedback`. The buffer is created on first use and then reused,
/// since a driver may take longer to clear such a large buffer than to capture a small scene into it.
#[derive(Clone, Default)]
pub struct SharedFeedback(Rc<RefCell<Option<Feedback>>>);

impl SharedFeedback {
    /// Runs `work` with the shared `Feedback`, creating it if necessary.
    pub fn lend(
        &self,
        device: &Rc<Device>,
        work: impl FnOnce(&mut Feedback) -> Result<()>,
    ) -> Result<()> {
        match &mut *self.0.borrow_mut() {
            Some(feedback) => work(feedback),
            none => work(none.insert(Feedback::new(device)?)),
        }
    }
}

impl Buffer {
    /// Runs `draw` with transform feedback capturing the bound program's output into `range` of this buffer.
    /// Nothing is rasterised. The byte range must not be empty, and both ends must be multiples of 4.
    pub fn record(&self, range: Range<usize>, primitive: Primitive, draw: impl FnOnce()) {
        let gl = &self.device.gl;
        let mode = match primitive {
            Primitive::Points => glow::POINTS,
            Primitive::Lines => glow::LINES,
            _ => glow::TRIANGLES,
        };

        self.device.with_rasterizer_discard(|| unsafe {
            gl.bind_buffer_range(
                glow::TRANSFORM_FEEDBACK_BUFFER,
                0,
                Some(self.id),
                range.start as i32,
                range.len() as i32,
            );
            gl.begin_transform_feedback(mode);
            draw();
            gl.end_transform_feedback();
        });
    }
}

impl Device {
    /// Runs `draw` with `GL_RASTERIZER_DISCARD` enabled.
    pub fn with_rasterizer_discard(&self, draw: impl FnOnce()) {
        let _saved = self.override_state(&PipelineState {
            rasterizer_discard: true,
            ..self.current_state()
        });
        draw();
    }
}

impl Feedback {
    /// The size of the buffer in 32-bit words (32 MiB).
    pub const CAPACITY: usize = 8 << 20;

    fn new(device: &Rc<Device>) -> Result<Self> {
        let buffer = Buffer::empty(device)?;
        let bytes = (Self::CAPACITY * size_of::<u32>()) as i32;
        unsafe {
            device
                .gl
                .bind_buffer(glow::TRANSFORM_FEEDBACK_BUFFER, Some(buffer.id));
            device
                .gl
                .buffer_data_size(glow::TRANSFORM_FEEDBACK_BUFFER, bytes, glow::STREAM_READ);
        }

        Ok(Self {
            buffer,
            primitives_written: Query::new(device, QueryTarget::PrimitivesWritten)?,
            words: Vec::new(),
            spare_frame: None,
        })
    }

    /// Runs `draw` and returns the bound program's captured outputs as 32-bit words, interleaved by vertex.
    /// Returns `None` if the buffer may have overflowed. Nothing is rasterised.
    pub fn capture(
        &mut self,
        primitive: Primitive,
        words_per_vertex: usize,
        draw: impl FnOnce(),
    ) -> Option<&[u32]> {
        self.ensure_frame();

        let device = &self.buffer.device;
        let all = 0..Self::CAPACITY * size_of::<u32>();
        let primitives = self
            .primitives_written
            .count(|| self.buffer.record(all, primitive, draw));

        // If there is no room for one more primitive, some may have been dropped.
        let words_per_primitive = words_per_vertex * primitive.vertices() as usize;
        let length = primitives as usize * words_per_primitive;
        if length + words_per_primitive > Self::CAPACITY {
            return None;
        }

        if self.words.len() < length {
            self.words.resize(length, 0);
        }
        let words = &mut self.words[..length];
        // SAFETY: the slice is no longer than the buffer.
        unsafe {
            device.gl.get_buffer_sub_data(
                glow::TRANSFORM_FEEDBACK_BUFFER,
                0,
                bytemuck::cast_slice_mut(words),
            )
        }
        Some(words)
    }

    /// Binds the spare framebuffer if the bound one is not complete.
    fn ensure_frame(&mut self) {
        let device = &self.buffer.device;
        let status = unsafe { device.gl.check_framebuffer_status(glow::FRAMEBUFFER) };
        if status == glow::FRAMEBUFFER_COMPLETE {
            return;
        }

        if self.spare_frame.is_none() {
            self.spare_frame = Framebuffer::frame(device, [1, 1], 0).ok();
        }
        if let Some(frame) = &self.spare_frame {
            frame.bind();
        }
    }
}
