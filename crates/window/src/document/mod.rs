//! `Document`: the state of the open scene, which lasts across its reloads. `loading` replaces the shown
//! scene, and `playback` advances its time.
//!
//! A *stall* is a draw that did not finish in time. The process is then restarted, the new window *takes
//! over* the user's state, and the scene is not drawn again until something changes.

mod loading;
mod playback;

use std::path::PathBuf;
use std::time::Instant;

use diagnostics::Span;
use diagnostics::{Report, Result};
use files::Files;
use inspect::overlay::Overlay;
use inspect::textures::{Display, ImagePart, ImageSource};
use render::Assets;
use session::guess::Guess;
use session::{Request, Session, Subject};

use super::editing::{Direction, Editing};
use super::frame_size::FrameSize;
use super::handle::Handle;
use super::inspection::Inspection;
use super::magnifier::Magnifier;
use super::panes::{OpenPanes, Pane};
use super::points::PointKey;
use super::shown::ShownScene;
use super::source_view::SourceView;
use super::stall::{RestartState, Stall};
use super::substitutes::Substitute;
use super::view::TextureView;
use super::view::ViewOptions;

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
    pub panes: OpenPanes,
    pub inspection: Inspection,
    pub frame_size: FrameSize,
    pub magnifier: Magnifier,
    pub editing: Editing,
    /// Whether the handles for dragging points are shown.
    pub shows_handles: bool,
    /// The handle that is being dragged.
    pub held: Option<Handle>,
    /// Whether the user's edits have changed since the shown scene was built.
    pub needs_rebuild: bool,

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
    pub fn opening(
        subject: Subject,
        request: Request,
        view: ViewOptions,
        panes: OpenPanes,
        samples: u32,
    ) -> Self {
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
            panes,
            inspection: Inspection::default(),
            frame_size: FrameSize::WINDOW,
            magnifier: Magnifier::default(),
            editing: Editing::default(),
            shows_handles: false,
            held: None,
            needs_rebuild: false,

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
            size: (self.frame_size == FrameSize::Typed(session.size)).then_some(session.size),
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

    /// Closes a pane that is in view, and otherwise brings it into view.
    pub fn toggle_pane(&mut self, pane: Pane) {
        if self.panes.is_in_view(pane) {
            return self.close(pane);
        }
        self.panes.open(pane);
        if let (Pane::Buffers, None, Some(shown)) = (pane, &self.view.buffer, &self.shown) {
            // Start with the first buffer that a frame may write.
            let scene = shown.session.scene();
            let first = scene
                .buffers
                .iter()
                .min_by_key(|&(id, _)| !scene.may_write(id));
            self.view.buffer = first.map(|(_, buffer)| buffer.name.clone());
        }
    }

    /// Closes a pane, and undoes what it did to the picture.
    pub fn close(&mut self, pane: Pane) {
        self.panes.close(pane);
        match pane {
            Pane::Draws => {
                self.show_whole_frame();
                self.view.hidden.clear();
            }
            Pane::Patch => self.view.selected = None,
            Pane::Source => {
                self.view.painted_expression = None;
                self.source.forget_line();
            }
            Pane::Textures => self.show_texture(None),
            Pane::Buffers => self.view.buffer = None,
            Pane::Findings | Pane::Pixel | Pane::State | Pane::Figures => {}
        }
        if ![Pane::Patch, Pane::Pixel, Pane::Source]
            .iter()
            .any(|&pane| self.panes.is_open(pane))
        {
            self.inspection.picked = None;
        }
    }

    pub fn show_line(&mut self, span: &Span) {
        self.source.go_to(span.clone());
        self.panes.open(Pane::Source);
    }

    pub fn show_whole_frame(&mut self) {
        if self
            .shown
            .as_ref()
            .is_some_and(|shown| self.view.shows_other_target(shown.session.scene()))
            && self.view.texture.is_none()
        {
            self.unpick();
        }
        (self.view.until, self.view.is_alone) = (None, false);
    }

    /// Shows a texture in place of the frame or, with `None`, the frame again.
    pub fn show_texture(&mut self, source: Option<ImageSource>) {
        if source == self.view.texture.map(|texture| texture.source) {
            return;
        }
        let is_after_step = self
            .view
            .texture
            .is_some_and(|texture| texture.is_after_step);
        self.view.texture = source.map(|source| TextureView {
            source,
            part: ImagePart::default(),
            display: Display::default(),
            is_after_step,
        });
        self.magnifier = Magnifier::default();
        self.unpick();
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

    let values = scene::Values {
        size: (session.size != scene.size).then_some(session.size),
        ..session.values_from_start()
    };
    scene::save_case(scene, &name, &values)?;
    Ok(format!(
        "saved the case `{name}` in {}",
        scene.source.path.display()
    ))
}
