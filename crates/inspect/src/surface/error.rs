//! Samples the distance on screen between a mesh and its true surface.
//!
//! A smooth surface is farthest from a triangle at the middle of an edge, or near the centroid, so those points are always
//! sampled. Finer detail could hide from them. So each primitive also gets scattered samples, by its size on screen, and
//! the worst primitives then get many more. Only the first scattered ones count towards the median.

use diagnostics::Result;
use glam::{DVec2, Vec2, Vec4};

use super::{Corner, Mesh, Spread, evaluate};
use crate::probe::DrawProbe;

/// The distance in pixels between scattered samples, unless there would be too many.
const SPACING: f32 = 4.0;
/// The most scattered samples in one primitive; and in all, apart from the first of each.
const MAX_EACH: f32 = 1024.0;
const MAX_SCATTERED: f32 = 60_000.0;
/// About how many samples are held in memory at once.
const BATCH: usize = 400_000;
/// How many patches have their worst primitive sampled again, and how often.
const REVISITED: usize = 16;
const SAMPLES_ON_REVISIT: usize = 256;
/// About how many samples are kept, to be followed into the next frame.
const KEPT: usize = 40_000;

/// A sample, with both its positions in clip coordinates.
#[derive(Clone, Copy)]
pub struct Point {
    pub patch: usize,
    pub coord: Vec2,
    pub drawn: Vec4,
    pub truth: Vec4,
}

/// The greatest error in one patch.
#[derive(Clone, Copy)]
pub struct PatchError {
    pub patch: usize,
    pub pixels: f32,
    pub primitive: usize,
    pub drawn: Vec4,
}

pub struct Errors {
    /// The errors in pixels, weighted by the area or the length that each sample stands for.
    pub spread: Spread,
    /// Each primitive's greatest error, which is 0 for one that is out of view.
    pub of_primitives: Vec<f32>,
    /// The patches that are in view, in order.
    pub of_patches: Vec<PatchError>,
    /// An even share of the samples, in order of their patches.
    pub points: Vec<Point>,
    /// How many vertices and samples have a NaN or an infinity in their position.
    pub not_finite: u64,
}

struct Sample {
    patch: usize,
    primitive: usize,
    point: Corner,
    weight: f32,
}

/// Roberts's R2 sequence, whose points cover a square evenly and fall into step with no period.
#[derive(Default)]
struct Scatter(DVec2);

impl Scatter {
    fn next_in(&mut self, corners: &[Corner]) -> Corner {
        self.0 = (self.0 + DVec2::new(0.754_877_666_246_693, 0.569_840_290_998_053)).fract();
        let weights = self.0.as_vec2();
        match corners {
            [from, to] => from.lerp(*to, weights.x),
            _ => Corner::between(
                corners,
                if weights.element_sum() > 1.0 {
                    1.0 - weights
                } else {
                    weights
                },
            ),
        }
    }
}

/// Returns how many scattered samples a primitive in view should get. A triangle's longest edge decides, and not its area,
/// since a surface that is seen edge-on shows its detail most.
fn wanted_in(mesh: &Mesh, corners: &[Corner]) -> f32 {
    let length = |edge: usize| {
        mesh.view
            .size(&[corners[edge], corners[(edge + 1) % corners.len()]])
    };
    let across = (0..corners.len()).map(length).fold(0.0, f32::max) / SPACING;
    if corners.len() == 2 {
        2.0 * across
    } else {
        across * across / 2.0
    }
    .min(MAX_EACH)
}

/// Returns the middles of a primitive's edges, and its centroid. Of two triangles that share an edge, only one gives its middle.
fn middles(corners: &[Corner]) -> impl Iterator<Item = Corner> {
    let is_triangle = corners.len() == 3;
    let edges = (0..if is_triangle { 3 } else { 1 }).filter_map(move |edge| {
        let (from, to) = (corners[edge], corners[(edge + 1) % corners.len()]);
        let middle = from.lerp(to, 0.5);
        let Vec2 { x, y } = middle.coord;
        let is_on_border = x.min(y) == 0.0 || x.max(y) == 1.0 || x + y == 1.0;
        (!is_triangle || is_on_border || from.coord.to_array() < to.coord.to_array())
            .then_some(middle)
    });
    edges.chain(is_triangle.then(|| Corner::between(corners, Vec2::splat(1.0 / 3.0))))
}

