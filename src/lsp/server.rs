//! The server's state, and the routing of each message to its handler.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::Sender;
use std::time::Duration;

use gen_lsp_types::{LspNotificationMethod as Notified, LspRequestMethod as Asked, Uri};
use ide::{ComputedUniform, Workspace};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use session::Subject;

use super::client::{Client, Refusal};
use super::commands::SceneQuestion;
use super::documents::Documents;
use super::findings::Findings;
use super::jobs::Jobs;
use super::tracing::Tracing;
use super::{Event, uri};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

pub struct Server {
    pub client: Client,
    pub events: Sender<Event>,
    /// The folders that are searched for scenes.
    pub roots: Vec<PathBuf>,
    pub documents: Documents,
    pub workspace: Workspace,
    /// The scenes that the user has chosen for shaders, the latest first.
    pub chosen: Vec<Subject>,
    /// The question that `tesslab.chooseScene` has put to the user.
    pub question: Option<SceneQuestion>,
    pub jobs: Jobs,
    pub findings: Findings,
    /// The uniforms of each subject that has been checked since its last edit.
    pub uniforms: BTreeMap<Subject, Vec<ComputedUniform>>,
    pub tracing: Option<Tracing>,
    pub has_warned_of_no_opengl: bool,
    pub is_shut_down: bool,
}

/// Returns the workspace's folders, from the parameters of `initialize`.
fn roots_of(initialize: &Value) -> Vec<PathBuf> {
    let folders = initialize["workspaceFolders"]
        .as_array()
        .into_iter()
        .flatten()
        .map(|folder| &folder["uri"]);
    let uris = folders
        .chain([&initialize["rootUri"]])
        .filter_map(Value::as_str);
    let mut roots: Vec<PathBuf> = uris
        .filter_map(|text| uri::to_path(&Uri(text.to_owned())))
        .collect();
    roots.sort();
    roots.dedup();
    roots
}

impl Server {
    pub fn new(mut client: Client, initialize: &Value, events: Sender<Event>) -> Self {
        let seconds = initialize["initializationOptions"]["timeout"]
            .as_f64()
            .filter(|seconds| (1e-3..=1e6).contains(seconds));
        client.watch_files();
        let mut server = Self {
            client,
            jobs: Jobs::new(
                seconds.map_or(DEFAULT_TIMEOUT, Duration::from_secs_f64),
                events.clone(),
            ),
            events,
            roots: roots_of(initialize),
            documents: Documents::default(),
            workspace: Workspace::default(),
            chosen: Vec::new(),
            question: None,
            findings: Findings::default(),
            uniforms: BTreeMap::new(),
            tracing: None,
            has_warned_of_no_opengl: false,
            is_shut_down: false,
        };
        server.search_roots();
        server
    }

    pub fn handle(&mut self, message: Message) {
        match message {
            Message::Request(request) => {
                // A fault in one answer should not cost the user the whole server.
                let id = request.id.clone();
                if catch_unwind(AssertUnwindSafe(|| self.handle_request(request))).is_err() {
                    let message = "tesslab has a bug, which the server's log describes".into();
                    self.refuse(id, Refusal(ErrorCode::InternalError, message));
                }
            }
            Message::Notification(notification) => self.handle_notification(notification),
            Message::Response(response) => self.take_answer(response),
        }
    }

    pub fn refuse(&self, id: RequestId, refusal: Refusal) {
        self.client.respond(id, Err::<(), _>(refusal));
    }

    fn handle_request(&mut self, request: Request) {
        if self.is_shut_down {
            return self.refuse(
                request.id,
                Refusal(ErrorCode::InvalidRequest, "the server has shut down".into()),
            );
        }
        let method = request.method.clone();
        match Asked::from(method.as_str()) {
            Asked::TextDocumentHover => self.answer(request, Self::hover),
            Asked::TextDocumentDefinition => self.answer(request, Self::definitions),
            Asked::TextDocumentDeclaration => self.answer(request, Self::declarations),
            Asked::TextDocumentReferences => self.answer(request, Self::references),
            Asked::TextDocumentDocumentSymbol => self.answer(request, Self::symbols),
            Asked::TextDocumentCompletion => self.answer(request, Self::completions),
            Asked::TextDocumentSignatureHelp => self.answer(request, Self::signatures),
            Asked::TextDocumentCodeAction => self.answer(request, Self::code_actions),
            Asked::TextDocumentCodeLens => self.answer(request, Self::code_lenses),
            Asked::TextDocumentInlayHint => self.hand_over(request, Self::ask_for_hints),
            Asked::WorkspaceExecuteCommand => self.hand_over(request, Self::execute),
            Asked::Shutdown => {
                self.is_shut_down = true;
                self.client.stop_asking();
                self.stop_tracing();
                self.client.respond(request.id, Ok(()));
            }
            _ => self.refuse(
                request.id,
                Refusal(
                    ErrorCode::MethodNotFound,
                    format!("tesslab does not have `{method}`"),
                ),
            ),
        }
    }

    /// Responds to a request with what `handler` returns.
    fn answer<P: DeserializeOwned, R: Serialize>(
        &mut self,
        request: Request,
        handler: fn(&mut Self, P) -> R,
    ) {
        let result = serde_json::from_value(request.params).map(|params| handler(self, params));
        self.client
            .respond(request.id, result.map_err(Refusal::invalid));
    }

    /// Passes a request to a handler that may respond later.
    fn hand_over<P: DeserializeOwned>(
        &mut self,
        request: Request,
        handler: fn(&mut Self, RequestId, P),
    ) {
        match serde_json::from_value(request.params) {
            Ok(params) => handler(self, request.id, params),
            Err(error) => self.refuse(request.id, Refusal::invalid(error)),
        }
    }

    fn handle_notification(&mut self, Notification { method, params }: Notification) {
        let handled = match Notified::from(method.as_str()) {
            Notified::TextDocumentDidOpen => {
                serde_json::from_value(params).map(|params| self.open(params))
            }
            Notified::TextDocumentDidChange => {
                serde_json::from_value(params).map(|params| self.change(params))
            }
            Notified::TextDocumentDidClose => {
                serde_json::from_value(params).map(|params| self.close(params))
            }
            Notified::TextDocumentDidSave => {
                serde_json::from_value(params).map(|params| self.save(params))
            }
            Notified::WorkspaceDidChangeWatchedFiles => {
                serde_json::from_value(params).map(|params| self.change_on_disk(params))
            }
            Notified::WorkspaceDidChangeWorkspaceFolders => {
                serde_json::from_value(params).map(|params| self.add_roots(params))
            }
            Notified::CancelRequest => {
                serde_json::from_value(params["id"].clone()).map(|id| self.cancel_request(&id))
            }
            _ => Ok(()),
        };
        if let Err(error) = handled {
            diagnostics::console::note(format!(
                "the parameters of `{method}` cannot be read: {error}"
            ));
        }
    }
}
