//! The limits that a scene sets on its own tessellation.

use diagnostics::{Result, Span};

use crate::{DrawId, DrawName, Scene};

/// A `Budget` line. It holds in every frame of the path that `measure` follows.
#[derive(Clone, Debug)]
pub struct Budget {
    /// The greatest error, in pixels.
    pub error: Option<f32>,
    /// The greatest jump, in pixels.
    pub pop: Option<f32>,
    /// The most primitives that its draws generate together.
    pub primitives: Option<u64>,
    /// The draws that it is for, if not all.
    pub draw: Option<DrawName>,
    pub span: Span,
}

impl Budget {
    /// Returns the draws that it is for, in order.
    pub fn draws(&self, scene: &Scene) -> Result<Vec<DrawId>> {
        match &self.draw {
            Some(name) => scene
                .draws_named(name)
                .map_err(|problem| problem.at(&self.span)),
            None => Ok(scene.draws.iter().map(|(id, _)| id).collect()),
        }
    }
}
