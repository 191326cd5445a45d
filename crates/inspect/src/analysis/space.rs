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
use render::{Matrices, ProgramBindingsId};

use super::experiment::{Experiment, Factors, perturbed, sample};
use super::given;
use crate::capture::{self, Positioned};
use crate::probe::{Capture, CapturePoint, DrawProbe};

/// A coordinate space in which a shader may output positions.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a draw has only a few spaces")]
pub enum Space {
    Model,
    World,
    Eye,
    Clip,
    /// The positions depend on none of the matrices, and reach the rasteriser untransformed.
    Screen,
    /// The camera is in matrices that the scene gives as numbers, or takes from another camera than the draw's.
    Given {
        to_world: DMat4,
        world_to_clip: DMat4,
    },
}

impl Space {
    /// Returns the matrix from this space to world coordinates. `Screen` positions are left
    /// unchanged.
    pub fn to_world(self, matrices: &Matrices) -> DMat4 {
        match self {
            Self::Model => matrices.model,
            Self::World | Self::Screen => DMat4::IDENTITY,
            Self::Eye => matrices.view.inverse(),
            Self::Given { to_world, .. } => to_world,
            Self::Clip => matrices.world_to_clip().inverse(),
        }
    }

    /// Returns the matrix that takes the results of `to_world` to clip coordinates.
    pub fn world_to_clip(self, matrices: &Matrices) -> DMat4 {
        match self {
            Self::Screen => DMat4::IDENTITY,
            Self::Given { world_to_clip, .. } => world_to_clip,
            _ => matrices.world_to_clip(),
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
    if verdict(&experiment) != Some(Space::Clip)
        && given::has_matrices(draw)
        && let Some(last) = given_camera(draw)?
        && let Some(here) = given::Transform::of(draw, capture)?
    {
        return Ok(Space::Given {
            to_world: last.model * here.whole.inverse(),
            world_to_clip: last.whole * last.model.inverse(),
        });
    }

    // A verdict of `Model` means only that no matrix moved the positions. Final positions go to the
    // rasteriser, so they are in clip space even if no combination predicts them.
    Ok(match (verdict(&experiment), point) {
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
        return Ok(space_of(nearest));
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
    Ok(verdict(&Experiment::run(draw, capture)?))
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

fn space_of(factors: Factors) -> Space {
    match factors {
        Factors {
            projection: true, ..
        } => Space::Clip,
        Factors { view: true, .. } => Space::Eye,
        _ => Space::World,
    }
}

/// Returns the space that explains an experiment's movement, or `None` if there is none or the captures cannot be
/// compared. No movement at all gives `Model`.
fn verdict(experiment: &Experiment) -> Option<Space> {
    if !experiment.can_compare() {
        return None;
    }
    let movement = experiment.movement();
    if movement == 0.0 {
        return Some(Space::Model);
    }
    let nearest = experiment.nearest_factors();
    let is_explained = experiment.error(nearest) < Experiment::LITTLE * movement;
    is_explained.then(|| space_of(nearest))
}

#[derive(PartialEq, Eq, Hash)]
struct GivenCameraOf(ProgramBindingsId, [u64; 16]);

/// Returns how a draw's final positions are made, if it takes matrices that are not the draw's own to make them.
fn given_camera(draw: &DrawProbe<'_>) -> Result<Option<given::Transform>> {
    let key = GivenCameraOf(
        draw.call.handles.bindings,
        draw.matrices.model.to_cols_array().map(f64::to_bits),
    );
    draw.probe.cached_for_frame(key, || {
        let mut positions = capture::positions(draw, CapturePoint::Final);
        if draw.tessellation().is_some() {
            positions = capture::coarse(draw, positions);
        }
        Ok(given::Transform::of(draw, &positions)?.filter(given::Transform::has_given_camera))
    })
}
