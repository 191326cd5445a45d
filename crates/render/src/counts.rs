//! How many vertices and instances a draw sends.

use gpu::Base;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counts {
    /// Of one instance. In an indexed draw these two count indices.
    pub vertices: u32,
    pub first: u32,
    pub instances: u32,
    pub base: Base,
}
