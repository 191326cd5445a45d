//! Tracks the conditional directives that are open in one file.

use super::error::{PreprocessorError, Result};
use crate::lexer::{FileRange, Token};

/// An `#if` whose `#endif` has not been reached.
struct Conditional {
    /// Where its `#if` is.
    place: FileRange,
    /// Whether the current branch is compiled.
    is_live: bool,
    /// Whether every later branch of this `#if` is skipped, because one was taken or the whole `#if` is inactive.
    is_settled: bool,
    has_else: bool,
}

/// The stack of open conditionals, innermost last.
#[derive(Default)]
pub struct Branches(Vec<Conditional>);

pub fn is_conditional(directive: &Token) -> bool {
    matches!(
        &*directive.text,
        "if" | "ifdef" | "ifndef" | "elif" | "else" | "endif"
    )
}

impl Branches {
    /// Whether code at the current position is compiled.
    pub fn is_live(&self) -> bool {
        self.0.last().is_none_or(|conditional| conditional.is_live)
    }

    /// Executes a conditional directive. `evaluate` gives its condition, and is called only if the result is needed.
    pub fn execute(
        &mut self,
        directive: &Token,
        evaluate: impl FnOnce() -> Result<bool>,
    ) -> Result<()> {
        let error = |message: String, help: &str| {
            Err(PreprocessorError::new(directive.place, message, help))
        };
        if directive.text.starts_with("if") {
            self.0.push(Conditional {
                place: directive.place,
                is_live: false,
                is_settled: !self.is_live(),
                has_else: false,
            });
        }
        let Some(conditional) = self.0.last_mut() else {
            return error(
                format!("this `#{}` has no `#if`", directive.text),
                "remove it, or add one",
            );
        };
        if directive.is("endif") {
            self.0.pop();
            return Ok(());
        }

        // After an error the branch stays inactive, and its `#endif` still matches.
        conditional.is_live = false;
        if conditional.has_else {
            return error(
                format!("this `#{}` comes after `#else`", directive.text),
                "make `#else` the last branch",
            );
        }
        conditional.has_else = directive.is("else");
        if !conditional.is_settled {
            conditional.is_live = conditional.has_else || evaluate()?;
            conditional.is_settled = conditional.is_live;
        }
        Ok(())
    }

    /// Checks that no `#if` is still open at the end of the file.
    pub fn finish(self) -> Result<()> {
        match self.0.last() {
            Some(conditional) => Err(PreprocessorError::new(
                conditional.place,
                "this `#if` has no `#endif`",
                "add one",
            )),
            None => Ok(()),
        }
    }
}
