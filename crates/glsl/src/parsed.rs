//! One stage's shader, and what can be asked about its code.

use std::ops::Range;
use std::sync::Arc;

use diagnostics::{Code, Diagnostic, Result, Source, Span};
use files::Files;
use gl_types::{Compiler, Domain, Spacing, Stage, Tessellation};

use super::generated::Generated;
use super::outline::{Indexing, Outline, Symbol, Variable};
use super::parser::{self, Dialect};
use super::preprocess::{Preprocessed, preprocess};
use super::qualifiers::{LayoutItem, Storage};
use super::{Options, dialects};

/// The file name of a stand-in for a stage that the program lacks.
pub(super) const FIXED_FUNCTION: &str = "<fixed function>";

pub(super) const SYNTAX_420: &str = "GL_ARB_shading_language_420pack";

/// One stage's shader: the user's tokens, which never change, with the edits and additions that
/// make core GLSL of them.
pub struct Shader {
    pub stage: Stage,
    pub(super) code: Preprocessed,
    pub(super) outline: Outline,
    pub(super) generated: Generated,
    /// The version that the driver is given.
    pub version: u32,
    /// The units that `layout(binding)` gives samplers, where `version` is too old to read it.
    pub bindings: Vec<(String, u32)>,
    /// Whether the next stage needs a `gl_Position` that this one never writes.
    pub(super) lacks_position: bool,
}

impl Shader {
    pub(super) fn new(
        stage: Stage,
        source: Arc<Source>,
        options: &Options,
        compiler: &Compiler,
        files: &mut Files,
    ) -> Result<Self> {
        let mut code = preprocess(source, stage, options, compiler, files)?;
        dialects::translate(&mut code, options);
        let mut shader = Self {
            stage,
            version: dialects::version_for(&code, compiler),
            code,
            outline: Outline::default(),
            generated: Generated::default(),
            bindings: Vec::new(),
            lacks_position: false,
        };
        shader.parse(options);

        if let Some(excess) = &shader.outline.excess {
            return Err(excess.problem.clone().at(&shader.span(excess.token)));
        }
        if shader.span_of_word("main").is_none() {
            let problem = Diagnostic::error(
                Code::GlslCompile,
                format!("the {} has no `main`", stage.noun()),
            );
            return Err(problem.at(&shader.start()).help("add `void main() { … }`"));
        }
        Ok(shader)
    }

    /// Makes its outline from its tokens.
    pub(super) fn parse(&mut self, options: &Options) {
        let dialect = Dialect {
            stage: self.stage,
            version: self.declared_version(),
            has_420_syntax: self.has_420_syntax(),
            gstap: options.gstap || self.code.includes_gstap,
        };
        self.outline = parser::parse(&self.code.tokens, dialect);
    }

    pub fn has_descriptor_sets(&self) -> bool {
        self.code.has_descriptor_sets
    }

    /// What its `#version` says, or 110.
    pub(super) fn declared_version(&self) -> u32 {
        self.code.version.map_or(110, |version| version.number)
    }

    /// Whether it is written for the compatibility profile, or for a version that had no other.
    pub(super) fn is_before_core(&self) -> bool {
        self.declared_version() < 150
            || self
                .code
                .version
                .is_some_and(|version| version.is_compatibility)
    }

    /// Whether the driver will take GLSL 4.20's syntax from it.
    pub(super) fn has_420_syntax(&self) -> bool {
        self.version >= 420 || self.code.extensions.iter().any(|name| name == SYNTAX_420)
    }

    /// Whether it is tesslab's stand-in for a stage that the program lacks.
    pub fn is_fixed(&self) -> bool {
        self.code.sources[0].path.as_os_str() == FIXED_FUNCTION
    }

    pub fn mentions(&self, built_in: &str) -> bool {
        !self.outline.uses_of(built_in).is_empty()
    }

    /// A token as it will be emitted, without what is put before and after it.
    pub(super) fn edited_text(&self, token: usize) -> &str {
        let edited = self
            .outline
            .edits
            .get(token)
            .and_then(|edit| edit.text.as_deref());
        edited.unwrap_or(&self.code.tokens[token].text)
    }

    pub(super) fn text(&self, tokens: &Range<usize>) -> String {
        tokens
            .clone()
            .flat_map(|token| [self.edited_text(token), " "])
            .collect()
    }

    /// Every token that is this word.
    pub(super) fn tokens_of(&self, word: &str) -> Vec<usize> {
        (0..self.code.tokens.len())
            .filter(|&token| self.code.tokens[token].is(word))
            .collect()
    }

    /// The `]` that closes the token `open`, if that is a `[`.
    pub(super) fn closing_bracket(&self, open: usize) -> Option<usize> {
        let tokens = self
            .code
            .tokens
            .get(open..)
            .filter(|rest| rest.first().is_some_and(|first| first.is("[")))?;
        let mut depth = 0;
        for (offset, token) in tokens.iter().enumerate() {
            depth += i32::from(token.is("[")) - i32::from(token.is("]"));
            if depth == 0 {
                return Some(open + offset);
            }
        }
        None
    }

