//! Uses test renders to settle what analysing the source cannot, for shaders that have no scene.
//!
//! A [`Plan`] is one candidate scene: a `Surface` to draw, such as a grid or a cube, with a camera and a few choices
//! about uniforms. The search is greedy. It tunes the first plan's corner order, camera, levels and lighting, one after
//! the other, and tries other plans only if the picture is still poor. Trials use few patches and few pixels, so that
//! they are fast. The thresholds were found by trying published shaders.

use std::sync::Arc;

use diagnostics::{Report, Reported, Source};
use files::Files;
use gl_types::Domain;
use glam::Vec3;
use glsl::Use;
use inspect::analysis::extent::Extent;
use inspect::analysis::space::Space;
use render::{Assets, LoadedScene, ResourceCache};
use scene::{DEFAULT_BACKGROUND, Values};

use super::draws::{self, CORNER_ORDERS};
use super::facts::Facts;
use super::plan::{BoundingSphere, CELLS, Plan, Surface, UnknownScalars};
use super::writing::{self, Sources};
use super::{samplers, scalars, scene_path};
use crate::Session;

/// The frame size that the shaders see while geometry is measured. It is a realistic size, so that
/// screen-space tessellation levels match the final render.
const MEASURED_SIZE: [u32; 2] = [600, 600];
/// The frame size for trials that score the rendered image.
const THUMBNAIL_SIZE: [u32; 2] = [48, 48];
/// The number of cells along each side of a grid during the trials.
const TRIAL_CELLS: u32 = 2;

/// An image whose `PictureScore::lit` is below this is nearly empty or nearly black.
const POOR: f32 = 0.015;
/// An image with at least this score is well lit, so the search for better lighting can stop.
const GOOD: f32 = 0.09;
/// The maximum number of on/off uniforms to try flipping.
const MAX_SWITCHES: usize = 6;

/// Geometry is flat if its height is less than this fraction of its width.
const FLAT: f32 = 0.01;
/// A grid is too narrow for its displacement if its height is more than this fraction of its width.
const TOO_TALL: f32 = 0.3;
/// The ratio of width to height that such a grid is widened to.
const WIDTH_PER_HEIGHT: f32 = 5.0;

/// Loads and renders candidate scenes.
pub struct TrialRunner<'a> {
    pub gpu: &'a mut ResourceCache,
    pub assets: &'a mut Assets,
    pub files: &'a mut Files,
    pub sources: Sources,
}

impl TrialRunner<'_> {
    pub fn open(&mut self, text: String, report: &mut Report) -> Result<Session, Reported> {
        let loaded = load_text(&self.sources, text, self.assets, self.files, report)?;
        Session::new(
            self.gpu,
            &loaded,
            Values::new(&loaded.scene),
            MEASURED_SIZE,
            self.files,
            report,
        )
    }

    fn open_plan(&mut self, facts: &Facts, plan: &Plan) -> Option<Session> {
        self.open(
            writing::scene(&self.sources, facts, plan),
            &mut Report::default(),
        )
        .ok()
    }

    /// Measures the geometry that a plan generates. Returns `None` if it fails to load or generates
    /// nothing.
    fn measure(&mut self, facts: &Facts, plan: &Plan) -> Option<Measurement> {
        let session = self.open_plan(facts, plan)?;
        let probe = session.probe();
        let draw = probe.draws().next()?;

        // `space` says what `gl_Position` holds. The extent is converted from that to world coordinates.
        let space = if plan.has_camera {
            Space::Clip
        } else {
            Space::Screen
        };
        let extent = Extent::of(&draw, space).ok()??;
        let patches = draw.call.patches().max(1) * draw.call.instances();
        Some(Measurement {
            extent,
            primitives_per_patch: extent.primitives / u64::from(patches),
        })
    }

    /// Renders a thumbnail of a plan, and scores it. A plan that fails scores zero.
    fn score(&mut self, facts: &Facts, plan: &Plan) -> PictureScore {
        let picture = self.open_plan(facts, plan).and_then(|mut session| {
            session.size = THUMBNAIL_SIZE;
            session.render().ok()
        });
        picture
            .map(|rendering| PictureScore::of(&rendering.picture))
            .unwrap_or_default()
    }
}

