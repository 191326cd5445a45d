//! Writes the guards of `shader/guards.rs` into a copy that records.

use std::ops::Range;

use gl_types::Stage;

use super::Emitter;
use super::recording::{put, words};
use crate::Type;
use crate::guards::Guard;
use crate::sites::{Origin, Site};

/// `$need` takes the bits that are set and those that are read, and gives back the index.
const FUNCTIONS: &str = "
int $guard(bool isFaulty, uint site, int index) { $put(uvec4(site, index, 0u, 0u)); $keepIf(isFaulty); return index; }
int $needElement(uint set, uint site, int index) { return $guard((set >> uint(index & 31) & 1u) == 0u, site, index); }
";

impl Emitter<'_> {
    pub(super) fn add_guards(&mut self, sites: &[Site]) {
        self.helpers += FUNCTIONS;
        let mut tracked = Vec::new();
        let mut at_each_vertex = String::new();

        for (number, site) in sites.iter().enumerate() {
            let Origin::Guard(guard) = &site.origin else {
                continue;
            };
            match guard {
                Guard::Set { symbol, token } => {
                    self.guard_read(number, *symbol, *token);
                    tracked.push(*symbol);
                }
                Guard::OwnIndex { index } => {
                    let kept = self.temporary("int", index.start);
                    self.wrap_later(
                        index,
                        format!("({kept} = int("),
                        format!("), $guard({kept} != gl_InvocationID, {number}u, {kept}))"),
                    );
                }
                Guard::Fresh { writes } => {
                    // It is 0 until it is first set, 1 while it is fresh, and 2 once it is stale.
                    self.helpers += &format!("int $age{number} = 0;\n");
                    at_each_vertex += &format!(
                        "$guard($age{number} == 2, {number}u, 0); $age{number} = min(2 * $age{number}, 2);\n"
                    );
                    for write in writes
                        .iter()
                        .filter_map(|&token| self.shader.assignment_at(token))
                    {
                        self.wrap_later(&write.expression, format!("($age{number} = 1, "), ")");
                    }
                }
                Guard::Finite { code } => {
                    let value = words(code, site.leaves[0].ty);
                    let position = non_finite(&words("gl_Position", Type::VEC4));
                    at_each_vertex += &format!(
                        "{}; $keepIf(({}) && !({position}));\n",
                        put(number, value.clone()),
                        non_finite(&value)
                    );
                }
            }
        }

        tracked.dedup();
        for symbol in tracked {
            self.track_writes(symbol);
        }
        if self.shader.stage == Stage::Geometry {
            self.at_each_vertex = at_each_vertex;
        } else {
            self.define_later("$guardOutputs", &at_each_vertex);
        }
    }

    /// The index that follows a variable's name, if it picks an element or a component.
    fn index_after(&self, symbol: usize, token: usize) -> Option<Range<usize>> {
        let ty = self.shader.outline.symbols[symbol].ty;
        let close = self
            .shader
            .closing_bracket(token + 1)
            .filter(|_| ty.arrays > 0 || ty.is_simple())?;
        Some(token + 2..close)
    }

    /// The bits of the components that a mention of a vector names. Anything else has every bit.
    fn components_at(&self, symbol: usize, token: usize) -> u32 {
        let ty = self.shader.outline.symbols[symbol].ty;
        if !ty.is_simple() {
            return u32::MAX;
        }
        let bit = |letter: char| {
            "xyzwrgbastpq"
                .find(letter)
                .map_or(0, |place| 1 << (place % 4))
        };
        match self.shader.member_after(token) {
            Some(swizzle) => self
                .shader
                .word(swizzle)
                .chars()
                .map(bit)
                .fold(0, |all, bit| all | bit),
            None => (1 << ty.rows) - 1,
        }
    }

    fn guard_read(&mut self, number: usize, symbol: usize, token: usize) {
        if let Some(index) = self.index_after(symbol, token) {
            return self.wrap_later(
                &index,
                format!("$needElement($set{symbol}, {number}u, int("),
                "))",
            );
        }

        // An array that is handed on whole need not be full.
        let test = match self.components_at(symbol, token) {
            u32::MAX => format!("$set{symbol} == 0u"),
            bits => format!("($set{symbol} & {bits}u) != {bits}u"),
        };
        let tokens = self
            .shader
            .assignment_at(token)
            .map_or(token..token + 1, |write| write.expression.clone());
        self.wrap_later(&tokens, format!("($guard({test}, {number}u, 0), "), ")");
    }

    /// Keeps a bit for each element or component of a variable that has been set.
    fn track_writes(&mut self, symbol: usize) {
        self.helpers += &format!("uint $set{symbol} = 0u;\n");

        for write in self
            .shader
            .outline
            .assignments
            .iter()
            .filter(|write| write.symbol == symbol)
        {
            let (part, indices) = self.part_again(write);
            let bits = match indices
                .first()
                .filter(|_| self.index_after(symbol, write.target.start).is_some())
            {
                Some(index) => format!("1u << uint({index} & 31)"),
                None => format!("{}u", self.components_at(symbol, write.target.start)),
            };
            self.run_after(write, &format!("$set{symbol} |= {bits}"), &part);
        }
    }
}

/// A test of whether any of some floats, given as their bits, is NaN or infinite.
pub(super) fn non_finite(words: &[String]) -> String {
    let tests: Vec<String> = words
        .iter()
        .map(|word| format!("({word} & 0x7f800000u) == 0x7f800000u"))
        .collect();
    tests.join(" || ")
}