    /// The member that follows a variable's name and any indices; `None` if it is used whole.
    pub(super) fn member_after(&self, name: usize) -> Option<usize> {
        let mut next = name + 1;
        while let Some(close) = self.closing_bracket(next) {
            next = close + 1;
        }
        let [dot, _member] = self.code.tokens.get(next..next + 2)? else {
            return None;
        };
        dot.is(".").then_some(next + 1)
    }

    pub(super) fn span(&self, token: usize) -> Span {
        self.code.span(self.code.tokens[token].place)
    }

    pub(super) fn span_of(&self, tokens: &Range<usize>) -> Span {
        let mut span = self.span(tokens.start);
        let last = self.span(tokens.end - 1);
        if Arc::ptr_eq(&span.source, &last.source) {
            span.range.end = span.range.end.max(last.range.end);
        }
        span
    }

    /// The first line of its file.
    pub(super) fn start(&self) -> Span {
        self.code.sources[0].span(0..0).whole_line()
    }

    /// Where its `main` is.
    pub fn main_span(&self) -> Span {
        self.outline
            .main
            .last()
            .map_or_else(|| self.start(), |&token| self.span(token))
    }

    /// Where a built-in, or an element of one, is last written or else last mentioned; failing
    /// that, `main`.
    pub fn span_of_built_in(&self, name: &str, element: Option<usize>) -> Span {
        let Some(symbol) = self.outline.built_in(name) else {
            return self.main_span();
        };

        let writes_element = |indexing: &&Indexing| {
            let is_write = symbol.writes.contains(&indexing.tokens.start);
            match (indexing.bounds, element) {
                (Some(bounds), Some(element)) => is_write && bounds.contains(element as i64),
                _ => false,
            }
        };
        if let Some(indexing) = self.outline.indexings.iter().rfind(writes_element) {
            return self.span_of(&indexing.tokens);
        }

        let last = symbol.writes.last().or(symbol.uses.last());
        last.map_or_else(|| self.main_span(), |&token| self.span(token))
    }

    /// Where a word first stands in its code.
    pub fn span_of_word(&self, word: &str) -> Option<Span> {
        self.code
            .tokens
            .iter()
            .position(|token| token.is(word))
            .map(|token| self.span(token))
    }

    pub fn span_of_variable(&self, variable: &Variable) -> Span {
        self.span(variable.token)
    }

    /// Where a fragment shader last writes its colour.
    pub fn span_of_color(&self) -> Span {
        let own = self.declared(Storage::Out).map(|(_, symbol)| symbol);
        let mut colors = self.outline.built_in("gl_FragColor").into_iter().chain(own);
        let write = colors.find_map(|symbol| symbol.writes.last());
        write.map_or_else(|| self.main_span(), |&token| self.span(token))
    }

    /// Whether a fragment shader gives the frame any colour.
    pub fn writes_color(&self) -> bool {
        let writes_own = self.declared(Storage::Out).any(|(variable, symbol)| {
            symbol.is_written()
                && variable
                    .qualifiers
                    .layout_value("location")
                    .is_none_or(|location| location == 0)
        });
        writes_own || self.writes("gl_FragColor") || self.writes("gl_FragData")
    }

    pub fn writes(&self, built_in: &str) -> bool {
        self.outline
            .built_in(built_in)
            .is_some_and(Symbol::is_written)
    }

    /// The user's own global variables of one storage, in the order declared.
    pub fn declared(&self, storage: Storage) -> impl Iterator<Item = (&Variable, &Symbol)> {
        let variables = self
            .outline
            .variables
            .iter()
            .filter(move |variable| variable.qualifiers.storage == storage);
        let with_symbols =
            variables.map(|variable| (variable, &self.outline.symbols[variable.symbol]));
        with_symbols.filter(|(_, symbol)| !symbol.is_built_in())
    }

    /// An item of `layout(…) in;`.
    pub(super) fn input_item(&self, name: &str) -> Option<&LayoutItem> {
        self.outline
            .input_layout
            .iter()
            .rfind(|item| item.name == name)
    }

    /// An item of `layout(…) out;`.
    pub(super) fn output_item(&self, name: &str) -> Option<&LayoutItem> {
        self.outline
            .output_layout
            .iter()
            .rfind(|item| item.name == name)
    }

    /// An evaluation shader's layout, if that names a domain.
    pub(super) fn tessellation(&self) -> Option<Tessellation> {
        let has = |name: &str| self.input_item(name).is_some();
        let domain = [Domain::Triangles, Domain::Quads, Domain::Isolines]
            .into_iter()
            .find(|domain| has(domain.name()))?;

        let spacing = if has("fractional_even_spacing") {
            Spacing::FractionalEven
        } else if has("fractional_odd_spacing") {
            Spacing::FractionalOdd
        } else {
            Spacing::Equal
        };
        Some(Tessellation {
            domain,
            spacing,
            point_mode: has("point_mode"),
        })
    }
}
