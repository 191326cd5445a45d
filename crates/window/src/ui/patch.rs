//! The pane with the levels and the control points of the picked patch.

use diagnostics::{counted, rounded};
use egui::{Grid, ScrollArea, Ui};
use egui::{Label, RichText};
use gl_types::Domain;
use inspect::analysis::patch::PatchFacts;

use super::style;
use crate::document::Document;
use crate::inspection::Locate;

pub fn show(ui: &mut Ui, document: &mut Document) {
    let (Some(selection), Some(shown)) = (document.selection(), &document.shown) else {
        ui.weak("Click a tessellated surface.");
        return;
    };
    let draw = selection.picked.draw();
    let Some(reading) = document.reading(&document.inspection.location, &Locate(selection)) else {
        ui.weak("Looking…");
        return;
    };
    let (facts, is_visible, draw) = match (reading.answer, draw) {
        (Ok(location), Some(draw)) if let Some(facts) = &location.patch => {
            (facts, location.pixel.is_some(), draw)
        }
        (Ok(_), _) => return drop(ui.weak("The draw no longer has this patch.")),
        (Err(problem), _) => return drop(ui.label(problem.message())),
    };

    let span = reading.scene().draws[draw].span.clone();
    let mut is_line_clicked = false;
    style::greyed_unless(ui, reading.is_current, |ui| {
        ScrollArea::both().auto_shrink(false).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.strong(format!(
                    "Patch {} of {}",
                    facts.name,
                    reading.scene().title_of(scene::Step::Draw(draw))
                ));
                is_line_clicked = style::line_link(ui, span.brief(), &span);
            });
            if !is_visible {
                ui.weak("It is out of sight in this picture.");
            }
            facts_of(ui, facts, shown.session.device().limits.max_tess_level);
        });
    });
    if is_line_clicked {
        document.show_line(&span);
    }
}

fn facts_of(ui: &mut Ui, facts: &PatchFacts, max_tess_level: u32) {
    let domain = facts.tessellation.domain.name();
    let primitives = counted(facts.primitives, "primitive");
    let vertices = counted(facts.vertices, "vertex");
    ui.label(format!("{domain}: {primitives}, {vertices}"));

    ui.separator();
    let grid = Grid::new("levels").spacing([8.0, 0.0]).min_row_height(15.0);
    grid.show(ui, |ui| level_rows(ui, facts, max_tess_level));

    ui.separator();
    // The vertex shader's outputs may be anything, such as 2D places on a height map.
    let corners: &[&str] = match facts.tessellation.domain {
        _ if !facts.cage.is_of_corners => &[],
        Domain::Quads => &["0,0", "1,0", "0,1", "1,1"],
        Domain::Triangles => &["0,0", "1,0", "0,1"],
        Domain::Isolines => &["0,0", "1,0"],
    };
    ui.weak(if corners.is_empty() {
        "Control points, in world coordinates"
    } else {
        "Corners of the surface, by u,v"
    });
    let mut lines = Vec::new();
    for (index, point) in facts.cage.points.iter().enumerate() {
        let label = corners
            .get(index)
            .map_or(index.to_string(), ToString::to_string);
        lines.push(format!(
            "{label:>2} {:9.4} {:9.4} {:9.4}",
            point.x, point.y, point.z
        ));
    }
    ui.add(
        Label::new(RichText::new(lines.join("\n")).monospace().size(11.0))
            .extend()
            .selectable(true),
    );
}

fn level_rows(ui: &mut Ui, facts: &PatchFacts, max_tess_level: u32) {
    for title in ["Level", "Written", "Segments"] {
        ui.weak(title);
    }
    ui.end_row();

    for &slot in facts.tessellation.domain.levels() {
        let asked = facts.levels.asked(slot).map_or("unwritten".into(), rounded);
        let effective = facts
            .levels
            .effective(slot, facts.tessellation, max_tess_level);
        ui.monospace(slot.to_string().trim_start_matches("gl_TessLevel"));
        ui.monospace(asked);
        ui.monospace(effective.to_string());
        ui.end_row();
    }
}
