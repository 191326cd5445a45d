//! Starts the worker's tasks, and passes their results on to the editor.

use gen_lsp_types::{InlayHintParams, MessageType};
use lsp_server::RequestId;
use session::Subject;

use super::client::Refusal;
use super::jobs::{Failure, Outcome, Task, WorkerEvent};
use super::protocol::{Checked, Finding, Job, Place, Reply, Traced};
use super::server::Server;
use super::tracing::Tracing;

impl Server {
    pub fn hear_from_worker(&mut self, event: WorkerEvent) {
        let outcome = self.jobs.receive(event);
        self.take_outcome(outcome);
    }

    /// Ends a task that is overdue, and starts the next if the worker is free.
    pub fn run_jobs(&mut self) {
        let outcome = self.jobs.expire();
        self.take_outcome(outcome);

        if let Some(task) = self.jobs.take_next() {
            let (subject, trace) = match (&task, &self.tracing) {
                (Task::Check(subject), _) => (subject.clone(), None),
                (Task::Trace, Some(tracing)) => {
                    (tracing.subject.clone(), Some(tracing.request.clone()))
                }
                (Task::Trace, None) => return,
            };
            let outcome = self.jobs.start(
                task,
                &Job {
                    subject,
                    unsaved: self.workspace.unsaved().clone(),
                    trace,
                },
            );
            self.take_outcome(outcome);
        }
        self.client.set_busy(self.jobs.is_busy());
    }

    fn take_outcome(&mut self, outcome: Option<Outcome>) {
        match outcome {
            Some((Task::Check(subject), Ok(Reply::Checked(checked)))) => {
                self.take_check(subject, checked)
            }
            Some((Task::Check(subject), Err(failure))) => {
                let findings = self.findings_of_failure(&subject, &failure);
                self.take_check(
                    subject,
                    Checked {
                        findings,
                        ..Checked::default()
                    },
                );
            }
            Some((Task::Trace, Ok(Reply::Traced(traced)))) => self.take_trace(traced),
            Some((Task::Trace, Err(failure))) => {
                self.take_trace(Err(failure.problem.words().to_string()))
            }
            _ => {}
        }
    }

    /// Reports a stuck or crashed check at the draw, and also in each open shader, where the user is looking.
    fn findings_of_failure(&mut self, subject: &Subject, failure: &Failure) -> Vec<Finding> {
        let project = self.workspace.project(subject);
        let mut findings = Finding::all_of(
            &project.parse_findings(),
            subject,
            &project,
            self.workspace.unsaved(),
        );
        findings.extend(
            failure
                .draw
                .iter()
                .map(|draw| Finding::new(&failure.problem, draw.clone())),
        );

        for (file, _) in self
            .documents
            .0
            .iter()
            .filter(|(_, document)| document.subject == *subject)
        {
            if failure.draw.as_ref().is_none_or(|draw| draw.file != *file) {
                findings.push(Finding {
                    related: failure.draw.iter().cloned().collect(),
                    ..Finding::new(
                        &failure.problem,
                        Place::first_line_of(file, self.workspace.unsaved()),
                    )
                });
            }
        }
        findings
    }

    fn take_check(&mut self, subject: Subject, checked: Checked) {
        if let Some((version, extensions)) = checked.driver {
            self.workspace.set_driver(version, extensions);
        }
        if let Some(reason) = checked.no_opengl
            && !std::mem::replace(&mut self.has_warned_of_no_opengl, true)
        {
            self.client.show(
                MessageType::Warning,
                format!("tesslab cannot run your shaders, so it checks only their text: {reason}"),
            );
        }
        self.uniforms.insert(subject.clone(), checked.uniforms);
        self.findings
            .by_subject
            .insert(subject.clone(), checked.findings);
        self.findings
            .publish(&self.client, &self.documents, &self.chosen, &[subject]);
    }

    fn take_trace(&mut self, result: Result<Traced, String>) {
        let Some(tracing) = &mut self.tracing else {
            return;
        };
        match (result, tracing.command.take()) {
            (Ok(traced), command) => {
                (tracing.lines, tracing.request.aim, tracing.failure) =
                    (traced.lines, traced.aim, None);
                if let Some(id) = command {
                    for note in traced.notes {
                        self.client.show(MessageType::Info, note);
                    }
                    self.client.respond(id, Ok(traced.json));
                    self.client.refresh_lenses();
                }
            }
            (Err(failure), None) => tracing.failure = Some(failure),
            (Err(failure), Some(id)) => {
                let earlier = tracing.earlier.take();
                self.refuse(id, Refusal::failed(failure));
                self.stop_tracing();
                if let Some((subject, request)) = earlier {
                    self.begin_tracing(Tracing::new(subject, request));
                }
                return;
            }
        }
        for (id, params) in std::mem::take(&mut tracing.waiting) {
            self.answer_with_hints(id, &params);
        }
        self.client.refresh_hints();
    }

    pub fn ask_for_hints(&mut self, id: RequestId, params: InlayHintParams) {
        match &mut self.tracing {
            Some(tracing) if self.jobs.is_pending(&Task::Trace) => {
                tracing.waiting.push((id, params))
            }
            _ => self.answer_with_hints(id, &params),
        }
    }

    fn answer_with_hints(&mut self, id: RequestId, params: &InlayHintParams) {
        let view = self.view_of(&params.text_document.uri);
        let hints = self
            .tracing
            .as_ref()
            .zip(view)
            .map(|(tracing, view)| tracing.hints(&view.file, &view.source, params.range));
        self.client
            .respond_with_hints(id, &params.text_document.uri, hints.unwrap_or_default());
    }

    pub fn begin_tracing(&mut self, tracing: Tracing) {
        self.tracing = Some(tracing);
        self.assign_subjects();
        self.jobs.schedule(Task::Trace);
    }

    pub fn stop_tracing(&mut self) {
        let Some(tracing) = self.tracing.take() else {
            return;
        };
        self.jobs.cancel(&Task::Trace);
        if let Some(id) = tracing.command {
            self.refuse(id, Refusal::cancelled());
        }
        for (id, params) in tracing.waiting {
            self.answer_with_hints(id, &params);
        }
        self.assign_subjects();
        self.client.refresh_hints();
        self.client.refresh_lenses();
    }

    /// Cancels a request that is waiting for a trace. All others have been answered already.
    pub fn cancel_request(&mut self, id: &RequestId) {
        let Some(tracing) = &mut self.tracing else {
            return;
        };
        if tracing.command.as_ref() == Some(id) {
            return self.stop_tracing();
        }
        if tracing
            .waiting
            .extract_if(.., |(own, _)| own == id)
            .next()
            .is_some()
        {
            self.refuse(id.clone(), Refusal::cancelled());
        }
    }
}
