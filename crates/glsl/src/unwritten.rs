//! Built-in outputs and members of blocks that are read, but that nothing writes. Drivers say
//! nothing, and give whatever was in memory; tesslab says so, and gives zeros where it can, so that
//! the picture is repeatable.

use diagnostics::finding::UnwrittenInput;
use diagnostics::{Report, Span};
use gl_types::Stage;
use rustc_hash::FxHashSet;

use super::linkage::never_written;
use super::outline::Symbol;
use super::qualifiers::Storage;
use super::{Shader, lexer};

pub(super) fn settle(shaders: &mut [Shader], report: &mut Report) {
    for index in 1..shaders.len() {
        let ([earlier @ .., producer], [consumer, later @ ..]) = shaders.split_at_mut(index) else {
            continue;
        };
        check_blocks(producer, consumer, report);
        match_distances(producer, consumer);

        for name in ["gl_Position", "gl_TexCoord", "gl_FrontColor"] {
            // A colour that no stage of the user's has written is the scene's current one.
            let is_current_color = name == "gl_FrontColor"
                && !earlier
                    .iter()
                    .any(|shader| !shader.is_fixed() && shader.passes_on(name));
            // Control shaders copy the position by habit, which does no harm if nothing reads the
            // copy.
            let is_unread_copy = consumer.stage == Stage::Control
                && consumer.passes_on(name)
                && later
                    .first()
                    .is_some_and(|next| next.first_read(name).is_none());

            if !producer.passes_on(name) && !is_current_color && !is_unread_copy {
                check_built_in(name, producer, consumer, report);
            }
        }

        let needs_position =
            consumer.stage == Stage::Fragment || consumer.first_read("gl_Position").is_some();
        producer.lacks_position = needs_position && !producer.passes_on("gl_Position");
    }
}

/// Mesa sizes `gl_ClipDistance` in each stage by the indices that the stage uses, and then refuses
/// two tessellation stages whose sizes differ. So the second mentions the last that the first does.
fn match_distances(producer: &Shader, consumer: &mut Shader) {
    if producer.stage != Stage::Control {
        return;
    }
    let indices = producer.tokens_of("gl_ClipDistance").into_iter();
    if let Some(last) = indices
        .filter_map(|name| lexer::integer(producer.word(name + 2)))
        .max()
        && consumer.outline.redeclarations.is_empty()
    {
        consumer.generated.at_start.push(format!(
            "float $distance = gl_in[0].gl_ClipDistance[{last}];"
        ));
    }
}

fn check_built_in(name: &str, producer: &Shader, consumer: &Shader, report: &mut Report) {
    let Some(read) = consumer.first_read(name) else {
        return;
    };
    let place = if consumer.is_fixed() {
        producer.main_span()
    } else {
        read
    };

    report.push(never_written(name, consumer, producer, UnwrittenInput::BuiltIn).at(&place));
}

fn check_blocks(producer: &Shader, consumer: &Shader, report: &mut Report) {
    for (variable, symbol) in consumer.declared(Storage::In) {
        let Some(block) = variable.block.as_deref() else {
            continue;
        };
        if !symbol.writes.is_empty() || producer.outputs_in_block(block).next().is_none() {
            continue;
        }

        let mut seen = FxHashSet::default();
        for &token in &symbol.uses {
            let member = if symbol.is_instance() {
                consumer.member_after(token)
            } else {
                Some(token)
            };
            let Some(member) = member else { continue };

            let name = &*consumer.code.tokens[member].text;
            if seen.insert(name) && name != "length" && !producer.writes_in_block(block, name) {
                let problem = never_written(
                    &format!("{block}.{name}"),
                    consumer,
                    producer,
                    UnwrittenInput::BlockMember,
                );
                report.push(problem.at(&consumer.span(member)));
            }
        }
    }
}

impl Shader {
    fn writes_member(&self, owner: &Symbol, name: &str) -> bool {
        let writes_it = |&write: &usize| {
            self.member_after(write)
                .is_none_or(|member| self.code.tokens[member].is(name))
        };
        owner.maybe_written || owner.writes.iter().any(writes_it)
    }

    /// Whether it writes a built-in output, which in a control shader is a member of `gl_out`.
    pub(super) fn passes_on(&self, name: &str) -> bool {
        self.writes(name)
            || self
                .outline
                .built_in("gl_out")
                .is_some_and(|array| self.writes_member(array, name))
    }

    /// Where it first reads what the stage before calls `name`.
    fn first_read(&self, name: &str) -> Option<Span> {
        let own_name = match (self.stage, name) {
            (Stage::Fragment, "gl_Position") => return None,
            (Stage::Fragment, _) => name.replace("Front", ""),
            _ => format!("{name}In"),
        };

        let mut members = self
            .outline
            .uses_of("gl_in")
            .iter()
            .filter_map(|&token| self.member_after(token));
        let as_member = members.find(|&member| self.code.tokens[member].is(name));
        let token = as_member.or_else(|| self.outline.uses_of(&own_name).first().copied())?;
        Some(self.span(token))
    }

    /// The block's instance, or its members if it has none.
    fn outputs_in_block(&self, block: &str) -> impl Iterator<Item = &Symbol> {
        let outputs = self
            .declared(Storage::Out)
            .filter(move |(variable, _)| variable.block.as_deref() == Some(block));
        outputs.map(|(_, symbol)| symbol)
    }

    fn writes_in_block(&self, block: &str, name: &str) -> bool {
        self.outputs_in_block(block).any(|symbol| {
            let is_that_member = &*symbol.name == name && symbol.is_written();
            is_that_member || (symbol.is_instance() && self.writes_member(symbol, name))
        })
    }
}
