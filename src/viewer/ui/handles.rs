//! Dots over the picture by which control points, and uniforms that are positions, are dragged.

use egui::{Color32, Key, Painter, PointerButton, Pos2, Rect, Response, Ui};
use glam::{DMat4, DVec3, Vec3, dvec3};

use crate::{
    scene::{DrawId, rewrite},
    viewer::{
        document::Document,
        points::PointKey,
        positions::{Coordinate, Space},
    },
};

/// How near a dot a drag must start, in points.
const REACH: f32 = 9.0;
const FEW_HANDLES: usize = 32;
const POINT_COLOR: Color32 = Color32::from_rgb(255, 235, 153);
const UNIFORM_COLOR: Color32 = Color32::from_rgb(120, 220, 255);
const AXIS_KEYS: [(Key, DVec3); 3] = [(Key::X, DVec3::X), (Key::Y, DVec3::Y), (Key::Z, DVec3::Z)];

#[derive(Clone)]
enum Target {
    Point(PointKey),
    /// The coordinates of each position that is at this place.
    Settings(Vec<Vec<Coordinate>>),
}

/// One dot. A drag keeps the one that it started on, as that was then.
#[derive(Clone)]
pub struct Handle {
    target: Target,
    place: Vec3,
    to_clip: DMat4,
    space: Space,
}

impl Handle {
    /// `None` if it is behind the eye.
    fn on_screen(&self, area: Rect) -> Option<Pos2> {
        let clip = self.to_clip * self.place.as_dvec3().extend(1.0);
        let unit = (clip / clip.w).as_vec4();
        (clip.w > 0.0).then(|| area.center() + egui::vec2(unit.x, -unit.y) * area.size() / 2.0)
    }

    /// From the eye, or under `Ortho` from the near plane, in no particular unit.
    fn depth(&self) -> f64 {
        (self.to_clip * self.place.as_dvec3().extend(1.0)).z
    }

    /// Where a drag of so many points takes it: in the plane of the screen, or along an axis.
    fn dragged(&self, drag: egui::Vec2, area: Rect, axis: Option<DVec3>) -> Vec3 {
        let start = self.place.as_dvec3();
        let shift = drag / area.size() * 2.0;
        let on_screen =
            self.to_clip.project_point3(start) + dvec3(shift.x.into(), (-shift.y).into(), 0.0);
        let mut offset = self.to_clip.inverse().project_point3(on_screen) - start;

        // The hand is no finer than a point of the screen, so further digits would be noise.
        let point_size = offset.length() / f64::from(drag.length());
        let step = 10.0_f64.powf(point_size.log10().floor());

        if let Some(axis) = axis {
            offset = axis * offset.dot(axis);
        }
        let moved = (offset / step).round() * step;
        Some((start + moved).as_vec3())
            .filter(|place| place.is_finite())
            .unwrap_or(self.place)
    }
}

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

/// The handle that a drag from here would take: the closest on the screen, and of two the nearer.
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

/// Moves what is being dragged. Gives whether the drag is a handle's, and not the camera's.
pub fn drag(ui: &Ui, pointer: &Response, document: &mut Document) -> bool {
    let area = pointer.rect;
    let origin = ui.input(|input| input.pointer.press_origin());
    let (Some(origin), Some(now)) = (
        origin.filter(|_| pointer.dragged_by(PointerButton::Primary)),
        pointer.interact_pointer_pos(),
    ) else {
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

/// A float's own digits are kept, and not those that widening it would add.
fn set_coordinate(number: &mut f64, coordinate: f32) {
    if *number as f32 != coordinate {
        *number = rewrite::number_text(coordinate.into())
            .parse()
            .unwrap_or(*number);
    }
}

pub fn paint(ui: &Ui, area: Rect, document: &Document) {
    let painter = ui.painter_at(area);
    let mut handles = handles(document);
    if handles.is_empty() {
        let text = "nothing to drag: this scene gives no control points, and no uniform that is a position";
        painter.text(
            area.center_top() + egui::vec2(0.0, 10.0),
            egui::Align2::CENTER_TOP,
            text,
            egui::FontId::proportional(13.0),
            Color32::WHITE,
        );
    }

    // Among many, the far ones are small and dim, and so tell themselves from the near.
    handles.sort_by(|one, other| other.depth().total_cmp(&one.depth()));
    for (rank, handle) in handles.iter().enumerate() {
        let nearness = if handles.len() > FEW_HANDLES {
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

    let pointer = ui
        .ctx()
        .pointer_hover_pos()
        .filter(|_| !ui.input(|input| input.pointer.any_down()));
    if let Some(handle) = pointer.and_then(|pointer| within_reach(&handles, area, pointer)) {
        paint_dot(&painter, area, handle, 6.5, 1.0);
        ui.ctx().set_cursor_icon(egui::CursorIcon::Grab);
    }
}

fn paint_dot(painter: &Painter, area: Rect, handle: &Handle, radius: f32, opacity: f32) {
    let color = match handle.space {
        Space::Model => POINT_COLOR,
        Space::World => UNIFORM_COLOR,
    };
    if let Some(place) = handle.on_screen(area) {
        let outline = (1.0, Color32::BLACK.gamma_multiply(opacity));
        painter.circle(place, radius, color.gamma_multiply(opacity), outline);
    }
}
