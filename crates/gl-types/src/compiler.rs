//! What shader translation needs to know about the driver's GLSL compiler.

use std::collections::HashSet;

use super::Quirks;

/// The capabilities and known bugs of the driver's GLSL compiler.
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    /// The newest supported GLSL version, such as 450.
    pub version: u32,
    pub extensions: HashSet<String>,
    /// The maximum number of components that one geometry shader invocation may emit, over all its vertices.
    pub geometry_components: u32,
    pub quirks: Quirks,
}
