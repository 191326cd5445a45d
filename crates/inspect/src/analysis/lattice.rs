//! Evaluates each patch of a draw on a fixed grid of tessellation coordinates, regardless of its
//! actual levels.
//!
//! Every tessellation level is forced to 3 (`COARSE_LEVEL`), which puts the vertices at multiples
//! of 1/3 in u and v. The exception is the interior of a triangle: see `Lattice::add`.

use std::rc::Rc;

use diagnostics::Result;
use glam::Vec3;
use scene::DrawId;

use super::levels;
use super::space::ToWorld;
use crate::capture::{self, COARSE_LEVEL, Positioned};
use crate::probe::{CapturePoint, DrawProbe};

/// The maximum number of patches to evaluate. They are taken from the start of the first instance.
const MAX_PATCHES: u32 = 4096;

/// The surface of one non-discarded patch, sampled on a 4 by 4 grid in world coordinates.
pub struct Lattice {
    pub patch: usize,
    /// `points[j][i]` is the surface at u = i/3 and v = j/3. Points outside the domain are NaN.
    pub points: [[Vec3; 4]; 4],
}

impl Lattice {
    /// Stores one of the vertices that tessellation at level 3 generates.
    fn add(&mut self, tess_coord: Vec3, position: Vec3) {
        // Only a triangle's three interior vertices have u, v and w all above 0: in the other domains w is 0. They
        // are not on the grid, so their average stands for the centre, u = v = 1/3.
        if tess_coord.min_element() > 0.0 {
            let centre = &mut self.points[1][1];
            let so_far = if centre.is_nan() { Vec3::ZERO } else { *centre };
            *centre = so_far + position / 3.0;
        }

        // Allow a hundredth of a cell for rounding.
        let cell = tess_coord * COARSE_LEVEL;
        if cell.abs_diff_eq(cell.round(), 0.01) {
            let [column, row] = [cell.x, cell.y].map(|index| (index.round() as usize).min(3));
            self.points[row][column] = position;
        }
    }

    pub fn at(&self, u: usize, v: usize) -> Vec3 {
        self.points[v][u]
    }
}

#[derive(PartialEq, Eq, Hash)]
struct LatticesOf(DrawId);

/// Returns the lattices of a draw's patches, cached for the frame. The result is empty if the draw
/// does not use tessellation.
pub fn of_draw(draw: &DrawProbe<'_>) -> Result<Rc<[Lattice]>> {
    draw.probe
        .cached_for_frame(LatticesOf(draw.call.id), || Ok(measure(draw)?.into()))
}

/// Evaluates the lattices of a draw's patches, bypassing the cache that `of_draw` uses.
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
                // Records arrive in patch order, so a new index starts a new lattice.
                if lattices.last().is_none_or(|last| last.patch != patch) {
                    lattices.push(Lattice {
                        patch,
                        points: [[Vec3::NAN; 4]; 4],
                    });
                }

                if let Some(lattice) = lattices.last_mut() {
                    lattice.add(record.tess_coord, to_world.apply(record.position()));
                }
            }
        },
    )?;

    // Forcing the levels also revived the patches that the real levels discard.
    lattices.retain(|lattice| {
        levels
            .get(lattice.patch)
            .is_some_and(|patch| !patch.is_discarded(tessellation.domain))
    });
    Ok(lattices)
}
