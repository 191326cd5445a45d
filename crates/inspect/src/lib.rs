//! Finds out what a scene's shaders actually did, by running instrumented copies of them and
//! reading the results back, mostly with transform feedback. Nothing is compiled or run until it is
//! needed.
//!
//! The modules form layers, each of which uses only those listed before it:
//! - `probe` runs a copy of a draw with extra GLSL injected, and returns its output;
//! - `capture` defines the instrumented copies in use, and the per-vertex record that each writes;
//! - `analysis` derives facts from those records: tessellation levels, coordinate spaces, control
//!   nets and cracks;
//! - `surface` compares what the tessellator draws with what the evaluation shader describes;
//! - `overlay`, `trace`, `history`, `state`, `textures`, `export`, `stats` and `framing` are the features that the
//!   user sees.

pub mod analysis;
pub mod buffer_table;
pub mod capture;
pub mod export;
mod framing;
mod heat_map;
pub mod history;
pub mod overlay;
pub mod probe;
pub mod state;
pub mod stats;
pub mod surface;
pub mod text_renderer;
pub mod textures;
pub mod trace;

pub use framing::frame_camera;
pub use probe::{CapturePoint, PatchId, Probe, ProbeCache};
