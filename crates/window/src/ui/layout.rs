//! Lays out one frame of the window: the gallery, or the viewport with its panes, and then the notices over
//! them.
//!
//! The controls are on the left, with the list of draws under them. The other panes are tabs of two docks, to the right of the
//! viewport and below it. At their first sizes, they leave the viewport 40% of a window of 1280 by 720.

use egui::{CentralPanel, Panel, Rangef, Rect, Ui};
use session::Subject;
use std::sync::Arc;

use super::dock::Docks;
use super::gallery::Gallery;
use super::picture::PicturePlace;
use super::{notices, panel, picture, status};
use crate::actions::{self, Action};
use crate::app::{App, CloseAction};
use crate::document::Document;
use crate::panes::{Dock, Pane};
use crate::saved_state::{Panes, SavedState};
use crate::shown::DragState;

const MIN_CONTROLS_WIDTH: f32 = 300.0;
const MIN_SIDE_WIDTH: f32 = 160.0;
const MIN_BOTTOM_HEIGHT: f32 = 90.0;
/// The fraction of the window's height that the bottom pane starts with.
const DEFAULT_BOTTOM_FRACTION: f32 = 0.265;
/// The fraction of the window's height that the list of draws starts with.
const DEFAULT_DRAWS_FRACTION: f32 = 0.48;
const STATUS_HEIGHT: f32 = 22.0;
/// The width and height that the panes leave for the viewport, if the window is large enough.
const MIN_PICTURE_SIDE: f32 = 160.0;

/// The layout state that persists from one frame to the next.
pub struct Layout {
    /// The gallery's state, while the gallery is shown.
    gallery: Option<Gallery>,
    docks: Docks,
    panes: Panes,
    /// The panes as they were last written to `SavedState`.
    remembered_panes: Panes,
    /// The scene or shaders that were last added to the list of recent ones.
    remembered_subject: Option<Subject>,
    pub place: PicturePlace,
    /// The factor by which keys have just asked to magnify the picture.
    magnification: f32,
}

/// One pane's size in one frame. egui stores a size too, but would forget the user's choice if the window
/// were temporarily made small.
struct PaneSize {
    now: f32,
    allowed: Rangef,
}

impl PaneSize {
    fn within(room: f32, least: f32, wanted: f32) -> Self {
        let allowed = Rangef::new(least, (room - MIN_PICTURE_SIDE).max(least));
        Self {
            now: allowed.clamp(wanted),
            allowed,
        }
    }

    /// Gives `panel` this size. It is fixed except during a drag, so that only the user can change it.
    fn apply(&self, ui: &Ui, panel: Panel) -> Panel {
        let may_be_dragged =
            ui.ctx().dragged_id().is_some() || ui.ctx().drag_stopped_id().is_some();

        let range = if may_be_dragged {
            self.allowed
        } else {
            Rangef::point(self.now)
        };
        panel
            .resizable(true)
            .default_size(self.now)
            .size_range(range)
    }

    /// Returns the size that the user has dragged the pane to, if `shown` differs from the size that was set.
    fn dragged_to(&self, shown: f32) -> Option<u16> {
        ((shown - self.now).abs() >= 1.0).then_some(shown.round() as u16)
    }
}

impl Layout {
    pub fn new(panes: Panes) -> Self {
        Self {
            gallery: None,
            docks: Docks::default(),
            panes,
            remembered_panes: panes,
            remembered_subject: None,
            place: PicturePlace::default(),
            magnification: 1.0,
        }
    }

