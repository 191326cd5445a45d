//! What a scene's frames leave in its buffers and textures.
//!
//! The frame on show may be run any number of times, whole or in part, by plain draws and by
//! instrumented copies. So the state before it is kept, and is put back before each run.

use std::cell::{Cell, RefCell};

use diagnostics::{Diagnostic, Report};
use gl_types::Texels;
use la_arena::ArenaMap;
use scene::{BufferId, DrawId, TextureId, Values};

use super::{Counts, HomeCamera};

/// What feedback last wrote to a buffer.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct FeedbackCount {
    pub vertices: u32,
    /// With those of the vertices that did not fit.
    pub bytes_needed: usize,
}

/// All that a frame can change, at one moment.
#[derive(Default)]
pub struct Snapshot {
    pub buffers: Vec<(BufferId, Vec<u8>)>,
    pub textures: Vec<(TextureId, Texels)>,
    pub fills: ArenaMap<BufferId, FeedbackCount>,
}

/// How far the frame on show has been run, and with what.
#[derive(PartialEq)]
pub struct FramePosition {
    /// The steps that change state and have been run.
    pub changes: usize,
    pub values: Values,
    pub size: [u32; 2],
    pub home: HomeCamera,
}

#[derive(Default)]
pub struct Timeline {
    /// As the scene was loaded.
    pub first: Snapshot,
    /// Before the frame on show. `None` while that is the first.
    pub before: RefCell<Option<Snapshot>>,
    /// How many frames have run before the one on show.
    pub frames_past: Cell<u32>,
    /// `None` once something else than the frame's own steps has changed the state.
    pub place: RefCell<Option<FramePosition>>,
    pub fills: RefCell<ArenaMap<BufferId, FeedbackCount>>,
    /// As they were last read, for the draws whose counts are in buffers.
    pub counts: RefCell<ArenaMap<DrawId, Counts>>,
    /// What has gone wrong in the runs since this was last emptied: the latest of each line.
    faults: RefCell<Vec<Diagnostic>>,
}

impl Timeline {
    pub fn invalidate_position(&self) {
        self.place.take();
    }

    pub fn fill(&self, buffer: BufferId) -> FeedbackCount {
        self.fills.borrow().get(buffer).copied().unwrap_or_default()
    }

    pub fn set_fill(&self, buffer: BufferId, fill: FeedbackCount) {
        self.fills.borrow_mut().insert(buffer, fill);
        self.invalidate_position();
    }

    pub fn record_error(&self, fault: Diagnostic) {
        let start = |fault: &Diagnostic| fault.span.as_ref().map(|span| span.range.start);
        let mut faults = self.faults.borrow_mut();
        faults.retain(|earlier| start(earlier) != start(&fault));
        faults.push(fault);
    }

    pub fn take_errors(&self) -> Report {
        let mut report = Report::default();
        for fault in self.faults.take() {
            report.push(fault);
        }
        report
    }
}
