//! Shapes, OBJ files, patch files and subdivision, as vertex arrays. Nothing here touches OpenGL.

mod bezier;
mod catmull_clark;
mod mesh;
mod obj;
mod obj_forms;
mod shapefile;
mod shapes;
mod soccerball;
mod subdivision_patches;

pub use bezier::parse_patches;
pub use mesh::{Attribute, Column, Mesh, Topology};
pub use obj::Obj;
pub use obj_forms::ObjForm;
pub use shapefile::parse_shapefile;
pub use shapes::{Plane, Shape, scatter};

#[cfg(test)]
mod tests;
