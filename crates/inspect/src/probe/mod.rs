//! Runs instrumented copies of a scene's draws. This module does not know what the results are used for.

mod batches;
mod cache;
mod draw;
mod instrumentation;
mod memo;

pub use cache::ProbeCache;
pub use draw::{Capture, DrawProbe, PatchId, Probe};
pub use instrumentation::{CapturePoint, Instrumentation};
