//! Derives facts about a draw from its captures. The results are plain data; other modules turn
//! them into messages.

pub mod cage;
pub mod cracks;
pub mod domain;
mod experiment;
pub mod extent;
pub mod facets;
mod given;
pub mod lattice;
pub mod levels;
pub mod net;
pub mod patch;
pub mod shown;
pub mod space;
pub mod survey;
pub mod weld;
