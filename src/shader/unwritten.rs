//! Built-in outputs and members of blocks that are read, but that nothing writes. Drivers say nothing, and give
//! whatever was in memory; tesslab says so, and gives zeros where it can, so that the picture is repeatable.

use super::{
    Stage, Unit,
    outline::{Storage, Symbol},
};
use crate::diagnostic::{Code, Diagnostic, Report, Span};

impl Unit {
    /// The member that follows a variable's name and any indices; `None` if it is used whole.
    pub(super) fn member_after(&self, token: usize) -> Option<usize> {
        let (tokens, mut open) = (&self.code.tokens, 0);
        let end = (token + 1..tokens.len()).find(|&at| {
            let was_open = open > 0;
            open += i32::from(tokens[at].is("[")) - i32::from(tokens[at].is("]"));
            !was_open && open <= 0
        })?;
        Some(end + 1).filter(|&member| tokens[end].is(".") && member < tokens.len())
    }

    fn writes_member(&self, owner: &Symbol, name: &str) -> bool {
        let names = |&write: &usize| self.member_after(write).is_none_or(|member| self.code.tokens[member].is(name));
        owner.maybe_written || owner.writes.iter().any(names)
    }

    /// Whether it writes a built-in output, which in a control shader is a member of `gl_out`.
    pub(super) fn passes_on(&self, name: &str) -> bool {
        self.writes(name) || self.outline.built_in("gl_out").is_some_and(|array| self.writes_member(array, name))
    }

    /// Where it first reads a built-in input.
    fn read_of(&self, name: &str) -> Option<Span> {
        let members = self.outline.built_in("gl_in").into_iter().flat_map(|array| &array.uses);
        let member =
            members.filter_map(|&token| self.member_after(token)).find(|&member| self.code.tokens[member].is(name));
        let own = match (self.stage, name) {
            (Stage::Fragment, "gl_Position") => return None,
            (Stage::Fragment, _) => name.replace("Front", ""),
            _ => format!("{name}In"),
        };
        member.or_else(|| self.outline.built_in(&own)?.uses.first().copied()).map(|token| self.span(token))
    }

    fn writes_in_block(&self, block: &str, name: &str) -> bool {
        let mut outputs = self.declared(Storage::Out).filter(|(variable, _)| variable.block.as_deref() == Some(block));
        outputs.any(|(_, symbol)| {
            if symbol.is_instance() {
                self.writes_member(symbol, name)
            } else {
                &*symbol.name == name && symbol.is_written()
            }
        })
    }
}

fn unmatched(name: &str, consumer: &Unit, producer: &Unit) -> Diagnostic {
    let (reader, writer) = (consumer.stage.noun(), producer.stage.noun());
    Diagnostic::new(Code::UnmatchedInput, format!("the {reader} reads `{name}`, but the {writer} never writes it"))
}

fn check_blocks(producer: &Unit, consumer: &Unit, report: &mut Report) {
    for (variable, symbol) in consumer.declared(Storage::In).filter(|(_, symbol)| symbol.writes.is_empty()) {
        let is_declared =
            |block: &&str| producer.declared(Storage::Out).any(|(output, _)| output.block.as_deref() == Some(block));
        let Some(block) = variable.block.as_deref().filter(is_declared) else { continue };
        let mut seen = rustc_hash::FxHashSet::default();
        for token in symbol
            .uses
            .iter()
            .filter_map(|&token| if symbol.is_instance() { consumer.member_after(token) } else { Some(token) })
        {
            let name = &*consumer.code.tokens[token].text;
            if seen.insert(name) && name != "length" && !producer.writes_in_block(block, name) {
                let problem = unmatched(&format!("{block}.{name}"), consumer, producer).at(&consumer.span(token));
                report.push(problem.help(format!("give it a value in the {}", producer.stage.noun())));
            }
        }
    }
}

pub(super) fn settle(units: &mut [Unit], report: &mut Report) {
    for at in 1..units.len() {
        let ([earlier @ .., producer], [consumer, later @ ..]) = units.split_at_mut(at) else { continue };
        check_blocks(producer, consumer, report);
        let target = if producer.stage == Stage::Control { "gl_out[gl_InvocationID]." } else { "" };
        for name in ["gl_Position", "gl_TexCoord", "gl_FrontColor"].into_iter().filter(|name| !producer.passes_on(name))
        {
            // A colour that no stage of the user's has written is the scene's current one.
            let is_missed =
                name != "gl_FrontColor" || earlier.iter().any(|unit| !unit.is_fixed() && unit.passes_on(name));
            // Control shaders copy the position by habit, which does no harm if nothing reads the copy.
            let is_habit = consumer.stage == Stage::Control
                && consumer.passes_on(name)
                && later.first().is_some_and(|next| next.read_of(name).is_none());
            if let Some(read) = consumer.read_of(name).filter(|_| is_missed && !is_habit) {
                let problem = unmatched(name, consumer, producer).at(&if consumer.is_fixed() {
                    producer.main_span()
                } else {
                    read
                });
                report.push(problem.help(format!(
                    "values do not skip a stage: set `{target}{name}` in the {}",
                    producer.stage.noun()
                )));
            }
        }
        let is_wanted = consumer.stage == Stage::Fragment || consumer.read_of("gl_Position").is_some();
        if is_wanted && !producer.passes_on("gl_Position") {
            *if producer.stage == Stage::Geometry { &mut producer.at_end } else { &mut producer.at_start } +=
                &format!("{target}gl_Position = vec4(0);\n");
        }
    }
}
