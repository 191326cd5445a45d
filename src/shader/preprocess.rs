//! The GLSL preprocessor, with `#include`. Running it here shows the later passes exactly what the
//! compiler will see.

use std::{path::PathBuf, sync::Arc};

use super::{
    Compiler, condition,
    lexer::{self, Place, Token, TokenKind},
    macros::{Fault, Macros, fault, within},
};
use crate::{
    diagnostic::{Code, Diagnostic, Result, Source, Span},
    files::Files,
    limits,
};

const VERSIONS: [u32; 17] = [
    100, 110, 120, 130, 140, 150, 300, 310, 320, 330, 400, 410, 420, 430, 440, 450, 460,
];

/// Extensions whose features core GLSL 4.00 has, or that tesslab supplies. The driver is not asked
/// for these.
const BUILT_IN_EXTENSIONS: [&str; 25] = [
    "GL_ARB_compatibility",
    "GL_ARB_draw_buffers",
    "GL_ARB_draw_instanced",
    "GL_ARB_explicit_attrib_location",
    "GL_ARB_geometry_shader4",
    "GL_ARB_gpu_shader5",
    "GL_ARB_gpu_shader_fp64",
    "GL_ARB_shader_texture_lod",
    "GL_ARB_shading_language_include",
    "GL_ARB_tessellation_shader",
    "GL_ARB_texture_gather",
    "GL_ARB_texture_rectangle",
    "GL_ARB_uniform_buffer_object",
    "GL_EXT_draw_buffers",
    "GL_EXT_draw_instanced",
    "GL_EXT_geometry_shader4",
    "GL_EXT_gpu_shader4",
    "GL_EXT_gpu_shader5",
    "GL_EXT_shader_texture_lod",
    "GL_EXT_tessellation_shader",
    "GL_EXT_texture_array",
    "GL_GOOGLE_include_directive",
    "GL_OES_gpu_shader5",
    "GL_OES_standard_derivatives",
    "GL_OES_tessellation_shader",
];

/// Those of them that a shader may test for with `#ifdef`, though no core context lists them.
const ANNOUNCED_EXTENSIONS: [&str; 6] = [
    "GL_ARB_geometry_shader4",
    "GL_ARB_tessellation_shader",
    "GL_EXT_geometry_shader4",
    "GL_EXT_gpu_shader4",
    "GL_EXT_tessellation_shader",
    "GL_OES_tessellation_shader",
];

/// A stage's code with every directive carried out.
#[derive(Default)]
pub struct Preprocessed {
    pub sources: Vec<Arc<Source>>,
    pub tokens: Vec<Token>,
    /// What `#version` said, and where.
    pub version: Option<(u32, Place)>,
    pub compatibility: bool,
    /// The `#extension` and `#pragma` lines for the driver.
    pub directives: Vec<(String, Place)>,
    /// The driver's extensions that those lines turn on.
    pub extensions: Vec<String>,
    /// Directives that came after code, which only some drivers allow.
    pub late: Vec<(&'static str, Place)>,
    pub gstap: bool,
}

impl Preprocessed {
    pub fn span(&self, place: Place) -> Span {
        self.sources[place.file].span(place.start..place.end)
    }
}

struct Branch {
    place: Place,
    live: bool,
    /// Whether an earlier branch was live, or the whole `#if` is in dead code.
    settled: bool,
}

struct Preprocessor<'a> {
    files: &'a mut Files,
    compiler: &'a Compiler,
    output: Preprocessed,
    macros: Macros,
    /// Code that waits for the macros to change, so that a macro's arguments may span lines.
    pending: Vec<Token>,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
    once: Vec<PathBuf>,
    /// What `#line` adds to `__LINE__`. Messages ignore it: they name real lines.
    line_offset: i64,
}

