//! Finds the patch under a pixel, by rendering patch IDs instead of colours and reading one back.

use diagnostics::Result;
use gl_types::PipelineState;
use glam::{IVec2, UVec2};

use super::OverlayOptions;
use super::paint::{self, Paint};
use crate::analysis::shown::Shown;
use crate::probe::{PatchId, Probe};

/// The line width and point size for picking, in pixels. It is large so that they are easy to hit.
const PICK_WIDTH: i32 = 9;

/// Returns the patch visible at `pixel`, which is measured from the top left of the frame.
pub fn pick(
    probe: &Probe<'_>,
    options: OverlayOptions<'_>,
    pixel: [u32; 2],
) -> Result<Option<PatchId>> {
    let shown = Shown::of(probe, options.until)?;
    let frame = shown.new_float_frame(probe)?;
    // Each tessellated draw is repeated with a fragment shader that outputs its draw, instance and patch indices as
    // RGB. The depth test leaves those of the nearest patch.
    for draw in shown.draws.iter().map(|&id| probe.draw(id)) {
        let state = PipelineState {
            line_width: PICK_WIDTH as f32,
            point_size: PICK_WIDTH as f32,
            ..shown.placement(&draw).writing_raw_colors()
        };
        paint::draw(&draw, options, state, Paint::Identity)?;
    }

    // If the driver does not support wide lines, search the surrounding pixels instead.
    let has_wide_lines = probe.device().limits.line_width >= PICK_WIDTH as f32;
    let reach = if has_wide_lines { 0 } else { PICK_WIDTH / 2 };
    let last_pixel = UVec2::from(frame.size) - 1;
    for offset in offsets_from_nearest(reach) {
        let near = UVec2::from(pixel)
            .saturating_add_signed(offset)
            .min(last_pixel);
        let [draw, instance, patch, alpha] = frame.read_floats(near.to_array());
        // `Paint::Identity` writes an alpha of -1, which distinguishes a patch from the background.
        if alpha < 0.0 {
            let call = probe.renderer.calls().nth(draw as usize);
            return Ok(call.map(|call| PatchId {
                draw: call.id,
                index: instance as usize * call.patches() as usize + patch as usize,
            }));
        }
    }
    Ok(None)
}

fn offsets_from_nearest(reach: i32) -> Vec<IVec2> {
    let mut offsets = Vec::new();
    for y in -reach..=reach {
        for x in -reach..=reach {
            offsets.push(IVec2::new(x, y));
        }
    }
    offsets.sort_by_key(|offset| offset.length_squared());
    offsets
}
