//! GLSL cut into coloured pieces, a line at a time.

use egui::Color32;

const KEYWORDS: [&str; 14] = [
    "if", "else", "for", "while", "do", "switch", "case", "default", "break", "continue", "return",
    "discard", "true", "false",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Comment,
    Directive,
    Keyword,
    Function,
    Number,
    /// A variable, with any members and swizzles after it.
    Variable,
    Other,
}

impl Kind {
    pub fn color(self) -> Color32 {
        match self {
            Self::Comment => Color32::from_rgb(120, 134, 142),
            Self::Directive => Color32::from_rgb(196, 150, 220),
            Self::Keyword => Color32::from_rgb(110, 176, 240),
            Self::Function => Color32::from_rgb(120, 206, 190),
            Self::Number => Color32::from_rgb(180, 214, 140),
            Self::Variable => Color32::from_gray(232),
            Self::Other => Color32::from_gray(180),
        }
    }
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || character == '.'
}

/// The kind and the length of the piece that some text starts with.
fn first_piece(text: &str) -> (Kind, usize) {
    let until = |is_end: fn(char) -> bool| {
        text.char_indices()
            .skip(1)
            .find(|&(_, next)| is_end(next))
            .map_or(text.len(), |(end, _)| end)
    };
    if text.starts_with("//") {
        return (Kind::Comment, text.len());
    }
    if text.starts_with('#') {
        return (Kind::Directive, text.find("//").unwrap_or(text.len()));
    }
    if !text.starts_with(is_in_word) {
        return (
            Kind::Other,
            until(|next| is_in_word(next) || matches!(next, '/' | '#')),
        );
    }

    let (word, rest) = text.split_at(until(|next| !is_in_word(next)));
    let kind = if word
        .trim_start_matches('.')
        .starts_with(|first: char| first.is_ascii_digit())
    {
        Kind::Number
    } else if word.starts_with('.') {
        Kind::Other
    } else if KEYWORDS.contains(&word) || glsl::starts_declaration(word) {
        Kind::Keyword
    } else if rest.trim_start().starts_with('(') {
        if glsl::is_built_in_function(word) {
            Kind::Function
        } else {
            Kind::Other
        }
    } else {
        Kind::Variable
    };
    (kind, word.len())
}

/// The pieces of each line.
pub fn lines(text: &str) -> Vec<Vec<(Kind, &str)>> {
    let mut is_in_comment = false;
    let mut lines = Vec::new();
    for mut rest in text.lines() {
        let mut pieces = Vec::new();
        while !rest.is_empty() {
            let (kind, length) = if is_in_comment || rest.starts_with("/*") {
                let end = rest.find("*/");
                is_in_comment = end.is_none();
                (Kind::Comment, end.map_or(rest.len(), |end| end + 2))
            } else {
                first_piece(rest)
            };
            pieces.push((kind, &rest[..length]));
            rest = &rest[length..];
        }
        lines.push(pieces);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::{Kind::*, lines};

    #[test]
    fn a_line_is_cut_into_its_kinds_and_a_comment_goes_on() {
        let cut = lines("float é=sin(p.x)*.5; /* a\nb */x");

        assert_eq!(
            cut[0][..3],
            [(Keyword, "float"), (Other, " é="), (Function, "sin")]
        );
        assert_eq!(
            cut[0][4..7],
            [(Variable, "p.x"), (Other, ")*"), (Number, ".5")]
        );
        assert_eq!(cut[1], [(Comment, "b */"), (Variable, "x")]);
    }
}