    /// Runs one frame: handles the keys, advances `app`, lays everything out, and records any finished edit.
    pub fn show(&mut self, ui: &mut Ui, app: &mut App) {
        for action in actions::pressed(ui.ctx(), app.shows_gallery) {
            match (action, &mut app.document) {
                (Action::Magnify, _) => self.magnification *= 2.0,
                (Action::Shrink, _) => self.magnification /= 2.0,
                (Action::PreviousStep | Action::NextStep, Some(document))
                    if document.panes.is_open(Pane::Draws) =>
                {
                    self.docks.draws.choose_neighbour(
                        document,
                        if action == Action::NextStep { 1 } else { -1 },
                    );
                }
                _ => app.act(action),
            }
        }
        if let Some(shown) = app
            .shown_mut()
            .filter(|_| picture::drag_state(ui) == DragState::Dragging)
        {
            shown.postpone_classifying();
        }
        app.tick();

        let main_area = if app.shows_gallery {
            self.show_gallery(ui, app)
        } else {
            self.show_scene(ui, app)
        };
        // Wait until the button is released, so that a whole drag is one undo step and one write to disk.
        if !ui.input(|input| input.pointer.any_down()) {
            app.end_gesture();
            self.remember(app);
        }

        notices::unsaved(ui, main_area, app);
        if let Some(toast) = &app.toast {
            notices::toast(ui, main_area, &toast.text);
        }
        if app.shows_help {
            // The list is too long to fit above the source.
            notices::keys(ui, main_area.with_max_y(ui.ctx().content_rect().bottom()));
        }
        actions::note_keyboard_owner(ui.ctx());
    }

    /// Saves the pane layout and the open subject to `SavedState`, if they have changed.
    fn remember(&mut self, app: &App) {
        let Some(document) = &app.document else {
            return;
        };
        self.panes.shows_controls = app.shows_panel;
        self.panes.shows_findings = document.panes.is_open(Pane::Findings);
        self.panes.shows_draws = document.panes.is_open(Pane::Draws);

        if self.panes != self.remembered_panes {
            SavedState::update(|memory| memory.panes = self.panes);
            self.remembered_panes = self.panes;
        }
        if self.remembered_subject.as_ref() != Some(&document.subject) {
            SavedState::update(|memory| memory.note_opened(&document.subject));
            self.remembered_subject = Some(document.subject.clone());
        }
    }

    /// Shows the gallery, and returns the area that it occupies.
    fn show_gallery(&mut self, ui: &mut Ui, app: &mut App) -> Rect {
        let area = ui.max_rect();
        let gallery = self
            .gallery
            .get_or_insert_with(|| Gallery::new(SavedState::load().recent));
        let frame = egui::Frame::central_panel(ui.style()).inner_margin(16.0);
        let chosen = CentralPanel::default()
            .frame(frame)
            .show(ui, |ui| gallery.show(ui));

        if let Some(subject) = chosen.inner {
            app.leave(CloseAction::Open(subject));
        }
        area
    }

    /// Shows the controls and the list of draws. Returns the area reserved for the status line, whose figures are not known
    /// until the frame has been drawn.
    fn show_controls(&mut self, ui: &mut Ui, app: &mut App) -> Rect {
        let room = ui.available_width();
        let size = PaneSize::within(room, MIN_CONTROLS_WIDTH, self.panes.controls_width.into());
        let controls = size.apply(ui, Panel::left("controls"));

        let shown = controls.show(ui, |ui| {
            let mut inside = ui.new_child(egui::UiBuilder::new());
            let status = Panel::bottom("status")
                .frame(egui::Frame::NONE)
                .exact_size(STATUS_HEIGHT);
            let status_area = status.show(&mut inside, |ui| ui.max_rect()).inner;
            if let Some(document) = &mut app.document {
                self.show_draws(&mut inside, document);
            }
            let picture_width = app.shown().map_or(1, |shown| shown.picture_size[0]);
            panel::show(
                &mut inside,
                app,
                self.place.picture.size[0] as f32 / picture_width as f32,
            );
            ui.take_available_space();
            status_area
        });
        if let Some(width) = size.dragged_to(shown.response.rect.width()) {
            self.panes.controls_width = width;
        }
        shown.inner
    }

