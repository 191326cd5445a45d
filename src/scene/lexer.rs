//! Splits a scene into commands, and each command into words. Words are slices of the text, which
//! gives their place.

pub const OPENERS: &str = "<{[(";
pub const CLOSERS: &str = ">}])";

pub fn is_bracket(word: &str) -> bool {
    word.len() == 1 && (OPENERS.contains(word) || CLOSERS.contains(word))
}

pub fn starts_comment(text: &str) -> bool {
    text.starts_with('#') || text.starts_with("//")
}

fn is_space(character: char) -> bool {
    character.is_whitespace() || character == ',' || character == '\u{200b}'
}

/// Whether `text` starts with a backslash that only spaces or a comment follow.
fn starts_continuation(text: &str) -> bool {
    text.strip_prefix('\\')
        .map(str::trim_start)
        .is_some_and(|rest| rest.is_empty() || starts_comment(rest))
}

fn word_length(text: &str) -> usize {
    if let Some(closing) = text.strip_prefix('"').and_then(|rest| rest.find('"')) {
        return closing + 2;
    }
    let ends = |at: usize, character: char| {
        let bracket = OPENERS.contains(character) || CLOSERS.contains(character);
        bracket
            || is_space(character)
            || starts_comment(&text[at..])
            || starts_continuation(&text[at..])
    };
    text.char_indices()
        .find(|&(at, character)| ends(at, character))
        .map_or(text.len(), |(at, _)| at.max(1))
}

/// Adds a line's words, and says whether the next line continues it.
fn split_line<'a>(mut line: &'a str, words: &mut Vec<&'a str>) -> bool {
    loop {
        line = line.trim_start_matches(is_space);
        if line.is_empty() || starts_comment(line) || starts_continuation(line) {
            return starts_continuation(line);
        }
        let (word, rest) = line.split_at(word_length(line));
        words.push(word);
        line = rest;
    }
}

/// The commands of a scene. None is empty.
pub fn commands(text: &str) -> impl Iterator<Item = Vec<&str>> {
    let mut lines = text.split('\n');
    std::iter::from_fn(move || {
        let mut words = Vec::new();
        for line in lines.by_ref() {
            if !split_line(line, &mut words) && !words.is_empty() {
                break;
            }
        }
        (!words.is_empty()).then_some(words)
    })
}

/// The number that a word starts with, as C's `atof` reads it, and the junk after it.
pub fn number(word: &str) -> Option<(f64, &str)> {
    for (name, value) in [("true", 1.0), ("false", 0.0)] {
        if word.eq_ignore_ascii_case(name) {
            return Some((value, ""));
        }
    }
    if !word
        .trim_start_matches(['+', '-', '.'])
        .starts_with(|first: char| first.is_ascii_digit())
    {
        return None;
    }
    let (value, length) = fast_float2::parse_partial::<f64, _>(word).ok()?;
    let junk = &word[length..];
    Some((
        value,
        if junk.eq_ignore_ascii_case("f") {
            ""
        } else {
            junk
        },
    ))
}
