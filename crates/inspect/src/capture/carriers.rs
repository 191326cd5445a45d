//! Lists a program's *carriers*: the vertex shader outputs that might carry a control point's
//! position. The position need not be in `gl_Position`; any vector output may hold it.

use glsl::queries::outputs;
use glsl::{BaseType, Output, Translation};

/// The maximum number of carriers. It is limited because testing each one costs extra draws.
const MAX_CARRIERS: usize = 8;

/// Returns the vertex shader outputs that could hold a control point's position: the first
/// `MAX_CARRIERS` float vectors that it writes.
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
