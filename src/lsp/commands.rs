//! The commands that the editor can run, and the code lenses that offer them.

use std::io::Read;
use std::path::{Component, PathBuf};
use std::process::Stdio;
use std::thread;

use clap::Parser;
use files::real_path;
use gen_lsp_types::{self as lsp, CodeLens, Command, ExecuteCommandParams, MessageType, Uri};
use lsp_server::{RequestId, Response};
use serde_json::{Value, json};
use session::Subject;

use super::client::Refusal;

use super::protocol::TraceRequest;
use super::queries::View;
use super::server::Server;
use super::tracing::Tracing;
use super::worker::TraceFlags;
use super::{Event, uri};
use crate::child;

const TRACE: &str = "tesslab.trace";
const STOP_TRACING: &str = "tesslab.stopTracing";
const OPEN: &str = "tesslab.open";
const CHOOSE_SCENE: &str = "tesslab.chooseScene";
pub const ALL: [&str; 4] = [TRACE, STOP_TRACING, OPEN, CHOOSE_SCENE];

/// A choice of scenes that the user has been offered.
pub struct SceneQuestion {
    id: RequestId,
    /// The title of each button, with its scene.
    options: Vec<(String, Subject)>,
}

/// Names a scene by its path from the nearest folder that it shares with a file, since every capture is a `frame.glib`.
fn title_of(scene: &Subject, view: &View) -> String {
    let path = files::relative_to(files::folder_of(&view.file), &scene.scene_path());
    path.components()
        .skip_while(|part| *part == Component::ParentDir)
        .collect::<PathBuf>()
        .display()
        .to_string()
}

/// Returns the words in a command's arguments, which may be numbers, or may be in a list of their own.
fn words_of(argument: &Value) -> Vec<String> {
    match argument {
        Value::Array(items) => items.iter().flat_map(words_of).collect(),
        Value::String(word) => vec![word.clone()],
        other => vec![other.to_string()],
    }
}

/// Returns the flag that traces a pixel which a file helped to draw.
fn visible_flag(view: &View) -> String {
    if ide::is_scene_path(&view.file) {
        "--visible".into()
    } else {
        format!("--visible={}", view.file.display())
    }
}

impl Server {
    pub fn code_lenses(&mut self, params: lsp::CodeLensParams) -> Option<Vec<CodeLens>> {
        let view = self.view_of(&params.text_document.uri)?;
        Some(
            self.commands_for(&view)
                .into_iter()
                .map(|command| CodeLens {
                    command: Some(command),
                    ..CodeLens::default()
                })
                .collect(),
        )
    }

    pub fn commands_for(&self, view: &View) -> Vec<Command> {
        if !view.project.can_run() {
            return Vec::new();
        }
        let command = |title: &str, name: &str, arguments: Vec<Value>| Command {
            title: title.into(),
            tooltip: None,
            command: name.into(),
            arguments: Some(arguments),
        };
        let own = json!(self.documents.uri_of(&view.file));
        let (subject, name) = match &view.subject {
            Subject::Scene(path) => (
                json!(self.documents.uri_of(&real_path(path))),
                title_of(&view.subject, view),
            ),
            Subject::Shaders(_) => (own.clone(), "these shaders".into()),
        };

        let mut commands = vec![
            command(
                &format!("Open {name} in the window"),
                OPEN,
                vec![subject.clone()],
            ),
            command("Trace", TRACE, vec![subject, visible_flag(view).into()]),
        ];
        if self.tracing.is_some() {
            commands.push(command("Stop tracing", STOP_TRACING, Vec::new()));
        }
        if view.candidates.len() > 1 {
            commands.push(command(
                &format!("Choose among {} scenes", view.candidates.len()),
                CHOOSE_SCENE,
                vec![own],
            ));
        }
        commands
    }

    pub fn execute(&mut self, id: RequestId, params: ExecuteCommandParams) {
        let words = words_of(&params.arguments.unwrap_or_default().into());
        let result = match params.command.as_str() {
            TRACE => match self.start_tracing(&words, id.clone()) {
                // The first trace will respond.
                Ok(()) => return,
                refused => refused,
            },
            STOP_TRACING => {
                self.stop_tracing();
                Ok(())
            }
            OPEN => self.open_window(&words),
            CHOOSE_SCENE => self.choose_scene(&words),
            other => Err(Refusal::invalid(format!(
                "there is no command `{other}`; there are {}",
                ALL.join(", ")
            ))),
        };
        self.client.respond(id, result);
    }