    /// Shows the bottom and side panes. The bottom one is laid out first, so that it spans both the viewport
    /// and the side pane.
    fn show_draws(&mut self, ui: &mut Ui, document: &mut Document) {
        let room = ui.available_height();
        let wanted = self
            .panes
            .draws_height
            .map_or((DEFAULT_DRAWS_FRACTION * room).round(), f32::from);
        let size = PaneSize::within(room, MIN_BOTTOM_HEIGHT, wanted);
        let panel = size.apply(ui, Panel::bottom("draws").frame(egui::Frame::NONE));
        if let Some(height) = self
            .docks
            .show(ui, Dock::Left, panel, document)
            .and_then(|shown| size.dragged_to(shown.y))
        {
            self.panes.draws_height = Some(height);
        }
    }

    /// Shows the bottom and side docks. The bottom one is laid out first, so that it spans both the viewport and the side one.
    fn show_docks(&mut self, ui: &mut Ui, document: &mut Document) {
        let room = ui.available_height();
        let wanted = self
            .panes
            .bottom_height
            .map_or((DEFAULT_BOTTOM_FRACTION * room).round(), f32::from);
        let size = PaneSize::within(room, MIN_BOTTOM_HEIGHT, wanted);
        let bottom = size.apply(ui, Panel::bottom("bottom"));
        if let Some(height) = self
            .docks
            .show(ui, Dock::Bottom, bottom, document)
            .and_then(|shown| size.dragged_to(shown.y))
        {
            self.panes.bottom_height = Some(height);
        }

        let size = PaneSize::within(
            ui.available_width(),
            MIN_SIDE_WIDTH,
            self.panes.side_width.into(),
        );
        let side = size.apply(ui, Panel::right("side"));
        if let Some(width) = self
            .docks
            .show(ui, Dock::Right, side, document)
            .and_then(|shown| size.dragged_to(shown.x))
        {
            self.panes.side_width = width;
        }
    }

    /// Shows the scene with its panes, and returns the area of the viewport.
    fn show_scene(&mut self, ui: &mut Ui, app: &mut App) -> Rect {
        self.gallery = None;
        let status_area = app.shows_panel.then(|| self.show_controls(ui, app));
        // The controls may just have changed a setting. Save the state before drawing with it, so that the
        // change survives if the draw never finishes and the window restarts.
        app.set_checkpoint();

        let Some(document) = &mut app.document else {
            return ui.max_rect();
        };
        self.show_docks(ui, document);
        // A tint tells one draw from the others. It would falsify the colour that the Pixel pane explains.
        let has_several_draws = document
            .shown
            .as_ref()
            .is_some_and(|shown| shown.session.scene().draws.len() > 1);
        document.view.is_highlighted = has_several_draws
            && !document.panes.is_in_view(Pane::Pixel)
            && self.docks.draws.highlights
            && app.shows_panel
            && document.panes.is_open(Pane::Draws);
        // The panes have been laid out for this frame and this picture. If the viewport replaces either, they must catch up.
        let seen_by_panes = |document: &Document, place: PicturePlace| {
            let range = document
                .shown
                .as_ref()
                .and_then(|shown| Some(shown.texture.as_ref()?.range));
            (document.frame().map(Arc::as_ptr), range, place.picture.size)
        };
        let before = seen_by_panes(document, self.place);
        let magnification = std::mem::replace(&mut self.magnification, 1.0);
        let central = CentralPanel::no_frame().show(ui, |ui| {
            self.place = picture::show(ui, document, app.drag_target, magnification);
            ui.max_rect()
        });
        let picture_area = central.inner;
        if seen_by_panes(document, self.place) != before
            && !document.is_playing()
            && picture::drag_state(ui) == DragState::Still
        {
            ui.ctx().request_repaint();
        }
        document.inspect(&app.workers, picture::drag_state(ui));

        // The frame's statistics are known only now that it has been drawn.
        if status_area.is_some_and(|area| status::show(ui, area, document)) {
            document.panes.open(Pane::Findings);
        }
        if let Some(action) = notices::problems(ui, picture_area, document) {
            app.act(action);
        }
        if status_area.is_none() && notices::show_controls_button(ui, picture_area) {
            app.act(Action::Panel);
        }
        picture_area
    }
}
