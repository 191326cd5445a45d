//! The notices shown over the viewport: errors, why a frame is empty, and the list of keys.
//!
//! Each is a `Card`. A *stall* is a draw that did not finish in time, after which the scene is not drawn. A
//! *toast* is a message that disappears after a few seconds.

use check::FrameContent;
use diagnostics::{Coloring, Report, Severity};
use egui::{Align2, Color32, Frame, Grid, Label, Rect, RichText, Ui, Vec2};

use super::style;
use crate::actions::{Action, GESTURES, KEYS};
use crate::app::App;
use crate::document::Document;
use crate::stall::Stall;

const MARGIN: f32 = 10.0;
const BORDER: f32 = 1.0;
const MAX_DIAGNOSTICS: usize = 20;

/// A box anchored within an area, which scrolls if its content does not fit.
struct Card {
    /// The id under which egui stores the card's scroll position.
    name: &'static str,
    corner: Align2,
    /// The maximum height, as a fraction of the area's.
    max_height_fraction: f32,
}

const ERRORS: Card = Card {
    name: "errors",
    corner: Align2::LEFT_TOP,
    max_height_fraction: 0.6,
};
const WHY_EMPTY: Card = Card {
    name: "empty",
    corner: Align2::LEFT_BOTTOM,
    max_height_fraction: 0.6,
};
const TOAST: Card = Card {
    name: "toast",
    corner: Align2::CENTER_BOTTOM,
    max_height_fraction: 1.0,
};
const HELP: Card = Card {
    name: "keys",
    corner: Align2::CENTER_CENTER,
    max_height_fraction: 1.0,
};

const STALL: Card = Card {
    name: "stall",
    corner: Align2::CENTER_CENTER,
    max_height_fraction: 1.0,
};
const QUESTION: Card = Card {
    name: "unsaved",
    corner: Align2::CENTER_CENTER,
    max_height_fraction: 1.0,
};

impl Card {
    fn show(&self, ui: &Ui, area: Rect, content: impl FnOnce(&mut Ui)) {
        let inside = area.shrink(MARGIN);
        let outer_size =
            (area.size() * egui::vec2(1.0, self.max_height_fraction)).min(inside.size());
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

/// Shows a document's errors, its stall, or why its frame is empty. Returns the action that the user chose,
/// if any.
pub fn problems(ui: &Ui, area: Rect, document: &Document) -> Option<Action> {
    let shown = document.shown.as_ref();
    let mut reports = vec![&document.report, &document.recompile_report];
    reports.extend(shown.map(|shown| &shown.failure));
    if let Some(report) = reports.into_iter().find(|report| report.has_errors()) {
        ERRORS.show(ui, area, |ui| diagnostics(ui, report, Severity::Error));
    } else if let Some(stall) = &document.stall {
        let mut action = None;
        STALL.show(ui, area, |ui| action = explain_stall(ui, stall));
        return action;
    }

    if shown.is_some_and(|shown| shown.content == FrameContent::Empty)
        && let Some((findings, is_current)) = document.findings()
        && findings.count(Severity::Warning) > 0
    {
        WHY_EMPTY.show(ui, area, |ui| {
            ui.multiply_opacity(if is_current {
                1.0
            } else {
                style::STALE_OPACITY
            });
            diagnostics(ui, findings, Severity::Warning)
        });
    }
    None
}

fn explain_stall(ui: &mut Ui, stall: &Stall) -> Option<Action> {
    ui.set_max_width(ui.available_width().min(420.0));
    ui.label(
        RichText::new(&stall.message)
            .monospace()
            .color(style::color_of(Severity::Error)),
    );
    ui.label("Look for a loop that does not end, or for very high levels.");
    ui.label(
        "Your changes are kept. The scene is drawn again when you save a file, change a setting or undo.",
    );

    let button = ui.button("Draw it, however long that takes");
    button.clicked().then_some(Action::DrawAnyway)
}

/// Shows the button that brings back the hidden controls. Returns whether it was clicked.
pub fn show_controls_button(ui: &mut Ui, area: Rect) -> bool {
    let place = Rect::from_min_size(
        area.left_bottom() + egui::vec2(4.0, -26.0),
        Vec2::splat(22.0),
    );
    let button = ui.place(place, egui::Button::new("☰"));
    button.on_hover_text(Action::Panel.hint(ui.ctx())).clicked()
}

/// Shows diagnostics in the same format as the terminal.
fn diagnostics(ui: &mut Ui, report: &Report, least: Severity) {
    for found in report.down_to(least).take(MAX_DIAGNOSTICS) {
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

    let unlisted = report.down_to(least).skip(MAX_DIAGNOSTICS).count();
    if unlisted > 0 {
        ui.weak(format!("and {unlisted} more, in the terminal"));
    }
}

enum Answer {
    WriteBack,
    Discard,
    Cancel,
}

/// Asks what to do with unsaved changes, if the user is closing a scene that has some.
pub fn unsaved(ui: &Ui, area: Rect, app: &mut App) {
    // The pending action is put back below until the user answers. A failed write cancels it.
    let Some(pending_close) = app.pending_close.take() else {
        return;
    };

    let mut answer = None;
    QUESTION.show(ui, area, |ui| {
        ui.label("You have changed points or settings that are not written back.");
        ui.horizontal(|ui| {
            for (text, its_answer) in [
                ("Write back", Answer::WriteBack),
                ("Discard", Answer::Discard),
                ("Cancel", Answer::Cancel),
            ] {
                if ui.button(text).clicked() {
                    answer = Some(its_answer);
                }
            }
        });
    });

    match answer {
        Some(Answer::WriteBack) => {
            if app.write_back() {
                app.exit_now(pending_close);
            }
        }
        Some(Answer::Discard) => app.exit_now(pending_close),
        Some(Answer::Cancel) => {}
        None => app.pending_close = Some(pending_close),
    }
}

pub fn toast(ui: &Ui, area: Rect, text: &str) {
    TOAST.show(ui, area, |ui| {
        style::message(ui, text, style::TEXT);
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
            names.push(
                name.replace("Questionmark", "?")
                    .replace("Equals", "=")
                    .replace("Plus", "+")
                    .replace("Minus", "-"),
            );
        }
        key_row(ui, &names.join(", "), alternatives[0].description);
    }
}

fn key_row(ui: &mut Ui, keys: &str, description: &str) {
    ui.strong(keys);
    ui.label(description);
    ui.end_row();
}
