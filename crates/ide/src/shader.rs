//! One analysed stage, and the places in the user's files that it is made from.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use diagnostics::Source;
use files::{Files, real_path};
use gl_types::{Compiler, Stage};
use glsl::lexer::FileRange;
use glsl::{Module, Options};

use crate::Cursor;
use crate::occurrences::{self, Occurrence};

pub struct Shader {
    pub module: Module,
    pub options: Options,
    /// The real path of each of the module's sources.
    files: Vec<PathBuf>,
    occurrences: OnceCell<Vec<Occurrence>>,
}

impl Shader {
    pub fn new(
        stage: Stage,
        source: Arc<Source>,
        options: &Options,
        compiler: &Compiler,
        files: &mut Files,
    ) -> Self {
        let module = Module::new(stage, source, options, compiler, files);
        Self {
            files: module
                .code
                .sources
                .iter()
                .map(|source| real_path(&source.path))
                .collect(),
            module,
            options: options.clone(),
            occurrences: OnceCell::new(),
        }
    }

    pub fn stage(&self) -> Stage {
        self.module.dialect.stage
    }

    /// Whether analysing `source` would give this shader again.
    pub fn is_made_from(
        &self,
        stage: Stage,
        source: &Source,
        options: &Options,
        files: &mut Files,
    ) -> bool {
        let code = &self.module.code;
        // An include that was missing may exist now.
        (self.stage(), &code.sources[0].path, &self.options) == (stage, &source.path, options)
            && code.errors.is_empty()
            && code
                .sources
                .iter()
                .all(|own| files.text(&own.path).is_ok_and(|now| now.text == own.text))
    }

    /// Returns the real path of the file that a place is in.
    pub fn file_of(&self, place: FileRange) -> &Path {
        &self.files[place.file.index()]
    }

    pub fn source_of(&self, file: &Path) -> Option<&Arc<Source>> {
        let index = self.files.iter().position(|own| own == file)?;
        Some(&self.module.code.sources[index])
    }

    /// Whether the cursor is in a place, or at either end of it.
    pub fn touches(&self, place: FileRange, cursor: Cursor<'_>) -> bool {
        (place.start..=place.end).contains(&cursor.offset) && self.file_of(place) == cursor.file
    }

    /// Whether this stage compiles the text at the cursor, which another stage's section or an inactive branch may hold.
    pub fn compiles(&self, cursor: Cursor<'_>) -> bool {
        let sections = &self.options.source_options.selections[self.stage() as usize].sections;
        let is_selected = self.files[0] != cursor.file
            || sections.is_empty()
            || sections
                .iter()
                .any(|section| (section.start..=section.end).contains(&cursor.offset));
        is_selected
            && !self
                .module
                .code
                .inactive
                .iter()
                .any(|&place| self.touches(place, cursor))
    }

    pub fn occurrences(&self) -> &[Occurrence] {
        self.occurrences
            .get_or_init(|| occurrences::find(&self.module))
    }

    pub fn occurrence_at(&self, cursor: Cursor<'_>) -> Option<&Occurrence> {
        // The names in a macro's expansion have the place of the macro, but are not written there.
        self.occurrences().iter().find(|found| {
            self.touches(found.place, cursor)
                && self.module.code.span(found.place).text() == &*found.name
        })
    }
}
