//! The navigation state of the source pane.

use std::path::PathBuf;

use diagnostics::Span;
use gl_types::Stage;

#[derive(Default)]
pub struct SourceView {
    /// The selected stage, or `None` for the last stage that was traced.
    pub stage: Option<Stage>,
    /// The index of the selected invocation within the stage. `file` is the selected source file.
    pub run: usize,
    pub file: Option<PathBuf>,
    /// The selected loop iteration, from 0. A line that ran fewer times shows its last iteration.
    pub turn: usize,
    /// The highlighted line. `must_scroll` is set until the pane has scrolled to it.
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
