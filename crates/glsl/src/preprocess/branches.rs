//! Tracks the conditional directives that are open in one file.

use super::error::{PreprocessorError, Result};
use crate::lexer::{FileRange, Token};

/// One `#if`, `#elif` or `#else`.
struct Branch {
    place: FileRange,
    is_live: bool,
    /// Whether every later branch of this `#if` is skipped, because one was taken or the whole `#if` is inactive.
    is_settled: bool,
}

/// The stack of open conditionals, innermost last.
#[derive(Default)]
pub struct Branches(Vec<Branch>);

pub fn is_conditional(directive: &Token) -> bool {
    matches!(
        &*directive.text,
        "if" | "ifdef" | "ifndef" | "elif" | "else" | "endif"
    )
}

impl Branches {
    /// Whether code at the current position is compiled.
    pub fn is_live(&self) -> bool {
        self.0.last().is_none_or(|branch| branch.is_live)
    }

    /// Executes a conditional directive. `holds` evaluates its condition, and is called only if the result is needed.
    pub fn follow(
        &mut self,
        directive: &Token,
        holds: impl FnOnce() -> Result<bool>,
    ) -> Result<()> {
        let was_settled = if directive.text.starts_with("if") {
            !self.is_live()
        } else {
            let Some(earlier) = self.0.pop() else {
                let message = format!("this `#{}` has no `#if`", directive.text);
                return Err(PreprocessorError::new(
                    directive.place,
                    message,
                    "remove it, or add one",
                ));
            };
            earlier.is_settled
        };

        if !directive.is("endif") {
            // A condition that cannot be evaluated counts as false, so that its `#endif` still matches.
            let holds = if was_settled || directive.is("else") {
                Ok(!was_settled)
            } else {
                holds()
            };
            let is_live = matches!(holds, Ok(true));
            self.0.push(Branch {
                place: directive.place,
                is_live,
                is_settled: was_settled || is_live,
            });
            holds?;
        }
        Ok(())
    }

    /// Checks that no `#if` is still open at the end of the file.
    pub fn finish(self) -> Result<()> {
        match self.0.last() {
            Some(branch) => Err(PreprocessorError::new(
                branch.place,
                "this `#if` has no `#endif`",
                "add one",
            )),
            None => Ok(()),
        }
    }
}
