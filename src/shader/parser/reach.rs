//! Which functions run, so that code that nothing calls raises no alarm, and code that always runs
//! is held to account.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::shader::outline::Outline;

/// Stands for `main`, and for what is outside any function. Any other function goes by the token of
/// its name.
pub const MAIN: usize = usize::MAX;

pub struct Call {
    pub caller: usize,
    pub callee: usize,
    /// Whether the caller may skip it.
    pub is_conditional: bool,
}

pub struct Body {
    pub function: usize,
    pub tokens: Range<usize>,
}

#[derive(Default)]
pub struct CallGraph {
    pub calls: Vec<Call>,
    pub bodies: Vec<Body>,
}

/// The functions that `main` reaches by way of these calls, itself included.
fn reached_through<'a>(calls: impl Iterator<Item = &'a Call>) -> FxHashSet<usize> {
    let mut callees: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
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
            // A constant index is held against a shader even under a condition, but not in dead
            // code.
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

/// Forgets the reads of z in those `copies` of `gl_TessCoord` that the shader writes to, and so may
/// have given a z.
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
