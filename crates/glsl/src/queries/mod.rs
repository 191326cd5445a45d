//! Queries about a translated program, for use by the rest of tesslab.

pub mod descriptors;
pub mod emission;
pub mod hints;
pub mod inactive;
pub mod inputs;
pub mod lighting;
pub mod outputs;
pub(crate) mod patch_reads;
pub mod places;
pub mod uniform_blocks;
pub mod usage;
