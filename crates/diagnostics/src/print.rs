//! Formats diagnostics as text in the style of rustc, or as JSON.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use super::{Code, Diagnostic, Report, Severity, Span, Words};

#[derive(Clone, Copy, PartialEq)]
pub enum Coloring {
    Plain,
    /// Coloured with ANSI escape codes.
    Ansi,
}

/// Returns the source line on which `span` starts, with the span underlined.
fn snippet(span: &Span) -> Snippet<'_, Annotation<'_>> {
    let line = span.source.line_around(span.range.start);
    let first_marked = span.range.start - line.start;
    let end_of_marked = span.range.end.min(line.end) - line.start;

    Snippet::source(&span.source.text[line])
        .line_start(span.line())
        .path(span.shown_path())
        .annotation(AnnotationKind::Primary.span(first_marked..end_of_marked))
}

impl Diagnostic {
    pub fn to_text(&self, coloring: Coloring) -> String {
        let level = match self.severity() {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };

        let Words { message, help } = self.words_with_command();
        let title = level.primary_title(message.as_str()).id(self.code().name());
        let mut group = Group::with_title(title);
        if let Some(span) = &self.span {
            group = group.element(snippet(span));
        }
        if let Some(draw) = self.draw.as_ref().filter(|draw| draw.is_one_of_several) {
            let first = if self.count > 1 { "first " } else { "" };
            group = group.element(Level::NOTE.message(format!("{first}in {draw}")));
        }
        if self.count > 1 {
            group = group.element(Level::NOTE.message(format!("{} like this in all", self.count)));
        }
        if let Some(help) = &help {
            group = group.element(Level::HELP.message(help.as_str()));
        }

        let renderer = match coloring {
            Coloring::Plain => Renderer::plain(),
            Coloring::Ansi => Renderer::styled(),
        };
        renderer.render(&[group])
    }

    /// Formats the diagnostic as `file:line:column: severity[code]: message`, which editors can parse. A
    /// diagnostic with no span is reported at the start of `file`.
    pub fn to_line(&self, file: &str) -> String {
        let place = self.span.as_ref().map_or(format!("{file}:1:1"), |span| {
            format!("{}:{}:{}", span.file(), span.line(), span.column())
        });
        format!(
            "{place}: {}[{}]: {}",
            self.severity().name(),
            self.code().name(),
            self.message().replace('\n', " ")
        )
    }

    pub fn to_json(&self) -> Value {
        let Words { message, help } = self.words_with_command();
        json!({ "severity": self.severity().name(),
            "code": self.code().name(),
            "message": message,
            "file": self.span.as_ref().map(Span::file),
            "line": self.span.as_ref().map(Span::line),
            "help": help,
            "count": self.count,
            "draw": self.draw.as_ref().map(|draw| draw.line),
            "program": self.draw.as_ref().map(|draw| &draw.program),
            "pass": self.draw.as_ref().and_then(|draw| draw.pass.as_ref()),
        })
    }
}

impl Report {
    /// Formats every diagnostic whose severity is `least` or worse, each followed by a blank line. The note
    /// that a scene was guessed is always included.
    pub fn to_text(&self, least: Severity, coloring: Coloring) -> String {
        self.iter()
            .filter(|diagnostic| {
                diagnostic.severity() <= least || diagnostic.code() == Code::Guessed
            })
            .map(|diagnostic| diagnostic.to_text(coloring) + "\n\n")
            .collect()
    }

    pub fn to_json(&self) -> Value {
        self.iter().map(Diagnostic::to_json).collect()
    }
}
