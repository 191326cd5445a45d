//! Problems that the preprocessor finds.

use diagnostics::limits::Limit;
use diagnostics::{Code, Diagnostic};

use crate::lexer::{FileRange, Token};

pub type Result<T> = std::result::Result<T, PreprocessorError>;

/// A preprocessor error. Its location is a `FileRange`, which is converted to a span at the end of preprocessing.
pub struct PreprocessorError {
    pub problem: Box<Diagnostic>,
    pub place: FileRange,
}

impl PreprocessorError {
    pub fn at(place: FileRange, problem: Diagnostic) -> Self {
        Self {
            problem: Box::new(problem),
            place,
        }
    }

    /// Creates a `glsl-compile` error.
    pub fn new(place: FileRange, message: impl Into<String>, help: &str) -> Self {
        Self::at(
            place,
            Diagnostic::error(Code::GlslCompile, message).help(help),
        )
    }

    /// Whether the error stops the preprocessor. Only an exceeded input limit or an include cycle does.
    pub fn is_fatal(&self) -> bool {
        matches!(self.problem.code(), Code::TooLarge | Code::IncludeCycle)
    }

    /// Creates the error for a character outside GLSL's character set, or for an unterminated comment.
    pub fn stray(token: &Token) -> Self {
        let help = match token.text.chars().next() {
            Some('/') => {
                return Self::new(token.place, "this comment never ends", "close it with `*/`");
            }
            Some('“' | '”' | '‘' | '’') => {
                "it is a curly quote, as pasted from slides; type a straight one, or none"
            }
            Some('–' | '—' | '−' | '‐' | '‑') => {
                "it is a typographic dash, as pasted from slides; type `-`"
            }
            _ => "remove it, or put it in a comment",
        };
        Self::new(
            token.place,
            format!("GLSL has no character `{}`", token.text),
            help,
        )
    }
}

pub fn check_limit(limit: Limit, amount: usize, place: FileRange) -> Result<()> {
    limit
        .check(amount as f64)
        .map_err(|problem| PreprocessorError::at(place, problem))
}
