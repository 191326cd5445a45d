//! Backs the eye out along +z until all that the shaders put out is in the frame.

use glam::{Vec3, Vec4};

use super::{Probe, Tools, instrument::Kind, space::Space};
use crate::{
    diagnostic::Result,
    render::{FrameInputs, HomeCamera, NEAR, Renderer},
    scene::{LookAt, Projection, Values},
};

/// The share of the frame's half-width that the farthest point reaches.
const FILL: f32 = 0.88;

/// The least and greatest z of the geometry, and the z of the nearest eye that sees it all.
struct Extent {
    back: f32,
    front: f32,
    eye: f32,
}

fn home(eye: f32, center: f32) -> HomeCamera {
    HomeCamera {
        look_at: LookAt {
            eye: Vec3::Z * eye,
            center: Vec3::Z * center,
            up: Vec3::Y,
        },
        framed: true,
        pivots_at_eye: false,
    }
}

impl Probe<'_> {
    fn extent(&self) -> Result<Option<Extent>> {
        let mut extent = Extent {
            back: f32::INFINITY,
            front: f32::NEG_INFINITY,
            eye: f32::NEG_INFINITY,
        };
        for draw in self.draws().filter(|&draw| {
            matches!(
                self.renderer.scene().draws[draw].state.lens,
                Projection::Perspective(_)
            )
        }) {
            if self.space(draw, true)? != Space::Clip || !self.follows_view(draw)? {
                continue;
            }
            let (to_world, projection) = (
                self.to_world(draw, true)?,
                self.matrices(draw).projection.as_mat4(),
            );
            self.capture(draw, &Kind::Final, |words, _| {
                for point in words
                    .chunks(4)
                    .filter(|clip| Vec4::from_slice(clip) != Vec4::ZERO)
                    .map(|clip| to_world.apply(clip))
                {
                    let spread = (point.x * projection.x_axis.x)
                        .abs()
                        .max((point.y * projection.y_axis.y).abs());
                    if point.is_finite() {
                        let eye = point.z + (spread / FILL).max(1.5 * NEAR as f32);
                        extent = Extent {
                            back: extent.back.min(point.z),
                            front: extent.front.max(point.z),
                            eye: extent.eye.max(eye),
                        };
                    }
                }
            })?;
        }
        Ok(extent.eye.is_finite().then_some(extent))
    }
}

impl Tools {
    /// Gives a scene that has no `LookAt` its camera.
    pub fn frame(&self, renderer: &mut Renderer, values: &Values, size: [u32; 2]) -> Result<()> {
        let draws = &renderer.scene().draws;
        if draws.iter().any(|draw| draw.state.look_at.is_some())
            || draws
                .iter()
                .all(|draw| matches!(draw.state.lens, Projection::Ortho(_)))
        {
            return Ok(());
        }
        // Shaders may cull or refine by what they see, so look from a guess first, and then from
        // what that gave.
        let reaches = renderer.calls.iter().zip(draws).map(|(call, draw)| {
            let (scale, _, offset) = draw.state.model.to_scale_rotation_translation();
            call.mesh().radius() * scale.abs().max_element() + offset.length()
        });
        let guess = 4.0 * reaches.fold(1.0, f32::max);
        let rounds = if renderer.calls.iter().any(|call| call.patches() > 0) {
            2
        } else {
            1
        };
        let values = Values {
            look_at: None,
            zoom: 1.0,
            turn: glam::Quat::IDENTITY,
            ..values.clone()
        };
        renderer.home = home(guess, 0.0);
        for round in 0..rounds {
            let Some(Extent { back, front, eye }) = Probe::new(
                renderer,
                self,
                FrameInputs {
                    values: &values,
                    size,
                },
            )
            .extent()?
            else {
                // Nothing follows the camera, or nothing is drawn: the scene stays as it is.
                renderer.home = if round == 0 {
                    HomeCamera::of(renderer.scene())
                } else {
                    renderer.home
                };
                break;
            };
            renderer.home = home(
                if front < -1.05 * NEAR as f32 {
                    0.0
                } else {
                    eye
                },
                (back + front) / 2.0,
            );
        }
        Ok(())
    }
}