pub fn preprocess(
    source: Arc<Source>,
    defines: &[(String, String)],
    compiler: &Compiler,
    files: &mut Files,
) -> Result<Preprocessed> {
    let mut macros = Macros::default();
    macros.define_text("__VERSION__", "110");
    macros.define_text("__FILE__", "0");
    defines
        .iter()
        .for_each(|(name, text)| macros.define_text(name, text));
    let (output, pending, open, once) = Default::default();
    let mut preprocessor = Preprocessor {
        files,
        compiler,
        output,
        macros,
        pending,
        open,
        once,
        line_offset: 0,
    };
    match preprocessor
        .file(source)
        .and_then(|()| preprocessor.flush())
    {
        Ok(()) => Ok(preprocessor.output),
        Err((problem, place)) => Err(problem.at(&preprocessor.output.span(place))),
    }
}

fn stray(token: &Token) -> Fault {
    let help = match token.text.chars().next() {
        Some('/') => return fault(token.place, "this comment never ends", "close it with `*/`"),
        Some('“' | '”' | '‘' | '’') => {
            "it is a curly quote, as pasted from slides; type a straight one, or none"
        }
        Some('–' | '—' | '−' | '‐' | '‑') => {
            "it is a typographic dash, as pasted from slides; type `-`"
        }
        _ => "remove it, or put it in a comment",
    };
    fault(
        token.place,
        format!("GLSL has no character `{}`", token.text),
        help,
    )
}

/// The same file however it was reached.
fn identity(source: &Source) -> PathBuf {
    std::fs::canonicalize(&source.path).unwrap_or_else(|_| source.path.clone())
}

