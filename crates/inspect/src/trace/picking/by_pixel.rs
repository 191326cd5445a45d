//! Selects the invocations that produced a pixel.

use diagnostics::Result;
use gl_types::Stage;

use super::{Tracer, usage_error};
use crate::trace::copies::Header;
use crate::trace::fragments::PixelFrame;
use crate::trace::invocations::{self, InvocationKey};

impl Tracer<'_> {
    /// Traces the fragment visible at a pixel, and the invocations of the earlier stages that
    /// produced it.
    pub(super) fn by_pixel(&mut self, pixel @ [x, y]: [u32; 2]) -> Result<()> {
        // With `--draw LINE`, consider only that draw, in its own viewport.
        let only = self.query.line.map(|_| self.choose_draw()).transpose()?;
        let size @ [width, height] = only.map_or(self.probe.inputs.size, |call| {
            call.viewport(self.probe.inputs)
        });
        let range = format!(
            "pixels go from 0,0 at the top left to {},{}",
            width - 1,
            height - 1
        );
        if x >= width || y >= height {
            return Err(usage_error(format!("there is no pixel {x},{y}"), &range));
        }

        // Redraw the pixel with copies of the shaders that output a `Header` instead of a colour. The depth test leaves
        // that of the visible fragment, which names its draw, its instance and its patch or primitive.
        let frame = PixelFrame::new(self.probe, pixel, size)?;
        let seen = frame.seen(self.probe, only.map(|call| call.id))?;
        let call = seen.and_then(|seen| self.probe.renderer.calls().nth(seen.draw()));
        let (Some(seen), Some(call)) = (seen, call) else {
            return Err(usage_error(
                format!("pixel {x},{y} shows nothing"),
                &format!("{range}{}", self.nearest_drawn_pixel_hint(pixel)?),
            ));
        };

        let draw = self.probe.draw(call.id);
        let Header {
            instance,
            primitive,
            ..
        } = seen;
        self.set_location(&draw, instance, Some(primitive));
        if draw.patch_size() > 0 {
            self.patch_invocations(&draw, instance, primitive)?;
            self.nearest_evaluation_invocation(&draw, instance, primitive, seen.tess_coord)?;
        } else {
            self.vertex_invocations(&draw, instance, primitive)?;
        }
        // A geometry shader passes its identity on to its fragments, so the same header selects its invocation. Without
        // a geometry shader, this adds nothing.
        self.trace_invocation(&draw, InvocationKey::Geometry(seen))?;

        if self.wants(Stage::Fragment) {
            self.add(
                invocations::fragment(&draw, &frame, seen, None)?,
                0,
                format!("pixel {x},{y}"),
            );
        }
        Ok(())
    }

    /// Returns the end of the help message for an empty pixel. It names the nearest pixel that is
    /// not background, or says that the frame is empty.
    fn nearest_drawn_pixel_hint(&self, [x, y]: [u32; 2]) -> Result<String> {
        let frame = gpu::Framebuffer::frame(self.probe.device(), self.probe.inputs.size, 0)?;
        self.probe.renderer.draw(&frame, self.probe.inputs.values);
        let picture = frame.read();

        let background = self
            .probe
            .scene()
            .final_background()
            .map(|channel| (channel * 255.0).round() as u8);
        let drawn = picture
            .enumerate_pixels()
            .filter(|(.., color)| color.0 != background);
        let nearest = drawn.min_by_key(|&(other_x, other_y, _)| {
            u64::from(other_x.abs_diff(x)).pow(2) + u64::from(other_y.abs_diff(y)).pow(2)
        });
        Ok(nearest.map_or(
            "; the frame is empty, and `tesslab check` says why".into(),
            |(x, y, _)| format!("; the nearest that shows something is {x},{y}"),
        ))
    }
}
