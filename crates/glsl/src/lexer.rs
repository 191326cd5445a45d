//! The lexer: splits GLSL text into lines of tokens, and records where the comments are.

use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
    Name,
    Number,
    Symbol,
    /// A character outside GLSL's character set, or an unterminated comment.
    Stray,
}

/// Identifies a stage's source file or one of its includes. The default is the stage's own file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FileId(pub(crate) usize);

impl FileId {
    /// Returns the file's position among the stage's sources.
    pub fn index(self) -> usize {
        self.0
    }
}

/// A range of bytes in one of a stage's files.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct FileRange {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub text: Arc<str>,
    pub place: FileRange,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        &*self.text == text
    }

    pub fn number(value: impl ToString, place: FileRange) -> Self {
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

/// Returns the length of the number at the start of `bytes`. Any suffix is included, even an invalid one, which is left
/// for the driver to reject.
fn number_length(bytes: &[u8]) -> usize {
    let is_hexadecimal = matches!(bytes, [b'0', b'x' | b'X', ..]);
    for at in 1..bytes.len() {
        let follows_exponent = !is_hexadecimal && matches!(bytes[at - 1], b'e' | b'E');
        let is_exponent_sign = follows_exponent && matches!(bytes[at], b'+' | b'-');
        if !(is_name_byte(bytes[at]) || bytes[at] == b'.' || is_exponent_sign) {
            return at;
        }
    }
    bytes.len()
}

/// The kind of item at the start of the remaining text.
enum Lexeme {
    Token(TokenKind),
    Comment,
    Space,
}

/// Returns what `text` starts with, and its length in bytes. `first` is its first character.
fn scan(text: &str, first: char) -> (Lexeme, usize) {
    let token = |kind: TokenKind, length: usize| (Lexeme::Token(kind), length);
    let bytes = text.as_bytes();
    match bytes {
        [b'/', b'/', ..] => (Lexeme::Comment, text.find('\n').unwrap_or(text.len())),
        [b'/', b'*', ..] => match text[2..].find("*/") {
            Some(inside) => (Lexeme::Comment, inside + 4),
            None => token(TokenKind::Stray, text.len()),
        },
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            token(TokenKind::Number, number_length(bytes))
        }
        _ if is_name_byte(bytes[0]) => {
            let length = bytes.iter().take_while(|&&byte| is_name_byte(byte)).count();
            token(TokenKind::Name, length)
        }
        // U+200B is the zero-width space, which Unicode does not count as white space.
        _ if first.is_whitespace() || first == '\u{200b}' => (Lexeme::Space, first.len_utf8()),
        _ if "+-*/%<>[](){}^|&~=!:;,?.#".contains(first) => {
            let long = LONG_SYMBOLS
                .iter()
                .find(|symbol| text.starts_with(**symbol));
            token(TokenKind::Symbol, long.map_or(1, |symbol| symbol.len()))
        }
        _ => token(TokenKind::Stray, first.len_utf8()),
    }
}

/// Source text with its line continuations removed.
struct Joined {
    text: String,
    /// The offset in `text` of each removed continuation.
    joins: Vec<usize>,
}

impl Joined {
    const CONTINUATION: &str = "\\\n";

    fn new(original: &str) -> Self {
        let mut joins = Vec::new();
        for (offset, _) in original.match_indices(Self::CONTINUATION) {
            joins.push(offset - Self::CONTINUATION.len() * joins.len());
        }
        Self {
            text: original.replace(Self::CONTINUATION, ""),
            joins,
        }
    }

    /// Converts a byte offset in `text` to an offset in the original source.
    fn original_offset(&self, offset: usize) -> usize {
        let joins_before = self.joins.partition_point(|&join| join <= offset);
        offset + Self::CONTINUATION.len() * joins_before
    }
}

/// The tokens and comments of one file.
#[derive(Default)]
pub struct Lexed {
    /// The tokens of each line that has any. A comment or a backslash can join several lines into one.
    pub lines: Vec<Vec<Token>>,
    pub comments: Vec<FileRange>,
}

pub fn lex(original: &str, file: FileId) -> Lexed {
    let joined = Joined::new(original);
    let mut lexed = Lexed::default();
    let mut line = Vec::new();

    let mut start = 0;
    while let Some(first) = joined.text[start..].chars().next() {
        let (lexeme, length) = scan(&joined.text[start..], first);
        let end = start + length;
        let place = || FileRange {
            file,
            start: joined.original_offset(start),
            end: joined.original_offset(end - 1) + 1,
        };
        match lexeme {
            Lexeme::Token(kind) => line.push(Token {
                kind,
                text: joined.text[start..end].into(),
                place: place(),
            }),
            Lexeme::Comment => lexed.comments.push(place()),
            Lexeme::Space if first == '\n' && !line.is_empty() => {
                lexed.lines.push(std::mem::take(&mut line))
            }
            Lexeme::Space => {}
        }
        start = end;
    }

    if !line.is_empty() {
        lexed.lines.push(line);
    }
    lexed
}

/// Tokenises text into a flat list, for callers that do not need lines or source locations.
pub fn tokens(text: &str) -> Vec<Token> {
    lex(text, FileId::default()).lines.concat()
}

/// Returns the value of an integer literal.
pub fn integer(text: &str) -> Option<i64> {
    let digits = text.trim_end_matches(['u', 'U']);
    match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => i64::from_str_radix(&digits[2..], 16).ok(),
        [b'0', _, ..] => i64::from_str_radix(digits, 8).ok(),
        _ => digits.parse().ok(),
    }
}
