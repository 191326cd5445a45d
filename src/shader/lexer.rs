//! GLSL text as lines of tokens, without comments or line continuations.

use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
    Name,
    Number,
    Symbol,
    /// A character that GLSL does not have, or a comment that never ends.
    Stray,
}

/// Bytes in one of a stage's files.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub text: Rc<str>,
    pub place: Place,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    pub fn number(value: impl ToString, place: Place) -> Self {
        Self {
            kind: TokenKind::Number,
            text: value.to_string().into(),
            place,
        }
    }
}

const LONG_SYMBOLS: [&str; 22] = [
    "<<=", ">>=", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=", "##",
];

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn number_length(bytes: &[u8]) -> usize {
    let hexadecimal = matches!(bytes, [b'0', b'x' | b'X', ..]);
    let continues = |at: usize| {
        let exponent_sign = matches!(bytes[at], b'+' | b'-')
            && matches!(bytes[at - 1], b'e' | b'E')
            && !hexadecimal;
        is_name_byte(bytes[at]) || bytes[at] == b'.' || exponent_sign
    };
    (1..bytes.len())
        .find(|&at| !continues(at))
        .unwrap_or(bytes.len())
}

/// The kind and length of what `text` starts with. Spaces and comments have no kind.
fn scan(text: &str, first: char) -> (Option<TokenKind>, usize) {
    match text.as_bytes() {
        [b'/', b'/', ..] => (None, text.find('\n').unwrap_or(text.len())),
        [b'/', b'*', ..] => text[2..]
            .find("*/")
            .map_or((Some(TokenKind::Stray), text.len()), |end| (None, end + 4)),
        bytes @ ([b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) => {
            (Some(TokenKind::Number), number_length(bytes))
        }
        bytes if is_name_byte(bytes[0]) => (
            Some(TokenKind::Name),
            bytes.iter().take_while(|&&byte| is_name_byte(byte)).count(),
        ),
        _ if first.is_whitespace() || first == '\u{200b}' => (None, first.len_utf8()),
        _ if "+-*/%<>[](){}^|&~=!:;,?.#".contains(first) => (
            Some(TokenKind::Symbol),
            LONG_SYMBOLS
                .iter()
                .find(|symbol| text.starts_with(**symbol))
                .map_or(1, |symbol| symbol.len()),
        ),
        _ => (Some(TokenKind::Stray), first.len_utf8()),
    }
}

/// The tokens of each line that has any. A comment or a backslash can make one line of several.
pub fn lines(original: &str, file: usize) -> Vec<Vec<Token>> {
    // Where, in the joined text, each backslash and newline was taken out.
    let joins: Vec<usize> = original
        .match_indices("\\\n")
        .enumerate()
        .map(|(before, (at, _))| at - 2 * before)
        .collect();
    let text = original.replace("\\\n", "");
    let (mut lines, mut line, mut at) = (Vec::new(), Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let (kind, length) = scan(&text[at..], first);
        if let Some(kind) = kind {
            let start = at + 2 * joins.partition_point(|&join| join <= at);
            let end = at + length + 2 * joins.partition_point(|&join| join < at + length);
            line.push(Token {
                kind,
                text: text[at..at + length].into(),
                place: Place { file, start, end },
            });
        } else if first == '\n' && !line.is_empty() {
            lines.push(std::mem::take(&mut line));
        }
        at += length;
    }
    lines.extend((!line.is_empty()).then_some(line));
    lines
}

/// The value of an integer literal.
pub fn integer(text: &str) -> Option<i64> {
    let digits = text.trim_end_matches(['u', 'U']);
    match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => i64::from_str_radix(&digits[2..], 16).ok(),
        [b'0', _, ..] => i64::from_str_radix(digits, 8).ok(),
        _ => digits.parse().ok(),
    }
}
