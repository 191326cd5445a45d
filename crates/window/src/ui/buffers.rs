//! The pane under the viewport that shows a buffer as a table.

use diagnostics::counted;
use egui::{ComboBox, RichText, ScrollArea, TextStyle, Ui};
use inspect::buffer_table::BufferTable;

use crate::document::Document;

/// The minimum column width in characters, which fits a float with its sign and exponent.
const MIN_COLUMN_WIDTH: usize = 13;

pub fn show(ui: &mut Ui, document: &mut Document) {
    let (Some(shown), Some(chosen)) = (&document.shown, &mut document.view.buffer) else {
        ui.weak("The scene has no buffers.");
        return;
    };

    ui.horizontal(|ui| {
        let menu = ComboBox::from_id_salt("buffer").selected_text(chosen.as_str());
        menu.show_ui(ui, |ui| {
            for buffer in shown.session.scene().buffers.values() {
                ui.selectable_value(chosen, buffer.name.clone(), &buffer.name);
            }
        });
        if let Some(Ok(table)) = &shown.table {
            ui.label(format!(
                "{} after this frame",
                counted(table.rows as u64, "row")
            ));
        }
    });

    match &shown.table {
        Some(Ok(table)) => rows(ui, table),
        Some(Err(problem)) => drop(ui.label(problem.message())),
        None => ui.ctx().request_repaint(),
    }
}

fn rows(ui: &mut Ui, table: &BufferTable) {
    let widths: Vec<usize> = table
        .header()
        .map(|name| name.len().max(MIN_COLUMN_WIDTH))
        .collect();
    let line = |number: String, cells: &mut dyn Iterator<Item = String>| {
        let padded: String = cells
            .zip(&widths)
            .map(|(cell, &width)| format!(" {cell:>width$}"))
            .collect();
        RichText::new(format!("{number:>7}{padded}")).monospace()
    };

    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    ui.spacing_mut().item_spacing.y = 1.0;
    let row_height = ui.text_style_height(&TextStyle::Monospace);
    ScrollArea::horizontal().show(ui, |ui| {
        ui.label(line(String::new(), &mut table.header().map(String::from)).strong());
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            row_height,
            table.rows,
            |ui, visible| {
                for row in visible {
                    ui.label(line(row.to_string(), &mut table.row(row)));
                }
            },
        );
    });
}
