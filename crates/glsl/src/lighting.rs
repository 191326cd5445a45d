//! What a fragment shader does with the vectors that it is given, by their names and not by its paths.

use std::ops::Range;

use diagnostics::Span;
use rustc_hash::FxHashSet;

use super::outline::Operation;
use super::qualifiers::Qualifiers;
use super::{BaseType, Shader, Storage};

/// The tokens that name an input, or a variable that is made from it.
type Mentions = FxHashSet<usize>;

impl Shader {
    /// Where an output is last written. It is named as `Output` names it.
    pub fn span_of_output(&self, output: &str) -> Span {
        self.last_write(output)
            .map_or_else(|| self.main_span(), |token| self.span(token))
    }

    /// Where it reads what `earlier`, the stage before it, calls `output`.
    fn reads_of(&self, earlier: &Shader, output: &str) -> Vec<usize> {
        let (owner, member) = output.split_once('.').unwrap_or((output, output));
        let sent = earlier
            .declared(Storage::Out)
            .find(|(_, symbol)| &*symbol.name == owner);
        let location = sent.and_then(|(variable, _)| variable.as_written.layout_value("location"));

        let mut reads = Vec::new();
        for (variable, symbol) in self.declared(Storage::In) {
            if symbol.is_instance() {
                reads.extend(symbol.uses.iter().filter(|&&token| {
                    self.member_after(token)
                        .is_some_and(|named| self.word(named) == member)
                }));
            } else if &*symbol.name == member
                || (location.is_some()
                    && owner == member
                    && variable.as_written.layout_value("location") == location)
            {
                reads.extend(&symbol.uses);
            }
        }
        reads
    }

    pub fn takes(&self, earlier: &Shader, output: &str) -> bool {
        let whole = output.split('[').next().unwrap_or(output);
        whole.starts_with("gl_") || !self.reads_of(earlier, whole).is_empty()
    }

    pub(super) fn defines_function(&self, name: &str) -> bool {
        self.outline
            .definitions
            .iter()
            .any(|function| self.word(function.name) == name)
    }

    fn calls(&self, names: &'static [&str]) -> impl Iterator<Item = &Operation> {
        self.outline
            .operations
            .iter()
            .filter(|call| names.contains(&self.word(call.token)) && self.is_live(call.token))
    }

    /// Where it first calls one of some functions.
    pub fn span_of_call(&self, names: &'static [&str]) -> Option<Span> {
        self.calls(names)
            .next()
            .map(|call| self.span_of(&call.result.tokens))
    }

    /// Follows some mentions through assignments and arguments, but not into the operands of `stops`.
    fn made_from(&self, start: Vec<usize>, stops: &[&Operation]) -> Mentions {
        let is_stopped =
            |token: &usize| stops.iter().any(|stop| stop.result.tokens.contains(token));
        let mut mentions: Mentions = start
            .into_iter()
            .filter(|token| !is_stopped(token))
            .collect();

        let is_users = |call: &&Operation| self.defines_function(self.word(call.token));
        let user_calls: Vec<&Operation> = self.outline.operations.iter().filter(is_users).collect();
        let is_argument = |token: usize| {
            user_calls
                .iter()
                .any(|call| call.result.tokens.contains(&token))
        };

        loop {
            let known = mentions.len();
            let has_any =
                |tokens: Range<usize>| tokens.into_iter().any(|token| mentions.contains(&token));
            // What one of the user's functions gives back may be anything.
            let is_made_from = |tokens: Range<usize>| {
                tokens
                    .into_iter()
                    .any(|token| mentions.contains(&token) && !is_argument(token))
            };
            let mut reached: Vec<(usize, usize)> = Vec::new();
            for write in self.outline.assignments.iter().filter(|write| {
                write.part.ty.rows >= 3 && is_made_from(write.target.end..write.expression.end)
            }) {
                reached.push((write.symbol, write.expression.end));
            }
            for function in &self.outline.definitions {
                for call in self
                    .outline
                    .operations
                    .iter()
                    .filter(|call| self.word(call.token) == self.word(function.name))
                {
                    let given = call
                        .operands
                        .iter()
                        .zip(&function.parameters)
                        .filter(|(argument, _)| has_any(argument.tokens.clone()));
                    reached.extend(given.map(|(_, &parameter)| (parameter, 0)));
                }
            }

            for (symbol, from) in reached {
                let symbol = &self.outline.symbols[symbol];
                let is_replaced_at =
                    |write: &&usize| **write >= from && self.word(**write + 1) == "=";
                let until = symbol
                    .writes
                    .iter()
                    .find(is_replaced_at)
                    .and_then(|&write| self.assignment_at(write))
                    .map_or(usize::MAX, |write| write.expression.end);
                mentions.extend(
                    symbol
                        .uses
                        .iter()
                        .filter(|token| (from..until).contains(token) && !is_stopped(token)),
                );
            }
            if mentions.len() == known {
                return mentions;
            }
        }
    }

