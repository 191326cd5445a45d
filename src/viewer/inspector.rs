//! The foot of the panel: the findings, and the facts of the patch that was clicked.

use egui::{Grid, RichText, Ui};

use super::{app::App, live::Live, notices};
use crate::{
    diagnostic::{Report, Severity, counted, rounded},
    inspect::{LEVEL_NAMES, PatchFacts},
};

/// What loading found and then what drawing did, the most serious first.
fn findings(ui: &mut Ui, reports: [&Report; 2]) {
    let mut all: Vec<_> = reports
        .into_iter()
        .flat_map(Report::iter)
        .filter(|found| found.severity() != Severity::Error)
        .collect();
    all.sort_by_key(|found| found.severity());
    ui.strong(if all.is_empty() {
        "Nothing found".into()
    } else {
        counted(all.len() as u64, "finding")
    });
    for found in all {
        ui.separator();
        ui.horizontal_wrapped(|ui| {
            ui.label(
                RichText::new(found.code.name())
                    .monospace()
                    .color(notices::color(found.severity())),
            );
            found
                .span
                .iter()
                .for_each(|span| drop(ui.monospace(span.brief())));
            if found.count > 1 {
                ui.label(format!("{} times", found.count));
            }
        });
        ui.label(&found.message);
        found.help.iter().for_each(|help| drop(ui.weak(help)));
    }
}

fn patch(ui: &mut Ui, live: &Live, (draw, patch): (usize, usize), facts: &PatchFacts) {
    let (session, layout) = (&live.session, facts.tessellation);
    ui.strong(format!(
        "Patch {} of {}",
        session.probe().patch_name(draw, patch),
        session.scene().draws[draw].span.brief()
    ));
    let made = [(facts.primitives, "primitive"), (facts.vertices, "vertex")]
        .map(|(count, noun)| counted(count, noun));
    ui.label(format!("{}: {}", layout.domain.name(), made.join(", ")));
    ui.separator();
    Grid::new("levels")
        .spacing([14.0, 0.0])
        .min_row_height(15.0)
        .show(ui, |ui| {
            ["", "asked for", "in effect"]
                .into_iter()
                .for_each(|title| drop(ui.weak(title)));
            ui.end_row();
            for &slot in layout.domain.levels() {
                ui.monospace(LEVEL_NAMES[slot]);
                ui.monospace(
                    facts
                        .levels
                        .asked(slot)
                        .map_or("unwritten".into(), |level| rounded(level)),
                );
                ui.monospace(
                    facts
                        .levels
                        .in_effect(slot, layout, session.renderer.device.limits.level)
                        .to_string(),
                );
                ui.end_row();
            }
        });
    ui.separator();
    ui.weak("control points, in the world");
    let line = |(index, point): (usize, &glam::Vec3)| {
        format!("{index:2} {:9.4} {:9.4} {:9.4}", point.x, point.y, point.z)
    };
    ui.monospace(
        facts
            .cage
            .points
            .iter()
            .enumerate()
            .map(line)
            .collect::<Vec<_>>()
            .join("\n"),
    );
}

impl App {
    pub(super) fn inspector(&self, ui: &mut Ui) {
        let Some(live) = &self.live else { return };
        let selected = self.showing.selected.zip(live.review.patch.as_ref());
        if selected.is_none() && !self.showing.wants_findings {
            return;
        }
        let foot = egui::Panel::bottom("inspector")
            .frame(egui::Frame::NONE)
            .resizable(true);
        foot.default_size(0.45 * ui.available_height())
            .show(ui, |ui| {
                ui.add_space(6.0);
                egui::ScrollArea::vertical()
                    .auto_shrink(false)
                    .show(ui, |ui| {
                        if let Some((which, facts)) = selected {
                            patch(ui, live, which, facts);
                            ui.separator();
                        }
                        if self.showing.wants_findings {
                            findings(ui, [&self.report, &live.review.findings]);
                        }
                    });
            });
    }
}
