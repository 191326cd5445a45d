//! The preprocessor's output for one stage.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use diagnostics::{Diagnostic, Source, Span};

use super::macros::{MacroDefinition, MacroUse, Macros};
use crate::lexer::{self, FileId, FileRange, Token};

/// The contents of a `#version` directive.
#[derive(Clone, Copy)]
pub struct Version {
    pub number: u32,
    pub is_compatibility: bool,
    pub place: FileRange,
}

/// A line that starts with `#`.
pub struct Directive {
    pub text: String,
    pub place: FileRange,
}

/// A stage's code after preprocessing.
#[derive(Default)]
pub struct Preprocessed {
    /// The stage's own file, followed by each prelude and include in the order that it was read.
    pub sources: Vec<Arc<Source>>,
    pub tokens: Vec<Token>,
    /// The name in each `#include` that was followed, with the file that it was found to mean.
    pub includes: Vec<(FileRange, PathBuf)>,
    /// Every comment, those in inactive branches included.
    pub comments: Vec<FileRange>,
    /// The lines that lie in inactive branches of conditional directives.
    pub inactive: Vec<FileRange>,
    /// The preprocessing errors. The rest of the stage is still in `tokens`.
    pub errors: Vec<Diagnostic>,
    pub version: Option<Version>,
    /// The `#extension` and `#pragma` lines for the driver.
    pub directives: Vec<Directive>,
    /// The driver's extensions that `directives` enables.
    pub extensions: Vec<String>,
    /// The names of directives that came after code, which only some drivers allow.
    pub late_directives: Vec<Directive>,
    /// The declarations that were removed from `tokens`, because a file that is included twice repeated them.
    pub repeated: Vec<FileRange>,
    /// Whether the stage includes glman's `gstap.h`, which defines aliases such as `aVertex` for `gl_Vertex`.
    pub includes_gstap: bool,
    /// The macro definitions in effect at the end of the stage.
    pub(super) macros: Macros,
}

impl Preprocessed {
    pub fn source(&self, file: FileId) -> &Arc<Source> {
        &self.sources[file.0]
    }

    pub fn span(&self, place: FileRange) -> Span {
        self.source(place.file).span(place.start..place.end)
    }

    /// Returns the byte ranges of `source` that lie in inactive branches, where the stage first reads that file.
    pub fn inactive_in(&self, source: &Source) -> Vec<Range<usize>> {
        let file = self
            .sources
            .iter()
            .position(|own| own.path == source.path && own.text == source.text);
        let places = self
            .inactive
            .iter()
            .filter(|place| Some(place.file.0) == file);
        places.map(|place| place.start..place.end).collect()
    }

    pub fn macro_definitions(&self) -> &[MacroDefinition] {
        &self.macros.definitions
    }

    pub fn macro_uses(&self) -> &[MacroUse] {
        &self.macros.uses
    }

    /// Tokenises additional code and expands the stage's macros in it. Returns `None` if a macro call is malformed.
    pub fn expand(&self, text: &str) -> Option<Vec<Token>> {
        let mut errors = Vec::new();
        let tokens = self
            .macros
            .clone()
            .expand(lexer::tokens(text), &mut errors)
            .ok()?;
        errors.is_empty().then_some(tokens)
    }
}
