//! Shapes, mesh files and subdivision, as vertex arrays. Nothing here touches OpenGL.
//!
//! Shapes and the OBJ reader make a `PolygonMesh`. A `MeshForm` turns that into a `Mesh`, which is
//! what one draw sends.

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
    parse_patches, parse_shapefile, parse_table, read_gltf, read_obj, read_ply, read_stl,
};
pub use shapes::{Plane, Shape, teapot};

#[cfg(test)]
mod tests;
