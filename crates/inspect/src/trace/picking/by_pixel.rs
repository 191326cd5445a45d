//! Selects the invocations that produced a pixel.

use diagnostics::Result;
use gl_types::Stage;
use render::DrawCall;
use scene::DrawId;

use super::{Tracer, usage_error};
use crate::trace::copies::Header;
use crate::trace::fragments::flipped;
use crate::trace::invocations::{self, InvocationKey};
use crate::trace::visible::{self, Fragment};

impl Tracer<'_> {
    /// Traces the fragment visible at a pixel, and the invocations of the earlier stages that
    /// produced it.
    pub(super) fn by_pixel(&mut self, pixel @ [x, y]: [u32; 2]) -> Result<()> {
        // With `--draw`, consider only the named draws, in the target of the first.
        let only = self
            .query
            .draw
            .as_ref()
            .map(|_| self.choose_draw())
            .transpose()?;
        let size @ [width, height] = only.map_or(self.probe.inputs.size, |call| {
            call.target_size(self.probe.inputs)
        });
        let range = format!(
            "pixels go from 0,0 at the top left to {},{}",
            width - 1,
            height - 1
        );
        if x >= width || y >= height {
            return Err(usage_error(format!("there is no pixel {x},{y}"), &range));
        }

        let place = flipped(pixel, size);
        let fragment = match only {
            Some(call) => self.fragment_of_named(call, place)?,
            None => visible::in_frame(self.probe, place)?,
        };
        let call = fragment
            .as_ref()
            .and_then(|fragment| self.probe.renderer.calls().nth(fragment.header.draw()));
        let (
            Some(Fragment {
                header: seen,
                frame,
            }),
            Some(call),
        ) = (fragment, call)
        else {
            let hint = match only {
                Some(_) => "; no draw of that name has a fragment there".into(),
                None => self.nearest_drawn_pixel_hint(pixel)?,
            };
            return Err(usage_error(
                format!("pixel {x},{y} shows nothing"),
                &format!("{range}{hint}"),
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

    /// Returns the fragment of the last named draw that writes a pixel of the target of `chosen`. If none does, it returns
    /// one that such a draw hides or discards there.
    fn fragment_of_named(&self, chosen: DrawCall<'_>, place: [u32; 2]) -> Result<Option<Fragment>> {
        let is_candidate = |call: &DrawCall<'_>| {
            self.is_named_draw(call.id) && call.runs() && call.draw.target == chosen.draw.target
        };
        let named: Vec<DrawId> = self
            .probe
            .renderer
            .calls()
            .filter(is_candidate)
            .map(|call| call.id)
            .collect();
        visible::of_draws(self.probe, &named, place)
    }

    /// Returns the end of the help message for an empty pixel. It names the nearest pixel that is
    /// not background, or says that the frame is empty.
    fn nearest_drawn_pixel_hint(&self, [x, y]: [u32; 2]) -> Result<String> {
        let frame = self
            .probe
            .renderer
            .new_frame(self.probe.inputs.size, None)?;
        self.probe.renderer.draw(&frame, self.probe.inputs.values);
        let picture = frame.read();

        let background = self
            .probe
            .scene()
            .final_background()
            .map(|channel| (channel * 255.0).round() as u8);
        if picture.get_pixel(x, y).0 != background {
            return Ok(
                "; this one has its colour from a clear or a blit, where no shader runs".into(),
            );
        }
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
