//! The pane with the frame's error, cost and waste.

use std::time::Duration;

use egui::{Grid, ScrollArea, Ui};
use measure::Figures;

use crate::document::Document;

/// How often the pane looks for a reading while it waits for one.
const POLL: Duration = Duration::from_millis(50);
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

pub fn show(ui: &mut Ui, document: &mut Document) {
    let (Some(shown), Some(gauge)) = (&document.shown, &mut document.gauge) else {
        return;
    };
    let is_current = gauge.follow(&shown.session);
    let [width, height] = shown.session.size;
    ui.weak(if is_current {
        format!("This frame, at {width}x{height}")
    } else {
        "Measuring…".into()
    });
    if !is_current {
        ui.ctx().request_repaint_after(POLL);
        ui.disable();
    }

    let Some(reading) = &gauge.latest else { return };
    ScrollArea::vertical()
        .auto_shrink(false)
        .show(ui, |ui| match &reading.figures {
            Ok((frame, draws)) => {
                table(ui, 0, frame);
                for (id, own) in
                    (1..)
                        .zip(draws)
                        .take(if draws.len() > 1 { MAX_LISTED_DRAWS } else { 0 })
                {
                    ui.separator();
                    ui.strong(reading.scene().origin_of(own.draw).to_string());
                    table(ui, id, &own.figures);
                }
            }
            Err(problem) => drop(ui.label(problem.message())),
        });
}
