//! Gives the `StallGuard` the state to restart with if the work that follows stalls.

use std::collections::BTreeMap;
use std::path::PathBuf;

use files::Stamp;

use super::App;
use crate::document::Document;
use crate::loader::LoadResult;
use crate::stall::{RestartState, Stall};

impl App {
    /// Records the state to restart with. Call it before drawing the scene, in case the draw never finishes.
    pub fn set_checkpoint(&self) {
        let document = self
            .document
            .as_ref()
            .filter(|document| document.stall.is_none());
        let restart_state =
            document.map(|document| self.restart_state(document, document.files.touched.clone()));
        self.stall_guard.set_checkpoint(restart_state);
    }

    /// Records the state to restart with before a load is applied, since framing the camera and guessing a
    /// scene both draw.
    pub(super) fn set_checkpoint_before(&self, load_result: &LoadResult) {
        let document = self
            .document
            .as_ref()
            .filter(|document| !document.stays_stalled());
        let restart_state = document.map(|document| {
            // `load_result` does not list includes, or any file of shaders that have no scene: those
            // are read only when they are compiled.
            let unread = document
                .files
                .touched
                .keys()
                .chain(document.subject.paths());
            let mut stamps: BTreeMap<PathBuf, Stamp> =
                unread.map(|path| (path.clone(), Stamp::of(path))).collect();
            stamps.extend(load_result.files.touched.clone());
            self.restart_state(document, stamps)
        });
        self.stall_guard.set_checkpoint(restart_state);
    }

    /// Returns the state that a restarted window would start from. `stamps` are the stamps of the scene's
    /// files.
    fn restart_state(&self, document: &Document, stamps: BTreeMap<PathBuf, Stamp>) -> RestartState {
        RestartState {
            subject: document.subject.clone(),
            request: document.current_request(),
            overlays: document.view.overlays.clone(),
            samples: self.samples,
            poll: self.polls,
            placement: self.placement,
            edits: document.editing.edits(),
            shows_handles: document.shows_handles,
            is_paused: document.is_paused,
            has_no_time_limit: document.has_no_time_limit,
            stall: Stall {
                stamps,
                ..Stall::default()
            },
        }
    }
}
