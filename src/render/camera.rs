//! The matrices of a draw: the scene's own, with the user's camera applied.

use glam::{DMat4, DVec3, Quat, Vec3, dvec3, dvec4};

use crate::scene::{DrawState, LookAt, Projection, Scene, Values};

pub const NEAR: f64 = 0.1;
pub const FAR: f64 = 1000.0;

/// Where the camera starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HomeCamera {
    pub look_at: LookAt,
    /// Whether tesslab chose it, and it serves the perspective draws of a scene with no `LookAt`.
    pub framed: bool,
    /// Whether the camera turns on the spot: under `Ortho` with no `LookAt`, the eye is in the
    /// middle of things.
    pub pivots_at_eye: bool,
}

impl HomeCamera {
    /// The scene's own camera, or the eye at the origin.
    pub fn of(scene: &Scene) -> Self {
        let state = scene.main_draw().map(|draw| &draw.state);
        let own = state.and_then(|state| state.look_at);
        let pivots_at_eye =
            own.is_none() && state.is_some_and(|state| matches!(state.lens, Projection::Ortho(_)));
        Self {
            look_at: own.unwrap_or(LookAt {
                eye: Vec3::ZERO,
                center: Vec3::NEG_Z,
                up: Vec3::Y,
            }),
            framed: false,
            pivots_at_eye,
        }
    }

    /// The point that a camera turns about.
    pub fn pivot(&self, look_at: &LookAt) -> Vec3 {
        if self.pivots_at_eye {
            look_at.eye
        } else {
            look_at.center
        }
    }
}

fn view_matrix(look_at: &LookAt) -> DMat4 {
    let forward = (look_at.center.as_dvec3() - look_at.eye.as_dvec3()).normalize();
    let side = forward.cross(look_at.up.as_dvec3()).normalize();
    let turn = glam::DMat3::from_cols(side, side.cross(forward), -forward).transpose();
    DMat4::from_mat3(turn) * DMat4::from_translation(-look_at.eye.as_dvec3())
}

fn projection_matrix(lens: Projection, aspect: f64) -> DMat4 {
    match lens {
        Projection::Perspective(degrees) => {
            let focal = 1.0 / (f64::from(degrees).to_radians() / 2.0).tan();
            let (z, w) = (
                dvec4(0.0, 0.0, (FAR + NEAR) / (NEAR - FAR), -1.0),
                dvec4(0.0, 0.0, 2.0 * FAR * NEAR / (NEAR - FAR), 0.0),
            );
            DMat4::from_cols(
                dvec4(focal / aspect, 0.0, 0.0, 0.0),
                dvec4(0.0, focal, 0.0, 0.0),
                z,
                w,
            )
        }
        Projection::Ortho(sides) => {
            let [left, right, bottom, top] = sides.map(f64::from);
            let scale = dvec3(
                2.0 / (right - left) / aspect.max(1.0),
                2.0 / (top - bottom) * aspect.min(1.0),
                -1.0 / FAR,
            );
            DMat4::from_scale(scale)
                * DMat4::from_translation(dvec3(left + right, bottom + top, 0.0) / -2.0)
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Matrices {
    pub model: DMat4,
    pub view: DMat4,
    pub projection: DMat4,
}

impl Matrices {
    /// `aspect` is the width of what is drawn into, over its height.
    pub fn new(state: &DrawState, home: &HomeCamera, values: &Values, aspect: f64) -> Self {
        let own = state.look_at.or((home.framed
            && matches!(state.lens, Projection::Perspective(_)))
        .then_some(home.look_at));
        let own_view = || own.as_ref().map_or(DMat4::IDENTITY, view_matrix);
        let view = match &values.look_at {
            None => own_view(),
            Some(moved) if own == Some(home.look_at) => view_matrix(moved),
            // Every other view moves as the main one did.
            Some(moved) => view_matrix(moved) * view_matrix(&home.look_at).inverse() * own_view(),
        };
        let mut projection = projection_matrix(state.lens, aspect);
        if values.zoom != 1.0 || values.turn != Quat::IDENTITY {
            let camera = values.look_at.unwrap_or(home.look_at);
            let pivot = DVec3::NEG_Z * f64::from(camera.eye.distance(home.pivot(&camera)));
            let turn = DMat4::from_rotation_translation(values.turn.as_dquat().normalize(), pivot)
                * DMat4::from_translation(-pivot);
            projection = DMat4::from_scale(dvec3(values.zoom.into(), values.zoom.into(), 1.0))
                * projection
                * turn;
        }
        Self {
            model: state.model.as_dmat4(),
            view,
            projection,
        }
    }

    pub fn world_to_clip(&self) -> DMat4 {
        self.projection * self.view
    }
}
