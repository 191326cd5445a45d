//! Where the user is in the source pane.

use std::path::PathBuf;

use diagnostics::Span;
use gl_types::Stage;

#[derive(Default)]
pub struct SourceView {
    /// `None` for the last stage that was traced.
    pub stage: Option<Stage>,
    /// Which of the stage's runs, and which of its files.
    pub run: usize,
    pub file: Option<PathBuf>,
    /// Counted from 0. A line that ran fewer times shows its last.
    pub turn: usize,
    /// The line that is lit, and whether it has yet to be scrolled to.
    pub line: Option<Span>,
    pub must_scroll: bool,
}

impl SourceView {
    pub fn go_to(&mut self, line: Span) {
        self.file = Some(line.source.path.clone());
        self.line = Some(line);
        self.must_scroll = true;
    }
}
