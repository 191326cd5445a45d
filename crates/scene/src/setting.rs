//! The values that a scene lets the user change, and changes to them as they are typed.

use diagnostics::{Code, Diagnostic, Result, Span, counted, rounded};
use la_arena::Idx;

use super::lexer;

pub type SettingId = Idx<Setting>;

/// A value that the user can change.
pub struct Setting {
    /// The program that it belongs to, or `Define`, `OuterLevels` or `InnerLevels`.
    pub group: String,
    pub name: String,
    pub control: Control,
    /// The numbers that it starts with; never none. A drop-down has one, the index of its choice.
    pub value: Vec<f64>,
    pub span: Span,
}

/// How the window shows a setting.
#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    /// One number or several, typed in.
    Numbers,
    Slider {
        least: f64,
        greatest: f64,
    },
    Checkbox,
    Color,
    Choice(Vec<String>),
    /// A name, which only a subroutine uniform takes. To any other it is the number 0.
    Word(String),
}

/// A named set of changes to a scene.
pub struct Case {
    pub name: String,
    pub span: Span,
    pub assignments: Vec<Assignment>,
}

impl Case {
    /// Goldens are named after cases, and some file systems ignore letter case.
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

    /// The error for a value that is not what is `wanted`.
    pub(super) fn unfit(&self, wanted: &str) -> Diagnostic {
        let message = format!("`{}` cannot be `{}`", self.name, self.words.join(","));
        Diagnostic::error_about(Code::BadArgument, &self.name, message)
            .help(format!("it takes {wanted}"))
    }

    /// The value as numbers, as many as one of `counts`.
    fn doubles(&self, counts: &[usize]) -> Result<Vec<f64>> {
        let numbers: Option<Vec<f64>> = self.words.iter().map(|word| finite_number(word)).collect();
        match numbers {
            Some(numbers) if counts.contains(&numbers.len()) => Ok(numbers),
            _ if counts[0] == 1 && self.words.len() == 2 => {
                Err(self.unfit("1 number; write a decimal point, not a decimal comma"))
            }
            _ => Err(self.unfit(&counted(counts[0] as u64, "number"))),
        }
    }

    /// The same, if floats can hold them.
    pub(super) fn numbers(&self, counts: &[usize]) -> Result<Vec<f64>> {
        let numbers = self.doubles(counts)?;
        if numbers.iter().any(|&number| (number as f32).is_infinite()) {
            return Err(self.unfit(&counted(counts[0] as u64, "number")));
        }
        Ok(numbers)
    }

    pub(super) fn floats<const N: usize>(&self) -> Result<[f32; N]> {
        let numbers = self.numbers(&[N])?;
        Ok(std::array::from_fn(|index| numbers[index] as f32))
    }

    /// The index of the choice that the value names. The index itself serves too, unless the
    /// choices are numbers.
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
        found.ok_or_else(|| self.unfit(&format!("one of: {}", choices.join(", "))))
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
    /// `GROUP.NAME`, which no other setting has.
    pub fn full_name(&self) -> String {
        format!("{}.{}", self.group, self.name)
    }

    /// Whether `name` is its own, or its full name.
    pub fn is_named(&self, name: &str) -> bool {
        let after_group = name.strip_prefix(self.group.as_str());
        name == self.name || after_group.and_then(|rest| rest.strip_prefix('.')) == Some(&self.name)
    }

    /// The numbers that an assignment gives it.
    pub(super) fn read(&self, assignment: &Assignment) -> Result<Vec<f64>> {
        match &self.control {
            Control::Choice(choices) => Ok(vec![assignment.choice(choices)? as f64]),
            Control::Color => {
                let mut color = assignment.numbers(&[3, 4])?;
                color.resize(4, 1.0);
                Ok(color)
            }
            // These alone may go to a `double`.
            Control::Numbers | Control::Word(_) => assignment.doubles(&[self.value.len()]),
            Control::Slider { .. } | Control::Checkbox => assignment.numbers(&[self.value.len()]),
        }
    }

    /// The words that it may stand for. A setting of numbers has none.
    pub fn words(&self) -> &[String] {
        match &self.control {
            Control::Choice(choices) => choices,
            Control::Word(word) => std::slice::from_ref(word),
            _ => &[],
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
            Control::Word(ref word) if value == self.value => word.clone(),
            _ => {
                let numbers: Vec<String> = value.iter().copied().map(rounded).collect();
                numbers.join(" ")
            }
        }
    }
}
