//! What a shader's text shows of the geometry that it was written for.

use rustc_hash::FxHashSet;

use super::outline::Indexing;
use super::{Shader, lexer};

impl Shader {
    /// The text of a token. It is empty past the end.
    pub(super) fn word(&self, token: usize) -> &str {
        self.code.tokens.get(token).map_or("", |token| &token.text)
    }

    fn patch_reads(&self) -> impl Iterator<Item = &Indexing> {
        self.outline
            .indexings
            .iter()
            .filter(|indexing| self.is_per_vertex_input(indexing.symbol))
    }

    /// How many vertices a patch must have for this tessellation stage, if its text says.
    pub fn vertices_read(&self) -> Option<u32> {
        let stated = self
            .patch_reads()
            .filter_map(|read| {
                self.greatest_index(read)
                    .or(read.bounds.map(|bounds| bounds.greatest))
            })
            .max();
        let has_unknown_index = self.patch_reads().any(|read| read.bounds.is_none());
        let own_size = self
            .output_vertices()
            .filter(|_| has_unknown_index || stated.is_none());

        let count = match (stated.map(|index| index + 1), own_size) {
            (Some(stated), Some(own)) if stated < 3 => Some(stated.max(own)),
            (None, own) => own,
            (stated, _) => stated,
        };
        count.and_then(|count| u32::try_from(count).ok())
    }

    /// How many different vertices it reads, if every index is a constant.
    pub fn vertices_named(&self) -> Option<usize> {
        let indices: Option<FxHashSet<i64>> = self
            .patch_reads()
            .map(|read| read.bounds?.only_value())
            .collect();
        indices.map(|indices| indices.len())
    }

    /// Whether it gives a value to this one component of anything, as in `p.y += height`.
    pub fn assigns_component(&self, component: &str) -> bool {
        let mut targets = self
            .outline
            .assignments
            .iter()
            .map(|assignment| &assignment.target);
        targets.any(|target| {
            target.len() > 2
                && self.word(target.end - 2) == "."
                && self.word(target.end - 1) == component
        })
    }

    /// Whether a member or a swizzle of this name is anywhere in it.
    pub fn has_member(&self, name: &str) -> bool {
        self.code
            .tokens
            .windows(2)
            .any(|pair| pair[0].is(".") && pair[1].is(name))
    }

    pub fn reads(&self, built_in: &str) -> bool {
        !self.outline.uses_of(built_in).is_empty()
    }

    /// The number that a built-in counter is split by, as in `gl_InstanceID % 64` or `& 63`.
    pub fn row_length(&self, counter: &str) -> Option<u32> {
        let constant = |token: usize| {
            let symbol = self
                .outline
                .symbols
                .iter()
                .find(|symbol| symbol.uses.contains(&token));
            lexer::integer(self.word(token)).or_else(|| symbol?.bounds?.only_value())
        };
        let length_at = |&token: &usize| match self.word(token + 1) {
            "%" | "/" => constant(token + 2),
            "&" => constant(token + 2)?.checked_add(1),
            _ => None,
        };
        let longest = self
            .outline
            .uses_of(counter)
            .iter()
            .filter_map(length_at)
            .max()?;
        u32::try_from(longest).ok()
    }

    /// The length of an array that a built-in counter is the whole index of.
    pub fn length_indexed_by(&self, counter: &str) -> Option<u32> {
        let by_counter = |indexing: &&Indexing| {
            indexing
                .lone_index()
                .is_some_and(|index| self.word(index) == counter)
        };
        let mut indexings = self.outline.indexings.iter().filter(by_counter);
        indexings.find_map(|indexing| self.outline.symbols[indexing.symbol].elements)
    }
}
