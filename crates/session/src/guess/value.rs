//! A guessed uniform value, and its syntax in a scene's `Program` line.

use std::fmt;

use glam::Vec3;
use scene::{Host, HostValue};

/// The value that a guessed scene gives to a uniform: a constant, a control, or a value that
/// tesslab supplies.
#[derive(Clone)]
pub enum Value {
    HostValue(HostValue),
    Slider {
        least: f64,
        start: f64,
        greatest: f64,
    },
    Switch(bool),
    Color([f64; 3]),
    Numbers(Vec<f64>),
}

impl Value {
    /// Creates a slider that starts at `start`. It ranges from 0 to four times `start` if that is
    /// positive, and is symmetric about 0 otherwise.
    pub fn around(start: f64) -> Self {
        let reach = if start == 0.0 { 1.0 } else { 4.0 * start.abs() };
        let least = if start > 0.0 { 0.0 } else { -reach };
        Self::Slider {
            least,
            start,
            greatest: reach,
        }
    }

    pub fn between(least: f64, start: f64, greatest: f64) -> Self {
        Self::Slider {
            least,
            start,
            greatest,
        }
    }

    /// Creates a constant from the first `rows` components of `vector` extended with `w`.
    pub fn vector(vector: Vec3, w: f64, rows: usize) -> Self {
        let numbers = vector.as_dvec3().extend(w).to_array();
        Self::Numbers(numbers[..rows].to_vec())
    }

    /// Returns the initial components for a uniform with `rows` components, or `None` if tesslab
    /// supplies the value at run time.
    pub fn numbers(&self, rows: usize) -> Option<Vec<f64>> {
        Some(match self {
            Self::HostValue(_) => return None,
            Self::Slider { start, .. } => vec![*start],
            Self::Switch(is_on) => vec![u8::from(*is_on).into()],
            Self::Color([red, green, blue]) => [*red, *green, *blue, 1.0][..rows].to_vec(),
            Self::Numbers(numbers) => numbers.clone(),
        })
    }
}

impl From<Host> for Value {
    fn from(host: Host) -> Self {
        Self::HostValue(host.into())
    }
}

/// Formats a number to three significant digits, which is precise enough for a guess. Integers are
/// written in full.
pub fn brief(number: impl Into<f64>) -> String {
    let number: f64 = number.into();
    if number.fract() == 0.0 || !number.is_finite() {
        return (number + 0.0).to_string();
    }
    let rounded: f64 = format!("{number:.2e}").parse().unwrap_or(number);
    rounded.to_string()
}

/// Formats numbers with `brief`, separated by spaces.
pub fn list<T: Copy + Into<f64>>(numbers: &[T]) -> String {
    let words: Vec<String> = numbers.iter().copied().map(brief).collect();
    words.join(" ")
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::HostValue(supplied) => out.write_str(&supplied.name()),
            Self::Slider {
                least,
                start,
                greatest,
            } => write!(out, "<{}>", list(&[*least, *start, *greatest])),
            Self::Switch(is_on) => write!(out, "<{is_on}>"),
            Self::Color(color) => write!(out, "{{{}}}", list(color)),
            Self::Numbers(numbers) if numbers.len() == 1 => out.write_str(&list(numbers)),
            Self::Numbers(numbers) => write!(out, "[{}]", list(numbers)),
        }
    }
}
