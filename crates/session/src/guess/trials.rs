//! Uses test renders to settle what analysing the source cannot: the corner order, the grid size,
//! the camera, the tessellation levels and the light directions. Trials use few patches and few
//! pixels, so that they are fast.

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
const FRAME: [u32; 2] = [600, 600];
/// The frame size for trials that score the rendered image.
const THUMBNAIL: [u32; 2] = [48, 48];
const TRIAL_CELLS: u32 = 2;

/// An image whose `PictureScore::lit` is below this is nearly empty or nearly black.
const POOR: f32 = 0.015;
/// An image with at least this score is well lit, so the search for better lighting can stop.
const GOOD: f32 = 0.09;
/// The maximum number of on/off uniforms to try flipping.
const MAX_SWITCHES: usize = 6;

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
            FRAME,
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
    fn measure(&mut self, facts: &Facts, plan: &Plan) -> Option<Measure> {
        let session = self.open_plan(facts, plan)?;
        let probe = session.probe();
        let draw = probe.draws().next()?;

        let space = if plan.has_camera {
            Space::Clip
        } else {
            Space::Screen
        };
        let extent = Extent::of(&draw, space).ok()??;
        let patches = draw.call.patches().max(1) * draw.call.instances();
        Some(Measure {
            extent,
            primitives_per_patch: extent.primitives / u64::from(patches),
        })
    }

    /// Renders a thumbnail of a plan, and scores it. A plan that fails scores zero.
    fn score(&mut self, facts: &Facts, plan: &Plan) -> PictureScore {
        let picture = self.open_plan(facts, plan).and_then(|mut session| {
            session.size = THUMBNAIL;
            session.render().ok()
        });
        picture
            .map(|rendering| PictureScore::of(&rendering.picture))
            .unwrap_or_default()
    }
}

#[derive(Clone, Copy)]
struct Measure {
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

