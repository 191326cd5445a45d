//! Tells a jump from smooth motion, by refining a step of the path for one patch.
//!
//! The step is cut into four parts. Smooth motion moves a point about equally in each, so a part that stands out may hold a
//! jump, and is cut again. What stands out shrinks with the step if the motion is smooth, and stays if it is a jump.

use diagnostics::Result;
use diagnostics::finding::PopCause;
use gl_types::{Spacing, Tessellation};
use glam::{Vec2, Vec4};
use inspect::analysis::levels;
use inspect::probe::DrawProbe;
use inspect::surface::{Mesh, evaluate};
use render::FrameInputs;
use scene::{DrawId, Values};
use session::Session;

use crate::path::between;
use crate::steps::Change;

/// After this many rounds, the step is about as small as a camera's 32-bit floats can tell.
const ROUNDS: usize = 8;
/// The most points of the patch that are followed while the step is refined.
const MAX_PROBES: usize = 400;

pub struct Jump {
    pub patch: usize,
    pub pixels: f32,
    /// How far the point that raised the suspicion jumps.
    pub at_suspect: f32,
    pub cause: PopCause,
    /// The values just before and just after it.
    pub sides: [Values; 2],
}

/// One step of the path, for one draw.
pub struct Step<'a> {
    pub session: &'a Session,
    pub draw: DrawId,
    pub tessellation: Tessellation,
    pub from: &'a Values,
    pub to: &'a Values,
}

/// Returns the vertices of a patch in two meshes, and the middles of their edges. The meshes are farthest apart near one of them.
fn probes_of(meshes: [&Mesh; 2], patch: usize, most: usize) -> Vec<Vec2> {
    let mut probes = Vec::new();
    for mesh in meshes {
        for corners in mesh.corners_of(patch).chunks_exact(mesh.corners_each()) {
            for (index, corner) in corners.iter().enumerate() {
                probes.extend([
                    corner.coord,
                    corner
                        .coord
                        .midpoint(corners[(index + 1) % corners.len()].coord),
                ]);
            }
        }
    }
    probes.sort_unstable_by_key(|coord| coord.to_array().map(f32::to_bits));
    probes.dedup();
    let stride = probes.len().div_ceil(most).max(1);
    probes.into_iter().step_by(stride).collect()
}

fn drawn_at(mesh: &Mesh, patch: usize, probes: &[Vec2]) -> Vec<Option<Vec4>> {
    let patch = mesh.patch(patch);
    probes.iter().map(|&coord| patch.drawn_at(coord)).collect()
}

/// Returns the move on screen of a point that is in view at either end.
fn motion(mesh: &Mesh, from: Option<Vec4>, to: Option<Vec4>) -> Option<Vec2> {
    let (from, to) = from
        .zip(to)
        .filter(|&(from, to)| mesh.view.contains(from) || mesh.view.contains(to))?;
    mesh.view.offset(from, to)
}

/// Returns the point of a patch that moves farthest between two meshes.
pub fn greatest_move(meshes: [&Mesh; 2], patch: usize) -> Change {
    let probes = probes_of(meshes, patch, usize::MAX);
    let [before, after] = meshes.map(|mesh| drawn_at(mesh, patch, &probes));
    let moves = (0..probes.len()).filter_map(|probe| {
        Some(Change {
            patch,
            coord: probes[probe],
            pixels: motion(meshes[0], before[probe], after[probe])?.length(),
        })
    });
    moves
        .max_by(|one, other| one.pixels.total_cmp(&other.pixels))
        .unwrap_or_default()
}

/// Returns which of the four parts between five meshes stands out most, and by how many pixels.
fn odd_part(meshes: &[(f64, Mesh)], suspect: Change) -> (usize, f32) {
    let mut probes = probes_of([&meshes[0].1, &meshes[4].1], suspect.patch, MAX_PROBES);
    probes.push(suspect.coord);
    let positions: Vec<_> = meshes
        .iter()
        .map(|(_, mesh)| drawn_at(mesh, suspect.patch, &probes))
        .collect();

    let mut odd = (0, 0.0);
    let track_of = |probe: usize| [0, 1, 2, 3, 4].map(|mesh| positions[mesh][probe]);
    for track in (0..probes.len()).map(track_of) {
        let moves = [0, 1, 2, 3].map(|part| motion(&meshes[0].1, track[part], track[part + 1]));
        let known = || moves.iter().flatten().copied();
        // With fewer than three parts in view, none can be called usual.
        let usual = match known().count() {
            count @ 3.. => {
                (known().sum::<Vec2>()
                    - known().fold(Vec2::MAX, Vec2::min)
                    - known().fold(Vec2::MIN, Vec2::max))
                    / (count - 2) as f32
            }
            _ => continue,
        };
        for (part, own) in moves.iter().enumerate() {
            let excess = own.map_or(0.0, |own| own.distance(usual));
            if excess > odd.1 {
                odd = (part, excess);
            }
        }
    }
    odd
}

