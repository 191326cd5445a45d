//! Diagnostics laid out as rustc's are, or as JSON.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use super::{Diagnostic, Report, Severity, Span};

impl Diagnostic {
    pub fn to_text(&self, color: bool) -> String {
        let level = match self.severity() {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let mut group = Group::with_title(
            level
                .primary_title(self.message.as_str())
                .id(self.code.name()),
        );
        if let Some(span) = &self.span {
            let line = span.source.line_around(span.range.start);
            let marked = span.range.start - line.start..span.range.end.min(line.end) - line.start;
            let snippet = Snippet::source(&span.source.text[line])
                .line_start(span.line())
                .path(span.file());
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(marked)));
        }
        if self.count > 1 {
            group = group.element(Level::NOTE.message(format!("{} like this in all", self.count)));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help.as_str()));
        }
        (if color {
            Renderer::styled()
        } else {
            Renderer::plain()
        })
        .render(&[group])
    }

    pub fn to_json(&self) -> Value {
        json!({
            "severity": self.severity().name(),
            "code": self.code.name(),
            "message": self.message,
            "file": self.span.as_ref().map(Span::file),
            "line": self.span.as_ref().map(Span::line),
            "help": self.help,
            "count": self.count,
        })
    }
}

impl Report {
    /// Everything at least as serious as `least`, each followed by a blank line.
    pub fn to_text(&self, least: Severity, color: bool) -> String {
        self.iter()
            .filter(|found| found.severity() <= least)
            .map(|found| found.to_text(color) + "\n\n")
            .collect()
    }

    pub fn to_json(&self) -> Value {
        self.iter().map(Diagnostic::to_json).collect()
    }
}
