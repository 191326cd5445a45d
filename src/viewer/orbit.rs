//! What dragging and scrolling do to the camera. Movements are in heights of the picture, with y
//! down.

use glam::{Quat, Vec2, Vec3};

use crate::{
    render::HomeCamera,
    scene::{LookAt, Projection, Values},
};

/// A drag across the picture's height turns by this many radians.
const TURN: f32 = 4.0;

/// What a drag moves.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Handle {
    #[default]
    Eye,
    /// The scene as a whole, after eye coordinates: glman's global transform.
    Global,
    Texture,
}

pub struct Rig<'a> {
    pub home: HomeCamera,
    pub lens: Projection,
    pub values: &'a mut Values,
}

/// The directions of right and up on screen.
fn axes(camera: &LookAt) -> (Vec3, Vec3) {
    let forward = (camera.center - camera.eye).normalize();
    let right = forward.cross(camera.up).normalize();
    (right, right.cross(forward))
}

impl Rig<'_> {
    fn camera(&self) -> LookAt {
        self.values.look_at.unwrap_or(self.home.look_at)
    }

    /// Refuses a camera that rounding has left with no direction.
    fn place(&mut self, camera: LookAt) {
        if camera.eye.is_finite() && LookAt::from_numbers(camera.to_numbers()).1.is_none() {
            self.values.look_at = Some(camera);
        }
    }

    pub fn turn(&mut self, handle: Handle, by: Vec2) {
        match handle {
            Handle::Eye => {
                // Round the scene's own up, so that the horizon stays level; and on over the poles.
                let (camera, vertical) = (self.camera(), self.home.look_at.up.normalize());
                let ((right, up), pivot) = (axes(&camera), self.home.pivot(&camera));
                let spin =
                    Quat::from_axis_angle(vertical * up.dot(vertical).signum(), -TURN * by.x);
                let turn = spin * Quat::from_axis_angle(right, -TURN * by.y);
                let [eye, center] =
                    [camera.eye, camera.center].map(|point| pivot + turn * (point - pivot));
                self.place(LookAt {
                    eye,
                    center,
                    up: turn * up,
                });
            }
            Handle::Global => {
                self.values.turn = (Quat::from_scaled_axis(TURN * Vec3::new(by.y, by.x, 0.0))
                    * self.values.turn)
                    .normalize();
            }
            Handle::Texture => self.values.texture.degrees += 180.0 * by.x,
        }
    }

    /// What is under the pointer, at the depth of the point looked at, stays under it.
    pub fn pan(&mut self, handle: Handle, by: Vec2) {
        if handle == Handle::Texture {
            self.values.texture.shift += Vec2::new(-by.x, by.y);
            return;
        }
        let camera = self.camera();
        let height = match self.lens {
            Projection::Perspective(degrees) => {
                2.0 * camera.eye.distance(camera.center) * (degrees.to_radians() / 2.0).tan()
            }
            Projection::Ortho([.., bottom, top]) => top - bottom,
        };
        let ((right, up), in_eye) = (
            axes(&camera),
            self.values.turn.inverse() * Vec3::new(-by.x, by.y, 0.0),
        );
        let shift = (right * in_eye.x + up * in_eye.y + right.cross(up) * in_eye.z) * height
            / self.values.zoom;
        self.place(LookAt {
            eye: camera.eye + shift,
            center: camera.center + shift,
            ..camera
        });
    }

    /// Makes things look `factor` times as large.
    pub fn zoom(&mut self, handle: Handle, factor: f32) {
        match (handle, self.lens) {
            (Handle::Texture, _) => {
                self.values.texture.scale = (self.values.texture.scale / factor).clamp(1e-4, 1e4)
            }
            (Handle::Eye, Projection::Perspective(_)) => {
                let camera = self.camera();
                let arm = ((camera.eye - camera.center) / factor).clamp_length(1e-3, 1e6);
                self.place(LookAt {
                    eye: camera.center + arm,
                    ..camera
                });
            }
            _ => self.values.zoom = (self.values.zoom * factor).clamp(1e-4, 1e4),
        }
    }
}
