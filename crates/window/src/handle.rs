//! A draggable dot in the viewport that moves a control point or a position uniform.

use egui::{Pos2, Rect};
use glam::{DMat4, DVec2, DVec3, DVec4, Vec3, Vec4Swizzles, dvec4};

use crate::points::PointKey;
use crate::positions::{Coordinate, Space};

/// How far inside the viewport's edge the handle of an out-of-view position is drawn, in points.
pub const RIM: f32 = 14.0;

/// What dragging a handle changes.
#[derive(Clone)]
pub enum Target {
    Point(PointKey),
    /// The coordinates of every position setting that coincides at this handle.
    Settings(Vec<Vec<Coordinate>>),
}

/// One draggable dot. A drag keeps a copy of the handle as it was when the drag began.
#[derive(Clone)]
pub struct Handle {
    pub target: Target,
    /// The position, in model or world coordinates according to `space`.
    pub place: Vec3,
    pub to_clip: DMat4,
    pub space: Space,
}

impl Handle {
    pub fn in_clip_space(&self) -> DVec4 {
        self.to_clip * self.place.as_dvec3().extend(1.0)
    }

    pub fn is_in_view(&self) -> bool {
        let clip = self.in_clip_space();
        clip.xy().abs().max_element() <= clip.w
    }

    /// Returns where the handle is drawn within `area`. A world position that is out of view, as lights often
    /// are, is pinned to the nearest edge. A control point that is out of view returns `None`.
    pub fn on_screen(&self, area: Rect) -> Option<Pos2> {
        let clip = self.in_clip_space();
        let (from_middle, area) = match self.space {
            _ if self.is_in_view() => (clip.xy() / clip.w, area),
            Space::World => {
                // Scale the direction from the centre until its larger component reaches the viewport's edge.
                let towards = clip.xy().normalize_or(DVec2::Y);
                (towards / towards.abs().max_element(), area.shrink(RIM))
            }
            Space::Model => return None,
        };

        let from_middle = egui::vec2(from_middle.x as f32, -from_middle.y as f32);
        Some(area.center() + from_middle * area.size() / 2.0).filter(|place| place.is_finite())
    }

    /// Returns the handle's clip z, for sorting by depth. It has no particular unit.
    pub fn depth(&self) -> f64 {
        self.in_clip_space().z
    }

    /// Returns the handle's position after a drag of `drag` screen points: parallel to the screen, or along
    /// `axis` if given.
    pub fn dragged(&self, drag: egui::Vec2, area: Rect, axis: Option<DVec3>) -> Vec3 {
        // For a handle in view this is w, so the handle stays under the pointer.
        let half_extent = self.in_clip_space().xyw().abs().max_element();
        let shift = drag / area.size() * 2.0;
        let in_clip_space = dvec4(shift.x.into(), (-shift.y).into(), 0.0, 0.0) * half_extent;
        let mut offset = (self.to_clip.inverse() * in_clip_space).xyz();

        // Round the offset to a power of ten no larger than about one screen point. The pointer is
        // no more precise than that, so further digits would be noise.
        let point_size = offset.length() / f64::from(drag.length());
        let step = 10.0_f64.powf((point_size * 1.001).log10().floor());

        if let Some(axis) = axis {
            offset = axis * offset.dot(axis);
        }
        let moved = self.place.as_dvec3() + (offset / step).round() * step;
        Some(moved.as_vec3())
            .filter(|place| place.is_finite())
            .unwrap_or(self.place)
    }
}
