//! The number of vertices and instances that a draw submits.

use gpu::Base;

/// The parameters of a draw call, as in an indirect draw command.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counts {
    /// The number of vertices per instance. In an indexed draw, this and `first` count indices.
    pub vertices: u32,
    pub first: u32,
    pub instances: u32,
    pub base: Base,
}
