//! Copies pixels from one framebuffer to another, or to the window.

use gl_types::{Blit, DRAW_BUFFERS, PipelineState};
use glow::HasContext;

use super::Framebuffer;

impl Framebuffer {
    /// Blits to `destination`, under the scissor box of `state`, and leaves `destination` bound.
    pub fn blit_to(&self, destination: &Self, blit: &Blit, state: &PipelineState) {
        let _saved = self.device.override_state(state);
        self.blit(
            Some(destination.id),
            blit,
            blit.rectangles_in(self.size, destination.size),
        );
        destination.bind();
    }

    /// Blits to a framebuffer object, or to the window if `destination` is `None`.
    fn blit(&self, destination: Option<glow::Framebuffer>, blit: &Blit, [from, to]: [[i32; 4]; 2]) {
        let gl = &self.device.gl;
        let bit = |is_set: bool, bit: u32| if is_set { bit } else { 0 };
        let buffers = bit(blit.color.is_some(), glow::COLOR_BUFFER_BIT)
            | bit(blit.depth, glow::DEPTH_BUFFER_BIT)
            | bit(blit.stencil, glow::STENCIL_BUFFER_BIT);
        let filter = if blit.is_linear {
            glow::LINEAR
        } else {
            glow::NEAREST
        };
        unsafe {
            gl.bind_framebuffer(glow::READ_FRAMEBUFFER, Some(self.id));
            gl.bind_framebuffer(glow::DRAW_FRAMEBUFFER, destination);
            if let Some(index) = blit.color {
                gl.read_buffer(glow::COLOR_ATTACHMENT0 + index);
            }
            gl.blit_framebuffer(
                from[0], from[1], from[2], from[3], to[0], to[1], to[2], to[3], buffers, filter,
            );
        }
    }

    /// Resolves a multisampled frame, ready for `show`. Does nothing to a single-sampled one.
    pub fn resolve(&self) {
        if let Some(resolved) = &self.resolved {
            self.blit_to(
                resolved,
                &Blit {
                    color: Some(0),
                    ..Blit::default()
                },
                &PipelineState::DEFAULT,
            );
        }
    }

    pub(super) fn single_sampled(&self) -> &Self {
        self.resolved.as_deref().unwrap_or(self)
    }

    /// Blits the resolved frame to a rectangle of the window, scaling it to fit. `corner` is the rectangle's
    /// bottom-left corner, measured from the bottom left of the window.
    pub fn show(&self, [x, y]: [i32; 2], size: [u32; 2]) {
        let _saved = self.device.override_state(&PipelineState::DEFAULT);
        let [width, height] = self.signed_size();
        let blit = Blit {
            color: Some(0),
            is_linear: size != self.size,
            ..Blit::default()
        };
        self.single_sampled().blit(
            None,
            &blit,
            [
                [0, 0, width, height],
                [x, y, x + size[0] as i32, y + size[1] as i32],
            ],
        );

        // Make the window opaque: a compositor would treat the scene's alpha as transparency.
        self.device.set_state(&PipelineState {
            color_masks: [[false, false, false, true]; DRAW_BUFFERS],
            ..PipelineState::DEFAULT
        });
        unsafe {
            self.device.gl.clear_color(0.0, 0.0, 0.0, 1.0);
            self.device.gl.clear(glow::COLOR_BUFFER_BIT);
        }
    }
}
