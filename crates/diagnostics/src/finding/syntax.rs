//! Syntax errors in GLSL. They are reported only when the driver also rejects the shader there.

use super::facts::{Facts, Identity};
use crate::{Code, Words};

/// What the grammar allows at the place of a syntax error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expected {
    Expression,
    Statement,
    Declaration,
    Type,
    Name,
    Punctuation(&'static str),
}

#[derive(Clone, Debug, PartialEq)]
pub enum SyntaxError {
    /// The code would make sense with `punctuation` after the token `after`.
    Missing {
        punctuation: &'static str,
        after: String,
    },
    /// An unexpected token. `found` is `None` if the shader ends too soon.
    Unexpected {
        expected: Expected,
        found: Option<String>,
    },
}

impl Facts for SyntaxError {
    fn code(&self) -> Code {
        Code::GlslCompile
    }

    fn identity(&self) -> Identity {
        Identity::LINE
    }

    fn words(&self) -> Words {
        match self {
            Self::Missing {
                punctuation: "}", ..
            } => Words::new(
                "the shader ends inside a block: a `}` is missing",
                "check that each `{` above has its `}`",
            ),
            Self::Missing { punctuation, after } => Words::new(
                format!("expected `{punctuation}` after `{after}`"),
                format!("add `{punctuation}` here"),
            ),
            Self::Unexpected { expected, found } => {
                let expected = match expected {
                    Expected::Expression => "an expression".into(),
                    Expected::Statement => "a statement".into(),
                    Expected::Declaration => "a declaration".into(),
                    Expected::Type => "a type".into(),
                    Expected::Name => "a name".into(),
                    Expected::Punctuation(text) => format!("`{text}`"),
                };
                let found = found
                    .as_ref()
                    .map_or("the end of the shader".into(), |text| format!("`{text}`"));
                Words::new(
                    format!("expected {expected}, but found {found}"),
                    "look for a missing or an extra operator, comma or bracket just before it",
                )
            }
        }
    }
}
