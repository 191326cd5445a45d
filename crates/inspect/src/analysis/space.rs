//! Detects the coordinate space of a stage's positions, by changing the model, view and projection matrices
//! and observing which of them the positions follow.

use diagnostics::Result;
use gl_types::Stage;
use glam::{DMat4, DVec3, DVec4, Vec3, Vec4, dvec3};
use render::{DrawRange, Matrices, ProgramBindingsId};

use crate::capture::{self, Positioned};
use crate::probe::{Capture, CapturePoint, DrawProbe};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    Model,
    World,
    Eye,
    Clip,
    /// The positions depend on no matrix, and reach the rasteriser untransformed.
    Screen,
}

impl Space {
    pub fn to_world(self, matrices: &Matrices) -> DMat4 {
        match self {
            Self::Model => matrices.model,
            Self::World | Self::Screen => DMat4::IDENTITY,
            Self::Eye => matrices.view.inverse(),
            Self::Clip => matrices.world_to_clip().inverse(),
        }
    }

    /// Returns the matrix that transforms the results of `to_world` to clip coordinates.
    pub fn world_to_clip(self, matrices: &Matrices) -> DMat4 {
        if self == Self::Screen {
            DMat4::IDENTITY
        } else {
            matrices.world_to_clip()
        }
    }
}

/// Transforms positions from some `Space` to world coordinates.
pub struct ToWorld {
    matrix: DMat4,
    /// Under perspective, the matrix that transforms clip x, y and w to world coordinates. Clip z is nearly
    /// proportional to w, so using it would lose precision.
    from_xyw: Option<DMat4>,
}

impl ToWorld {
    pub fn new(space: Space, matrices: &Matrices) -> Self {
        let to_clip = matrices.world_to_clip();
        let is_perspective = to_clip.row(3).truncate() != DVec3::ZERO;
        let from_xyw = (space == Space::Clip && is_perspective).then(|| {
            let rows = DMat4::from_cols(to_clip.row(0), to_clip.row(1), to_clip.row(3), DVec4::W);
            rows.transpose().inverse()
        });
        Self {
            matrix: space.to_world(matrices),
            from_xyw,
        }
    }

    /// Returns the transform for the positions that a draw outputs at a capture point.
    pub fn at(draw: &DrawProbe<'_>, point: CapturePoint) -> Result<Self> {
        Ok(Self::new(at(draw, point)?, &draw.matrices))
    }

    pub fn apply(&self, position: Vec4) -> Vec3 {
        let position = position.as_dvec4();
        let world = self.matrix * position;

        let was_plain_point = (world.w - 1.0).abs() < 1e-5 * (1.0 + position.w.abs());
        if was_plain_point && let Some(from_xyw) = self.from_xyw {
            let xyw = dvec3(position.x, position.y, position.w);
            return from_xyw.transform_point3(xyw).as_vec3();
        }

        // A w of 0 is more often a `vec4(p, 0)` that a later stage corrects than a point at infinity.
        let w = if world.w == 0.0 { 1.0 } else { world.w };
        (world.truncate() / w).as_vec3()
    }
}

#[derive(PartialEq, Eq, Hash)]
struct SpaceOf(ProgramBindingsId, CapturePoint);