#[derive(Clone, Copy)]
struct Measurement {
    extent: Extent,
    primitives_per_patch: u64,
}

/// Measures of a trial image, each as a fraction of all its pixels.
#[derive(Clone, Copy, Default)]
struct PictureScore {
    /// The non-background pixels, weighted by brightness. The weight is capped at that of a
    /// well-lit surface.
    lit: f32,
    /// The overexposed pixels: those whose red and green are both saturated.
    white: f32,
}

impl PictureScore {
    fn of(picture: &image::RgbImage) -> Self {
        let background = DEFAULT_BACKGROUND.map(|channel| (channel * 255.0).round() as u8);
        let share = 1.0 / (picture.width() * picture.height()) as f32;

        const WELL_LIT: f32 = 200.0;

        let mut score = Self::default();
        for pixel in picture.pixels().filter(|pixel| pixel.0 != background) {
            let brightest = pixel.0.into_iter().max().unwrap_or(0);
            score.lit += share * (f32::from(brightest) / WELL_LIT).min(1.0);
            if pixel.0[..2] == [255; 2] {
                score.white += share;
            }
        }
        score
    }

    /// Returns the overall score. Overexposed pixels are penalised, so that a washed-out image is
    /// no better than a dim one.
    fn overall(self) -> f32 {
        self.lit - 0.9 * self.white
    }
}

type Change = fn(&mut Plan, &Facts);

struct Search<'a, 'b> {
    facts: &'a Facts,
    runner: &'a mut TrialRunner<'b>,
}

/// Refines the initial plan with test renders, and returns the best plan found.
pub fn improve(first: Plan, facts: &Facts, runner: &mut TrialRunner<'_>) -> Plan {
    let mut search = Search { facts, runner };
    let (mut best, mut best_score) = search.tune(first.clone());

    // If the image is poor, the cause is unknown, so try each alternative plan in turn. Isolines
    // cover few pixels, so their threshold is lower. The aim here is to see anything at all, so
    // overexposure does not count against a plan.
    let poor = if facts.domain == Some(Domain::Isolines) {
        POOR / 5.0
    } else {
        POOR
    };
    for other in alternative_plans(&first, facts) {
        if best_score.lit >= poor {
            break;
        }
        let (plan, score) = search.tune(other);
        if score.lit > best_score.lit {
            best = plan;
            best_score = score;
        }
    }

    Plan {
        cells: CELLS,
        is_visible: best_score.lit > 0.0,
        ..best
    }
}

/// Returns the alternatives to the initial plan: with one switch flipped, with other magnitudes for
/// the unrecognised scalars, or with another surface.
fn alternative_plans(first: &Plan, facts: &Facts) -> Vec<Plan> {
    let mut plans = Vec::new();
    let switches =
        (0..facts.uniforms.len()).filter(|&index| scalars::is_switch(&facts.uniforms[index]));
    plans.extend(switches.take(MAX_SWITCHES).map(|index| Plan {
        flipped_switches: vec![index],
        ..first.clone()
    }));

    if facts.has_uniform(|uniform| uniform.shape() == [1, 1] && !uniform.is_built_in()) {
        plans.extend(
            [UnknownScalars::Small, UnknownScalars::Large].map(|unknowns| Plan {
                unknowns,
                ..first.clone()
            }),
        );
    }

    let surfaces = draws::surfaces(facts, &first.input_sources, first.has_camera);
    // The first of these is the one that the initial plan has.
    plans.extend(surfaces[1..].iter().map(|&surface| Plan {
        surface,
        ..first.clone()
    }));
    plans
}

impl Search<'_, '_> {
    /// Tunes a plan's corner order, camera, levels and lighting, in that order. Returns the plan
    /// and its score.
    fn tune(&mut self, mut plan: Plan) -> (Plan, PictureScore) {
        plan.cells = TRIAL_CELLS;
        let mut measured = self.order_corners(&mut plan);

        if plan.has_camera
            && let Some(unframed) = measured
        {
            measured = self.place_camera(&mut plan, unframed);
        }
        self.raise_levels(&mut plan, measured);

        let score = self.tune_lighting(&mut plan);
        (plan, score)
    }

