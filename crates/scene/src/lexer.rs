//! Splits a scene into commands, and each command into words. Words are slices of the source text, so their
//! spans can be recovered from their addresses.

/// Each opening bracket, with the one that closes it.
const BRACKETS: [(&str, &str); 4] = [("<", ">"), ("{", "}"), ("[", "]"), ("(", ")")];

pub fn is_bracket_character(character: char) -> bool {
    "<{[()]}>".contains(character)
}

pub fn is_bracket(word: &str) -> bool {
    word.len() == 1 && word.starts_with(is_bracket_character)
}

/// Returns the matching closing bracket if `word` is an opening bracket.
pub fn closer_of(word: &str) -> Option<&'static str> {
    let (_, closer) = BRACKETS.iter().find(|(opener, _)| *opener == word)?;
    Some(closer)
}

pub fn without_brackets<'a>(words: &[&'a str]) -> Vec<&'a str> {
    words
        .iter()
        .copied()
        .filter(|word| !is_bracket(word))
        .collect()
}

pub fn unquoted(word: &str) -> &str {
    let inside = |quote: char| word.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(word)
}

fn starts_comment(text: &str) -> bool {
    text.starts_with('#') || text.starts_with("//")
}

fn is_space(character: char) -> bool {
    const ZERO_WIDTH_SPACE: char = '\u{200b}';
    character.is_whitespace() || character == ',' || character == ZERO_WIDTH_SPACE
}

/// Returns whether `text` starts with a line continuation: a backslash followed only by spaces or a comment.
fn starts_continuation(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('\\') else {
        return false;
    };
    let rest = rest.trim_start();
    rest.is_empty() || starts_comment(rest)
}

/// Returns the length in bytes of the word at the start of `text`: a quoted string, a single bracket, or a
/// sequence of other characters.
fn word_length(text: &str) -> usize {
    if let Some(quoted) = text.strip_prefix('"').and_then(|rest| rest.find('"')) {
        return quoted + 2;
    }
    if text.starts_with(is_bracket_character) {
        return 1;
    }

    for (offset, character) in text.char_indices() {
        let rest = &text[offset..];
        let ends_word = is_bracket_character(character)
            || is_space(character)
            || starts_comment(rest)
            || starts_continuation(rest);
        if ends_word {
            return offset;
        }
    }
    text.len()
}

#[derive(PartialEq)]
enum LineEnd {
    Final,
    Continued,
}

/// Adds one line's words to `words`.
fn split_line<'a>(mut line: &'a str, words: &mut Vec<&'a str>) -> LineEnd {
    loop {
        line = line.trim_start_matches(is_space);
        if line.is_empty() || starts_comment(line) {
            return LineEnd::Final;
        }
        if starts_continuation(line) {
            return LineEnd::Continued;
        }

        let (word, rest) = line.split_at(word_length(line));
        words.push(word);
        line = rest;
    }
}

/// Returns each command of a scene as a non-empty list of words.
pub fn commands(text: &str) -> impl Iterator<Item = Vec<&str>> {
    let mut lines = text.split('\n');
    std::iter::from_fn(move || {
        let mut words = Vec::new();
        for line in lines.by_ref() {
            let end = split_line(line, &mut words);
            if end == LineEnd::Final && !words.is_empty() {
                break;
            }
        }
        (!words.is_empty()).then_some(words)
    })
}

/// A word that starts with a number.
pub struct Number<'a> {
    pub value: f64,
    /// The text that follows the number, ignoring a C-style `f` suffix.
    pub junk: &'a str,
}

/// Parses a word as C's `atof` does, and also accepts `true` and `false` as 1 and 0.
pub fn number(word: &str) -> Option<Number<'_>> {
    if word.eq_ignore_ascii_case("true") {
        return Some(Number {
            value: 1.0,
            junk: "",
        });
    }
    if word.eq_ignore_ascii_case("false") {
        return Some(Number {
            value: 0.0,
            junk: "",
        });
    }

    // Require a digit, because `fast_float2` would also accept `inf` and `nan`.
    let digits = word.trim_start_matches(['+', '-', '.']);
    if !digits.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }

    let (value, length) = fast_float2::parse_partial::<f64, _>(word).ok()?;
    let junk = match &word[length..] {
        "f" | "F" => "",
        junk => junk,
    };
    Some(Number { value, junk })
}

/// Parses a word that consists only of a number.
pub fn number_without_junk(word: &str) -> Option<f64> {
    let number = number(word)?;
    number.junk.is_empty().then_some(number.value)
}
