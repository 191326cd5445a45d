//! The GLSL preprocessor, with `#include`. Running it here shows the later passes exactly what the
//! compiler will see.

mod branches;
mod condition;
mod extensions;
mod fault;
mod includes;
mod macros;

use std::path::PathBuf;
use std::sync::Arc;

use diagnostics::{Source, Span, limits};
use files::Files;
use gl_types::{Compiler, Stage};

use super::Options;
use super::lexer::{self, Place, Token, TokenKind};
use branches::Branches;
use fault::{Fault, Result, check_limit};
use includes::{IncludeName, IncludeStack};
use macros::Macros;

const VERSIONS: [u32; 17] = [
    100, 110, 120, 130, 140, 150, 300, 310, 320, 330, 400, 410, 420, 430, 440, 450, 460,
];

/// What a `#version` line said.
#[derive(Clone, Copy)]
pub struct Version {
    pub number: u32,
    pub is_compatibility: bool,
    pub place: Place,
}

/// A line that starts with `#`.
pub struct Directive {
    pub text: String,
    pub place: Place,
}

/// A stage's code with every directive carried out.
#[derive(Default)]
pub struct Preprocessed {
    /// Its own file, and then each include as it was met.
    pub sources: Vec<Arc<Source>>,
    pub tokens: Vec<Token>,
    pub version: Option<Version>,
    /// The `#extension` and `#pragma` lines for the driver.
    pub directives: Vec<Directive>,
    /// The driver's extensions that those lines turn on.
    pub extensions: Vec<String>,
    /// The names of directives that came after code, which only some drivers allow.
    pub late_directives: Vec<Directive>,
    pub includes_gstap: bool,
    /// Whether it had Vulkan's `set` qualifiers, under which two bindings of one number differ.
    pub has_descriptor_sets: bool,
    /// As they stand at its end.
    macros: Macros,
}

impl Preprocessed {
    /// The tokens of some more code, with the stage's macros expanded. `None` if one is misused.
    pub fn expand(&self, text: &str) -> Option<Vec<Token>> {
        self.macros
            .clone()
            .expand(lexer::lines(text, 0).concat())
            .ok()
    }
}

impl Preprocessed {
    pub fn span(&self, place: Place) -> Span {
        self.sources[place.file].span(place.start..place.end)
    }
}

struct Preprocessor<'a> {
    files: &'a mut Files,
    compiler: &'a Compiler,
    output: Preprocessed,
    macros: Macros,
    includes: IncludeStack,
    include_folders: &'a [PathBuf],
    /// The tokens that preludes gave. A directive of the stage's own is not late for following them.
    prelude_tokens: usize,
    /// Code that is not expanded until the macros are about to change, so that a macro's arguments
    /// may span lines.
    pending: Vec<Token>,
    /// What `#line` adds to `__LINE__`. Messages ignore it: they name real lines.
    line_offset: i64,
}

pub fn preprocess(
    source: Arc<Source>,
    stage: Stage,
    options: &Options,
    compiler: &Compiler,
    files: &mut Files,
) -> diagnostics::Result<Preprocessed> {
    let mut macros = Macros::default();
    macros.define_text("__VERSION__", "110");
    macros.define_text("__FILE__", "0");
    let surroundings = &options.surroundings;
    let selection = &surroundings.selections[stage as usize];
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

    let mut preludes = Vec::new();
    for prelude in surroundings
        .preludes
        .iter()
        .filter(|prelude| is_for_this(prelude.stage))
    {
        preludes.push(files.text(&prelude.path)?);
    }

    let mut lines = lexer::lines(&source.text, 0);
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
        output: Preprocessed::default(),
        macros,
        includes: IncludeStack::default(),
        include_folders: &surroundings.include_folders,
        prelude_tokens: 0,
        pending: Vec::new(),
        line_offset: 0,
    };
    match preprocessor.read_stage(source, lines, preludes) {
        Ok(()) => Ok(Preprocessed {
            macros: preprocessor.macros,
            ..preprocessor.output
        }),
        Err(Fault { problem, place }) => Err(problem.at(&preprocessor.output.span(place))),
    }
}

/// The name that must follow a directive.
fn name_after<'a>(directive: &Token, rest: &'a [Token]) -> Result<&'a Token> {
    match rest.first() {
        Some(name) if name.kind == TokenKind::Name => Ok(name),
        _ => {
            let message = format!("`#{}` needs a name after it", directive.text);
            Err(Fault::new(
                directive.place,
                message,
                "complete the line, or remove it",
            ))
        }
    }
}

