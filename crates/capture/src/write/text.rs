//! A scene's text, in which a line that sets state is written only if it changes something.

use rustc_hash::FxHashMap;

/// The column after which a list of settings goes on in a new line.
const WIDTH: usize = 120;

#[derive(Default)]
pub struct Text {
    text: String,
    /// The last line for each piece of state.
    in_force: FxHashMap<String, String>,
}

impl Text {
    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref().trim_end();
        self.text.push('\n');
    }

    /// Starts a new paragraph, unless one has just been started.
    pub fn gap(&mut self) {
        if !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    /// Records what a scene starts with, for the state that `key` names.
    pub fn assume(&mut self, key: &str, line: &str) {
        if !self.in_force.contains_key(key) {
            self.in_force.insert(key.to_owned(), line.to_owned());
        }
    }

    pub fn in_force(&self, key: &str) -> Option<&str> {
        self.in_force.get(key).map(String::as_str)
    }

    /// Writes `line` unless it is in force for the state that `key` names. Returns whether it did.
    pub fn set(&mut self, key: &str, line: &str) -> bool {
        let is_change = self.in_force(key) != Some(line);
        if is_change {
            self.line(line);
            self.in_force.insert(key.to_owned(), line.to_owned());
        }
        is_change
    }

    /// As `set`, for state that starts as `initial` says.
    pub fn change(&mut self, key: &str, initial: &str, line: &str) -> bool {
        self.assume(key, initial);
        self.set(key, line)
    }

    /// Writes a command with a list of settings, over as many lines as that takes.
    pub fn list(&mut self, command: &str, items: impl IntoIterator<Item = String>) {
        let mut line = command.to_owned();
        for item in items {
            if line.len() + item.len() > WIDTH && line.len() > command.len() {
                self.line(format!("{line} \\"));
                line = "  ".into();
            }
            line += &format!("  {item}");
        }
        self.line(line);
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// Returns the shortest text that reads back as the same `float`. A scene has no infinity or NaN.
pub fn float(number: f32) -> String {
    match number.clamp(f32::MIN, f32::MAX) {
        number if number.is_nan() || number == 0.0 => "0".into(),
        number if (1e-5..1e9).contains(&number.abs()) => number.to_string(),
        number => format!("{number:e}"),
    }
}

/// Returns the shortest text for a number that may have come from a `float`, an integer or a `double`.
pub fn number(number: f64) -> String {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        (number as i64).to_string()
    } else if f64::from(number as f32) == number || !number.is_finite() {
        float(number as f32)
    } else {
        format!("{number:?}")
    }
}

pub fn joined<T>(items: impl IntoIterator<Item = T>, to_text: impl Fn(T) -> String) -> String {
    items.into_iter().map(to_text).collect::<Vec<_>>().join(" ")
}

pub fn spaced<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    joined(items, |item| item.to_string())
}

pub fn floats(numbers: impl IntoIterator<Item = f32>) -> String {
    joined(numbers, float)
}

/// Returns ` name=value`, or nothing if the value is the default.
pub fn option<T: PartialEq + std::fmt::Display>(name: &str, value: T, default: T) -> String {
    if value == default {
        String::new()
    } else {
        format!(" {name}={value}")
    }
}
