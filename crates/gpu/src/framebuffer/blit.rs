//! Copies pixels from one framebuffer to another, or to the window.

use diagnostics::Result;
use gl_types::TexelFormat;
use gl_types::{Blit, DRAW_BUFFERS, PipelineState, Rect};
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

    /// Returns the resolved frame at half its width and height.
    pub fn halved(&self) -> Result<Self> {
        let size = self.size.map(|side| side.div_ceil(2));
        let half = Self::of_renderbuffers(&self.device, size, 0, &[TexelFormat::RGBA8])?;
        let blit = Blit {
            color: Some(0),
            is_linear: true,
            ..Blit::default()
        };
        self.single_sampled()
            .blit_to(&half, &blit, &PipelineState::DEFAULT);
        Ok(half)
    }

    /// Blits the resolved frame to the rectangle `place` of the window, scaling it to fit. Only what lies inside `clip` is
    /// drawn. With `is_sharp`, each pixel is a square of one colour.
    pub fn show(&self, place: Rect, clip: Rect, is_sharp: bool) {
        let visible = place.intersection(clip);
        if visible.size.contains(&0) {
            return;
        }
        let state = PipelineState::DEFAULT.scissored_to(visible);
        let _saved = self.device.override_state(&state);

        // Blit only the pixels that are visible, since a magnified frame can exceed the driver's greatest viewport.
        let (mut from, mut to) = ([0; 4], [0; 4]);
        for axis in 0..2 {
            let scale = f64::from(place.size[axis]) / f64::from(self.size[axis]);
            let start = f64::from(visible.corner[axis] - place.corner[axis]);
            let end = start + f64::from(visible.size[axis]);
            let ends = [
                (start / scale).floor(),
                (end / scale).ceil().min(self.size[axis].into()),
            ];
            for (index, pixel) in [axis, axis + 2].into_iter().zip(ends) {
                from[index] = pixel as i32;
                to[index] = place.corner[axis] + (pixel * scale).round() as i32;
            }
        }
        let is_linear = place.size != self.size && !is_sharp;
        self.single_sampled().blit(
            None,
            &Blit {
                color: Some(0),
                is_linear,
                ..Blit::default()
            },
            [from, to],
        );

        // Make the window opaque: a compositor would treat the scene's alpha as transparency.
        self.device.set_state(&PipelineState {
            color_masks: [[false, false, false, true]; DRAW_BUFFERS],
            ..state
        });
        unsafe {
            self.device.gl.clear_color(0.0, 0.0, 0.0, 1.0);
            self.device.gl.clear(glow::COLOR_BUFFER_BIT);
        }
    }
}