impl Preprocessor<'_> {
    /// The preludes come after the stage's own `#version`, if it starts with one.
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
        let lines = lexer::lines(&source.text, self.output.sources.len());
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
            if branches::is_conditional(directive) {
                branches.follow(directive, || self.holds(directive, rest))?;
            } else if branches.is_live() {
                self.carry_out(directive, rest)?;
            }
        }

        branches.finish()
    }

    fn expand(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>> {
        let mut tokens = self.macros.expand(tokens)?;
        for token in tokens.iter_mut().filter(|token| token.is("__LINE__")) {
            let line = self.output.span(token.place).line() as i64;
            *token = Token::number(line + self.line_offset, token.place);
        }
        Ok(tokens)
    }

    /// Expands the pending code, and adds it to the output.
    fn flush(&mut self) -> Result<()> {
        let pending = std::mem::take(&mut self.pending);
        let tokens = self.expand(pending)?;

        if let Some(stray) = tokens.iter().find(|token| token.kind == TokenKind::Stray) {
            return Err(Fault::stray(stray));
        }
        if let Some(hash) = tokens.iter().find(|token| token.text.starts_with('#')) {
            return Err(Fault::new(
                hash.place,
                "`#` is not at the start of its line",
                "start a comment with `//`",
            ));
        }

        self.output.tokens.extend(tokens);
        Ok(())
    }

    fn is_defined(&self, name: &str) -> bool {
        self.macros.is_defined(name) || extensions::is_available(name, self.compiler)
    }

    /// Puts numbers in place of each `defined NAME`, `defined(NAME)` and extension's macro. `None`
    /// if one is cut short.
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

    /// Whether the condition of an `#if` or its kin is true.
    fn holds(&mut self, directive: &Token, rest: &[Token]) -> Result<bool> {
        let unreadable = || {
            Fault::new(
                directive.place,
                "this condition cannot be worked out",
                "use macros and whole numbers",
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

    /// The text of `tokens` as it was written, on one line.
    fn text(&self, tokens: &[Token]) -> String {
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else {
            return String::new();
        };
        let file = &self.output.sources[first.place.file].text;
        file[first.place.start..last.place.end]
            .replace("\\\n", "")
            .replace('\n', " ")
    }

    /// Any directive but a conditional. `rest` is the rest of its line.
    fn carry_out(&mut self, directive: &Token, rest: &[Token]) -> Result<()> {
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
                return Err(Fault::new(
                    place,
                    message,
                    "the shader itself asks to stop here",
                ));
            }
            other => {
                let message = format!("there is no directive `#{other}`");
                return Err(Fault::new(place, message, "start a comment with `//`"));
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

    /// Only the first `#version` counts, since an include may have one too.
    fn version(&mut self, place: Place, rest: &[Token]) -> Result<()> {
        let number = rest.first().and_then(|first| first.text.parse().ok());
        let Some(number) = number.filter(|number| VERSIONS.contains(number)) else {
            let message = format!("there is no GLSL version `{}`", self.text(rest));
            return Err(Fault::new(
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

    /// Passes an `#extension` line to the driver, which alone knows a vendor's extensions and warns
    /// of one that it lacks.
    fn extension(&mut self, name: &str, place: Place, rest: &[Token]) {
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

    fn pragma(&mut self, place: Place, rest: &[Token]) {
        let words = self.text(rest);
        // A driver ignores a pragma that it does not know, but may refuse one with characters that
        // GLSL lacks.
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

    fn line(&mut self, place: Place, rest: &[Token]) -> Result<()> {
        self.flush()?;
        let tokens = self.expand(rest.to_vec())?;
        let number = tokens
            .first()
            .and_then(|number| lexer::integer(&number.text));

        let next_line = self.output.span(place).line() as i64 + 1;
        self.line_offset = i64::from(number.unwrap_or_default() as i32) - next_line;
        Ok(())
    }

    fn include(&mut self, directive: Place, rest: &[Token]) -> Result<()> {
        let from = self.output.sources[directive.file].clone();
        let end_of_line = from.line_around(directive.end).end;
        let Some(include) = IncludeName::parse(&from.text[directive.end..end_of_line]) else {
            return Err(match rest.first() {
                Some(curly_quote) if !curly_quote.text.is_ascii() => Fault::stray(curly_quote),
                _ => Fault::new(
                    directive,
                    "this names no file",
                    "write `#include \"file\"` or `#include <name>`",
                ),
            });
        };

        let name_bytes = from.span_of(include.name).range;
        let place = Place {
            start: name_bytes.start,
            end: name_bytes.end,
            ..directive
        };
        let at_name = |problem: diagnostics::Diagnostic| Fault::at(place, problem);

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

        // Comments cost time too, so a file's length counts beside its tokens.
        check_limit(limits::INCLUDES, self.output.sources.len(), place)?;
        self.macros.count_tokens(source.text.len() / 64, place)?;
        self.read_file(source)
    }
}
