//! Which functions run, so that code that nothing calls raises no alarm, and code that always runs
//! is held to account.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Parser;

/// Stands for `main`, and for what is outside any function.
pub const MAIN: usize = usize::MAX;

pub struct Call {
    pub from: usize,
    pub to: usize,
    /// Whether it may be skipped at run time.
    pub guarded: bool,
}

pub struct Body {
    pub function: usize,
    pub tokens: Range<usize>,
}

fn reached<'a>(calls: impl Iterator<Item = &'a Call>) -> FxHashSet<usize> {
    let mut callees: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    calls.for_each(|call| callees.entry(call.from).or_default().push(call.to));
    let (mut found, mut pending) = (FxHashSet::default(), vec![MAIN]);
    while let Some(function) = pending.pop() {
        found.insert(function);
        pending.extend(callees.remove(&function).unwrap_or_default());
    }
    found
}

impl Parser<'_> {
    pub(super) fn settle_reach(&mut self) {
        let (maybe, surely) = (
            reached(self.calls.iter()),
            reached(self.calls.iter().filter(|call| !call.guarded)),
        );
        let outline = &mut self.outline;
        for indexing in &mut outline.indexings {
            indexing.guarded |= !surely.contains(&indexing.function);
            indexing.constant &= maybe.contains(&indexing.function);
        }
        let unreached = self
            .bodies
            .iter()
            .filter(|body| !maybe.contains(&body.function));
        outline.dead_code = unreached.map(|body| body.tokens.clone()).collect();

        let changed = self
            .tess_coords
            .iter()
            .map(|&copy| &outline.symbols[copy])
            .filter(|copy| copy.is_written());
        let changed: FxHashSet<usize> =
            changed.flat_map(|copy| copy.uses.iter().copied()).collect();
        outline
            .tess_coord_z
            .retain(|read| maybe.contains(&read.function) && !changed.contains(&read.token));
    }
}
