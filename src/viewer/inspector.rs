//! The cards on the picture that show the findings, and the facts of the patch that was clicked.

use egui::{Grid, RichText, Ui};

use super::{live::Live, notices};
use crate::{
    diagnostic::{Report, Severity, counted, rounded},
    inspect::{LEVEL_NAMES, PatchFacts},
};

/// What loading found and then what drawing did, the most serious first.
pub fn findings(ui: &mut Ui, reports: [&Report; 2]) {
    let mut all: Vec<_> =
        reports.into_iter().flat_map(Report::iter).filter(|found| found.severity() != Severity::Error).collect();
    all.sort_by_key(|found| found.severity());
    ui.strong(if all.is_empty() { "Nothing found".into() } else { counted(all.len() as u64, "finding") });
    for found in all {
        ui.separator();
        ui.horizontal_wrapped(|ui| {
            ui.label(RichText::new(found.code.name()).monospace().color(notices::color(found.severity())));
            found.span.iter().for_each(|span| drop(ui.monospace(span.brief())));
            if found.count > 1 {
                ui.label(format!("{} times", found.count));
            }
        });
        ui.label(&found.message);
        found.help.iter().for_each(|help| drop(ui.weak(help)));
    }
}

pub fn patch(ui: &mut Ui, live: &Live, (draw, patch): (usize, usize), facts: &PatchFacts) {
    let (session, layout) = (&live.session, facts.tessellation);
    ui.strong(format!(
        "Patch {} of {}",
        session.probe().patch_name(draw, patch),
        session.scene().draws[draw].span.brief()
    ));
    let made = [(facts.primitives, "primitive"), (facts.vertices, "vertex")].map(|(count, noun)| counted(count, noun));
    ui.label(format!("{}: {}", layout.domain.name(), made.join(", ")));
    ui.separator();
    Grid::new("levels").show(ui, |ui| {
        ["", "asked for", "in effect"].into_iter().for_each(|title| drop(ui.weak(title)));
        ui.end_row();
        for &slot in layout.domain.levels() {
            ui.monospace(LEVEL_NAMES[slot]);
            ui.monospace(facts.levels.asked(slot).map_or("unwritten".into(), |level| rounded(level.into())));
            ui.monospace(facts.levels.in_effect(slot, layout, session.renderer.device.limits.level).to_string());
            ui.end_row();
        }
    });
    ui.separator();
    ui.weak("control points, in the world");
    let line =
        |(index, point): (usize, &glam::Vec3)| format!("{index:2} {:9.4} {:9.4} {:9.4}", point.x, point.y, point.z);
    ui.monospace(facts.cage.points.iter().enumerate().map(line).collect::<Vec<_>>().join("\n"));
}
