//! Determines which coordinate space a stage's output positions are in. It perturbs the model, view
//! and projection matrices, and observes which of those changes the positions follow.
//!
//! For example, if a shader outputs `view * model * p`, then changing the matrices multiplies every
//! output by `new_view * new_model * inverse(view * model)`. An `Experiment` captures a few
//! positions before and after the change, makes that prediction for all eight combinations of the
//! matrices (`Factors`), and picks the nearest. `of_capture` turns the result into a `Space`, with
//! fallbacks for positions that no combination predicts. `ToWorld` then converts positions from
//! that space.

use diagnostics::Result;
use gl_types::Stage;
use glam::{DMat4, DVec3, DVec4, Vec3, Vec4, dvec3};
use render::{DrawRange, Matrices, ProgramBindingsId};

use crate::capture::{self, Positioned};
use crate::probe::{Capture, CapturePoint, DrawProbe};

/// A coordinate space in which a shader may output positions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    Model,
    World,
    Eye,
    Clip,
    /// The positions depend on none of the matrices, and reach the rasteriser untransformed.
    Screen,
}

impl Space {
    /// Returns the matrix from this space to world coordinates. `Screen` positions are left
    /// unchanged.
    pub fn to_world(self, matrices: &Matrices) -> DMat4 {
        match self {
            Self::Model => matrices.model,
            Self::World | Self::Screen => DMat4::IDENTITY,
            Self::Eye => matrices.view.inverse(),
            Self::Clip => matrices.world_to_clip().inverse(),
        }
    }

    /// Returns the matrix that takes the results of `to_world` to clip coordinates.
    pub fn world_to_clip(self, matrices: &Matrices) -> DMat4 {
        if self == Self::Screen {
            DMat4::IDENTITY
        } else {
            matrices.world_to_clip()
        }
    }
}

/// Converts positions from one coordinate space to world coordinates.
pub struct ToWorld {
    matrix: DMat4,
    /// For clip coordinates under perspective, the matrix that recovers the world position from x,
    /// y and w alone. Clip z is nearly redundant with w, so using it loses precision.
    from_xyw: Option<DMat4>,
}

impl ToWorld {
    pub fn new(space: Space, matrices: &Matrices) -> Self {
        let to_clip = matrices.world_to_clip();
        let is_perspective = to_clip.row(3).truncate() != DVec3::ZERO;
        let from_xyw = (space == Space::Clip && is_perspective).then(|| {
            // Build the matrix from world coordinates to clip (x, y, w), and invert it.
            let rows = DMat4::from_cols(to_clip.row(0), to_clip.row(1), to_clip.row(3), DVec4::W);
            rows.transpose().inverse()
        });
        Self {
            matrix: space.to_world(matrices),
            from_xyw,
        }
    }

    /// Creates the conversion for a draw's positions at a point in the pipeline.
    pub fn at(draw: &DrawProbe<'_>, point: CapturePoint) -> Result<Self> {
        Ok(Self::new(at(draw, point)?, &draw.matrices))
    }

    /// Converts a homogeneous position to a 3D point in world coordinates.
    pub fn apply(&self, position: Vec4) -> Vec3 {
        let position = position.as_dvec4();
        let world = self.matrix * position;

        // `from_xyw` assumes a world w of 1, so use it only where that holds to within rounding.
        let was_plain_point = (world.w - 1.0).abs() < 1e-5 * (1.0 + position.w.abs());
        if was_plain_point && let Some(from_xyw) = self.from_xyw {
            let xyw = dvec3(position.x, position.y, position.w);
            return from_xyw.transform_point3(xyw).as_vec3();
        }

        // A w of 0 is more often a `vec4(p, 0)` that a later stage fixes than a point at infinity.
        let w = if world.w == 0.0 { 1.0 } else { world.w };
        (world.truncate() / w).as_vec3()
    }
}

#[derive(PartialEq, Eq, Hash)]
struct SpaceOf(ProgramBindingsId, CapturePoint);

/// Returns the coordinate space of a draw's positions at a point in the pipeline. The result is
/// cached.
pub fn at(draw: &DrawProbe<'_>, point: CapturePoint) -> Result<Space> {
    let has_geometry_shader = draw.has(Stage::Geometry);
    // Without a geometry shader the two points are the same, so they share one cache entry.
    let point = if has_geometry_shader {
        point
    } else {
        CapturePoint::Final
    };

    draw.probe
        .cached_for_frame(SpaceOf(draw.call.handles.bindings, point), || {
            let is_after_geometry = has_geometry_shader && point == CapturePoint::Final;
            // With view-dependent levels, perturbing the matrices would change the number of vertices. So use a coarse
            // capture for a tessellated draw, which forces every level to one fixed value.
            match draw.tessellation() {
                None => of_capture(draw, point, &capture::positions(draw, point)),
                Some(_) if is_after_geometry => {
                    let positions = capture::coarse(draw, capture::positions(draw, point));
                    of_capture(draw, point, &positions)
                }
                Some(_) => {
                    let surface = capture::coarse(draw, capture::surface_points(draw));
                    of_capture(draw, point, &surface)
                }
            }
        })
}

