//! The navigation state of the source pane.

use std::path::PathBuf;

use diagnostics::Span;
use gl_types::Stage;

#[derive(Default)]
pub struct SourceView {
    /// The selected stage, or `None` for the last stage that was traced.
    pub stage: Option<Stage>,
    /// The index of the selected invocation among those traced in the stage.
    pub invocation: usize,
    /// The selected source file.
    pub file: Option<PathBuf>,
    /// The selected call of each function, from 0. A function that was called fewer times shows its last call.
    pub call: usize,
    /// The selected loop iteration within that call, from 0. A line that ran fewer times shows its last iteration.
    pub iteration: usize,
    /// The highlighted line.
    pub line: Option<Span>,
    /// Whether the pane still has to scroll to the highlighted line.
    pub must_scroll: bool,
}

impl SourceView {
    /// Goes back to the traced shader's own file, with no line highlighted.
    pub fn forget_line(&mut self) {
        (self.file, self.line) = (None, None);
    }

    pub fn go_to(&mut self, line: Span) {
        self.file = Some(line.source.path.clone());
        self.line = Some(line);
        self.must_scroll = true;
    }
}
