//! Compares a draw's triangles with its *true surface*, which is where the evaluation shader puts each `gl_TessCoord`.
//!
//! The driver makes both. `mesh` captures the generated primitives, and `truth` runs the user's evaluation shader at
//! other coordinates. `error` measures the distance between the two, in the pixels of a `view`.

mod error;
mod mesh;
mod spread;
mod truth;
mod view;

pub use error::{Errors, PatchError, Point};
pub use mesh::{Corner, Mesh, Patch, PatchMesh};
pub use spread::Spread;
pub use truth::evaluate;
pub use view::View;
