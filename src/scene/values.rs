//! What can change while a scene stays the same: its settings, the time and the camera.

use glam::{Mat4, Quat, Vec2};

use super::{Control, LookAt, Scene, Setting, lexer};
use crate::diagnostic::{Code, Diagnostic, Result, counted, rounded};

#[derive(Clone, Debug, PartialEq)]
pub struct Values {
    /// The numbers of each of `Scene::settings`.
    pub settings: Vec<Vec<f64>>,
    pub time: f64,
    pub frame: u32,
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
        let (middle, turn) = (
            Vec2::splat(0.5),
            Quat::from_rotation_z(self.degrees.to_radians()),
        );
        Mat4::from_scale_rotation_translation(
            glam::Vec3::splat(self.scale),
            turn,
            (middle + self.shift).extend(0.0),
        ) * Mat4::from_translation(-middle.extend(0.0))
    }
}

/// `NAME=VALUE` from the command line, or one pair of a `Case`.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Assignment {
    pub name: String,
    pub words: Vec<String>,
}

impl Assignment {
    pub fn new(name: &str, value: &str) -> Self {
        let separates = |c: char| {
            c.is_whitespace()
                || c == ','
                || lexer::OPENERS.contains(c)
                || lexer::CLOSERS.contains(c)
        };
        Self {
            name: name.trim().into(),
            words: value
                .split(separates)
                .filter(|w| !w.is_empty())
                .map(String::from)
                .collect(),
        }
    }

    fn unfit(&self, wanted: &str) -> Diagnostic {
        let message = format!("`{}` cannot be `{}`", self.name, self.words.join(","));
        Diagnostic::new(Code::BadArgument, message).help(format!("it takes {wanted}"))
    }

    /// Numbers that floats can hold, as many as one of `counts`.
    fn numbers(&self, counts: &[usize]) -> Result<Vec<f64>> {
        let numbers = self.doubles(counts)?;
        if numbers.iter().any(|&number| (number as f32).is_infinite()) {
            return Err(self.unfit(&counted(counts[0] as u64, "number")));
        }
        Ok(numbers)
    }

    fn doubles(&self, counts: &[usize]) -> Result<Vec<f64>> {
        let number = |word: &String| match word.to_lowercase().as_str() {
            "on" => Some(1.0),
            "off" => Some(0.0),
            _ => lexer::number(word)
                .filter(|(value, junk)| junk.is_empty() && value.is_finite())
                .map(|n| n.0),
        };
        let numbers: Option<Vec<f64>> = self.words.iter().map(number).collect();
        numbers
            .filter(|numbers| counts.contains(&numbers.len()))
            .ok_or_else(|| match (counts[0], self.words.len()) {
                (1, 2) => self.unfit("1 number; write a decimal point, not a decimal comma"),
                (count, _) => self.unfit(&counted(count as u64, "number")),
            })
    }

    fn floats<const N: usize>(&self) -> Result<[f32; N]> {
        self.numbers(&[N])
            .map(|numbers| std::array::from_fn(|at| numbers[at] as f32))
    }
}

impl Setting {
    /// Whether `name` is its own, or `GROUP.NAME`.
    pub fn is_named(&self, name: &str) -> bool {
        name == self.name
            || name
                .strip_prefix(self.group.as_str())
                .and_then(|rest| rest.strip_prefix('.'))
                == Some(&self.name)
    }

    fn read(&self, assignment: &Assignment) -> Result<Vec<f64>> {
        match &self.control {
            Control::Choice(choices) => {
                let word = assignment.words.join(" ");
                let named = choices.iter().position(|choice| *choice == word);
                let named = named.or_else(|| {
                    choices
                        .iter()
                        .position(|choice| choice.eq_ignore_ascii_case(&word))
                });
                // An index serves too, unless the choices are numbers themselves.
                let index = word
                    .parse()
                    .ok()
                    .filter(|&at| at < choices.len() && lexer::number(&choices[0]).is_none());
                let found = named
                    .or(index)
                    .ok_or_else(|| assignment.unfit(&format!("one of: {}", choices.join(", "))))?;
                Ok(vec![found as f64])
            }
            Control::Color => assignment.numbers(&[3, 4]).map(|mut color| {
                color.resize(4, 1.0);
                color
            }),
            Control::Numbers => assignment.doubles(&[self.value.len()]),
            _ => assignment.numbers(&[self.value.len()]),
        }
    }

    /// The word that a drop-down's value picks.
    pub fn choice(&self, value: &[f64]) -> Option<&str> {
        let Control::Choice(choices) = &self.control else {
            return None;
        };
        choices.get(value[0] as usize).map(String::as_str)
    }

