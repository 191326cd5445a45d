//! Follows the files as they are opened, edited and saved, and decides what must be checked again.

use std::path::{Path, PathBuf};

use diagnostics::Source;
use files::real_path;
use gen_lsp_types::{
    DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidChangeWorkspaceFoldersParams,
    DidCloseTextDocumentParams, DidOpenTextDocumentParams, DidSaveTextDocumentParams,
};
use ide::is_scene_path;
use session::Subject;

use super::documents::{Document, normalized};
use super::jobs::Task;
use super::protocol::Finding;
use super::server::Server;
use super::uri;

impl Server {
    pub fn open(
        &mut self,
        DidOpenTextDocumentParams {
            text_document: opened,
        }: DidOpenTextDocumentParams,
    ) {
        let Some(path) = uri::to_path(&opened.uri) else {
            return;
        };
        let source = Source::new(&path, normalized(&opened.text));
        self.workspace.set_text(&path, Some(&source.text));
        if !self.client.can_watch_files() {
            self.search_roots();
        }

        let candidates = self.workspace.subjects_of(&path);
        let subject = self.best_subject(&path, &candidates, None);
        let document = Document {
            uri: opened.uri,
            version: opened.version,
            source,
            uses_crlf: opened.text.contains("\r\n"),
            subject,
            candidates,
        };
        self.documents.0.insert(real_path(&path), document);
        self.assign_subjects();
        self.recheck_users_of(&[real_path(&path)]);
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let Some(file) = uri::to_path(&params.text_document.text_document_identifier.uri)
            .map(|path| real_path(&path))
        else {
            return;
        };
        let Some(document) = self.documents.0.get_mut(&file) else {
            return;
        };
        document.version = params.text_document.version;
        for change in params.content_changes {
            let changed = document.apply(change);
            self.findings.follow(&file, &changed);
            if let Some(tracing) = &mut self.tracing {
                tracing.follow(&file, &changed);
            }
        }
        self.workspace
            .set_text(&document.source.path, Some(&document.source.text));

        self.jobs.interrupt();
        // Which shaders belong together is decided by a scene's text or, without one, by their own.
        if is_scene_path(&file) || matches!(document.subject, Subject::Shaders(_)) {
            self.assign_subjects();
        }
        self.recheck_users_of(&[file]);
    }

    pub fn close(&mut self, params: DidCloseTextDocumentParams) {
        let Some(path) = uri::to_path(&params.text_document.uri) else {
            return;
        };
        self.documents.0.remove(&real_path(&path));
        self.workspace.set_text(&path, None);
        self.assign_subjects();
        self.recheck_users_of(&[real_path(&path)]);
    }

    /// An editor that cannot watch files says nothing when another program changes one, so each save looks again.
    pub fn save(&mut self, _: DidSaveTextDocumentParams) {
        if !self.client.can_watch_files() {
            self.search_roots();
            self.assign_subjects();
            self.recheck(&self.active_subjects());
        }
    }

    pub fn change_on_disk(&mut self, params: DidChangeWatchedFilesParams) {
        let paths: Vec<PathBuf> = params
            .changes
            .iter()
            .filter_map(|change| uri::to_path(&change.uri))
            .collect();
        for path in &paths {
            // A folder that appears whole, as a capture's does, may be reported without its files.
            self.workspace.note_change(path);
        }
        self.assign_subjects();

        let files = paths.iter().map(|path| real_path(path));
        let closed: Vec<PathBuf> = files
            .filter(|file| !self.documents.0.contains_key(file))
            .collect();
        self.recheck_users_of(&closed);
    }

    pub fn add_roots(&mut self, params: DidChangeWorkspaceFoldersParams) {
        self.roots.extend(
            params
                .event
                .added
                .iter()
                .filter_map(|folder| uri::to_path(&folder.uri)),
        );
        self.search_roots();
        self.assign_subjects();
    }

    pub fn search_roots(&mut self) {
        for root in &self.roots {
            self.workspace.search(root);
        }
    }

