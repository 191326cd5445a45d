//! The dots over the viewport with which control points and position uniforms are dragged.
//!
//! The handles are listed afresh from the document whenever they are needed. `drag` grabs and moves one, and
//! `paint` draws them. A handle in `Space::Model` is a control point, which may be written in a file or held
//! in a setting. One in `Space::World` is another position, such as a light's, and is labelled with its name.

use egui::{Align2, Color32, FontId, Key, Painter, PointerButton, Pos2, Rect, Response, Ui};
use glam::{DVec3, Vec3};
use scene::{DrawId, Scene, rewrite};

use crate::document::Document;
use crate::handle::{Handle, Target};
use crate::positions::Space;

/// How close to a handle a drag must start in order to grab it, in egui points.
const REACH: f32 = 9.0;
/// Up to this many handles are all drawn alike, with no depth cue.
const FEW_HANDLES: usize = 32;
const POINT_COLOR: Color32 = Color32::from_rgb(255, 235, 153);
const UNIFORM_COLOR: Color32 = Color32::from_rgb(120, 220, 255);
const AXIS_KEYS: [(Key, DVec3); 3] = [(Key::X, DVec3::X), (Key::Y, DVec3::Y), (Key::Z, DVec3::Z)];

/// Lists the handles: first the settings that are positions, and then the control points in the scene's
/// files.
fn handles(document: &Document) -> Vec<Handle> {
    let Some(shown) = &document.shown else {
        return Vec::new();
    };
    let session = &shown.session;
    let to_clip = |draw: DrawId, space: Space| {
        let matrices = session.renderer.call(draw).matrices(session.frame_inputs());
        match space {
            Space::Model => matrices.world_to_clip() * matrices.model,
            Space::World => matrices.world_to_clip(),
        }
    };

    let mut handles: Vec<Handle> = Vec::new();
    for position in &shown.positions {
        let mut place = Vec3::ZERO;
        for (axis, &(setting, index)) in position.coordinates.iter().enumerate() {
            place[axis] = session.values.settings[setting][index] as f32;
        }

        // Control points that coincide move together.
        let space = position.space;
        let to_clip = to_clip(position.draw, space);
        let coincides = |other: &&mut Handle| {
            space == Space::Model
                && other.space == space
                && other.place == place
                && other.to_clip == to_clip
        };
        match handles.iter_mut().find(coincides) {
            Some(Handle {
                target: Target::Settings(all),
                ..
            }) => all.push(position.coordinates.clone()),
            _ => handles.push(Handle {
                target: Target::Settings(vec![position.coordinates.clone()]),
                place,
                to_clip,
                space,
            }),
        }
    }

    for (draw, key, place) in document.editing.points.iter() {
        // A dropped mesh has replaced the draw's own points.
        if !document.editing.has_substitute_for(draw) {
            handles.push(Handle {
                target: Target::Point(key),
                place,
                to_clip: to_clip(draw, Space::Model),
                space: Space::Model,
            });
        }
    }
    handles
}

/// Returns the handle that a drag from `pointer` would grab: the closest on the screen, with ties going to
/// the one nearer the camera.
fn within_reach(handles: &[Handle], area: Rect, pointer: Pos2) -> Option<&Handle> {
    let with_distance = handles
        .iter()
        .filter_map(|handle| Some((handle.on_screen(area)?.distance(pointer), handle)));
    let (_, handle) = with_distance
        .filter(|(distance, _)| *distance <= REACH)
        .min_by(|(one, first), (other, second)| {
            one.total_cmp(other)
                .then(first.depth().total_cmp(&second.depth()))
        })?;
    Some(handle)
}

/// Moves the handle that is being dragged. Returns whether a handle took the drag, in which case the camera
/// must not.
pub fn drag(ui: &Ui, pointer: &Response, document: &mut Document) -> bool {
    let area = pointer.rect;
    let origin = ui.input(|input| input.pointer.press_origin());
    let is_dragging = pointer.dragged_by(PointerButton::Primary);
    let (true, Some(origin), Some(now)) = (is_dragging, origin, pointer.interact_pointer_pos())
    else {
        document.held = None;
        return false;
    };

    if pointer.drag_started() && document.shows_handles {
        document.held = within_reach(&handles(document), area, origin).cloned();
    }
    let Some(handle) = document.held.clone() else {
        return false;
    };

    let axis = AXIS_KEYS
        .into_iter()
        .find(|(key, _)| ui.input(|input| input.key_down(*key)));
    // `held` is the handle as it was when the drag began, so apply the whole drag to it.
    let place = handle.dragged(now - origin, area, axis.map(|(_, axis)| axis));
    match (handle.target, &mut document.shown) {
        (Target::Point(key), _) => document.move_point(&key, place),
        (Target::Settings(positions), Some(shown)) => {
            for coordinates in positions {
                for (axis, (setting, index)) in coordinates.into_iter().enumerate() {
                    set_coordinate(
                        &mut shown.session.values.settings[setting][index],
                        place[axis],
                    );
                }
            }
        }
        (Target::Settings(_), None) => {}
    }
    true
}

