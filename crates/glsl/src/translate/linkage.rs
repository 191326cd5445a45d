//! Matches each stage's inputs to the previous stage's outputs, and reports the inputs that have no source.
//!
//! Of two adjacent stages, the *producer* is the earlier and the *consumer* the later. An input is *fed* if the
//! producer declares and writes a matching output. In generated GLSL, `$` stands for tesslab's reserved prefix.

use diagnostics::finding::{Leniency, ShaderText, UnwrittenInput};
use diagnostics::{Diagnostic, Report, similar_name};
use gl_types::Stage;

use super::shader::{TranslatedShader, Variable};
use crate::analysis::{
    Module,
    accesses::Mode,
    globals::GlobalId,
    qualifiers::{Qualifiers, Storage},
};
use crate::syntax::{ExprKind, Keyword};

pub fn match_interfaces(shaders: &mut [TranslatedShader], report: &mut Report) {
    for index in 1..shaders.len() {
        let ([earlier @ .., producer], [consumer, ..]) = shaders.split_at_mut(index) else {
            continue;
        };
        let inputs: Vec<GlobalId> = consumer
            .declared(Storage::In)
            .map(|input| input.id)
            .collect();
        for input in inputs {
            report.extend(check_input(
                earlier,
                producer,
                consumer,
                consumer.variable(input),
            ));
            match_input(producer, consumer, input);
        }
    }
}

/// Returns the output of `producer` that is linked to an input: by location, by block or by name.
fn output_for<'a>(input: Variable<'_>, producer: &'a TranslatedShader) -> Option<Variable<'a>> {
    let outputs = producer
        .declared(Storage::Out)
        .map(|output| (output, output.interface()));
    input.interface().find_output(outputs)
}

/// Reports an input that is read, but that the stage before does not write.
fn check_input(
    earlier: &[TranslatedShader],
    producer: &TranslatedShader,
    consumer: &TranslatedShader,
    input: Variable<'_>,
) -> Option<Diagnostic> {
    let output = output_for(input, producer);
    // The members of a block are checked one by one, later.
    let is_fed = output
        .is_some_and(|output| input.block.is_some() || producer.module.is_written(output.symbol));
    // An input whose first use is a write is only being used as a temporary.
    let is_scratch = consumer
        .module
        .accesses
        .of(input.symbol)
        .next()
        .is_some_and(|first| first.writes());
    // The output may be in a declaration that failed to parse.
    let may_be_unread = output.is_none() && !producer.module.tree.errors.is_empty();
    if is_fed || !input.is_used || is_scratch || may_be_unread {
        return None;
    }

    let name = input.block.unwrap_or(input.name);
    // If an earlier stage has the output, the user probably expected it to skip a stage. Otherwise look for a typo.
    let how = match earlier
        .iter()
        .rfind(|shader| output_for(input, shader).is_some())
    {
        Some(writer) if output.is_none() => UnwrittenInput::Skipped {
            writer: writer.stage,
        },
        _ => {
            let others = producer
                .declared(Storage::Out)
                .map(|output| output.name)
                .filter(|&other| other != name);
            UnwrittenInput::Undeclared {
                similar: similar_name(name, others),
            }
        }
    };
    let finding = ShaderText::UnmatchedInput {
        name: name.to_owned(),
        consumer: consumer.stage,
        producer: producer.stage,
        how,
    };
    Some(Diagnostic::new(
        finding,
        &consumer.module.span(input.name_token()),
    ))
}

