//! The driver's GLSL compiler, as translation needs to know it.

use std::collections::HashSet;

use super::Quirks;

/// What the driver's compiler offers and needs.
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    /// The latest GLSL version, such as 450.
    pub version: u32,
    pub extensions: HashSet<String>,
    /// The most components that one run of a geometry shader may emit, over all its vertices.
    pub geometry_components: u32,
    pub quirks: Quirks,
}
