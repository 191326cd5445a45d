//! The headings of a table, which stay with its mesh so that they can be checked against a shader's inputs.

use diagnostics::{Diagnostic, Span, nearest};

use super::header::component_index;

/// The name of one column of a CSV file.
#[derive(Clone, Debug)]
pub struct Heading {
    pub text: String,
    /// The vertex shader input that it names, with any array or matrix column index.
    pub input: String,
    pub component: usize,
    /// The header's line.
    pub span: Span,
    /// The first cell below it that cannot be read. The mesh then has no column for `input`, and that is an error
    /// only if a shader reads the input.
    pub fault: Option<Diagnostic>,
}

impl Heading {
    /// Returns the component of `input` that this heading was probably meant to name, as `pos_x`, `pos[0]`,
    /// `pos.x (m)` and `Pos.x` are meant for component 0 of `pos`.
    pub fn resembled_component(&self, input: &str) -> Option<usize> {
        // Shorter names are too easily one letter apart by design.
        const LEAST_LETTERS_FOR_A_TYPO: usize = 4;
        let is_typo = |near: usize| near == 1 && input.len() >= LEAST_LETTERS_FOR_A_TYPO;

        let text = self.text.trim_start_matches(['#', ' ', '"']).to_lowercase();
        if let Some(rest) = text.strip_prefix(&input.to_lowercase()) {
            let is_separator = |character: char| !character.is_alphanumeric();
            let suffix = rest
                .split(is_separator)
                .find(|word| !word.is_empty())
                .unwrap_or_default();
            let is_unit = rest.trim_start().starts_with(['(', '/']) || rest.starts_with(" [");
            if rest.is_empty() || is_unit {
                return Some(0);
            }
            if let Some(component @ 0..4) = component_index(suffix).or(suffix.parse().ok()) {
                return Some(component);
            }
        }
        is_typo(nearest(&self.input, [input])?.edits).then_some(self.component)
    }
}
