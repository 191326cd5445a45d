//! Reads back the record of the fragment at one pixel.
//!
//! An instrumented copy is drawn into an integer framebuffer, scissored to that pixel. Instead of a colour, each
//! fragment outputs part of its *record*: one `uvec4` *slot* per colour attachment. The record starts with a `Header`,
//! which names the draw and the primitive. The depth test thus leaves the record of the visible fragment in the pixel.

use diagnostics::Result;
use gl_types::{Blit, ClearValues, ElementType, PipelineState, Rect, Stage, TexelFormat};
use glsl::Recording;
use gpu::Framebuffer;
use render::DrawRange;
use scene::DrawId;

use super::copies::{Header, RecordingPlan, Slot, TRACE_SLOTS};
use crate::probe::{DrawProbe, Probe};

/// Converts a pixel of a picture of `size` from the top left to the bottom left as its origin, or back.
pub fn flipped([x, y]: [u32; 2], size: [u32; 2]) -> [u32; 2] {
    [x, size[1] - 1 - y]
}

/// An integer framebuffer for reading back the record of the fragment at one pixel. It extends from the origin to that
/// pixel, so that `gl_FragCoord` is unchanged.
pub struct PixelFrame {
    frame: Framebuffer,
    /// The traced pixel, measured from the bottom left.
    pixel: [u32; 2],
    start: Start,
    /// The number of slots per pass: one per colour attachment.
    pub slots: usize,
}

/// What the depth and stencil buffers hold before each pass.
enum Start {
    /// Only this depth, which lies behind everything.
    Farthest(f32),
    /// What earlier draws left in this framebuffer.
    CopyOf(Framebuffer),
}

impl PixelFrame {
    /// Creates the framebuffer for tracing a draw by itself. `pixel` is measured from the bottom left.
    pub fn alone(draw: &DrawProbe<'_>, pixel: [u32; 2]) -> Result<Self> {
        Self::new(
            draw,
            pixel,
            TexelFormat::Depth24,
            Start::Farthest(draw.call.draw.state.pipeline.farthest_depth()),
        )
    }

    /// Creates the framebuffer for tracing a draw against the depth and stencil that `target` now has at `pixel`.
    pub fn over(draw: &DrawProbe<'_>, pixel: [u32; 2], target: &Framebuffer) -> Result<Self> {
        let Some(format) = target.depth_format().or(target.stencil_format()) else {
            return Self::alone(draw, pixel);
        };
        let saved = Framebuffer::of_renderbuffers(
            draw.call.device(),
            pixel.map(|place| place + 1),
            0,
            &[format],
        )?;
        copy_depth_and_stencil(target, &saved, pixel);
        Self::new(draw, pixel, format, Start::CopyOf(saved))
    }

    fn new(
        draw: &DrawProbe<'_>,
        pixel: [u32; 2],
        depth_stencil: TexelFormat,
        start: Start,
    ) -> Result<Self> {
        // One extra row and column keep the pixel's 2 by 2 block, which derivatives use, in the frame.
        let sides = pixel.map(|place| place + 2);
        let mut formats = vec![TexelFormat::rgba(ElementType::U32); TRACE_SLOTS];
        formats.push(depth_stencil);
        let frame = Framebuffer::of_renderbuffers(draw.call.device(), sides, 0, &formats)?;
        Ok(Self {
            frame,
            pixel,
            start,
            slots: TRACE_SLOTS,
        })
    }

    pub fn clear(&self) {
        let mut values = ClearValues::all([0.0; 3]);
        if let Start::Farthest(depth) = self.start {
            values.depth = Some(depth);
        }
        self.frame.clear_with(
            &values,
            &PipelineState::DEFAULT.scissored_to(Rect::of_pixel(self.pixel)),
        );
        if let Start::CopyOf(saved) = &self.start {
            copy_depth_and_stencil(saved, &self.frame, self.pixel);
        }
    }

    /// Draws `range`, so that the pixel receives a fragment's record starting at slot `first`. With
    /// `keeps_discarded`, fragments that execute `discard` are written too.
    ///
    /// If `plan` has a *watch*, which is a condition injected at one line, only the fragments in which it was true are
    /// written, whatever `keeps_discarded` says.
    pub fn draw(
        &self,
        draw: &DrawProbe<'_>,
        plan: &RecordingPlan,
        range: &DrawRange,
        first: usize,
        keeps_discarded: bool,
    ) -> Result<()> {
        let own = match self.start {
            Start::Farthest(_) => draw.state_alone(),
            Start::CopyOf(_) => draw.call.pipeline_state(),
        };
        let mut state = own
            .writing_raw_colors()
            .scissored_to(Rect::of_pixel(self.pixel));
        let whole = Rect::of_size(draw.target_size());
        state.viewports = state.viewports.map(|viewport| viewport.or(Some(whole)));

        draw.draw_range(
            &plan.for_fragments(draw.translation()),
            state,
            range,
            |program| {
                self.frame.bind();
                // `for_fragments` declares these uniforms. "Draw" goes into the header. In the copy, `discard` only
                // sets a flag, and "KeepsDiscarded" decides at the end of the shader whether to act on it.
                program.set_injected("First", &[first as f64]);
                program.set_injected("Draw", &[scene::ordinal(draw.call.id) as f64]);
                program.set_injected("KeepsDiscarded", &[u8::from(keeps_discarded).into()]);
            },
        )
    }

    pub fn read(&self) -> Vec<Slot> {
        self.frame.read_uvec4(self.pixel, self.slots as u32)
    }

    /// Makes `draws` in order, and returns the header of the fragment that they leave at the pixel.
    pub fn seen(
        &self,
        probe: &Probe<'_>,
        draws: &[DrawId],
        keeps_discarded: bool,
    ) -> Result<Option<Header>> {
        let plan = RecordingPlan {
            stage: Stage::Fragment,
            recording: Recording::Nothing,
            watch: None,
            slots: self.slots,
        };
        self.clear();
        for draw in draws.iter().map(|&id| probe.draw(id)) {
            self.draw(&draw, &plan, &draw.call.full_range(), 0, keeps_discarded)?;
        }
        // Every fragment sets `is_wanted`, so it is false only if the pixel is still clear.
        let header = Header::of(&self.read());
        Ok(header.is_wanted().then_some(header))
    }
}

fn copy_depth_and_stencil(from: &Framebuffer, to: &Framebuffer, pixel: [u32; 2]) {
    let [x, y] = pixel.map(|place| place as i32);
    let blit = Blit {
        rectangles: Some([[x, y, x + 1, y + 1]; 2]),
        depth: to.depth_format().is_some(),
        stencil: to.stencil_format().is_some() && from.stencil_format() == to.stencil_format(),
        ..Blit::default()
    };
    from.blit_to(to, &blit, &PipelineState::DEFAULT);
}
