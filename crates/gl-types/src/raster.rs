//! The fixed-function state that follows the last vertex processing stage.

/// The fixed-function state that follows the last vertex stage. Sizes are in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RasterState {
    pub polygon_mode: PolygonMode,
    pub cull: CullFace,
    pub depth_test: bool,
    pub blend: bool,
    pub line_width: f32,
    pub point_size: f32,
    /// Whether `gl_PointSize` overrides `point_size` (`GL_PROGRAM_POINT_SIZE`).
    pub shader_point_size: bool,
}

impl Default for RasterState {
    fn default() -> Self {
        Self {
            polygon_mode: PolygonMode::Fill,
            cull: CullFace::None,
            depth_test: true,
            blend: true,
            line_width: 1.0,
            point_size: 1.0,
            shader_point_size: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PolygonMode {
    Fill,
    Line,
    Point,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CullFace {
    None,
    Back,
    Front,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ClipPlane {
    Left,
    Right,
    Bottom,
    Top,
    Near,
    Far,
}

impl ClipPlane {
    pub const ALL: [Self; 6] = [
        Self::Left,
        Self::Right,
        Self::Bottom,
        Self::Top,
        Self::Near,
        Self::Far,
    ];
}
