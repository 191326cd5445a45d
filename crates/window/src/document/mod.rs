//! `Document`: the state of the open scene, which lasts across its reloads. `loading` replaces the shown
//! scene, and `playback` advances its time.
//!
//! A *stall* is a draw that did not finish in time. The process is then restarted, the new window *takes
//! over* the user's state, and the scene is not drawn again until something changes.

mod loading;
mod playback;

use std::path::PathBuf;
use std::time::Instant;

use diagnostics::{Report, Result};
use files::Files;
use inspect::overlay::Overlay;
use render::Assets;
use session::guess::Guess;
use session::{Request, Session, Subject};

use super::editing::{Direction, Editing};
use super::gauge::Gauge;
use super::handle::Handle;
use super::points::PointKey;
use super::shown::{ShownScene, ViewOptions};
use super::source_view::SourceView;
use super::stall::{RestartState, Stall};
use super::substitutes::Substitute;

/// An open scene. A load that fails changes only `report`: the last good scene stays visible.
pub struct Document {
    /// What was opened: a scene file, or the shaders of one program.
    pub subject: Subject,
    /// For shaders with no scene file: the last scene that was guessed for them.
    guess: Option<Guess>,
    assets: Assets,
    /// The command line's changes, which apply to the first successful load.
    request: Request,
    samples: u32,
    /// The files that the last load read, which are the ones to watch.
    pub files: Files,
    /// The shown scene, or `None` until a load has succeeded.
    pub shown: Option<ShownScene>,
    pub view: ViewOptions,
    /// The diagnostics from the last load.
    pub report: Report,
    /// The diagnostics from the last rebuild between loads, such as after a change to a `Define`.
    pub recompile_report: Report,
    pub is_paused: bool,
    pub source: SourceView,
    /// What measures the frame, while the pane with its figures is open.
    pub gauge: Option<Gauge>,
    pub editing: Editing,
    /// Whether the handles for dragging points are shown.
    pub shows_handles: bool,
    /// The handle that is being dragged.
    pub held: Option<Handle>,
    /// Whether the user's edits have changed since the shown scene was built.
    pub needs_rebuild: bool,
    /// Whether the pane for the selected patch is open.
    pub shows_patch: bool,
    /// Set while the scene is stalled, during which nothing is drawn.
    pub stall: Option<Stall>,
    /// Whether the next load should be drawn even if the scene is stalled.
    pub tries_again: bool,
    /// Whether the user has chosen to wait for slow frames.
    pub has_no_time_limit: bool,
    /// Whether this window replaced a stalled one, so that `request` holds the user's edits and not the
    /// command line's.
    has_taken_over: bool,
    /// When the scene's time was last advanced, during playback.
    last_tick: Option<Instant>,
    /// The file that triggered the last reload, until the reload's frame has been shown and logged.
    reloaded: Option<PathBuf>,
}

impl Document {
    /// Returns a document that is waiting for its first load.
    pub fn opening(subject: Subject, request: Request, view: ViewOptions, samples: u32) -> Self {
        Self {
            subject,
            guess: None,
            assets: Assets::default(),
            is_paused: request.time.is_some(),
            request,
            samples,
            files: Files::default(),
            shown: None,
            view,
            report: Report::default(),
            recompile_report: Report::default(),
            source: SourceView::default(),
            gauge: None,
            editing: Editing::default(),
            shows_handles: false,
            held: None,
            needs_rebuild: false,
            shows_patch: false,
            stall: None,
            tries_again: false,
            has_no_time_limit: false,
            has_taken_over: false,
            last_tick: None,
            reloaded: None,
        }
    }

    /// Restores the state saved by the stalled window that this one replaces.
    pub fn take_over(&mut self, restart_state: RestartState) {
        self.editing = Editing::taking_over(restart_state.edits);
        self.shows_handles = restart_state.shows_handles;
        self.is_paused = restart_state.is_paused;
        self.has_no_time_limit = restart_state.has_no_time_limit;
        self.stall = Some(restart_state.stall);
        self.has_taken_over = true;
    }

