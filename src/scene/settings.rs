//! The `name value` pairs of `Program` and `Case` lines.

use super::{
    Assignment, Bound, Control, Host,
    arguments::{Reader, unquoted},
    lexer::{self, CLOSERS, OPENERS},
};
use crate::{
    diagnostic::{Code, Diagnostic, Result},
    geometry::Attribute,
};

const HOST_NAMES: &[(&str, Bound)] = &[
    ("@Model", Bound::Host(Host::Model)),
    ("@View", Bound::Host(Host::View)),
    ("@Projection", Bound::Host(Host::Projection)),
    ("@ModelView", Bound::Host(Host::ModelView)),
    ("@ViewProjection", Bound::Host(Host::ViewProjection)),
    (
        "@ModelViewProjection",
        Bound::Host(Host::ModelViewProjection),
    ),
    ("@NormalMatrix", Bound::Host(Host::NormalMatrix)),
    ("@TextureMatrix", Bound::Host(Host::TextureMatrix)),
    ("@Eye", Bound::Host(Host::Eye)),
    ("@Viewport", Bound::Host(Host::Viewport)),
    ("@Time", Bound::Host(Host::Time)),
    ("@Frame", Bound::Host(Host::Frame)),
    ("@Timer", Bound::Host(Host::Timer)),
    ("@Position", Bound::Attribute(Attribute::Position)),
    ("@Normal", Bound::Attribute(Attribute::Normal)),
    ("@TexCoord", Bound::Attribute(Attribute::TexCoord)),
    ("@Color", Bound::Attribute(Attribute::Color)),
    ("@Tangent", Bound::Attribute(Attribute::Tangent)),
];

/// What `@Name` stands for.
pub fn host(word: &str) -> Result<Bound> {
    let found = HOST_NAMES
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(word));
    found.map(|(_, bound)| bound.clone()).ok_or_else(|| {
        let names: Vec<&str> = HOST_NAMES.iter().map(|(name, _)| *name).collect();
        Diagnostic::new(
            Code::BadArgument,
            format!("`{word}` is not a value that tesslab supplies"),
        )
        .help(format!("use one of: {}", names.join(", ")))
        .suggest(word, names)
    })
}

