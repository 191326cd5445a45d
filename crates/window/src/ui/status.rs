//! The status line under the controls: the last frame's time and primitive count, and the number of warnings.

use diagnostics::{Severity, counted};
use egui::{Align, Layout, Rect, RichText, Ui, UiBuilder};

use super::style;
use crate::canvas::Quality;
use crate::document::Document;
use crate::inspection::Findings;

/// Shows the status line. Returns whether the number of warnings was clicked.
pub fn show(ui: &mut Ui, area: Rect, document: &Document) -> bool {
    let (Some(shown), None) = (&document.shown, &document.stall) else {
        return false;
    };
    let mut row = ui.new_child(
        UiBuilder::new()
            .id_salt("status")
            .max_rect(area)
            .layout(Layout::right_to_left(Align::Center)),
    );

    // While the findings are closed, the frame is searched only once after each load, so the count can grow old.
    let findings = document.findings();
    let warnings = document.report.count(Severity::Warning)
        + findings.map_or(0, |(report, _)| report.count(Severity::Warning));
    let opacity = if findings.is_some_and(|(_, is_current)| is_current) {
        1.0
    } else {
        0.6
    };
    let text = RichText::new(counted(warnings as u64, "warning"))
        .color(style::color_of(Severity::Warning).gamma_multiply(opacity));
    let reading = document.reading(&document.inspection.findings, &Findings);
    if let Some(Err(problem)) = reading.map(|reading| reading.answer) {
        let text = RichText::new("not checked")
            .small()
            .color(style::color_of(Severity::Error));
        row.label(text).on_hover_text(problem.words().to_string());
    } else if findings.is_none() && warnings == 0 {
        row.weak(RichText::new("checking…").small());
    }
    let is_clicked = warnings > 0
        && row
            .small_button(text)
            .on_hover_text("Show the findings")
            .clicked();

    let milliseconds = shown.frame_time.as_secs_f64() * 1e3;
    let draft = if shown.quality == Quality::Full {
        ""
    } else {
        " (draft)"
    };
    let figures = format!(
        "{milliseconds:.1} ms{draft}  {}",
        counted(shown.primitives, "primitive")
    );
    row.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(egui::Label::new(RichText::new(figures).monospace().size(11.5)).truncate())
    });
    is_clicked
}
