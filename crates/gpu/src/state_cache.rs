//! A record of the context's state, so that it need not be set again.

use gl_types::{RasterState, TessLevels};

/// What the context is known to be set to. The default knows nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct StateCache {
    pub raster: Option<RasterState>,
    pub patch_size: u32,
    pub levels: Option<TessLevels>,
    pub program: Option<glow::Program>,
    pub vertex_array: Option<glow::VertexArray>,
}
