//! Translates the stages of a program, in any dialect, to core-profile GLSL with matching interfaces.
//!
//! The syntax tree is never modified. Each pass reads it, and adds token edits and generated declarations to a
//! [`TranslatedShader`]. As a result, valid GLSL keeps its text, and every line can be traced to its source.

mod build;
pub mod edits;
pub mod generated;
mod geometry;
mod host_locations;
mod interface_blocks;
mod legacy;
mod linkage;
mod locations;
mod program;
mod repairs;
mod shader;
mod unwritten;

pub use legacy::{is_legacy_state, is_legacy_uniform};
pub use program::Translation;
pub use shader::{TranslatedShader, Variable};
