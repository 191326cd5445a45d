//! The frames that a measurement follows, and the values between two of them.

use diagnostics::{Result, rounded};
use glam::{Quat, Vec3};
use scene::{Control, LookAt, MAIN_CAMERA, Scene, Values};
use session::Session;
use session::sequence::{Animation, Frame as Stop, Sequence, Sweep};

use crate::frame::Frame;

/// With neither a sweep nor an animation, the camera moves.
#[derive(Clone, Default)]
pub struct Path {
    pub sweep: Option<Sweep>,
    pub animation: Option<Animation>,
}

/// The camera's path. For each frame after the first: how far it has come, where 1 is the nearest that it gets and -1 is twice
/// its first distance; and how many degrees it has turned.
const CAMERA: [(f32, f32); 15] = [
    (0.25, 0.0),
    (0.5, 0.0),
    (0.75, 0.0),
    (1.0, 0.0),
    (0.7, 3.0),
    (0.35, 6.0),
    (0.0, 9.0),
    (-0.25, 12.0),
    (-0.5, 15.0),
    (-0.75, 18.0),
    (-1.0, 21.0),
    (-0.75, 33.0),
    (-0.5, 45.0),
    (-0.25, 57.0),
    (0.0, 69.0),
];

pub(crate) enum Stops {
    Given(Sequence),
    Camera {
        start: Values,
        home: LookAt,
        has_perspective: bool,
        /// The least distance from the centre, as a share of the first.
        nearest: f32,
    },
}

impl Stops {
    pub fn new(path: &Path, session: &Session) -> Result<Self> {
        if path.sweep.is_some() || path.animation.is_some() {
            return Sequence::new(session, path.sweep.as_ref(), path.animation).map(Self::Given);
        }
        Ok(Self::Camera {
            start: session.values.clone(),
            home: session
                .values
                .look_at
                .unwrap_or(session.renderer.home.look_at),
            has_perspective: session.scene().cameras[MAIN_CAMERA]
                .state
                .projection
                .is_perspective(),
            nearest: 0.5,
        })
    }

    /// Keeps the camera from going over half of the way to the nearest point that the first frame shows.
    pub fn keep_clear_of(&mut self, first: &Frame, scene: &Scene) {
        if let Self::Camera {
            home,
            has_perspective: true,
            nearest,
            ..
        } = self
        {
            let seen = first
                .draws
                .iter()
                .filter(|(own, _)| scene.draws[own.draw].state.camera == MAIN_CAMERA)
                .flat_map(|(_, drawn)| drawn);
            let clearance = seen
                .flat_map(|drawn| &drawn.points)
                .map(|point| point.drawn.w)
                .fold(f32::INFINITY, f32::min);
            *nearest = nearest.max(1.0 - 0.5 * clearance / home.eye.distance(home.center));
        }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Given(sequence) => sequence.count(),
            Self::Camera { .. } => 1 + CAMERA.len(),
        }
    }

    pub fn at(&self, scene: &Scene, index: usize) -> Result<Stop> {
        let (start, home, has_perspective, nearest) = match self {
            Self::Given(sequence) => return sequence.frame(scene, index),
            Self::Camera { start, .. } if index == 0 => {
                return Ok(Stop {
                    values: start.clone(),
                    label: "the start".into(),
                });
            }
            Self::Camera {
                start,
                home,
                has_perspective,
                nearest,
            } => (start, *home, *has_perspective, *nearest),
        };
        let (approach, degrees) = CAMERA[index - 1];
        let distance = if approach > 0.0 {
            nearest.powf(approach)
        } else {
            (-approach).exp2()
        };
        // A parallel projection looks the same from any distance, so it zooms instead.
        let (away, zoom) = if has_perspective {
            (distance, 1.0)
        } else {
            (1.0, distance.recip())
        };
        let offset = Quat::from_axis_angle(home.up.normalize_or(Vec3::Y), degrees.to_radians())
            * (away * (home.eye - home.center));
        Ok(Stop {
            values: Values {
                look_at: Some(LookAt {
                    eye: home.center + offset,
                    ..home
                }),
                zoom: start.zoom * zoom,
                ..start.clone()
            },
            label: format!(
                "{} times the camera's distance, orbited by {degrees}°",
                rounded(distance)
            ),
        })
    }
}

/// Returns the values at a share of the way from one frame to the next. What counts frames stays as in the first.
pub(crate) fn between(session: &Session, from: &Values, to: &Values, share: f64) -> Values {
    let mut values = from.clone();
    let mix = |from: f64, to: f64| from + share * (to - from);
    for (id, numbers) in values
        .settings
        .iter_mut()
        .filter(|(id, numbers)| **numbers != to.settings[*id])
    {
        let is_integer = matches!(
            session.scene().settings[id].control,
            Control::Checkbox | Control::Choice(_)
        ) || session.renderer.integer_settings().contains(&id);
        for (number, &end) in numbers.iter_mut().zip(&to.settings[id]) {
            *number = if is_integer {
                mix(*number, end).round()
            } else {
                mix(*number, end)
            };
        }
    }
    values.time = mix(from.time, to.time);
    values.zoom = mix(from.zoom.into(), to.zoom.into()) as f32;
    if from.turn != to.turn {
        values.turn = from.turn.slerp(to.turn, share as f32);
    }
    if from.look_at != to.look_at {
        let [from, to] =
            [from, to].map(|values| values.look_at.unwrap_or(session.renderer.home.look_at));
        let point = |from: Vec3, to: Vec3| from.as_dvec3().lerp(to.as_dvec3(), share).as_vec3();
        values.look_at = Some(LookAt {
            eye: point(from.eye, to.eye),
            center: point(from.center, to.center),
            up: point(from.up, to.up),
        });
    }
    values
}

/// Returns the flags with which another command draws the session's scene with these values.
pub fn flags_for(session: &Session, values: &Values) -> Vec<String> {
    let [width, height] = session.size;
    let size = (session.size != session.scene().size)
        .then(|| ["--size".into(), format!("{width}x{height}")]);
    let sets = values.assignments(session.scene()).into_iter().map(|set| {
        [
            "--set".into(),
            format!("{}={}", set.name, set.words.join(",")),
        ]
    });
    size.into_iter().chain(sets).flatten().collect()
}
