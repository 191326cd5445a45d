//! The tabbed panes at one side of the picture.

use egui::{Align, Layout, Panel, Ui, UiBuilder};

use super::draws::DrawsPane;
use super::source::SourcePane;
use super::state::StatePane;
use super::textures::TexturesPane;
use super::{buffers, figures, findings, patch, pixel, style};
use crate::document::Document;
use crate::panes::{Dock, Pane};

/// What the panes remember from one frame to the next.
#[derive(Default)]
pub struct Docks {
    pub draws: DrawsPane,
    source: SourcePane,
    state: StatePane,
    textures: TexturesPane,
}

impl Docks {
    /// Shows a dock in `panel` and returns its size, or `None` if none of its panes is open.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        dock: Dock,
        panel: Panel,
        document: &mut Document,
    ) -> Option<egui::Vec2> {
        let front = document.panes.front(dock)?;
        let shown = panel.show(ui, |ui| {
            // Use a child, so that content that does not fit is clipped instead of enlarging the pane.
            let mut inside = ui.new_child(UiBuilder::new().id_salt(front.title()));
            inside.add_space(3.0);
            // The source is short of height, so its selectors share the row of tabs.
            let rest_of_row = tab_bar(&mut inside, dock, front, document);
            match front {
                Pane::Draws => self.draws.show(&mut inside, document),
                Pane::Findings => findings::show(&mut inside, document),
                Pane::Patch => patch::show(&mut inside, document),
                Pane::Pixel => pixel::show(&mut inside, document),
                Pane::State => self.state.show(&mut inside, document),
                Pane::Textures => self.textures.show(&mut inside, document),
                Pane::Figures => figures::show(&mut inside, document),
                Pane::Source => self.source.show(&mut inside, rest_of_row, document),
                Pane::Buffers => buffers::show(&mut inside, document),
            }
            ui.take_available_space();
        });
        Some(shown.response.rect.size())
    }
}

/// Shows the tabs and the close button, and returns the space that is left between them.
fn tab_bar(ui: &mut Ui, dock: Dock, front: Pane, document: &mut Document) -> egui::Rect {
    let bar = ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
        if style::close_button(ui).on_hover_text("Close").clicked() {
            document.close(front);
        }
        let tabs = ui.with_layout(
            Layout::left_to_right(Align::Min).with_main_wrap(true),
            |ui| {
                ui.spacing_mut().item_spacing = egui::vec2(2.0, 2.0);
                for pane in document.panes.tabs(dock) {
                    if ui.selectable_label(pane == front, pane.title()).clicked() {
                        document.panes.open(pane);
                    }
                }
                let mut rest = ui.min_rect();
                (rest.min.x, rest.max.x) = (rest.max.x + 8.0, ui.max_rect().right());
                rest
            },
        );
        tabs.inner
    });
    bar.inner
}
