//! Inspects what a scene's shaders actually did, by running instrumented copies of them under transform
//! feedback. Nothing here runs until it is requested.
//!
//! Each module depends only on those listed before it:
//! - `probe` runs an instrumented copy of a draw (its program with code added), and returns its output;
//! - `capture` defines the instrumented copies in use, and the records that each produces;
//! - `analysis` computes facts from the records: levels, coordinate spaces, control nets, cracks;
//! - `overlay`, `trace`, `export`, `stats` and `framing` are the features that the user requests.

pub mod analysis;
pub mod buffer_table;
pub mod capture;
pub mod export;
mod framing;
mod heat_map;
pub mod lettering;
pub mod overlay;
pub mod probe;
pub mod stats;
pub mod trace;

pub use framing::frame_camera;
pub use probe::{CapturePoint, PatchId, Probe, ProbeCache};
