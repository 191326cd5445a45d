//! A reader for each format of geometry file.

mod bpt;
mod lines;
mod obj;
mod shapefile;

pub use bpt::parse_patches;
pub use obj::read_obj;
pub use shapefile::parse_shapefile;
