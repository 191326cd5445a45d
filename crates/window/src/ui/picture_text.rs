//! What lies over the picture: the overlays' captions, a line that says what is shown, the picked point, and the value under the
//! pointer.

use diagnostics::counted;
use egui::emath::GuiRounding;
use egui::{
    Align2, Color32, ColorImage, Painter, Pos2, Rect, StrokeKind, TextureOptions, Ui, pos2, vec2,
};
use inspect::history::pixel_text;
use inspect::overlay;
use inspect::text_renderer::{Label, TextRenderer};

use super::picture::Placed;
use super::style;
use crate::document::Document;
use crate::inspection::Locate;
use crate::shown::ShownScene;

const MARGIN: f32 = 6.0;

pub fn paint(ui: &Ui, placed: Placed, pointer: Option<Pos2>, document: &Document) {
    let viewport = ui.max_rect();
    let painter = ui.painter_at(viewport);
    let Some(shown) = &document.shown else {
        if !document.report.has_errors() {
            style::plate(
                &painter,
                viewport.center(),
                Align2::CENTER_CENTER,
                "loading",
            );
        }
        return;
    };

    let text_renderer = TextRenderer::with_scale(ui.pixels_per_point().round() as u32);
    for label in shown.with_probe(&document.view, shown.session.size, |probe, options| {
        overlay::captions(probe, options, text_renderer)
    }) {
        paint_label(&painter, placed, &label);
    }
    mark_picked(&painter, placed, document);

    let notes = what_is_shown(document, shown);
    if !notes.is_empty() {
        style::plate(
            &painter,
            viewport.center_top() + vec2(0.0, MARGIN),
            Align2::CENTER_TOP,
            &notes.join("; "),
        );
    }
    if let Some(text) = pointer.and_then(|point| value_at(document, shown, placed.pixel_at(point)?))
    {
        style::plate(
            &painter,
            viewport.right_bottom() - vec2(MARGIN, MARGIN),
            Align2::RIGHT_BOTTOM,
            &text,
        );
    }
}

/// Lists the ways in which the picture is not simply the finished frame.
fn what_is_shown(document: &Document, shown: &ShownScene) -> Vec<String> {
    let (view, scene) = (&document.view, shown.session.scene());
    let mut notes = Vec::new();
    match (view.texture, view.until.map(|step| scene.steps[step])) {
        (Some(texture), _) => notes.push(format!("texture {}", texture.source.name(scene))),
        (None, Some(step)) => {
            let (target, line) = (
                scene.target_name(scene.target_of(step)),
                scene.span_of(step).line(),
            );
            notes.push(if view.is_alone {
                format!("{target}, with line {line} alone")
            } else {
                format!("{target}, as far as line {line}")
            });
        }
        (None, None) => {}
    }
    if !view.hidden.is_empty() {
        notes.push(format!(
            "{} hidden",
            counted(view.hidden.len() as u64, "draw")
        ));
    }
    if view.frozen.is_some() {
        notes.push("tessellation frozen".into());
    }
    if document.inspection.is_picking() {
        notes.push("picking…".into());
    }
    notes
}

/// Describes a texture's texel, or a pixel of a magnified picture. `x` and `y` count from the top left.
fn value_at(document: &Document, shown: &ShownScene, [x, y]: [u32; 2]) -> Option<String> {
    let row_from_bottom = shown.picture_size[1] - 1 - y;
    if let Some(texture) = shown.texture.as_ref().filter(|texture| {
        document.view.texture.is_some() && texture.image.size == shown.picture_size
    }) {
        let values = texture.image.texel_text([x, row_from_bottom]);
        let channels = texture
            .image
            .format
            .channels()
            .iter()
            .zip(values)
            .map(|(name, value)| format!("  {name} {value}"));
        return Some(format!(
            "texel {x},{row_from_bottom}{}   (rows count from the bottom)",
            channels.collect::<String>()
        ));
    }

    let framebuffer = shown.canvas.framebuffer().filter(|framebuffer| {
        !document.magnifier.is_fitted() && framebuffer.size == shown.picture_size
    })?;
    // Overlays change the colours, so only the plain frame's are worth reading.
    let value = framebuffer
        .read_pixel([x, row_from_bottom])
        .ok()
        .filter(|_| document.view.is_plain());
    Some(
        format!(
            "pixel {x},{y}  {}",
            value.as_ref().map(pixel_text).unwrap_or_default()
        )
        .trim_end()
        .into(),
    )
}

/// Marks the pixel that shows what is picked, if that is known for the frame on screen.
fn mark_picked(painter: &Painter, placed: Placed, document: &Document) {
    let reading = document
        .selection()
        .and_then(|selection| document.reading(&document.inspection.location, &Locate(selection)));
    let reading = reading.filter(|reading| reading.is_current && document.view.frozen.is_none());
    let Some(pixel) = reading.and_then(|reading| reading.answer.as_ref().ok()?.pixel) else {
        return;
    };

    let square = placed.square_of(pixel);
    for stroke in [(3.0, Color32::BLACK), (1.5, Color32::WHITE)] {
        if square.width() > 8.0 {
            painter.rect_stroke(square, 0.0, stroke, StrokeKind::Middle);
        } else {
            painter.circle_stroke(square.center(), 6.0, stroke);
        }
    }
}

/// Paints a label at its own size, however the picture is scaled. egui frees the texture once this frame is painted.
fn paint_label(painter: &Painter, placed: Placed, label: &Label) {
    let largest = painter.ctx().input(|input| input.max_texture_side);
    let size = [label.image.width() as usize, label.image.height() as usize];
    if size.iter().any(|&side| side > largest) {
        return;
    }

    let image = ColorImage::from_rgba_unmultiplied(size, &label.image);
    let texture = painter
        .ctx()
        .load_texture("label", image, TextureOptions::NEAREST);
    // The label keeps its share of the room on either side, so one that is in a corner of the picture stays there.
    let room = (placed.size - texture.resolution_vec2()).max(egui::Vec2::splat(1.0));
    let share = (vec2(label.corner.x as f32, label.corner.y as f32) / room)
        .clamp(egui::Vec2::ZERO, egui::Vec2::splat(1.0));
    let size = texture.resolution_vec2() / painter.pixels_per_point();
    let corner = (placed.rect.min + share * (placed.rect.size() - size))
        .round_to_pixels(painter.pixels_per_point());
    let whole_texture = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
    painter.image(
        texture.id(),
        Rect::from_min_size(corner, size),
        whole_texture,
        Color32::WHITE,
    );
}
