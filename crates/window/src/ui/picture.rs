//! The viewport, the part of the window that the scene is drawn in: its pointer input, and the text over it.

use egui::{
    Color32, ColorImage, PointerButton, Pos2, Rect, Response, Sense, TextureOptions, Ui, pos2,
};
use glam::{UVec2, Vec2, vec2};
use inspect::overlay;
use inspect::text_renderer::{Anchor, Label, TextRenderer};
use scene::DrawState;
use session::Session;

use super::handles;
use crate::canvas::Quality;
use crate::document::Document;
use crate::orbit::{DragTarget, Orbit};
use crate::shown::{DragState, Playback};

/// The scroll distance, in points, that doubles the zoom.
const SCROLL_PER_DOUBLING: f32 = 240.0;

/// Returns the size that the frame must keep, if it has one. A scene of a single frame, as every capture is, holds viewports,
/// textures and values that were made for its own size.
fn fixed_size(document: &Document) -> Option<Vec2> {
    let scene = document.shown.as_ref()?.session.scene();
    scene
        .is_single_frame
        .then(|| UVec2::from(scene.size).as_vec2())
}

/// Handles input and redraws the document's frame. It has the size of `ui`, or else is scaled to fit in there. Returns the
/// picture's top left corner and its size, in pixels.
pub fn show(ui: &mut Ui, document: &mut Document, drag_target: DragTarget) -> gl_types::Rect {
    let mut area = ui.max_rect();
    let fixed_size = fixed_size(document);
    if let Some(size) = fixed_size.map(|size| egui::vec2(size.x, size.y)) {
        area = Rect::from_center_size(area.center(), size * (area.size() / size).min_elem());
    }
    let in_pixels = |corner: Pos2| (vec2(corner.x, corner.y) * ui.pixels_per_point()).round();
    let corner = in_pixels(area.min);
    let size = in_pixels(area.max) - corner;
    let frame_size = fixed_size.unwrap_or(size);

    if size.min_element() >= 1.0 {
        // Leave a border unclaimed, so that the panes' edges can still be dragged to resize them.
        let rim = ui.style().interaction.resize_grab_radius_side;
        let mut pointer = ui.allocate_rect(area.shrink(rim), Sense::CLICK | Sense::DRAG);
        // Pointer positions are still measured against the whole viewport.
        pointer.rect = area;
        let is_of_handle = handles::drag(ui, &pointer, document);
        if !is_of_handle && let Some(shown) = &mut document.shown {
            move_camera(ui, &pointer, &mut shown.session, drag_target);
        }
        select_if_clicked(&pointer, document);

        let text_renderer = TextRenderer::with_scale(ui.pixels_per_point().round() as u32);
        let drag_state = if is_dragging(ui) {
            DragState::Dragging
        } else {
            DragState::Still
        };
        for label in refresh(document, frame_size, drag_state, text_renderer) {
            paint_label(ui, corner, size.y / frame_size.y, &label);
        }
        if document.shows_handles {
            handles::paint(ui, area, document);
        }
        // No event marks the end of a scroll, so request the full-quality frame that follows a draft.
        let is_draft = document
            .shown
            .as_ref()
            .is_some_and(|shown| shown.quality != Quality::Full);
        if document.needs_rebuild || (is_draft && !ui.input(|input| input.pointer.any_down())) {
            ui.ctx().request_repaint();
        }
        if let Some(traced) = document.view.traced {
            let point = area.center() + egui::vec2(traced.x, traced.y) * area.height();
            ui.painter()
                .circle_stroke(point, 6.0, (3.0, Color32::BLACK));
            ui.painter()
                .circle_stroke(point, 6.0, (1.5, Color32::WHITE));
        }
    }
    gl_types::Rect {
        corner: corner.as_ivec2().to_array(),
        size: size.as_uvec2().to_array(),
    }
}

/// Whether the user is dragging anything in the window, scrolling or pinching.
pub fn is_dragging(ui: &Ui) -> bool {
    ui.input(|input| {
        let is_held = input.pointer.any_down() && input.pointer.is_decidedly_dragging();
        is_held || input.smooth_scroll_delta != egui::Vec2::ZERO || input.zoom_delta() != 1.0
    })
}

