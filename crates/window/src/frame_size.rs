//! The size at which the frame is drawn. Levels that are computed in pixels depend on it, so no pane ever changes it.

use diagnostics::limits;
use glam::UVec2;
use scene::Scene;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FrameSize {
    /// The size of the scene's `WindowSize` line.
    Scene,
    /// The window's size, less the margin that the panes took when the user chose this. The margin is in points, and is `None`
    /// until it has been measured.
    Window {
        margin: Option<egui::Vec2>,
    },
    Typed([u32; 2]),
}

impl FrameSize {
    pub const WINDOW: Self = Self::Window { margin: None };

    /// Returns the choice that a scene starts with. `requested` is from `--size` or `@Size`.
    pub fn at_start(scene: &Scene, requested: Option<[u32; 2]>) -> Self {
        match requested {
            Some(size) => Self::Typed(size),
            None if scene.has_own_size => Self::Scene,
            None => Self::WINDOW,
        }
    }

    /// Returns the size in pixels. `window` and `viewport` are in points.
    pub fn in_pixels(
        &mut self,
        scene: &Scene,
        window: egui::Vec2,
        viewport: egui::Vec2,
        pixels_per_point: f32,
    ) -> [u32; 2] {
        match self {
            Self::Scene => scene.size,
            Self::Typed(size) => *size,
            Self::Window { margin } => {
                let size = (window - *margin.get_or_insert(window - viewport)) * pixels_per_point;
                let size = glam::vec2(size.x, size.y).round().as_uvec2();
                size.clamp(UVec2::ONE, UVec2::splat(limits::SIDE.max as u32))
                    .to_array()
            }
        }
    }
}
