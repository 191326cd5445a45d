//! Collects the diagnostics from one operation.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::entry::{Cause, MergeKey};
use super::{Code, Context, Diagnostic, Result, Severity};
use crate::entry::DrawOrigin;

/// The error type of a function that has already added its diagnostics to a [`Report`].
///
/// Only a `Report` can create this value, so a caller that receives it knows that the failure will be explained.
#[derive(Clone, Copy, Debug)]
pub struct Reported(());

/// A list of diagnostics in the order that they were found. Duplicates are merged into one entry with a count.
#[derive(Clone, Debug, Default)]
pub struct Report {
    entries: Vec<Diagnostic>,
    /// The index in `entries` of the diagnostic with each merge key.
    by_key: FxHashMap<MergeKey, usize>,
}

impl Report {
    /// Adds a diagnostic. If the report already has a duplicate, only its count is increased.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        match diagnostic.merge_key().map(|key| self.by_key.entry(key)) {
            Some(Entry::Occupied(first)) => self.entries[*first.get()].count += diagnostic.count,
            Some(Entry::Vacant(slot)) => {
                slot.insert(self.entries.len());
                self.entries.push(diagnostic);
            }
            None => self.entries.push(diagnostic),
        }
    }

    /// Adds a fatal error, and returns the [`Reported`] for the caller to propagate.
    pub fn fail(&mut self, error: Diagnostic) -> Reported {
        self.push(error);
        Reported(())
    }

    /// Adds several fatal errors. `errors` may be empty if the report already has a more informative error.
    pub fn fail_with_all(&mut self, errors: impl IntoIterator<Item = Diagnostic>) -> Reported {
        self.extend(errors);
        debug_assert!(self.has_errors());
        Reported(())
    }

    /// Adds the error in `result`, if any, and replaces it with [`Reported`] for the caller to propagate.
    pub fn record<T>(&mut self, result: Result<T>) -> Result<T, Reported> {
        result.map_err(|error| self.fail(error))
    }

    /// Adds the error in `result`, if any, and returns an `Option` so that the caller can continue.
    pub fn recover<T>(&mut self, result: Result<T>) -> Option<T> {
        self.record(result).ok()
    }

    /// Fails if any error has been reported so far.
    pub fn stop_on_errors(&self) -> Result<(), Reported> {
        if self.has_errors() {
            Err(Reported(()))
        } else {
            Ok(())
        }
    }

    pub fn extend(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            self.push(diagnostic);
        }
    }

    /// Returns a place in the report, for `claim_since`.
    pub fn mark(&self) -> usize {
        self.entries.len()
    }

    /// Marks the diagnostics that were added since `mark` as belonging to `draw`.
    pub fn claim_since(&mut self, mark: usize, draw: impl Fn() -> DrawOrigin) {
        for entry in self.entries.iter_mut().skip(mark) {
            entry.draw.get_or_insert_with(|| Box::new(draw()));
        }
    }

    /// Turns each problem that a guessed scene may have caused into a `guessed` note. tesslab guesses a scene for
    /// shaders that are given without one.
    pub fn demote_guessed_findings(&mut self) {
        for mut diagnostic in std::mem::take(self) {
            if diagnostic.depends_on_scene() {
                diagnostic.contexts.push(Context::GuessedScene);
            }
            self.push(diagnostic);
        }
    }

    pub fn retain(&mut self, is_kept: impl FnMut(&Diagnostic) -> bool) {
        let kept = std::mem::take(self).into_iter().filter(is_kept);
        self.extend(kept);
    }

    /// Drops the problems with any of these codes.
    pub fn allow(&mut self, codes: &[Code]) {
        if !codes.is_empty() {
            self.retain(|found| !codes.contains(&found.code()));
        }
    }

    /// Links each likely symptom to its cause, and moves the root causes to the front.
    pub fn lead_with_causes(&mut self) {
        let original = std::mem::take(self).entries;

        let mut entries = original.clone();
        for effect in &mut entries {
            let cause = original.iter().find(|cause| cause.explains(effect));
            effect.cause = cause.map(|cause| {
                Box::new(Cause {
                    code: cause.code(),
                    span: cause.span.clone(),
                })
            });
        }
        entries.sort_by_key(|found| {
            let is_root_cause =
                found.cause.is_none() && original.iter().any(|effect| found.explains(effect));
            !is_root_cause
        });
        self.extend(entries);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.entries.iter()
    }

    /// Returns the diagnostics whose severity is `least` or worse.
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

    /// Returns the first error, which `Reported` proves that there is.
    pub fn into_first_error(self, _: Reported) -> Diagnostic {
        let first = self
            .into_iter()
            .find(|found| found.severity() == Severity::Error);
        first.unwrap_or_else(|| Diagnostic::error(Code::Driver, "an error was reported elsewhere"))
    }

    pub fn has_errors(&self) -> bool {
        self.first_error().is_some()
    }

    pub fn has(&self, code: Code) -> bool {
        self.iter().any(|diagnostic| diagnostic.code() == code)
    }
}

impl From<Diagnostic> for Report {
    fn from(diagnostic: Diagnostic) -> Self {
        let mut report = Self::default();
        report.push(diagnostic);
        report
    }
}

impl IntoIterator for Report {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;
    use crate::finding::{Crack, Patches, SceneText, Undefined};

    fn counts(report: &Report) -> Vec<u64> {
        report.iter().map(|entry| entry.count).collect()
    }

    #[test]
    fn errors_merge_by_the_text_that_they_mark_and_not_by_their_words() {
        let source = Source::new("a.glib", "Box x\nBox x\nBox y");
        let mut report = Report::default();
        for (line, message) in source
            .text
            .lines()
            .zip(["one wording", "another", "another"])
        {
            report.push(Diagnostic::error(Code::BadArgument, message).at(&source.span_of(line)));
        }
        assert_eq!(counts(&report), [2, 1]);
    }

    #[test]
    fn errors_with_no_place_are_all_kept() {
        let mut report = Report::default();
        report.extend(["a", "b"].map(|message| Diagnostic::error(Code::Usage, message)));
        assert_eq!(counts(&report), [1, 1]);
    }

    #[test]
    fn different_findings_of_one_code_stay_apart() {
        let place = Source::new("a.glib", "x").span(0..1);
        let findings = [
            SceneText::VertexOutsideBegin,
            SceneText::PopWithoutPush,
            SceneText::VertexOutsideBegin,
        ];
        let mut report = Report::default();
        report.extend(findings.map(|finding| Diagnostic::new(finding, &place)));
        assert_eq!(counts(&report), [2, 1]);
    }

    #[test]
    fn a_cause_goes_first_and_its_symptom_points_to_it() {
        let source = Source::new("a.tes", "one\ntwo");
        let patches = Patches::TwoSidesOf("0".into());
        let gap = Crack::Gap {
            patches,
            width: 0.5,
            edge_length: 1.0,
        };
        let unset = Undefined::UnsetVariable {
            name: "h".into(),
            invocations: Default::default(),
        };

        let mut report = Report::default();
        report.push(Diagnostic::new(gap, &source.span(0..3)));
        report.push(Diagnostic::new(unset, &source.span(4..7)));
        report.lead_with_causes();

        let codes: Vec<Code> = report.iter().map(Diagnostic::code).collect();
        assert_eq!(codes, [Code::UnsetVariable, Code::CrackGap]);
        assert_eq!(report.entries[1].related()[0].line(), 2);
    }
}
