//! What a scene's shaders really did, learnt by transform feedback from instrumented copies of
//! them. None of it runs until it is asked for.
//!
//! Each folder uses only those that are listed before it:
//! - `probe` runs a copy of a draw with code added, and hands over what it put out;
//! - `capture` has the copies that are in use, and the records that each gives;
//! - `analysis` works out facts from them: levels, spaces, control nets, cracks;
//! - `overlay`, `trace`, `export`, `stats` and `framing` are what the user asks for.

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