        let mut look = Self::default();
        for pixel in picture.pixels().filter(|pixel| pixel.0 != background) {
            let brightest = pixel.0.into_iter().max().unwrap_or(0);
            look.lit += share * (f32::from(brightest) / 200.0).min(1.0);
            look.white += share * f32::from(u8::from(pixel.0[..2] == [255; 2]));
        }
        look
    }

    /// Returns the overall score. Overexposed pixels are penalised, so that a washed-out image is
    /// no better than a dim one.
    fn score(self) -> f32 {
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
    let (mut best, mut best_look) = search.tune(first.clone());

    // If the image is poor, the cause is unknown, so try each alternative plan in turn. Isolines
    // cover few pixels, so their threshold is lower.
    let poor = if facts.domain == Some(Domain::Isolines) {
        POOR / 5.0
    } else {
        POOR
    };
    for other in alternative_plans(&first, facts) {
        if best_look.lit >= poor {
            break;
        }
        let (plan, look) = search.tune(other);
        if look.lit > best_look.lit {
            best = plan;
            best_look = look;
        }
    }

    Plan {
        cells: CELLS,
        is_visible: best_look.lit > 0.0,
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

    let surfaces = draws::surfaces(facts, &first.feeds, first.has_camera);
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
        let mut measure = self.order_corners(&mut plan);

        if plan.has_camera
            && let Some(first) = measure
        {
            measure = self.frame(&mut plan, first);
        }
        self.raise_levels(&mut plan, measure);

        let look = self.light(&mut plan);
        (plan, look)
    }

    /// Chooses the corner order for quad patches, and measures the resulting geometry. The wrong
    /// order folds a patch into a bow-tie, half of which faces the other way.
    fn order_corners(&mut self, plan: &mut Plan) -> Option<Measure> {
        let has_corners = self.facts.domain == Some(Domain::Quads) && self.facts.patch_size == 4;
        if !has_corners || plan.surface == Surface::Attributeless {
            return self.runner.measure(self.facts, plan);
        }

        // An order that folds a grid's patches also folds a cube's faces, so always test on a grid.
        let is_grid = plan.surface.normal().is_some();
        let surface = if is_grid { plan.surface } else { Surface::Wall };

        let mut best: Option<(f32, Measure)> = None;
        for order in CORNER_ORDERS {
            let candidate = Plan {
                surface,
                corner_order: order.into(),
                ..plan.clone()
            };
            let Some(measure) = self.runner.measure(self.facts, &candidate) else {
                continue;
            };

            let evenness = evenness(&measure.extent, ground_normal(&measure.extent, surface));
            if best.is_none_or(|(so_far, _)| evenness > so_far + 0.1) {
                best = Some((evenness, measure));
                plan.corner_order = candidate.corner_order;
            }
            if evenness > 0.8 {
                break;
            }
        }

        match best {
            Some((_, measure)) if is_grid => Some(measure),
            _ => self.runner.measure(self.facts, plan),
        }
    }

    /// Aims the camera at the geometry. First it widens the grid, if the shaders make it too tall
    /// for its width.
    fn frame(&mut self, plan: &mut Plan, first: Measure) -> Option<Measure> {
        let first = self.find_relief(plan, first);
        let normal = ground_normal(&first.extent, plan.surface);
        let height = first.extent.size().dot(normal);
        let width = (first.extent.size() * (1.0 - normal)).max_element();

        let is_ground = plan.surface.normal().is_some() && width > 0.0;
        let has_relief = is_ground && (height > 0.01 * width || normal == Vec3::Y);
        if has_relief && normal == Vec3::Z {
            plan.up = Vec3::Z;
            plan.towards_eye = Vec3::new(0.3, -0.8, 0.55).normalize();
        } else if first.extent.size().z < 0.01 * first.extent.size().truncate().min_element() {
            plan.towards_eye = Vec3::Z;
        }

        let mut extent = first.extent;
        let is_too_tall = is_ground && height > 0.3 * width;
        if is_too_tall {
            let growth = round_number(5.0 * height / width);
            let stretch = Vec3::splat(growth) * (1.0 - normal) + normal;
            plan.size *= growth;
            extent.min *= stretch;
            extent.max *= stretch;
        }

        let radius_before = plan.subject.radius;
        plan.subject = subject_of(&extent);

        // Shaders that cull may have output only part of the geometry for the first camera, so
        // measure again after a large change.
        let has_moved_far = !(0.5..2.0).contains(&(plan.subject.radius / radius_before));
        if !is_too_tall && !has_moved_far {
            return Some(first);
        }
        let second = self.runner.measure(self.facts, plan)?;
        plan.subject = subject_of(&second.extent);
        Some(second)
    }

    /// Tries a world 100 times larger if the ground comes out flat, because procedural hills may be
    /// far wider than the grid. Returns the measurement of the plan that is kept.
    fn find_relief(&mut self, plan: &mut Plan, first: Measure) -> Measure {
        const WORLD_SCALE: f32 = 100.0;

        let steepness = |measure: &Measure| measure.extent.size().y / measure.extent.size().x;
        let has_controls = self
            .facts
            .has_uniform(|uniform| uniform.shape() == [1, 1] && uniform.uses.has(Use::Position));
        if plan.surface != Surface::Ground || !has_controls || steepness(&first) > 0.02 {
            return first;
        }

        let subject = BoundingSphere {
            radius: plan.subject.radius * WORLD_SCALE,
            ..plan.subject
        };
        let larger = Plan {
            size: WORLD_SCALE,
            world_scale: WORLD_SCALE.into(),
            subject,
            ..plan.clone()
        };
        match self.runner.measure(self.facts, &larger) {
            Some(measure) if steepness(&measure) > 0.03 => {
                *plan = larger;
                measure
            }
            _ => first,
        }
    }

    /// Increases the plan's `level_gain` while the patches are barely subdivided, keeping each
    /// increase that produces more primitives.
    fn raise_levels(&mut self, plan: &mut Plan, mut measure: Option<Measure>) {
        const FEW_PRIMITIVES: u64 = 12;
        const GAINS: [f64; 4] = [4.0, 16.0, 128.0, 1024.0];

        let has_controls = self
            .facts
            .has_uniform(|uniform| uniform.only_sets_levels() && uniform.open.initial.is_none());
        let primitives =
            |measure: Option<Measure>| measure.map_or(0, |measure| measure.primitives_per_patch);

        for level_gain in GAINS {
            if !has_controls || primitives(measure) >= FEW_PRIMITIVES {
                return;
            }
            let raised = self.runner.measure(
                self.facts,
                &Plan {
                    level_gain,
                    ..plan.clone()
                },
            );
            if primitives(raised) > primitives(measure) {
                plan.level_gain = level_gain;
                if measure.is_none()
                    && plan.has_camera
                    && let Some(raised) = raised
                {
                    plan.subject = subject_of(&raised.extent);
                }
                measure = raised;
            }
        }
    }

    /// Tries changes that affect whether the surface faces the light, and keeps each one that
    /// improves the image. Returns the final score.
    fn light(&mut self, plan: &mut Plan) -> PictureScore {
        let facts = self.facts;
        let has_lights = facts.has_uniform(super::roles::places_light);
        let has_normal_map = facts.has_uniform(samplers::is_normal_map);
        let is_shaded = facts.inputs.iter().any(|input| input.uses.has(Use::Color));
        let can_mirror = is_shaded
            && matches!(facts.patch_size, 3 | 4 | 16)
            && !matches!(plan.surface, Surface::Listed | Surface::Attributeless);

        let is_closed = matches!(plan.surface, Surface::Ring | Surface::Ball | Surface::Cube);

        let changes: [(bool, Change); 5] = [
            (can_mirror && facts.domain.is_some(), |plan, facts| {
                plan.corner_order = draws::mirrored(&plan.corner_order, facts.patch_size)
            }),
            (
                has_normal_map && plan.surface.normal().is_some(),
                |plan, _| plan.has_ground_normals = true,
            ),
            (has_lights, |plan, _| plan.are_lights_reversed = true),
            (has_lights, |plan, _| plan.are_lights_directions = true),
            // A light that is hard-coded in the shader may be on the other side of the object.
            (is_closed && is_shaded && !has_lights, |plan, _| {
                plan.towards_eye = Vec3::new(-0.5, -0.55, 0.7).normalize()
            }),
        ];

        let mut best = self.runner.score(facts, plan);
        for (_, change) in changes.into_iter().filter(|(applies, _)| *applies) {
            // Never stop early for bicubic patches: with the wrong orientation they are lit on the
            // inside, which can still score well.
            if best.score() >= GOOD && best.white < 0.05 * best.lit && facts.patch_size != 16 {
                break;
            }
            let mut candidate = plan.clone();
            change(&mut candidate, facts);

            let look = self.runner.score(facts, &candidate);
            if look.score() > 1.1 * best.score() {
                *plan = candidate;
                best = look;
            }
        }
        best
    }
}

