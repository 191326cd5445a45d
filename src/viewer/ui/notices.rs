//! What is laid over the picture to be read: errors, why a frame is empty, and the list of keys.

use egui::{Align2, Color32, Frame, Grid, Label, Rect, RichText, Ui, Vec2};

use super::style;
use crate::{
    diagnostic::{Coloring, Report, Severity},
    inspect::findings::Picture,
    viewer::{
        actions::{Action, GESTURES, KEYS},
        app::App,
        document::Document,
    },
};

const MARGIN: f32 = 10.0;
const BORDER: f32 = 1.0;
const MOST_DIAGNOSTICS: usize = 20;

/// A box at one corner of an area, which scrolls if it has to.
struct Card {
    /// egui keeps its scrolling under this name.
    name: &'static str,
    corner: Align2,
    /// Of the area's height.
    most_height: f32,
}

const ERRORS: Card = Card {
    name: "errors",
    corner: Align2::LEFT_TOP,
    most_height: 0.6,
};
const WHY_EMPTY: Card = Card {
    name: "empty",
    corner: Align2::LEFT_BOTTOM,
    most_height: 0.6,
};
const TOAST: Card = Card {
    name: "toast",
    corner: Align2::CENTER_BOTTOM,
    most_height: 1.0,
};
const HELP: Card = Card {
    name: "keys",
    corner: Align2::CENTER_CENTER,
    most_height: 1.0,
};

const QUESTION: Card = Card {
    name: "unsaved",
    corner: Align2::CENTER_CENTER,
    most_height: 1.0,
};

impl Card {
    fn show(&self, ui: &Ui, area: Rect, content: impl FnOnce(&mut Ui)) {
        let inside = area.shrink(MARGIN);
        let outer_size = (area.size() * egui::vec2(1.0, self.most_height)).min(inside.size());
        let padding_and_border = Vec2::splat(2.0 * (MARGIN + BORDER));
        let content_size = (outer_size - padding_and_border).max(Vec2::splat(1.0));

        let frame = Frame::popup(ui.style())
            .fill(style::CARD)
            .inner_margin(MARGIN);
        let place = egui::Area::new(egui::Id::unique(self.name))
            .pivot(self.corner)
            .fixed_pos(self.corner.pos_in_rect(&inside))
            .fade_in(false)
            .default_size(content_size);

        place.show(ui.ctx(), |ui| {
            frame.show(ui, |ui| {
                ui.set_max_size(content_size);
                egui::ScrollArea::vertical()
                    .max_height(content_size.y)
                    .show(ui, content);
            });
        });
    }
}

/// A document's errors, and why its frame is empty.
pub fn problems(ui: &Ui, area: Rect, document: &Document) {
    let shown = document.shown.as_ref();
    let mut reports = vec![&document.report, &document.recompile_report];
    reports.extend(shown.map(|shown| &shown.failure));
    if let Some(report) = reports.into_iter().find(|report| report.has_errors()) {
        ERRORS.show(ui, area, |ui| diagnostics(ui, report, Severity::Error));
    }

    if let Some(inspection) = shown.map(|shown| &shown.inspection)
        && inspection.picture == Picture::Empty
        && inspection.findings.count(Severity::Warning) > 0
    {
        WHY_EMPTY.show(ui, area, |ui| {
            diagnostics(ui, &inspection.findings, Severity::Warning)
        });
    }
}

/// Diagnostics as the terminal shows them.
fn diagnostics(ui: &mut Ui, report: &Report, least: Severity) {
    for found in report.down_to(least).take(MOST_DIAGNOSTICS) {
        let text = found.to_text(Coloring::Plain);
        let (title, rest) = text.split_once('\n').unwrap_or((&text, ""));

        let title = RichText::new(title)
            .monospace()
            .color(style::color_of(found.severity()));
        let rest = RichText::new(rest)
            .monospace()
            .color(Color32::from_gray(230));
        ui.label(title);
        ui.add(Label::new(rest).selectable(true));
    }
}

/// Asks what is to become of moved points, if the user is leaving some.
pub fn unsaved(ui: &Ui, area: Rect, app: &mut App) {
    let Some(leaving) = app.leaving.take() else {
        return;
    };

    let (mut writes, mut discards, mut stays) = (false, false, false);
    QUESTION.show(ui, area, |ui| {
        ui.label("You have moved points that are not written back.");
        ui.horizontal(|ui| {
            writes = ui.button("Write back").clicked();
            discards = ui.button("Discard").clicked();
            stays = ui.button("Cancel").clicked();
        });
    });

    if writes {
        app.act(Action::WriteBack);
        app.leave(leaving);
    } else if discards {
        app.leave_at_once(leaving);
    } else if !stays {
        app.leaving = Some(leaving);
    }
}

pub fn toast(ui: &Ui, area: Rect, text: &str) {
    TOAST.show(ui, area, |ui| {
        ui.label(text);
    });
}

pub fn keys(ui: &Ui, area: Rect) {
    let grid = Grid::new("keys").spacing([14.0, 0.0]).min_row_height(16.0);
    HELP.show(ui, area, |ui| {
        grid.show(ui, key_rows);
    });
}

fn key_rows(ui: &mut Ui) {
    for (gesture, description) in GESTURES {
        key_row(ui, gesture, description);
    }

    for alternatives in KEYS.chunk_by(|one, next| one.action == next.action) {
        let mut names = Vec::new();
        for binding in alternatives {
            let name = ui.ctx().format_shortcut(&binding.shortcut);
            names.push(name.replace("Questionmark", "?"));
        }
        key_row(ui, &names.join(", "), alternatives[0].description);
    }
}

fn key_row(ui: &mut Ui, keys: &str, description: &str) {
    ui.strong(keys);
    ui.label(description);
    ui.end_row();
}
