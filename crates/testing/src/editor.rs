//! A stand-in for an editor, which speaks the Language Server Protocol to a real `tesslab lsp`.

use std::collections::BTreeMap;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use lsp_server::{Message, Notification, Request, RequestId, Response};
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

/// Generous, since it is only ever waited out by a test that fails.
const TIMEOUT: Duration = Duration::from_secs(120);

struct Buffer {
    text: String,
    version: i32,
}

/// Files are named by their paths from the workspace's root.
pub struct Editor {
    server: Child,
    input: ChildStdin,
    output: Receiver<Message>,
    root: PathBuf,
    buffers: BTreeMap<String, Buffer>,
    requests_sent: i32,
    responses: BTreeMap<RequestId, Response>,
    is_server_busy: bool,
    /// The parameters of every `publishDiagnostics`, in order.
    pub published: Vec<Value>,
    /// The text of every message that was shown to the user.
    pub messages: Vec<String>,
    /// The methods of the server's own requests.
    pub asked: Vec<String>,
    /// The button that the user presses when asked.
    pub answer: &'static str,
}

/// Returns the position of a byte offset, as the protocol counts it.
fn position(text: &str, offset: usize) -> Value {
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({"line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count()})
}

fn offset(text: &str, position: &Value) -> usize {
    let number = |key: &str| position[key].as_u64().unwrap() as usize;
    let start: usize = text
        .split_inclusive('\n')
        .take(number("line"))
        .map(str::len)
        .sum();
    let units: Vec<u16> = text[start..]
        .lines()
        .next()
        .unwrap_or_default()
        .encode_utf16()
        .take(number("character"))
        .collect();
    start + String::from_utf16(&units).unwrap().len()
}

impl Editor {
    /// Starts a server with `command`, on the workspace `root`. `options` are its initialisation options.
    pub fn start(command: &mut Command, root: &Path, options: Value) -> Self {
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (input, mut stdout) = (
            server.stdin.take().unwrap(),
            BufReader::new(server.stdout.take().unwrap()),
        );
        let (sender, output) = mpsc::channel();
        thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut stdout) {
                let _ = sender.send(message);
            }
        });

        let mut editor = Self {
            server,
            input,
            output,
            root: files::real_path(root),
            buffers: BTreeMap::new(),
            requests_sent: 0,
            responses: BTreeMap::new(),
            is_server_busy: false,
            published: Vec::new(),
            messages: Vec::new(),
            asked: Vec::new(),
            answer: "",
        };
        let refreshes = json!({"refreshSupport": true});
        let capabilities = json!({
            "window": {"workDoneProgress": true},
            "workspace": {"inlayHint": refreshes, "codeLens": refreshes, "didChangeWatchedFiles": {"dynamicRegistration": true}},
        });
        editor.request("initialize", json!({"rootUri": editor.uri(""), "capabilities": capabilities, "initializationOptions": options})).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn process_id(&self) -> u32 {
        self.server.id()
    }

    /// Returns the IDs of the processes that the server has started. It needs Linux.
    pub fn child_ids(&self) -> Vec<u32> {
        let list =
            std::fs::read_to_string(format!("/proc/{0}/task/{0}/children", self.process_id()))
                .unwrap();
        list.split_whitespace()
            .map(|id| id.parse().unwrap())
            .collect()
    }

    pub fn uri(&self, file: &str) -> String {
        let path = self
            .root
            .join(file)
            .display()
            .to_string()
            .replace(r"\\?\", "");
        let parts: Vec<String> = path
            .split(['/', '\\'])
            .filter(|part| !part.is_empty())
            .map(|part| utf8_percent_encode(part, NON_ALPHANUMERIC).to_string())
            .collect();
        format!("file:///{}", parts.join("/"))
    }

    fn file_of(&self, uri: &Value) -> String {
        let decoded = |uri: &str| percent_decode_str(uri).decode_utf8().unwrap().into_owned();
        decoded(uri.as_str().unwrap())
            .strip_prefix(&decoded(&self.uri("")))
            .unwrap()[1..]
            .to_owned()
    }

    /// Returns a file's text in the editor or, if it is not open, on disk.
    pub fn text(&self, file: &str) -> String {
        self.buffers.get(file).map_or_else(
            || std::fs::read_to_string(self.root.join(file)).unwrap(),
            |buffer| buffer.text.clone(),
        )
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params))
            .write(&mut self.input)
            .unwrap();
    }

    /// Sends a request without waiting for its response.
    pub fn send(&mut self, method: &str, params: Value) -> i32 {
        self.requests_sent += 1;
        Message::from(Request::new(
            self.requests_sent.into(),
            method.into(),
            params,
        ))
        .write(&mut self.input)
        .unwrap();
        self.requests_sent
    }

    /// Waits for a response, and returns its result or its error's message.
    pub fn response(&mut self, id: i32) -> Result<Value, String> {
        self.wait_until(|editor| editor.responses.contains_key(&id.into()));
        self.responses
            .remove(&id.into())
            .unwrap()
            .response_result
            .map_err(|error| error.message)
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        let id = self.send(method, params);
        self.response(id)
    }

    #[track_caller]
    pub fn wait_until(&mut self, holds: impl Fn(&Self) -> bool) {
        while !holds(self) {
            match self
                .output
                .recv_timeout(TIMEOUT)
                .expect("a message from the server")
            {
                Message::Response(response) => {
                    drop(self.responses.insert(response.id.clone(), response))
                }
                Message::Request(request) => {
                    let result = if request.method == "window/showMessageRequest" {
                        json!({"title": self.answer})
                    } else {
                        Value::Null
                    };
                    Message::from(Response::new_ok(request.id, result))
                        .write(&mut self.input)
                        .unwrap();
                    self.asked.push(request.method);
                }
                Message::Notification(Notification { method, params }) => match method.as_str() {
                    "textDocument/publishDiagnostics" => self.published.push(params),
                    "window/showMessage" => self
                        .messages
                        .push(params["message"].as_str().unwrap().into()),
                    "$/progress" => self.is_server_busy = params["value"]["kind"] != "end",
                    other => panic!("the server sent `{other}`"),
                },
            }
        }
    }

    /// Waits until the server has read all that was sent to it. It need not have finished with it.
    pub fn synchronize(&mut self) -> &mut Self {
        self.request("no/such/method", Value::Null).unwrap_err();
        self
    }

    /// Waits until the server has nothing left to do.
    pub fn settle(&mut self) -> &mut Self {
        self.synchronize()
            .wait_until(|editor| !editor.is_server_busy);
        self
    }

    pub fn open(&mut self, file: &str) -> &mut Self {
        self.open_with(file, &self.text(file))
    }

    pub fn open_with(&mut self, file: &str, text: &str) -> &mut Self {
        self.buffers.insert(
            file.into(),
            Buffer {
                text: text.into(),
                version: 1,
            },
        );
        self.notify("textDocument/didOpen", json!({"textDocument": {"uri": self.uri(file), "languageId": "glsl", "version": 1, "text": text}}));
        self
    }

    pub fn close(&mut self, file: &str) -> &mut Self {
        self.buffers.remove(file);
        self.notify("textDocument/didClose", self.document(file));
        self
    }

    pub fn note_change_on_disk(&mut self, file: &str) -> &mut Self {
        self.notify(
            "workspace/didChangeWatchedFiles",
            json!({"changes": [{"uri": self.uri(file), "type": 2}]}),
        );
        self
    }

    /// Replaces the first `old` in an open file, and saves nothing.
    #[track_caller]
    pub fn edit(&mut self, file: &str, old: &str, new: &str) -> &mut Self {
        let text = self.text(file);
        let start = text
            .find(old)
            .unwrap_or_else(|| panic!("no {old:?} in {file}"));
        self.replace(
            file,
            &json!({"start": position(&text, start), "end": position(&text, start + old.len())}),
            new,
        )
    }

    fn replace(&mut self, file: &str, range: &Value, new: &str) -> &mut Self {
        let uri = self.uri(file);
        let buffer = self.buffers.get_mut(file).unwrap();
        buffer.text.replace_range(
            offset(&buffer.text, &range["start"])..offset(&buffer.text, &range["end"]),
            new,
        );
        buffer.version += 1;
        let params = json!({"textDocument": {"uri": uri, "version": buffer.version}, "contentChanges": [{"range": range, "text": new}]});
        self.notify("textDocument/didChange", params);
        self
    }

    pub fn document(&self, file: &str) -> Value {
        json!({"textDocument": {"uri": self.uri(file)}})
    }

    /// Returns the parameters of a request about all of a file.
    pub fn whole(&self, file: &str) -> Value {
        let text = self.text(file);
        json!({"textDocument": {"uri": self.uri(file)}, "range": {"start": position(&text, 0), "end": position(&text, text.len())}, "context": {"diagnostics": []}})
    }

    /// Makes a request at a place. `place` is some of the file's text, with `‸` at the cursor.
    #[track_caller]
    pub fn ask(&mut self, method: &str, file: &str, place: &str) -> Value {
        let text = self.text(file);
        let start = text
            .find(&place.replace('‸', ""))
            .unwrap_or_else(|| panic!("no {place:?} in {file}"));
        let mut params = self.document(file);
        params["position"] = position(&text, start + place.find('‸').unwrap());
        params["context"] = json!({"includeDeclaration": true});
        self.request(&format!("textDocument/{method}"), params)
            .unwrap()
    }

    pub fn execute(&mut self, command: &str, file: &str, more: &[&str]) -> Result<Value, String> {
        let arguments: Vec<String> = std::iter::once(self.uri(file))
            .chain(more.iter().map(ToString::to_string))
            .collect();
        self.request(
            "workspace/executeCommand",
            json!({"command": command, "arguments": arguments}),
        )
    }

    /// Writes a range as its line, counted from 1, and its text.
    pub fn describe_range(&self, file: &str, range: &Value) -> String {
        let text = self.text(file);
        format!(
            "{} {}",
            range["start"]["line"].as_u64().unwrap() + 1,
            &text[offset(&text, &range["start"])..offset(&text, &range["end"])]
        )
    }

    /// Makes a request for locations, and writes each as `FILE:LINE TEXT`.
    #[track_caller]
    pub fn locations(&mut self, method: &str, file: &str, place: &str) -> Vec<String> {
        let found = self.ask(method, file, place);
        let describe = |location: &Value| {
            let file = self.file_of(&location["uri"]);
            format!("{file}:{}", self.describe_range(&file, &location["range"]))
        };
        found.as_array().unwrap().iter().map(describe).collect()
    }

    /// Returns the latest diagnostics of a file.
    pub fn diagnostics(&self, file: &str) -> &[Value] {
        let latest = self
            .published
            .iter()
            .rfind(|params| self.file_of(&params["uri"]) == file);
        latest.map_or(&[], |params| params["diagnostics"].as_array().unwrap())
    }

    /// Writes each of a file's latest diagnostics as `CODE LINE TEXT`.
    pub fn findings(&self, file: &str) -> Vec<String> {
        let describe = |found: &Value| {
            format!(
                "{} {}",
                found["code"].as_str().unwrap(),
                self.describe_range(file, &found["range"])
            )
        };
        self.diagnostics(file).iter().map(describe).collect()
    }

    /// Returns the label of each inlay hint, by its line counted from 1. It checks that each is at the end of its line.
    pub fn hints(&mut self, file: &str) -> BTreeMap<u64, String> {
        let (hints, text) = (
            self.request("textDocument/inlayHint", self.whole(file))
                .unwrap(),
            self.text(file),
        );
        let entry = |hint: &Value| {
            assert!(
                text[offset(&text, &hint["position"])..].starts_with(['\r', '\n']),
                "{hint}"
            );
            (
                hint["position"]["line"].as_u64().unwrap() + 1,
                hint["label"].as_str().unwrap().to_owned(),
            )
        };
        hints.as_array().unwrap().iter().map(entry).collect()
    }

    /// Returns the code actions of a file.
    pub fn fixes(&mut self, file: &str) -> Vec<Value> {
        self.request("textDocument/codeAction", self.whole(file))
            .unwrap()
            .as_array()
            .unwrap()
            .clone()
    }

    /// Applies a file's only code action, and returns its title.
    #[track_caller]
    pub fn apply_fix(&mut self, file: &str) -> String {
        let [fix] = &self.fixes(file)[..] else {
            panic!(
                "{file} does not have exactly one fix: {:?}",
                self.diagnostics(file)
            );
        };
        for edit in fix["edit"]["changes"][self.uri(file)]
            .as_array()
            .unwrap()
            .iter()
            .rev()
        {
            self.replace(file, &edit["range"], edit["newText"].as_str().unwrap());
        }
        fix["title"].as_str().unwrap().to_owned()
    }

    /// Ends the server as the protocol says, and returns its exit code.
    pub fn quit(&mut self) -> Option<i32> {
        self.request("shutdown", Value::Null).unwrap();
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // On `exit`, the server stops its worker.
        let _ = Message::from(Notification::new("exit".into(), Value::Null)).write(&mut self.input);
        let _ = self.server.wait();
    }
}
