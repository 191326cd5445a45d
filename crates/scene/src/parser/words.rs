//! Parses a scene's words as numbers, keywords and file names, with a diagnostic for each invalid one.

use std::sync::Arc;

use diagnostics::finding::SceneText;
use diagnostics::{Code, Diagnostic, Report, Result, Source, Span};

use crate::FileName;
use crate::lexer::{self, Number};

/// Parses words that are slices of `source`. A mistake that still leaves a usable value is added to `report`
/// instead of being returned as an error.
pub struct WordReader<'a> {
    pub source: &'a Arc<Source>,
    pub report: &'a mut Report,
}

/// The floating-point type that parsed numbers must fit in.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    Float,
    Double,
}

/// Whether to warn about `1,2`, which is parsed as two numbers but may have been meant as 1.2.
#[derive(Clone, Copy)]
pub enum Commas {
    Suspect,
    /// Do not warn if the list has exactly this many numbers, since commas are then a normal way to write it.
    UsualInListOf(usize),
}

pub fn bad_argument(message: impl Into<String>, help: &str) -> Diagnostic {
    Diagnostic::error(Code::BadArgument, message).help(help)
}

impl<'a> WordReader<'a> {
    /// Returns the span from the first to the last of `words`, which must not be empty.
    pub fn span(&self, words: &[&str]) -> Span {
        let first = self.source.span_of(words[0]);
        let last = self.source.span_of(words[words.len() - 1]);
        self.source.span(first.range.start..last.range.end)
    }

    /// Returns the source text from the first to the last of `words`, including what lies between them.
    pub fn text(&self, words: &[&str]) -> &'a str {
        if words.is_empty() {
            return "";
        }
        &self.source.text[self.span(words).range]
    }

    pub fn report_error(&mut self, word: &str, problem: impl Into<Diagnostic>) {
        self.report
            .push(problem.into().at(&self.source.span_of(word)));
    }

    /// Reports `extra`, unless it is empty, as more arguments than the command or value takes.
    pub fn note_extra(&mut self, extra: &[&str], help: &str) {
        if extra.is_empty() {
            return;
        }

        let text = self.text(extra);
        self.report_error(
            text,
            SceneText::ExtraArguments {
                text: text.to_owned(),
                usage: help.to_owned(),
            },
        );
    }

    /// Parses every word except brackets as a number.
    pub fn numbers(&mut self, words: &[&str], precision: Precision, commas: Commas) -> Vec<f64> {
        let words = lexer::without_brackets(words);
        let is_usual_list = matches!(commas, Commas::UsualInListOf(count) if count == words.len());
        if !is_usual_list {
            self.look_for_decimal_comma(&words);
        }
        words
            .iter()
            .map(|word| self.number(word, precision))
            .collect()
    }

    /// Parses `N` numbers, taking any that are missing from `defaults`.
    pub fn floats<const N: usize>(&mut self, words: &[&str], defaults: [f32; N]) -> [f32; N] {
        let commas = if N == 2 {
            Commas::UsualInListOf(2)
        } else {
            Commas::Suspect
        };
        let given = self.numbers(words, Precision::Float, commas);
        std::array::from_fn(|index| {
            given
                .get(index)
                .map_or(defaults[index], |&number| number as f32)
        })
    }

    /// Parses one number. A word that is not a number, or is too large, is reported and read as 0.
    fn number(&mut self, word: &str, precision: Precision) -> f64 {
        let Some(Number { value, junk }) = lexer::number(word) else {
            self.report_error(
                word,
                SceneText::NotANumber {
                    word: word.to_owned(),
                },
            );
            return 0.0;
        };

        let overflows = match precision {
            Precision::Float => (value as f32).is_infinite(),
            Precision::Double => value.is_infinite(),
        };
        if overflows {
            self.report_error(
                word,
                SceneText::NumberTooLarge {
                    word: word.to_owned(),
                    is_uniform: false,
                },
            );
            return 0.0;
        }

        if !junk.is_empty() {
            self.report_error(
                word,
                SceneText::TextAfterNumber {
                    word: word.to_owned(),
                    value,
                    rest: junk.to_owned(),
                },
            );
        }
        value
    }

    /// Warns about a probable decimal comma. `0,5` is parsed as two numbers, but unless it is part of a
    /// longer comma-separated list it was probably meant as 0.5.
    fn look_for_decimal_comma(&mut self, words: &[&str]) {
        let is_digits = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
        let comma_follows = |index: usize| match words.get(index..index + 2) {
            Some(&[before, after]) => self.text_between(before, after) == ",",
            _ => false,
        };
        let starts_decimal = |index: usize| {
            let is_in_list = (index > 0 && comma_follows(index - 1)) || comma_follows(index + 1);
            comma_follows(index)
                && !is_in_list
                && is_digits(words[index].trim_start_matches('-'))
                && is_digits(words[index + 1])
        };
        let Some(index) = (0..words.len()).find(|&index| starts_decimal(index)) else {
            return;
        };

        let before = words[index];
        let after = words[index + 1];
        let finding = SceneText::DecimalComma {
            before: before.to_owned(),
            after: after.to_owned(),
        };
        self.report_error(self.text(&[before, after]), finding);
    }

    fn text_between(&self, before: &str, after: &str) -> &'a str {
        let start = self.source.span_of(before).range.end;
        let end = self.source.span_of(after).range.start;
        &self.source.text[start..end]
    }

    /// Returns the option that the first word names, ignoring case and any `GL_` or `TEXTURE_` prefix. If there is
    /// no word, returns the first option.
    pub fn keyword<T: Copy>(&self, words: &[&str], options: &[(&str, T)]) -> Result<T> {
        let Some(word) = words.first() else {
            let (_, default) = options[0];
            return Ok(default);
        };

        let plain = |name: &str| {
            name.to_lowercase()
                .trim_start_matches("gl_")
                .trim_start_matches("texture_")
                .to_owned()
        };
        if let Some(&(_, value)) = options.iter().find(|(name, _)| plain(name) == plain(word)) {
            return Ok(value);
        }

        let names: Vec<&str> = options.iter().map(|&(name, _)| name).collect();
        let message = format!("`{word}` is not one of this command's choices");
        let problem = bad_argument(message, &format!("use one of: {}", names.join(", ")));
        Err(problem.at(&self.source.span_of(word)).suggest(word, names))
    }

    /// Returns all of `words`, which must not be empty, as one file name, which may contain spaces.
    pub fn file_name(&self, words: &[&str]) -> FileName {
        const MAX_READINGS: usize = 4;

        let span = self.span(words);
        let line_end = self.source.line_around(span.range.end).end;
        let rest_of_line = &self.source.text[span.range.start..line_end];

        // A file name may contain `#`, so the comment may start at any `#` on the line, or at none.
        let hashes = rest_of_line.match_indices('#').map(|(offset, _)| offset);
        let longer_readings = hashes
            .chain([rest_of_line.len()])
            .map(|end| rest_of_line[..end].trim_end())
            .filter(|reading| reading.len() > span.range.len() && reading.contains('#'))
            .take(MAX_READINGS)
            .map(String::from)
            .collect();

        FileName {
            name: lexer::unquoted(self.text(words)).to_owned(),
            longer_readings,
            span,
        }
    }
}
