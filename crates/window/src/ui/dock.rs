//! A tabbed pane at one side of the viewport.

use egui::{Align, Layout, Panel, Ui};

use super::{buffers, figures, inspector, source, style};
use crate::document::Document;

#[derive(Clone, Copy, PartialEq)]
pub enum Tab {
    Findings,
    Patch,
    Source,
    Buffers,
    Figures,
}

impl Tab {
    fn title(self) -> &'static str {
        match self {
            Self::Findings => "Findings",
            Self::Patch => "Patch",
            Self::Source => "Source",
            Self::Buffers => "Buffers",
            Self::Figures => "Measure",
        }
    }

    fn is_open(self, document: &Document) -> bool {
        let view = &document.view;
        match self {
            Self::Findings => view.wants_findings,
            Self::Patch => {
                document.shows_patch && (view.selected.is_some() || view.traced.is_some())
            }
            Self::Source => view.traced.is_some() || document.source.line.is_some(),
            Self::Buffers => view.buffer.is_some(),
            Self::Figures => document.gauge.is_some(),
        }
    }

    fn close(self, document: &mut Document) {
        match self {
            Self::Findings => document.view.wants_findings = false,
            Self::Patch => document.close_patch(),
            Self::Source => document.close_source(),
            Self::Buffers => document.view.buffer = None,
            Self::Figures => document.gauge = None,
        }
    }

    fn show(self, ui: &mut Ui, document: &mut Document) {
        match self {
            Self::Findings => inspector::findings(ui, document),
            Self::Patch => inspector::patch(ui, document),
            Self::Source => source::show(ui, document),
            Self::Buffers => buffers::show(ui, document),
            Self::Figures => figures::show(ui, document),
        }
    }
}

pub struct Dock {
    tabs: &'static [Tab],
    /// The open tabs. The last is in front.
    open: Vec<Tab>,
}

impl Dock {
    pub fn new(tabs: &'static [Tab]) -> Self {
        Self {
            tabs,
            open: Vec::new(),
        }
    }

    pub fn bring_to_front(&mut self, tab: Tab) {
        self.open.retain(|other| *other != tab);
        self.open.push(tab);
    }

    /// Shows the pane and returns its size, or `None` if no tab is open. A newly opened tab comes to the
    /// front.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        panel: Panel,
        document: &mut Document,
    ) -> Option<egui::Vec2> {
        for &tab in self.tabs {
            // Add every missing tab at the front. The `retain` below removes those that are still closed.
            if !self.open.contains(&tab) {
                self.open.push(tab);
            }
        }
        self.open.retain(|tab| tab.is_open(document));
        let front = *self.open.last()?;

        let pane = panel.show(ui, |ui| {
            // Use a child, so that content that does not fit is clipped instead of enlarging the pane.
            let mut inside = ui.new_child(egui::UiBuilder::new());
            inside.add_space(4.0);
            inside.horizontal(|ui| self.tab_bar(ui, front, document));
            inside.push_id(front.title(), |ui| front.show(ui, document));
            ui.take_available_space();
        });
        Some(pane.response.rect.size())
    }

    fn tab_bar(&mut self, ui: &mut Ui, front: Tab, document: &mut Document) {
        for &tab in self.tabs {
            if self.open.contains(&tab) && ui.selectable_label(tab == front, tab.title()).clicked()
            {
                self.bring_to_front(tab);
            }
        }

        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if style::close_button(ui).on_hover_text("Close").clicked() {
                front.close(document);
            }
        });
    }
}
