//! Runs instrumented copies of a scene's draws. This layer is generic: its callers decide what to
//! inject and what the results mean.

mod batches;
mod cache;
mod draw;
mod instrumentation;
mod memo;

pub use cache::ProbeCache;
pub use draw::{Capture, DrawProbe, PatchId, Probe};
pub use instrumentation::{CapturePoint, Instrumentation};