/// Returns the coordinate space of the positions that `capture` yields. The capture must be taken
/// at `point` or earlier in the pipeline.
pub fn of_capture<R: Positioned>(
    draw: &DrawProbe<'_>,
    point: CapturePoint,
    capture: &Capture<R>,
) -> Result<Space> {
    let experiment = Experiment::run(draw, capture)?;
    // A verdict of `Model` means only that no matrix moved the positions. Final positions go to the
    // rasteriser, so they are in clip space even if no combination predicts them.
    Ok(match (experiment.verdict(), point) {
        (Some(Space::Model), CapturePoint::Final) => Space::Screen,
        (Some(Space::Model), CapturePoint::BeforeGeometry) => of_untransformed(draw)?,
        (Some(space), _) => space,
        (None, CapturePoint::Final) => Space::Clip,
        (None, CapturePoint::BeforeGeometry) => of_displaced(draw, capture, experiment)?,
    })
}

/// Estimates the space of positions that do not exactly follow any product of the matrices, as when
/// a terrain shader replaces the height of a world-space point. The camera and the model matrix are
/// perturbed separately.
fn of_displaced<R: Positioned>(
    draw: &DrawProbe<'_>,
    capture: &Capture<R>,
    with_all: Experiment,
) -> Result<Space> {
    let moved = with_all.new;
    let camera_moved = Matrices {
        model: draw.matrices.model,
        ..moved
    };
    let model_moved = Matrices {
        model: moved.model,
        ..draw.matrices
    };

    let with_camera = with_all.again(draw, capture, camera_moved)?;
    // The vertex count changed, or no position is finite. With no evidence, assume eye space.
    if !with_camera.can_compare() {
        return Ok(Space::Eye);
    }

    let nearest = with_camera.nearest_factors();
    if nearest.projection || nearest.view {
        return Ok(nearest.space());
    }

    // The positions ignore the camera, so only the model matrix can have been applied.
    let with_model = with_camera.again(draw, capture, model_moved)?;
    if with_model.follows_model_at_all() {
        Ok(Space::World)
    } else {
        of_untransformed(draw)
    }
}

/// Returns the space of positions to which no matrix has been applied yet: `Model` if a later stage
/// transforms them, and `Screen` if none does.
fn of_untransformed(draw: &DrawProbe<'_>) -> Result<Space> {
    let is_never_moved = at(draw, CapturePoint::Final)? == Space::Screen;
    Ok(if is_never_moved {
        Space::Screen
    } else {
        Space::Model
    })
}

/// Measures the space of the positions that `capture` yields, with no fallback. Returns `Model` if
/// they depend on no matrix, and `None` if no product of the matrices explains how they move.
pub fn measure<R: Positioned>(draw: &DrawProbe<'_>, capture: &Capture<R>) -> Result<Option<Space>> {
    Ok(Experiment::run(draw, capture)?.verdict())
}

/// Returns whether changing the view matrix changes a draw's final positions. Also returns true if
/// the sample is empty, so that there is no way to tell.
pub fn follows_view(draw: &DrawProbe<'_>) -> Result<bool> {
    let capture = capture::positions(draw, CapturePoint::Final);
    let before = sample(draw, &capture)?;
    if before.is_empty() {
        return Ok(true);
    }

    let view = perturbed(&draw.matrices).view;
    let moved = draw.with_matrices(Matrices {
        view,
        ..draw.matrices
    });
    Ok(sample(&moved, &capture)? != before)
}

/// Captures the positions of the first few patches or primitives.
fn sample<R: Positioned>(draw: &DrawProbe<'_>, capture: &Capture<R>) -> Result<Vec<DVec4>> {
    const PATCHES: u32 = 8;
    const VERTICES: u32 = 600;

    let range = if draw.patch_size() > 0 {
        draw.patch_range(0, PATCHES)
    } else {
        let count = draw.call.full_range().vertices.end;
        DrawRange {
            instances: 0..1,
            vertices: 0..count.min(VERTICES),
        }
    };
    let records = draw.collect(capture, range)?;
    Ok(records
        .iter()
        .map(|record| record.position().as_dvec4())
        .collect())
}

