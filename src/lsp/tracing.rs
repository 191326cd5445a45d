//! The trace that the editor shows as inlay hints. It is taken again after each edit.

use std::path::Path;
use std::sync::Arc;

use diagnostics::Source;
use gen_lsp_types::{InlayHint, InlayHintParams, MarkupContent, MarkupKind, Position, Range};
use lsp_server::RequestId;
use session::Subject;

use super::positions::{self, ChangedLines};
use super::protocol::{TraceRequest, TracedLine};

/// The most characters in a hint. Its tooltip has the rest.
const MAX_LABEL: usize = 160;

pub struct Tracing {
    pub subject: Subject,
    pub request: TraceRequest,
    /// The `tesslab.trace` command, until the first result has answered it.
    pub command: Option<RequestId>,
    /// The trace to go back to if that command fails.
    pub earlier: Option<(Subject, TraceRequest)>,
    /// The requests for hints that came while a trace was under way. They wait for it, so that no old value is shown as new.
    pub waiting: Vec<(RequestId, InlayHintParams)>,
    pub lines: Vec<TracedLine>,
    /// Why the latest trace failed, if it did. `lines` is then from the last one that did not.
    pub failure: Option<String>,
}

impl Tracing {
    pub fn new(subject: Subject, request: TraceRequest) -> Self {
        Self {
            subject,
            request,
            command: None,
            earlier: None,
            waiting: Vec::new(),
            lines: Vec::new(),
            failure: None,
        }
    }

    /// Returns this trace if it has had a result, and otherwise the one that it replaced.
    pub fn last_that_worked(&self) -> Option<(Subject, TraceRequest)> {
        match self.command {
            None => Some((self.subject.clone(), self.request.clone())),
            Some(_) => self.earlier.clone(),
        }
    }

    pub fn follow(&mut self, file: &Path, changed: &ChangedLines) {
        self.lines
            .retain_mut(|values| values.file != file || changed.follow(&mut values.line));
    }

    /// Returns the hints for the lines in a range of a file, each at the end of its line.
    pub fn hints(&self, file: &Path, source: &Arc<Source>, range: Range) -> Vec<InlayHint> {
        let in_range = self.lines.iter().filter(|values| {
            values.file == file && (range.start.line..=range.end.line).contains(&values.line)
        });
        in_range.map(|values| self.hint(values, source)).collect()
    }

    fn hint(&self, values: &TracedLine, source: &Arc<Source>) -> InlayHint {
        let mut label: String = values.summary.chars().take(MAX_LABEL).collect();
        if label.len() < values.summary.len() {
            label.push('…');
        }
        let details = if values.details.is_empty() {
            &values.summary
        } else {
            &values.details.join("\n")
        };
        let mut tooltip = format!("```text\n{details}\n```");
        if let Some(failure) = &self.failure {
            label = format!("(stale) {label}");
            tooltip = format!(
                "These values are from before your edit, which cannot be traced: {failure}\n\n{tooltip}"
            );
        }

        let end_of_line = positions::offset_of(
            &source.text,
            Position {
                line: values.line,
                character: u32::MAX,
            },
        );
        InlayHint {
            position: positions::position_at(source, end_of_line),
            label: label.into(),
            kind: None,
            text_edits: None,
            tooltip: Some(
                MarkupContent {
                    kind: MarkupKind::Markdown,
                    value: tooltip,
                }
                .into(),
            ),
            padding_left: Some(true),
            padding_right: None,
            data: None,
        }
    }
}
