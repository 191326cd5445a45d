//! Syntax highlighting for shaders and scenes.

use std::ops::Range;

use diagnostics::Source;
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

/// Returns, for each byte of a shader or a scene, the kind that decides its colour.
pub fn kinds(source: &Source) -> Vec<Kind> {
    let text = &source.text;
    let mut kinds = vec![Kind::Other; text.len()];
    if files::extension(&source.path) == "glib" {
        mark_scene(source, &mut kinds);
        return kinds;
    }

    let lexed = lexer::lex(text, FileId::default());
    for line in &lexed.lines {
        mark_line(line, &mut kinds);
    }
    for comment in &lexed.comments {
        kinds[comment.start..comment.end].fill(Kind::Comment);
    }
    kinds
}

/// Marks a scene's commands, numbers and comments.
fn mark_scene(source: &Source, kinds: &mut [Kind]) {
    // All that is in no command is a comment, or white space.
    kinds.fill(Kind::Comment);
    for words in scene::commands(&source.text) {
        for (index, word) in words.into_iter().enumerate() {
            let start = word.as_ptr() as usize - source.text.as_ptr() as usize;
            kinds[start..start + word.len()].fill(match word.parse::<f64>() {
                _ if index == 0 => Kind::Keyword,
                Ok(_) => Kind::Number,
                Err(_) => Kind::Other,
            });
        }
    }
}

/// Splits `text` into pieces of one kind each. `kinds` has the kind of each of its bytes.
pub fn pieces<'a>(mut text: &'a str, kinds: &[Kind]) -> Vec<(Kind, &'a str)> {
    let mut pieces = Vec::new();
    for run in kinds.chunk_by(|one, next| one == next) {
        let piece;
        (piece, text) = text.split_at(run.len());
        pieces.push((run[0], piece));
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::Kind::*;
    use super::*;

    #[test]
    fn a_line_is_cut_into_its_kinds_and_a_comment_goes_on() {
        let source = Source::new("a.frag", "float é=sin(p.x)*.5; /* a\nb */x");
        let kinds = kinds(&source);
        let cut: Vec<_> = source
            .text
            .lines()
            .map(|line| pieces(line, &kinds[source.span_of(line).range]))
            .collect();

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
