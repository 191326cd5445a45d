//! The `name value` pairs of `Program` and `Case` lines.
//!
//! `split` divides a line such as `uLevel <1 4 64> uTint {1 0 0}` into pairs. On a `Program` line, `setting` or
//! `word_setting` then makes a pair into a *setting*, a value that the user can change. On a `Case` line, which is a
//! named preset, `assignment` makes it into a change to a setting. Both kinds of setting are made without their
//! `group`, the program's name, which the caller fills in.

use diagnostics::Result;
use diagnostics::finding::SceneText;

use super::words::{Commas, Precision, WordReader, bad_argument};
use crate::Assignment;
use crate::Control;
use crate::Setting;
use crate::lexer;

/// A name and its value, as unparsed words.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub name: &'a str,
    /// The words of the value, including any brackets. Never empty.
    pub value: &'a [&'a str],
}

/// Splits `words` into name-value pairs, and reports words that are neither a name nor a value.
pub fn split<'a>(reader: &mut WordReader<'a>, mut words: &'a [&'a str]) -> Vec<Pair<'a>> {
    let mut pairs = Vec::new();
    while let Some(&first) = words.split_off_first() {
        // Skip stray punctuation between pairs, such as the `;` in `uA 1; uB 2`.
        if matches!(first, "\\" | "=" | ";") {
            continue;
        }
        if lexer::is_bracket(first) || is_number(first) {
            reader.report_error(
                first,
                SceneText::ValueWithoutName {
                    word: first.to_owned(),
                },
            );
            continue;
        }

        let name = take_name(reader, first, &mut words);
        words = words.strip_prefix(&["="]).unwrap_or(words);
        if words.is_empty() || starts_pair(words) {
            reader.report_error(
                first,
                SceneText::NameWithoutValue {
                    name: name.to_owned(),
                },
            );
            continue;
        }

        // Several consecutive numbers form a vector, even without brackets.
        let value = match leading_numbers(words) {
            0 | 1 => take_value(reader, &mut words),
            count => take(&mut words, count),
        };
        pairs.push(Pair { name, value });
    }
    pairs
}

/// Consumes one value from the front of `words`, which must not be empty: a single word, or a bracketed
/// group.
pub fn take_value<'a>(reader: &mut WordReader<'_>, words: &mut &'a [&'a str]) -> &'a [&'a str] {
    let first = words[0];
    let Some(closer) = lexer::closer_of(first) else {
        return take(words, 1);
    };

    // Brackets can nest, since a matrix may be written with each column in its own brackets.
    let mut depth = 0;
    for (index, word) in words.iter().enumerate() {
        if lexer::closer_of(word).is_some() {
            depth += 1;
        } else if lexer::is_bracket(word) {
            depth -= 1;
        }
        if depth == 0 {
            return take(words, index + 1);
        }
    }

    reader.report_error(
        first,
        SceneText::UnclosedBracket {
            opening: first.to_owned(),
            closing: closer.to_string(),
        },
    );
    // Recover by ending the value at its last number, so that the pairs after it are still read.
    take(words, 1 + leading_numbers(&words[1..]))
}

