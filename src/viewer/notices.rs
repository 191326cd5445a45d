//! What is laid over the picture to be read: errors, why a frame is empty, and the list of keys.

use egui::{Align2, Color32, Frame, Grid, Rect, RichText, Ui, vec2};

use super::actions::{GESTURES, KEYS};
use crate::diagnostic::{Report, Severity};

const MARGIN: f32 = 10.0;

pub fn color(severity: Severity) -> Color32 {
    match severity {
        Severity::Error => Color32::from_rgb(255, 96, 88),
        Severity::Warning => Color32::from_rgb(246, 186, 72),
        Severity::Note => Color32::from_rgb(110, 200, 210),
    }
}

/// A box at one corner of `area`, no larger than `most`, that scrolls if it has to.
pub fn card(
    ui: &Ui,
    name: &str,
    (area, corner): (Rect, Align2),
    most: egui::Vec2,
    content: impl FnOnce(&mut Ui),
) {
    let (area, frame) = (
        area.shrink(MARGIN),
        Frame::popup(ui.style())
            .fill(Color32::from_rgb(14, 16, 18))
            .inner_margin(MARGIN),
    );
    let most = (most.min(area.size()) - egui::Vec2::splat(2.0 * MARGIN + 2.0)).max(vec2(1.0, 1.0));
    let place = egui::Area::new(egui::Id::unique(name))
        .pivot(corner)
        .fixed_pos(corner.pos_in_rect(&area));
    place
        .fade_in(false)
        .default_size(most)
        .show(ui.ctx(), |ui| {
            frame.show(ui, |ui| {
                ui.set_max_size(most);
                egui::ScrollArea::vertical()
                    .max_height(most.y)
                    .show(ui, content);
            });
        });
}

/// Diagnostics as the terminal shows them.
pub fn diagnostics(ui: &mut Ui, report: &Report, least: Severity) {
    for found in report
        .iter()
        .filter(|found| found.severity() <= least)
        .take(20)
    {
        let text = found.to_text(crate::diagnostic::Coloring::Plain);
        let (title, rest) = text.split_once('\n').unwrap_or((&text, ""));
        ui.label(
            RichText::new(title)
                .monospace()
                .color(color(found.severity())),
        );
        ui.add(
            egui::Label::new(
                RichText::new(rest)
                    .monospace()
                    .color(Color32::from_gray(230)),
            )
            .selectable(true),
        );
    }
}

pub fn keys(ui: &mut Ui) {
    let mut lines: Vec<(String, &str)> = GESTURES
        .iter()
        .map(|&(how, what)| (how.to_owned(), what))
        .collect();
    for same in KEYS.chunk_by(|a, b| a.1 == b.1) {
        let keys: Vec<String> = same
            .iter()
            .map(|key| {
                ui.ctx()
                    .format_shortcut(&key.0)
                    .replace("Questionmark", "?")
            })
            .collect();
        lines.push((keys.join(", "), same[0].2));
    }
    Grid::new("keys")
        .spacing([14.0, 0.0])
        .min_row_height(16.0)
        .show(ui, |ui| {
            for (how, what) in lines {
                ui.strong(how);
                ui.label(what);
                ui.end_row();
            }
        });
}