/// Repairs an input outside any block, so that the program links on every driver. An input that is fed gets the same
/// interpolation as its output, and one that is not becomes a variable set to zero.
fn match_input(producer: &mut TranslatedShader, consumer: &mut TranslatedShader, id: GlobalId) {
    let input = consumer.variable(id);
    if input.block.is_some() {
        return;
    }
    let must_stay_an_input = is_interpolant(&consumer.module, input);
    let Some(output) = output_for(input, producer) else {
        if !must_stay_an_input {
            replace_with_zeros(consumer, id);
        }
        return;
    };

    let is_fed = producer.module.is_written(output.symbol);
    let sent = output.ty.without_arrays();
    let types_differ = sent.is_numeric() && sent != input.ty.without_arrays();

    // Old shaders get away with a mismatched input if they never read it. Any other mismatch in a fed input is left for
    // the linker to report.
    if is_fed && types_differ && !input.is_used && consumer.module.dialect.is_compatibility {
        consumer.note(
            input.name_token(),
            Leniency::UnusedMismatchedInput {
                name: input.name.to_owned(),
                producer: producer.stage,
            },
        );
        replace_with_zeros(consumer, id);
    } else if is_fed || (must_stay_an_input && !types_differ) {
        share_interpolation(producer, output.id, consumer, id);
    } else {
        replace_with_zeros(consumer, id);
    }
}

/// Whether an input is passed to an `interpolateAt…` function, whose argument must be a real input.
fn is_interpolant(module: &Module, input: Variable<'_>) -> bool {
    let tree = &module.tree;
    let mut parents = module
        .accesses
        .of(input.symbol)
        .filter_map(|access| tree.parent(tree.outermost_parentheses(access.expr())));
    parents.any(|parent| matches!(&tree[parent].kind, ExprKind::Call { callee, .. } if callee.text.starts_with("interpolateAt")))
}

/// Turns an input with no source into an ordinary variable set to zero. Otherwise its value would be undefined, and
/// some drivers would fail to link.
fn replace_with_zeros(shader: &mut TranslatedShader, id: GlobalId) {
    let input = shader.variable(id);
    let is_per_vertex = shader.stage != Stage::Fragment && !input.qualifiers.is_patch();
    let element = input.ty.without_arrays();
    // Only a scalar, vector or matrix, or one of those per vertex, is replaced.
    if !element.is_numeric() || input.ty.arrays != u8::from(is_per_vertex) {
        return;
    }

    let name = shader.emitted_name(input.symbol);
    let zero = format!("{}(0)", element.name());
    let zeroing = if is_per_vertex {
        // Give up if `.length()` is used, since only a real input has the primitive's size, or if the brackets are part
        // of the type, as in `in vec3[] name`.
        let asks_length = shader
            .module
            .accesses
            .of(input.symbol)
            .any(|access| access.mode == Mode::Length && access.steps.is_empty());
        let (false, Some(brackets)) = (asks_length, input.declarator.dimensions.first()) else {
            return;
        };
        let zeroing =
            format!("for (int $i = 0; $i < gl_MaxPatchVertices; ++$i) {name}[$i] = {zero};");
        shader
            .edits
            .replace_range(brackets.tokens, "[gl_MaxPatchVertices]");
        zeroing
    } else {
        format!("{name} = {zero};")
    };

    shader.qualifiers[id] = Qualifiers::default();
    shader.generated.at_start.push(zeroing);
}

/// Makes the interpolation qualifiers of an output and its input match. GLSL 4.30 and later do not require this.
fn share_interpolation(
    producer: &mut TranslatedShader,
    output: GlobalId,
    consumer: &mut TranslatedShader,
    id: GlobalId,
) {
    let input = consumer.variable(id);
    let (token, name) = (input.name_token(), input.name.to_owned());
    let is_fragment = consumer.stage == Stage::Fragment;
    let must_be_flat = is_fragment && input.ty.base.is_integer();

    let sent = &mut producer.qualifiers[output].interpolation;
    let taken = &mut consumer.qualifiers[id].interpolation;
    // An integer input of a fragment shader must be flat, so here the output's qualifier wins.
    if must_be_flat && *sent == Some(Keyword::Flat) {
        *taken = *sent;
    }
    if sent.unwrap_or(Keyword::Smooth) == taken.unwrap_or(Keyword::Smooth) {
        return;
    }

    // A fragment shader's qualifier wins, as it does from GLSL 4.30 on. Between other stages the output's wins, if it
    // has one.
    if is_fragment || sent.is_none() {
        *sent = *taken;
    } else {
        *taken = *sent;
    }
    if consumer.version < 430 {
        consumer.note(
            token,
            Leniency::InterpolationMismatch {
                name,
                producer: producer.stage,
            },
        );
    }
}
