//! One pass over the window: the gallery, or the panel and the picture; then what lies over those.

use egui::{Align2, CentralPanel, FontId, Rect, Ui};

use super::{buffers, gallery::Gallery, notices, panel, picture, source, style};
use crate::{
    diagnostic::{Severity, counted},
    subject::Subject,
    viewer::{
        actions,
        app::{App, Leaving},
        document::Document,
    },
};

/// What the layout keeps from one frame to the next.
#[derive(Default)]
pub struct Layout {
    /// While it shows.
    gallery: Option<Gallery>,
    /// The top left of the scene's picture, in pixels from the window's.
    pub picture_corner: [i32; 2],
}

impl Layout {
    pub fn show(&mut self, ui: &mut Ui, app: &mut App) {
        for action in actions::pressed(ui.ctx()) {
            app.act(action);
        }
        if ui.input(|input| input.pointer.is_decidedly_dragging())
            && let Some(shown) = app.shown_mut()
        {
            shown.put_off_inspection();
        }
        app.tick();

        let main_area = if app.shows_gallery {
            self.show_gallery(ui, app)
        } else {
            self.show_scene(ui, app)
        };
        if let Some(Document {
            shown: Some(shown),
            editing,
            ..
        }) = &mut app.document
            && !ui.input(|input| input.pointer.any_down())
        {
            editing.note_step(&shown.session.values);
        }

        notices::unsaved(ui, main_area, app);
        if let Some(toast) = &app.toast {
            notices::toast(ui, main_area, &toast.text);
        }
        if app.shows_help {
            notices::keys(ui, main_area);
        }
    }

    /// Gives the area that it takes.
    fn show_gallery(&mut self, ui: &mut Ui, app: &mut App) -> Rect {
        let area = ui.max_rect();
        let gallery = self.gallery.get_or_insert_default();
        let frame = egui::Frame::central_panel(ui.style()).inner_margin(16.0);
        let chosen = CentralPanel::default()
            .frame(frame)
            .show(ui, |ui| gallery.show(ui));

        if let Some(path) = chosen.inner {
            app.leave(Leaving::Open(Subject::Scene(path)));
        }
        area
    }

    /// Gives the area of the picture.
    fn show_scene(&mut self, ui: &mut Ui, app: &mut App) -> Rect {
        self.gallery = None;

        let mut status_area = None;
        if app.shows_panel {
            let width = panel::WIDTH as f32;
            let side = egui::Panel::left("panel")
                .default_size(width)
                .min_size(width);
            status_area = Some(side.show(ui, |ui| panel::show(ui, app)).inner);
        }

        let Some(document) = &mut app.document else {
            return ui.max_rect();
        };
        source::show(ui, document);
        buffers::show(ui, document);
        let central = CentralPanel::no_frame().show(ui, |ui| {
            self.picture_corner = picture::show(ui, document, app.drag_target);
            ui.max_rect()
        });

        // The frame's figures are known only now that it has been drawn.
        if let Some(area) = status_area {
            paint_status(ui, area, document);
        }
        notices::problems(ui, central.inner, document);
        central.inner
    }
}

fn paint_status(ui: &Ui, area: Rect, document: &mut Document) {
    let Some(shown) = &document.shown else {
        return;
    };
    let font = FontId::monospace(11.5);

    let milliseconds = shown.frame_time.as_secs_f64() * 1e3;
    let figures = format!(
        "{milliseconds:.1} ms  {}",
        counted(shown.primitives, "primitive")
    );
    let color = ui.visuals().text_color();
    ui.painter().text(
        area.left_center(),
        Align2::LEFT_CENTER,
        figures,
        font.clone(),
        color,
    );

    let warnings = document.report.count(Severity::Warning);
    if warnings > 0 {
        let text = counted(warnings as u64, "warning");
        let color = style::color_of(Severity::Warning);
        let drawn = ui
            .painter()
            .text(area.right_center(), Align2::RIGHT_CENTER, text, font, color);
        let button = ui.interact(
            drawn.expand(3.0),
            egui::Id::unique("warnings"),
            egui::Sense::click(),
        );
        if button
            .on_hover_cursor(egui::CursorIcon::PointingHand)
            .on_hover_text("Show the findings")
            .clicked()
        {
            document.view.wants_findings = true;
        }
    }
}
