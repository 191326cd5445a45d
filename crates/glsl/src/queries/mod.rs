//! Questions that the rest of tesslab asks about a translated program.

pub mod hints;
pub mod inputs;
pub mod lighting;
pub mod outputs;
pub(crate) mod patch_reads;
pub mod places;
pub mod uniform_blocks;
pub mod usage;