/// Stores an `f32` by its shortest decimal form, avoiding the spurious digits that widening to `f64` would
/// add.
fn set_coordinate(number: &mut f64, coordinate: f32) {
    if *number as f32 != coordinate {
        *number = rewrite::number_text(coordinate.into())
            .parse()
            .unwrap_or(*number);
    }
}

pub fn paint(ui: &Ui, area: Rect, document: &Document) {
    let painter = ui.painter_at(area.intersect(ui.max_rect()));
    let mut handles = handles(document);
    if handles.is_empty() {
        let text = "nothing to drag: this scene gives no control points, and no uniform that is a position";
        painter.text(
            area.center_top() + egui::vec2(0.0, 10.0),
            Align2::CENTER_TOP,
            text,
            FontId::proportional(13.0),
            Color32::WHITE,
        );
    }

    if let Some(shown) = &document.shown {
        paint_names(&painter, area, &handles, shown.session.scene());
    }

    // When there are many handles, draw the far ones smaller and dimmer as a depth cue.
    handles.sort_by(|one, other| other.depth().total_cmp(&one.depth()));
    for (rank, handle) in handles.iter().enumerate() {
        let nearness = if handles.len() > FEW_HANDLES && handle.space == Space::Model {
            rank as f32 / handles.len() as f32
        } else {
            1.0
        };
        paint_dot(
            &painter,
            area,
            handle,
            2.0 + 2.0 * nearness,
            0.35 + 0.65 * nearness,
        );
    }

    let is_pressed = ui.input(|input| input.pointer.any_down());
    if !is_pressed
        && let Some(pointer) = ui.ctx().pointer_hover_pos()
        && let Some(handle) = within_reach(&handles, area, pointer)
    {
        paint_dot(&painter, area, handle, 6.5, 1.0);
        ui.ctx().set_cursor_icon(egui::CursorIcon::Grab);
    }
}

/// Paints a filled dot, or a ring at the viewport's edge for a position that is out of view.
fn paint_dot(painter: &Painter, area: Rect, handle: &Handle, radius: f32, opacity: f32) {
    let color = match handle.space {
        Space::Model => POINT_COLOR,
        Space::World => UNIFORM_COLOR,
    };
    if let Some(place) = handle.on_screen(area) {
        let outline = (1.0, Color32::BLACK.gamma_multiply(opacity));
        if handle.is_in_view() {
            painter.circle(place, radius, color.gamma_multiply(opacity), outline);
        } else {
            painter.circle_stroke(place, radius + 1.0, (2.0, color));
        }
    }
}

/// Returns the name of the setting that a handle moves, or `None` for a control point.
fn name_of<'a>(handle: &Handle, scene: &'a Scene) -> Option<&'a str> {
    let (Target::Settings(positions), Space::World) = (&handle.target, handle.space) else {
        return None;
    };
    let (setting, _) = positions[0][0];
    let name = &scene.settings[setting].name;

    // A position split over `uLightX`, `uLightY` and `uLightZ` is called `uLight`.
    let is_split = positions[0].iter().any(|&(other, _)| other != setting);
    let axis_letters = usize::from(is_split);
    Some(&name[..name.len() - axis_letters])
}

/// Returns the rectangle for a name of this size: on the side of its dot that has room, and clear of the
/// `taken` rectangles.
fn place_name(size: egui::Vec2, dot: Pos2, area: Rect, taken: &[Rect]) -> Rect {
    let (anchor, gap) = if dot.x > area.center().x {
        (Align2::RIGHT_CENTER, -10.0)
    } else {
        (Align2::LEFT_CENTER, 10.0)
    };
    let inwards = (area.center().y - dot.y).signum();
    let next_line = egui::vec2(0.0, inwards * (size.y + 1.0));

    let mut place = anchor.anchor_size(dot + egui::vec2(gap, 0.0), size);
    while taken.iter().any(|other| other.intersects(place)) {
        place = place.translate(next_line);
    }
    place
}

fn paint_names(painter: &Painter, area: Rect, handles: &[Handle], scene: &Scene) {
    let mut taken = Vec::new();
    for handle in handles {
        let (Some(name), Some(dot)) = (name_of(handle, scene), handle.on_screen(area)) else {
            continue;
        };

        let text = painter.layout_no_wrap(name.into(), FontId::proportional(12.0), UNIFORM_COLOR);
        let place = place_name(text.size(), dot, area, &taken);
        painter.galley(place.min, text, UNIFORM_COLOR);
        taken.push(place);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::handle::RIM;

    #[test]
    fn names_of_lights_in_one_corner_stay_apart_and_in_the_picture() {
        let area = Rect::from_min_size(Pos2::ZERO, egui::vec2(600.0, 400.0));
        let rim = area.shrink(RIM);
        for dot in [rim.left_top(), rim.right_bottom()] {
            let mut taken: Vec<Rect> = Vec::new();
            for _ in 0..4 {
                let place = place_name(egui::vec2(120.0, 14.0), dot, area, &taken);
                assert!(area.contains_rect(place));
                assert!(taken.iter().all(|other| !other.intersects(place)));
                taken.push(place);
            }
        }
    }
}
