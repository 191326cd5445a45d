//! The counts that `render` and `stats` both report.

use serde::Serialize;
use session::{PrimitiveCounts, Session};

/// The fields are keys of the JSON.
#[derive(Serialize)]
pub struct FrameCounts {
    pub renderer: String,
    pub primitives: u64,
    pub draws: Vec<DrawCounts>,
    pub size: [u32; 2],
}

#[derive(Serialize)]
pub struct DrawCounts {
    pub line: usize,
    pub program: String,
    /// Of one instance.
    pub vertices: u32,
    pub instances: u32,
    /// Sent, over all its instances.
    pub patches: u64,
    pub primitives: u64,
}

impl FrameCounts {
    pub fn new(session: &Session, primitives: &PrimitiveCounts) -> Self {
        let mut draws = Vec::new();
        for call in session.renderer.calls() {
            draws.push(DrawCounts {
                line: call.draw.span.line(),
                program: session.scene().programs[call.draw.program].name.clone(),
                vertices: call.counts().vertices,
                instances: call.instances(),
                patches: u64::from(call.patches()) * u64::from(call.instances()),
                primitives: primitives[call.id],
            });
        }

        Self {
            renderer: session.device().renderer.clone(),
            primitives: primitives.values().sum(),
            draws,
            size: session.size,
        }
    }
}
