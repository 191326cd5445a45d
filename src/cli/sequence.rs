//! The frames that one `render` makes: a sweep over a setting, an animation, or each of one for
//! each of the other.

use crate::{
    diagnostic::{Code, Diagnostic, Result, rounded},
    limits,
    scene::{Assignment, Control, Values},
    session::Session,
};

/// `NAME=FROM:TO:STEPS`, or just the name of a drop-down.
#[derive(Clone)]
pub struct Sweep {
    name: String,
    range: Option<([String; 2], u64)>,
}

pub fn parse_sweep(text: &str) -> std::result::Result<Sweep, &'static str> {
    let Some((name, range)) = text.split_once('=') else {
        return Ok(Sweep {
            name: text.into(),
            range: None,
        });
    };
    match range.split(':').collect::<Vec<_>>()[..] {
        [from, to, steps] => {
            let steps = steps
                .parse()
                .ok()
                .filter(|&steps| steps > 0)
                .ok_or("STEPS is how many pictures to make: at least 1")?;
            Ok(Sweep {
                name: name.into(),
                range: Some(([from.into(), to.into()], steps)),
            })
        }
        _ => Err("write NAME=FROM:TO:STEPS, as in uLevel=1:7:7"),
    }
}

impl Sweep {
    /// Each step's assignment.
    fn steps(&self, session: &Session) -> Result<Vec<Assignment>> {
        let (scene, name) = (session.scene(), self.name.as_str());
        let found = scene
            .settings
            .iter()
            .position(|setting| setting.is_named(name));
        let setting = found.map(|index| &scene.settings[index]);
        let (ends, steps) = match (&self.range, setting.map(|setting| &setting.control)) {
            (Some(range), _) => range,
            (None, Some(Control::Choice(choices))) => {
                return Ok(choices
                    .iter()
                    .map(|choice| Assignment::new(name, choice))
                    .collect());
            }
            (None, _) => {
                return Err(Diagnostic::new(
                    Code::Usage,
                    format!("`{name}` is not a drop-down, so its sweep needs a range"),
                )
                .help("write NAME=FROM:TO:STEPS"));
            }
        };
        limits::FRAMES.check(*steps as f64)?;
        let numbers = |end: &String| -> Result<Vec<f64>> {
            let (assignment, mut values) = (Assignment::new(name, end), session.values.clone());
            values.assign(scene, &assignment)?;
            Ok(found.map_or_else(
                || {
                    assignment
                        .words
                        .iter()
                        .filter_map(|word| word.parse().ok())
                        .collect()
                },
                |at| values.settings[at].clone(),
            ))
        };
        let (from, to) = (numbers(&ends[0])?, numbers(&ends[1])?);
        let is_whole = found.is_some_and(|at| {
            session.renderer.whole_settings()[at]
                || matches!(
                    scene.settings[at].control,
                    Control::Choice(_) | Control::Checkbox
                )
        });
        let step = |step: u64| {
            let between = from
                .iter()
                .zip(&to)
                .map(|(from, to)| from + (to - from) * step as f64 / (steps - 1).max(1) as f64);
            let value: Vec<f64> = between
                .map(|number| if is_whole { number.round() } else { number })
                .collect();
            let words = setting
                .and_then(|setting| setting.choice(&value))
                .map_or_else(
                    || value.iter().map(f64::to_string).collect(),
                    |word| vec![word.to_owned()],
                );
            Assignment {
                name: name.to_owned(),
                words,
            }
        };
        Ok((0..*steps).map(step).collect())
    }
}

pub struct Sequence {
    start: Values,
    steps: Vec<Assignment>,
    frames: Option<u64>,
    per_second: f64,
}

impl Sequence {
    pub fn new(
        session: &Session,
        sweep: Option<&Sweep>,
        frames: Option<u64>,
        per_second: f64,
    ) -> Result<Self> {
        let steps = sweep
            .map(|sweep| sweep.steps(session))
            .transpose()?
            .unwrap_or_default();
        limits::FRAMES.check(steps.len().max(1) as f64 * frames.unwrap_or(1) as f64)?;
        Ok(Self {
            start: session.values.clone(),
            steps,
            frames,
            per_second,
        })
    }

    pub fn count(&self) -> usize {
        self.steps.len().max(1) * self.frames.unwrap_or(1) as usize
    }

    /// A frame's values, and the label that tells it from the others.
    pub fn frame(&self, session: &Session, index: usize) -> Result<(Values, String)> {
        let (mut values, mut label, frames) = (
            self.start.clone(),
            Vec::new(),
            self.frames.unwrap_or(1) as usize,
        );
        if let Some(step) = self.steps.get(index / frames) {
            values.assign(session.scene(), step)?;
            let words: Vec<String> = step
                .words
                .iter()
                .map(|word| word.parse::<f64>().map_or_else(|_| word.clone(), rounded))
                .collect();
            label.push(format!("{} = {}", step.name, words.join(" ")));
        }
        if self.frames.is_some() {
            values.time += (index % frames) as f64 / self.per_second;
            values.frame = values.frame.saturating_add((index % frames) as u32);
            label.push(format!("{} s", rounded(values.time)));
        }
        Ok((values, label.join(", ")))
    }
}
