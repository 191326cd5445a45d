//! Mesa lets a control shader index its outputs only with `gl_InvocationID` itself, and not with a
//! copy of it.

use rustc_hash::FxHashSet;

use crate::outline::Outline;
use crate::qualifiers::Storage;

/// The symbols of the outputs that have an element for each vertex.
fn per_vertex_outputs(outline: &Outline) -> FxHashSet<usize> {
    let mut symbols = FxHashSet::default();
    for variable in &outline.variables {
        if variable.qualifiers.storage == Storage::Out && !variable.qualifiers.patch {
            symbols.insert(variable.symbol);
        }
    }
    symbols.extend(
        outline
            .symbols
            .iter()
            .position(|symbol| &*symbol.name == "gl_out"),
    );
    symbols
}

/// Writes `gl_InvocationID` wherever an output is written at an index that is one of `copies`, and
/// that copy never changes.
pub fn replace_copies_in_outputs(copies: &[usize], outline: &mut Outline) {
    let unchanged_copies = copies
        .iter()
        .map(|&copy| &outline.symbols[copy])
        .filter(|copy| !copy.is_written());
    let uses_of_copies: FxHashSet<usize> = unchanged_copies
        .flat_map(|copy| copy.uses.clone())
        .collect();

    let outputs = per_vertex_outputs(outline)
        .into_iter()
        .map(|output| &outline.symbols[output]);
    let writes_to_outputs: FxHashSet<usize> =
        outputs.flat_map(|output| output.writes.clone()).collect();

    let mut indices = Vec::new();
    for indexing in &outline.indexings {
        if let Some(index) = indexing.lone_index()
            && uses_of_copies.contains(&index)
            && writes_to_outputs.contains(&indexing.tokens.start)
        {
            indices.push(index);
        }
    }

    for index in indices {
        outline.edits.replace(index, "gl_InvocationID");
        let what = "an output is indexed with a copy of `gl_InvocationID`";
        outline.note_leniency(index, what, "write `gl_InvocationID` itself");
    }
}
