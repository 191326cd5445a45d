//! The window's state that persists from one scene to the next.
//!
//! `App` owns the open scene (a `Document`) and the thread that loads it. The window calls `tick` once per
//! frame, and `receive` when a load finishes. `acting` handles keys and buttons, and `dropping` handles
//! dropped files.
//!
//! A *subject* is what is opened: a scene file, or shaders for which a scene is guessed. A *stall* is a draw
//! that does not finish. `StallGuard` then restarts the process from the last *checkpoint*, a copy of the
//! user's state, so one is set before anything that may draw.

mod acting;
mod checkpoints;
mod dropping;

use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use diagnostics::{Report, Result, console};
use gpu::Device;
use render::ResourceCache;
use session::{Request, Subject};

use super::Launch;
use super::background::Workers;
use super::document::Document;
use super::loader::{LoadResult, Loader};
use super::orbit::DragTarget;
use super::panes::{OpenPanes, Pane};
use super::saved_state::Panes;
use super::shown::ShownScene;
use super::stall::{Placement, StallGuard};
use super::view::ViewOptions;

const TOAST_TIME: Duration = Duration::from_secs(6);
/// How many unused programs stay cached, so that an undo, or switching a drop-down back, needs no compile.
const SPARE_PROGRAMS: usize = 16;

/// A message that is shown over the viewport for a few seconds.
pub struct Toast {
    pub text: String,
    until: Instant,
}

/// An action that closes the open scene.
pub enum CloseAction {
    Quit,
    Open(Subject),
}

/// The state that outlives any one scene, and the open scene. With no document, the gallery is shown.
pub struct App {
    pub gpu: ResourceCache,
    loader: Loader,
    samples: u32,
    /// Whether file changes are detected by polling alone.
    polls: bool,
    pub stall_guard: StallGuard,
    /// The window's position and size, for a restart.
    pub placement: Placement,
    pub document: Option<Document>,
    /// The view options and the panes for the first document. Each later document inherits those of the one before.
    first_view: ViewOptions,
    first_panes: OpenPanes,
    pub workers: Workers,
    pub drag_target: DragTarget,
    pub shows_gallery: bool,
    pub shows_panel: bool,
    pub shows_help: bool,
    pub toast: Option<Toast>,
    /// The name typed for the next saved case.
    pub case_name: String,
    /// The size of screenshots, or `None` for the size of the viewport.
    pub screenshot_size: Option<[u32; 2]>,
    /// Set when the window should close after this frame.
    pub quits: bool,
    /// An action that is waiting for the user to decide about their unsaved changes.
    pub pending_close: Option<CloseAction>,
    /// The files of a drag and drop, which arrive as separate events.
    pub dropped: Vec<PathBuf>,
    /// The text that filters a long list of settings.
    pub filter: String,
}

impl App {
    pub fn new(
        device: &Rc<Device>,
        loader: Loader,
        launch: Launch,
        samples: u32,
        panes: Panes,
        workers: Workers,
    ) -> Self {
        let mut first_panes = OpenPanes::default();
        if panes.shows_findings {
            first_panes.open(Pane::Findings);
        }
        if panes.shows_draws {
            first_panes.open(Pane::Draws);
        }
        let mut app = Self {
            gpu: ResourceCache::new(device.clone()),
            loader,
            samples,
            polls: launch.poll,
            stall_guard: StallGuard::default(),
            placement: Placement::default(),
            document: None,
            first_view: ViewOptions {
                overlays: launch.overlays,
                painted_expression: launch.show.clone(),
                ..ViewOptions::default()
            },
            first_panes,
            workers,
            drag_target: DragTarget::default(),
            shows_gallery: true,
            shows_panel: panes.shows_controls,
            shows_help: false,
            toast: None,
            case_name: String::new(),
            screenshot_size: None,
            quits: false,
            pending_close: None,
            dropped: Vec::new(),
            filter: String::new(),
        };
        if let Some(subject) = launch.subject {
            app.open(subject, launch.request);
        }
        if let Some((document, restart_state)) = app.document.as_mut().zip(launch.restart_state) {
            document.take_over(restart_state);
        }
        app
    }

    pub fn title(&self) -> String {
        match &self.document {
            Some(document) => format!("{} - tesslab", document.marked_name()),
            None => "tesslab".into(),
        }
    }

    /// Returns the scene that is on screen, or `None` until a load has succeeded.
    pub fn shown(&self) -> Option<&ShownScene> {
        self.document.as_ref()?.shown.as_ref()
    }

    pub fn shown_mut(&mut self) -> Option<&mut ShownScene> {
        self.document.as_mut()?.shown.as_mut()
    }

