//! One command of a scene, with methods that parse its arguments according to its signature in `table`.

use std::fmt;

use diagnostics::{Diagnostic, Result, Span};

use super::words::{Commas, Precision, WordReader, bad_argument};
use crate::{FileName, lexer};

/// One argument in a command's signature, as the manual, docs/scenes.md, lists it.
#[derive(Clone, Copy)]
pub enum Argument {
    /// A number, with its name and default value.
    Number(&'static str, f32),
    /// One word that the command's own function parses, such as a keyword or a number with no default.
    Word(&'static str),
    /// The rest of the line, as the name of a file.
    File,
    /// Words that the command's own function parses. The string is their syntax as the manual shows it.
    Words(&'static str),
}

/// A command's name and arguments. It is displayed as in the manual: `Obj FILE`.
#[derive(Clone, Copy)]
pub struct Signature {
    pub name: &'static str,
    pub arguments: &'static [Argument],
}

impl Signature {
    /// Returns the maximum number of arguments, or `None` if the command takes the rest of the line.
    pub fn capacity(self) -> Option<usize> {
        match self.arguments.last() {
            Some(Argument::File | Argument::Words(_)) => None,
            _ => Some(self.arguments.len()),
        }
    }

    fn number_defaults(self) -> impl Iterator<Item = f32> {
        self.arguments.iter().filter_map(|argument| match argument {
            Argument::Number(_, default) => Some(*default),
            _ => None,
        })
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name)?;
        for argument in self.arguments {
            match argument {
                Argument::Number(text, _) | Argument::Word(text) | Argument::Words(text) => {
                    write!(out, " {text}")?
                }
                Argument::File => out.write_str(" FILE")?,
            }
        }
        Ok(())
    }
}

/// The words of one command, including any continuation lines.
pub struct Line<'a> {
    pub reader: WordReader<'a>,
    signature: Signature,
    /// The command's name, as written in the scene.
    pub name: &'a str,
    /// The arguments that have not been consumed yet.
    pub words: &'a [&'a str],
    /// The span of the whole command.
    pub span: Span,
}

impl<'a> Line<'a> {
    /// Starts reading a command. The first of `words` is the command's name.
    pub fn new(reader: WordReader<'a>, signature: Signature, words: &'a [&'a str]) -> Self {
        Self {
            span: reader.span(words),
            reader,
            signature,
            name: words[0],
            words: &words[1..],
        }
    }

    pub fn take_word(&mut self) -> Option<&'a str> {
        self.words.split_off_first().copied()
    }

    /// Consumes a name together with any indices that directly follow it, as in `corner[1]`.
    pub fn take_indexed_name(&mut self) -> Option<&'a str> {
        let first = self.take_word()?;
        let mut name = first;

