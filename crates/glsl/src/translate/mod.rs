//! Turns the stages of a program, in any dialect, into core GLSL whose interfaces agree.
//!
//! The tree never changes. Each pass reads it, and adds edits to tokens and declarations of its own
//! to a [`TranslatedShader`]. So valid GLSL keeps its text, and every line keeps its origin.

mod build;
pub mod edits;
pub mod generated;
mod geometry;
mod interface_blocks;
mod legacy;
mod linkage;
mod program;
mod repairs;
mod shader;
mod unwritten;

pub use program::Translation;
pub use shader::{TranslatedShader, Variable};
