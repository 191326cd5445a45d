//! What can change while a scene stays the same: its settings, the time and the camera.
//!
//! A *setting* is a value that the scene lets the user change, such as a slider. An `Assignment`, from `--set` or from
//! a `Case` line (a named preset), changes a setting or one of the built-in `@` values. `assign` applies one, and
//! `assignments` does the reverse.

use diagnostics::finding::Failure;
use diagnostics::{Code, Diagnostic, Result, limits, similar_name};
use glam::{Mat4, Quat, Vec2, Vec3};
use la_arena::ArenaMap;

use super::{Assignment, LookAt, Scene, SettingId};

/// The names that can be assigned in addition to the scene's settings.
pub const BUILT_IN_NAMES: [&str; 8] = [
    "@Steps", "@Time", "@LookAt", "@Frame", "@Zoom", "@Turn", "@Texture", "@Size",
];

/// The time step between frames when there is no real-time clock.
pub const FRAME_SECONDS: f64 = 1.0 / 60.0;

/// Everything that a frame depends on, apart from the scene and the frame's size.
#[derive(Clone, Debug, PartialEq)]
pub struct Values {
    /// The current value of each of the scene's settings.
    pub settings: ArenaMap<SettingId, Vec<f64>>,
    /// The elapsed time in seconds.
    pub time: f64,
    /// The seconds since the previous frame.
    pub delta_time: f64,
    pub frame: u32,
    /// The number of frames to run before the displayed one. `time` and `frame` refer to the first of them.
    pub steps: u32,
    /// The camera, if the user has moved it from its initial position.
    pub look_at: Option<LookAt>,
    /// The magnification of the image. Under `Ortho`, this is the only way to get closer.
    pub zoom: f32,
    /// A rotation of the scene about the look-at point. It is applied in the projection matrix, so that eye
    /// coordinates are unaffected.
    pub turn: Quat,
    pub texture: TextureMove,
    /// The size that a case asks for its frame. It is read once, as the scene is opened.
    pub size: Option<[u32; 2]>,
}

/// The user's adjustment to the texture matrix: a scale and a rotation about the texture's centre, followed
/// by a translation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextureMove {
    pub shift: Vec2,
    pub degrees: f32,
    pub scale: f32,
}

impl TextureMove {
    pub const NONE: Self = Self {
        shift: Vec2::ZERO,
        degrees: 0.0,
        scale: 1.0,
    };

    pub fn matrix(self) -> Mat4 {
        let middle = Vec2::splat(0.5);
        let to_origin = Mat4::from_translation(-middle.extend(0.0));
        let from_origin = Mat4::from_scale_rotation_translation(
            Vec3::splat(self.scale),
            Quat::from_rotation_z(self.degrees.to_radians()),
            (middle + self.shift).extend(0.0),
        );
        from_origin * to_origin
    }
}

impl Values {
    /// Returns the scene's initial values.
    pub fn new(scene: &Scene) -> Self {
        let settings = scene.settings.iter();
        Self {
            settings: settings
                .map(|(id, setting)| (id, setting.value.clone()))
                .collect(),
            time: 0.0,
            delta_time: FRAME_SECONDS,
            frame: 0,
            steps: 0,
            look_at: None,
            zoom: 1.0,
            turn: Quat::IDENTITY,
            texture: TextureMove::NONE,
            size: None,
        }
    }

    /// Returns the scene's initial values with the assignments of the case `name` applied.
    pub fn of_case(scene: &Scene, name: &str) -> Result<Self> {
        let Some(case) = scene.cases.iter().find(|case| case.is_named_like(name)) else {
            return Err(unknown_case(scene, name));
        };

        let mut values = Self::new(scene);
        for assignment in &case.assignments {
            // The parser has already reported invalid assignments.
            let _ = values.assign(scene, assignment);
        }
        Ok(values)
    }

    /// Returns the time that the shaders see in the displayed frame, after `steps` earlier frames.
    pub fn shown_time(&self) -> f64 {
        self.time + f64::from(self.steps) * FRAME_SECONDS
    }

    pub fn shown_frame(&self) -> u32 {
        self.frame.wrapping_add(self.steps)
    }

    /// Returns a copy of these values with the camera state taken from `camera`.
    pub fn with_camera_of(&self, camera: &Self) -> Self {
        Self {
            look_at: camera.look_at,
            zoom: camera.zoom,
            turn: camera.turn,
            ..self.clone()
        }
    }

