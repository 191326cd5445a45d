//! Counting what a draw makes, and capturing it with transform feedback.

use std::rc::Rc;

use glow::HasContext;

use super::{Buffer, Device, Framebuffer, device::driver_error};
use crate::{diagnostic::Result, shader::Primitive};

#[derive(Clone, Copy)]
pub enum Counted {
    Primitives = glow::PRIMITIVES_GENERATED as isize,
    Samples = glow::SAMPLES_PASSED as isize,
    Captured = glow::TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN as isize,
}

pub struct Query {
    device: Rc<Device>,
    id: glow::Query,
    counted: Counted,
}

impl Query {
    pub fn new(device: &Rc<Device>, counted: Counted) -> Result<Self> {
        Ok(Self {
            device: device.clone(),
            id: unsafe { device.gl.create_query() }.map_err(driver_error)?,
            counted,
        })
    }

    /// Counts what `draw` does, and waits for the answer.
    pub fn count(&self, draw: impl FnOnce()) -> u64 {
        self.watch(draw);
        self.result()
    }

    /// Counts what `draw` does, for `result` to give later.
    pub fn watch(&self, draw: impl FnOnce()) {
        unsafe { self.device.gl.begin_query(self.counted as u32, self.id) }
        draw();
        unsafe { self.device.gl.end_query(self.counted as u32) }
    }

    pub fn result(&self) -> u64 {
        let mut count = 0;
        // SAFETY: a result is one integer.
        unsafe {
            (self.device.functions.get_query)(self.id.0.get(), glow::QUERY_RESULT, &mut count)
        };
        count.into()
    }
}

impl Drop for Query {
    fn drop(&mut self) {
        unsafe { self.device.gl.delete_query(self.id) }
    }
}

/// A buffer of fixed size that captures are written to.
pub struct Feedback {
    buffer: Buffer,
    written: Query,
    floats: Vec<f32>,
    /// A draw needs a frame even if it rasterises nothing, and a context with no window starts with
    /// none.
    spare: Option<Framebuffer>,
}

impl Feedback {
    /// The floats that it holds: 32 MiB.
    pub const CAPACITY: usize = 8 << 20;

    pub fn new(device: &Rc<Device>) -> Result<Self> {
        let buffer = Buffer::empty(device)?;
        unsafe {
            device
                .gl
                .bind_buffer(glow::TRANSFORM_FEEDBACK_BUFFER, Some(buffer.id));
            device.gl.buffer_data_size(
                glow::TRANSFORM_FEEDBACK_BUFFER,
                4 * Self::CAPACITY as i32,
                glow::STREAM_READ,
            );
        }
        Ok(Self {
            buffer,
            written: Query::new(device, Counted::Captured)?,
            floats: Vec::new(),
            spare: None,
        })
    }

    /// What `draw` makes with the bound program, `stride` words a vertex; or `None` if that may not
    /// all have fitted. Nothing is rasterised.
    pub fn capture(
        &mut self,
        primitive: Primitive,
        stride: usize,
        draw: impl FnOnce(),
    ) -> Option<&mut [f32]> {
        let (device, words) = (&self.buffer.device, stride * primitive.vertices() as usize);
        let mode = match primitive {
            Primitive::Points => glow::POINTS,
            Primitive::Lines => glow::LINES,
            _ => glow::TRIANGLES,
        };
        if unsafe { device.gl.check_framebuffer_status(glow::FRAMEBUFFER) }
            != glow::FRAMEBUFFER_COMPLETE
        {
            self.spare = self
                .spare
                .take()
                .or_else(|| Framebuffer::frame(device, [1, 1], 0).ok())
                .inspect(Framebuffer::bind);
        }
        device.switch(glow::RASTERIZER_DISCARD, true);
        let written = self.written.count(|| unsafe {
            device
                .gl
                .bind_buffer_base(glow::TRANSFORM_FEEDBACK_BUFFER, 0, Some(self.buffer.id));
            device.gl.begin_transform_feedback(mode);
            draw();
            device.gl.end_transform_feedback();
        });
        device.switch(glow::RASTERIZER_DISCARD, false);
        let length =
            Some(written as usize * words).filter(|length| length + words <= Self::CAPACITY)?;
        self.floats.resize(self.floats.len().max(length), 0.0);
        let floats = &mut self.floats[..length];
        // SAFETY: the slice is no longer than the buffer.
        unsafe {
            device.gl.get_buffer_sub_data(
                glow::TRANSFORM_FEEDBACK_BUFFER,
                0,
                bytemuck::cast_slice_mut(floats),
            )
        }
        Some(floats)
    }
}
