//! Collects the edges of tessellated patches. Two bit-identical edges cancel as soon as both have
//! been seen, so the only edges stored are mesh boundaries, cracks, and edges whose neighbour has
//! not been captured yet.
//!
//! For each draw, a `Collector` reads the tessellated vertices one patch at a time, keeps those on
//! the border of the domain, and sorts them into one polyline per side. A hash of the polyline's
//! points is its key in `Seams::open`, where the neighbouring patch finds and removes it.

use diagnostics::Result;
use gl_types::{Domain, LevelSlot, Spacing, Stage, Tessellation};
use glam::Vec3;
use rustc_hash::{FxHashMap, FxHashSet};
use scene::DrawId;

use super::identity::ControlPoints;
use super::{Edge, hashes};
use crate::analysis::domain::sides_at;
use crate::analysis::levels::{self, PatchLevels};
use crate::analysis::space::{self, ToWorld};
use crate::capture::{self, Positioned, SurfaceRecord};
use crate::probe::{CapturePoint, DrawProbe, PatchId, Probe};

/// The unmatched patch edges of the draws added so far.
#[derive(Default)]
pub struct Seams {
    /// The edges with no identical partner so far, keyed by a hash of their points and their
    /// `view`.
    pub open: FxHashMap<u64, Edge>,
    /// The draws whose final positions were all captured, and were all finite.
    pub finite_draws: FxHashSet<DrawId>,
}

impl Seams {
    /// Adds the patch edges of a draw. Does nothing unless the draw tessellates into triangles.
    pub fn add(&mut self, draw: &DrawProbe<'_>) -> Result<()> {
        let makes_surface =
            |layout: &Tessellation| layout.domain != Domain::Isolines && !layout.point_mode;
        let Some(tessellation) = draw.tessellation().filter(makes_surface) else {
            return Ok(());
        };
        let levels = levels::of_draw(draw)?;
        // If every patch is discarded, the draw has no edges.
        let Some(live_patch) = levels
            .iter()
            .position(|patch| !patch.is_discarded(tessellation.domain))
        else {
            return Ok(());
        };

        let space = space::at(draw, CapturePoint::BeforeGeometry)?;
        // Edges can be neighbours only if they are drawn with the same camera into the same target.
        // `view`, below, is a hash of both.
        let camera = space
            .world_to_clip(&draw.matrices)
            .to_cols_array()
            .map(f64::to_bits);
        let mut collector = Collector {
            open: &mut self.open,
            draw,
            tessellation,
            levels: &levels,
            control_points: ControlPoints::of(draw, live_patch)?,
            to_world: ToWorld::new(space, &draw.matrices),
            view: hashes::of((camera, pass_of(draw))),
            reads_triangles: has_ring_on_border(tessellation, &levels),
            current: CurrentPatch::default(),
        };

        let capture = if collector.reads_triangles {
            capture::surface(draw)
        } else {
            capture::surface_points(draw)
        };
        let mut is_finite = true;
        draw.capture(&capture, |records| {
            is_finite &= records.iter().all(|record| record.position().is_finite());
            for primitive in records.chunks_exact(capture.corners()) {
                collector.add_primitive(primitive);
            }
        })?;
        collector.finish_patch();

        // The capture stops before the geometry shader, so with one these are not the final
        // positions.
        if is_finite && !draw.has(Stage::Geometry) {
            self.finite_draws.insert(draw.call.id);
        }
        Ok(())
    }
}

