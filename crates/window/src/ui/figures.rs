//! The pane with the frame's error, cost and waste.

use egui::{Grid, ScrollArea, Ui};
use measure::Figures;

use super::style;
use crate::document::Document;
use crate::inspection::Measure;

const MAX_LISTED_DRAWS: usize = 20;

fn table(ui: &mut Ui, id: usize, figures: &Figures) {
    let pixels = |distance: Option<f32>| {
        distance.map_or("not measured".into(), |distance| {
            format!("{distance:.2} px")
        })
    };
    let rows = [
        ("Greatest error", pixels(figures.max_error())),
        ("99% within", pixels(figures.error.map(|error| error.p99))),
        ("Median", pixels(figures.error.map(|error| error.median))),
        ("Primitives", figures.primitives.to_string()),
        (
            "Enough",
            figures
                .enough
                .map_or("not measured".into(), |count| format!("about {count}")),
        ),
        ("Off screen", figures.waste.off_screen.to_string()),
        ("Back-facing", figures.waste.back_facing.to_string()),
        ("Hidden", figures.waste.hidden.to_string()),
        ("Below a pixel", figures.waste.below_a_pixel.to_string()),
    ];
    Grid::new(id).show(ui, |ui| {
        for (name, value) in rows {
            ui.label(name);
            ui.monospace(value);
            ui.end_row();
        }
    });
}

pub fn show(ui: &mut Ui, document: &Document) {
    let Some(reading) = document.reading(&document.inspection.figures, &Measure) else {
        ui.weak("Measuring…");
        return;
    };
    let (frame, draws) = match reading.answer {
        Ok(figures) => figures,
        Err(problem) => return drop(ui.label(problem.message())),
    };

    style::greyed_unless(ui, reading.is_current, |ui| {
        let [width, height] = reading.frame.size;
        ui.weak(format!("This frame, at {width}×{height}"));
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            table(ui, 0, frame);
            let listed = if draws.len() > 1 { MAX_LISTED_DRAWS } else { 0 };
            for (id, own) in (1..).zip(draws).take(listed) {
                ui.separator();
                ui.strong(reading.scene().origin_of(own.draw).to_string());
                table(ui, id, &own.figures);
            }
        });
    });
}