/// Returns the space of the positions that a draw outputs at a capture point.
pub fn at(draw: &DrawProbe<'_>, point: CapturePoint) -> Result<Space> {
    let has_geometry_shader = draw.has(Stage::Geometry);
    let point = if has_geometry_shader {
        point
    } else {
        CapturePoint::Final
    };

    draw.probe
        .remember(SpaceOf(draw.call.handles.bindings, point), || {
            let is_after_geometry = has_geometry_shader && point == CapturePoint::Final;
            // Capture at fixed levels: view-dependent levels would change the number of vertices.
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

/// Returns the space of the positions in `capture`, which is taken at `point` or earlier in the pipeline.
pub fn of_capture<R: Positioned>(
    draw: &DrawProbe<'_>,
    point: CapturePoint,
    capture: &Capture<R>,
) -> Result<Space> {
    let experiment = Experiment::run(draw, capture)?;
    Ok(match (experiment.verdict(), point) {
        (Some(Space::Model), CapturePoint::Final) => Space::Screen,
        (Some(Space::Model), CapturePoint::BeforeGeometry) => of_unmoved(draw)?,
        (Some(space), _) => space,
        (None, CapturePoint::Final) => Space::Clip,
        (None, CapturePoint::BeforeGeometry) => of_reshaped(draw, capture, experiment)?,
    })
}

/// Estimates the space of positions that follow no product of the matrices exactly, as when a terrain shader
/// replaces the height of a world position. It moves the camera and the model separately.
fn of_reshaped<R: Positioned>(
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
    if !with_camera.can_compare() {
        return Ok(Space::Eye);
    }

    let nearest = with_camera.nearest_factors();
    if nearest.projection || nearest.view {
        return Ok(nearest.space());
    }

    let with_model = with_camera.again(draw, capture, model_moved)?;
    if with_model.follows_model_at_all() {
        Ok(Space::World)
    } else {
        of_unmoved(draw)
    }
}

/// Returns the space of positions that no matrix has transformed yet: `Model` if a later stage transforms
/// them, otherwise `Screen`.
fn of_unmoved(draw: &DrawProbe<'_>) -> Result<Space> {
    let is_never_moved = at(draw, CapturePoint::Final)? == Space::Screen;
    Ok(if is_never_moved {
        Space::Screen
    } else {
        Space::Model
    })
}

/// Returns the space of the positions in `capture`: `Model` if they follow no matrix, and `None` if no
/// product of the matrices explains their movement.
pub fn measure<R: Positioned>(draw: &DrawProbe<'_>, capture: &Capture<R>) -> Result<Option<Space>> {
    Ok(Experiment::run(draw, capture)?.verdict())
}

/// Whether moving the camera changes a draw's output positions. Also true if the sample has no vertices to
/// compare.
pub fn follows_view(draw: &DrawProbe<'_>) -> Result<bool> {
    let capture = capture::positions(draw, CapturePoint::Final);
    let before = sample(draw, &capture)?;
    if before.is_empty() {
        return Ok(true);
    }

    let view = all_moved(&draw.matrices).view;
    let moved = draw.with_matrices(Matrices {
        view,
        ..draw.matrices
    });
    Ok(sample(&moved, &capture)? != before)
}

/// Returns the positions of the first few patches or primitives.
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

/// Returns the matrices with a different, arbitrary change applied to each, so that their effects can be told
/// apart.
fn all_moved(matrices: &Matrices) -> Matrices {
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
    /// Returns all eight combinations, from no matrix to all three.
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

/// The positions of the same vertices, captured under two sets of matrices.
struct Experiment {
    old: Matrices,
    new: Matrices,
    before: Vec<DVec4>,
    after: Vec<DVec4>,
}

impl Experiment {
    /// A fraction of a movement that is small enough to ignore.
    const LITTLE: f64 = 0.25;

    /// Captures the vertices before and after changing all three matrices.
    fn run<R: Positioned>(draw: &DrawProbe<'_>, capture: &Capture<R>) -> Result<Self> {
        let new = all_moved(&draw.matrices);
        Ok(Self {
            old: draw.matrices,
            new,
            before: sample(draw, capture)?,
            after: sample(&draw.with_matrices(new), capture)?,
        })
    }

    /// Repeats the experiment with different `new` matrices, reusing the original positions.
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

    /// Returns each vertex's position before and after, skipping vertices that are NaN or infinite.
    fn moves(&self) -> impl Iterator<Item = (DVec4, DVec4)> {
        let pairs = self.before.iter().copied().zip(self.after.iter().copied());
        pairs.filter(|(before, after)| before.is_finite() && after.is_finite())
    }

    /// Returns the total distance that the vertices moved.
    fn movement(&self) -> f64 {
        self.error(Factors::default())
    }

    /// Returns the total distance between the vertices' new positions and the positions that `factors`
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

    /// Whether the vertices moved by more than `LITTLE` of the distance that world positions would have moved
    /// with the model matrix.
    fn follows_model_at_all(&self) -> bool {
        let change = self.new.model * self.old.model.inverse();
        let in_full: f64 = self
            .moves()
            .map(|(before, _)| before.distance(change * before))
            .sum();
        self.movement() > Self::LITTLE * in_full
    }

    /// Returns the space that explains the movement: `Model` if nothing moved, and `None` if no space does.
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