/// Returns an edge as it would be if its patch were tessellated finely.
pub fn curve_of(probe: &Probe<'_>, edge: &Edge) -> Result<Edge> {
    /// The tessellation level at which an edge is taken to follow its true curve.
    const LEVEL: f32 = 24.0;

    let draw = probe.draw(edge.patch.draw);
    let Some(tessellation) = draw.tessellation() else {
        return Ok(edge.clone());
    };
    let to_world = ToWorld::at(&draw, CapturePoint::BeforeGeometry)?;
    let mut capture = capture::surface_points(&draw);
    capture::force_levels(&draw, &mut capture, LEVEL);

    let mut border = Vec::new();
    for record in draw.collect(&capture, draw.patch_range(edge.patch.index, 1))? {
        if let Some(place) =
            sides_at(tessellation.domain, record.tess_coord).find(|place| place.side == edge.side)
        {
            border.push(BorderPoint {
                along: place.along,
                world: to_world.apply(record.position()),
            });
        }
    }
    border.sort_unstable_by(|one, other| one.along.total_cmp(&other.along));
    Ok(Edge {
        points: border.into_iter().map(|point| point.world).collect(),
        ..*edge
    })
}

/// Returns whether some patch may have interior vertices on its border. With
/// `fractional_odd_spacing`, an inner level near 1 collapses the first inner ring onto the border.
/// A capture in point mode cannot tell that ring from the true border vertices, but a capture of
/// triangles can.
fn has_ring_on_border(tessellation: Tessellation, levels: &[PatchLevels]) -> bool {
    let inner_slots = || {
        tessellation
            .domain
            .levels()
            .iter()
            .filter(|slot| !slot.is_outer())
    };
    let is_thin = |patch: &PatchLevels| inner_slots().any(|&slot| patch.value(slot) < 1.01);
    tessellation.spacing == Spacing::FractionalOdd && levels.iter().any(is_thin)
}

#[derive(Clone, Copy)]
struct BorderPoint {
    /// The point's position along its domain edge, from 0 to 1.
    along: f32,
    world: Vec3,
}

/// The patch whose vertices are currently being read.
#[derive(Default)]
struct CurrentPatch {
    instance: usize,
    /// The patch's index across all instances.
    index: usize,
    /// The points collected so far on each outer level's edge. When reading triangles, they are
    /// stored in pairs: the two ends of each segment.
    sides: [Vec<BorderPoint>; 4],
}

/// Assembles one draw's stream of captured vertices into patch edges.
struct Collector<'a> {
    open: &'a mut FxHashMap<u64, Edge>,
    draw: &'a DrawProbe<'a>,
    tessellation: Tessellation,
    levels: &'a [PatchLevels],
    control_points: ControlPoints,
    to_world: ToWorld,
    view: u64,
    /// Whether the capture yields triangles rather than points: see `has_ring_on_border`.
    reads_triangles: bool,
    current: CurrentPatch,
}

