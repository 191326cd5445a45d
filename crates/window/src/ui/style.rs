//! The window's colours and spacing.

use diagnostics::Severity;
use diagnostics::Span;
use egui::text::LayoutJob;
use egui::{Align, Color32, FontId, Label, Response, TextFormat, TextStyle, Ui};
use egui::{Align2, Painter, Pos2, RichText, Vec2};

pub const ACCENT: Color32 = Color32::from_rgb(38, 122, 128);
const PANEL: Color32 = Color32::from_rgb(28, 32, 36);
pub const TEXT: Color32 = Color32::from_gray(225);
pub const QUIET_TEXT: Color32 = Color32::from_gray(160);
pub const CARD: Color32 = Color32::from_rgb(14, 16, 18);

pub const STALE_OPACITY: f32 = 0.45;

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

/// Says so if a pane is about an earlier frame than the one on screen. The notice lies over the pane's corner, so that nothing
/// moves when it comes and goes.
pub fn note_if_stale(ui: &Ui, is_current: bool) {
    if !is_current {
        let corner = ui.max_rect().right_bottom() - egui::vec2(8.0, 4.0);
        let painter = ui
            .painter()
            .clone()
            .with_layer_id(egui::LayerId::new(egui::Order::Middle, ui.scope_id()));
        plate(&painter, corner, Align2::RIGHT_BOTTOM, "out of date");
    }
}

/// Shows a pane's content, which is greyed unless it is about the frame on screen.
pub fn greyed_unless<T>(ui: &mut Ui, is_current: bool, content: impl FnOnce(&mut Ui) -> T) -> T {
    note_if_stale(ui, is_current);
    ui.scope(|ui| {
        ui.multiply_opacity(if is_current { 1.0 } else { STALE_OPACITY });
        content(ui)
    })
    .inner
}

/// Paints text on a dark plate, so that it can be read over anything.
pub fn plate(painter: &Painter, place: Pos2, anchor: Align2, text: &str) {
    const PADDING: Vec2 = Vec2::new(5.0, 2.0);
    let width = painter.clip_rect().width() - 6.0 * PADDING.x;
    let galley = painter.layout(text.into(), FontId::monospace(11.5), TEXT, width);
    let rect = anchor.anchor_size(place, galley.size() + 2.0 * PADDING);
    painter.rect_filled(rect, 3.0, CARD.gamma_multiply(0.9));
    painter.galley(rect.min + PADDING, galley, TEXT);
}

/// Shows the place of a line as a link, and returns whether it was clicked.
pub fn line_link(ui: &mut Ui, text: impl Into<String>, span: &Span) -> bool {
    let link = ui.link(RichText::new(text).monospace().size(11.5));
    link.on_hover_ui(|ui| {
        drop(ui.monospace(format!("{}\n{}", span.brief(), span.whole_line().text())))
    })
    .clicked()
}

pub fn close_button(ui: &mut Ui) -> Response {
    ui.add(egui::Button::new("🗙").frame_when_inactive(false))
}

pub fn set_style(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    // A slow frame can come between a press and its release, and that must still count as a click.
    context.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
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
