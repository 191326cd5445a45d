//! Automatic camera framing: moves the eye back along +z until all the geometry that the shaders
//! output is in view.
//!
//! The shaders may put vertices anywhere, so the geometry is measured rather than predicted. It is
//! captured from a rough first camera, and each point gives the nearest eye position that would
//! still see it. The furthest of those becomes the *home camera*, which is the view before the user
//! moves it.

use diagnostics::Result;
use glam::{Quat, Vec3, Vec4};
use render::{FrameInputs, HomeCamera, Renderer};
use scene::{LookAt, MAIN_CAMERA, Values};

use super::analysis::space::{self, Space, ToWorld};
use super::capture::{self, Positioned};
use super::probe::{CapturePoint, DrawProbe, Probe, ProbeCache};

/// How far the outermost point may be from the centre of the frame, as a fraction of the frame's
/// half-width or half-height.
const FILL: f32 = 0.88;

/// Sets the renderer's home camera so that the whole scene is in view. Does nothing if the scene
/// has a `LookAt`, has no perspective projection, or was guessed from shaders.
pub fn frame_camera(
    renderer: &mut Renderer,
    cache: &ProbeCache,
    inputs: FrameInputs<'_>,
) -> Result<()> {
    let states = || {
        renderer
            .scene()
            .draws
            .values()
            .map(|draw| &draw.state)
            .filter(|state| state.camera == MAIN_CAMERA)
    };
    let is_aimed = states().any(|state| state.look_at.is_some());
    let has_perspective = states().any(|state| state.projection.is_perspective());
    if is_aimed || !has_perspective || renderer.scene().is_guessed {
        return Ok(());
    }

    let unmoved = Values {
        look_at: None,
        zoom: 1.0,
        turn: Quat::IDENTITY,
        ..inputs.values.clone()
    };
    let inputs = FrameInputs {
        values: &unmoved,
        ..inputs
    };
    let measure = |renderer: &Renderer| Extent::of(&Probe::new(renderer, cache, inputs));

    // Shaders that cull may output nothing when the eye is too close, and the extent of vertices
    // stored in a buffer is unknown. So a scene with buffers is retried from further away.
    let mut extent = None;
    for backing_off in [1.0, 10.0, 100.0] {
        renderer.home = camera_on_z(backing_off * first_guess(renderer), 0.0);
        extent = measure(renderer)?;
        if extent.is_some() || renderer.scene().buffers.is_empty() {
            break;
        }
    }
    let Some(extent) = extent else {
        // Nothing is drawn, or nothing depends on the camera, so restore the default camera.
        renderer.home = HomeCamera::of(renderer.scene());
        return Ok(());
    };
    renderer.home = extent.camera();

    // Tessellation shaders may cull or refine depending on the view, so measure again from the new
    // camera.
    let tessellates = renderer.calls().any(|call| call.patches() > 0);
    if tessellates && let Some(extent) = measure(renderer)? {
        renderer.home = extent.camera();
    }
    Ok(())
}

/// Returns an eye distance from which every mesh would be in view if the shaders did not displace
/// it.
fn first_guess(renderer: &Renderer) -> f32 {
    let mut reach: f32 = 1.0;
    for call in renderer.calls() {
        let (scale, _, offset) = call.draw.state.model.to_scale_rotation_translation();
        reach = reach.max(call.mesh.radius() * scale.abs().max_element() + offset.length());
    }
    4.0 * reach
}

/// Returns a camera on the world's z axis, at z = `eye`, looking at z = `center`.
fn camera_on_z(eye: f32, center: f32) -> HomeCamera {
    HomeCamera {
        look_at: LookAt {
            eye: Vec3::Z * eye,
            center: Vec3::Z * center,
            up: Vec3::Y,
        },
        is_framed: true,
        pivots_at_eye: false,
    }
}

/// The geometry's range along the world's z axis, and where on that axis the eye must be to see it.
struct Extent {
    /// The minimum z of the geometry. `front` is the maximum.
    back: f32,
    front: f32,
    /// The z of the closest eye position from which all the geometry is in view.
    eye: f32,
    /// Whether all the geometry lies beyond the near plane of an eye at the origin.
    is_in_front_of_origin: bool,
}

impl Extent {
    /// Measures the perspective draws whose positions depend on the camera. Returns `None` if they
    /// output nothing.
    fn of(probe: &Probe<'_>) -> Result<Option<Self>> {
        let mut extent = Self {
            back: f32::INFINITY,
            front: f32::NEG_INFINITY,
            eye: f32::NEG_INFINITY,
            is_in_front_of_origin: true,
        };
        for draw in probe.draws() {
            if draw.call.draw.state.camera == MAIN_CAMERA
                && draw.call.draw.state.projection.is_perspective()
                && space::at(&draw, CapturePoint::Final)? == Space::Clip
                && space::follows_view(&draw)?
            {
                extent.add_draw(&draw)?;
            }
        }
        Ok(extent.eye.is_finite().then_some(extent))
    }

    fn add_draw(&mut self, draw: &DrawProbe<'_>) -> Result<()> {
        let to_world = ToWorld::at(draw, CapturePoint::Final)?;
        let projection = draw.matrices.projection.as_mat4();
        let near = draw.call.draw.state.clip_planes.near as f32;

        draw.capture(&capture::positions(draw, CapturePoint::Final), |records| {
            for record in records {
                let point = to_world.apply(record.position());
                if record.position() == Vec4::ZERO || !point.is_finite() {
                    continue;
                }

                // The eye distances at which the point would lie on the frame's side edge, and on
                // its top or bottom edge.
                let for_width = (point.x * projection.x_axis.x).abs();
                let for_height = (point.y * projection.y_axis.y).abs();
                // Stay at least one and a half near distances away, so that the point is not
                // clipped.
                let distance = (for_width.max(for_height) / FILL).max(1.5 * near);
                // An eye at the origin looks along -z. The point must clear its near plane by 5%.
                self.is_in_front_of_origin &= point.z < -1.05 * near;

                self.back = self.back.min(point.z);
                self.front = self.front.max(point.z);
                self.eye = self.eye.max(point.z + distance);
            }
        })
    }

    fn camera(&self) -> HomeCamera {
        // A scene that places all its geometry in front of the origin is meant to be viewed from
        // there.
        let eye = if self.is_in_front_of_origin {
            0.0
        } else {
            self.eye
        };
        camera_on_z(eye, (self.back + self.front) / 2.0)
    }
}
