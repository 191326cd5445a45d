//! Repeats clipping and face culling on the CPU for a draw's final primitives, to count how many
//! are rasterised and why the others are not.
//!
//! `PrimitiveStats::of` captures the clip-space positions, and `add` classifies each primitive.
//! `Areas` accumulates the on-screen sizes of the triangles. The functions at the end do the
//! clipping.

use std::collections::BTreeMap;
use std::rc::Rc;

use diagnostics::Result;
use gl_types::{ClipDepth, ClipPlane, CullFace, FrontFace, PipelineState};
use glam::{DVec4, Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};
use scene::DrawId;

use crate::capture::{self, Positioned};
use crate::probe::{CapturePoint, DrawProbe};

/// Triangle areas in pixels, stored as a histogram so that memory use does not grow with the number
/// of triangles.
#[derive(Default)]
pub struct Areas {
    /// The number of triangles in each bin. The bins are logarithmic in area.
    bins: BTreeMap<i32, u64>,
    pub count: u64,
    /// The number of triangles smaller than one pixel.
    pub below_one: u64,
    pub least: f32,
    pub greatest: f32,
    pub total: f64,
}

impl Areas {
    /// The histogram's resolution, which makes the median accurate to about 1%.
    const BINS_PER_DOUBLING: f32 = 64.0;

    fn add(&mut self, area: f32) {
        let bin = (area.log2() * Self::BINS_PER_DOUBLING).round() as i32;
        *self.bins.entry(bin).or_default() += 1;

        self.least = if self.count == 0 {
            area
        } else {
            self.least.min(area)
        };
        self.greatest = self.greatest.max(area);
        self.total += f64::from(area);
        self.below_one += u64::from(area < 1.0);
        self.count += 1;
    }

    pub fn median(&self) -> f32 {
        let mut seen = 0;
        for (&bin, count) in &self.bins {
            seen += count;
            if 2 * seen >= self.count {
                let area = (bin as f32 / Self::BINS_PER_DOUBLING).exp2();
                return area.clamp(self.least, self.greatest);
            }
        }
        0.0
    }
}

/// Counts what happens to a draw's primitives. Each primitive is counted in the first of
/// `not_finite`, `zero_w`, `outside`, `collapsed` and `culled` that applies, or in none of them if
/// it is rasterised.
#[derive(Default)]
pub struct PrimitiveStats {
    pub primitives: u64,
    /// Primitives with a NaN or an infinity in any position.
    pub not_finite: u64,
    /// Primitives whose clip w is 0 at every vertex.
    pub zero_w: u64,
    /// Primitives entirely outside the view volume.
    pub outside: u64,
    /// Degenerate primitives: triangles with collinear vertices, and lines of zero length.
    pub collapsed: u64,
    /// Triangles removed by face culling, which the scene's `Cull` command enables.
    pub culled: u64,
    /// Primitives whose vertices all have a world-space w of 0, which makes them directions rather
    /// than points. This count is independent of the others.
    pub directions: u64,
    /// For each `ClipPlane`, how many of the `outside` primitives are entirely beyond it.
    beyond: [u64; 6],
    /// How many of the `outside` primitives are entirely behind the eye.
    pub behind: u64,
    /// The minimum and maximum clip w. Under a perspective projection, w is the distance in front
    /// of the eye.
    pub depths: Option<[f32; 2]>,
    /// The clipped areas of the triangles in view, including those removed by face culling.
    pub areas: Areas,
}

#[derive(PartialEq, Eq, Hash)]
struct PrimitiveStatsOf(DrawId);

/// The state, apart from its vertices, that determines what happens to a primitive.
struct Rasterizer {
    /// Half the size of the viewport, in pixels.
    half_size: Vec2,
    state: PipelineState,
    /// The row of the clip-to-world matrix that gives a position's world-space w.
    world_w: DVec4,
}

impl PrimitiveStats {
    pub fn of(draw: &DrawProbe<'_>) -> Result<Rc<Self>> {
        draw.probe
            .cached_for_frame(PrimitiveStatsOf(draw.call.id), || {
                let viewport = draw.call.viewport(draw.probe.inputs);
                let rasterizer = Rasterizer {
                    half_size: Vec2::from(viewport.size.map(|side| side as f32 / 2.0)),
                    state: draw.call.pipeline_state(),
                    world_w: draw.matrices.world_to_clip().inverse().row(3),
                };

                let mut survey = Self::default();
                let capture = capture::positions(draw, CapturePoint::Final);
                let mut corners = vec![Vec4::ZERO; capture.corners()];
                draw.capture(&capture, |records| {
                    for primitive in records.chunks_exact(corners.len()) {
                        for (corner, record) in corners.iter_mut().zip(primitive) {
                            *corner = record.position();
                        }
                        survey.add(&corners, &rasterizer);
                    }
                })?;
                Ok(Rc::new(survey))
            })
    }

    pub fn beyond(&self, plane: ClipPlane) -> u64 {
        self.beyond[plane as usize]
    }

    pub fn rasterized(&self) -> u64 {
        let lost = self.not_finite + self.zero_w + self.outside + self.collapsed + self.culled;
        self.primitives - lost
    }

