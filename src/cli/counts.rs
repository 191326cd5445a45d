//! The vertex, patch and primitive counts that `render` and `stats` both report.

use serde::Serialize;
use session::{PrimitiveCounts, Session};

/// The counts for one frame. The field names are keys in the JSON output.
#[derive(Serialize)]
pub struct FrameCounts {
    pub renderer: String,
    pub primitives: u64,
    pub draws: Vec<DrawCounts>,
    pub size: [u32; 2],
}

/// The counts for one draw. The field names are keys in the JSON output.
#[derive(Serialize)]
pub struct DrawCounts {
    pub line: usize,
    pub program: String,
    pub pass: Option<String>,
    /// The number of vertices per instance.
    pub vertices: u32,
    pub instances: u32,
    /// The number of patches submitted, summed over all instances.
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
                pass: call.draw.pass.as_deref().map(String::from),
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
