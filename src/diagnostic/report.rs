//! The problems that one piece of work has found.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Code, Diagnostic, Result, Severity, Span};

/// What two problems of one code must share to count as repeats of each other.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Topic {
    file: Option<String>,
    line: Option<usize>,
    words: String,
}

impl Topic {
    /// The line that `span` starts on, with some words that tell apart the problems on it.
    pub fn on_line(span: Option<&Span>, words: &str) -> Self {
        Self {
            file: span.map(Span::file),
            line: span.map(Span::line),
            words: words.to_owned(),
        }
    }

    /// The same advice about the same line, whatever figures the message gives.
    pub fn of_advice(diagnostic: &Diagnostic) -> Self {
        Self::on_line(
            diagnostic.span.as_ref(),
            diagnostic.help.as_deref().unwrap_or_default(),
        )
    }

    /// The same message about the same file. Compile errors keep a line each.
    fn of_message(diagnostic: &Diagnostic) -> Self {
        let mut topic = Self::on_line(diagnostic.span.as_ref(), &diagnostic.message);
        if diagnostic.code != Code::GlslCompile {
            topic.line = None;
        }
        topic
    }
}

/// Problems in the order that they were found. Repeats of one become a single entry with a count.
#[derive(Clone, Debug, Default)]
pub struct Report {
    entries: Vec<Diagnostic>,
    /// Indices into `entries`.
    by_topic: FxHashMap<(Code, Topic), usize>,
}

impl Report {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.merge(Topic::of_message(&diagnostic), diagnostic);
    }

    /// Adds a problem, or only its count if the report has one of the same code and `topic`.
    pub fn merge(&mut self, topic: Topic, diagnostic: Diagnostic) {
        match self.by_topic.entry((diagnostic.code, topic)) {
            Entry::Occupied(first) => self.entries[*first.get()].count += diagnostic.count,
            Entry::Vacant(place) => {
                place.insert(self.entries.len());
                self.entries.push(diagnostic);
            }
        }
    }

    /// The value, or `None` with the problem reported.
    pub fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|problem| self.push(problem)).ok()
    }

    pub fn extend(&mut self, other: Report) {
        for diagnostic in other.entries {
            self.push(diagnostic);
        }
    }

    /// The same for a scene that was guessed: what the guess may have caused is only a note.
    pub fn softened(self) -> Self {
        let mut softened = Self::default();
        for mut diagnostic in self.entries {
            if diagnostic.code.depends_on_scene() && !diagnostic.is_certain {
                diagnostic.message = format!(
                    "with the guessed scene, {} ({})",
                    diagnostic.message,
                    diagnostic.code.name()
                );
                diagnostic.code = Code::Guessed;
            }
            softened.push(diagnostic);
        }
        softened
    }

    pub fn retain(&mut self, is_kept: impl FnMut(&Diagnostic) -> bool) {
        let mut entries = std::mem::take(self).entries;
        entries.retain(is_kept);
        self.replace_entries(entries);
    }

    fn replace_entries(&mut self, entries: Vec<Diagnostic>) {
        let topic =
            |(index, entry): (usize, &Diagnostic)| ((entry.code, Topic::of_message(entry)), index);
        self.by_topic = entries.iter().enumerate().map(topic).collect();
        self.entries = entries;
    }

    pub fn allow(&mut self, codes: &[Code]) {
        if !codes.is_empty() {
            self.retain(|found| !codes.contains(&found.code));
        }
    }

    /// Puts each problem that explains others first, and has those point to it in place of their own
    /// advice.
    pub fn lead_with_causes(&mut self) {
        let mut entries = self.entries.clone();
        let explains =
            |cause: &Diagnostic, effect: &Diagnostic| cause.code.effects().contains(&effect.code);

        for effect in &mut entries {
            if let Some(cause) = self.iter().find(|cause| explains(cause, effect)) {
                let place = cause
                    .span
                    .as_ref()
                    .map(|span| format!(" at {}", span.brief()))
                    .unwrap_or_default();
                effect.help = Some(format!(
                    "this is likely an effect of `{}`{place}: mend that first",
                    cause.code.name()
                ));
            }
        }
        entries.sort_by_key(|found| {
            let is_cause = self.iter().any(|effect| explains(found, effect));
            !is_cause || self.iter().any(|cause| explains(cause, found))
        });
        self.replace_entries(entries);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.entries.iter()
    }

    /// Those that are at least as serious as `least`.
    pub fn down_to(&self, least: Severity) -> impl Iterator<Item = &Diagnostic> {
        self.iter()
            .filter(move |diagnostic| diagnostic.severity() <= least)
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.iter()
            .filter(|diagnostic| diagnostic.severity() == severity)
            .count()
    }

    pub fn first_error(&self) -> Option<&Diagnostic> {
        self.down_to(Severity::Error).next()
    }

    pub fn has_errors(&self) -> bool {
        self.first_error().is_some()
    }

    pub fn has(&self, code: Code) -> bool {
        self.iter().any(|diagnostic| diagnostic.code == code)
    }
}

impl From<Diagnostic> for Report {
    fn from(diagnostic: Diagnostic) -> Self {
        let mut report = Self::default();
        report.push(diagnostic);
        report
    }
}
