//! The matrices of a draw: the scene's own, with the user's camera applied.

use gl_types::ClipDepth;
use glam::{DMat3, DMat4, DVec3, DVec4, Quat, Vec3, dvec3, dvec4};
use scene::{ClipPlanes, DrawState, LookAt, MAIN_CAMERA, Projection, Scene, Values};

/// The camera's initial position and behaviour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HomeCamera {
    pub look_at: LookAt,
    /// Whether tesslab chose `look_at` to frame the scene. If so, it applies to perspective draws that have
    /// no `LookAt`.
    pub is_framed: bool,
    /// Whether the camera rotates about the eye instead of its target. Under `Ortho` with no `LookAt`, the
    /// eye is in the middle of the scene.
    pub pivots_at_eye: bool,
}

impl HomeCamera {
    /// Returns the scene's own camera, or one at the origin if it has none.
    pub fn of(scene: &Scene) -> Self {
        const AT_ORIGIN: LookAt = LookAt {
            eye: Vec3::ZERO,
            center: Vec3::NEG_Z,
            up: Vec3::Y,
        };

        let state = scene.main_draw().map(|draw| &draw.state);
        let own = state.and_then(|state| state.look_at);
        let is_ortho = state.is_some_and(|state| !state.projection.is_perspective());
        Self {
            look_at: own.unwrap_or(AT_ORIGIN),
            is_framed: false,
            pivots_at_eye: is_ortho && own.is_none(),
        }
    }

    /// Returns the point that the camera rotates about.
    pub fn pivot(&self, look_at: &LookAt) -> Vec3 {
        if self.pivots_at_eye {
            look_at.eye
        } else {
            look_at.center
        }
    }
}

/// A draw's model, view and projection matrices, in OpenGL's conventions: they multiply column vectors, the
/// eye looks along -z, and clip-space z ranges from -w to w, unless `ClipControl` says from 0.
#[derive(Clone, Copy, Debug)]
pub struct Matrices {
    /// From model to world coordinates.
    pub model: DMat4,
    /// From world to eye coordinates.
    pub view: DMat4,
    /// From eye to clip coordinates.
    pub projection: DMat4,
}

impl Matrices {
    /// Computes a draw's matrices. `aspect` is the viewport's width divided by its height.
    pub fn new(state: &DrawState, home: &HomeCamera, values: &Values, aspect: f64) -> Self {
        let mut projection = projection_matrix(state.projection, state.clip_planes, aspect);
        if state.pipeline.clip_depth == ClipDepth::ZeroToOne
            && !matches!(state.projection, Projection::Matrix(_))
        {
            projection = DMat4::from_translation(DVec3::Z / 2.0)
                * DMat4::from_scale(dvec3(1.0, 1.0, 0.5))
                * projection;
        }

        // Only the main camera follows the user.
        if state.camera != MAIN_CAMERA {
            return Self {
                model: state.model.as_dmat4(),
                view: state.look_at.as_ref().map_or(DMat4::IDENTITY, view_matrix),
                projection,
            };
        }
        Self {
            model: state.model.as_dmat4(),
            view: moved_view(state, home, values),
            projection: zoomed_and_rotated(projection, home, values),
        }
    }

    pub fn world_to_clip(&self) -> DMat4 {
        self.projection * self.view
    }

    /// Returns the left, right, bottom, top, near and far planes in world coordinates, with unit normals that
    /// point inwards.
    pub fn frustum_planes(&self, depth: ClipDepth) -> [DVec4; 6] {
        let to_clip = self.world_to_clip();
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| to_clip.row(row));
        let near = if depth == ClipDepth::ZeroToOne {
            z
        } else {
            w + z
        };
        [w + x, w - x, w + y, w - y, near, w - z].map(|plane| plane / plane.truncate().length())
    }

    /// Returns the distance from the eye to the world origin.
    pub fn eye_distance(&self) -> f32 {
        self.view.w_axis.truncate().length() as f32
    }
}

/// Returns a draw's view matrix, with the user's camera movement applied.
fn moved_view(state: &DrawState, home: &HomeCamera, values: &Values) -> DMat4 {
    let takes_home = home.is_framed && state.projection.is_perspective();
    let own = state.look_at.or(takes_home.then_some(home.look_at));
    let own_view = own.as_ref().map_or(DMat4::IDENTITY, view_matrix);

    match &values.look_at {
        None => own_view,
        Some(moved) if own == Some(home.look_at) => view_matrix(moved),
        // A draw with another camera gets the same relative movement as the main camera.
        Some(moved) => view_matrix(moved) * view_matrix(&home.look_at).inverse() * own_view,
    }
}

/// Applies the user's zoom, and rotation about the pivot, to a projection matrix.
fn zoomed_and_rotated(projection: DMat4, home: &HomeCamera, values: &Values) -> DMat4 {
    if values.zoom == 1.0 && values.turn == Quat::IDENTITY {
        return projection;
    }

    let camera = values.look_at.unwrap_or(home.look_at);
    let pivot_distance = camera.eye.distance(home.pivot(&camera));
    let pivot_in_eye = DVec3::NEG_Z * f64::from(pivot_distance);
    let rotation = values.turn.as_dquat().normalize();
    let turn = DMat4::from_rotation_translation(rotation, pivot_in_eye)
        * DMat4::from_translation(-pivot_in_eye);

    let zoom = f64::from(values.zoom);
    DMat4::from_scale(dvec3(zoom, zoom, 1.0)) * projection * turn
}

/// Returns the view matrix that `gluLookAt` builds.
fn view_matrix(look_at: &LookAt) -> DMat4 {
    let eye = look_at.eye.as_dvec3();
    let forward = (look_at.center.as_dvec3() - eye).normalize();
    let right = forward.cross(look_at.up.as_dvec3()).normalize();
    let up = right.cross(forward);

    let rotation = DMat3::from_cols(right, up, -forward).transpose();
    DMat4::from_mat3(rotation) * DMat4::from_translation(-eye)
}

fn projection_matrix(projection: Projection, planes: ClipPlanes, aspect: f64) -> DMat4 {
    let ClipPlanes { near, far } = planes;
    match projection {
        Projection::Matrix(matrix) => matrix.as_dmat4(),
        // The matrix of `gluPerspective`.
        Projection::Perspective(degrees) => {
            let focal_length = 1.0 / (f64::from(degrees).to_radians() / 2.0).tan();
            DMat4::from_cols(
                dvec4(focal_length / aspect, 0.0, 0.0, 0.0),
                dvec4(0.0, focal_length, 0.0, 0.0),
                dvec4(0.0, 0.0, (far + near) / (near - far), -1.0),
                dvec4(0.0, 0.0, 2.0 * far * near / (near - far), 0.0),
            )
        }
        // The matrix of `glOrtho`, with the view volume widened along the frame's longer side.
        Projection::Ortho(sides) => {
            let [left, right, bottom, top] = sides.map(f64::from);
            let middle = dvec3(left + right, bottom + top, -(near + far)) / 2.0;
            let scale = dvec3(
                2.0 / (right - left) / aspect.max(1.0),
                2.0 / (top - bottom) * aspect.min(1.0),
                -2.0 / (far - near),
            );
            DMat4::from_scale(scale) * DMat4::from_translation(-middle)
        }
    }
}
