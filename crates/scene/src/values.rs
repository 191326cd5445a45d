//! What can change while a scene stays the same: its settings, the time and the camera.

use diagnostics::finding::Failure;
use diagnostics::{Code, Diagnostic, Result, limits, similar_name};
use glam::{Mat4, Quat, Vec2, Vec3};
use la_arena::ArenaMap;

use super::{Assignment, LookAt, Scene, SettingId};

/// The names that an assignment may have besides those of settings.
const BUILT_IN_NAMES: [&str; 7] = [
    "@Steps", "@Time", "@LookAt", "@Frame", "@Zoom", "@Turn", "@Texture",
];

/// The time from one frame to the next, where no clock says.
pub const FRAME_SECONDS: f64 = 1.0 / 60.0;

/// All that a frame depends on besides its scene and its size.
#[derive(Clone, Debug, PartialEq)]
pub struct Values {
    /// The numbers of every setting of the scene.
    pub settings: ArenaMap<SettingId, Vec<f64>>,
    /// In seconds.
    pub time: f64,
    /// Seconds since the frame before.
    pub delta_time: f64,
    pub frame: u32,
    /// The frames that run before the one that is shown. `time` and `frame` are the first one's.
    pub steps: u32,
    /// Where the camera has been moved to.
    pub look_at: Option<LookAt>,
    /// Magnifies the picture: the only way nearer under `Ortho`.
    pub zoom: f32,
    /// Turns the scene about the point looked at, in the projection, so that eye coordinates stay
    /// as they are.
    pub turn: Quat,
    pub texture: TextureMove,
}

/// What the user adds to the scene's texture matrix: a scale and a turn about the texture's middle,
/// then a shift.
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
    /// The values that a scene starts with.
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
        }
    }

    /// The starting values, changed by a case.
    pub fn of_case(scene: &Scene, name: &str) -> Result<Self> {
        let Some(case) = scene.cases.iter().find(|case| case.is_named_like(name)) else {
            return Err(unknown_case(scene, name));
        };

        let mut values = Self::new(scene);
        for assignment in &case.assignments {
            // The parser has reported those that do not fit.
            let _ = values.assign(scene, assignment);
        }
        Ok(values)
    }

    /// The time that the shaders of the shown frame see.
    pub fn shown_time(&self) -> f64 {
        self.time + f64::from(self.steps) * FRAME_SECONDS
    }

    pub fn shown_frame(&self) -> u32 {
        self.frame.wrapping_add(self.steps)
    }

    /// These values, with the camera of others.
    pub fn seen_as(&self, camera: &Self) -> Self {
        Self {
            look_at: camera.look_at,
            zoom: camera.zoom,
            turn: camera.turn,
            ..self.clone()
        }
    }

    /// The assignments that make these of the values that the scene starts with.
    pub fn assignments(&self, scene: &Scene) -> Vec<Assignment> {
        let mut all = Vec::new();
        for (id, setting) in scene.settings.iter() {
            let value = &self.settings[id];
            if *value == setting.value {
                continue;
            }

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

    /// Changes every setting of that name, or one of the `@` values.
    pub fn assign(&mut self, scene: &Scene, assignment: &Assignment) -> Result<()> {
        match assignment.name.to_lowercase().as_str() {
            "@time" => self.time = assignment.numbers(&[1])?[0],
            "@frame" => self.frame = assignment.numbers(&[1])?[0] as u32,
            "@steps" => {
                let steps = assignment.numbers(&[1])?[0];
                if steps < 0.0 || steps.fract() != 0.0 {
                    return Err(assignment.unfit("a whole number from 0"));
                }
                limits::FRAMES.check(steps)?;
                self.steps = steps as u32;
            }
            "@lookat" => {
                let look_at = LookAt::from_numbers(assignment.floats()?).map_err(|fault| {
                    assignment.unfit(&format!(
                        "eye, center and up, but {}",
                        fault.problem.reason()
                    ))
                })?;
                self.look_at = Some(look_at);
            }
            "@zoom" => {
                let [zoom] = assignment.floats()?;
                if zoom <= 0.0 {
                    return Err(assignment.unfit("a number above 0"));
                }
                self.zoom = zoom;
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
