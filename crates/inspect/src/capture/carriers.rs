//! Finds the carriers: the vertex shader outputs that might hold a control point's position. That need not be
//! `gl_Position`; any floating-point vector will do.

use glsl::queries::outputs;
use glsl::{BaseType, Output, Translation};

/// Each candidate costs extra draws to test, so their number is limited.
const MAX_CARRIERS: usize = 8;

/// Returns the vertex shader's outputs that could be a control point's position.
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
