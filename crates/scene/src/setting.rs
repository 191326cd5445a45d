//! Settings, the values that a scene lets the user change, and the assignments that change them.

use diagnostics::{Code, Diagnostic, Result, Span, counted, rounded};
use la_arena::Idx;

use super::lexer;

pub type SettingId = Idx<Setting>;

/// A value that the user can change.
pub struct Setting {
    /// The name of the program that owns the setting, or `Define`, `OuterLevels` or `InnerLevels`.
    pub group: String,
    pub name: String,
    pub control: Control,
    /// The initial value, which is never empty. For a drop-down it is the index of the selected choice.
    pub value: Vec<f64>,
    pub span: Span,
}

/// The widget with which the window shows a setting.
#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    /// Text fields for one or more numbers.
    Numbers,
    Slider {
        least: f64,
        greatest: f64,
    },
    Checkbox,
    Color,
    Choice(Vec<String>),
    /// An identifier, which is valid only for a subroutine uniform. Any other uniform reads it as 0.
    Word(String),
}

/// A `Case` line: a named set of changes to a scene's values.
pub struct Case {
    pub name: String,
    pub span: Span,
    pub assignments: Vec<Assignment>,
}

impl Case {
    /// Compares the case's name with `name`, ignoring letter case. Golden images are named after cases, and
    /// some file systems are case-insensitive.
    pub fn is_named_like(&self, name: &str) -> bool {
        self.name.to_lowercase() == name.to_lowercase()
    }
}

/// `NAME=VALUE` from the command line, or one pair of a `Case`.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Assignment {
    pub name: String,
    /// The value, without its brackets and commas.
    pub words: Vec<String>,
}

impl Assignment {
    pub fn new(name: &str, value: &str) -> Self {
        let separates = |character: char| {
            character.is_whitespace() || character == ',' || lexer::is_bracket_character(character)
        };
        let words = value.split(separates).filter(|word| !word.is_empty());
        Self {
            name: name.trim().into(),
            words: words.map(String::from).collect(),
        }
    }

    pub(super) fn of(name: &str, parts: &[impl ToString]) -> Self {
        Self {
            name: name.into(),
            words: parts.iter().map(ToString::to_string).collect(),
        }
    }

    /// Returns the error for an invalid value. `wanted` describes what is expected.
    pub(super) fn invalid_value(&self, wanted: &str) -> Diagnostic {
        let message = format!("`{}` cannot be `{}`", self.name, self.words.join(","));
        Diagnostic::error_about(Code::BadArgument, &self.name, message)
            .help(format!("it takes {wanted}"))
    }

    /// Parses the value as numbers. The number of them must be one of `counts`.
    fn doubles(&self, counts: &[usize]) -> Result<Vec<f64>> {
        let numbers: Option<Vec<f64>> = self.words.iter().map(|word| finite_number(word)).collect();
        match numbers {
            Some(numbers) if counts.contains(&numbers.len()) => Ok(numbers),
            _ if counts[0] == 1 && self.words.len() == 2 => {
                Err(self.invalid_value("1 number; write a decimal point, not a decimal comma"))
            }
            _ => Err(self.invalid_value(&counted(counts[0] as u64, "number"))),
        }
    }

    /// Parses the value like `doubles`, but also fails if a number is too large for an `f32`.
    pub(super) fn numbers(&self, counts: &[usize]) -> Result<Vec<f64>> {
        let numbers = self.doubles(counts)?;
        if numbers.iter().any(|&number| (number as f32).is_infinite()) {
            return Err(self.invalid_value(&counted(counts[0] as u64, "number")));
        }
        Ok(numbers)
    }

    /// Parses the value as exactly `N` numbers.
    pub(super) fn floats<const N: usize>(&self) -> Result<[f32; N]> {
        let numbers = self.numbers(&[N])?;
        Ok(std::array::from_fn(|index| numbers[index] as f32))
    }

    /// Returns the index of the choice that the value names. The value may also be the index itself, unless
    /// the choices are numbers.
    fn choice(&self, choices: &[String]) -> Result<usize> {
        let word = self.words.join(" ");
        let exact = choices.iter().position(|choice| *choice == word);
        let ignoring_capitals = choices
            .iter()
            .position(|choice| choice.eq_ignore_ascii_case(&word));

        let are_words = lexer::number(&choices[0]).is_none();
        let index = word
            .parse()
            .ok()
            .filter(|&index| are_words && index < choices.len());

        let found = exact.or(ignoring_capitals).or(index);
        found.ok_or_else(|| self.invalid_value(&format!("one of: {}", choices.join(", "))))
    }
}

fn finite_number(word: &str) -> Option<f64> {
    match word.to_lowercase().as_str() {
        "on" => Some(1.0),
        "off" => Some(0.0),
        _ => lexer::number_without_junk(word).filter(|value| value.is_finite()),
    }
}

impl Setting {
    /// Returns `GROUP.NAME`, which is unique within the scene.
    pub fn full_name(&self) -> String {
        format!("{}.{}", self.group, self.name)
    }

    /// Returns whether `name` is the setting's name or its full name.
    pub fn is_named(&self, name: &str) -> bool {
        let after_group = name.strip_prefix(self.group.as_str());
        name == self.name || after_group.and_then(|rest| rest.strip_prefix('.')) == Some(&self.name)
    }

    /// Parses an assignment's value for this setting.
    pub(super) fn read(&self, assignment: &Assignment) -> Result<Vec<f64>> {
        match &self.control {
            Control::Choice(choices) => Ok(vec![assignment.choice(choices)? as f64]),
            Control::Color => {
                let mut color = assignment.numbers(&[3, 4])?;
                color.resize(4, 1.0);
                Ok(color)
            }
            // Only these kinds of setting may hold values that need a `double`.
            Control::Numbers | Control::Word(_) => assignment.doubles(&[self.value.len()]),
            Control::Slider { .. } | Control::Checkbox => assignment.numbers(&[self.value.len()]),
        }
    }

    /// Returns the words that the setting can select. Empty for a numeric setting.
    pub fn words(&self) -> &[String] {
        match &self.control {
            Control::Choice(choices) => choices,
            Control::Word(word) => std::slice::from_ref(word),
            _ => &[],
        }
    }

    /// Returns the choice that `value` selects, if the setting is a drop-down.
    pub fn choice(&self, value: &[f64]) -> Option<&str> {
        let Control::Choice(choices) = &self.control else {
            return None;
        };
        choices.get(value[0] as usize).map(String::as_str)
    }

    /// Formats a value briefly, for a label.
    pub fn describe(&self, value: &[f64]) -> String {
        match self.control {
            Control::Checkbox => (value[0] != 0.0).to_string(),
            Control::Choice(_) => self.choice(value).unwrap_or_default().to_owned(),
            Control::Word(ref word) if value == self.value => word.clone(),
            _ => {
                let numbers: Vec<String> = value.iter().copied().map(rounded).collect();
                numbers.join(" ")
            }
        }
    }
}
