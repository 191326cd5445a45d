//! Follows a draw's final primitives through clipping and culling, as the rasteriser will.

use std::collections::BTreeMap;

use glam::{Mat3, Vec2, Vec4, Vec4Swizzles};

use super::{Probe, instrument::Kind};
use crate::{diagnostic::Result, scene::CullFace};

/// Steps in each doubling of a triangle's area: the median is right to about 1%.
const STEPS: f32 = 64.0;

/// How far inside each clip plane a position is: left, right, bottom, top, near, far.
fn clearances(position: Vec4) -> [f32; 6] {
    [
        position.x,
        -position.x,
        position.y,
        -position.y,
        position.z,
        -position.z,
    ]
    .map(|coordinate| position.w + coordinate)
}

/// What is left of a point, line or polygon inside the view.
fn clipped(corners: &[Vec4]) -> Vec<Vec4> {
    (0..6).fold(corners.to_vec(), |polygon, plane| {
        let mut inside = Vec::new();
        for (index, &from) in polygon.iter().enumerate() {
            let to = polygon[(index + 1) % polygon.len()];
            let [here, there] = [from, to].map(|end| clearances(end)[plane]);
            inside.extend((here >= 0.0).then_some(from));
            inside.extend(
                ((here >= 0.0) != (there >= 0.0)).then(|| from.lerp(to, here / (here - there))),
            );
        }
        inside
    })
}

/// The areas of triangles in pixels, kept as a histogram so that memory does not grow with their
/// number.
#[derive(Default)]
pub struct Areas {
    steps: BTreeMap<i32, u64>,
    pub count: u64,
    pub below_one: u64,
    pub least: f32,
    pub greatest: f32,
    pub total: f64,
}

impl Areas {
    fn add(&mut self, area: f32) {
        *self
            .steps
            .entry((area.log2() * STEPS).round() as i32)
            .or_default() += 1;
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
        let middle = self.steps.iter().find(|(_, count)| {
            seen += **count;
            2 * seen >= self.count
        });
        middle.map_or(0.0, |(&step, _)| {
            (step as f32 / STEPS)
                .exp2()
                .clamp(self.least, self.greatest)
        })
    }
}

/// Each primitive is counted under the first of these fates that it meets.
#[derive(Default)]
pub struct Survey {
    pub primitives: u64,
    pub not_finite: u64,
    pub zero_w: u64,
    pub outside: u64,
    /// With all its corners on one point or line.
    pub collapsed: u64,
    pub culled: u64,
    /// Apart from these fates: how many had a w of 0 in the world.
    pub directions: u64,
    /// How many of those outside are wholly beyond each clip plane, and wholly behind the eye.
    pub beyond: [u64; 6],
    pub behind: u64,
    /// The least and greatest w, which under perspective is the distance in front of the eye.
    pub depths: Option<(f32, f32)>,
    /// Of triangles that are in view, culled or not, as far as they are in view.
    pub areas: Areas,
}

impl Survey {
    fn add(&mut self, corners: &[Vec4], half_size: Vec2, cull: CullFace) {
        self.primitives += 1;
        if !corners.iter().all(|corner| corner.is_finite()) {
            self.not_finite += 1;
            return;
        }
        if corners.iter().all(|corner| corner.w == 0.0) {
            self.zero_w += 1;
            return;
        }
        for corner in corners {
            self.depths = Some(self.depths.map_or((corner.w, corner.w), |(least, most)| {
                (least.min(corner.w), most.max(corner.w))
            }));
        }
        let is_whole = corners
            .iter()
            .all(|&corner| clearances(corner).iter().all(|&clearance| clearance >= 0.0));
        let beyond: [bool; 6] = std::array::from_fn(|plane| {
            !is_whole
                && corners
                    .iter()
                    .all(|&corner| clearances(corner)[plane] < 0.0)
        });
        let cut = if is_whole || beyond.contains(&true) {
            Vec::new()
        } else {
            clipped(corners)
        };
        let seen = if is_whole { corners } else { &cut };
        if seen.is_empty() {
            self.outside += 1;
            self.behind += u64::from(corners.iter().all(|corner| corner.w < 0.0));
            self.beyond
                .iter_mut()
                .zip(beyond)
                .for_each(|(count, is_beyond)| *count += u64::from(is_beyond));
            return;
        }
        match *corners {
            [a, b, c] => {
                let pixel =
                    |at: usize| (seen[at].xy() / seen[at].w - seen[0].xy() / seen[0].w) * half_size;
                self.areas.add(
                    ((2..seen.len())
                        .map(|at| pixel(at - 1).perp_dot(pixel(at)))
                        .sum::<f32>()
                        / 2.0)
                        .abs()
                        .max(0.0),
                );
                let facing = Mat3::from_cols(a.xyw(), (b - a).xyw(), (c - a).xyw()).determinant();
                if (b - a).xyz().cross((c - a).xyz()) == glam::Vec3::ZERO && facing == 0.0 {
                    self.collapsed += 1;
                } else {
                    self.culled += u64::from(
                        (cull == CullFace::Back && facing < 0.0)
                            || (cull == CullFace::Front && facing > 0.0),
                    );
                }
            }
            [a, b] => self.collapsed += u64::from(a == b),
            _ => {}
        }
    }
}

impl Probe<'_> {
    pub(super) fn survey(&self, draw: usize) -> Result<Survey> {
        let half_size = Vec2::from(
            self.renderer
                .viewport(draw, self.shot)
                .map(|side| side as f32 / 2.0),
        );
        let (mut survey, cull) = (Survey::default(), self.renderer.raster(draw).cull);
        let world_w = self.matrices(draw).world_to_clip().inverse().row(3);
        self.capture(draw, &Kind::Final, |words, format| {
            let count = format.primitive.vertices() as usize;
            for primitive in words.chunks_exact(4 * count) {
                let corners: [Vec4; 3] = std::array::from_fn(|corner| {
                    Vec4::from_slice(&primitive[4 * (corner % count)..])
                });
                survey.directions += u64::from(
                    corners != [Vec4::ZERO; 3]
                        && corners
                            .iter()
                            .all(|corner| corner.as_dvec4().dot(world_w).abs() < 1e-3),
                );
                survey.add(&corners[..count], half_size, cull);
            }
        })?;
        Ok(survey)
    }
}
