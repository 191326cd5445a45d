//! The GLSL preprocessor, with support for `#include`. tesslab preprocesses shaders itself, so that later passes see
//! exactly what the driver's compiler will see.
//!
//! Preprocessing continues after an error. Only an exceeded input limit or an include cycle stops it.

mod branches;
mod condition;
mod error;
mod extensions;
mod includes;
mod macros;
mod output;

use std::path::PathBuf;
use std::sync::Arc;

use diagnostics::{Source, limits};
use files::Files;
use gl_types::{Compiler, Stage};

use super::Options;
use super::lexer::{self, FileRange, Token, TokenKind};
use crate::lexer::{FileId, Lexed};
use branches::Branches;
use error::{PreprocessorError, Result, check_limit};
use includes::{IncludeName, IncludeStack};
use macros::Macros;

pub use macros::{MacroDefinition, MacroUse};
pub use output::{Directive, Preprocessed, Version};

/// The maximum number of errors to report. Later ones are seldom read, and mostly follow from the first few.
const MAX_ERRORS: usize = 8;

const VERSIONS: [u32; 17] = [
    100, 110, 120, 130, 140, 150, 300, 310, 320, 330, 400, 410, 420, 430, 440, 450, 460,
];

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
    /// The offset that `#line` adds to `__LINE__`. Diagnostics ignore it, and report physical line numbers.
    line_offset: i64,
    /// The source string number that `#line` last gave, which is the value of `__FILE__`.
    source_number: i64,
    errors: Vec<PreprocessorError>,
}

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
        line_offset: 0,
        source_number: 0,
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

