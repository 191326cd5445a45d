//! The window's colours and spacing.

use diagnostics::Severity;
use egui::text::LayoutJob;
use egui::{Align, Color32, FontId, Label, Response, TextFormat, TextStyle, Ui};

pub const ACCENT: Color32 = Color32::from_rgb(38, 122, 128);
const PANEL: Color32 = Color32::from_rgb(28, 32, 36);
pub const TEXT: Color32 = Color32::from_gray(225);
pub const QUIET_TEXT: Color32 = Color32::from_gray(160);
pub const CARD: Color32 = Color32::from_rgb(14, 16, 18);

pub fn color_of(severity: Severity) -> Color32 {
    match severity {
        Severity::Error => Color32::from_rgb(255, 96, 88),
        Severity::Warning => Color32::from_rgb(246, 186, 72),
        Severity::Note => Color32::from_rgb(110, 200, 210),
    }
}

/// Shows a message that can be selected and copied, with the text between backticks in a monospaced font.
pub fn message(ui: &mut Ui, text: &str, color: Color32) -> Response {
    let mut job = LayoutJob::default();
    for (index, part) in text.split('`').enumerate() {
        let font = if index % 2 == 1 {
            FontId::monospace(11.5)
        } else {
            TextStyle::Body.resolve(ui.style())
        };
        let format = TextFormat {
            valign: Align::Center,
            ..TextFormat::simple(font, color)
        };
        job.append(part, 0.0, format);
    }
    ui.add(Label::new(job).selectable(true))
}

pub fn close_button(ui: &mut Ui) -> Response {
    ui.add(egui::Button::new("🗙").frame_when_inactive(false))
}

pub fn set_style(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.spacing.item_spacing = egui::vec2(6.0, 5.0);
        // A wider scroll bar would cover the buttons at the ends of the rows.
        style.spacing.scroll.bar_width = 5.0;
        style.interaction.selectable_labels = false;

        let visuals = &mut style.visuals;
        visuals.panel_fill = PANEL;
        visuals.window_fill = PANEL;
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(200);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(215);
        visuals.selection.bg_fill = ACCENT;
        visuals.selection.stroke.color = Color32::WHITE;
        visuals.slider_trailing_fill = true;
        // A blinking cursor would force continual repaints.
        visuals.text_cursor.blink = false;
    });
}
