//! Finds the draw and the patch under a pixel, and the pixel at which a point of a patch is seen.
//!
//! Each tessellated draw is repeated with a fragment shader that outputs its draw, instance and patch indices as RGB. The
//! depth test leaves those of the nearest patch. Pixels are counted from the top left of the picture.

use diagnostics::Result;
use gl_types::{DRAW_BUFFERS, PipelineState, Rect};
use glam::{IVec2, UVec2, Vec2};
use gpu::{Framebuffer, Query, QueryTarget};
use scene::DrawId;

use super::OverlayOptions;
use super::paint::{self, Paint};
use crate::analysis::shown::Shown;
use crate::probe::{PatchId, Probe};

/// The line width and point size for picking, in pixels. It is large so that they are easy to hit.
const PICK_WIDTH: i32 = 9;

/// A point of a tessellated surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SurfacePoint {
    pub patch: PatchId,
    pub tess_coord: Vec2,
}

/// Draws the picture's patches with `paint` into a new floating-point frame.
fn painted(
    probe: &Probe<'_>,
    options: OverlayOptions<'_>,
    paint: Paint,
    width: f32,
) -> Result<Framebuffer> {
    let shown = Shown::of(probe, options.until)?;
    let frame = shown.new_float_frame(probe)?;
    for draw in shown.draws.iter().map(|&id| probe.draw(id)) {
        let state = PipelineState {
            line_width: width,
            point_size: width,
            ..shown.placement(&draw).writing_raw_colors()
        };
        paint::draw(&draw, options, state, paint)?;
    }
    Ok(frame)
}

/// Decodes a pixel of `Paint::Identity`. That writes an alpha of -1, which distinguishes a patch from the background.
fn patch_in(probe: &Probe<'_>, [draw, instance, patch, alpha]: [f32; 4]) -> Option<PatchId> {
    if alpha >= 0.0 {
        return None;
    }
    let (id, _) = probe.scene().draws.iter().nth(draw as usize)?;
    let patches = probe.renderer.call(id).patches() as usize;
    Some(PatchId {
        draw: id,
        index: instance as usize * patches + patch as usize,
    })
}

/// Returns the patch that is visible at `pixel`.
pub fn pick(
    probe: &Probe<'_>,
    options: OverlayOptions<'_>,
    pixel: [u32; 2],
) -> Result<Option<PatchId>> {
    Ok(pick_point(probe, options, pixel)?.map(|point| point.patch))
}

/// Returns the point of a patch that is visible at `pixel`.
pub fn pick_point(
    probe: &Probe<'_>,
    options: OverlayOptions<'_>,
    pixel: [u32; 2],
) -> Result<Option<SurfacePoint>> {
    let patches = painted(probe, options, Paint::Identity, PICK_WIDTH as f32)?;

    // If the driver does not support wide lines, search the surrounding pixels instead.
    let has_wide_lines = probe.device().limits.line_width >= PICK_WIDTH as f32;
    let reach = if has_wide_lines { 0 } else { PICK_WIDTH / 2 };
    let last_pixel = UVec2::from(patches.size) - 1;
    for offset in offsets_from_nearest(reach) {
        let near = UVec2::from(pixel)
            .saturating_add_signed(offset)
            .min(last_pixel)
            .to_array();
        if let Some(patch) = patch_in(probe, patches.read_floats(near)) {
            let [u, v, ..] =
                painted(probe, options, Paint::TessCoord, PICK_WIDTH as f32)?.read_floats(near);
            return Ok(Some(SurfacePoint {
                patch,
                tess_coord: Vec2::new(u, v).clamp(Vec2::ZERO, Vec2::ONE),
            }));
        }
    }
    Ok(None)
}

/// Returns the pixel that shows the part of a patch nearest to `point`, or `None` if none of that patch is visible.
pub fn find_point(
    probe: &Probe<'_>,
    options: OverlayOptions<'_>,
    point: SurfacePoint,
) -> Result<Option<[u32; 2]>> {
    let [width, height] = probe.picture_size(options.until);
    let patches = painted(probe, options, Paint::Identity, 1.0)?.read_all_floats();
    let coords = painted(probe, options, Paint::TessCoord, 1.0)?.read_all_floats();

    let draw = scene::ordinal(point.patch.draw) as f32;
    let distance = |index: &usize| point.tess_coord.distance(Vec2::from_slice(&coords[*index]));
    let nearest = (0..patches.len())
        .filter(|&index| {
            patches[index][0] == draw && patch_in(probe, patches[index]) == Some(point.patch)
        })
        .min_by(|one, other| distance(one).total_cmp(&distance(other)));
    Ok(nearest.map(|index| [index as u32 % width, height - 1 - index as u32 / width]))
}

/// Returns the draw whose surface is visible at `pixel`, with or without patches. A full-screen pass does not hide the draws
/// whose pixels it carries.
pub fn pick_draw(
    probe: &Probe<'_>,
    until: Option<usize>,
    [x, y]: [u32; 2],
) -> Result<Option<DrawId>> {
    let shown = Shown::of(probe, until)?;
    let frame = shown.new_float_frame(probe)?;
    let place = Rect::of_pixel([x, shown.size[1].saturating_sub(y + 1)]);
    let query = Query::new(probe.device(), QueryTarget::SamplesPassed)?;

    let mut nearest = None;
    for draw in shown.draws.iter().map(|&id| probe.draw(id)) {
        let own = draw.call.pipeline_state();
        let state = PipelineState {
            depth_test: own.depth_test,
            polygon_mode: own.polygon_mode,
            line_width: own.line_width,
            point_size: own.point_size,
            shader_point_size: own.shader_point_size,
            color_masks: [[false; 4]; DRAW_BUFFERS],
            ..shown.placement(&draw)
        };
        draw.seek();
        frame.bind();
        if query.count(|| draw.call.draw_with(probe.inputs, state.scissored_to(place))) > 0 {
            nearest = Some(draw.call.id);
        }
    }
    Ok(nearest)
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