    /// Replaces the document with a new one, and starts loading it. Unsaved changes are lost: see `leave`.
    pub fn open(&mut self, subject: Subject, request: Request) {
        // Keep the overlays, but drop whatever refers to the previous scene. The `--show` expression names a shader's line, so
        // only the first document gets it.
        let (view, panes) = match &self.document {
            Some(earlier) => (
                ViewOptions {
                    overlays: earlier.view.overlays.clone(),
                    ..ViewOptions::default()
                },
                earlier.panes.for_next_scene(),
            ),
            None => (self.first_view.clone(), self.first_panes.clone()),
        };
        self.workers.quick.release();
        self.workers.thorough.release();

        self.loader.open(subject.clone());
        self.document = Some(Document::opening(
            subject,
            request,
            view,
            panes,
            self.samples,
        ));
        self.shows_gallery = false;
    }

    /// Quits or opens another scene, asking first if unsaved changes would be lost.
    pub fn leave(&mut self, pending_close: CloseAction) {
        if self.document.as_ref().is_some_and(Document::has_unsaved) {
            self.pending_close = Some(pending_close);
        } else {
            self.exit_now(pending_close);
        }
    }

    /// Quits or opens another scene, without asking about unsaved changes.
    pub fn exit_now(&mut self, pending_close: CloseAction) {
        match pending_close {
            CloseAction::Quit => self.quits = true,
            CloseAction::Open(subject) => self.open(subject, Request::default()),
        }
    }

    /// Reloads the scene, and draws it even if it has stalled.
    fn reload(&mut self) {
        if let Some(document) = &mut self.document {
            document.tries_again = true;
            self.loader.open(document.subject.clone());
        }
    }

    /// Records an undo step; call it when no mouse button is held. A stalled scene is reloaded after a
    /// change, which may have fixed it.
    pub fn end_gesture(&mut self) {
        let Some(Document {
            shown: Some(shown),
            editing,
            stall,
            ..
        }) = &mut self.document
        else {
            return;
        };
        if editing.record_undo_step(&shown.session.values) && stall.is_some() {
            self.reload();
        }
    }

    /// Applies a finished load, unless another scene has been opened since it began.
    pub fn receive(&mut self, load_result: LoadResult) {
        self.set_checkpoint_before_load(&load_result);
        let Some(document) = self
            .document
            .as_mut()
            .filter(|document| document.subject == load_result.subject)
        else {
            return;
        };
        document.receive(&mut self.gpu, load_result);
        self.gpu.trim(SPARE_PROGRAMS);
        self.loader.follow(&document.files);
    }

    /// Recompiles the shaders if the settings now select other macros. Call it whenever a setting has
    /// changed.
    pub fn settings_changed(&mut self) {
        let Some(document) = &mut self.document else {
            return;
        };
        document.recompile_report = Report::default();

        if document.needs_recompiling() {
            document.recompile(&mut self.gpu);
            self.gpu.trim(SPARE_PROGRAMS);
            self.loader.follow(&document.files);
        }
    }

    pub fn is_playing(&self) -> bool {
        !self.shows_gallery && self.document.as_ref().is_some_and(Document::is_playing)
    }

    /// Advances time, and runs whatever is due: dropped files, a rebuild with edits, the answers of an inspection.
    pub fn tick(&mut self) {
        let now = Instant::now();
        self.toast.take_if(|toast| toast.until <= now);
        if !self.dropped.is_empty() {
            self.open_dropped();
        }

        self.set_checkpoint();
        if let Some(document) = self
            .document
            .as_mut()
            .filter(|document| document.needs_rebuild)
        {
            document.rebuild_with_edits(&mut self.gpu);
            self.gpu.trim(SPARE_PROGRAMS);
        }

        let Some(document) = &mut self.document else {
            return;
        };
        if let Some(shown) = &mut document.shown {
            shown.classify_if_due(&document.view);
        }
        document.receive_answers(&self.workers);
        if self.shows_gallery {
            document.hold_time();
        } else {
            document.play_until(now);
        }
    }

    /// Returns when `tick` next has something to do, apart from animation.
    pub fn next_task(&self) -> Option<Instant> {
        let classifying = self.shown().and_then(|shown| shown.classify_at);
        let end_of_toast = self.toast.as_ref().map(|toast| toast.until);
        classifying.into_iter().chain(end_of_toast).min()
    }

    /// Shows a success message, or the error, as a toast and in the terminal.
    fn announce(&mut self, result: Result<String>) {
        self.say(result.unwrap_or_else(|error| error.words().to_string()));
    }

    fn say(&mut self, text: String) {
        console::note(&text);
        self.toast = Some(Toast {
            text,
            until: Instant::now() + TOAST_TIME,
        });
    }
}
