//! Camera control by dragging and scrolling. Drags are measured in viewport heights, with y down.

use glam::{Quat, Vec2, Vec3};
use render::HomeCamera;
use scene::{LookAt, Projection, Values};

/// A drag across the viewport's height rotates by this many radians.
const TURN: f32 = 4.0;

/// What a drag moves.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum DragTarget {
    #[default]
    Eye,
    /// The scene as a whole, after the view transform: glman's global transform.
    Global,
    Texture,
}

/// Applies drags and scrolls to the camera in `values`.
pub struct Orbit<'a> {
    pub home: HomeCamera,
    pub projection: Projection,
    pub target: DragTarget,
    pub values: &'a mut Values,
}

/// The screen's right and up directions, in world coordinates.
struct ScreenAxes {
    right: Vec3,
    up: Vec3,
}

impl ScreenAxes {
    fn of(camera: &LookAt) -> Self {
        let forward = (camera.center - camera.eye).normalize();
        let right = forward.cross(camera.up).normalize();
        Self {
            right,
            up: right.cross(forward),
        }
    }

    fn to_world(&self, in_eye: Vec3) -> Vec3 {
        let backward = self.right.cross(self.up);
        self.right * in_eye.x + self.up * in_eye.y + backward * in_eye.z
    }
}

impl Orbit<'_> {
    fn camera(&self) -> LookAt {
        self.values.look_at.unwrap_or(self.home.look_at)
    }

    /// Sets the camera, unless rounding has left it without a valid direction.
    fn place(&mut self, camera: LookAt) {
        if camera.eye.is_finite() && LookAt::from_numbers(camera.to_numbers()).is_ok() {
            self.values.look_at = Some(camera);
        }
    }

    pub fn turn(&mut self, drag: Vec2) {
        match self.target {
            DragTarget::Eye => self.turn_eye(drag),
            DragTarget::Global => {
                let turn = Quat::from_scaled_axis(TURN * Vec3::new(drag.y, drag.x, 0.0));
                self.values.turn = (turn * self.values.turn).normalize();
            }
            DragTarget::Texture => self.values.texture.degrees += 180.0 * drag.x,
        }
    }

    /// Orbits around the scene's own up axis, so that the horizon stays level. The camera can pass over the
    /// poles.
    fn turn_eye(&mut self, drag: Vec2) {
        let camera = self.camera();
        let screen = ScreenAxes::of(&camera);

        // When the camera is upside down, flip the axis so that the scene still follows the pointer.
        let vertical = self.home.look_at.up.normalize();
        let vertical = vertical * screen.up.dot(vertical).signum();
        let yaw = Quat::from_axis_angle(vertical, -TURN * drag.x);
        let pitch = Quat::from_axis_angle(screen.right, -TURN * drag.y);
        let turn = yaw * pitch;

        let pivot = self.home.pivot(&camera);
        self.place(LookAt {
            eye: pivot + turn * (camera.eye - pivot),
            center: pivot + turn * (camera.center - pivot),
            up: turn * screen.up,
        });
    }

    /// Pans so that a point at the depth of the look-at centre stays under the pointer.
    pub fn pan(&mut self, drag: Vec2) {
        let against_drag = Vec2::new(-drag.x, drag.y);
        if self.target == DragTarget::Texture {
            self.values.texture.shift += against_drag;
            return;
        }

        let camera = self.camera();
        let height_in_world = match self.projection {
            Projection::Perspective(degrees) => {
                2.0 * camera.eye.distance(camera.center) * (degrees.to_radians() / 2.0).tan()
            }
            Projection::Ortho([.., bottom, top]) => top - bottom,
            Projection::Matrix(matrix) if self.projection.is_perspective() => {
                2.0 * camera.eye.distance(camera.center) / matrix.y_axis.y
            }
            Projection::Matrix(matrix) => 2.0 / matrix.y_axis.y,
        };
        // Undo the global rotation, and below the zoom, since both apply after the view transform.
        let in_eye = self.values.turn.inverse() * against_drag.extend(0.0);
        let shift = ScreenAxes::of(&camera).to_world(in_eye) * height_in_world / self.values.zoom;

        self.place(LookAt {
            eye: camera.eye + shift,
            center: camera.center + shift,
            ..camera
        });
    }

    /// Zooms so that things look `factor` times as large.
    pub fn zoom(&mut self, factor: f32) {
        match self.target {
            DragTarget::Texture => {
                let scale = &mut self.values.texture.scale;
                *scale = (*scale / factor).clamp(1e-4, 1e4);
            }
            DragTarget::Eye if self.projection.is_perspective() => {
                let camera = self.camera();
                let from_center = ((camera.eye - camera.center) / factor).clamp_length(1e-3, 1e6);
                self.place(LookAt {
                    eye: camera.center + from_center,
                    ..camera
                });
            }
            // Moving an orthographic eye would not change anything's size, so use the global zoom for it too.
            DragTarget::Eye | DragTarget::Global => {
                self.values.zoom = (self.values.zoom * factor).clamp(1e-4, 1e4)
            }
        }
    }
}