/// Perturbs each of the three matrices differently, so that their effects cannot be confused.
fn perturbed(matrices: &Matrices) -> Matrices {
    // A rotation about an axis and a translation along it. The amounts are arbitrary.
    let screw = |angle: f64, offset: DVec3| {
        DMat4::from_translation(offset) * DMat4::from_axis_angle(offset.normalize(), angle)
    };
    Matrices {
        model: screw(0.2, dvec3(0.3, -0.2, 0.1)) * matrices.model,
        view: screw(-0.3, dvec3(-0.1, 0.3, -0.4)) * matrices.view,
        projection: DMat4::from_scale(dvec3(0.7, 1.4, 0.9)) * matrices.projection,
    }
}

/// Which of the matrices a shader may have multiplied its positions by.
#[derive(Clone, Copy, Default)]
struct Factors {
    projection: bool,
    view: bool,
    model: bool,
}

impl Factors {
    /// Iterates over all eight combinations of the three matrices.
    fn all() -> impl Iterator<Item = Self> {
        (0..8).map(|bits| Self {
            projection: bits & 4 != 0,
            view: bits & 2 != 0,
            model: bits & 1 != 0,
        })
    }

    fn product(self, matrices: &Matrices) -> DMat4 {
        let factor = |is_used: bool, matrix: DMat4| if is_used { matrix } else { DMat4::IDENTITY };
        factor(self.projection, matrices.projection)
            * factor(self.view, matrices.view)
            * factor(self.model, matrices.model)
    }

    fn space(self) -> Space {
        match self {
            Self {
                projection: true, ..
            } => Space::Clip,
            Self { view: true, .. } => Space::Eye,
            _ => Space::World,
        }
    }
}

/// The positions of the same vertices, captured with two different sets of matrices.
struct Experiment {
    old: Matrices,
    new: Matrices,
    before: Vec<DVec4>,
    after: Vec<DVec4>,
}

impl Experiment {
    /// The fraction of a movement below which a difference is treated as insignificant.
    const LITTLE: f64 = 0.25;

    /// Captures the positions before and after perturbing all three matrices.
    fn run<R: Positioned>(draw: &DrawProbe<'_>, capture: &Capture<R>) -> Result<Self> {
        let new = perturbed(&draw.matrices);
        Ok(Self {
            old: draw.matrices,
            new,
            before: sample(draw, capture)?,
            after: sample(&draw.with_matrices(new), capture)?,
        })
    }

    /// Repeats the experiment with `new` as the perturbed matrices, reusing the original positions.
    fn again<R: Positioned>(
        self,
        draw: &DrawProbe<'_>,
        capture: &Capture<R>,
        new: Matrices,
    ) -> Result<Self> {
        Ok(Self {
            new,
            after: sample(&draw.with_matrices(new), capture)?,
            ..self
        })
    }

    fn can_compare(&self) -> bool {
        self.before.len() == self.after.len()
            && self.before.iter().any(|position| position.is_finite())
    }

    /// Iterates over each vertex's position before and after, skipping those that are NaN or
    /// infinite.
    fn moves(&self) -> impl Iterator<Item = (DVec4, DVec4)> {
        let pairs = self.before.iter().copied().zip(self.after.iter().copied());
        pairs.filter(|(before, after)| before.is_finite() && after.is_finite())
    }

    /// Returns the total distance that the vertices moved.
    fn movement(&self) -> f64 {
        self.error(Factors::default())
    }

    /// Returns the total distance between the vertices' new positions and those that `factors`
    /// predicts.
    fn error(&self, factors: Factors) -> f64 {
        let change = factors.product(&self.new) * factors.product(&self.old).inverse();
        self.moves()
            .map(|(before, after)| (change * before).distance(after))
            .sum()
    }

    /// Returns the combination of matrices that best predicts the movement.
    fn nearest_factors(&self) -> Factors {
        Factors::all()
            .map(|factors| (factors, self.error(factors)))
            .filter(|(_, error)| error.is_finite())
            .min_by(|(_, one), (_, other)| one.total_cmp(other))
            .map_or_else(Factors::default, |(nearest, _)| nearest)
    }

    /// Returns whether the vertices moved by a significant fraction of the distance that
    /// world-space positions would have, given the change in the model matrix.
    fn follows_model_at_all(&self) -> bool {
        let change = self.new.model * self.old.model.inverse();
        let in_full: f64 = self
            .moves()
            .map(|(before, _)| before.distance(change * before))
            .sum();
        self.movement() > Self::LITTLE * in_full
    }

    /// Returns the space that explains the movement, or `None` if there is none or the captures
    /// cannot be compared. No movement at all gives `Model`.
    fn verdict(&self) -> Option<Space> {
        if !self.can_compare() {
            return None;
        }

        let movement = self.movement();
        if movement == 0.0 {
            return Some(Space::Model);
        }

        let nearest = self.nearest_factors();
        let is_explained = self.error(nearest) < Self::LITTLE * movement;
        is_explained.then(|| nearest.space())
    }
}
