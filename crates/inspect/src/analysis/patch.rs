//! Gathers the details of a single patch.

use bytemuck::Pod;
use diagnostics::Result;
use gl_types::Tessellation;
use render::DrawRange;

use super::cage::Cage;
use super::levels::{self, PatchLevels};
use crate::capture;
use crate::probe::{Capture, CapturePoint, DrawProbe, PatchId, Probe};

/// The tessellation levels, control points and output counts of one patch.
pub struct PatchFacts {
    /// The patch's display name, such as `3` or `3 of instance 7`.
    pub name: String,
    pub tessellation: Tessellation,
    pub levels: PatchLevels,
    /// The patch's control points, and the lines between them.
    pub cage: Cage,
    /// The number of primitives that the last vertex processing stage outputs for the patch.
    pub primitives: u64,
    /// The number of vertices that the tessellator generates for the patch.
    pub vertices: u64,
}

impl PatchFacts {
    /// Measures one patch. Returns `None` if the draw does not use tessellation, or has no such
    /// patch.
    pub fn of(probe: &Probe<'_>, patch: PatchId) -> Result<Option<Self>> {
        let draw = probe.draw(patch.draw);
        let Some(tessellation) = draw.tessellation() else {
            return Ok(None);
        };
        let Some(&levels) = levels::of_draw(&draw)?.get(patch.index) else {
            return Ok(None);
        };

        let this_patch_alone = draw.patch_range(patch.index, 1);
        let final_primitives = capture::positions(&draw, CapturePoint::Final);
        let vertices_as_points = capture::surface_points(&draw);

        Ok(Some(Self {
            name: draw.patch_name(patch.index),
            tessellation,
            levels,
            primitives: count_primitives(&draw, &final_primitives, &this_patch_alone)?,
            vertices: count_primitives(&draw, &vertices_as_points, &this_patch_alone)?,
            cage: Cage::of(&draw, this_patch_alone, tessellation.domain)?,
        }))
    }
}

fn count_primitives<R: Pod>(
    draw: &DrawProbe<'_>,
    capture: &Capture<R>,
    range: &DrawRange,
) -> Result<u64> {
    let mut corners = 0;
    draw.capture_range(capture, range.clone(), |records| corners += records.len())?;
    Ok((corners / capture.corners()) as u64)
}