    /// Returns a request that reproduces the current values, or the initial request if nothing has loaded
    /// yet.
    pub fn current_request(&self) -> Request {
        let Some(ShownScene { session, .. }) = &self.shown else {
            return self.request.clone();
        };
        Request {
            assignments: session.values.assignments(session.scene()),
            ..Request::default()
        }
    }

    /// Whether the scene would still not be drawn if it were loaded now.
    pub fn stays_stalled(&self) -> bool {
        !self.tries_again
            && self
                .stall
                .as_ref()
                .is_some_and(|stall| !stall.was_saved_since())
    }

    /// Sets the dropped files that replace the scene's own meshes or textures, adds them to the files to
    /// watch, and schedules a rebuild. Returns the errors for those that cannot be used.
    pub fn try_files(&mut self, substitutes: Vec<Substitute>) -> Report {
        for substitute in &substitutes {
            self.files.touch(&substitute.path);
        }
        self.needs_rebuild = true;
        self.editing.set_substitutes(substitutes)
    }

    pub fn move_point(&mut self, key: &PointKey, place: glam::Vec3) {
        let before = self.editing.points.moves.clone();
        self.editing.points.move_to(key, place);
        self.needs_rebuild |= self.editing.points.moves != before;
    }

    /// Undoes or redoes a step. Returns whether there was a step to apply.
    pub fn undo_or_redo(&mut self, direction: Direction) -> bool {
        let Some(shown) = &mut self.shown else {
            return false;
        };

        let before = self.editing.points.moves.clone();
        let has_stepped = self
            .editing
            .undo_or_redo(direction, &mut shown.session.values);
        self.needs_rebuild |= self.editing.points.moves != before;
        has_stepped
    }

    pub fn has_unsaved(&self) -> bool {
        self.shown
            .as_ref()
            .is_some_and(|shown| self.editing.has_unsaved(&shown.session.values))
    }

    /// Returns the scene's name for display, with an asterisk while it has unsaved changes.
    pub fn marked_name(&self) -> String {
        let mark = if self.has_unsaved() { "*" } else { "" };
        format!("{mark}{}", files::stem(&self.subject.scene_path()))
    }

    pub fn toggle_figures(&mut self) {
        self.gauge = self.gauge.take().is_none().then(Gauge::start);
    }

    pub fn close_patch(&mut self) {
        self.shows_patch = false;
        self.view.selected = None;
    }

    pub fn close_source(&mut self) {
        self.view.traced = None;
        self.view.painted_expression = None;
        self.source.line = None;
    }

    /// Closes the buffer table, or opens it on the first buffer that a frame may write (or else the first
    /// buffer).
    pub fn toggle_buffers(&mut self) {
        let Some(scene) = self.shown.as_ref().map(|shown| shown.session.scene()) else {
            return;
        };
        let first = scene
            .buffers
            .iter()
            .min_by_key(|&(id, _)| !scene.may_write(id));
        self.view.buffer = match self.view.buffer {
            Some(_) => None,
            None => first.map(|(_, buffer)| buffer.name.clone()),
        };
    }

    /// Turns an overlay on or off. An overlay that recolours surfaces replaces any other that does.
    pub fn toggle(&mut self, overlay: Overlay) {
        let overlays = &mut self.view.overlays;
        if overlays.contains(&overlay) {
            overlays.retain(|other| *other != overlay);
            return;
        }

        if overlay.recolors() {
            overlays.retain(|other| !other.recolors());
        }
        overlays.push(overlay);
    }
}

/// Saves a session's values in its scene file as a case called `name`, or the first unused `view-N` if `name`
/// is empty. Returns a confirmation message.
pub fn save_case(session: &Session, name: &str) -> Result<String> {
    let scene = session.scene();
    let name = if name.is_empty() {
        let is_free = |name: &String| !scene.cases.iter().any(|case| case.is_named_like(name));
        let mut numbered = (1..).map(|number| format!("view-{number}"));
        numbered.find(is_free).unwrap_or_default()
    } else {
        name.to_owned()
    };

    scene::save_case(scene, &name, &session.values_from_start())?;
    Ok(format!(
        "saved the case `{name}` in {}",
        scene.source.path.display()
    ))
}