/// Returns the name that must follow a directive.
fn name_after<'a>(directive: &Token, rest: &'a [Token]) -> Result<&'a Token> {
    match rest.first() {
        Some(name) if name.kind == TokenKind::Name => Ok(name),
        _ => {
            let message = format!("`#{}` needs a name after it", directive.text);
            Err(PreprocessorError::new(
                directive.place,
                message,
                "complete the line, or remove it",
            ))
        }
    }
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

        let starts_with_version = lines.first().is_some_and(|line| {
        matches!(&line[..], [hash, directive, ..] if hash.is("#") && directive.is("version"))
    });
        let rest = lines.split_off(starts_with_version.into());
        self.read_lines(lines)?;

        for prelude in preludes {
            self.read_file(prelude)?;
            self.flush()?;
            self.prelude_tokens = self.output.tokens.len();
        }

        self.read_lines(rest)?;
        self.flush()
    }

    fn read_file(&mut self, source: Arc<Source>) -> Result<()> {
        let Lexed { lines, comments } = lexer::lex(&source.text, FileId(self.output.sources.len()));
        self.output.comments.extend(comments);
        self.includes.enter(&source);
        self.output.sources.push(source);

        self.read_lines(lines)?;
        self.includes.leave();
        Ok(())
    }

    fn read_lines(&mut self, lines: Vec<Vec<Token>>) -> Result<()> {
        let mut branches = Branches::default();
        for line in lines {
            self.macros.count_tokens(line.len(), line[0].place)?;
            if !line[0].is("#") {
                if branches.is_live() {
                    self.pending.extend(line);
                }
                continue;
            }

            let [_, directive, rest @ ..] = &line[..] else {
                continue;
            };
            let done = if branches::is_conditional(directive) {
                branches.follow(directive, || self.evaluate_condition(directive, rest))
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
                "__LINE__" => self.output.span(token.place).line() as i64 + self.line_offset,
                "__FILE__" => self.source_number,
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
                    true => &rest.split_off(..3)?[1],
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

    /// Returns the text of `tokens` as it was written, on one line.
    fn text(&self, tokens: &[Token]) -> String {
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else {
            return String::new();
        };
        let file = &self.output.source(first.place.file).text;
        file[first.place.start..last.place.end]
            .replace("\\\n", "")
            .replace('\n', " ")
    }

    /// Executes a directive that is not a conditional. `rest` is the rest of its line.
    fn run_directive(&mut self, directive: &Token, rest: &[Token]) -> Result<()> {
        let place = directive.place;
        match &*directive.text {
            "define" => {
                self.flush()?;
                self.macros
                    .define(name_after(directive, rest)?, &rest[1..])?;
            }
            "undef" => {
                self.flush()?;
                self.macros.undefine(&name_after(directive, rest)?.text);
            }
            "version" => {
                self.note_if_late(directive);
                self.version(place, rest)?;
            }
            "extension" => {
                self.note_if_late(directive);
                self.extension(&name_after(directive, rest)?.text, place, rest);
            }
            "pragma" => match rest.split_first() {
                Some((first, name)) if first.is("include") => self.include(first.place, name)?,
                _ => self.pragma(place, rest),
            },
            "line" => self.line(place, rest)?,
            "include" => self.include(place, rest)?,
            "error" => {
                let message = format!("#error {}", self.text(rest));
                return Err(PreprocessorError::new(
                    place,
                    message,
                    "the shader's own `#error` directive stops the compilation",
                ));
            }
            other => {
                let message = format!("there is no directive `#{other}`");
                return Err(PreprocessorError::new(
                    place,
                    message,
                    "start a comment with `//`",
                ));
            }
        }
        Ok(())
    }

    fn note_if_late(&mut self, directive: &Token) {
        let is_after_code =
            self.output.tokens.len() > self.prelude_tokens || !self.pending.is_empty();
        if is_after_code {
            let text = format!("#{}", directive.text);
            self.output.late_directives.push(Directive {
                text,
                place: directive.place,
            });
        }
    }

    /// Executes `#version`. Only the first one takes effect, since an include may have one too.
    fn version(&mut self, place: FileRange, rest: &[Token]) -> Result<()> {
        let number = rest.first().and_then(|first| first.text.parse().ok());
        let Some(number) = number.filter(|number| VERSIONS.contains(number)) else {
            let message = format!("there is no GLSL version `{}`", self.text(rest));
            return Err(PreprocessorError::new(
                place,
                message,
                "tessellation needs `#version 400 core` or later",
            ));
        };
        if self.output.version.is_some() {
            return Ok(());
        }

        let profile = rest.get(1).map_or("core", |profile| &profile.text);
        let is_compatibility = profile == "compatibility";
        self.output.version = Some(Version {
            number,
            is_compatibility,
            place,
        });

        self.macros.define_text("__VERSION__", &number.to_string());
        if number >= 130 {
            self.macros.define_text("GL_FRAGMENT_PRECISION_HIGH", "1");
        }
        if number == 100 || profile == "es" {
            self.macros.define_text("GL_ES", "1");
        } else if number >= 150 && is_compatibility {
            self.macros.define_text("GL_compatibility_profile", "1");
        } else if number >= 150 {
            self.macros.define_text("GL_core_profile", "1");
        }
        Ok(())
    }

    /// Passes an `#extension` line on to the driver, since only the driver knows its vendor's extensions and can warn
    /// about an unsupported one.
    fn extension(&mut self, name: &str, place: FileRange, rest: &[Token]) {
        // `all : disable` would cancel the lines that tesslab adds.
        if extensions::is_built_in(name) || name == "all" {
            return;
        }
        let text = format!("#extension {}", self.text(rest));
        self.output.directives.push(Directive { text, place });

        self.output.extensions.retain(|other| other != name);
        let is_disabled = rest.last().is_some_and(|behavior| behavior.is("disable"));
        if self.compiler.extensions.contains(name) && !is_disabled {
            self.output.extensions.push(name.to_owned());
        }
    }

    fn pragma(&mut self, place: FileRange, rest: &[Token]) {
        let words = self.text(rest);
        // A driver ignores an unknown pragma, but may reject one with characters outside GLSL's character set.
        let is_legible = rest.iter().all(|token| token.kind != TokenKind::Stray);

        if words == "once" {
            self.includes.mark_once();
        } else if is_legible {
            self.output.directives.push(Directive {
                text: format!("#pragma {words}"),
                place,
            });
        }
    }

    fn line(&mut self, place: FileRange, rest: &[Token]) -> Result<()> {
        self.flush()?;
        let tokens = self.expand(rest.to_vec())?;
        let number = tokens
            .first()
            .and_then(|number| lexer::integer(&number.text));

        let next_line = self.output.span(place).line() as i64 + 1;
        self.line_offset = i64::from(number.unwrap_or_default() as i32) - next_line;
        if let Some(source_number) = tokens
            .get(1)
            .and_then(|number| lexer::integer(&number.text))
        {
            self.source_number = source_number;
        }
        Ok(())
    }

    fn include(&mut self, directive: FileRange, rest: &[Token]) -> Result<()> {
        let from = self.output.source(directive.file).clone();
        let end_of_line = from.line_around(directive.end).end;
        let Some(include) = IncludeName::parse(&from.text[directive.end..end_of_line]) else {
            return Err(match rest.first() {
                Some(curly_quote) if !curly_quote.text.is_ascii() => {
                    PreprocessorError::stray(curly_quote)
                }
                _ => PreprocessorError::new(
                    directive,
                    "this names no file",
                    "write `#include \"file\"` or `#include <name>`",
                ),
            });
        };

        let name_bytes = from.span_of(include.name).range;
        let place = FileRange {
            start: name_bytes.start,
            end: name_bytes.end,
            ..directive
        };
        let at_name = |problem: diagnostics::Diagnostic| PreprocessorError::at(place, problem);

        self.output.includes_gstap |= include.is_gstap();
        let path = match include.locate(&from.path, self.include_folders, self.files) {
            Err(_) if include.is_gstap() => return Ok(()),
            located => located.map_err(at_name)?,
        };
        let source = self.files.text(&path).map_err(at_name)?;
        if !self
            .includes
            .admits(&source, include.name)
            .map_err(at_name)?
        {
            return Ok(());
        }

        // Comments take time to scan too, so the file's length also counts towards the token limit.
        check_limit(limits::INCLUDES, self.output.sources.len(), place)?;
        self.macros.count_tokens(source.text.len() / 64, place)?;
        self.read_file(source)
    }
}

#[cfg(test)]
mod tests;
