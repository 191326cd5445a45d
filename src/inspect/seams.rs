//! Collects the edges of tessellated patches. Two that are the same bit for bit cancel as soon as
//! both have been seen, so what is kept is the borders, the cracks, and the front between batches.

use std::hash::{Hash, Hasher};

use glam::{Mat4, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::{
    Levels, Probe,
    edge::Edge,
    instrument::{COORD, INSTANCE, Kind, PATCH},
    space::Space,
};
use crate::{
    diagnostic::Result,
    shader::{Domain, Spacing},
};

#[derive(Default)]
pub struct Seams {
    pub(super) open: FxHashMap<u64, Edge>,
}

/// The edges that a point of the domain is on, and how far along each.
pub fn sides_at(domain: Domain, at: Vec3) -> impl Iterator<Item = (usize, f32)> {
    let sides = match domain {
        Domain::Triangles => [
            (at.x == 0.0, at.y),
            (at.y == 0.0, at.x),
            (at.z == 0.0, at.x),
            (false, 0.0),
        ],
        Domain::Quads => [
            (at.x == 0.0, at.y),
            (at.y == 0.0, at.x),
            (at.x == 1.0, at.y),
            (at.y == 1.0, at.x),
        ],
        Domain::Isolines => [(false, 0.0); 4],
    };
    sides
        .into_iter()
        .enumerate()
        .filter(|(_, side)| side.0)
        .map(|(index, side)| (index, side.1))
}

/// Spreads every bit of `value` over the result, so that sums of results do not collide.
fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (value ^ value >> 29)
        .wrapping_mul(0xbf58_476d_1ce4_e5b9)
        .rotate_left(31)
}

fn hash_floats(floats: &[f32]) -> u64 {
    // Adding zero makes -0 the same as 0.
    floats.iter().fold(1, |hash, float| {
        mix(hash ^ u64::from((float + 0.0).to_bits()))
    })
}

fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Hashes of a draw's control points, and which of them make each edge.
#[derive(Default)]
struct Controls {
    hashes: Vec<u64>,
    edges: [u64; 4],
    /// Keeps apart the control points of different programs.
    object: u64,
    /// Whether every instance has the same control points, so that only a later stage tells them
    /// apart.
    instances_repeat: bool,
}

/// The patch being read.
#[derive(Default)]
struct Current {
    instance: usize,
    patch: usize,
    sides: [Vec<(f32, Vec3)>; 4],
}

struct Collector<'a> {
    seams: &'a mut Seams,
    levels: &'a [Levels],
    controls: Controls,
    size: usize,
    template: Edge,
    /// The levels that a fractional spacing keeps to.
    range: Option<[f32; 2]>,
    /// Whether `current` has the two ends of segments, and not points.
    has_segments: bool,
    current: Current,
}

/// Leaves the points of those segments that only one triangle has.
fn keep_outermost(ends: &mut Vec<(f32, Vec3)>) {
    let key = |segment: &[(f32, Vec3); 2]| segment.map(|end| end.0.to_bits());
    let segments = ends.as_chunks_mut().0;
    segments
        .iter_mut()
        .for_each(|segment| segment.sort_by(|a, b| a.0.total_cmp(&b.0)));
    segments.sort_unstable_by_key(key);
    let odd = segments
        .chunk_by(|a, b| key(a) == key(b))
        .filter(|same| same.len() % 2 == 1 && same[0][0].0 != same[0][1].0);
    *ends = odd.flat_map(|same| same[0]).collect();
    ends.dedup_by_key(|end| end.0);
}

impl Collector<'_> {
    fn finish_patch(&mut self) {
        let Current {
            instance,
            patch,
            sides,
        } = &mut self.current;
        sides
            .iter_mut()
            .filter(|_| self.has_segments)
            .for_each(keep_outermost);
        sides
            .iter_mut()
            .for_each(|side| side.sort_unstable_by(|a, b| a.0.total_cmp(&b.0)));
        let ends = || {
            sides
                .iter()
                .flat_map(|side| side.first().into_iter().chain(side.last()))
                .map(|end| end.1)
        };
        let centre = ends().sum::<Vec3>() / ends().count().max(1) as f32;
        let own = self
            .controls
            .hashes
            .get(*patch * self.size..(*patch + 1) * self.size)
            .unwrap_or_default();
        let object = self.controls.object
            ^ if self.controls.instances_repeat {
                mix(*instance as u64)
            } else {
                0
            };
        for (side, along) in sides.iter_mut().enumerate() {
            let points = || along.iter().map(|point| point.1);
            if points().any(|point| point != along[0].1) && points().all(Vec3::is_finite) {
                // A sum is the same in either direction.
                let key = points().fold(self.template.view, |sum, point| {
                    sum.wrapping_add(hash_floats(&point.to_array()))
                });
                if self.seams.open.remove(&key).is_none() {
                    let mut hashes: Vec<u64> = (0..own.len())
                        .filter(|at| self.controls.edges[side] >> at & 1 != 0)
                        .map(|at| own[at])
                        .collect();
                    hashes.sort_unstable();
                    hashes.dedup();
                    let sum = |hashes: &[u64]| {
                        hashes
                            .iter()
                            .fold(object, |sum, hash| sum.wrapping_add(*hash))
                    };
                    let (controls, patch_controls) =
                        ((hashes.len() > 1).then(|| sum(&hashes)), sum(own));
                    let (instance, patch, level) = (
                        *instance,
                        *patch,
                        self.levels.get(*patch).map_or(0.0, |levels| levels.0[side]),
                    );

                    let edge = Edge {
                        instance,
                        patch,
                        side,
                        level,
                        fraction: self.range.map(|[least, most]| level.clamp(least, most)),
                        scale: self.template.scale + points().map(Vec3::length).fold(0.0, f32::max),
                        points: points().collect(),
                        centre,
                        controls,
                        patch_controls,
                        ..self.template
                    };
                    self.seams.open.insert(key, edge);
                }
            }
            along.clear();
        }
    }
}

