//! Chooses the *sites* of a shader: the locations whose values an instrumented copy records.
//!
//! This module only reads the syntax tree. `emit` generates the code that does the recording.
//!
//! An instrumented copy is a variant of the user's shader with code added to observe it. A [`Recording`] says which
//! kind of site it has, such as every assignment for a trace.

mod barriers;
mod calls;
pub mod components;
mod site;
mod traced;
mod undefined;
pub mod watch;

pub use site::{Guard, Leaf, Recording, Site, SiteKind, SiteSource};
pub use undefined::UNDEFINED;

use crate::translate::TranslatedShader;

/// Returns the sites of a recording. Records identify a site by its index in this list.
pub fn sites(shader: &TranslatedShader, recording: Recording) -> Vec<Site> {
    match recording {
        Recording::Nothing => Vec::new(),
        Recording::Assignments { input_vertices } => {
            let mut sites = traced::inputs(shader, input_vertices);
            // Calls come first, so that a call ends before its `out` arguments are recorded.
            sites.extend(calls::sites(shader));
            sites.extend(traced::assignments(shader));
            sites
        }
        Recording::FirstNonFinite { assignment } => {
            traced::sources_of_non_finite(shader, assignment)
        }
        Recording::FirstFault { checks_outputs } => undefined::guards(shader, checks_outputs),
        Recording::SharedWrites => barriers::racing_writes(shader),
    }
}
