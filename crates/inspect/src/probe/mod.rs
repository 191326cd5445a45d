//! Runs instrumented copies of a scene's draws. It knows nothing of what they are for.

mod batches;
mod cache;
mod draw;
mod instrumentation;
mod memo;

pub use cache::ProbeCache;
pub use draw::{Capture, DrawProbe, PatchId, Probe};
pub use instrumentation::{CapturePoint, Instrumentation};
