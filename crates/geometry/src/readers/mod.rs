//! A reader for each format of geometry file.

mod bpt;
mod gltf;
mod lines;
mod numbers;
mod obj;
mod ply;
mod shapefile;
mod stl;
mod table;

pub use self::gltf::read_gltf;
pub use bpt::parse_patches;
pub use obj::read_obj;
pub use ply::read_ply;
pub use shapefile::parse_shapefile;
pub use stl::read_stl;
pub use table::{Heading, parse_table};
