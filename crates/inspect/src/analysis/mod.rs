//! Facts about a draw that are worked out from its captures. None of them is worded for the user.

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
