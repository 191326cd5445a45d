//! Carries out the actions that the user triggers with a key or a button.
//!
//! An action falls through three functions, according to what it needs: `act` needs nothing,
//! `act_on_document` needs an open document, and `act_on_scene` needs a scene that has loaded. `Dismiss`
//! closes the first of these that is open: the help, the gallery, the question about unsaved changes, the
//! `--show` colouring, the panes about what is picked, a texture, or the choice of a step.
//!
//! A scene has *stalled* if a draw did not finish in time. It is then not drawn until it is reloaded.

use scene::Values;

use super::{App, CloseAction};
use crate::actions::Action;
use crate::document::{self, Document};
use crate::editing::Direction;
use crate::magnifier::Magnifier;
use crate::panes::Pane;

impl App {
    pub fn act(&mut self, action: Action) {
        match action {
            Action::Panel => self.shows_panel = !self.shows_panel,
            // The list of draws lies under the controls.
            Action::Pane(Pane::Draws) if !self.shows_panel => {
                self.shows_panel = true;
                if let Some(document) = &mut self.document {
                    document.panes.open(Pane::Draws);
                }
            }
            Action::Help => self.shows_help = !self.shows_help,
            // With no document, there is nothing to show but the gallery.
            Action::Gallery => self.shows_gallery = !self.shows_gallery || self.document.is_none(),
            Action::Dismiss if self.shows_help => self.shows_help = false,
            Action::Dismiss if self.shows_gallery => self.shows_gallery = self.document.is_none(),
            Action::Dismiss if self.pending_close.is_some() => self.pending_close = None,
            Action::Quit => self.leave(CloseAction::Quit),
            Action::Reload => self.reload(),
            Action::WriteBack => {
                self.write_back();
            }
            _ => self.act_on_document(action),
        }
    }

    fn act_on_document(&mut self, action: Action) {
        let Some(document) = &mut self.document else {
            return;
        };
        match action {
            Action::Toggle(overlay) => document.toggle(overlay),
            Action::Pane(pane) => document.toggle_pane(pane),
            Action::Pause => document.is_paused = !document.is_paused,
            Action::StepFrame => document.step_frame(),
            Action::StartOver => document.restart(),
            Action::Handles => document.shows_handles = !document.shows_handles,
            Action::Undo => self.undo_or_redo(Direction::Back),
            Action::Redo => self.undo_or_redo(Direction::Forward),

            Action::DrawAnyway => {
                document.has_no_time_limit = true;
                self.reload();
            }
            Action::Dismiss if document.view.painted_expression.is_some() => {
                document.view.painted_expression = None
            }
            Action::Dismiss
                if document.inspection.picked.is_some() || document.panes.is_open(Pane::Source) =>
            {
                for pane in [Pane::Patch, Pane::Pixel, Pane::Source] {
                    document.close(pane);
                }
            }
            Action::Dismiss if document.view.texture.is_some() => document.show_texture(None),
            Action::Dismiss => {
                document.show_whole_frame();
                document.view.chosen = None;
                document.magnifier = Magnifier::default();
            }
            _ => self.act_on_scene(action),
        }
    }

    fn act_on_scene(&mut self, action: Action) {
        let Some(Document {
            shown: Some(shown),
            view,
            ..
        }) = &mut self.document
        else {
            return;
        };
        let start = Values::new(shown.session.scene());
        let values = &mut shown.session.values;

        match action {
            // While frozen, the shaders keep receiving the camera of these values, and only the view moves.
            Action::Freeze if view.frozen.is_some() => view.frozen = None,
            Action::Freeze => view.frozen = Some(values.clone()),
            Action::ResetCamera => {
                *values = values.with_camera_of(&start);
                values.texture = start.texture;
            }
            Action::ResetSettings => {
                values.settings = start.settings;
                self.settings_changed();
            }
            Action::Screenshot => {
                let size = self.screenshot_size.unwrap_or(shown.session.size);
                let saved = shown.screenshot(view, size);
                self.announce(saved.map(|path| format!("saved {}", path.display())));
            }
            Action::SaveCase => {
                let saved = document::save_case(&shown.session, self.case_name.trim());
                self.case_name.clear();
                self.announce(saved);
            }
            _ => {}
        }
    }

    /// Undoes or redoes a step. If the scene had stalled, it is reloaded, since the step may have fixed the
    /// stall.
    fn undo_or_redo(&mut self, direction: Direction) {
        let Some(document) = &mut self.document else {
            return;
        };
        if !document.undo_or_redo(direction) {
            return;
        }

        let is_stalled = document.stall.is_some();
        self.settings_changed();
        if is_stalled {
            self.reload();
        }
    }

    /// Writes the user's changes back to their files. Returns whether every change was written.
    pub fn write_back(&mut self) -> bool {
        let Some(Document {
            shown: Some(shown),
            editing,
            ..
        }) = &mut self.document
        else {
            return false;
        };

        let written = editing.write_back(&shown.session.values);
        let has_saved_all = written
            .as_ref()
            .is_ok_and(|written| written.left_out.is_empty());
        self.announce(written.map(|written| written.summary()));
        has_saved_all
    }
}
