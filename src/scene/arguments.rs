//! Reading a command's words as numbers, keywords and file names, with a diagnostic for each that
//! is not one.

use std::sync::Arc;

use super::{FileName, lexer};
use crate::diagnostic::{Code, Diagnostic, Report, Result, Source, Span};

/// What a command's words are read with.
pub struct Reader<'a> {
    pub source: &'a Arc<Source>,
    pub report: &'a mut Report,
}

pub fn unquoted(word: &str) -> &str {
    let inside = |quote: char| word.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(word)
}

impl<'a> Reader<'a> {
    /// From the first of `words`, which must not be empty, to the last.
    pub fn span(&self, words: &[&str]) -> Span {
        let end = self.source.span_of(words[words.len() - 1]).range.end;
        self.source
            .span(self.source.span_of(words[0]).range.start..end)
    }

    /// `words` with whatever lies between them.
    pub fn text(&self, words: &[&str]) -> &'a str {
        if words.is_empty() {
            ""
        } else {
            &self.source.text[self.span(words).range]
        }
    }

    pub fn complain(&mut self, word: &str, problem: Diagnostic) {
        self.report.push(problem.at(&self.source.span_of(word)));
    }

    fn number_up_to(&mut self, word: &str, greatest: f64) -> f64 {
        let bad = |message: String| Diagnostic::new(Code::BadNumber, message);
        let (value, problem) = match lexer::number(word) {
            Some((value, _)) if value.abs() > greatest && (value as f32).is_infinite() => (
                0.0,
                bad(format!(
                    "`{word}` is too large for a float, and is read as 0"
                ))
                .help("use a smaller number"),
            ),
            Some((value, "")) => return value,
            Some((value, junk)) => (
                value,
                bad(format!("`{word}` is read as {value}; `{junk}` is ignored"))
                    .help("remove the extra characters, or put a space between two numbers"),
            ),
            None => {
                let help = match word.chars().next() {
                    Some('–' | '—' | '−' | '‐' | '‑') => {
                        "it starts with a typographic dash, as pasted from slides; type `-`"
                    }
                    Some('“' | '”' | '‘' | '’') => {
                        "it has curly quotes, as pasted from slides; remove them"
                    }
                    _ => "write a number such as `1`, `-0.5` or `2e-3`",
                };
                (
                    0.0,
                    bad(format!("`{word}` is not a number, and is read as 0")).help(help),
                )
            }
        };
        self.complain(word, problem);
        value
    }

    /// Every number in `words`. `pairs` is the count at which `1,2` is an ordinary way to write two
    /// of them.
    pub fn numbers(&mut self, words: &[&str], pairs: usize) -> Vec<f64> {
        self.numbers_up_to(words, pairs, f32::MAX.into())
    }

    /// The same for a uniform, which may be a double.
    pub fn doubles(&mut self, words: &[&str], pairs: usize) -> Vec<f64> {
        self.numbers_up_to(words, pairs, f64::MAX)
    }

    fn numbers_up_to(&mut self, words: &[&str], pairs: usize, greatest: f64) -> Vec<f64> {
        let words: Vec<&str> = words
            .iter()
            .copied()
            .filter(|word| !lexer::is_bracket(word))
            .collect();
        if words.len() != pairs {
            self.look_for_decimal_comma(&words);
        }
        words
            .iter()
            .map(|word| self.number_up_to(word, greatest))
            .collect()
    }

    /// `0,5` is two numbers, but when it is not part of a longer list with commas it was probably
    /// meant as a half.
    fn look_for_decimal_comma(&mut self, words: &[&str]) {
        let gap = |at: usize| {
            let pair = words.get(at..at.checked_add(2)?)?;
            Some(
                &self.source.text[self.source.span_of(pair[0]).range.end
                    ..self.source.span_of(pair[1]).range.start],
            )
        };
        let whole = |word: &str| {
            word.trim_start_matches('-')
                .bytes()
                .all(|byte| byte.is_ascii_digit())
        };
        let found = (0..words.len()).find(|&at| {
            let alone = gap(at.wrapping_sub(1)) != Some(",") && gap(at + 1) != Some(",");
            gap(at) == Some(",")
                && alone
                && whole(words[at])
                && whole(words[at + 1])
                && !words[at + 1].starts_with('-')
        });
        if let Some(at) = found {
            let (before, after) = (words[at], words[at + 1]);
            let message = format!(
                "`{before},{after}` looks like a decimal comma, but is read as two numbers"
            );
            let help =
                format!("write `{before}.{after}`, or `{before} {after}` if two numbers are meant");
            self.complain(
                self.text(&words[at..at + 2]),
                Diagnostic::new(Code::BadNumber, message).help(help),
            );
        }
    }

    /// As many numbers as `defaults` has, which stand in for those that are missing.
    pub fn floats<const N: usize>(&mut self, words: &[&str], mut defaults: [f32; N]) -> [f32; N] {
        let given = self.numbers(words, if N == 2 { 2 } else { 0 });
        defaults
            .iter_mut()
            .zip(given)
            .for_each(|(slot, value)| *slot = value as f32);
        defaults
    }

    /// The value that the first word names; with no word, the first.
    pub fn keyword<T: Copy>(&self, words: &[&str], options: &[(&str, T)]) -> Result<T> {
        let Some(word) = words.first() else {
            return Ok(options[0].1);
        };
        let plain = |name: &str| name.to_lowercase().trim_start_matches("gl_").to_owned();
        options
            .iter()
            .find(|(name, _)| plain(name) == plain(word))
            .map(|&(_, value)| value)
            .ok_or_else(|| {
                let names: Vec<&str> = options.iter().map(|&(name, _)| name).collect();
                Diagnostic::new(
                    Code::BadArgument,
                    format!("`{word}` is not one of this command's choices"),
                )
                .at(&self.source.span_of(word))
                .help(format!("use one of: {}", names.join(", ")))
                .suggest(word, names)
            })
    }

    /// All of `words` as one name, which may hold spaces.
    pub fn file(&self, words: &[&str]) -> Result<FileName> {
        if words.is_empty() {
            return Err(Diagnostic::new(Code::BadArgument, "a file name is missing")
                .help("name the file after the command"));
        }
        let span = self.span(words);
        let mut readings = vec![unquoted(self.text(words)).to_owned()];
        let rest = &self.source.text[span.range.start..self.source.line_around(span.range.end).end];
        let cuts = rest
            .match_indices('#')
            .map(|(at, _)| at)
            .chain([rest.len()]);
        let longer = cuts
            .map(|cut| rest[..cut].trim_end())
            .filter(|name| name.len() > span.range.len());
        readings.extend(
            longer
                .filter(|name| name.contains('#'))
                .take(4)
                .map(String::from),
        );
        Ok(FileName { readings, span })
    }
}