impl Collector<'_> {
    /// Processes one primitive: a single point, or the three vertices of a triangle.
    fn add_primitive(&mut self, corners: &[SurfaceRecord]) {
        let domain = self.tessellation.domain;
        for (index, corner) in corners.iter().enumerate() {
            let next = &corners[(index + 1) % corners.len()];
            for start in sides_at(domain, corner.tess_coord) {
                self.enter_patch(corner);

                // For a point primitive, `next` is the point itself, so this always succeeds.
                let Some(end) =
                    sides_at(domain, next.tess_coord).find(|end| end.side == start.side)
                else {
                    continue;
                };
                self.add_point(start.side, start.along, corner);
                if self.reads_triangles {
                    self.add_point(end.side, end.along, next);
                }
            }
        }
    }

    /// Makes `vertex`'s patch the current one, first finishing the previous patch if it differs.
    fn enter_patch(&mut self, vertex: &SurfaceRecord) {
        let instance = vertex.instance as usize;
        let index = instance * self.draw.call.patches() as usize + vertex.patch as usize;
        if index != self.current.index {
            self.finish_patch();
            self.current.instance = instance;
            self.current.index = index;
        }
    }

    fn add_point(&mut self, side: usize, along: f32, vertex: &SurfaceRecord) {
        let world = self.to_world.apply(vertex.position());
        self.current.sides[side].push(BorderPoint { along, world });
    }

    /// Sorts each side of the current patch, adds it to `open` or cancels it there, and clears it.
    fn finish_patch(&mut self) {
        for points in &mut self.current.sides {
            if self.reads_triangles {
                keep_outermost(points);
            }
            points.sort_unstable_by(|one, other| one.along.total_cmp(&other.along));
        }

        for side in 0..self.current.sides.len() {
            self.add_or_cancel(side);
        }
        for points in &mut self.current.sides {
            points.clear();
        }
    }

    /// Removes the identical partner of one side of the current patch from `open`, or stores the
    /// side there if it has none. Sides that are non-finite or have no length are ignored.
    fn add_or_cancel(&mut self, side: usize) {
        let border = &self.current.sides[side];
        let points = || border.iter().map(|point| point.world);
        let has_length = points().any(|point| point != border[0].world);
        if !has_length || !points().all(Vec3::is_finite) {
            return;
        }

        // Summing the hashes makes the key independent of the edge's direction.
        let key = hashes::sum(
            self.view,
            points().map(|point| hashes::of_floats(&point.to_array())),
        );
        if self.open.remove(&key).is_none() {
            let edge = self.edge(side, points().collect());
            self.open.insert(key, edge);
        }
    }

    fn edge(&self, side: usize, points: Vec<Vec3>) -> Edge {
        let CurrentPatch {
            instance, index, ..
        } = self.current;
        let level = self
            .levels
            .get(index)
            .map_or(0.0, |levels| levels.value(LevelSlot::Outer(side)));

        let highest = self.draw.call.device().limits.max_tess_level as f32;
        // These are the ranges to which OpenGL clamps a level under each spacing.
        let fractional_level = match self.tessellation.spacing {
            Spacing::Equal => None,
            Spacing::FractionalEven => Some(level.clamp(2.0, highest)),
            Spacing::FractionalOdd => Some(level.clamp(1.0, highest - 1.0)),
        };
        // The positions may have passed through eye space, so rounding error depends on the eye's
        // distance from the origin as well as on their own.
        let reach = points
            .iter()
            .map(|point| point.length())
            .fold(0.0, f32::max);

        Edge {
            patch: PatchId {
                draw: self.draw.call.id,
                index,
            },
            instance,
            side,
            level,
            fractional_level,
            magnitude: self.draw.matrices.eye_distance() + reach,
            points,
            patch_center: self.patch_center(),
            view: self.view,
            identity: self.control_points.identity(instance, index, side),
        }
    }

    /// Returns the average of the current patch's corners, which are the ends of its sides.
    fn patch_center(&self) -> Vec3 {
        let mut sum = Vec3::ZERO;
        let mut count = 0.0;
        for points in &self.current.sides {
            for end in points.first().into_iter().chain(points.last()) {
                sum += end.world;
                count += 1.0;
            }
        }
        sum / count
    }
}

/// Replaces a list of segments, stored as pairs of endpoints, with the vertices of the true border.
/// Those are the ends of the segments that occur an odd number of times; a segment that two
/// triangles share is interior.
fn keep_outermost(ends: &mut Vec<BorderPoint>) {
    let (segments, _) = ends.as_chunks_mut::<2>();
    for segment in segments.iter_mut() {
        segment.sort_by(|one, other| one.along.total_cmp(&other.along));
    }
    let place = |segment: &[BorderPoint; 2]| segment.map(|end| end.along.to_bits());
    segments.sort_unstable_by_key(place);

    let mut outermost = Vec::new();
    for copies in segments.chunk_by(|one, other| place(one) == place(other)) {
        let [start, end] = copies[0];
        if copies.len() % 2 == 1 && start.along != end.along {
            outermost.extend([start, end]);
        }
    }
    outermost.dedup_by_key(|point| point.along);
    *ends = outermost;
}

/// Returns what tells one pass over a surface from another with the same camera, such as a depth pre-pass.
fn pass_of<'a>(draw: &DrawProbe<'a>) -> impl std::hash::Hash + use<'a> {
    let own = draw.call.draw;
    let state = &own.state.pipeline;
    (
        own.target,
        own.pass.as_deref(),
        state.viewports[0],
        state.writes_color(),
        state.depth_func,
    )
}
