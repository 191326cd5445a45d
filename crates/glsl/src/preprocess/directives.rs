//! Runs every directive other than the conditionals.

use diagnostics::limits;

use super::error::{PreprocessorError, Result, check_limit};
use super::includes::IncludeName;
use super::{Directive, Numbering, Preprocessor, Version, extensions};
use crate::lexer::{self, FileRange, Token, TokenKind};

const VERSIONS: [u32; 17] = [
    100, 110, 120, 130, 140, 150, 300, 310, 320, 330, 400, 410, 420, 430, 440, 450, 460,
];

/// How many bytes of an included file count as one token towards the limit on input.
const BYTES_PER_TOKEN: usize = 64;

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
    pub(super) fn run_directive(&mut self, directive: &Token, rest: &[Token]) -> Result<()> {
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
        if number >= 310 && profile == "es" {
            for extension in super::extensions::ANNOUNCED_IN_ES {
                self.macros.define_text(extension, "1");
            }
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
        // tesslab itself supplies the built-in extensions, such as EXT_geometry_shader4, which the driver may lack. And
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

    /// Handles `#line LINE` and `#line LINE SOURCE`, which number the line that follows.
    fn line(&mut self, place: FileRange, rest: &[Token]) -> Result<()> {
        self.flush()?;
        let tokens = self.expand(rest.to_vec())?;
        let number_at = |index: usize| lexer::integer(&tokens.get(index)?.text);

        let next_line = self.output.span(place).line() as i64 + 1;
        let given_line = i64::from(number_at(0).unwrap_or_default() as i32);
        self.renumber(Numbering {
            line_offset: given_line - next_line,
            source_number: number_at(1).unwrap_or(self.numbering.source_number),
        })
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

        // `gstap.h` is glman's header of standard names. Translation knows those names, so the file need not exist.
        self.output.includes_gstap |= include.is_gstap();
        let path = match include.locate(&from.path, self.include_folders, self.files) {
            Err(_) if include.is_gstap() => return Ok(()),
            located => located.map_err(at_name)?,
        };
        let source = self.files.text(&path).map_err(at_name)?;
        self.output.includes.push((place, path));
        if !self
            .includes
            .admits(&source, include.name)
            .map_err(at_name)?
        {
            return Ok(());
        }

        check_limit(limits::INCLUDES, self.output.sources.len(), place)?;
        // Comments take time to scan too, so the file's length also counts towards the token limit.
        self.macros
            .count_tokens(source.text.len() / BYTES_PER_TOKEN, place)?;
        self.read_file(source)
    }
}
