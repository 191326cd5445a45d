//! The pane beside the viewport: the findings, and the details of the selected patch.

use diagnostics::{Diagnostic, Severity, counted, rounded};
use egui::{Grid, RichText, ScrollArea, Ui};
use inspect::PatchId;
use inspect::analysis::patch::PatchFacts;
use session::Session;

use super::style;
use crate::document::Document;
use crate::source_view::SourceView;

/// Shows the findings in the same order as `check`, causes first. Errors are omitted, since they appear over
/// the viewport.
pub fn findings(ui: &mut Ui, document: &mut Document) {
    let (Some(shown), None) = (&document.shown, &document.stall) else {
        ui.weak("There is no frame to look at.");
        return;
    };
    let mut all: Vec<&Diagnostic> = shown
        .inspection
        .findings
        .iter()
        .chain(document.report.iter())
        .collect();
    all.retain(|found| found.severity() != Severity::Error);

    let has_looked = shown.inspection.has_looked_for_findings;
    let is_looking = !has_looked && shown.inspect_at.is_some();
    let count = counted(all.len() as u64, "finding");
    match all.len() {
        0 if !has_looked => ui.weak("looking"),
        0 => ui.strong("Nothing found"),
        _ if is_looking => ui.weak(format!("{count} so far; looking for more")),
        _ => ui.strong(count),
    };
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for found in all {
            ui.separator();
            finding(ui, found, &mut document.source);
        }
    });
}

pub fn patch(ui: &mut Ui, document: &Document) {
    let Some(shown) = &document.shown else {
        return;
    };

    ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        match (document.view.selected, &shown.inspection.patch) {
            (Some(id), Some(facts)) => patch_facts(ui, &shown.session, id, facts),
            _ if shown.inspect_at.is_some() => drop(ui.weak("looking")),
            _ => drop(ui.weak("There is no patch at this point.")),
        }
    });
}

fn finding(ui: &mut Ui, found: &Diagnostic, source: &mut SourceView) {
    ui.horizontal_wrapped(|ui| {
        let color = style::color_of(found.severity());
        ui.label(RichText::new(found.code().name()).monospace().color(color));
        for span in found.span.iter().chain(found.related()) {
            let link = ui.link(RichText::new(span.brief()).monospace());
            if link.on_hover_text("Show this line").clicked() {
                source.go_to(span.clone());
            }
        }
        if found.count > 1 {
            ui.label(format!("{}×", found.count));
        }
    });

    let words = found.words_with_command();
    style::message(ui, &words.message, style::TEXT);
    if let Some(help) = &words.help {
        style::message(ui, help, style::QUIET_TEXT);
    }
}

fn patch_facts(ui: &mut Ui, session: &Session, id: PatchId, facts: &PatchFacts) {
    let draw = session.scene().draws[id.draw].span.brief();
    ui.strong(format!("Patch {} of {draw}", facts.name));

    let domain = facts.tessellation.domain.name();
    let primitives = counted(facts.primitives, "primitive");
    let vertices = counted(facts.vertices, "vertex");
    ui.label(format!("{domain}: {primitives}, {vertices}"));

    ui.separator();
    let grid = Grid::new("levels").spacing([8.0, 0.0]).min_row_height(15.0);
    grid.show(ui, |ui| {
        level_rows(ui, facts, session.device().limits.max_tess_level)
    });

    ui.separator();
    ui.weak("control points, in the world");
    let mut lines = Vec::new();
    for (index, point) in facts.cage.points.iter().enumerate() {
        lines.push(format!(
            "{index:2} {:9.4} {:9.4} {:9.4}",
            point.x, point.y, point.z
        ));
    }
    ui.monospace(lines.join("\n"));
}

fn level_rows(ui: &mut Ui, facts: &PatchFacts, max_tess_level: u32) {
    for title in ["", "asked", "in effect"] {
        ui.weak(title);
    }
    ui.end_row();

    for &slot in facts.tessellation.domain.levels() {
        let asked = facts.levels.asked(slot).map_or("unwritten".into(), rounded);
        let effective = facts
            .levels
            .effective(slot, facts.tessellation, max_tess_level);
        ui.monospace(slot.to_string());
        ui.monospace(asked);
        ui.monospace(effective.to_string());
        ui.end_row();
    }
}
