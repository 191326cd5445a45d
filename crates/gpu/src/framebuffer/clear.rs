//! Clears framebuffers.

use gl_types::{ClearValues, PipelineState, ScalarType, TexelFormat};
use glow::HasContext;

use super::Framebuffer;
use crate::device::Device;

impl Framebuffer {
    /// Binds the framebuffer and clears all of it, to `background` and a depth of 1.
    pub fn clear(&self, background: [f32; 3]) {
        self.clear_with(&ClearValues::all(background), &PipelineState::DEFAULT);
    }

    /// Binds the framebuffer and clears it, under the scissor box and the write masks of `state`.
    pub fn clear_with(&self, values: &ClearValues, state: &PipelineState) {
        let gl = &self.device.gl;
        let _saved = self.device.override_state(state);
        // Until a context's first draw, Mesa 22 notices a change of `GL_FRAMEBUFFER_SRGB` only when the binding changes too.
        if self
            .colors()
            .any(|(_, format)| format == TexelFormat::Srgb8Alpha8)
        {
            unsafe { gl.bind_framebuffer(glow::FRAMEBUFFER, None) }
        }
        self.bind();

        let mut buffers = 0;
        if let (Some(color), None) = (values.color, values.draw_buffer) {
            let [red, green, blue, alpha] = color.map(|channel| channel as f32);
            unsafe { gl.clear_color(red, green, blue, alpha) }
            buffers |= glow::COLOR_BUFFER_BIT;
        }
        if let Some(depth) = values.depth {
            unsafe { gl.clear_depth_f64(depth.into()) }
            buffers |= glow::DEPTH_BUFFER_BIT;
        }
        if let Some(stencil) = values.stencil {
            unsafe { gl.clear_stencil(stencil) }
            buffers |= glow::STENCIL_BUFFER_BIT;
        }
        unsafe { gl.clear(buffers) }

        let Some(color) = values.color else { return };
        for (index, format) in self.colors() {
            match values.draw_buffer {
                Some(only) if only == index => self.clear_color_buffer(index, format.base(), color),
                // `glClear` leaves integer attachments undefined.
                None if format.base() != ScalarType::Float => {
                    self.clear_color_buffer(index, format.base(), [0.0; 4])
                }
                _ => {}
            }
        }
    }

    fn clear_color_buffer(&self, index: u32, base: ScalarType, color: [f64; 4]) {
        let gl = &self.device.gl;
        // SAFETY: each call reads four numbers.
        unsafe {
            match base {
                ScalarType::Int => gl.clear_buffer_i32_slice(
                    glow::COLOR,
                    index,
                    &color.map(|channel| channel as i32),
                ),
                ScalarType::Uint => gl.clear_buffer_u32_slice(
                    glow::COLOR,
                    index,
                    &color.map(|channel| channel as u32),
                ),
                _ => gl.clear_buffer_f32_slice(
                    glow::COLOR,
                    index,
                    &color.map(|channel| channel as f32),
                ),
            }
        }
    }
}

impl Device {
    /// Binds the default framebuffer and clears its colour.
    pub fn clear_window(&self, [red, green, blue]: [f32; 3]) {
        let _saved = self.override_state(&PipelineState::DEFAULT);
        unsafe {
            self.gl.bind_framebuffer(glow::FRAMEBUFFER, None);
            self.gl.clear_color(red, green, blue, 1.0);
            self.gl.clear(glow::COLOR_BUFFER_BIT);
        }
    }
}