    /// A value in few characters, for a label.
    pub fn describe(&self, value: &[f64]) -> String {
        match self.control {
            Control::Checkbox => (value[0] != 0.0).to_string(),
            Control::Choice(_) => self.choice(value).unwrap_or_default().to_owned(),
            _ => value
                .iter()
                .map(|&number| rounded(number))
                .collect::<Vec<_>>()
                .join(" "),
        }
    }
}

impl Values {
    /// The values that a scene starts with.
    pub fn new(scene: &Scene) -> Self {
        let settings = scene
            .settings
            .iter()
            .map(|setting| setting.value.clone())
            .collect();
        Self {
            settings,
            time: 0.0,
            frame: 0,
            look_at: None,
            zoom: 1.0,
            turn: Quat::IDENTITY,
            texture: TextureMove::NONE,
        }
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

    /// The starting values, changed by a case.
    pub fn of_case(scene: &Scene, name: &str) -> Result<Self> {
        let exact = scene.cases.iter().find(|case| case.name == name);
        let Some(case) = exact.or_else(|| {
            scene
                .cases
                .iter()
                .find(|case| case.name.to_lowercase() == name.to_lowercase())
        }) else {
            let names: Vec<&str> = scene.cases.iter().map(|case| case.name.as_str()).collect();
            let help = if names.is_empty() {
                "it has no cases".into()
            } else {
                format!("its cases: {}", names.join(", "))
            };
            return Err(Diagnostic::new(
                Code::Usage,
                format!("the scene has no case called `{name}`"),
            )
            .help(help));
        };
        let mut values = Self::new(scene);
        // The parser has reported those that do not fit.
        case.assignments
            .iter()
            .for_each(|assignment| drop(values.assign(scene, assignment)));
        Ok(values)
    }

    /// Changes every setting of that name, or one of the `@` values.
    pub fn assign(&mut self, scene: &Scene, assignment: &Assignment) -> Result<()> {
        let name = assignment.name.as_str();
        match name.to_lowercase().as_str() {
            "@time" => self.time = assignment.numbers(&[1])?[0],
            "@frame" => self.frame = assignment.numbers(&[1])?[0] as u32,
            "@lookat" => match LookAt::from_numbers(assignment.floats()?) {
                (look_at, None) => self.look_at = Some(look_at),
                (_, Some(fault)) => {
                    return Err(assignment.unfit(&format!("eye, center and up, but {fault}")));
                }
            },
            "@zoom" => {
                let [zoom] = assignment.floats()?;
                self.zoom = Some(zoom)
                    .filter(|&zoom| zoom > 0.0)
                    .ok_or_else(|| assignment.unfit("a number above 0"))?;
            }
            "@texture" => {
                let [s, t, degrees, scale] = assignment.floats()?;
                self.texture = TextureMove {
                    shift: Vec2::new(s, t),
                    degrees,
                    scale,
                };
            }
            "@turn" => {
                let [degrees, x, y, z] = assignment.floats()?;
                self.turn = Quat::from_axis_angle(
                    glam::vec3(x, y, z).normalize_or(glam::Vec3::Y),
                    degrees.to_radians(),
                );
            }
            _ => {
                let mut found = false;
                for (setting, value) in scene
                    .settings
                    .iter()
                    .zip(&mut self.settings)
                    .filter(|(s, _)| s.is_named(name))
                {
                    *value = setting.read(assignment)?;
                    found = true;
                }
                if !found {
                    return Err(unknown_setting(scene, name));
                }
            }
        }
        Ok(())
    }
}

fn unknown_setting(scene: &Scene, name: &str) -> Diagnostic {
    let qualified = |setting: &Setting| format!("{}.{}", setting.group, setting.name);
    let mut names: Vec<String> = scene
        .settings
        .iter()
        .map(|s| {
            if name.contains('.') {
                qualified(s)
            } else {
                s.name.clone()
            }
        })
        .take(40)
        .collect();
    names.sort();
    names.dedup();
    let help = if names.is_empty() {
        "it has no settings".into()
    } else {
        format!("its settings: {}", names.join(", "))
    };
    Diagnostic::new(
        Code::Usage,
        format!("the scene has no setting called `{name}`"),
    )
    .help(help)
    .suggest(
        name,
        names
            .iter()
            .map(String::as_str)
            .chain(["@Time", "@LookAt", "@Frame", "@Zoom", "@Turn", "@Texture"]),
    )
}
