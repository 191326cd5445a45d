//! Text on the picture: the heat map's legend, the names of the axes, and the values of the
//! controls. egui paints it, in the window and in files alike.

use std::rc::Rc;

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, pos2, vec2};

use super::{AXES, Look, Overlay, shaders::HEAT};
use crate::{
    diagnostic::{Code, Diagnostic, Result},
    gpu::{Device, Framebuffer},
    inspect::Probe,
    scene::Control,
};

const MARGIN: f32 = 10.0;
const PLATE: Color32 = Color32::from_black_alpha(170);

/// White text on a dark plate, with the given corner of the plate at `at`.
pub fn plate(painter: &Painter, at: Pos2, corner: Align2, text: String) {
    let galley = painter.layout_no_wrap(text, FontId::monospace(12.0), Color32::WHITE);
    let area = corner.anchor_size(at, galley.size() + vec2(12.0, 8.0));
    painter.rect_filled(area, 3.0, PLATE);
    painter.galley(area.min + vec2(6.0, 4.0), galley, Color32::WHITE);
}

fn legend(painter: &Painter, area: Rect) {
    let step = ((area.width() - 2.0 * MARGIN - 28.0) / 6.0).min(32.0);
    let start = area.left_bottom() + vec2(MARGIN + 14.0, -MARGIN - 30.0);
    painter.rect_filled(
        Rect::from_min_size(start - vec2(14.0, 20.0), vec2(6.0 * step + 28.0, 50.0)),
        3.0,
        PLATE,
    );
    painter.text(
        start - vec2(0.0, 3.0),
        Align2::LEFT_BOTTOM,
        "level",
        FontId::monospace(11.0),
        Color32::WHITE,
    );
    let mut bar = egui::Mesh::default();
    for (index, [red, green, blue]) in (0..).zip(HEAT) {
        let top = start + vec2(index as f32 * step, 0.0);
        [top, top + vec2(0.0, 10.0)]
            .into_iter()
            .for_each(|corner| bar.colored_vertex(corner, Color32::from_rgb(red, green, blue)));
        (2 * index..2 * index + 2)
            .filter(|_| index > 0)
            .for_each(|last| bar.add_triangle(last - 2, last - 1, last));
        painter.text(
            top + vec2(0.0, 13.0),
            Align2::CENTER_TOP,
            1 << index,
            FontId::monospace(11.0),
            Color32::WHITE,
        );
    }
    painter.add(bar);
}

impl Probe<'_> {
    /// Draws the frame with its overlays and their text. `typesetter` is made if it is needed.
    pub fn draw_captioned(
        &self,
        frame: &Framebuffer,
        look: Look<'_>,
        typesetter: &mut Option<Typesetter>,
    ) -> Result<()> {
        self.draw(frame, look)?;
        if look
            .overlays
            .iter()
            .any(|overlay| matches!(overlay, Overlay::Levels | Overlay::Axes | Overlay::Labels))
        {
            Typesetter::kept(typesetter, &self.renderer.device)?
                .paint(frame, |painter, area| self.caption(painter, area, look));
        }
        self.renderer.device.check("drawing")
    }

    /// Paints the overlays' text over `area`, which shows the frame.
    pub fn caption(&self, painter: &Painter, area: Rect, look: Look<'_>) {
        if look
            .overlays
            .iter()
            .rfind(|overlay| Overlay::PAINTS.contains(overlay))
            == Some(&Overlay::Levels)
        {
            legend(painter, area);
        }
        if let Some((to_clip, length)) = look
            .overlays
            .contains(&Overlay::Axes)
            .then(|| self.axes(look))
            .flatten()
        {
            for ((axis, ink), name) in AXES.into_iter().zip(["X", "Y", "Z"]) {
                let (tip, [red, green, blue, _]) = (
                    to_clip.as_mat4() * (axis * length * 1.08).extend(1.0),
                    ink.map(|channel| (channel * 255.0) as u8),
                );
                if tip.w > 0.0 {
                    let at = area.center() + vec2(tip.x, -tip.y) / tip.w * area.size() / 2.0;
                    painter.text(
                        at,
                        Align2::CENTER_CENTER,
                        name,
                        FontId::proportional(16.0),
                        Color32::from_rgb(red, green, blue),
                    );
                }
            }
        }
        if look.overlays.contains(&Overlay::Labels) {
            let settings = self
                .renderer
                .scene()
                .settings
                .iter()
                .zip(&self.shot.values.settings);
            let shown = settings.filter(|(setting, value)| {
                setting.control != Control::Numbers || setting.value != **value
            });
            let lines: Vec<String> = shown
                .map(|(setting, value)| format!("{} = {}", setting.name, setting.describe(value)))
                .collect();
            if !lines.is_empty() {
                plate(
                    painter,
                    area.min + vec2(MARGIN, MARGIN),
                    Align2::LEFT_TOP,
                    lines.join("\n"),
                );
            }
        }
    }
}

/// Paints text into a frame, with no window.
pub struct Typesetter {
    context: egui::Context,
    painter: egui_glow::Painter,
    device: Rc<Device>,
}

impl Typesetter {
    /// The one in `place`, which is made on first use.
    pub fn kept<'a>(place: &'a mut Option<Self>, device: &Rc<Device>) -> Result<&'a mut Self> {
        match place {
            Some(typesetter) => Ok(typesetter),
            empty => Ok(empty.insert(Self::new(device)?)),
        }
    }

    fn new(device: &Rc<Device>) -> Result<Self> {
        let painter = egui_glow::Painter::new(device.shared(), "", None, false);
        let painter = painter.map_err(|error| {
            Diagnostic::new(
                Code::Driver,
                format!("the driver cannot draw text: {error}"),
            )
        })?;
        Ok(Self {
            context: egui::Context::default(),
            painter,
            device: device.clone(),
        })
    }

    pub fn paint(&mut self, frame: &Framebuffer, mut paint: impl FnMut(&Painter, Rect)) {
        // Text grows with a large picture, so that it keeps its share of it.
        let scale = (frame.size[0].min(frame.size[1]) as f32 / 600.0)
            .floor()
            .clamp(1.0, 8.0);
        let area = Rect::from_min_max(
            Pos2::ZERO,
            pos2(frame.size[0] as f32, frame.size[1] as f32) / scale,
        );
        let mut input = egui::RawInput {
            screen_rect: Some(area),
            ..Default::default()
        };
        input
            .viewports
            .entry(egui::ViewportId::ROOT)
            .or_default()
            .native_pixels_per_point = Some(scale);
        let mut output = self.context.run_ui(input, |ui| paint(ui.painter(), area));
        let shapes = self
            .context
            .tessellate(output.shapes, output.pixels_per_point);
        self.device.forget_state();
        frame.bind();
        self.painter.paint_and_update_textures(
            frame.size,
            output.pixels_per_point,
            &shapes,
            &mut output.textures_delta,
        );
        self.device.forget_state();
    }
}

impl Drop for Typesetter {
    fn drop(&mut self) {
        self.painter.destroy();
    }
}
