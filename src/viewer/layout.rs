//! One pass over the window: the panel, then the picture with the pointer's work on it, then what
//! lies over that.

use egui::{Align2, CentralPanel, PointerButton, Rect, Response, Sense, Ui, vec2};
use glam::Vec2;

use super::{
    actions,
    app::App,
    notices,
    orbit::{Handle, Rig},
    panel,
};
use crate::{
    diagnostic::{Severity, counted},
    gpu::Framebuffer,
    inspect::overlay::captions::plate,
    scene::Projection,
};

/// Points of scrolling that double the picture's size.
const SCROLL_PER_DOUBLING: f32 = 240.0;

impl App {
    /// The frame to show, and its top left in pixels.
    pub fn picture(&self) -> Option<(&Framebuffer, [i32; 2])> {
        Some((
            self.live
                .as_ref()
                .filter(|_| self.picker.is_none())?
                .frame
                .as_ref()?,
            self.corner,
        ))
    }

    fn steer(&mut self, ui: &Ui, pointer: &Response) {
        let Some(live) = &mut self.live else { return };
        let (modifiers, scroll, pinch) = ui.input(|input| {
            (
                input.modifiers,
                input.smooth_scroll_delta.y,
                input.zoom_delta(),
            )
        });
        let handle = if modifiers.command {
            Handle::Global
        } else {
            self.handle
        };
        let lens = live
            .session
            .scene()
            .main_draw()
            .map_or(Projection::Perspective(50.0), |draw| draw.state.lens);
        let mut rig = Rig {
            home: live.session.renderer.home,
            lens,
            values: &mut live.session.values,
        };
        let by = Vec2::from(<[f32; 2]>::from(pointer.drag_delta())) / pointer.rect.height();
        match (
            by != Vec2::ZERO,
            pointer.dragged_by(PointerButton::Primary) && !modifiers.shift,
        ) {
            (true, true) => rig.turn(handle, by),
            (true, false) => rig.pan(handle, by),
            _ => {}
        }
        let factor = pinch * (scroll / SCROLL_PER_DOUBLING).exp2();
        if pointer.hovered() && factor != 1.0 {
            rig.zoom(handle, factor);
        }
        if let Some(at) = pointer.interact_pointer_pos().filter(|_| pointer.clicked()) {
            let (at, size) = (
                (at - pointer.rect.min) * ui.pixels_per_point(),
                live.session.size,
            );
            let pixel = [
                (at.x as u32).min(size[0] - 1),
                (at.y as u32).min(size[1] - 1),
            ];
            self.showing.selected = live
                .probing(&self.showing, size, |probe, look| probe.pick(look, pixel))
                .ok()
                .flatten();
        }
    }

    fn stage(&mut self, ui: &mut Ui) -> Rect {
        let (area, scale) = (ui.max_rect(), ui.pixels_per_point());
        let [min, max] = [area.min, area.max]
            .map(|corner| [corner.x, corner.y].map(|side| (side * scale).round() as i32));
        if max[0] <= min[0] || max[1] <= min[1] {
            return area;
        }
        self.corner = min;
        let pointer = ui.allocate_rect(area, Sense::CLICK | Sense::DRAG);
        self.steer(ui, &pointer);
        let (size, is_playing) = (
            [0, 1].map(|axis| (max[axis] - min[axis]) as u32),
            self.is_playing(),
        );
        if let Some(live) = &mut self.live {
            live.refresh(&self.showing, size, is_playing);
            live.probing(&self.showing, size, |probe, look| {
                probe.caption(ui.painter(), area, look)
            });
        } else if !self.report.has_errors() {
            plate(
                ui.painter(),
                area.center(),
                Align2::CENTER_CENTER,
                "loading".into(),
            );
        }
        if self.showing.frozen.is_some() {
            plate(
                ui.painter(),
                area.center_top() + vec2(0.0, 10.0),
                Align2::CENTER_TOP,
                "tessellation frozen".into(),
            );
        }
        area
    }

    fn cards(&self, ui: &Ui, area: Rect) {
        let wide = vec2(area.width(), 0.6 * area.height());
        let mut reports = [&self.report, &self.choice_report]
            .into_iter()
            .chain(self.live.iter().map(|live| &live.failure));
        if let Some(report) = reports.find(|report| report.has_errors()) {
            notices::card(ui, "errors", (area, Align2::LEFT_TOP), wide, |ui| {
                notices::diagnostics(ui, report, Severity::Error)
            });
        }
        let review = self.live.as_ref().map(|live| &live.review);
        if let Some(review) =
            review.filter(|review| review.is_empty && review.findings.count(Severity::Warning) > 0)
        {
            let show = |ui: &mut Ui| notices::diagnostics(ui, &review.findings, Severity::Warning);
            notices::card(ui, "empty", (area, Align2::LEFT_BOTTOM), wide, show);
        }
    }

    fn status(&self, ui: &Ui, area: Rect) {
        let Some(live) = &self.live else { return };
        let write = |at: egui::Pos2, corner: Align2, text: String, color: egui::Color32| {
            ui.painter()
                .text(at, corner, text, egui::FontId::monospace(11.5), color);
        };
        let figures = format!(
            "{:.1} ms  {}",
            live.frame_time.as_secs_f64() * 1e3,
            counted(live.primitives, "primitive")
        );
        write(
            area.left_center(),
            Align2::LEFT_CENTER,
            figures,
            ui.visuals().text_color(),
        );
        let warnings = self.report.count(Severity::Warning) as u64;
        if warnings > 0 {
            write(
                area.right_center(),
                Align2::RIGHT_CENTER,
                counted(warnings, "warning"),
                notices::color(Severity::Warning),
            );
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        actions::pressed(ui.ctx())
            .into_iter()
            .for_each(|action| self.act(action));
        self.tick();
        let mut area = ui.max_rect();
        if let Some(picker) = &mut self.picker {
            let frame = egui::Frame::central_panel(ui.style()).inner_margin(16.0);
            if let Some(path) = CentralPanel::default()
                .frame(frame)
                .show(ui, |ui| picker.show(ui))
                .inner
            {
                self.open(path);
            }
        } else {
            let side = egui::Panel::left("panel")
                .default_size(panel::WIDTH as f32)
                .min_size(panel::WIDTH as f32);
            let status = self
                .has_panel
                .then(|| side.show(ui, |ui| self.panel(ui)).inner);
            area = CentralPanel::no_frame().show(ui, |ui| self.stage(ui)).inner;
            status
                .into_iter()
                .for_each(|status| self.status(ui, status));
            self.cards(ui, area);
        }
        if let Some((text, _)) = &self.toast {
            notices::card(
                ui,
                "toast",
                (area, Align2::CENTER_BOTTOM),
                area.size(),
                |ui| drop(ui.label(text)),
            );
        }
        if self.has_help {
            notices::card(
                ui,
                "keys",
                (area, Align2::CENTER_CENTER),
                area.size(),
                notices::keys,
            );
        }
    }
}