    /// Classifies and counts one primitive, given its vertices in clip coordinates.
    fn add(&mut self, corners: &[Vec4], rasterizer: &Rasterizer) {
        self.primitives += 1;

        let is_all_zero = corners.iter().all(|&corner| corner == Vec4::ZERO);
        // A point has a world w of 1 and a direction has 0. The threshold allows for rounding.
        let is_direction = |corner: &Vec4| corner.as_dvec4().dot(rasterizer.world_w).abs() < 1e-3;
        if !is_all_zero && corners.iter().all(is_direction) {
            self.directions += 1;
        }

        if !corners.iter().all(|corner| corner.is_finite()) {
            self.not_finite += 1;
            return;
        }
        if corners.iter().all(|corner| corner.w == 0.0) {
            self.zero_w += 1;
            return;
        }

        for corner in corners {
            let [least, greatest] = self.depths.unwrap_or([corner.w; 2]);
            self.depths = Some([least.min(corner.w), greatest.max(corner.w)]);
        }

        // Move z so that the usual near and far planes do what the draw's own do.
        let mut moved = [Vec4::ZERO; 3];
        for (moved, &corner) in moved.iter_mut().zip(corners) {
            *moved = match rasterizer.state.clip_depth {
                _ if rasterizer.state.depth_clamp => corner.with_z(0.0),
                ClipDepth::ZeroToOne => corner.with_z(2.0 * corner.z - corner.w),
                ClipDepth::NegativeOneToOne => corner,
            };
        }
        let corners = &moved[..corners.len()];

        let is_inside = |&corner: &Vec4| {
            ClipPlane::ALL
                .iter()
                .all(|&plane| clearance(plane, corner) >= 0.0)
        };
        if corners.iter().all(is_inside) {
            self.add_in_view(corners, corners, rasterizer);
            return;
        }
        match clipped(corners) {
            Some(part) => self.add_in_view(corners, &part, rasterizer),
            None => self.add_outside(corners),
        }
    }

    fn add_outside(&mut self, corners: &[Vec4]) {
        self.outside += 1;
        self.behind += u64::from(corners.iter().all(|corner| corner.w < 0.0));
        for plane in ClipPlane::ALL {
            self.beyond[plane as usize] += u64::from(excludes_all(plane, corners));
        }
    }

    /// Counts a primitive that is at least partly in view. Its area is that of the clipped
    /// `part_in_view`, but its facing and degeneracy come from the unclipped `corners`.
    fn add_in_view(&mut self, corners: &[Vec4], part_in_view: &[Vec4], rasterizer: &Rasterizer) {
        match *corners {
            [a, b, c] => {
                self.areas
                    .add(area_in_pixels(part_in_view, rasterizer.half_size));

                // This determinant is positive if the winding is counter-clockwise on screen, even
                // where w is negative.
                let facing = Mat3::from_cols(a.xyw(), (b - a).xyw(), (c - a).xyw()).determinant();
                let normal = (b - a).xyz().cross((c - a).xyz());
                let towards_eye = if rasterizer.state.front_face == FrontFace::Ccw {
                    facing
                } else {
                    -facing
                };
                let is_culled = match rasterizer.state.cull {
                    CullFace::None => false,
                    CullFace::Back => towards_eye < 0.0,
                    CullFace::Front => towards_eye > 0.0,
                    CullFace::FrontAndBack => facing != 0.0,
                };
                // A triangle seen edge-on also has a `facing` of 0, but it still has a normal.
                self.collapsed += u64::from(normal == Vec3::ZERO && facing == 0.0);
                self.culled += u64::from(is_culled);
            }
            [a, b] => self.collapsed += u64::from(a == b),
            _ => {}
        }
    }
}

/// Clips a primitive to the view volume. Returns `None` if nothing remains.
fn clipped(corners: &[Vec4]) -> Option<Vec<Vec4>> {
    if ClipPlane::ALL
        .iter()
        .any(|&plane| excludes_all(plane, corners))
    {
        return None;
    }

    let mut part = corners.to_vec();
    for plane in ClipPlane::ALL {
        part = clip(plane, &part);
    }
    (!part.is_empty()).then_some(part)
}

/// Returns the area in pixels of a clipped convex polygon, summed over a triangle fan from its
/// first vertex.
fn area_in_pixels(polygon: &[Vec4], half_size: Vec2) -> f32 {
    let on_screen = |corner: Vec4| corner.xy() / corner.w;
    let from_first = |corner: Vec4| (on_screen(corner) - on_screen(polygon[0])) * half_size;

    let fan = polygon[1..].windows(2);
    let doubled: f32 = fan
        .map(|edge| from_first(edge[0]).perp_dot(from_first(edge[1])))
        .sum();
    // A vertex exactly at the eye gives NaN, which `max` turns into 0.
    (doubled / 2.0).abs().max(0.0)
}

/// Returns the signed distance from a clip plane to a position in clip coordinates. It is negative
/// outside the view volume.
fn clearance(plane: ClipPlane, position: Vec4) -> f32 {
    match plane {
        ClipPlane::Left => position.w + position.x,
        ClipPlane::Right => position.w - position.x,
        ClipPlane::Bottom => position.w + position.y,
        ClipPlane::Top => position.w - position.y,
        ClipPlane::Near => position.w + position.z,
        ClipPlane::Far => position.w - position.z,
    }
}

fn excludes_all(plane: ClipPlane, corners: &[Vec4]) -> bool {
    corners.iter().all(|&corner| clearance(plane, corner) < 0.0)
}

/// Clips a point, line or polygon against one plane, using the Sutherland-Hodgman algorithm.
fn clip(plane: ClipPlane, corners: &[Vec4]) -> Vec<Vec4> {
    let mut inside = Vec::new();
    for (index, &from) in corners.iter().enumerate() {
        let to = corners[(index + 1) % corners.len()];
        let here = clearance(plane, from);
        let there = clearance(plane, to);
        if here >= 0.0 {
            inside.push(from);
        }
        if (here >= 0.0) != (there >= 0.0) {
            inside.push(from.lerp(to, here / (here - there)));
        }
    }
    inside
}
