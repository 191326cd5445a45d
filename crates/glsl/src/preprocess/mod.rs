//! The GLSL preprocessor, with support for `#include`. tesslab preprocesses shaders itself, so that later passes see
//! exactly what the driver's compiler will see.
//!
//! Preprocessing continues after an error. Only an exceeded input limit or an include cycle stops it.

mod branches;
mod condition;
mod directives;
mod error;
mod extensions;
mod includes;
mod macros;
mod output;

use std::path::PathBuf;
use std::sync::Arc;

use diagnostics::Source;
use files::Files;
use gl_types::{Compiler, Stage};

use super::Options;
use super::lexer::{self, Token, TokenKind};
use crate::lexer::{FileId, FileRange, Lexed};
use branches::Branches;
use error::{PreprocessorError, Result};
use includes::IncludeStack;
use macros::Macros;

pub use macros::{MacroDefinition, MacroUse};
pub use output::{Directive, Preprocessed, Version};

/// The maximum number of errors to report. Later ones are seldom read, and mostly follow from the first few.
const MAX_ERRORS: usize = 8;

/// What the last `#line` directive set.
#[derive(Clone, Copy, Default, PartialEq)]
struct Numbering {
    /// The offset that `#line` adds to `__LINE__`. Diagnostics ignore it, and report physical line numbers.
    line_offset: i64,
    /// The source string number that `#line` last gave, which is the value of `__FILE__`.
    source_number: i64,
}

struct Preprocessor<'a> {
    files: &'a mut Files,
    compiler: &'a Compiler,
    output: Preprocessed,
    macros: Macros,
    includes: IncludeStack,
    include_folders: &'a [PathBuf],
    /// The number of output tokens that came from preludes. They do not count as code before a late directive.
    prelude_tokens: usize,
    /// Code that has not been expanded yet. Expansion waits until the macro definitions are about to change, so that a
    /// macro's arguments may span lines.
    pending: Vec<Token>,
    numbering: Numbering,
    errors: Vec<PreprocessorError>,
}

/// Preprocesses one stage. `options` supplies the scene's macros and *preludes*, which are files to read before the
/// stage's own. Where one file holds several stages, it also has a *selection*: the sections that belong to this
/// stage, and the macros that pick it.
pub fn preprocess(
    source: Arc<Source>,
    stage: Stage,
    options: &Options,
    compiler: &Compiler,
    files: &mut Files,
) -> Preprocessed {
    let mut macros = Macros::default();
    macros.define_text("__VERSION__", "110");

    let source_options = &options.source_options;
    let selection = &source_options.selections[stage as usize];
    let is_for_this = |only: Option<Stage>| only.is_none_or(|only| only == stage);

    for (name, text) in &selection.macros {
        macros.define_text(name, text);
    }
    for defined in options
        .defines
        .iter()
        .filter(|defined| is_for_this(defined.stage))
    {
        macros.define_text(&defined.name, &defined.text);
    }

    let mut output = Preprocessed::default();
    let mut preludes = Vec::new();
    for prelude in source_options
        .preludes
        .iter()
        .filter(|prelude| is_for_this(prelude.stage))
    {
        match files.text(&prelude.path) {
            Ok(source) => preludes.push(source),
            Err(error) => output.errors.push(error),
        }
    }

    let Lexed {
        mut lines,
        comments,
    } = lexer::lex(&source.text, FileId::default());
    output.comments = comments;
    if !selection.sections.is_empty() {
        lines.retain(|line| {
            selection
                .sections
                .iter()
                .any(|section| section.contains(&line[0].place.start))
        });
    }

    let mut preprocessor = Preprocessor {
        files,
        compiler,
        output,
        macros,
        includes: IncludeStack::default(),
        include_folders: &source_options.include_folders,
        prelude_tokens: 0,
        pending: Vec::new(),
        numbering: Numbering::default(),
        errors: Vec::new(),
    };
    let stopped = preprocessor.read_stage(source, lines, preludes).err();

    let Preprocessor {
        mut output,
        macros,
        errors,
        ..
    } = preprocessor;
    for PreprocessorError { problem, place } in errors.into_iter().take(MAX_ERRORS).chain(stopped) {
        let span = output.span(place);
        output.errors.push(problem.at(&span));
    }
    output.macros = macros;
    output
}

fn is_version_directive(line: &[Token]) -> bool {
    matches!(line, [hash, directive, ..] if hash.is("#") && directive.is("version"))
}