/// Returns the normal axis of a grid. Shaders may map a 2D grid in the xy plane onto the ground,
/// which makes its normal y.
fn ground_normal(extent: &Extent, surface: Surface) -> Vec3 {
    let is_laid_down = extent.signed_area.y.abs() > extent.signed_area.z.abs();
    if surface == Surface::Wall && !is_laid_down {
        Vec3::Z
    } else {
        Vec3::Y
    }
}

/// Measures how consistently the triangles face along `axis`: 1 if they all face the same way, and
/// 0 if equal areas face each way.
fn evenness(extent: &Extent, axis: Vec3) -> f32 {
    extent.signed_area.dot(axis).abs() / extent.area.dot(axis).max(f32::MIN_POSITIVE)
}

/// Estimates a bounding sphere from a bounding box.
fn subject_of(extent: &Extent) -> BoundingSphere {
    // A box with similar sides probably holds a round shape that does not reach its corners, so
    // shrink the radius.
    let size = extent.size();
    let fullness = size.min_element() / size.max_element().max(f32::MIN_POSITIVE);
    let radius = size.length() / 2.0 * (1.0 - 0.33 * fullness);

    let center = extent.center().map(|place| {
        if place.abs() < 1e-3 * radius {
            0.0
        } else {
            place
        }
    });
    BoundingSphere {
        center,
        radius: radius.clamp(1e-6, 1e12),
    }
}

/// Rounds a positive number to one significant digit.
fn round_number(number: f32) -> f32 {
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
