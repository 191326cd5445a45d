//! The pane with the history of the picked pixel.

use diagnostics::Severity;
use egui::{Color32, RichText, ScrollArea, Sense, Ui};
use gpu::PixelValue;
use inspect::history::{Event, Outcome, pixel_text};
use scene::Scene;

use super::style;
use crate::document::Document;
use crate::inspection::History;

pub fn show(ui: &mut Ui, document: &mut Document) {
    let Some(selection) = document.selection() else {
        ui.weak("Click a pixel to see every step that touched it.");
        return;
    };
    let Some(reading) = document.reading(&document.inspection.history, &History(selection)) else {
        ui.weak("Replaying the frame…");
        return;
    };
    let (pixel @ [x, y], events) = match reading.answer {
        Ok(Some((pixel, events))) => (*pixel, events),
        Ok(None) => return drop(ui.weak("No pixel of this picture shows what is picked.")),
        Err(problem) => return drop(ui.label(problem.message())),
    };

    let mut clicked = None;
    style::greyed_unless(ui, reading.is_current, |ui| {
        ui.strong(format!("Pixel {x},{y}, newest step first"));
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            for event in events.iter().rev() {
                ui.separator();
                if show_event(
                    ui,
                    reading.scene(),
                    event,
                    document.view.chosen == Some(event.step),
                ) {
                    clicked = Some(event.step);
                }
            }
        });
    });
    if let Some(step) = clicked {
        document.pick_in_history(step, pixel);
    }
}

/// Shows one event, and returns whether its title was clicked.
fn show_event(ui: &mut Ui, scene: &Scene, event: &Event, is_chosen: bool) -> bool {
    let step = scene.steps[event.step];
    let title = format!("{} {}", scene.span_of(step).line(), scene.title_of(step));
    let heading = ui.horizontal_wrapped(|ui| {
        let title = ui.selectable_label(is_chosen, RichText::new(title).strong());
        ui.weak(format!("in {}", scene.target_name(event.target)));
        title
            .on_hover_text("Choose this step, and trace its shaders at the pixel")
            .clicked()
    });

    match &event.outcome {
        Outcome::Written { before, after } => {
            value(ui, "after ", after);
            if let Some(before) = before {
                value(ui, "before", before);
            }
        }
        Outcome::Rejected(rejection) => {
            drop(ui.colored_label(style::color_of(Severity::Error), rejection.description()))
        }
    }
    heading.inner
}

fn value(ui: &mut Ui, when: &str, value: &PixelValue) {
    ui.horizontal_top(|ui| {
        let (swatch, _) = ui.allocate_exact_size(egui::Vec2::splat(13.0), Sense::empty());
        if let Some(color) = value.colors.first() {
            let [red, green, blue, _] = color.map(|channel| (channel * 255.0).round() as u8);
            ui.painter().rect(
                swatch,
                2.0,
                Color32::from_rgb(red, green, blue),
                (1.0, Color32::GRAY),
                egui::StrokeKind::Inside,
            );
        }
        ui.weak(RichText::new(when).monospace().size(10.5));
        let text = RichText::new(
            pixel_text(value)
                .replace(") ", "\n")
                .replace(['(', ')', ','], ""),
        )
        .monospace()
        .size(10.5);
        ui.add(egui::Label::new(text).wrap().selectable(true));
    });
}