impl Errors {
    pub fn of(draw: &DrawProbe<'_>, mesh: &Mesh) -> Result<Self> {
        let (mut wanted, mut in_view) = (0.0, 0);
        for primitive in mesh.primitives() {
            mesh.view.clip(primitive, |part| {
                (wanted, in_view) = (wanted + wanted_in(mesh, part), in_view + 1)
            });
        }
        let share = (MAX_SCATTERED / wanted).min(1.0);
        // An odd stride does not fall into step with the samples of a primitive.
        let stride = ((4 * in_view + (share * wanted) as usize) / KEPT) | 1;

        let mut errors = Self {
            spread: Spread::default(),
            of_primitives: vec![0.0; mesh.primitives().len()],
            of_patches: Vec::new(),
            points: Vec::new(),
            not_finite: mesh
                .primitives()
                .flatten()
                .filter(|corner| !corner.clip.is_finite())
                .count() as u64,
        };
        let (mut scatter, mut samples) = (Scatter::default(), Vec::new());
        for (position, patch) in mesh.patches.iter().enumerate() {
            for primitive in patch.primitives.clone() {
                mesh.view.clip(mesh.primitive(primitive), |part| {
                    let sample = |point, weight| Sample {
                        patch: patch.index,
                        primitive,
                        point,
                        weight,
                    };
                    let count = 1 + (share * wanted_in(mesh, part)) as usize;
                    let weight = mesh.view.size(part) / count as f32;
                    samples.extend(middles(part).map(|point| sample(point, 0.0)));
                    samples.extend((0..count).map(|_| sample(scatter.next_in(part), weight)));
                });
            }
            if samples.len() > BATCH || position + 1 == mesh.patches.len() {
                let points = errors.add(draw, mesh, &std::mem::take(&mut samples))?;
                errors.points.extend(points.into_iter().step_by(stride));
            }
        }

        for worst in errors.worst_patches(REVISITED) {
            mesh.view.clip(mesh.primitive(worst.primitive), |part| {
                samples.extend((0..SAMPLES_ON_REVISIT).map(|_| Sample {
                    patch: worst.patch,
                    primitive: worst.primitive,
                    point: scatter.next_in(part),
                    weight: 0.0,
                }));
            });
        }
        errors.add(draw, mesh, &samples)?;
        Ok(errors)
    }

    fn add(&mut self, draw: &DrawProbe<'_>, mesh: &Mesh, samples: &[Sample]) -> Result<Vec<Point>> {
        let places: Vec<_> = samples
            .iter()
            .map(|sample| (sample.patch, sample.point.coord))
            .collect();
        let mut points = Vec::with_capacity(samples.len());
        for (sample, truth) in samples.iter().zip(evaluate(draw, mesh, &places)?) {
            let (patch, drawn) = (sample.patch, sample.point.clip);
            self.not_finite += u64::from(!truth.is_finite());
            let Some(offset) = mesh.view.offset(drawn, truth) else {
                continue;
            };
            let error = PatchError {
                patch,
                pixels: offset.length(),
                primitive: sample.primitive,
                drawn,
            };
            self.spread.add(error.pixels, sample.weight);
            self.of_primitives[sample.primitive] =
                self.of_primitives[sample.primitive].max(error.pixels);
            match self
                .of_patches
                .binary_search_by_key(&patch, |known| known.patch)
            {
                Ok(position) if self.of_patches[position].pixels < error.pixels => {
                    self.of_patches[position] = error
                }
                Ok(_) => {}
                Err(position) => self.of_patches.insert(position, error),
            }
            points.push(Point {
                patch,
                coord: sample.point.coord,
                drawn,
                truth,
            });
        }
        Ok(points)
    }

    /// Returns up to `count` patches, the worst first.
    pub fn worst_patches(&self, count: usize) -> Vec<PatchError> {
        let mut worst = self.of_patches.clone();
        worst.sort_by(|one, other| other.pixels.total_cmp(&one.pixels));
        worst.truncate(count);
        worst
    }
}