impl Probe<'_> {
    fn controls(&self, draw: usize, live_patch: usize) -> Result<Controls> {
        let Some(net) = self.net(draw, live_patch)? else {
            return Ok(Controls::default());
        };
        let described = &self.renderer.scene().draws[draw];
        // Tiles are often one patch under several transforms, so points that the model matrix has
        // yet to move are moved.
        let is_unplaced =
            self.classify(draw, &Kind::Inputs, 4 * net.carrier)? == Some(Space::Model);
        let (model, mut hashes) = (
            if is_unplaced {
                described.state.model
            } else {
                Mat4::IDENTITY
            },
            Vec::new(),
        );
        self.capture(draw, &Kind::Inputs, |words, format| {
            let places = words
                .chunks(format.stride)
                .map(|vertex| model * Vec4::from_slice(&vertex[4 * net.carrier..]));
            hashes.extend(places.map(|place| hash_floats(&place.to_array())));
        })?;
        let each = self.renderer.whole(draw).vertices.len();
        let (repeats, size) = (
            |hashes: &[u64]| hashes.get(..each) == hashes.get(each..2 * each),
            self.patch_size(draw),
        );
        if repeats(&hashes) && self.translation(draw).places_points(size) {
            // It may be the control shader that sets the instances apart.
            for which in 0..size {
                self.copy(draw, &Kind::Controls)?
                    .pass
                    .program
                    .set_own("Which", &[which.into()]);
                let mut slots = hashes
                    .iter_mut()
                    .skip(which as usize)
                    .step_by(size as usize);
                self.capture(draw, &Kind::Controls, |words, _| {
                    words
                        .chunks(8)
                        .zip(&mut slots)
                        .for_each(|(ends, slot)| *slot = hash_floats(&ends[..4]))
                })?;
            }
        }
        let (instances_repeat, object) = (repeats(&hashes), hash_of(described.program));
        Ok(Controls {
            hashes,
            edges: net.edges,
            object,
            instances_repeat,
        })
    }

    /// Adds a draw's edges. If that showed it every vertex that is drawn, gives how many of how
    /// many are not finite.
    pub(super) fn collect_seams(
        &self,
        draw: usize,
        levels: &[Levels],
        seams: &mut Seams,
    ) -> Result<Option<(u64, u64)>> {
        let translation = self.translation(draw);
        let Some(tessellation) = translation
            .tessellation
            .filter(|layout| layout.domain != Domain::Isolines && !layout.point_mode)
        else {
            return Ok(None);
        };
        let Some(live_patch) = levels
            .iter()
            .position(|patch| patch.discarded_by(tessellation.domain).is_none())
        else {
            return Ok(None);
        };
        let (to_world, matrices, call) = (
            self.to_world(draw, false)?,
            self.matrices(draw),
            &self.renderer.calls[draw],
        );
        let space = self.space(draw, false)?;
        let view = hash_of((
            space
                .world_to_clip(&matrices)
                .to_cols_array()
                .map(f64::to_bits),
            call.target,
        ));
        let (controls, size, each) = (
            self.controls(draw, live_patch)?,
            self.patch_size(draw) as usize,
            call.patches() as usize,
        );
        let most = self.renderer.device.limits.level as f32;
        let range = match tessellation.spacing {
            Spacing::Equal => None,
            Spacing::FractionalEven => Some([2.0, most]),
            Spacing::FractionalOdd => Some([1.0, most - 1.0]),
        };
        // With odd spacing an inner level near 1 puts the first ring on the border, where only
        // triangles tell them apart.
        let is_thin = |patch: &Levels| {
            tessellation
                .domain
                .levels()
                .iter()
                .any(|&slot| slot >= 4 && patch.0[slot] < 1.01)
        };
        let has_segments =
            tessellation.spacing == Spacing::FractionalOdd && levels.iter().any(is_thin);
        let template = Edge {
            draw,
            view,
            scale: matrices.view.w_axis.truncate().length() as f32,
            ..Edge::default()
        };
        let mut collector = Collector {
            seams,
            levels,
            controls,
            size,
            template,
            range,
            has_segments,
            current: Current::default(),
        };
        let (mut counts, sides) = ((0, 0), |vertex: &[f32]| {
            sides_at(tessellation.domain, Vec3::from_slice(&vertex[COORD..]))
        });
        self.capture(
            draw,
            &Kind::Surface {
                points: !has_segments,
            },
            |words, format| {
                let corners = format.primitive.vertices() as usize;
                for (index, vertex) in words.chunks_exact(format.stride).enumerate() {
                    counts = (
                        counts.0 + u64::from(!vertex[..4].iter().all(|word| word.is_finite())),
                        counts.1 + 1,
                    );
                    for (side, along) in sides(vertex) {
                        let instance = vertex[INSTANCE].to_bits() as usize;
                        let patch = instance * each + vertex[PATCH].to_bits() as usize;
                        if patch != collector.current.patch {
                            collector.finish_patch();
                        }
                        (collector.current.instance, collector.current.patch) = (instance, patch);
                        let (points, next) = (
                            &mut collector.current.sides[side],
                            &words[(index / corners * corners + (index + 1) % corners)
                                * format.stride..],
                        );
                        if let Some((_, end)) = sides(next).find(|other| other.0 == side) {
                            points.push((along, to_world.apply(vertex)));
                            points.extend(has_segments.then(|| (end, to_world.apply(next))));
                        }
                    }
                }
            },
        )?;
        collector.finish_patch();
        Ok(translation.geometry.is_none().then_some(counts))
    }
}
