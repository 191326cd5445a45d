//! Which functions run. The checks of a shader's text, for an index past the end of a patch and for
//! `gl_TessCoord.z` in a domain that has none, must not fire on code that nothing calls.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::outline::Outline;

/// The index of the token that names a function in its first declaration, or `MAIN`.
pub type FunctionId = usize;

/// Stands for `main`, and for what is outside any function.
pub const MAIN: FunctionId = usize::MAX;

pub struct Call {
    pub caller: FunctionId,
    pub callee: FunctionId,
    /// Whether the caller may skip it.
    pub is_conditional: bool,
}

pub struct Body {
    pub function: FunctionId,
    pub tokens: Range<usize>,
}

#[derive(Default)]
pub struct CallGraph {
    pub calls: Vec<Call>,
    pub bodies: Vec<Body>,
}

/// The functions that `main` reaches by way of these calls, itself included.
fn reached_through<'a>(calls: impl Iterator<Item = &'a Call>) -> FxHashSet<FunctionId> {
    let mut callees: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
    for call in calls {
        callees.entry(call.caller).or_default().push(call.callee);
    }

    let mut reached = FxHashSet::default();
    let mut pending = vec![MAIN];
    while let Some(function) = pending.pop() {
        reached.insert(function);
        pending.extend(callees.remove(&function).unwrap_or_default());
    }
    reached
}

impl CallGraph {
    /// Weakens what the outline says of code that may not run, or that cannot.
    pub fn discount_unreached_code(&self, outline: &mut Outline) {
        let may_run = reached_through(self.calls.iter());
        let must_run = reached_through(self.calls.iter().filter(|call| !call.is_conditional));

        for indexing in &mut outline.indexings {
            indexing.is_conditional |= !must_run.contains(&indexing.function);
            // The check for an index past the end trusts a constant one even under a condition. In
            // dead code it must not, so there the index no longer counts as constant.
            indexing.is_constant &= may_run.contains(&indexing.function);
        }
        outline
            .tess_coord_z
            .retain(|read| may_run.contains(&read.function));

        let dead_bodies = self
            .bodies
            .iter()
            .filter(|body| !may_run.contains(&body.function));
        outline.dead_code = dead_bodies.map(|body| body.tokens.clone()).collect();
    }
}

/// `copies` are the symbols that start out as `gl_TessCoord`. One that the shader writes to may
/// have a z of its own, so its reads of z are forgotten.
pub fn discount_changed_copies(copies: &[usize], outline: &mut Outline) {
    let changed = copies
        .iter()
        .map(|&copy| &outline.symbols[copy])
        .filter(|copy| copy.is_written());
    let uses: FxHashSet<usize> = changed.flat_map(|copy| copy.uses.clone()).collect();
    outline
        .tess_coord_z
        .retain(|read| !uses.contains(&read.token));
}
