//! Finds the declarations that are repeated because a file with no include guard is included twice.
//!
//! Some hosts include each file only once, so their headers need no guard. A file may also be included twice on
//! purpose, with other macros, so only what comes out exactly the same again is a repeat.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::preprocess::Preprocessed;
use crate::syntax::{StmtKind, TokenRange, Tree};

/// Removes the repeated declarations from `code`, which `tree` was parsed from. Returns whether there were any.
pub fn remove(code: &mut Preprocessed, tree: &Tree) -> bool {
    let repeats = find(code, tree);
    let mut is_repeated = vec![false; code.tokens.len()];
    for token in repeats.iter().flat_map(|repeat| repeat.iter()) {
        is_repeated[token.index()] = true;
    }

    code.repeated = repeats
        .iter()
        .map(|repeat| code.tokens[repeat.start.index()].place)
        .collect();
    let mut is_repeated = is_repeated.into_iter();
    code.tokens.retain(|_| is_repeated.next() != Some(true));
    !repeats.is_empty()
}

fn find(code: &Preprocessed, tree: &Tree) -> Vec<TokenRange> {
    // For each reading of a file, the first reading of the same text.
    let mut firsts = FxHashMap::default();
    let originals: Vec<usize> = code
        .sources
        .iter()
        .enumerate()
        .map(|(index, source)| *firsts.entry(&source.text).or_insert(index))
        .collect();
    if firsts.len() == code.sources.len() {
        return Vec::new();
    }

    let mut seen = FxHashSet::default();
    let mut repeats = Vec::new();
    for stmt in tree.top_level.iter().map(|&stmt| &tree[stmt]) {
        let is_definition = match stmt.kind {
            StmtKind::Function(function) => tree[function].body.is_some(),
            StmtKind::Declaration(_) => true,
            _ => false,
        };
        let tokens = &code.tokens[stmt.tokens.start.index()..stmt.tokens.end.index()];
        let (true, Some(first)) = (is_definition, tokens.first()) else {
            continue;
        };

        let text: Vec<&str> = tokens.iter().map(|token| &*token.text).collect();
        if !seen.insert((originals[first.place.file.0], first.place.start, text)) {
            repeats.push(stmt.tokens);
        }
    }
    repeats
}
