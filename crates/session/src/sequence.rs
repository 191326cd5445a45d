//! The sequence of frames that `render` draws or `measure` follows: a sweep over a setting, an animation, or
//! the whole animation at each step of a sweep.

use diagnostics::{Code, Diagnostic, Result, limits, rounded};
use scene::{Assignment, Control, Scene, SettingId, Values};

use crate::Session;

/// The argument of `--sweep`: `NAME=FROM:TO:STEPS`, or just the name of a drop-down.
#[derive(Clone)]
pub struct Sweep {
    /// The name of a setting, or of a built-in `@` value such as `@Time`.
    pub name: String,
    range: Option<SweepRange>,
}

#[derive(Clone)]
struct SweepRange {
    from: String,
    to: String,
    steps: u64,
}

impl Sweep {
    pub fn parse(text: &str) -> std::result::Result<Self, &'static str> {
        let Some((name, range)) = text.split_once('=') else {
            return Ok(Self {
                name: text.into(),
                range: None,
            });
        };

        let parts: Vec<&str> = range.split(':').collect();
        let [from, to, steps] = parts[..] else {
            return Err("write NAME=FROM:TO:STEPS, as in uLevel=1:7:7");
        };
        let Ok(steps @ 1..) = steps.parse() else {
            return Err("STEPS is how many pictures to make: at least 1");
        };
        Ok(Self {
            name: name.into(),
            range: Some(SweepRange {
                from: from.into(),
                to: to.into(),
                steps,
            }),
        })
    }

    /// Gives a slider that has no range here its own, in this many steps.
    pub fn or_whole_slider(mut self, scene: &Scene, steps: u64) -> Self {
        if let (None, Some(Control::Slider { least, greatest })) = (
            &self.range,
            self.setting(scene).map(|id| &scene.settings[id].control),
        ) {
            self.range = Some(SweepRange {
                from: least.to_string(),
                to: greatest.to_string(),
                steps,
            });
        }
        self
    }

    pub fn setting(&self, scene: &Scene) -> Option<SettingId> {
        let (id, _) = scene
            .settings
            .iter()
            .find(|(_, setting)| setting.is_named(&self.name))?;
        Some(id)
    }

    /// Returns one assignment per step, evenly spaced and including both ends. Values are rounded
    /// if the setting takes integers.
    pub fn steps(&self, session: &Session) -> Result<Vec<Assignment>> {
        let Some(range) = &self.range else {
            return self.every_choice(session.scene());
        };
        limits::FRAMES.check(range.steps as f64)?;

        let from = self.numbers(session, &range.from)?;
        let to = self.numbers(session, &range.to)?;
        let is_integer = self.takes_integers(session);
        let last_step = (range.steps - 1).max(1) as f64;

        let mut steps = Vec::new();
        for step in 0..range.steps {
            let mut value = Vec::new();
            for (from, to) in from.iter().zip(&to) {
                let number = from + (to - from) * step as f64 / last_step;
                value.push(if is_integer { number.round() } else { number });
            }
            steps.push(self.assignment(session.scene(), &value));
        }
        Ok(steps)
    }

    fn every_choice(&self, scene: &Scene) -> Result<Vec<Assignment>> {
        let control = self.setting(scene).map(|id| &scene.settings[id].control);
        let Some(Control::Choice(choices)) = control else {
            let message = format!(
                "`{}` is not a drop-down, so its sweep needs a range",
                self.name
            );
            return Err(Diagnostic::error(Code::Usage, message).help("write NAME=FROM:TO:STEPS"));
        };
        Ok(choices
            .iter()
            .map(|choice| Assignment::new(&self.name, choice))
            .collect())
    }

    /// Converts one end of the range (FROM or TO) to the numbers that it would assign.
    fn numbers(&self, session: &Session, end: &str) -> Result<Vec<f64>> {
        let assignment = Assignment::new(&self.name, end);
        let mut values = session.values.clone();
        values.assign(session.scene(), &assignment)?;

        Ok(match self.setting(session.scene()) {
            Some(id) => values.settings[id].clone(),
            None => assignment
                .words
                .iter()
                .filter_map(|word| word.parse().ok())
                .collect(),
        })
    }

    pub fn takes_integers(&self, session: &Session) -> bool {
        let Some(id) = self.setting(session.scene()) else {
            return false;
        };
        let control = &session.scene().settings[id].control;
        matches!(control, Control::Choice(_) | Control::Checkbox)
            || session.renderer.integer_settings().contains(&id)
    }

    fn assignment(&self, scene: &Scene, value: &[f64]) -> Assignment {
        let choice = self
            .setting(scene)
            .and_then(|id| scene.settings[id].choice(value));
        let words = match choice {
            Some(word) => vec![word.to_owned()],
            None => value.iter().map(f64::to_string).collect(),
        };
        Assignment {
            name: self.name.clone(),
            words,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Animation {
    pub frames: usize,
    pub per_second: f64,
}

pub struct Frame {
    pub values: Values,
    /// Text that distinguishes this frame from the others in the sequence: its sweep value and
    /// time.
    pub label: String,
}

/// The frames to draw, in order: the whole animation at each step of the sweep.
pub struct Sequence {
    start: Values,
    sweep_steps: Vec<Assignment>,
    animation: Option<Animation>,
}

impl Sequence {
    pub fn new(
        session: &Session,
        sweep: Option<&Sweep>,
        animation: Option<Animation>,
    ) -> Result<Self> {
        let sweep_steps = match sweep {
            Some(sweep) => sweep.steps(session)?,
            None => Vec::new(),
        };
        let sequence = Self {
            start: session.values.clone(),
            sweep_steps,
            animation,
        };
        limits::FRAMES.check(sequence.count() as f64)?;
        Ok(sequence)
    }

    fn frames_per_step(&self) -> usize {
        self.animation.map_or(1, |animation| animation.frames)
    }

    pub fn count(&self) -> usize {
        self.sweep_steps.len().max(1) * self.frames_per_step()
    }

    pub fn frame(&self, scene: &Scene, index: usize) -> Result<Frame> {
        let mut values = self.start.clone();
        let mut labels = Vec::new();

        if let Some(step) = self.sweep_steps.get(index / self.frames_per_step()) {
            values.assign(scene, step)?;
            let words: Vec<String> = step.words.iter().map(|word| shortened(word)).collect();
            labels.push(format!("{} = {}", step.name, words.join(" ")));
        }
        if let Some(animation) = self.animation {
            let frame = index % animation.frames;
            values.time += frame as f64 / animation.per_second;
            values.delta_time = 1.0 / animation.per_second;
            values.frame = values.frame.saturating_add(frame as u32);
            labels.push(format!("{} s", rounded(values.time)));
        }
        Ok(Frame {
            values,
            label: labels.join(", "),
        })
    }
}

/// Rounds `word` for display if it is a number, and otherwise returns it unchanged.
fn shortened(word: &str) -> String {
    match word.parse::<f64>() {
        Ok(number) => rounded(number),
        Err(_) => word.to_owned(),
    }
}