impl Preprocessor<'_> {
    /// Preprocesses a stage's own file. The preludes are inserted at its start, after any leading `#version`.
    fn read_stage(
        &mut self,
        source: Arc<Source>,
        mut lines: Vec<Vec<Token>>,
        preludes: Vec<Arc<Source>>,
    ) -> Result<()> {
        self.includes.enter(&source);
        self.output.sources.push(source);

        if lines.first().is_some_and(|line| is_version_directive(line)) {
            let version = lines.remove(0);
            self.read_lines(vec![version])?;
        }

        for prelude in preludes {
            self.read_file(prelude)?;
            self.flush()?;
            self.prelude_tokens = self.output.tokens.len();
        }

        self.read_lines(lines)?;
        self.flush()
    }

    fn read_file(&mut self, source: Arc<Source>) -> Result<()> {
        let Lexed { lines, comments } = lexer::lex(&source.text, FileId(self.output.sources.len()));
        self.output.comments.extend(comments);
        self.includes.enter(&source);
        self.output.sources.push(source);

        // A `#line` directive holds only in its own file.
        let outer = self.numbering;
        self.renumber(Numbering::default())?;
        self.read_lines(lines)?;
        self.renumber(outer)?;
        self.includes.leave();
        Ok(())
    }

    /// Changes the values of `__LINE__` and `__FILE__` for the code that follows.
    fn renumber(&mut self, numbering: Numbering) -> Result<()> {
        if numbering != self.numbering {
            self.flush()?;
            self.numbering = numbering;
        }
        Ok(())
    }

    fn read_lines(&mut self, lines: Vec<Vec<Token>>) -> Result<()> {
        let mut branches = Branches::default();
        for line in lines {
            self.macros.count_tokens(line.len(), line[0].place)?;
            let is_conditional =
                line[0].is("#") && line.get(1).is_some_and(branches::is_conditional);
            if !branches.is_live() && !is_conditional {
                self.output.inactive.push(FileRange {
                    end: line[line.len() - 1].place.end,
                    ..line[0].place
                });
            }
            if !line[0].is("#") {
                if branches.is_live() {
                    self.pending.extend(line);
                }
                continue;
            }

            let [_, directive, rest @ ..] = &line[..] else {
                continue;
            };
            let done = if is_conditional {
                branches.execute(directive, || self.evaluate_condition(directive, rest))
            } else if branches.is_live() {
                self.run_directive(directive, rest)
            } else {
                Ok(())
            };
            self.recover_from(done)?;
        }
        self.recover_from(branches.finish())
    }

    /// Records a non-fatal error and continues. A fatal error is returned.
    fn recover_from(&mut self, result: Result<()>) -> Result<()> {
        match result {
            Err(error) if !error.is_fatal() => {
                self.errors.push(error);
                Ok(())
            }
            other => other,
        }
    }

    fn expand(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>> {
        let mut tokens = self.macros.expand(tokens, &mut self.errors)?;
        for token in &mut tokens {
            let value = match &*token.text {
                "__LINE__" => {
                    self.output.span(token.place).line() as i64 + self.numbering.line_offset
                }
                "__FILE__" => self.numbering.source_number,
                _ => continue,
            };
            *token = Token::number(value, token.place);
        }
        Ok(tokens)
    }

    /// Expands the pending code, and adds it to the output.
    fn flush(&mut self) -> Result<()> {
        let pending = std::mem::take(&mut self.pending);
        // Report one error per line, since stray characters such as quotation marks often come in groups.
        let mut line_with_error = None;
        for token in self.expand(pending)? {
            let error = if token.kind == TokenKind::Stray {
                PreprocessorError::stray(&token)
            } else if token.text.starts_with('#') {
                PreprocessorError::new(
                    token.place,
                    "`#` is not at the start of its line",
                    "start a comment with `//`",
                )
            } else {
                self.output.tokens.push(token);
                continue;
            };
            let line = Some((token.place.file, self.output.span(token.place).line()));
            if std::mem::replace(&mut line_with_error, line) != line {
                self.errors.push(error);
            }
        }
        Ok(())
    }

    fn is_defined(&self, name: &str) -> bool {
        self.macros.is_defined(name)
            || matches!(name, "__LINE__" | "__FILE__")
            || extensions::is_available(name, self.compiler)
    }

    /// Replaces each `defined NAME`, `defined(NAME)` and extension macro with 0 or 1. Returns `None` if a `defined` is
    /// incomplete.
    fn resolve_defined(&self, mut rest: &[Token]) -> Option<Vec<Token>> {
        let mut tokens = Vec::new();
        while let Some(token) = rest.split_off_first() {
            if token.is("defined") {
                let name = match rest.first()?.is("(") {
                    true => match rest.split_off(..3)? {
                        [_opening, name, closing] if closing.is(")") => name,
                        _ => return None,
                    },
                    false => rest.split_off_first()?,
                };
                tokens.push(Token::number(
                    u8::from(self.is_defined(&name.text)),
                    token.place,
                ));
            } else if extensions::is_available(&token.text, self.compiler) {
                tokens.push(Token::number(1, token.place));
            } else {
                tokens.push(token.clone());
            }
        }
        Some(tokens)
    }

    /// Evaluates the condition of an `#if`, `#elif`, `#ifdef` or `#ifndef`.
    fn evaluate_condition(&mut self, directive: &Token, rest: &[Token]) -> Result<bool> {
        let unreadable = || {
            PreprocessorError::new(
                directive.place,
                "this condition cannot be evaluated",
                "use only macros and integers",
            )
        };

        if directive.is("ifdef") || directive.is("ifndef") {
            let name = rest.first().ok_or_else(unreadable)?;
            return Ok(self.is_defined(&name.text) == directive.is("ifdef"));
        }

        let tokens = self.resolve_defined(rest).ok_or_else(unreadable)?;
        let value = condition::evaluate(&self.expand(tokens)?).ok_or_else(unreadable)?;
        Ok(value != 0)
    }
}

#[cfg(test)]
mod tests;
