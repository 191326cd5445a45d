//! Sorts a trace's steps into the function calls that made them.
//!
//! A function records an *entry*, with its arguments, as it starts. Its caller records the result.

use std::sync::Arc;

use glsl::SiteKind;
use rustc_hash::FxHashMap;

use super::Step;

/// One call of a function that the user wrote.
pub struct Call {
    /// The function's entry, whose name is the function's and whose value is the arguments.
    pub entry: Arc<Step>,
    /// How many times the invocation had called this function before.
    pub ordinal: usize,
    /// The index of the call that made this one, or `None` if `main` did.
    pub parent: Option<usize>,
    /// The index of the step that has the result. `None` if the trace ends inside the call.
    pub result: Option<usize>,
}

/// Takes the entries out of `recorded`, and returns the other steps with the calls that they belong to.
pub fn nest(recorded: Vec<Step>) -> (Vec<Step>, Vec<Call>) {
    let mut steps = Vec::new();
    let mut calls: Vec<Call> = Vec::new();
    let mut counts = FxHashMap::default();
    let mut current = None;

    for mut step in recorded {
        if step.site.kind == SiteKind::Entry {
            let count: &mut usize = counts.entry(Arc::as_ptr(&step.site)).or_default();
            calls.push(Call {
                entry: Arc::new(step),
                ordinal: *count,
                parent: current,
                result: None,
            });
            *count += 1;
            current = Some(calls.len() - 1);
            continue;
        }

        if let (SiteKind::Call { .. }, Some(index)) = (step.site.kind, current) {
            let ended: &mut Call = &mut calls[index];
            ended.result = Some(steps.len());
            step.entry = Some(ended.entry.clone());
            current = ended.parent;
        }
        step.call = current;
        steps.push(step);
    }
    (steps, calls)
}
