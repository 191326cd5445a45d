//! Sends messages to the editor, as far as it has said that it understands them.

use std::collections::HashSet;

use gen_lsp_types::{
    self as lsp, InlayHint, MessageType, ShowMessageNotification, ShowMessageParams, Uri,
};
use lsp_server::{ErrorCode, Message, RequestId, Response};
use serde::Serialize;
use serde_json::{Value, json};

/// Why a request has no result.
pub struct Refusal(pub ErrorCode, pub String);

impl Refusal {
    pub fn failed(message: impl Into<String>) -> Self {
        Self(ErrorCode::RequestFailed, message.into())
    }

    pub fn invalid(message: impl ToString) -> Self {
        Self(ErrorCode::InvalidParams, message.to_string())
    }

    pub fn cancelled() -> Self {
        Self(
            ErrorCode::RequestCanceled,
            "the request was cancelled".into(),
        )
    }
}

pub struct Client {
    send: Box<dyn Fn(Message)>,
    capabilities: Value,
    requests_sent: i32,
    /// The token of the progress that the editor is showing.
    progress: Option<String>,
    /// The files whose hints the editor has fetched since they last changed. `None` until they first do.
    files_with_new_hints: Option<HashSet<Uri>>,
}

impl Client {
    pub fn new(send: impl Fn(Message) + 'static, capabilities: Value) -> Self {
        Self {
            send: Box::new(send),
            capabilities,
            requests_sent: 0,
            progress: None,
            files_with_new_hints: None,
        }
    }

    /// Whether the editor has a capability, given as a JSON pointer.
    pub fn supports(&self, capability: &str) -> bool {
        self.capabilities
            .pointer(capability)
            .is_some_and(|value| !matches!(value, Value::Null | Value::Bool(false)))
    }

    /// Sends no more requests, which would make the editor send its own to a server that has shut down.
    pub fn stop_asking(&mut self) {
        self.capabilities = Value::Null;
    }

    pub fn respond(&self, id: RequestId, result: Result<impl Serialize, Refusal>) {
        (self.send)(Message::Response(match result {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
        }));
    }

    pub fn notify<N: lsp::Notification>(&self, params: N::Params) {
        (self.send)(lsp_server::Notification::new(N::METHOD.into(), params).into());
    }

    pub fn request<R: lsp::Request>(&mut self, params: R::Params) -> RequestId {
        self.requests_sent += 1;
        let id = RequestId::from(self.requests_sent);
        (self.send)(lsp_server::Request::new(id.clone(), R::METHOD.into(), params).into());
        id
    }

    pub fn show(&self, kind: MessageType, message: String) {
        self.notify::<ShowMessageNotification>(ShowMessageParams { kind, message });
    }

    pub fn refresh_hints(&mut self) {
        self.files_with_new_hints = Some(HashSet::new());
        self.request_hint_refresh();
    }

    /// Responds with a file's hints. The first time after they have changed, it asks for one more refresh: if Neovim
    /// redraws while it waits for hints, it shows the new ones only at the next edit or refresh.
    pub fn respond_with_hints(&mut self, id: RequestId, file: &Uri, hints: Vec<InlayHint>) {
        self.respond(id, Ok(hints));
        if self
            .files_with_new_hints
            .as_mut()
            .is_some_and(|files| files.insert(file.clone()))
        {
            self.request_hint_refresh();
        }
    }

    fn request_hint_refresh(&mut self) {
        if self.supports("/workspace/inlayHint/refreshSupport") {
            self.request::<lsp::InlayHintRefreshRequest>(());
        }
    }

    pub fn refresh_lenses(&mut self) {
        if self.supports("/workspace/codeLens/refreshSupport") {
            self.request::<lsp::CodeLensRefreshRequest>(());
        }
    }

    pub fn can_watch_files(&self) -> bool {
        self.supports("/workspace/didChangeWatchedFiles/dynamicRegistration")
    }

    /// Asks to hear of every file that changes, since a scene's meshes, textures and includes can have any name.
    pub fn watch_files(&mut self) {
        if self.can_watch_files() {
            let registration = lsp::Registration {
                id: "files".into(),
                method: "workspace/didChangeWatchedFiles".into(),
                register_options: Some(json!({"watchers": [{"globPattern": "**/*"}]})),
            };
            self.request::<lsp::RegistrationRequest>(lsp::RegistrationParams {
                registrations: vec![registration],
            });
        }
    }

    /// Shows in the editor's status line whether any job is waiting or running.
    pub fn set_busy(&mut self, is_busy: bool) {
        if is_busy == self.progress.is_some() || !self.supports("/window/workDoneProgress") {
            return;
        }
        let (token, value) = match self.progress.take() {
            Some(token) => (token, json!({"kind": "end"})),
            None => {
                let token = self
                    .progress
                    .insert(format!("tesslab/{}", self.requests_sent))
                    .clone();
                self.request::<lsp::WorkDoneProgressCreateRequest>(
                    lsp::WorkDoneProgressCreateParams {
                        token: token.clone().into(),
                    },
                );
                (
                    token,
                    json!({"kind": "begin", "title": "tesslab: checking"}),
                )
            }
        };
        self.notify::<lsp::ProgressNotification>(lsp::ProgressParams {
            token: token.into(),
            value,
        });
    }
}