impl Step<'_> {
    fn values_at(&self, share: f64) -> Values {
        between(self.session, self.from, self.to, share)
    }

    fn with_draw<T>(
        &self,
        share: f64,
        work: impl FnOnce(&DrawProbe<'_>) -> Result<T>,
    ) -> Result<T> {
        let values = self.values_at(share);
        work(
            &self
                .session
                .probe_of(FrameInputs {
                    values: &values,
                    size: self.session.size,
                })
                .draw(self.draw),
        )
    }

    /// Returns the greatest jump that is found in the suspect's patch, unless it is less than about `least` pixels.
    pub fn find_jump(&self, suspect: Change, least: f32) -> Result<Option<Jump>> {
        let mesh_at = |share: f64| {
            self.with_draw(share, |draw| {
                Ok((
                    share,
                    Mesh::of(draw, self.tessellation, draw.patch_range(suspect.patch, 1))?,
                ))
            })
        };
        let mut meshes = vec![mesh_at(0.0)?, mesh_at(1.0)?];
        for _ in 0..ROUNDS {
            let (start, end) = (meshes[0].0, meshes[1].0);
            for part in 1..4 {
                meshes.insert(part, mesh_at(start + (end - start) * part as f64 / 4.0)?);
            }
            let (part, excess) = odd_part(&meshes, suspect);
            if excess < least
                || meshes
                    .iter()
                    .any(|(_, mesh)| mesh.patches_sent != meshes[0].1.patches_sent)
            {
                return Ok(None);
            }
            meshes = meshes.drain(part..part + 2).collect();
        }

        let sides = [&meshes[0], &meshes[1]];
        let greatest = greatest_move(sides.map(|(_, mesh)| mesh), suspect.patch);
        let [before, after] =
            sides.map(|(_, mesh)| mesh.patch(suspect.patch).drawn_at(suspect.coord));
        Ok(Some(Jump {
            patch: suspect.patch,
            pixels: greatest.pixels,
            at_suspect: motion(&meshes[0].1, before, after).map_or(0.0, Vec2::length),
            cause: self.cause(sides, greatest)?,
            sides: sides.map(|(share, _)| self.values_at(*share)),
        }))
    }

    fn cause(&self, sides: [&(f64, Mesh); 2], jump: Change) -> Result<PopCause> {
        /// A smooth level changes by far less than this over the last step.
        const LEVEL_JUMP: f32 = 0.05;

        let facts_of = |(share, mesh): &(f64, Mesh)| {
            self.with_draw(*share, |draw| {
                let levels = levels::of_draw(draw)?.get(jump.patch).copied();
                let used = self
                    .tessellation
                    .domain
                    .levels()
                    .iter()
                    .filter_map(|&slot| {
                        Some(
                            levels?
                                .value(slot)
                                .clamp(1.0, draw.probe.device().limits.max_tess_level as f32),
                        )
                    });
                Ok((
                    used.collect::<Vec<f32>>(),
                    evaluate(draw, mesh, &[(jump.patch, jump.coord)])?[0],
                ))
            })
        };
        let ((levels_before, truth_before), (levels_after, truth_after)) =
            (facts_of(sides[0])?, facts_of(sides[1])?);
        let level_jump = levels_before
            .into_iter()
            .zip(levels_after)
            .find(|(from, to)| (from - to).abs() > LEVEL_JUMP);
        let has_surface_moved = sides[0]
            .1
            .view
            .offset(truth_before, truth_after)
            .is_some_and(|offset| offset.length() > jump.pixels / 2.0);
        Ok(match level_jump {
            Some((from, to)) => PopCause::LevelJumps { from, to },
            None if has_surface_moved => PopCause::SurfaceJumps,
            None if self.tessellation.spacing == Spacing::Equal => PopCause::EqualSpacing,
            None => PopCause::Diagonals,
        })
    }
}