    /// Returns the assignments that turn the scene's initial values into these values.
    pub fn assignments(&self, scene: &Scene) -> Vec<Assignment> {
        let mut all = Vec::new();
        for (id, setting) in scene.settings.iter() {
            let value = &self.settings[id];
            if *value == setting.value {
                continue;
            }

            // A bare name would change every setting that has it, so a shared name is written as `PROGRAM.NAME`.
            let namesakes = scene
                .settings
                .values()
                .filter(|other| other.name == setting.name);
            let name = if namesakes.count() == 1 {
                setting.name.clone()
            } else {
                setting.full_name()
            };
            all.push(match setting.choice(value) {
                Some(word) => Assignment::of(&name, &[word]),
                None => Assignment::of(&name, value),
            });
        }

        if self.time != 0.0 {
            all.push(Assignment::of("@Time", &[self.time]));
        }
        if self.frame != 0 {
            all.push(Assignment::of("@Frame", &[self.frame]));
        }
        if self.steps != 0 {
            all.push(Assignment::of("@Steps", &[self.steps]));
        }
        if let Some(look_at) = self.look_at {
            all.push(Assignment::of("@LookAt", &look_at.to_numbers()));
        }
        if self.zoom != 1.0 {
            all.push(Assignment::of("@Zoom", &[self.zoom]));
        }
        if let Some(size) = self.size {
            all.push(Assignment::of("@Size", &size));
        }
        if self.turn != Quat::IDENTITY {
            let (axis, angle) = self.turn.to_axis_angle();
            all.push(Assignment::of(
                "@Turn",
                &[angle.to_degrees(), axis.x, axis.y, axis.z],
            ));
        }
        if self.texture != TextureMove::NONE {
            let TextureMove {
                shift,
                degrees,
                scale,
            } = self.texture;
            all.push(Assignment::of(
                "@Texture",
                &[shift.x, shift.y, degrees, scale],
            ));
        }
        all
    }

    /// Applies an assignment to a built-in `@` value, or to every setting with its name.
    pub fn assign(&mut self, scene: &Scene, assignment: &Assignment) -> Result<()> {
        match assignment.name.to_lowercase().as_str() {
            "@time" => self.time = assignment.numbers(&[1])?[0],
            "@frame" => self.frame = assignment.numbers(&[1])?[0] as u32,
            "@steps" => {
                let steps = assignment.numbers(&[1])?[0];
                if steps < 0.0 || steps.fract() != 0.0 {
                    return Err(assignment.invalid_value("a non-negative integer"));
                }
                limits::FRAMES.check(steps)?;
                self.steps = steps as u32;
            }
            "@lookat" => {
                let look_at = LookAt::from_numbers(assignment.floats()?).map_err(|fault| {
                    assignment.invalid_value(&format!(
                        "eye, center and up, but {}",
                        fault.problem.reason()
                    ))
                })?;
                self.look_at = Some(look_at);
            }
            "@zoom" => {
                let [zoom] = assignment.floats()?;
                if zoom <= 0.0 {
                    return Err(assignment.invalid_value("a number above 0"));
                }
                self.zoom = zoom;
            }
            "@size" => {
                let [width, height] = assignment.floats()?;
                if [width, height]
                    .iter()
                    .any(|side| *side < 1.0 || side.fract() != 0.0)
                {
                    return Err(assignment
                        .invalid_value("a width and a height in pixels, as in [1280 720]"));
                }
                limits::check_picture(width.into(), height.into())?;
                self.size = Some([width as u32, height as u32]);
            }
            "@texture" => {
                let [s, t, degrees, scale] = assignment.floats()?;
                let shift = Vec2::new(s, t);
                self.texture = TextureMove {
                    shift,
                    degrees,
                    scale,
                };
            }
            "@turn" => {
                let [degrees, x, y, z] = assignment.floats()?;
                let axis = Vec3::new(x, y, z).normalize_or(Vec3::Y);
                self.turn = Quat::from_axis_angle(axis, degrees.to_radians());
            }
            _ => self.assign_settings(scene, assignment)?,
        }
        Ok(())
    }

    fn assign_settings(&mut self, scene: &Scene, assignment: &Assignment) -> Result<()> {
        let mut is_known = false;
        for (id, setting) in scene.settings.iter() {
            if setting.is_named(&assignment.name) {
                self.settings[id] = setting.read(assignment)?;
                is_known = true;
            }
        }

        if !is_known {
            return Err(unknown_setting(scene, &assignment.name));
        }
        Ok(())
    }
}

fn unknown_case(scene: &Scene, name: &str) -> Diagnostic {
    let names: Vec<&str> = scene.cases.iter().map(|case| case.name.as_str()).collect();
    let help = if names.is_empty() {
        "it has no cases".into()
    } else {
        format!("its cases: {}", names.join(", "))
    };
    Diagnostic::error(
        Code::Usage,
        format!("the scene has no case called `{name}`"),
    )
    .help(help)
}

fn unknown_setting(scene: &Scene, name: &str) -> Diagnostic {
    const MAX_LISTED: usize = 40;

    let mut names = Vec::new();
    for setting in scene.settings.values().take(MAX_LISTED) {
        if name.contains('.') {
            names.push(setting.full_name());
        } else {
            names.push(setting.name.clone());
        }
    }
    names.sort();
    names.dedup();

    let candidates = names.iter().map(String::as_str).chain(BUILT_IN_NAMES);
    Failure::UnknownSetting {
        name: name.to_owned(),
        similar: similar_name(name, candidates),
        settings: names,
        is_in_case: false,
    }
    .into()
}