    /// Chooses the corner order for quad patches, and measures the resulting geometry. The wrong
    /// order folds a patch into a bow-tie, half of which faces the other way.
    fn order_corners(&mut self, plan: &mut Plan) -> Option<Measurement> {
        /// A later order must beat an earlier, more common one by this much.
        const CLEARLY_BETTER: f32 = 0.1;
        /// An order that is this consistent folds nothing, so the rest need not be tried.
        const UNFOLDED: f32 = 0.8;

        let has_corners = self.facts.domain == Some(Domain::Quads) && self.facts.patch_size == 4;
        if !has_corners || plan.surface == Surface::Attributeless {
            return self.runner.measure(self.facts, plan);
        }

        // An order that folds a grid's patches also folds a cube's faces, so always test on a grid.
        let is_grid = plan.surface.is_grid();
        let surface = if is_grid { plan.surface } else { Surface::Wall };

        let mut best: Option<(f32, Measurement)> = None;
        for order in CORNER_ORDERS {
            let candidate = Plan {
                surface,
                corner_order: order.into(),
                ..plan.clone()
            };
            let Some(measured) = self.runner.measure(self.facts, &candidate) else {
                continue;
            };

            let consistency =
                facing_consistency(&measured.extent, grid_normal(&measured.extent, surface));
            if best.is_none_or(|(so_far, _)| consistency > so_far + CLEARLY_BETTER) {
                best = Some((consistency, measured));
                plan.corner_order = candidate.corner_order;
            }
            if consistency > UNFOLDED {
                break;
            }
        }

        match best {
            Some((_, measured)) if is_grid => Some(measured),
            _ => self.runner.measure(self.facts, plan),
        }
    }

    /// Sizes the surface to suit the shaders, and aims the camera at it. Returns the final measurement.
    fn place_camera(&mut self, plan: &mut Plan, measured: Measurement) -> Option<Measurement> {
        let measured = self.try_larger_world(plan, measured);
        choose_view_direction(plan, &measured.extent);

        let widened = widen_tall_grid(plan, &measured.extent);
        let radius_before = plan.bounds.radius;
        plan.bounds = bounding_sphere(&widened.unwrap_or(measured.extent));

        // Shaders that cull may have output only part of the geometry for the first camera, so measure again if the
        // grid has changed, or the camera's distance has halved or doubled.
        let has_moved_far = !(0.5..2.0).contains(&(plan.bounds.radius / radius_before));
        if widened.is_none() && !has_moved_far {
            return Some(measured);
        }
        let remeasured = self.runner.measure(self.facts, plan)?;
        plan.bounds = bounding_sphere(&remeasured.extent);
        Some(remeasured)
    }

    /// Tries a world 100 times larger if the ground comes out flat, because procedural hills may be
    /// far wider than the grid. Returns the measurement of the plan that is kept.
    fn try_larger_world(&mut self, plan: &mut Plan, original: Measurement) -> Measurement {
        const WORLD_SCALE: f32 = 100.0;
        /// The ratios of height to width below which the ground looks flat, and above which it has hills.
        const LOOKS_FLAT: f32 = 0.02;
        const HAS_HILLS: f32 = 0.03;

        let steepness =
            |measured: &Measurement| measured.extent.size().y / measured.extent.size().x;
        let has_height_uniform = self
            .facts
            .has_uniform(|uniform| uniform.shape() == [1, 1] && uniform.uses.has(Use::Position));
        if plan.surface != Surface::Ground
            || !has_height_uniform
            || steepness(&original) > LOOKS_FLAT
        {
            return original;
        }

        let bounds = BoundingSphere {
            radius: plan.bounds.radius * WORLD_SCALE,
            ..plan.bounds
        };
        let larger = Plan {
            size: WORLD_SCALE,
            world_scale: WORLD_SCALE.into(),
            bounds,
            ..plan.clone()
        };
        match self.runner.measure(self.facts, &larger) {
            Some(measured) if steepness(&measured) > HAS_HILLS => {
                *plan = larger;
                measured
            }
            _ => original,
        }
    }

