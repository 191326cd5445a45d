//! One dispatch of a compute program.

use scene::DispatchId;

use super::resources::BoundProgram;
use super::{DrawCall, FrameInputs, ProgramCall};

/// One of a scene's compute dispatches, with the GPU resources that it needs.
#[derive(Clone, Copy)]
pub struct DispatchCall<'a> {
    pub id: DispatchId,
    pub handles: BoundProgram,
    pub program: ProgramCall<'a>,
    pub groups: [u32; 3],
}

impl DispatchCall<'_> {
    pub fn run(&self, frame: FrameInputs<'_>) {
        self.program.prepare(frame, &self.program.matrices(frame));
        self.submit();
    }

    /// Returns the total number of invocations along x, y and z.
    pub fn invocations(&self) -> [u64; 3] {
        let group = self.program.bindings.program.work_group_size();
        [0, 1, 2].map(|axis| u64::from(self.groups[axis]) * u64::from(group[axis]))
    }

    /// Issues the dispatch. Its program must already be prepared.
    pub fn submit(&self) {
        self.program.bindings.program.upload_blocks();
        self.program.device().dispatch(self.groups);
        self.program.barrier_after_writes();
    }
}

/// A step of a frame that runs shaders.
#[derive(Clone, Copy)]
pub enum Work<'a> {
    Draw(DrawCall<'a>),
    Dispatch(DispatchCall<'a>),
}

impl Work<'_> {
    /// Issues the draw or dispatch as the scene describes it.
    pub fn run(self, frame: FrameInputs<'_>) {
        match self {
            Self::Draw(call) => {
                call.run(frame);
            }
            Self::Dispatch(call) => call.run(frame),
        }
    }
}
