//! A cache of the context's state, used to skip redundant OpenGL calls.

use gl_types::{PipelineState, TessLevels};

/// The state that the context is known to have. In the default value, everything is unknown.
#[derive(Clone, Copy, Default)]
pub(super) struct StateCache {
    pub pipeline: Option<PipelineState>,
    pub restart_index: Option<Option<u32>>,
    pub patch_size: u32,
    pub seamless_cube_maps: Option<bool>,
    pub levels: Option<TessLevels>,
    pub program: Option<glow::Program>,
    pub vertex_array: Option<glow::VertexArray>,
}