        while let ["[", index, close @ "]", ..] = *self.words {
            let longer = self.reader.text(&[first, close]);
            // A longer span has spaces in it: in `corner [1]`, the brackets are not an index. The 2 is for the
            // brackets.
            if longer.len() != name.len() + index.len() + 2 {
                break;
            }
            name = longer;
            self.words = &self.words[3..];
        }
        Some(name)
    }

    /// Returns an error that `what` is missing, with the command's syntax as help.
    pub fn missing_argument(&self, what: &str) -> Diagnostic {
        bad_argument(
            format!("{what} is missing"),
            &format!("write `{}`", self.signature),
        )
    }

    /// Consumes the next word as one of `options`. Fails if there is no word, naming `what` as missing.
    pub fn required_keyword<T: Copy>(&mut self, what: &str, options: &[(&str, T)]) -> Result<T> {
        if self.words.is_empty() {
            return Err(self.missing_argument(what));
        }
        self.keyword(options)
    }

    /// Consumes the next word as a non-negative integer, which may be written `name=number`. Returns `None`
    /// if there is no word, or if the word assigns a different name.
    pub fn integer_value(&mut self, name: &str) -> Result<Option<usize>> {
        let Some(word) = self.words.first() else {
            return Ok(None);
        };
        let digits = match word.split_once('=') {
            Some((given, digits)) if given.eq_ignore_ascii_case(name) => digits,
            Some(_) => return Ok(None),
            None => word,
        };

        let number = lexer::number_without_junk(digits)
            .filter(|number| (0.0..=u32::MAX.into()).contains(number) && number.fract() == 0.0);
        let Some(number) = number else {
            let problem = bad_argument(
                format!("`{word}` cannot be the {name}"),
                "give a non-negative integer",
            );
            return Err(problem.at(&self.reader.source.span_of(word)));
        };
        self.take_word();
        Ok(Some(number as usize))
    }

    /// Consumes the next word as a non-negative integer, like `integer_value`, but fails if it is missing.
    pub fn required_number(&mut self, name: &str) -> Result<usize> {
        self.integer_value(name)?
            .ok_or_else(|| self.missing_argument(&format!("the {name}")))
    }

    /// Consumes the next word as any finite number.
    pub fn required_float(&mut self, name: &str) -> Result<f64> {
        let word = self
            .take_word()
            .ok_or_else(|| self.missing_argument(&format!("the {name}")))?;
        let number = lexer::number_without_junk(word).filter(|&number| (number as f32).is_finite());
        number.ok_or_else(|| self.bad_word(word, name, "give a number"))
    }

    /// Consumes one number for each of `names`.
    pub fn required_floats<const N: usize>(&mut self, names: [&str; N]) -> Result<[f32; N]> {
        let mut numbers = [0.0; N];
        for (number, name) in numbers.iter_mut().zip(names) {
            *number = self.required_float(name)? as f32;
        }
        Ok(numbers)
    }

    /// Consumes one non-negative integer for each of `names`.
    pub fn required_numbers<const N: usize>(&mut self, names: [&str; N]) -> Result<[u32; N]> {
        let mut numbers = [0; N];
        for (number, name) in numbers.iter_mut().zip(names) {
            *number = self.required_number(name)? as u32;
        }
        Ok(numbers)
    }

    /// Consumes the next word as an integer, which may be negative or hexadecimal.
    pub fn required_integer(&mut self, name: &str) -> Result<i64> {
        let word = self
            .take_word()
            .ok_or_else(|| self.missing_argument(&format!("the {name}")))?;
        integer(word).ok_or_else(|| self.bad_word(word, name, "give an integer of at most 32 bits"))
    }

    /// Consumes an index into state of which there are `count` copies.
    pub fn required_index(&mut self, name: &str, count: usize) -> Result<usize> {
        let index = self.required_number(name)?;
        if index >= count {
            return Err(bad_argument(
                format!("there is no {name} {index}"),
                &format!("they go from 0 to {}", count - 1),
            ));
        }
        Ok(index)
    }

    /// Consumes the optional arguments that end a command. Each is written `name=value` in any order, or as a bare number in
    /// the order of `names`.
    pub fn options<const N: usize>(&mut self, names: [&str; N]) -> Result<[Option<&'a str>; N]> {
        let mut values = [None; N];
        let mut position = 0;
        while let Some(&word) = self.words.first() {
            if let Some((name, value)) = word.split_once('=') {
                let Some(index) = names.iter().position(|own| own.eq_ignore_ascii_case(name))
                else {
                    let help = format!("write `{}`", self.signature);
                    return Err(bad_argument(
                        format!("`{}` has no argument called `{name}`", self.name),
                        &help,
                    )
                    .at(&self.reader.source.span_of(word))
                    .suggest(name, names));
                };
                values[index] = Some(value);
            } else if position < N && lexer::number(word).is_some() {
                values[position] = Some(word);
                position += 1;
            } else {
                break;
            }
            self.take_word();
        }
        Ok(values)
    }

    /// Parses a value from `options` as an integer of the type `T`.
    pub fn option<T: TryFrom<i64>>(&self, name: &str, value: Option<&str>) -> Result<Option<T>> {
        let Some(word) = value else { return Ok(None) };
        let help = if T::try_from(-1).is_ok() {
            "give an integer"
        } else {
            "give a non-negative integer"
        };
        let number = integer(word).and_then(|number| T::try_from(number).ok());
        number
            .map(Some)
            .ok_or_else(|| self.bad_word(word, name, help))
    }

    /// Consumes the next word if it is `keyword`, and returns whether it was.
    pub fn take_flag(&mut self, keyword: &str) -> bool {
        let is_there = self
            .words
            .first()
            .is_some_and(|word| word.eq_ignore_ascii_case(keyword));
        if is_there {
            self.take_word();
        }
        is_there
    }

    /// Reads the arguments with `read`, or returns `None` if there are none.
    pub fn unless_bare<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        if self.words.is_empty() {
            return Ok(None);
        }
        read(self).map(Some)
    }

    /// Consumes the next word as the name of something that the line creates or refers to.
    pub fn required_name(&mut self, what: &str) -> Result<&'a str> {
        let name = self
            .take_word()
            .ok_or_else(|| self.missing_argument(&format!("the {what}'s name")))?;
        if lexer::number_without_junk(name).is_some() || lexer::is_bracket(name) {
            return Err(self.bad_word(
                name,
                &format!("name of a {what}"),
                "start it with a letter",
            ));
        }
        Ok(lexer::unquoted(name))
    }

    /// Returns the error for a `name` that is none of the `known` ones. `example` is a command that would create it.
    pub fn unknown_name<'n>(
        &self,
        what: &str,
        name: &str,
        example: &str,
        known: impl IntoIterator<Item = &'n str>,
    ) -> Diagnostic {
        bad_argument(
            format!("no earlier {what} is called `{name}`"),
            &format!("make it first, as in `{example}`"),
        )
        .at(&self.reader.source.span_of(name))
        .suggest(name, known)
    }

    fn bad_word(&self, word: &str, name: &str, help: &str) -> Diagnostic {
        bad_argument(format!("`{word}` cannot be the {name}"), help)
            .at(&self.reader.source.span_of(word))
    }

    /// Reports any unconsumed words as extra arguments.
    pub fn finish(&mut self) {
        self.reader
            .note_extra(self.words, &format!("the command is `{}`", self.signature));
    }

    /// Reports a problem that does not stop the command from taking effect.
    pub fn warn(&mut self, problem: Diagnostic) {
        self.reader.report.push(problem.at(&self.span));
    }

    /// Parses the command's numbers, using the signature's defaults for any that are omitted.
    pub fn numbers_or_defaults<const N: usize>(&mut self) -> [f32; N] {
        let defaults = self.defaults();
        self.reader.floats(self.words, defaults)
    }

    /// Parses the command's numbers in double precision, using the signature's defaults for any that are
    /// omitted.
    pub fn doubles_or_defaults<const N: usize>(&mut self, commas: Commas) -> [f64; N] {
        let defaults: [f32; N] = self.defaults();
        let given = self.reader.numbers(self.words, Precision::Float, commas);
        std::array::from_fn(|index| given.get(index).copied().unwrap_or(defaults[index].into()))
    }

    /// Parses all the remaining words as numbers, however many the signature has.
    pub fn given_numbers(&mut self, commas: Commas) -> Vec<f64> {
        self.reader.numbers(self.words, Precision::Float, commas)
    }

    /// Returns `given`, followed by the signature's defaults for any numbers that are omitted.
    pub fn or_defaults<const N: usize>(&self, given: &[f64]) -> [f32; N] {
        let mut numbers = self.defaults();
        for (number, &written) in numbers.iter_mut().zip(given) {
            *number = written as f32;
        }

        numbers
    }

    /// Parses three numbers. A single number is used for all three.
    pub fn three_numbers_or_one_for_all(&mut self) -> [f32; 3] {
        let mut axes: [f32; 3] = self.defaults();
        let given = self
            .reader
            .numbers(self.words, Precision::Float, Commas::Suspect);
        if let [all] = given[..] {
            return [all as f32; 3];
        }

        for (axis, number) in axes.iter_mut().zip(given) {
            *axis = number as f32;
        }
        axes
    }

    /// Returns the defaults of the signature's numbers, of which there must be exactly `N`.
    fn defaults<const N: usize>(&self) -> [f32; N] {
        debug_assert_eq!(
            self.signature.number_defaults().count(),
            N,
            "{}",
            self.signature
        );
        let mut defaults = self.signature.number_defaults();
        std::array::from_fn(|_| defaults.next().unwrap_or_default())
    }

    /// Parses the command's only number, which must be greater than 0.
    pub fn positive(&mut self) -> Result<f32> {
        let [value] = self.numbers_or_defaults();
        if value <= 0.0 {
            return Err(bad_argument(
                format!("{value} is too small here"),
                "give a number above 0",
            ));
        }
        Ok(value)
    }

    /// Parses the command's only number, which must be greater than 0, and rounds it up to an integer.
    pub fn count(&mut self) -> Result<u32> {
        Ok(self.positive()?.ceil() as u32)
    }

    /// Consumes the next word as one of `options`. If there is no word, returns the first option.
    pub fn keyword<T: Copy>(&mut self, options: &[(&str, T)]) -> Result<T> {
        let value = self.reader.keyword(self.words, options)?;
        self.take_word();
        Ok(value)
    }

    /// Returns the rest of the line as one file name.
    pub fn file(&self) -> Result<FileName> {
        if self.words.is_empty() {
            return Err(self.missing_argument("a file name"));
        }
        Ok(self.reader.file_name(self.words))
    }

    /// Returns each remaining word as a file name. A name that contains spaces must be quoted.
    pub fn files(&self) -> Vec<FileName> {
        self.words
            .iter()
            .map(|word| self.reader.file_name(&[word]))
            .collect()
    }

    /// Returns the rest of the line verbatim.
    pub fn text(&self) -> &'a str {
        self.reader.text(self.words)
    }
}

/// Parses a decimal or hexadecimal integer that fits in 32 bits, with or without a sign.
fn integer(word: &str) -> Option<i64> {
    let number = match word.strip_prefix("0x").or_else(|| word.strip_prefix("0X")) {
        Some(digits) => i64::from_str_radix(digits, 16).ok()?,
        None => lexer::number_without_junk(word).filter(|number| number.fract() == 0.0)? as i64,
    };
    (i64::from(i32::MIN)..=u32::MAX.into())
        .contains(&number)
        .then_some(number)
}
