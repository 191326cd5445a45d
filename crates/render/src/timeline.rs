//! Tracks the state that a scene's frames leave in its buffers and textures.
//!
//! The current frame may be run any number of times, in whole or in part, by normal draws and by instrumented
//! copies. The state at its start is therefore saved, and restored before each run.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use diagnostics::{Diagnostic, Report, Result};
use gpu::Framebuffer;
use la_arena::ArenaMap;
use rustc_hash::FxHashSet;
use scene::{BufferId, DrawId, QueryId, TextureId, Values};

use super::{Counts, FrameInputs, HomeCamera};
use crate::first_run::FirstRun;

/// How much transform feedback last wrote to a buffer.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct FeedbackCount {
    pub vertices: u32,
    /// The bytes needed for all the vertices, including those that did not fit.
    pub bytes_needed: usize,
}

/// A copy of some buffers' bytes.
#[derive(Default, PartialEq)]
pub struct BufferContents(pub Vec<(BufferId, Vec<u8>)>);

/// A copy of all the state that a frame can change.
#[derive(Default)]
pub struct Snapshot {
    pub buffers: BufferContents,
    /// The bytes of all of each texture's levels. A multisample texture has none, and is restored to zeros.
    pub textures: Vec<(TextureId, Vec<u8>)>,
    pub feedback_counts: ArenaMap<BufferId, FeedbackCount>,
}

/// Everything that a frame's steps depend on, apart from the state at its start.
#[derive(PartialEq)]
pub struct FrameIdentity {
    pub values: Values,
    pub size: [u32; 2],
    pub home: HomeCamera,
}

impl FrameIdentity {
    pub fn new(inputs: FrameInputs<'_>, home: HomeCamera) -> Self {
        Self {
            values: inputs.values.clone(),
            size: inputs.size,
            home,
        }
    }
}

/// How far the current frame has been executed, and with which inputs.
pub struct FramePosition {
    /// The index of the first step that has not been executed.
    pub next_step: usize,
    pub identity: Rc<FrameIdentity>,
}

/// The saved states of a stateful scene, and how far its current frame has been executed.
#[derive(Default)]
pub struct Timeline {
    /// The state immediately after loading the scene.
    pub first: Snapshot,
    /// The state at the start of the current frame, or `None` during the first frame.
    pub before: RefCell<Option<Arc<Snapshot>>>,
    /// The number of frames before the current one.
    pub frames_past: Cell<u32>,
    /// The results that a frame which is being inspected must repeat in every run.
    pub first_run: RefCell<Option<Arc<FirstRun>>>,
    /// The point in the current frame that the GPU state corresponds to, or `None` if something other than
    /// the frame's own steps has changed that state.
    pub position: RefCell<Option<FramePosition>>,
    pub feedback_counts: RefCell<ArenaMap<BufferId, FeedbackCount>>,
    /// The occlusion queries in which a sample has passed.
    pub passed_queries: RefCell<FxHashSet<QueryId>>,
    /// The frame that steps draw into while they are replayed only for their side effects.
    pub offscreen_frame: RefCell<Option<Rc<Framebuffer>>>,
    /// The counts most recently read for each draw that takes them from a GPU buffer.
    pub counts: RefCell<ArenaMap<DrawId, Counts>>,
    /// The draws that the user has left out.
    pub hidden: RefCell<BTreeSet<DrawId>>,
    /// The errors since the last `take_errors`. Only the latest is kept for each scene line.
    faults: RefCell<Vec<Diagnostic>>,
}

impl Timeline {
    pub fn invalidate_position(&self) {
        self.position.take();
    }

    pub fn feedback_count(&self, buffer: BufferId) -> FeedbackCount {
        self.feedback_counts
            .borrow()
            .get(buffer)
            .copied()
            .unwrap_or_default()
    }

    pub fn set_feedback_count(&self, buffer: BufferId, count: FeedbackCount) {
        self.feedback_counts.borrow_mut().insert(buffer, count);
        self.invalidate_position();
    }

    pub fn record_error(&self, fault: Diagnostic) {
        let start = |fault: &Diagnostic| fault.span.as_ref().map(|span| span.range.start);
        let mut faults = self.faults.borrow_mut();
        faults.retain(|earlier| start(earlier) != start(&fault));
        faults.push(fault);
    }

    /// Records the error in `result`, if there is one.
    pub fn record(&self, result: Result<()>) {
        if let Err(fault) = result {
            self.record_error(fault);
        }
    }

    pub fn take_errors(&self) -> Report {
        let mut report = Report::default();
        for fault in self.faults.take() {
            report.push(fault);
        }
        report
    }
}
