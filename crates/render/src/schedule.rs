//! What is known about a frame's steps before it runs: where each draw is, and which steps later ones depend on.

use la_arena::ArenaMap;
use scene::{DispatchId, DrawId, Operation, Step};

use crate::resources::Resources;

#[derive(Default)]
pub struct Schedule {
    pub draws: ArenaMap<DrawId, usize>,
    pub dispatches: ArenaMap<DispatchId, usize>,
    /// For each step, and for the end of the frame, how many earlier steps change what a later one could read.
    pub changes_before: Vec<u32>,
    /// Whether anything but the picture depends on the frame's own pixels.
    pub reads_frame: bool,
}

impl Schedule {
    pub fn new(resources: &Resources) -> Self {
        let scene = &resources.loaded.scene;
        let stores = |draw: DrawId| resources.pipelines[resources.draws[draw].pipeline].stores;
        // Which fragments of a draw store, or pass a query, depends on the depth that the other draws wrote.
        let has_side_effects = scene
            .draws
            .iter()
            .any(|(id, draw)| draw.is_in_frame() && (stores(id) || draw.query.is_some()));
        let is_blit_source = scene
            .transfers
            .values()
            .any(|transfer| matches!(transfer.operation, Operation::Blit { from: None, .. }));

        let mut schedule = Self {
            reads_frame: has_side_effects || is_blit_source,
            changes_before: vec![0],
            ..Self::default()
        };
        let mut changes = 0;
        for (index, &step) in scene.steps.iter().enumerate() {
            match step {
                Step::Draw(draw) => {
                    schedule.draws.insert(draw, index);
                }
                Step::Dispatch(dispatch) => {
                    schedule.dispatches.insert(dispatch, index);
                }
                _ => {}
            }
            changes += u32::from(schedule.reads_frame || !writes_only_frame(scene, step));
            schedule.changes_before.push(changes);
        }
        schedule
    }

    /// Whether a draw can depend on an earlier step, other than through the frame's pixels.
    pub fn has_passes(&self) -> bool {
        self.changes_before.last() != Some(&0)
    }
}

/// Whether a step is a draw, a clear or a blit into the frame.
pub fn writes_only_frame(scene: &scene::Scene, step: Step) -> bool {
    match step {
        Step::Draw(draw) => scene.draws[draw].is_in_frame(),
        Step::Transfer(transfer) => matches!(
            scene.transfers[transfer].operation,
            Operation::Clear { target: None, .. } | Operation::Blit { to: None, .. }
        ),
        Step::Dispatch(_) | Step::BeginFeedback(_) | Step::BeginQuery(_) => false,
    }
}
