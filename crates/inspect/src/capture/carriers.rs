//! A control point need not travel in `gl_Position`. Any vector that the vertex shader writes may
//! carry it.

use glsl::queries::outputs;
use glsl::{BaseType, Output, Translation};

/// Each is tried on the driver, so their number is bounded.
const MAX_CARRIERS: usize = 8;

/// The vertex shader's outputs that could be a control point's position.
pub fn carriers(translation: &Translation) -> Vec<Output> {
    let is_float_vector = |output: &Output| {
        output.ty.base == BaseType::Float && output.ty.columns == 1 && output.ty.rows > 1
    };
    let outputs = outputs::written(translation.vertex_shader());
    outputs
        .into_iter()
        .filter(is_float_vector)
        .take(MAX_CARRIERS)
        .collect()
}