    /// The first `dot` or `reflect` that has one set of mentions in one operand, and any of `others` in
    /// the other.
    fn meeting(&self, ones: &Mentions, others: Option<&Mentions>) -> Option<Span> {
        let has = |tokens: &Range<usize>, mentions: &Mentions| {
            let is_users = |token: usize| {
                self.outline
                    .definitions
                    .iter()
                    .any(|function| self.word(function.name) == self.word(token))
            };
            tokens
                .clone()
                .take_while(|&token| !is_users(token))
                .any(|token| mentions.contains(&token))
        };
        let meets = |call: &&Operation| {
            let [first, second] = &call.operands[..] else {
                return false;
            };
            // A test of its sign is the same for any length.
            let end = call.result.tokens.end;
            if matches!(self.word(end), "<" | ">" | "<=" | ">=")
                && self.word(end + 1).parse() == Ok(0.0)
            {
                return false;
            }
            [(first, second), (second, first)]
                .iter()
                .any(|(one, other)| {
                    has(&one.tokens, ones)
                        && !has(&other.tokens, ones)
                        && others.is_none_or(|others| has(&other.tokens, others))
                })
        };
        self.calls(&["dot", "reflect"])
            .find(meets)
            .map(|call| self.span_of(&call.result.tokens))
    }

    /// Where it lights with an output of `earlier` that it has not made a unit vector.
    pub fn lights_with_raw(&self, earlier: &Shader, normal: &str) -> Option<Span> {
        let reads = self.reads_of(earlier, normal);
        let measuring: Vec<&Operation> = self.calls(&["length", "inversesqrt", "sqrt"]).collect();
        let normalising: Vec<&Operation> = self.calls(&["normalize"]).collect();

        let raw = self.made_from(reads, &normalising);
        let divides_itself = measuring
            .iter()
            .any(|call| call.result.tokens.clone().any(|token| raw.contains(&token)));
        self.meeting(&raw, None).filter(|_| !divides_itself)
    }

    /// Whether one of its outputs is taken from a primitive's last vertex, and not interpolated.
    pub fn is_flat_output(&self, output: &str) -> bool {
        let (owner, member) = output.split_once('.').unwrap_or((output, output));
        let is_flat = |qualifiers: &Qualifiers| qualifiers.interpolation.as_deref() == Some("flat");

        self.declared(Storage::Out)
            .filter(|(_, symbol)| &*symbol.name == owner)
            .any(|(variable, symbol)| match symbol.ty.base {
                BaseType::Struct(block) if !is_flat(&variable.qualifiers) => self.outline.structs
                    [block]
                    .members
                    .iter()
                    .any(|field| &*field.name == member && is_flat(&field.qualifiers)),
                _ => is_flat(&variable.qualifiers),
            })
    }

    /// Where it takes the angle between two outputs of `earlier`, neither of which it has transformed.
    pub fn compares(&self, earlier: &Shader, normal: &str, position: &str) -> Option<Span> {
        let transforms: Vec<&Operation> = self
            .outline
            .operations
            .iter()
            .filter(|product| {
                product
                    .operands
                    .iter()
                    .any(|operand| operand.ty.columns > 1)
            })
            .collect();
        let [normals, positions] = [normal, position]
            .map(|output| self.made_from(self.reads_of(earlier, output), &transforms));
        self.meeting(&normals, Some(&positions))
    }

    /// Where the code first names one of its uniforms, or a member of that name.
    pub fn span_of_uniform(&self, name: &str) -> Option<Span> {
        let last = name.rsplit('.').next().unwrap_or(name);
        self.tokens_of(last)
            .into_iter()
            .find(|&token| self.is_live(token))
            .map(|token| self.span(token))
    }
}