impl Preprocessor<'_> {
    fn expand(&mut self, tokens: Vec<Token>) -> std::result::Result<Vec<Token>, Fault> {
        let mut tokens = self.macros.expand(tokens)?;
        for token in tokens.iter_mut().filter(|token| token.is("__LINE__")) {
            *token = Token::number(
                self.output.span(token.place).line() as i64 + self.line_offset,
                token.place,
            );
        }
        Ok(tokens)
    }

    fn flush(&mut self) -> std::result::Result<(), Fault> {
        let pending = std::mem::take(&mut self.pending);
        let tokens = self.expand(pending)?;
        if let Some(token) = tokens.iter().find(|token| token.kind == TokenKind::Stray) {
            return Err(stray(token));
        }
        if let Some(hash) = tokens.iter().find(|token| token.text.starts_with('#')) {
            return Err(fault(
                hash.place,
                "`#` is not at the start of its line",
                "start a comment with `//`",
            ));
        }
        self.output.tokens.extend(tokens);
        Ok(())
    }

    fn file(&mut self, source: Arc<Source>) -> std::result::Result<(), Fault> {
        let lines = lexer::lines(&source.text, self.output.sources.len());
        self.open.push(identity(&source));
        self.output.sources.push(source);
        let mut branches: Vec<Branch> = Vec::new();
        for line in lines {
            self.macros.work += line.len();
            within(limits::SHADER_TOKENS, self.macros.work, line[0].place)?;

            let live = branches.last().is_none_or(|branch| branch.live);
            match &line[..] {
                [hash, name, rest @ ..] if hash.is("#") => {
                    let is_conditional = self.conditional(name, rest, &mut branches)?;
                    if live && !is_conditional {
                        self.directive(name, rest)?;
                    }
                }
                [first, ..] if live && !first.is("#") => self.pending.extend(line),
                _ => {}
            }
        }
        self.open.pop();
        branches.pop().map_or(Ok(()), |branch| {
            Err(fault(branch.place, "this `#if` has no `#endif`", "add one"))
        })
    }

    fn is_extension(&self, name: &str) -> bool {
        self.compiler.extensions.contains(name) || ANNOUNCED_EXTENSIONS.contains(&name)
    }

    fn is_defined(&self, name: &str) -> bool {
        self.macros.is_defined(name) || self.is_extension(name)
    }

    fn holds(&mut self, directive: &Token, mut rest: &[Token]) -> std::result::Result<bool, Fault> {
        let unreadable = || {
            fault(
                directive.place,
                "this condition cannot be worked out",
                "use macros and whole numbers",
            )
        };
        if directive.is("ifdef") || directive.is("ifndef") {
            return Ok(self.is_defined(&rest.first().ok_or_else(unreadable)?.text)
                == directive.is("ifdef"));
        }
        let mut tokens = Vec::new();
        while let Some(token) = rest.split_off_first() {
            tokens.push(if token.is("defined") {
                let bracketed = usize::from(rest.first().is_some_and(|next| next.is("(")));
                let operand = rest.split_off(..1 + 2 * bracketed).ok_or_else(unreadable)?;
                Token::number(
                    u8::from(self.is_defined(&operand[bracketed].text)),
                    token.place,
                )
            } else if self.is_extension(&token.text) {
                Token::number(1, token.place)
            } else {
                token.clone()
            });
        }
        Ok(condition::evaluate(&self.expand(tokens)?).ok_or_else(unreadable)? != 0)
    }

    /// Carries out `#if` and its kin, and says whether the directive was one.
    fn conditional(
        &mut self,
        name: &Token,
        rest: &[Token],
        branches: &mut Vec<Branch>,
    ) -> std::result::Result<bool, Fault> {
        let settled = match &*name.text {
            "if" | "ifdef" | "ifndef" => branches.last().is_some_and(|outer| !outer.live),
            "elif" | "else" | "endif" => {
                let orphan = || {
                    fault(
                        name.place,
                        format!("this `#{}` has no `#if`", name.text),
                        "remove it, or add one",
                    )
                };
                branches.pop().ok_or_else(orphan)?.settled
            }
            _ => return Ok(false),
        };
        if !name.is("endif") {
            let live = !settled && (name.is("else") || self.holds(name, rest)?);
            branches.push(Branch {
                place: name.place,
                live,
                settled: settled || live,
            });
        }
        Ok(true)
    }

    /// The text of `tokens` as it was written.
    fn text(&self, tokens: &[Token]) -> String {
        let Some((first, last)) = tokens.first().zip(tokens.last()) else {
            return String::new();
        };
        self.output.sources[first.place.file].text[first.place.start..last.place.end]
            .replace("\\\n", "")
            .replace('\n', " ")
    }

    fn directive(&mut self, name: &Token, rest: &[Token]) -> std::result::Result<(), Fault> {
        let place = name.place;
        let incomplete = || {
            fault(
                place,
                format!("`#{}` needs a name after it", name.text),
                "complete the line, or remove it",
            )
        };
        let first = rest
            .first()
            .filter(|first| first.kind == TokenKind::Name)
            .ok_or_else(incomplete);
        let after_code = !(self.output.tokens.is_empty() && self.pending.is_empty());
        match &*name.text {
            "define" => {
                self.flush()?;
                self.macros.define(first?, &rest[1..])?;
            }
            "undef" => {
                self.flush()?;
                self.macros.undefine(&first?.text);
            }
            "version" => {
                self.output
                    .late
                    .extend(after_code.then_some(("#version", place)));
                self.version(place, rest)?;
            }
            "extension" => {
                self.output
                    .late
                    .extend(after_code.then_some(("#extension", place)));
                self.extension(&first?.text, place, rest);
            }
            "pragma" if self.text(rest) == "once" => self.once.extend(self.open.last().cloned()),
            "pragma" if rest.iter().all(|token| token.kind != TokenKind::Stray) => {
                self.output
                    .directives
                    .push((format!("#pragma {}", self.text(rest)), place));
            }
            "pragma" => {}
            "line" => {
                self.flush()?;
                let number = self
                    .expand(rest.to_vec())?
                    .first()
                    .and_then(|number| lexer::integer(&number.text));
                self.line_offset = i64::from(number.unwrap_or_default() as i32)
                    - self.output.span(place).line() as i64
                    - 1;
            }
            "include" => self.include(place, rest)?,
            "error" => {
                return Err(fault(
                    place,
                    format!("#error {}", self.text(rest)),
                    "the shader itself asks to stop here",
                ));
            }
            other => {
                return Err(fault(
                    place,
                    format!("there is no directive `#{other}`"),
                    "start a comment with `//`",
                ));
            }
        }
        Ok(())
    }

    /// Passes an `#extension` line to the driver, which alone knows a vendor's extensions and warns
    /// of one that it lacks.
    fn extension(&mut self, name: &str, place: Place, rest: &[Token]) {
        // `all : disable` would cancel the lines that tesslab adds.
        if BUILT_IN_EXTENSIONS.contains(&name) || name == "all" {
            return;
        }
        self.output
            .directives
            .push((format!("#extension {}", self.text(rest)), place));

        self.output.extensions.retain(|other| other != name);
        let is_disabled = rest.last().is_some_and(|behavior| behavior.is("disable"));
        if self.compiler.extensions.contains(name) && !is_disabled {
            self.output.extensions.push(name.to_owned());
        }
    }

    fn version(&mut self, place: Place, rest: &[Token]) -> std::result::Result<(), Fault> {
        let Some(number) = rest
            .first()
            .and_then(|first| first.text.parse().ok())
            .filter(|number| VERSIONS.contains(number))
        else {
            let message = format!("there is no GLSL version `{}`", self.text(rest));
            return Err(fault(
                place,
                message,
                "tessellation needs `#version 400 core` or later",
            ));
        };
        if self.output.version.is_none() {
            self.output.version = Some((number, place));
            self.output.compatibility = rest
                .get(1)
                .is_some_and(|profile| profile.is("compatibility"));
            self.macros.define_text("__VERSION__", &number.to_string());
            if number >= 130 {
                self.macros.define_text("GL_FRAGMENT_PRECISION_HIGH", "1");
            }
            if number == 100 || rest.get(1).is_some_and(|profile| profile.is("es")) {
                self.macros.define_text("GL_ES", "1");
            } else if number >= 150 {
                self.macros.define_text(
                    if self.output.compatibility {
                        "GL_compatibility_profile"
                    } else {
                        "GL_core_profile"
                    },
                    "1",
                );
            }
        }
        Ok(())
    }

    fn include(&mut self, directive: Place, rest: &[Token]) -> std::result::Result<(), Fault> {
        let from = self.output.sources[directive.file].clone();
        // The name is taken from the text itself, where `//` in a path is no comment.
        let line = from.text[directive.end..from.line_around(directive.end).end].trim();
        let inside =
            |opener: char, closer: char| Some(line.strip_prefix(opener)?.split_once(closer)?.0);
        let Some(name) = inside('"', '"').or_else(|| inside('<', '>')) else {
            let curly = rest
                .first()
                .filter(|first| !first.text.is_ascii())
                .map(stray);
            return Err(curly.unwrap_or_else(|| {
                fault(
                    directive,
                    "this names no file",
                    "write `#include \"file\"` or `#include <name>`",
                )
            }));
        };
        let range = from.span_of(name).range;
        let place = Place {
            start: range.start,
            end: range.end,
            ..directive
        };
        let located = match line.starts_with('<') {
            true => self.files.locate_in_library(&from.path, name),
            // ARB_shading_language_include names start with a slash.
            false => self.files.locate(&from.path, name).or_else(|e| {
                self.files
                    .locate(&from.path, name.trim_start_matches('/'))
                    .or(Err(e))
            }),
        };
        if name.to_lowercase().ends_with("gstap.h") {
            self.output.gstap = true;
            if located.is_err() {
                return Ok(());
            }
        }
        let source = located
            .and_then(|path| self.files.text(&path))
            .map_err(|problem| (Box::new(problem), place))?;
        let identity = identity(&source);
        if self.once.contains(&identity) {
            return Ok(());
        }
        // A file with a guard may be entered again while it is open; one that is entered a third
        // time has none.
        if self.open.iter().filter(|open| **open == identity).count() >= 2 {
            let cycle = self
                .open
                .iter()
                .rposition(|open| *open == identity)
                .unwrap_or_default();
            let names = self.open[cycle..]
                .iter()
                .chain([&identity])
                .map(|path| path.file_name().unwrap_or_default().to_string_lossy());
            let message = format!(
                "`{name}` includes itself: {}",
                names.collect::<Vec<_>>().join(" -> ")
            );
            let problem = Diagnostic::new(Code::IncludeCycle, message)
                .help("remove this line, or put `#pragma once` in the file");
            return Err((Box::new(problem), place));
        }
        within(limits::INCLUDE_DEPTH, self.open.len(), place)?;
        within(limits::INCLUDES, self.output.sources.len(), place)?;
        self.macros.work += source.text.len() / 64;
        within(limits::SHADER_TOKENS, self.macros.work, place)?;
        self.file(source)
    }
}
