//! Makes every run of one frame list its patches in the same order.
//!
//! OpenGL does not say in which order a dispatch's invocations run. A list that they append to with atomic functions therefore
//! comes out differently each time, and an index into it, such as a patch's, means something only within one run. Inspecting a frame
//! takes many runs, on several threads. So each later run has its results overwritten with those of the first.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use scene::{DispatchId, DrawId, Resource, Step};

use crate::pipeline::has_images;
use crate::program_call::FrameInputs;
use crate::renderer::Renderer;
use crate::timeline::{BufferContents, FrameIdentity};

/// A dispatch, and the hidden draws before it, which may change what it reads.
type Occasion = (DispatchId, Vec<DrawId>);

/// What the dispatches with atomic functions wrote when one frame was first run.
pub struct FirstRun {
    identity: FrameIdentity,
    frames_past: u32,
    results: Mutex<FxHashMap<Occasion, Arc<BufferContents>>>,
}

impl FirstRun {
    /// Starts a record of the current frame. Returns `None` if the frame needs none, or if a record of its dispatches' buffers
    /// could disagree with what atomic functions write elsewhere: from a draw, or to an image.
    pub fn of(renderer: &Renderer, inputs: FrameInputs<'_>) -> Option<Self> {
        let mut unordered = renderer
            .dispatches()
            .map(|call| call.program.pipeline)
            .filter(|pipeline| pipeline.uses_atomics)
            .peekable();
        let is_recordable = unordered.peek().is_some()
            && !unordered.any(|pipeline| has_images(&pipeline.program))
            && !renderer
                .calls()
                .any(|call| call.program().pipeline.uses_atomics);

        is_recordable.then(|| Self {
            identity: FrameIdentity::new(inputs, renderer.home),
            frames_past: renderer.frames_past(),
            results: Mutex::default(),
        })
    }

    fn is_of(&self, renderer: &Renderer, inputs: FrameInputs<'_>) -> bool {
        self.identity == FrameIdentity::new(inputs, renderer.home)
            && self.frames_past == renderer.frames_past()
    }

    fn results(&self) -> MutexGuard<'_, FxHashMap<Occasion, Arc<BufferContents>>> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Renderer {
    /// Gives the buffers of a dispatch that has just run the contents that its first run in this frame left in them.
    pub(super) fn agree_with_first_run(&self, dispatch: DispatchId, inputs: FrameInputs<'_>) {
        let first_run = self.resources.timeline.first_run.borrow();
        let Some(first_run) = first_run.as_deref() else {
            return;
        };
        if !self.dispatch(dispatch).program.pipeline.uses_atomics || !first_run.is_of(self, inputs)
        {
            return;
        }

        let occasion = (dispatch, self.hidden_before(dispatch));
        let known = first_run.results().get(&occasion).cloned();
        match known {
            Some(written) => written.restore(&self.resources),
            None => {
                let written = Arc::new(self.read_buffers_of(dispatch));
                first_run.results().insert(occasion, written);
            }
        }
    }

    fn hidden_before(&self, dispatch: DispatchId) -> Vec<DrawId> {
        let step = self.resources.schedule.dispatches[dispatch];
        let hidden = self.resources.timeline.hidden.borrow();
        hidden
            .iter()
            .copied()
            .filter(|&draw| self.step_of(draw) < step)
            .collect()
    }

    /// Reads each buffer that a dispatch can write.
    fn read_buffers_of(&self, dispatch: DispatchId) -> BufferContents {
        let writes = self.scene().accesses(Step::Dispatch(dispatch)).writes;
        let buffers = writes.into_iter().filter_map(|resource| match resource {
            Resource::Buffer(buffer) => Some(buffer),
            _ => None,
        });
        BufferContents::take(&self.resources, buffers)
    }
}
