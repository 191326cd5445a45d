//! Samples each patch of a draw at the same few domain coordinates, whatever its tessellation levels.

use std::rc::Rc;

use diagnostics::Result;
use glam::Vec3;
use scene::DrawId;

use super::levels;
use super::space::ToWorld;
use crate::capture::{self, COARSE_LEVEL, Positioned};
use crate::probe::{CapturePoint, DrawProbe};

/// The maximum number of patches sampled, all from the start of the first instance.
const MAX_PATCHES: u32 = 4096;

/// The sampled points of one patch that is not discarded, in world coordinates.
pub struct Lattice {
    pub patch: usize,
    /// `points[j][i]` is the surface at u = i/3, v = j/3. Points outside the domain are NaN.
    pub points: [[Vec3; 4]; 4],
}

impl Lattice {
    pub fn at(&self, u: usize, v: usize) -> Vec3 {
        self.points[v][u]
    }
}

#[derive(PartialEq, Eq, Hash)]
struct LatticesOf(DrawId);

/// Returns the lattice of each patch, cached for the frame. The list is empty if the draw does not
/// tessellate.
pub fn of_draw(draw: &DrawProbe<'_>) -> Result<Rc<[Lattice]>> {
    draw.probe
        .remember(LatticesOf(draw.call.id), || Ok(measure(draw)?.into()))
}

/// Returns the lattice of each patch, bypassing the cache that `of_draw` uses.
pub fn measure(draw: &DrawProbe<'_>) -> Result<Vec<Lattice>> {
    let levels = levels::of_draw(draw)?;
    if levels.is_empty() {
        return Ok(Vec::new());
    }
    let Some(tessellation) = draw.tessellation() else {
        return Ok(Vec::new());
    };
    let to_world = ToWorld::at(draw, CapturePoint::BeforeGeometry)?;

    let mut lattices: Vec<Lattice> = Vec::new();
    draw.capture_range(
        &capture::coarse(draw, capture::surface_points(draw)),
        draw.patch_range(0, MAX_PATCHES),
        |records| {
            for record in records {
                let patch = record.patch as usize;
                if lattices.last().is_none_or(|last| last.patch != patch) {
                    lattices.push(Lattice {
                        patch,
                        points: [[Vec3::NAN; 4]; 4],
                    });
                }

                let thirds = record.tess_coord * COARSE_LEVEL;

                // A triangle has no vertex at its centre, so average the three interior vertices around it.
                if record.tess_coord.min_element() > 0.0
                    && let Some(lattice) = lattices.last_mut()
                {
                    let middle = &mut lattice.points[1][1];
                    *middle = if middle.is_nan() { Vec3::ZERO } else { *middle }
                        + to_world.apply(record.position()) / 3.0;
                }
                if thirds.abs_diff_eq(thirds.round(), 0.01)
                    && let Some(lattice) = lattices.last_mut()
                {
                    lattice.points[thirds.y.round() as usize % 4][thirds.x.round() as usize % 4] =
                        to_world.apply(record.position());
                }
            }
        },
    )?;

    lattices.retain(|lattice| {
        levels
            .get(lattice.patch)
            .is_some_and(|patch| !patch.is_discarded(tessellation.domain))
    });
    Ok(lattices)
}
