//! Captures for shaders that leave too few outputs free: the draw is run once for each slice of
//! the record, and the slices are joined.

use super::{Capture, DrawProbe, Instrumentation};
use crate::diagnostic::Result;
use crate::render::DrawRange;

/// What one output holds.
type Slice = [u32; 4];

/// The words that `whole` would give, from `narrow`, which puts out the slice numbered `$Slice`.
pub fn collect<R>(
    draw: &DrawProbe<'_>,
    whole: &Capture<R>,
    narrow: &Instrumentation,
    range: DrawRange,
) -> Result<Vec<u32>> {
    let mut capture = Capture::<Slice>::new(narrow.clone(), whole.primitive);
    capture.topology = whole.topology;
    capture.default_levels = whole.default_levels;

    let slices_a_record = whole.words_a_vertex / capture.words_a_vertex;
    let mut records: Vec<Slice> = Vec::new();
    for index in 0..slices_a_record {
        capture.uniforms = whole.uniforms.clone();
        capture.uniforms.push(("Slice", vec![index as f64]));
        let slices = draw.collect(&capture, range.clone())?;

        records.resize(slices.len() * slices_a_record, Slice::default());
        for (record, slice) in records.chunks_exact_mut(slices_a_record).zip(slices) {
            record[index] = slice;
        }
    }
    Ok(records.into_flattened())
}
