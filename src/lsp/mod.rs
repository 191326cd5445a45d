//! The language server.
//!
//! One thread owns the [`Server`], and handles one [`Event`] at a time. It answers from the `ide` crate whatever needs no
//! driver, and so never waits for one. Checks and traces are *jobs*, which a [`worker`] process runs. A *subject* is what
//! a file is checked through: a scene, or the shaders of one program that has none.

mod client;
mod commands;
mod documents;
mod findings;
mod jobs;
mod positions;
mod protocol;
mod queries;
mod results;
mod scene_manual;
mod server;
mod sync;
mod tracing;
mod uri;
pub mod worker;

use std::error::Error;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Instant;

use lsp_server::{Connection, Message};
use serde_json::json;

use self::client::Client;
use self::jobs::WorkerEvent;
use self::server::Server;

enum Event {
    FromClient(Message),
    FromWorker(WorkerEvent),
    /// A window that `tesslab.open` started has failed, with this message.
    WindowFailed(String),
    /// The client has closed the server's input.
    Disconnected,
}

fn capabilities() -> serde_json::Value {
    const INCREMENTAL: u32 = 2;
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {"openClose": true, "change": INCREMENTAL, "save": true},
        "hoverProvider": true,
        "definitionProvider": true,
        "declarationProvider": true,
        "referencesProvider": true,
        "documentSymbolProvider": true,
        "completionProvider": {"triggerCharacters": [".", "@", "/", "\"", "#"]},
        "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
        "inlayHintProvider": true,
        "codeActionProvider": true,
        "codeLensProvider": {},
        "executeCommandProvider": {"commands": commands::ALL},
        "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
    })
}

/// Serves one client on standard input and output. Returns whether it asked the server to shut down before it left.
pub fn run() -> Result<bool, Box<dyn Error>> {
    let (connection, io_threads) = Connection::stdio();
    let (id, initialize) = connection.initialize_start()?;
    let about = json!({"name": "tesslab", "version": env!("CARGO_PKG_VERSION")});
    connection.initialize_finish(
        id,
        json!({"capabilities": capabilities(), "serverInfo": about}),
    )?;

    let Connection { sender, receiver } = connection;
    let (events, inbox) = mpsc::channel();
    let client = Client::new(
        move |message| drop(sender.send(message)),
        initialize["capabilities"].clone(),
    );
    let mut server = Server::new(client, &initialize, events.clone());
    thread::spawn(move || {
        for event in receiver
            .into_iter()
            .map(Event::FromClient)
            .chain([Event::Disconnected])
        {
            let _ = events.send(event);
        }
    });

    loop {
        let event = match server.jobs.next_deadline() {
            Some(deadline) => {
                inbox.recv_timeout(deadline.saturating_duration_since(Instant::now()))
            }
            None => inbox.recv().map_err(RecvTimeoutError::from),
        };
        match event {
            // The connection also ends at the client's `exit`.
            Ok(Event::Disconnected) | Err(RecvTimeoutError::Disconnected) => break,
            Ok(Event::FromClient(message)) => server.handle(message),
            Ok(Event::FromWorker(event)) => server.hear_from_worker(event),
            Ok(Event::WindowFailed(message)) => server
                .client
                .show(gen_lsp_types::MessageType::Error, message),
            Err(RecvTimeoutError::Timeout) => {}
        }
        server.run_jobs();
    }

    let was_shut_down = server.is_shut_down;
    drop(server);
    io_threads.join()?;
    Ok(was_shut_down)
}
