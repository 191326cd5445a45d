//! Syntax highlighting for GLSL.

use std::ops::Range;

use egui::Color32;
use glsl::lexer::{self, FileId, Token, TokenKind};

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

fn kind_of_name(name: &str, next: Option<&Token>) -> Kind {
    if KEYWORDS.contains(&name) || glsl::starts_declaration(name) {
        Kind::Keyword
    } else if !next.is_some_and(|next| next.is("(")) {
        Kind::Variable
    } else if glsl::is_built_in_function(name) {
        Kind::Function
    } else {
        Kind::Other
    }
}

/// Sets `kinds` for the bytes of each token of one line.
fn mark_line(mut tokens: &[Token], kinds: &mut [Kind]) {
    let bytes = |first: &Token, last: &Token| -> Range<usize> { first.place.start..last.place.end };
    if let [hash, .., last] = tokens
        && hash.is("#")
    {
        return kinds[bytes(hash, last)].fill(Kind::Directive);
    }

    while let Some(token) = tokens.split_off_first() {
        let kind = match token.kind {
            TokenKind::Number => Kind::Number,
            TokenKind::Name => kind_of_name(&token.text, tokens.first()),
            // An unterminated comment, which the user is probably still typing.
            TokenKind::Stray if token.text.starts_with("/*") => Kind::Comment,
            TokenKind::Symbol | TokenKind::Stray => Kind::Other,
        };

        // A variable includes its members and swizzles. A member after a bracket is not a variable by itself.
        let mut last = token;
        if token.is(".") {
            tokens.split_off_first();
        }
        while kind == Kind::Variable
            && let [dot, member, rest @ ..] = tokens
            && dot.is(".")
            && member.kind == TokenKind::Name
            && !member.is("length")
        {
            (last, tokens) = (member, rest);
        }
        kinds[bytes(token, last)].fill(kind);
    }
}

/// Splits each line of `text` into pieces, each with the kind that decides its colour.
pub fn lines(text: &str) -> Vec<Vec<(Kind, &str)>> {
    let lexed = lexer::lex(text, FileId::default());
    let mut kinds = vec![Kind::Other; text.len()];
    for line in &lexed.lines {
        mark_line(line, &mut kinds);
    }
    for comment in &lexed.comments {
        kinds[comment.start..comment.end].fill(Kind::Comment);
    }

    let mut start = 0;
    let mut lines = Vec::new();
    for line in text.split_terminator('\n') {
        let mut rest = line;
        let mut pieces = Vec::new();
        for run in kinds[start..start + line.len()].chunk_by(|one, next| one == next) {
            let piece;
            (piece, rest) = rest.split_at(run.len());
            pieces.push((run[0], piece));
        }
        lines.push(pieces);
        start += line.len() + 1;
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
