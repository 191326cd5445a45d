//! Facts about a draw, computed from its captures. These modules return data, and format no diagnostics.

pub mod cage;
pub mod cracks;
pub mod domain;
pub mod extent;
pub mod facets;
pub mod lattice;
pub mod levels;
pub mod net;
pub mod patch;
pub mod space;
pub mod survey;
pub mod weld;
