//! Gives the `StallGuard` the state to restart with if the work that follows stalls.
//!
//! A draw that never ends cannot be interrupted, so the guard's thread restarts the whole program. It cannot read the
//! window's state at that moment, so a copy is handed over beforehand: the *checkpoint*. With a checkpoint of `None`
//! the guard never restarts.
//!
//! A checkpoint includes a `Stamp` (modification time and length) of each of the scene's files. The restarted window
//! draws nothing until a stamp changes, since the same files would only stall it again.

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
        let checkpoint = match &self.document {
            // A document that is already stalled draws nothing, so it cannot stall again.
            Some(document) if document.stall.is_none() => {
                Some(self.restart_state(document, document.files.touched.clone()))
            }
            _ => None,
        };
        self.stall_guard.set_checkpoint(checkpoint);
    }

    /// Records the state to restart with before a load is applied, since framing the camera and guessing a
    /// scene both draw.
    pub(super) fn set_checkpoint_before_load(&self, load_result: &LoadResult) {
        let checkpoint = match &self.document {
            // A load ends a stall if a file has been saved since. So what counts is whether the document will still
            // be stalled afterwards, not whether it is now.
            Some(document) if !document.stays_stalled() => {
                Some(self.restart_state(document, stamps_after(load_result, document)))
            }
            _ => None,
        };
        self.stall_guard.set_checkpoint(checkpoint);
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

/// Returns the current stamp of every file that a document will depend on once a load has been applied.
fn stamps_after(load_result: &LoadResult, document: &Document) -> BTreeMap<PathBuf, Stamp> {
    // The load has not read every file yet: includes, and shaders that were opened without a scene, are read only when
    // they are compiled. The files of the previous load and the paths that the user opened stand in for those.
    let previous_files = document.files.touched.keys();
    let opened_paths = document.subject.paths();
    let mut stamps: BTreeMap<PathBuf, Stamp> = previous_files
        .chain(opened_paths)
        .map(|path| (path.clone(), Stamp::of(path)))
        .collect();
    stamps.extend(load_result.files.touched.clone());
    stamps
}
