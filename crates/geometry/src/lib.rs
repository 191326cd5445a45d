//! Built-in shapes, mesh files and subdivision surfaces, as vertex arrays. This crate does not use OpenGL.
//!
//! Shapes and the OBJ reader produce a `PolygonMesh`. A `MeshForm` selects how that is converted to a `Mesh`,
//! which holds the vertices of one draw.

mod bezier;
mod forms;
mod mesh;
pub mod model;
mod polygons;
mod random;
mod readers;
mod shapes;
mod subdivision;

pub use forms::MeshForm;
pub use mesh::{Assembly, Attribute, Column, Mesh};
pub use random::random_fraction;
pub use readers::{
    Heading, parse_patches, parse_shapefile, parse_table, read_gltf, read_obj, read_ply, read_stl,
};
pub use shapes::{Plane, Shape, teapot};

#[cfg(test)]
mod tests;
