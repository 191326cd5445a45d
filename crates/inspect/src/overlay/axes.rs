//! The overlay that draws and labels the world's coordinate axes.

use diagnostics::Result;
use gl_types::{PipelineState, Rect, Topology};
use glam::{DMat4, Vec2, Vec3};

use super::copies::Color;
use super::marks::{self, LineStyle};
use super::{Overlay, OverlayOptions};
use crate::analysis::shown::Shown;
use crate::probe::Probe;
use crate::text_renderer::{Anchor, Label, TextRenderer};

const AXES: [(&str, Vec3, Color); 3] = [
    ("X", Vec3::X, [1.0, 0.35, 0.3, 1.0]),
    ("Y", Vec3::Y, [0.45, 0.9, 0.35, 1.0]),
    ("Z", Vec3::Z, [0.35, 0.6, 1.0, 1.0]),
];

/// The on-screen length of an axis perpendicular to the view, as a fraction of half the frame's
/// height.
const FRACTION_OF_FRAME: f64 = 0.6;

pub struct Axes {
    world_to_clip: DMat4,
    /// The length of each axis, in world units.
    length: f32,
    placement: PipelineState,
}

impl Axes {
    /// Sets up the axes with the camera of the first draw that is shown. Returns `None` if the
    /// overlay is off, or there is no such draw.
    pub fn of(probe: &Probe<'_>, options: OverlayOptions<'_>) -> Option<Self> {
        if !options.has(Overlay::Axes) {
            return None;
        }
        let shown = Shown::of(probe, options.until).ok()?;
        let draw = probe.draw(*shown.draws.first()?);

        let matrices = options.matrices(&draw);
        let world_to_clip = matrices.world_to_clip();
        // At the origin's depth, half the frame's height spans w / `vertical_scale` world units.
        let w_of_origin = world_to_clip.w_axis.w.abs();
        let vertical_scale = matrices.projection.row(1).truncate().length();
        let length = FRACTION_OF_FRAME * w_of_origin / vertical_scale;
        Some(Self {
            world_to_clip,
            length: length as f32,
            placement: shown.placement(&draw),
        })
    }

    pub fn draw(&self, probe: &Probe<'_>) -> Result<()> {
        for (_, direction, color) in AXES {
            let ends = [Vec3::ZERO, direction * self.length];
            let pen = LineStyle { color, width: 2.0 };
            marks::draw(
                probe,
                Topology::Lines,
                &ends,
                self.world_to_clip,
                pen,
                self.placement,
            )?;
        }
        Ok(())
    }

    /// Returns a letter label just beyond the tip of each axis, unless that is behind the eye.
    pub fn names(&self, frame_size: Vec2, text_renderer: TextRenderer) -> Vec<Label> {
        let mut labels = Vec::new();
        for (name, direction, [red, green, blue, _]) in AXES {
            let beyond_tip = (direction * self.length * 1.08).extend(1.0);
            let clip = self.world_to_clip.as_mat4() * beyond_tip;
            if clip.w <= 0.0 {
                continue;
            }

            let from_center = Vec2::new(clip.x, -clip.y) / clip.w;
            let (corner, size) = match self.placement.viewports[0] {
                Some(Rect {
                    corner: [x, y],
                    size: [width, height],
                }) => (
                    Vec2::new(x as f32, frame_size.y - (y as f32 + height as f32)),
                    Vec2::new(width as f32, height as f32),
                ),
                None => (Vec2::ZERO, frame_size),
            };
            let pixel = corner + (1.0 + from_center) * size / 2.0;
            let color = [red, green, blue].map(|channel| (channel * 255.0) as u8);
            labels.push(
                text_renderer
                    .plate_in(color, name)
                    .placed(Anchor::CENTER, pixel),
            );
        }
        labels
    }
}