/// Applies drags, scrolls and pinches to the session's camera. Ctrl turns the whole scene instead, and Shift
/// or any other button pans.
fn move_camera(ui: &Ui, pointer: &Response, session: &mut Session, drag_target: DragTarget) {
    let modifiers = ui.input(|input| input.modifiers);
    let projection = match session.scene().main_draw() {
        Some(draw) => draw.state.projection,
        None => DrawState::default().projection,
    };
    let mut orbit = Orbit {
        home: session.renderer.home,
        projection,
        target: if modifiers.command {
            DragTarget::Global
        } else {
            drag_target
        },
        values: &mut session.values,
    };

    let drag = vec2(pointer.drag_delta().x, pointer.drag_delta().y) / pointer.rect.height();
    if drag != Vec2::ZERO {
        if pointer.dragged_by(PointerButton::Primary) && !modifiers.shift {
            orbit.turn(drag);
        } else {
            orbit.pan(drag);
        }
    }

    let pinch = ui.input(|input| input.zoom_delta());
    let scroll = ui.input(|input| input.smooth_scroll_delta.y);
    let factor = pinch * (scroll / SCROLL_PER_DOUBLING).exp2();
    if pointer.hovered() && factor != 1.0 {
        orbit.zoom(factor);
    }
}

/// On a click, selects the patch under the pointer and traces the shaders at that point. A click on the
/// background clears both.
fn select_if_clicked(pointer: &Response, document: &mut Document) {
    if !pointer.clicked() {
        return;
    }
    let (Some(click), Some(shown)) = (pointer.interact_pointer_pos(), &document.shown) else {
        return;
    };

    let offset =
        (click - pointer.rect.min) * (shown.session.size[1] as f32 / pointer.rect.height());
    let pixel = [offset.x as u32, offset.y as u32];
    let picked = shown.with_probe(&document.view, shown.session.size, |probe, options| {
        overlay::pick(probe, options, pixel)
    });
    document.view.selected = picked.unwrap_or(None);
    document.shows_patch = document.view.selected.is_some();

    // `traced` is measured from the viewport's centre in viewport heights, so that it survives a resize. A
    // surface without patches can be traced too.
    let size = UVec2::from(shown.session.size).as_vec2();
    let middle_of_pixel = UVec2::from(pixel).as_vec2() + 0.5;
    let is_on_surface = document.view.selected.is_some() || shown.shows_something_at(pixel);
    document.view.traced = is_on_surface.then(|| (middle_of_pixel - size / 2.0) / size.y);
}

/// Redraws the frame if it is out of date, and returns the labels that go over it.
fn refresh(
    document: &mut Document,
    size: Vec2,
    drag_state: DragState,
    text_renderer: TextRenderer,
) -> Vec<Label> {
    let playback = if document.is_playing() {
        Playback::Playing
    } else {
        Playback::Stopped
    };
    let mut labels = Vec::new();

    if let Some(shown) = &mut document.shown {
        let size = size.as_uvec2().to_array();
        shown.refresh(&document.view, size, playback, drag_state);
        labels = shown.with_probe(&document.view, size, |probe, options| {
            overlay::captions(probe, options, text_renderer)
        });
    } else if !document.report.has_errors() {
        labels.push(
            text_renderer
                .plate("loading")
                .placed(Anchor::CENTER, size / 2.0),
        );
    }

    if document.view.frozen.is_some() {
        let top = vec2(size.x / 2.0, text_renderer.pixels(10.0));
        labels.push(
            text_renderer
                .plate("tessellation frozen")
                .placed(Anchor::TOP_CENTER, top),
        );
    }
    labels
}

/// Paints a label, scaled as the picture is. egui frees the texture once this frame is painted.
fn paint_label(ui: &Ui, picture_corner: Vec2, scale: f32, label: &Label) {
    let largest = ui.input(|input| input.max_texture_side);
    let size = [label.image.width() as usize, label.image.height() as usize];
    if size.iter().any(|&side| side > largest) {
        return;
    }

    let image = ColorImage::from_rgba_unmultiplied(size, &label.image);
    let texture = ui
        .ctx()
        .load_texture("sticker", image, TextureOptions::NEAREST);

    let corner = picture_corner + scale * label.corner.as_vec2();
    let in_pixels =
        Rect::from_min_size(pos2(corner.x, corner.y), scale * texture.resolution_vec2());
    let whole_texture = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
    ui.painter().image(
        texture.id(),
        in_pixels / ui.pixels_per_point(),
        whole_texture,
        Color32::WHITE,
    );
}