    /// Increases the plan's `level_gain` while the patches are barely subdivided, keeping each
    /// increase that produces more primitives.
    fn raise_levels(&mut self, plan: &mut Plan, mut measured: Option<Measurement>) {
        const FEW_PRIMITIVES: u64 = 12;
        const GAINS: [f64; 4] = [4.0, 16.0, 128.0, 1024.0];

        // The gain acts only on uniforms that set nothing but levels, and have no initialiser in the shader.
        let has_level_uniform = self
            .facts
            .has_uniform(|uniform| uniform.only_sets_levels() && uniform.open.initial.is_none());
        let primitives = |measured: Option<Measurement>| {
            measured.map_or(0, |measured| measured.primitives_per_patch)
        };

        for level_gain in GAINS {
            if !has_level_uniform || primitives(measured) >= FEW_PRIMITIVES {
                return;
            }
            let raised = self.runner.measure(
                self.facts,
                &Plan {
                    level_gain,
                    ..plan.clone()
                },
            );
            if primitives(raised) > primitives(measured) {
                plan.level_gain = level_gain;
                // If the lower levels discarded every patch, the camera has had nothing to aim at so far.
                if measured.is_none()
                    && plan.has_camera
                    && let Some(raised) = raised
                {
                    plan.bounds = bounding_sphere(&raised.extent);
                }
                measured = raised;
            }
        }
    }

    /// Tries changes that affect whether the surface faces the light, and keeps each one that
    /// improves the image. Returns the final score.
    fn tune_lighting(&mut self, plan: &mut Plan) -> PictureScore {
        /// A change is kept only if it multiplies the score by more than this.
        const CLEARLY_BETTER: f32 = 1.1;
        /// The fraction of the lit pixels that may be overexposed in a good image.
        const MAX_OVEREXPOSED: f32 = 0.05;

        let facts = self.facts;
        let has_lights = facts.has_uniform(super::roles::places_light);
        let has_normal_map = facts.has_uniform(samplers::is_normal_map);
        let inputs_affect_color = facts.inputs.iter().any(|input| input.uses.has(Use::Color));
        // Mirroring the corner order turns the surface over. It needs patches of a known shape: a triangle, a quad or a
        // bicubic net.
        let can_mirror = inputs_affect_color
            && matches!(facts.patch_size, 3 | 4 | 16)
            && !matches!(plan.surface, Surface::ListedPatch | Surface::Attributeless);

        let is_closed = matches!(plan.surface, Surface::Ring | Surface::Ball | Surface::Cube);

        let changes: [(bool, Change); 5] = [
            (can_mirror && facts.domain.is_some(), |plan, facts| {
                plan.corner_order = draws::mirrored(&plan.corner_order, facts.patch_size)
            }),
            (has_normal_map && plan.surface.is_grid(), |plan, _| {
                plan.normal_maps_are_y_up = true
            }),
            (has_lights, |plan, _| plan.are_lights_reversed = true),
            (has_lights, |plan, _| plan.are_lights_directions = true),
            // A light that is hard-coded in the shader may be on the other side of the object.
            (
                is_closed && inputs_affect_color && !has_lights,
                |plan, _| plan.towards_eye = Vec3::new(-0.5, -0.55, 0.7).normalize(),
            ),
        ];

        let mut best = self.runner.score(facts, plan);
        for (_, change) in changes.into_iter().filter(|(applies, _)| *applies) {
            // Never stop early for bicubic patches: with the wrong orientation they are lit on the
            // inside, which can still score well.
            if best.overall() >= GOOD
                && best.white < MAX_OVEREXPOSED * best.lit
                && facts.patch_size != 16
            {
                break;
            }
            let mut candidate = plan.clone();
            change(&mut candidate, facts);

            let score = self.runner.score(facts, &candidate);
            if score.overall() > CLEARLY_BETTER * best.overall() {
                *plan = candidate;
                best = score;
            }
        }
        best
    }
}

/// The dimensions of a grid after the shaders have displaced it.
struct Relief {
    /// The unit vector along the axis that the grid faces.
    normal: Vec3,
    /// The extent along `normal`.
    height: f32,
    /// The larger of the two extents across `normal`.
    width: f32,
}

