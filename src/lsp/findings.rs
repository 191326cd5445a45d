//! Keeps each subject's findings, and publishes them by file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use gen_lsp_types::{self as lsp, PublishDiagnosticsNotification, PublishDiagnosticsParams};
use session::Subject;

use super::client::Client;
use super::documents::Documents;
use super::positions::ChangedLines;
use super::protocol::Finding;

#[derive(Default)]
pub struct Findings {
    pub by_subject: BTreeMap<Subject, Vec<Finding>>,
    /// The findings that the editor has for each file, with the diagnostics that were sent for them.
    published: BTreeMap<PathBuf, Vec<(Finding, lsp::Diagnostic)>>,
}

impl Findings {
    /// Moves the findings in a file to follow an edit, and drops those on the lines that it changed.
    pub fn follow(&mut self, file: &Path, changed: &ChangedLines) {
        for findings in self.by_subject.values_mut() {
            findings.retain_mut(|finding| {
                finding.related.retain_mut(|place| {
                    place.file != file || changed.follow_range(&mut place.range)
                });
                // A fix is certain only for the text that it was made for.
                finding
                    .fix
                    .take_if(|fix| fix.edits.iter().any(|(place, _)| place.file == file));
                finding.place.file != file || changed.follow_range(&mut finding.place.range)
            });
        }
    }

    /// Replaces what the parsers found in a subject. What the driver found stays until it has run again.
    pub fn set_parsed(&mut self, subject: &Subject, mut parsed: Vec<Finding>) {
        let findings = self.by_subject.entry(subject.clone()).or_default();
        findings.retain(|old| {
            !old.is_from_parser
                && !parsed
                    .iter()
                    .any(|new| (&new.code, &new.place) == (&old.code, &old.place))
        });
        parsed
            .iter_mut()
            .for_each(|finding| finding.is_from_parser = true);
        findings.extend(parsed);
    }

    pub fn published_in(&self, file: &Path) -> &[(Finding, lsp::Diagnostic)] {
        self.published.get(file).map_or(&[], Vec::as_slice)
    }

    /// Sends the diagnostics of each file in which they have changed, and of every open file of the subjects in `fresh`.
    ///
    /// A file has the findings of every subject, unless the user has `chosen` its scene.
    pub fn publish(
        &mut self,
        client: &Client,
        documents: &Documents,
        chosen: &[Subject],
        fresh: &[Subject],
    ) {
        let mut current: BTreeMap<PathBuf, Vec<(Finding, lsp::Diagnostic)>> = BTreeMap::new();
        let mut all: Vec<(Option<&Subject>, &Finding)> = Vec::new();
        for (subject, findings) in &self.by_subject {
            for finding in findings {
                match documents
                    .0
                    .get(&finding.place.file)
                    .map(|document| &document.subject)
                {
                    Some(own) if own != subject && chosen.contains(own) => {}
                    Some(own) if own != subject => all.push((Some(subject), finding)),
                    _ => all.push((None, finding)),
                }
            }
        }
        all.sort_by_key(|(other_subject, _)| other_subject.is_some());

        for (other_subject, finding) in all {
            let in_file = current.entry(finding.place.file.clone()).or_default();
            let is_repeat = |(earlier, _): &(Finding, _)| {
                (&earlier.code, &earlier.place) == (&finding.code, &finding.place)
                    && (other_subject.is_some() || earlier.message == finding.message)
            };
            if !in_file.iter().any(is_repeat) {
                in_file.push((
                    finding.clone(),
                    to_diagnostic(finding, other_subject, documents),
                ));
            }
        }

        let earlier = std::mem::replace(&mut self.published, current);
        let files: BTreeSet<&PathBuf> = earlier
            .keys()
            .chain(self.published.keys())
            .chain(documents.0.keys())
            .collect();
        for file in files {
            let document = documents.0.get(file);
            let diagnostics: Vec<lsp::Diagnostic> = self
                .published_in(file)
                .iter()
                .map(|(_, diagnostic)| diagnostic.clone())
                .collect();
            let sent = earlier
                .get(file)
                .into_iter()
                .flatten()
                .map(|(_, diagnostic)| diagnostic);
            if !sent.eq(&diagnostics)
                || document.is_some_and(|document| fresh.contains(&document.subject))
            {
                let version = document.map(|document| document.version);
                client.notify::<PublishDiagnosticsNotification>(PublishDiagnosticsParams {
                    uri: documents.uri_of(file),
                    version,
                    diagnostics,
                });
            }
        }
    }
}

/// `other_subject` is the scene that has the finding, if that is not the one that the file is checked through.
fn to_diagnostic(
    finding: &Finding,
    other_subject: Option<&Subject>,
    documents: &Documents,
) -> lsp::Diagnostic {
    let scene = match other_subject {
        Some(Subject::Scene(path)) => format!("in {}.glib: ", files::stem(path)),
        _ => String::new(),
    };
    let related = finding
        .related
        .iter()
        .map(|place| lsp::DiagnosticRelatedInformation {
            location: documents.location_of(place),
            message: "this line is involved too".into(),
        });
    lsp::Diagnostic {
        range: finding.place.range,
        severity: Some(finding.severity),
        code: Some(finding.code.clone().into()),
        source: Some("tesslab".into()),
        message: (scene + &finding.message).into(),
        related_information: (!finding.related.is_empty()).then(|| related.collect()),
        ..lsp::Diagnostic::default()
    }
}
