//! Determines which control points define each edge of a patch, and which vertex shader output
//! holds their positions.
//!
//! There is no convention for either, so tesslab moves ("nudges") each control point in turn and
//! observes which edges move. This works for any patch size and vertex order, for bases that do not
//! interpolate their control points, and with any control shader.
//!
//! An output that might hold the positions is called a *carrier*. `find_carrier` first picks one by
//! nudging all the control points in each carrier. `find_edges` then nudges that carrier one
//! control point at a time. Both use *coarse* captures, in which every level is forced to 3, so
//! that the vertices before and after a nudge correspond one to one.
//!
//! A nudge is an offset that code injected at the end of the vertex shader adds to the carrier. The user's later stages
//! run on the result, and transform feedback captures the evaluation shader's vertices.

use diagnostics::Result;
use gl_types::Domain;
use glam::{DVec3, Vec3};
use glsl::Output;
use render::{DrawRange, ProgramBindingsId};

use super::domain::sides_at;
use crate::capture::{self, COARSE_LEVEL, Nudge, Positioned, SurfaceRecord};
use crate::probe::DrawProbe;

/// A control point belongs to an edge if it moves some point of that edge by more than this
/// fraction of the largest movement that any control point causes there.
const SHARE: f32 = 0.55;
/// The length of a nudge, as a fraction of the spread of the sampled control points.
const NUDGE_SIZE: f32 = 0.01;
/// The direction of a nudge: a unit vector that is unlikely to lie in the plane of a flat patch.
const NUDGE_DIRECTION: DVec3 = DVec3::new(0.48, 0.6, 0.64);
const SAMPLED_PATCHES: u32 = 8;

/// How a program's patches depend on their control points.
#[derive(Clone)]
pub struct Net {
    /// The vertex shader output that holds the positions, as an index into `capture::carriers`.
    pub carrier: usize,
    /// For each outer level's edge, the indices of the control points that define it, in ascending
    /// order.
    pub edges: [Vec<usize>; 4],
}

#[derive(PartialEq, Eq, Hash)]
struct NetOf {
    bindings: ProgramBindingsId,
    patch_size: u32,
}

/// Finds a draw's control net, and caches it. `live_patch` must be a patch that is not discarded.
/// Returns `None` if the draw does not use tessellation, or no vertex shader output positions the
/// surface.
pub fn of_draw(draw: &DrawProbe<'_>, live_patch: usize) -> Result<Option<Net>> {
    let key = NetOf {
        bindings: draw.call.handles.bindings,
        patch_size: draw.patch_size(),
    };
    draw.probe.cached_for_frame(key, || {
        let carriers = capture::carriers(draw.translation());
        if carriers.is_empty() {
            return Ok(None);
        }
        let Some(tessellation) = draw.tessellation() else {
            return Ok(None);
        };

        let surface = Surface::sample(draw, live_patch)?;
        let Some(carrier) = surface.find_carrier(&carriers)? else {
            return Ok(None);
        };
        let edges = surface.find_edges(carrier, tessellation.domain)?;
        Ok(Some(Net { carrier, edges }))
    })
}

/// Returns the last of `candidates` that moves the surface when it is nudged by a fixed length. `of_draw` scales a nudge by the spread
/// of the control points, so it learns nothing from a lone one-vertex patch.
pub fn last_moving_carrier(
    draw: &DrawProbe<'_>,
    live_patch: usize,
    candidates: impl DoubleEndedIterator<Item = usize>,
) -> Result<Option<usize>> {
    let surface = Surface::sample(draw, live_patch)?;
    for carrier in candidates.rev() {
        let movement = surface.movement(&Nudge {
            carrier,
            point: None,
            offset: NUDGE_DIRECTION,
        })?;
        if surface
            .still
            .iter()
            .any(|point| movement.at(point.tess_coord) > 0.0)
        {
            return Ok(Some(carrier));
        }
    }
    Ok(None)
}

/// How far a nudge moves the surface at each point of the coarse (u, v) grid, summed over the
/// sampled patches.
#[derive(Default)]
struct Movement([[f32; 4]; 4]);

impl Movement {
    fn grid_place(tess_coord: Vec3) -> [usize; 2] {
        [tess_coord.x, tess_coord.y]
            .map(|coordinate| (coordinate * COARSE_LEVEL).round() as usize % 4)
    }

    fn add(&mut self, tess_coord: Vec3, distance: f32) {
        let [u, v] = Self::grid_place(tess_coord);
        self.0[u][v] += distance;
    }