impl Relief {
    /// Returns `None` unless the surface is a grid that has some width.
    fn of(surface: Surface, extent: &Extent) -> Option<Self> {
        let normal = grid_normal(extent, surface);
        let height = extent.size().dot(normal);
        let width = extent.size().reject_from_normalized(normal).max_element();
        (surface.is_grid() && width > 0.0).then_some(Self {
            normal,
            height,
            width,
        })
    }
}

/// Changes the default view, which suits a world with y up, for geometry that lies in the xy plane.
fn choose_view_direction(plan: &mut Plan, extent: &Extent) {
    let size = extent.size();
    let is_terrain_with_z_up = Relief::of(plan.surface, extent)
        .is_some_and(|relief| relief.normal == Vec3::Z && relief.height > FLAT * relief.width);
    let is_flat_in_z = size.z < FLAT * size.x.min(size.y);

    if is_terrain_with_z_up {
        plan.up = Vec3::Z;
        plan.towards_eye = Vec3::new(0.3, -0.8, 0.55).normalize();
    } else if is_flat_in_z {
        plan.towards_eye = Vec3::Z;
    }
}

/// Widens a grid that the shaders make too tall for its width. If it does, it returns the extent to expect.
fn widen_tall_grid(plan: &mut Plan, extent: &Extent) -> Option<Extent> {
    let Relief {
        normal,
        height,
        width,
    } = Relief::of(plan.surface, extent)?;
    let is_too_tall = height > TOO_TALL * width;
    if !is_too_tall {
        return None;
    }

    let growth = one_significant_digit(WIDTH_PER_HEIGHT * height / width);
    plan.size *= growth;

    // The two axes across the normal grow, and the height stays.
    let scale = Vec3::select(normal.cmpeq(Vec3::ZERO), Vec3::splat(growth), Vec3::ONE);
    let mut widened = *extent;
    widened.min *= scale;
    widened.max *= scale;
    Some(widened)
}

/// Returns the normal axis of a grid. Shaders may map a 2D grid in the xy plane onto the ground,
/// which makes its normal y.
fn grid_normal(extent: &Extent, surface: Surface) -> Vec3 {
    let is_laid_down = extent.signed_area.y.abs() > extent.signed_area.z.abs();
    if surface == Surface::Wall && !is_laid_down {
        Vec3::Z
    } else {
        Vec3::Y
    }
}

/// Measures how consistently the triangles face along `axis`: 1 if they all face the same way, and
/// 0 if equal areas face each way.
fn facing_consistency(extent: &Extent, axis: Vec3) -> f32 {
    extent.signed_area.dot(axis).abs() / extent.area.dot(axis).max(f32::MIN_POSITIVE)
}

/// Estimates a bounding sphere from a bounding box.
fn bounding_sphere(extent: &Extent) -> BoundingSphere {
    // A box with similar sides probably holds a round shape that does not reach its corners, so
    // shrink the radius.
    let size = extent.size();
    let fullness = size.min_element() / size.max_element().max(f32::MIN_POSITIVE);
    let radius = size.length() / 2.0 * (1.0 - 0.33 * fullness);

    // A coordinate that is nearly zero becomes zero, so that the written scene has tidy numbers.
    let tidied = |coordinate: f32| {
        if coordinate.abs() < 1e-3 * radius {
            0.0
        } else {
            coordinate
        }
    };
    let center = extent.center().map(tidied);
    BoundingSphere {
        center,
        radius: radius.clamp(1e-6, 1e12),
    }
}

/// Rounds a positive number to one significant digit.
fn one_significant_digit(number: f32) -> f32 {
    let unit = 10f32.powf(number.log10().floor());
    (number / unit).round() * unit
}

/// Loads generated scene text as if it were a file.
pub fn load_text(
    sources: &Sources,
    text: String,
    assets: &mut Assets,
    files: &mut Files,
    report: &mut Report,
) -> Result<Arc<LoadedScene>, Reported> {
    let path = scene_path(&sources.shaders);
    files.provide(Source::new(&path, text));
    assets.load(&path, files, report)
}