    /// Returns the file that a command's first argument names.
    fn named_view(&mut self, words: &[String]) -> Result<View, Refusal> {
        let first = words.first().ok_or_else(|| {
            Refusal::invalid("the first argument must be the URI of a scene or a shader")
        })?;
        self.view_of(&Uri(first.clone())).ok_or_else(|| {
            Refusal::invalid(format!(
                "`{first}` is not the URI of a scene or a shader that can be read"
            ))
        })
    }

    fn start_tracing(&mut self, words: &[String], id: RequestId) -> Result<(), Refusal> {
        let view = self.named_view(words)?;
        let mut flags = words[1..].to_vec();
        if flags.is_empty() && !ide::is_scene_path(&view.file) {
            flags.push(visible_flag(&view));
        }
        TraceFlags::try_parse_from(&flags).map_err(Refusal::invalid)?;

        let earlier = self.tracing.as_ref().and_then(Tracing::last_that_worked);
        self.stop_tracing();
        self.begin_tracing(Tracing {
            command: Some(id),
            earlier,
            ..Tracing::new(view.subject, TraceRequest { flags, aim: None })
        });
        Ok(())
    }

    fn open_window(&mut self, words: &[String]) -> Result<(), Refusal> {
        let view = self.named_view(words)?;
        let spawned = child::own_command("view").and_then(|mut command| {
            command
                .args(view.subject.paths())
                .args(&words[1..])
                .stdin(Stdio::null())
                .stdout(Stdio::null())
                .stderr(Stdio::piped())
                .spawn()
        });
        let mut window = spawned
            .map_err(|error| Refusal::failed(format!("the window cannot be started: {error}")))?;

        let events = self.events.clone();
        thread::spawn(move || {
            let mut said = Vec::new();
            let _ = window
                .stderr
                .take()
                .map(|mut stderr| stderr.read_to_end(&mut said));
            // A window that was killed has no exit code, and nothing to report.
            if window
                .wait()
                .is_ok_and(|status| status.code().is_some_and(|code| matches!(code, 1..=3)))
            {
                let _ = events.send(Event::WindowFailed(
                    String::from_utf8_lossy(&said).trim().to_owned(),
                ));
            }
        });
        Ok(())
    }

    /// Checks a shader through the scene that the second argument names. With no such argument, it asks the user.
    fn choose_scene(&mut self, words: &[String]) -> Result<(), Refusal> {
        let view = self.named_view(words)?;
        if let Some(named) = words.get(1) {
            let file = uri::to_path(&Uri(named.clone())).map(|path| real_path(&path));
            let scene = view
                .candidates
                .iter()
                .find(|scene| Some(real_path(&scene.scene_path())) == file);
            self.prefer(
                scene
                    .ok_or_else(|| {
                        Refusal::invalid(format!("`{named}` is not a scene that uses this file"))
                    })?
                    .clone(),
            );
            return Ok(());
        }
        if matches!(view.candidates[0], Subject::Shaders(_)) {
            return Err(Refusal::failed("no scene in the workspace uses this file"));
        }

        // The whole relative path, so that no two buttons are alike.
        let path_of = |scene: &Subject| {
            files::relative_to(files::folder_of(&view.file), &scene.scene_path())
                .display()
                .to_string()
        };
        let options: Vec<(String, Subject)> = view
            .candidates
            .iter()
            .map(|scene| (path_of(scene), scene.clone()))
            .collect();
        let actions = options.iter().map(|(title, _)| lsp::MessageActionItem {
            title: title.clone(),
            ..Default::default()
        });
        let id = self
            .client
            .request::<lsp::ShowMessageRequest>(lsp::ShowMessageRequestParams {
                kind: MessageType::Info,
                message: format!(
                    "Which scene's macros and values should apply? Now it is {}.",
                    path_of(&view.subject)
                ),
                actions: Some(actions.collect()),
            });
        self.question = Some(SceneQuestion { id, options });
        Ok(())
    }

    /// Takes the editor's response to one of the server's requests. Only the choice of a scene matters.
    pub fn take_answer(&mut self, response: Response) {
        if let Some(question) = self.question.take_if(|question| question.id == response.id)
            && let Ok(answer) = response.response_result
            && let Some((_, scene)) = question
                .options
                .into_iter()
                .find(|(title, _)| answer["title"] == *title)
        {
            self.prefer(scene);
        }
    }

    fn prefer(&mut self, scene: Subject) {
        self.chosen.retain(|other| *other != scene);
        self.chosen.insert(0, scene);
        self.assign_subjects();
    }
}