    fn at(&self, tess_coord: Vec3) -> f32 {
        let [u, v] = Self::grid_place(tess_coord);
        self.0[u][v]
    }
}

/// The evidence that a vertex shader output is the position. Values are compared field by field, so
/// the earlier fields take priority.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct PositionEvidence {
    is_gl_position: bool,
    /// Ranks positions above 2D texture coordinates, which can move a height-mapped surface a long
    /// way.
    has_three_axes: bool,
    /// The smallest movement of any surface point. Nudging a position moves every point, whereas
    /// nudging a normal leaves the corners in place.
    min_movement: f32,
}

/// A sample of a draw's patches. `still` holds their coarse vertices with no nudge applied.
struct Surface<'a> {
    draw: &'a DrawProbe<'a>,
    range: DrawRange,
    still: Vec<SurfaceRecord>,
}

impl<'a> Surface<'a> {
    fn sample(draw: &'a DrawProbe<'a>, live_patch: usize) -> Result<Self> {
        // Indexed patches share vertices, so nudging one patch's control point would also move
        // other patches. Sample only one patch in that case.
        let is_indexed = draw.call.renumbers_vertices();
        let range = draw.patch_range(live_patch, if is_indexed { 1 } else { SAMPLED_PATCHES });
        let still = capture::coarse(draw, capture::surface_points(draw));
        Ok(Self {
            still: draw.collect(&still, range.clone())?,
            draw,
            range,
        })
    }

    /// Returns a nudge that is small relative to the spread of the carrier's values.
    fn nudge_offset(&self, carrier: usize) -> Result<DVec3> {
        let values = capture::carrier_values(self.draw, carrier);
        let points = self.draw.collect(&values, self.range.clone())?;
        let from_first = points
            .iter()
            .map(|point| point.position().distance(points[0].position()));
        let extent = from_first.fold(0.0, f32::max);
        Ok(NUDGE_DIRECTION * f64::from(NUDGE_SIZE * extent))
    }

    /// Captures the surface with `nudge` applied, and measures how far it is from `still`.
    fn movement(&self, nudge: &Nudge) -> Result<Movement> {
        let nudged = self.draw.collect(
            &capture::nudged(self.draw, nudge, &self.range),
            self.range.clone(),
        )?;

        let mut movement = Movement::default();
        for (before, after) in self.still.iter().zip(nudged) {
            let distance = before.position().distance(after.position());
            if distance.is_finite() {
                movement.add(before.tess_coord, distance);
            }
        }
        Ok(movement)
    }

    /// Nudges each candidate output in turn, and returns the one that behaves most like a position.
    fn find_carrier(&self, carriers: &[Output]) -> Result<Option<usize>> {
        let mut best: Option<(usize, PositionEvidence)> = None;
        for (carrier, output) in carriers.iter().enumerate() {
            let offset = self.nudge_offset(carrier)?;
            let movement = self.movement(&Nudge {
                carrier,
                point: None,
                offset,
            })?;
            let distances = self.still.iter().map(|point| movement.at(point.tess_coord));

            let evidence = PositionEvidence {
                is_gl_position: output.name == "gl_Position",
                has_three_axes: output.ty.rows > 2,
                min_movement: distances.reduce(f32::min).unwrap_or(0.0),
            };
            let is_best = best.is_none_or(|(_, so_far)| evidence > so_far);
            if evidence.min_movement > 0.0 && is_best {
                best = Some((carrier, evidence));
            }
        }
        Ok(best.map(|(carrier, _)| carrier))
    }

    /// Nudges each control point in turn, and returns for each edge the control points that move it
    /// most.
    fn find_edges(&self, carrier: usize, domain: Domain) -> Result<[Vec<usize>; 4]> {
        let offset = self.nudge_offset(carrier)?;
        let mut by_point = Vec::new();
        for point in 0..self.draw.patch_size() {
            by_point.push(self.movement(&Nudge {
                carrier,
                point: Some(point),
                offset,
            })?);
        }

        let mut edges: [Vec<usize>; 4] = Default::default();
        for &SurfaceRecord { tess_coord, .. } in &self.still {
            let distances: Vec<f32> = by_point
                .iter()
                .map(|movement| movement.at(tess_coord))
                .collect();
            let greatest = distances.iter().copied().fold(0.0, f32::max);
            for place in sides_at(domain, tess_coord) {
                let movers =
                    (0..distances.len()).filter(|&point| distances[point] > SHARE * greatest);
                edges[place.side].extend(movers);
            }
        }

        for points in &mut edges {
            points.sort_unstable();
            points.dedup();
        }
        Ok(edges)
    }
}