/// Returns the name that starts with `first`, consuming from `words` any indices and members that directly
/// follow it, as in `uLights[1].tint[2]`. Brackets with no value after them are themselves the value, not an
/// index.
fn take_name<'a>(reader: &WordReader<'a>, first: &'a str, words: &mut &'a [&'a str]) -> &'a str {
    let mut name = first;
    loop {
        let has_index = name != first;
        let length = match **words {
            ["[", _, "]", next, ..] if starts_value(next) || next.starts_with(['.', '@', '=']) => 3,
            [member, ..] if has_index && member.starts_with('.') && !is_number(member) => 1,
            _ => break,
        };

        let part = &words[..length];
        let longer = reader.text(&[first, part[length - 1]]);
        let part_bytes: usize = part.iter().map(|word| word.len()).sum();
        // The part must follow with no space: `uA[1] 2` sets an element, but in `uA [1] 2` the brackets are a value.
        let touches = longer.len() == name.len() + part_bytes;
        if !touches {
            break;
        }

        name = longer;
        take(words, length);
    }
    lexer::unquoted(name)
}

fn take<'a>(words: &mut &'a [&'a str], count: usize) -> &'a [&'a str] {
    let (taken, rest) = words.split_at(count);
    *words = rest;
    taken
}

fn is_number(word: &str) -> bool {
    lexer::number(word).is_some()
}

fn leading_numbers(words: &[&str]) -> usize {
    words.iter().take_while(|word| is_number(word)).count()
}

fn starts_value(word: &str) -> bool {
    lexer::closer_of(word).is_some() || is_number(word)
}

/// Returns whether `words` starts with a name and its value, and so cannot be the value of the preceding
/// name.
fn starts_pair(words: &[&str]) -> bool {
    let [name, value, ..] = words else {
        return false;
    };
    let is_name = name.starts_with(|first: char| first.is_alphabetic() || first == '_');
    is_name && !is_number(name) && starts_value(value)
}

/// Parses a value's numbers. `[1,2]` is a two-component vector, but a bare `1,2` may be a mistaken decimal
/// comma.
fn numbers(reader: &mut WordReader<'_>, value: &[&str], precision: Precision) -> Vec<f64> {
    let commas = if value[0] == "[" {
        Commas::UsualInListOf(2)
    } else {
        Commas::Suspect
    };
    reader.numbers(value, precision, commas)
}

/// Converts a pair to a setting with an empty `group`. The kind of bracket selects the control: `<>` a slider
/// or checkbox, `{}` a colour and `()` a drop-down.
pub fn setting(reader: &mut WordReader<'_>, pair: Pair<'_>) -> Result<Setting> {
    let name_span = reader.source.span_of(pair.name);
    let with = |control: Control, value: Vec<f64>| Setting {
        group: String::new(),
        name: pair.name.to_owned(),
        control,
        value,
        span: name_span,
    };

    let inside = lexer::without_brackets(pair.value);
    let (capacity, help) = match pair.value[0] {
        "<" => (3, "a slider is `<min initial max>`"),
        "{" => (4, "a colour is `{r g b a}`"),
        _ => (inside.len(), ""),
    };
    reader.note_extra(inside.get(capacity..).unwrap_or_default(), help);

    Ok(match pair.value[0] {
        "(" => with(Control::Choice(choices(pair.value)?), vec![0.0]),
        // `<>` and `<1>` are checkboxes, `<min initial max>` is a slider, and `<min max>` starts at its second number.
        "<" => match numbers(reader, pair.value, Precision::Float)[..] {
            [] => with(Control::Checkbox, vec![0.0]),
            [start] => with(Control::Checkbox, vec![start]),
            [first, start] => with(slider(first, start), vec![start]),
            [first, start, last, ..] => with(slider(first, last), vec![start]),
        },
        "{" => {
            let mut color = vec![0.0, 0.0, 0.0, 1.0];
            let given = numbers(reader, pair.value, Precision::Double);
            for (channel, number) in color.iter_mut().zip(given) {
                *channel = number;
            }
            with(Control::Color, color)
        }
        _ => match numbers(reader, pair.value, Precision::Double) {
            none if none.is_empty() => with(Control::Numbers, vec![0.0]),
            given => with(Control::Numbers, given),
        },
    })
}

/// Converts a pair whose value is an identifier to a setting with an empty `group`. Returns `None` for any
/// other value.
pub fn word_setting(reader: &WordReader<'_>, pair: Pair<'_>) -> Option<Setting> {
    let [word] = *pair.value else {
        return None;
    };
    let is_name = word
        .chars()
        .all(|character| character.is_ascii_alphanumeric() || character == '_');

    (is_name && !is_number(word)).then(|| Setting {
        group: String::new(),
        name: pair.name.to_owned(),
        control: Control::Word(word.to_owned()),
        value: vec![0.0],
        span: reader.source.span_of(word),
    })
}

fn slider(one_end: f64, other_end: f64) -> Control {
    Control::Slider {
        least: one_end.min(other_end),
        greatest: one_end.max(other_end),
    }
}

fn plain_words(value: &[&str]) -> Vec<String> {
    let words = lexer::without_brackets(value);
    words
        .iter()
        .map(|word| lexer::unquoted(word).to_owned())
        .collect()
}

/// Returns the choices of a drop-down, `(a b c)`.
fn choices(value: &[&str]) -> Result<Vec<String>> {
    let words = plain_words(value);
    if words.is_empty() {
        return Err(bad_argument(
            "this drop-down has no choices",
            "list them, as in `(a b c)`",
        ));
    }
    Ok(words)
}

/// Converts one pair of a `Case` line to an assignment.
pub fn assignment(reader: &mut WordReader<'_>, pair: Pair<'_>) -> Assignment {
    let mut words = plain_words(pair.value);
    if words.len() > 1 {
        // The numbers are parsed again when the case is applied, but only here can a mistake be reported with
        // its span.
        numbers(reader, pair.value, Precision::Double);
    }

    // A slider copied from the `Program` line stands for its middle number, the initial value.
    if let ("<", [_, start, _]) = (pair.value[0], &words[..]) {
        words = vec![start.clone()];
    }
    Assignment {
        name: pair.name.to_owned(),
        words,
    }
}
