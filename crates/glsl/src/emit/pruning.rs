//! Leaves the functions that cannot run out of an instrumented copy.
//!
//! An engine's shader may include a library of thousands of functions and call a few. The driver has already checked
//! them in the program itself, and would spend most of its time on them again in each copy.

use rustc_hash::FxHashSet;

use super::emitter::Emitter;
use crate::syntax::{Function, StmtKind};

/// Removes each function that is never called.
pub fn remove_uncalled_functions(emitter: &mut Emitter<'_>) {
    let module = emitter.module;
    // A watch expression may call any function.
    if !emitter.additions.is_instrumented || emitter.additions.watch.is_some() {
        return;
    }

    // Overloads stay together, in case the driver picks another than tesslab does.
    let functions = module.names.functions.iter();
    let called: FxHashSet<&str> = functions
        .filter(|(_, overloads)| {
            overloads
                .iter()
                .any(|&function| module.reachability.may_run(function))
        })
        .map(|(name, _)| &**name)
        .collect();

    for stmt in module.tree.top_level.iter().map(|&stmt| &module.tree[stmt]) {
        if let StmtKind::Function(function) = stmt.kind
        && let Function { name, returns, .. } = &module.tree[function]
        && !called.contains(&*name.text)
        // A return type can define a struct that other code uses.
        && returns.name().is_some()
        {
            emitter.omitted.push(stmt.tokens);
        }
    }
}
