//! All that belongs to the one scene file that is open.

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
use super::handle::Handle;
use super::points::PointKey;
use super::shown::{ShownScene, ViewOptions};
use super::source_view::SourceView;
use super::stall::{RestartState, Stall};
use super::substitutes::Substitute;

/// An open scene file. A load that fails changes only `report`: the last good one stays on show.
pub struct Document {
    pub subject: Subject,
    /// For shaders with no scene: the last scene that was guessed, and what was built for it.
    guess: Option<Guess>,
    assets: Assets,
    /// What the command line changes of the first load that succeeds.
    request: Request,
    samples: u32,
    /// What the last load read, and so what is watched.
    pub files: Files,
    /// `None` until a load has succeeded.
    pub shown: Option<ShownScene>,
    pub view: ViewOptions,
    /// What the last load said, and what the last change of a `Define` did.
    pub report: Report,
    pub recompile_report: Report,
    pub is_paused: bool,
    pub source: SourceView,
    pub editing: Editing,
    /// Whether points can be dragged, and the one that is being.
    pub shows_handles: bool,
    pub held: Option<Handle>,
    /// Whether the draft has changed since the scene on show was built.
    pub has_stale_draft: bool,
    /// Whether the picked patch has a pane.
    pub shows_patch: bool,
    /// While there is one, nothing is drawn.
    pub stall: Option<Stall>,
    /// Whether the next load is to be drawn, stall or no stall.
    pub tries_again: bool,
    /// Whether the user has chosen to wait for slow frames.
    pub has_no_time_limit: bool,
    /// Whether `request` is the work of the user, in a window before this one.
    has_taken_over: bool,
    /// When time last moved on, while it is playing.
    last_tick: Option<Instant>,
    /// The file whose change was just taken in, until the frame that shows it is up.
    reloaded: Option<PathBuf>,
}

impl Document {
    /// One that waits for its first delivery.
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
            editing: Editing::default(),
            shows_handles: false,
            held: None,
            has_stale_draft: false,
            shows_patch: false,
            stall: None,
            tries_again: false,
            has_no_time_limit: false,
            has_taken_over: false,
            last_tick: None,
            reloaded: None,
        }
    }

    pub fn take_over(&mut self, handover: RestartState) {
        self.editing = Editing::taking_over(handover.edits);
        self.shows_handles = handover.shows_handles;
        self.is_paused = handover.is_paused;
        self.has_no_time_limit = handover.has_no_time_limit;
        self.stall = Some(handover.stall);
        self.has_taken_over = true;
    }

    /// What gives the values that are on show, or those that will be.
    pub fn current_request(&self) -> Request {
        let Some(ShownScene { session, .. }) = &self.shown else {
            return self.request.clone();
        };
        Request {
            assignments: session.values.assignments(session.scene()),
            ..Request::default()
        }
    }

    /// Whether a load that came now would not be drawn.
    pub fn stays_stalled(&self) -> bool {
        !self.tries_again
            && self
                .stall
                .as_ref()
                .is_some_and(|stall| !stall.was_saved_since())
    }

    /// Gives why any of them cannot be tried.
    pub fn try_files(&mut self, substitutes: Vec<Substitute>) -> Report {
        for substitute in &substitutes {
            self.files.touch(&substitute.path);
        }
        self.has_stale_draft = true;
        self.editing.set_substitutes(substitutes)
    }

    pub fn move_point(&mut self, key: &PointKey, place: glam::Vec3) {
        let before = self.editing.points.moves.clone();
        self.editing.points.move_to(key, place);
        self.has_stale_draft |= self.editing.points.moves != before;
    }

    /// Undoes or redoes a step. Gives whether there was one.
    pub fn retrace(&mut self, direction: Direction) -> bool {
        let Some(shown) = &mut self.shown else {
            return false;
        };

        let before = self.editing.points.moves.clone();
        let has_stepped = self.editing.retrace(direction, &mut shown.session.values);
        self.has_stale_draft |= self.editing.points.moves != before;
        has_stepped
    }

    pub fn has_unsaved(&self) -> bool {
        self.shown
            .as_ref()
            .is_some_and(|shown| self.editing.has_unsaved(&shown.session.values))
    }

    /// What the window calls it, with a star while it has unsaved changes.
    pub fn marked_name(&self) -> String {
        let mark = if self.has_unsaved() { "*" } else { "" };
        format!("{mark}{}", files::stem(&self.subject.scene_path()))
    }

    pub fn close_patch(&mut self) {
        self.shows_patch = false;
        self.view.selected = None;
    }

    pub fn close_source(&mut self) {
        self.view.traced = None;
        self.view.show = None;
        self.source.line = None;
    }

    /// Shows the first buffer that a frame may write, or else the first; or closes the table.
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

    /// One overlay that recolours surfaces takes the place of another.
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

/// Adds a session's values to its scene as a case: `name`, or with none the first free `view-N`.
/// Gives the words that say so.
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
