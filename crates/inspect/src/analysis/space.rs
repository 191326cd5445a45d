//! Which coordinates a stage's positions are in. Moving all three matrices, and seeing which they
//! follow, tells.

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
    /// They follow no matrix, and go to the screen as they are.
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

    /// What takes the results of `to_world` to the screen.
    pub fn world_to_clip(self, matrices: &Matrices) -> DMat4 {
        if self == Self::Screen {
            DMat4::IDENTITY
        } else {
            matrices.world_to_clip()
        }
    }
}

/// Takes positions from one space to world coordinates.
pub struct ToWorld {
    matrix: DMat4,
    /// Under perspective, the matrix that takes clip x, y and w to the world. Clip z holds little
    /// beyond w, so going by it loses precision.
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

    /// For the positions that pass a point of a draw.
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

        // A w of 0 is more often a `vec4(p, 0)` that a later stage mends than a point at infinity.
        let w = if world.w == 0.0 { 1.0 } else { world.w };
        (world.truncate() / w).as_vec3()
    }
}

#[derive(PartialEq, Eq, Hash)]
struct SpaceOf(ProgramBindingsId, CapturePoint);

/// The space of the positions that pass a point.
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
            // Levels that follow the camera would change the number of vertices.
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

/// The space of what a capture gives, at a point of the draw or earlier.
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

/// The space of positions that follow no product of the matrices exactly, as when a terrain's shader
/// replaces the height of a point of the world. The camera and the model are moved one at a time.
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

/// The space of positions that no matrix has moved yet, which depends on whether any ever will.
fn of_unmoved(draw: &DrawProbe<'_>) -> Result<Space> {
    let is_never_moved = at(draw, CapturePoint::Final)? == Space::Screen;
    Ok(if is_never_moved {
        Space::Screen
    } else {
        Space::Model
    })
}

/// The space of what a capture gives: `Model` if it follows no matrix, and `None` if it moves as no
/// product of them would have it.
pub fn measure<R: Positioned>(draw: &DrawProbe<'_>, capture: &Capture<R>) -> Result<Option<Space>> {
    Ok(Experiment::run(draw, capture)?.verdict())
}

/// Whether moving the eye moves what a draw puts out, or that is too little to tell by.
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

/// The positions of the first few patches or primitives.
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

/// Each matrix changed in a way of its own, so that no change can pass for another.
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
    /// Every choice, from none of them to all three.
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

/// The same vertices under two sets of matrices.
struct Experiment {
    old: Matrices,
    new: Matrices,
    before: Vec<DVec4>,
    after: Vec<DVec4>,
}

impl Experiment {
    /// The share of a movement that counts as little.
    const LITTLE: f64 = 0.25;

    /// Moves all three matrices.
    fn run<R: Positioned>(draw: &DrawProbe<'_>, capture: &Capture<R>) -> Result<Self> {
        let new = all_moved(&draw.matrices);
        Ok(Self {
            old: draw.matrices,
            new,
            before: sample(draw, capture)?,
            after: sample(&draw.with_matrices(new), capture)?,
        })
    }

    /// The same vertices, moved to other matrices.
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

    /// Where each vertex was and where it ended up, but for those that are NaN or infinite.
    fn moves(&self) -> impl Iterator<Item = (DVec4, DVec4)> {
        let pairs = self.before.iter().copied().zip(self.after.iter().copied());
        pairs.filter(|(before, after)| before.is_finite() && after.is_finite())
    }

    /// How far, in all, the vertices moved.
    fn movement(&self) -> f64 {
        self.error(Factors::default())
    }

    /// How far, in all, the vertices ended up from where these factors would have taken them.
    fn error(&self, factors: Factors) -> f64 {
        let change = factors.product(&self.new) * factors.product(&self.old).inverse();
        self.moves()
            .map(|(before, after)| (change * before).distance(after))
            .sum()
    }

    /// The factors that leave the least of the movement unexplained.
    fn nearest_factors(&self) -> Factors {
        Factors::all()
            .map(|factors| (factors, self.error(factors)))
            .filter(|(_, error)| error.is_finite())
            .min_by(|(_, one), (_, other)| one.total_cmp(other))
            .map_or_else(Factors::default, |(nearest, _)| nearest)
    }

    /// Whether the vertices moved by more than a little of what points of the world would have.
    fn follows_model_at_all(&self) -> bool {
        let change = self.new.model * self.old.model.inverse();
        let in_full: f64 = self
            .moves()
            .map(|(before, _)| before.distance(change * before))
            .sum();
        self.movement() > Self::LITTLE * in_full
    }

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
