//! The pane that lists what `check` finds.

use diagnostics::{Diagnostic, Severity, Span, counted};
use egui::{RichText, ScrollArea, Sense, Ui, UiBuilder};

use super::style;
use crate::document::Document;
use crate::inspection::Findings;

/// Shows the findings in the same order as `check`, causes first. Errors are omitted, since they appear over the picture.
pub fn show(ui: &mut Ui, document: &mut Document) {
    let Some(reading) = document
        .frame()
        .map(|_| document.reading(&document.inspection.findings, &Findings))
    else {
        ui.weak("There is no frame to look at.");
        return;
    };
    let of_frame = reading.as_ref().map(|reading| reading.answer.as_ref());
    let mut all: Vec<&Diagnostic> = of_frame
        .iter()
        .flatten()
        .flat_map(|report| report.iter())
        .chain(document.report.iter())
        .collect();
    all.retain(|found| found.severity() != Severity::Error);

    let count = counted(all.len() as u64, "finding");
    match of_frame {
        None if all.is_empty() => ui.weak("Checking…"),
        None => ui.weak(format!("{count} so far; checking for more…")),
        Some(Err(problem)) => ui.label(problem.message()),
        Some(Ok(_)) if all.is_empty() => ui.strong("Nothing found"),
        Some(Ok(_)) => ui.strong(count),
    };

    let mut clicked = None;
    style::greyed_unless(ui, reading.is_none_or(|reading| reading.is_current), |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for (index, found) in all.into_iter().enumerate() {
                ui.separator();
                let entry = ui.scope_builder(
                    UiBuilder::new().id_salt(index).sense(Sense::click()),
                    |ui| finding(ui, found),
                );
                let is_clicked = entry
                    .response
                    .on_hover_cursor(egui::CursorIcon::PointingHand)
                    .clicked();
                if is_clicked || entry.inner.is_some() {
                    clicked = Some((found.clone(), entry.inner));
                }
            }
        });
    });
    if let Some((found, line)) = clicked {
        document.pick_finding(&found);
        line.inspect(|span| document.show_line(span));
    }
}

/// Shows one finding. Returns the place that was clicked, if one was.
fn finding(ui: &mut Ui, found: &Diagnostic) -> Option<Span> {
    let mut clicked = None;
    ui.horizontal_wrapped(|ui| {
        ui.label(
            RichText::new(found.code().name())
                .monospace()
                .color(style::color_of(found.severity())),
        );
        for span in found.span.iter().chain(found.related()) {
            if style::line_link(ui, span.brief(), span) {
                clicked = Some(span.clone());
            }
        }
        if found.count > 1 {
            ui.label(format!("{}×", found.count));
        }
    });

    let words = found.words_with_command();
    // The message can be selected, so it takes a click before the whole entry does.
    if style::message(ui, &words.message, style::TEXT).clicked() {
        clicked = found.span.clone();
    }
    if let Some(help) = &words.help {
        style::message(ui, help, style::QUIET_TEXT);
    }
    clicked
}