/// Takes one value off the front of `words`, which must not be empty: a word, or everything in a
/// pair of brackets.
pub fn take_value<'w, 'a>(reader: &mut Reader<'_>, words: &mut &'w [&'a str]) -> &'w [&'a str] {
    let first = words[0];
    let mut length = 1;
    if let Some(kind) = OPENERS.find(first).filter(|_| first.len() == 1) {
        // A matrix may be written as columns in brackets of their own.
        let mut depth = 0;
        let closed = words.iter().position(|word| {
            if lexer::is_bracket(word) {
                depth += if OPENERS.contains(word) { 1 } else { -1 };
            }
            depth == 0
        });
        let numbers = 1 + words[1..]
            .iter()
            .take_while(|word| lexer::number(word).is_some())
            .count();
        length = closed.map_or(numbers, |at| at + 1);
        if closed.is_none() {
            let problem =
                Diagnostic::new(Code::IgnoredText, format!("this `{first}` is never closed"));
            reader.complain(
                first,
                problem.help(format!("end the value with `{}`", &CLOSERS[kind..=kind])),
            );
        }
    }
    let (value, rest) = words.split_at(length);
    *words = rest;
    value
}

fn starts_value(word: &str) -> bool {
    OPENERS.contains(word) || lexer::number(word).is_some()
}

/// Whether `words` start with a name and its value, and so cannot be the value of the name before
/// them.
fn starts_setting(words: &[&str]) -> bool {
    let [name, value, ..] = words else {
        return false;
    };
    let is_name = name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && lexer::number(name).is_none();
    is_name && starts_value(value)
}

/// How many of `words` go on with the name that `first` starts, as in `uLights[1].tint[2]`: the
/// indices and members that touch it. Brackets that no value follows are the value.
fn name_parts(reader: &Reader<'_>, first: &str, words: &[&str]) -> usize {
    let mut parts = 0;
    loop {
        let length = match words[parts..] {
            ["[", _, "]", next, ..] if starts_value(next) || next.starts_with(['.', '@', '=']) => 3,
            [member, ..]
                if parts > 0 && member.starts_with('.') && lexer::number(member).is_none() =>
            {
                1
            }
            _ => return parts,
        };

        let candidate = &words[..parts + length];
        let unspaced = first.len() + candidate.iter().map(|word| word.len()).sum::<usize>();
        if reader.text(&[first, candidate[candidate.len() - 1]]).len() != unspaced {
            return parts;
        }
        parts += length;
    }
}

/// Splits `words` into names and their values, reporting what is neither.
pub fn pairs<'w, 'a>(
    reader: &mut Reader<'a>,
    mut words: &'w [&'a str],
) -> Vec<(&'a str, &'w [&'a str])> {
    let mut found = Vec::new();
    while let Some((&first, rest)) = words.split_first() {
        words = rest;
        if matches!(first, "\\" | "=" | ";") {
            continue;
        }
        if lexer::is_bracket(first) || lexer::number(first).is_some() {
            let problem = Diagnostic::new(
                Code::IgnoredText,
                format!("`{first}` belongs to no setting, and is ignored"),
            );
            reader.complain(
                first,
                problem.help("a setting is a name and then its value, as in `uLevel <1 4 64>`"),
            );
            continue;
        }
        let mut name = unquoted(first);
        let parts = name_parts(reader, first, words);
        if parts > 0 {
            name = reader.text(&[first, words[parts - 1]]);
            words = &words[parts..];
        }
        words = words.strip_prefix(&["="]).unwrap_or(words);
        if words.is_empty() || starts_setting(words) {
            let problem = Diagnostic::new(
                Code::IgnoredText,
                format!("`{name}` has no value, and is ignored"),
            );
            reader.complain(
                first,
                problem.help(format!("give it one, as in `{name} 0.5`")),
            );
            continue;
        }
        // Several bare numbers are a vector without its brackets.
        let bare = words
            .iter()
            .take_while(|word| lexer::number(word).is_some())
            .count();
        let value = if bare > 1 {
            words.split_off(..bare).unwrap_or_default()
        } else {
            take_value(reader, &mut words)
        };
        found.push((name, value));
    }
    found
}

/// The words of a drop-down, `(a b c)`.
pub fn choices(value: &[&str]) -> Result<Vec<String>> {
    let words: Vec<String> = value
        .iter()
        .filter(|word| !lexer::is_bracket(word))
        .map(|w| unquoted(w).into())
        .collect();
    if words.is_empty() {
        return Err(
            Diagnostic::new(Code::BadArgument, "this drop-down has no choices")
                .help("list them, as in `(a b c)`"),
        );
    }
    Ok(words)
}

/// The control that a value's brackets ask for, and its starting numbers.
pub fn control(reader: &mut Reader<'_>, value: &[&str]) -> Result<(Control, Vec<f64>)> {
    if value[0] == "(" {
        return Ok((Control::Choice(choices(value)?), vec![0.0]));
    }
    let mut numbers = if value[0] == "<" {
        reader.numbers(value, 0)
    } else {
        reader.doubles(value, if value[0] == "[" { 2 } else { 0 })
    };
    Ok(match (value[0], &numbers[..]) {
        ("<", [] | [_]) => (
            Control::Checkbox,
            vec![numbers.first().copied().unwrap_or_default()],
        ),
        ("<", &[first, start, ref rest @ ..]) => {
            let last = rest.first().copied().unwrap_or(start);
            (
                Control::Slider {
                    least: first.min(last),
                    greatest: first.max(last),
                },
                vec![start],
            )
        }
        ("{", _) => {
            numbers.resize(numbers.len().max(3), 0.0);
            numbers.resize(4, 1.0);
            (Control::Color, numbers)
        }
        (_, []) => (Control::Numbers, vec![0.0]),
        _ => (Control::Numbers, numbers),
    })
}

/// One pair of a `Case` line.
pub fn assignment(reader: &mut Reader<'_>, name: &str, value: &[&str]) -> Assignment {
    let words: Vec<&str> = value
        .iter()
        .copied()
        .filter(|word| !lexer::is_bracket(word))
        .collect();
    if words.len() > 1 {
        reader.doubles(&words, if value[0] == "[" { 2 } else { 0 });
    }
    let words = if value[0] == "<" && words.len() == 3 {
        &words[1..2]
    } else {
        &words[..]
    };
    Assignment {
        name: name.into(),
        words: words.iter().map(|word| unquoted(word).into()).collect(),
    }
}
