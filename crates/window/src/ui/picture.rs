//! The viewport, the part of the window that has the picture: where the picture lies in it, and its pointer input.

use egui::{PointerButton, Pos2, Rect, Response, Sense, Ui};
use glam::{Vec2, vec2};
use scene::DrawState;
use session::Session;

use super::{handles, picture_text};
use crate::canvas::Quality;
use crate::document::Document;
use crate::orbit::{DragTarget, Orbit};
use crate::shown::{DragState, Playback};

/// The scroll distance, in points, that doubles the zoom.
const SCROLL_PER_DOUBLING: f32 = 240.0;

/// Where the picture is shown, in pixels from the window's top left.
#[derive(Clone, Copy)]
pub struct PicturePlace {
    pub picture: gl_types::Rect,
    /// The part of the window outside which nothing of the picture is seen.
    pub viewport: gl_types::Rect,
}

impl Default for PicturePlace {
    fn default() -> Self {
        let empty = gl_types::Rect::of_size([0, 0]);
        Self {
            picture: empty,
            viewport: empty,
        }
    }
}

/// The picture's rectangle in points, and its size in its own pixels.
#[derive(Clone, Copy)]
pub struct Placed {
    pub rect: Rect,
    pub size: egui::Vec2,
}

impl Placed {
    fn of(document: &Document, viewport: Rect) -> Self {
        let size = document.shown.as_ref().map_or(viewport.size(), |shown| {
            shown.picture_size.map(|side| side as f32).into()
        });
        Self {
            rect: document.magnifier.place(viewport, size),
            size,
        }
    }

    /// Returns the picture's pixel at a point of the window, counted from the top left.
    pub fn pixel_at(self, point: Pos2) -> Option<[u32; 2]> {
        let pixel = ((point - self.rect.min) / self.rect.size() * self.size).floor();
        let is_inside = pixel.min_elem() >= 0.0 && pixel.x < self.size.x && pixel.y < self.size.y;
        is_inside.then_some([pixel.x as u32, pixel.y as u32])
    }

    /// Returns the square of the window that one of the picture's pixels covers.
    pub fn square_of(self, pixel: [u32; 2]) -> Rect {
        let side = self.rect.size() / self.size;
        Rect::from_min_size(
            self.rect.min + egui::Vec2::from(pixel.map(|place| place as f32)) * side,
            side,
        )
    }
}

/// Handles input, and redraws the document's frame if it is out of date. `magnification` is the factor that keys have asked for.
pub fn show(
    ui: &mut Ui,
    document: &mut Document,
    drag_target: DragTarget,
    magnification: f32,
) -> PicturePlace {
    let viewport = ui.max_rect();
    if viewport.size().min_elem() < 1.0 {
        return PicturePlace::default();
    }
    // Leave a border unclaimed, so that the panes' edges can still be dragged to resize them.
    let rim = ui.style().interaction.resize_grab_radius_side;
    let pointer = ui.allocate_rect(viewport.shrink(rim), Sense::CLICK | Sense::DRAG);
    handle_input(ui, pointer.clone(), document, drag_target, magnification);

    let playback = if document.is_playing() {
        Playback::Playing
    } else {
        Playback::Stopped
    };
    if let Some(shown) = &mut document.shown {
        let size = document.frame_size.in_pixels(
            shown.session.scene(),
            ui.ctx().content_rect().size(),
            viewport.size(),
            ui.pixels_per_point(),
        );
        shown.refresh(&document.view, size, playback, drag_state(ui));
    }

    let placed = Placed::of(document, viewport);
    picture_text::paint(ui, placed, pointer.hover_pos(), document);
    if document.shows_handles && shows_frame(document) {
        handles::paint(ui, placed.rect, document);
    }
    // No event marks the end of a scroll, so request the full-quality frame that follows a draft.
    let is_draft = document
        .shown
        .as_ref()
        .is_some_and(|shown| shown.quality != Quality::Full);
    if document.needs_rebuild || (is_draft && !ui.input(|input| input.pointer.any_down())) {
        ui.ctx().request_repaint();
    }

    let in_pixels = |rect: Rect| {
        let [corner, end] = [rect.min, rect.max]
            .map(|point| (vec2(point.x, point.y) * ui.pixels_per_point()).round());
        gl_types::Rect {
            corner: corner.as_ivec2().to_array(),
            size: (end - corner).as_uvec2().to_array(),
        }
    };
    PicturePlace {
        picture: in_pixels(placed.rect),
        viewport: in_pixels(viewport),
    }
}

/// Whether the picture is of the frame, and not of a texture or another target.
fn shows_frame(document: &Document) -> bool {
    document
        .shown
        .as_ref()
        .is_some_and(|shown| !document.view.shows_other_target(shown.session.scene()))
}

/// Drags and scrolls move the camera. They move the picture instead while that is magnified or is a texture, or with Alt.
fn handle_input(
    ui: &Ui,
    mut pointer: Response,
    document: &mut Document,
    drag_target: DragTarget,
    mut magnification: f32,
) {
    let viewport = ui.max_rect();
    let placed = Placed::of(document, viewport);
    // Pointer positions are measured against the whole picture.
    pointer.rect = placed.rect;
    if let Some(pixel) = pointer
        .interact_pointer_pos()
        .filter(|_| pointer.clicked())
        .and_then(|point| placed.pixel_at(point))
    {
        document.click(pixel);
    }

    let moves_picture = !document.magnifier.is_fitted()
        || document.view.texture.is_some()
        || ui.input(|input| input.modifiers.alt);
    if shows_frame(document) && handles::drag(ui, &pointer, document) {
        return;
    }
    if moves_picture {
        document
            .magnifier
            .pan(pointer.drag_delta(), viewport, placed.size);
        magnification *= zoom_factor(ui, &pointer).powi(2);
    } else if let Some(shown) = &mut document.shown {
        move_camera(ui, &pointer, &mut shown.session, drag_target);
    }
    if magnification != 1.0 {
        let pivot = pointer.hover_pos().unwrap_or(viewport.center());
        document
            .magnifier
            .magnify(magnification, pivot, viewport, placed.size);
        // The controls, which have the scale, were laid out before this.
        ui.ctx().request_repaint();
    }
}

/// Returns the factor by which the user has just scrolled or pinched over the viewport.
fn zoom_factor(ui: &Ui, pointer: &Response) -> f32 {
    let (pinch, scroll) = ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta.y));
    if pointer.hovered() {
        pinch * (scroll / SCROLL_PER_DOUBLING).exp2()
    } else {
        1.0
    }
}

/// Returns whether the user is dragging anything in the window, scrolling or pinching.
pub fn drag_state(ui: &Ui) -> DragState {
    let is_dragging = ui.input(|input| {
        let is_held = input.pointer.any_down() && input.pointer.is_decidedly_dragging();
        is_held || input.smooth_scroll_delta != egui::Vec2::ZERO || input.zoom_delta() != 1.0
    });
    if is_dragging {
        DragState::Dragging
    } else {
        DragState::Still
    }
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

    let factor = zoom_factor(ui, pointer);
    if factor != 1.0 {
        orbit.zoom(factor);
    }
}
