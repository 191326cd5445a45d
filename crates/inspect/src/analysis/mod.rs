//! Derives facts about a draw from its captures. The results are plain data; other modules turn
//! them into messages.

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