    /// Returns the subjects of the open documents, and the one that is being traced.
    pub fn active_subjects(&self) -> Vec<Subject> {
        let of_documents = self.documents.0.values().map(|document| &document.subject);
        let mut subjects: Vec<Subject> = of_documents
            .chain(self.tracing.as_ref().map(|tracing| &tracing.subject))
            .cloned()
            .collect();
        subjects.sort();
        subjects.dedup();
        subjects
    }

    /// Picks what to check a file through: the user's choice, the `current` subject, or one that is in use already.
    pub fn best_subject(
        &mut self,
        path: &Path,
        candidates: &[Subject],
        current: Option<&Subject>,
    ) -> Subject {
        let active = self.active_subjects();
        let mut preferred = self.chosen.iter().chain(current).chain(&active);
        let best = preferred
            .find(|subject| candidates.contains(subject))
            .unwrap_or(&candidates[0]);

        // A file that no saved scene uses may still be included by a shader that is open.
        let file = real_path(path);
        let mut includes_file = |subject: &&Subject| {
            !subject.paths().iter().any(|own| real_path(own) == file)
                && self.workspace.project(subject).uses(&file)
        };
        match best {
            Subject::Shaders(_) => active
                .iter()
                .find(|subject| includes_file(subject))
                .unwrap_or(best)
                .clone(),
            Subject::Scene(_) => best.clone(),
        }
    }

    /// Decides again what each open document is checked through. It checks the subjects that are new, and forgets those that
    /// no document has any more.
    pub fn assign_subjects(&mut self) {
        let mut has_changed = false;
        for file in self.documents.0.keys().cloned().collect::<Vec<_>>() {
            let (path, current) = (
                self.documents.0[&file].source.path.clone(),
                self.documents.0[&file].subject.clone(),
            );
            let candidates = self.workspace.subjects_of(&path);
            let subject = self.best_subject(&path, &candidates, Some(&current));
            if let Some(document) = self.documents.0.get_mut(&file)
                && (&document.subject, &document.candidates) != (&subject, &candidates)
            {
                (document.subject, document.candidates) = (subject, candidates);
                has_changed = true;
            }
        }

        let active = self.active_subjects();
        for (unused, _) in self
            .findings
            .by_subject
            .extract_if(.., |subject, _| !active.contains(subject))
        {
            self.uniforms.remove(&unused);
            self.jobs.cancel(&Task::Check(unused));
        }
        self.workspace.keep_only(&active);

        let new: Vec<Subject> = active
            .into_iter()
            .filter(|subject| !self.findings.by_subject.contains_key(subject))
            .collect();
        self.recheck(&new);
        if has_changed {
            self.client.refresh_lenses();
        }
    }

    fn recheck_users_of(&mut self, files: &[PathBuf]) {
        let own: Vec<Subject> = files
            .iter()
            .filter_map(|file| Some(self.documents.0.get(file)?.subject.clone()))
            .collect();
        let mut subjects = self.active_subjects();
        subjects.retain(|subject| {
            let project = self.workspace.project(subject);
            own.contains(subject) || files.iter().any(|file| project.uses(file))
        });
        // The last to be scheduled is the first to run.
        subjects.sort_by_key(|subject| own.contains(subject));
        self.recheck(&subjects);
    }

    /// Publishes what the parsers find in some subjects, and has the worker check them.
    fn recheck(&mut self, subjects: &[Subject]) {
        if self
            .tracing
            .as_ref()
            .is_some_and(|tracing| subjects.contains(&tracing.subject))
        {
            self.jobs.schedule(Task::Trace);
        }
        for subject in subjects {
            let project = self.workspace.project(subject);
            let parsed = Finding::all_of(
                &project.parse_findings(),
                subject,
                &project,
                self.workspace.unsaved(),
            );
            self.uniforms.remove(subject);
            if project.can_run() {
                self.findings.set_parsed(subject, parsed);
                self.jobs.schedule(Task::Check(subject.clone()));
            } else {
                self.findings.by_subject.insert(subject.clone(), parsed);
                self.jobs.cancel(&Task::Check(subject.clone()));
            }
        }
        self.findings
            .publish(&self.client, &self.documents, &self.chosen, subjects);
    }
}
