//! Makes each input agree with the output that feeds it, and reports the inputs that nothing feeds.

use std::rc::Rc;

use diagnostics::finding::{ShaderText, UnwrittenInput};
use diagnostics::{Diagnostic, Report, similar_name};
use gl_types::Stage;

use super::outline::{Symbol, Variable};
use super::qualifiers::{Qualifiers, Storage};
use super::types::Type;
use super::{BaseType, Shader};

pub(super) fn match_interfaces(shaders: &mut [Shader], report: &mut Report) {
    for index in 1..shaders.len() {
        let ([earlier @ .., producer], [consumer, ..]) = shaders.split_at_mut(index) else {
            continue;
        };
        for input in 0..consumer.outline.variables.len() {
            match_input(earlier, producer, consumer, input, report);
        }
    }
}

/// `input` is an index into the consumer's variables, as `output` is into the producer's throughout
/// this file.
fn match_input(
    earlier: &[Shader],
    producer: &mut Shader,
    consumer: &mut Shader,
    input: usize,
    report: &mut Report,
) {
    let variable = &consumer.outline.variables[input];
    let symbol = consumer.symbol_of(input);
    if variable.qualifiers.storage != Storage::In || symbol.is_built_in() {
        return;
    }

    let source = source_of(variable, &symbol.name, producer);
    let is_in_block = variable.block.is_some();
    let is_fed =
        source.is_some_and(|output| is_in_block || producer.symbol_of(output).is_written());
    let is_used = !symbol.uses.is_empty();

    // An input that the shader starts by assigning to is its scratch variable.
    if !is_fed && is_used && symbol.writes.first() != symbol.uses.first() {
        let has_it = |shader: &&Shader| {
            source.is_none() && source_of(variable, &symbol.name, shader).is_some()
        };
        report.push(unmatched(
            consumer,
            variable,
            producer,
            earlier.iter().rfind(has_it),
        ));
    }
    if is_in_block {
        return;
    }

    let Some(output) = source else {
        if !consumer.interpolates(symbol) {
            replace_with_zeros(consumer, input);
        }
        return;
    };
    let sent = Type {
        arrays: 0,
        ..producer.symbol_of(output).ty
    };
    let is_misfit = sent.is_numeric()
        && sent
            != Type {
                arrays: 0,
                ..symbol.ty
            };

    if is_fed && is_misfit && !is_used && consumer.is_before_core() {
        let what = format!(
            "`{}` is unused, and has another type in the {}",
            symbol.name,
            producer.stage.noun()
        );
        consumer
            .outline
            .note_leniency(variable.token, what, "remove it");
        replace_with_zeros(consumer, input);
    } else if is_fed || (consumer.interpolates(symbol) && !is_misfit) {
        share_interpolation(producer, output, consumer, input);
    } else {
        replace_with_zeros(consumer, input);
    }
}

impl Shader {
    fn symbol_of(&self, variable: usize) -> &Symbol {
        &self.outline.symbols[self.outline.variables[variable].symbol]
    }

    /// Whether it passes an input to `interpolateAtCentroid` or its kin, which take nothing but
    /// inputs.
    fn interpolates(&self, input: &Symbol) -> bool {
        let is_argument = |&token: &usize| {
            token >= 2
                && self.code.tokens[token - 2]
                    .text
                    .starts_with("interpolateAt")
        };
        input.uses.iter().any(is_argument)
    }
}

/// The output of `shader` that feeds an input: by location, by block or by name.
fn source_of(input: &Variable, name: &str, shader: &Shader) -> Option<usize> {
    let find = |matches: &dyn Fn(&Variable) -> bool| {
        let mut variables = shader.outline.variables.iter();
        variables.position(|output| output.qualifiers.storage == Storage::Out && matches(output))
    };
    let place = |variable: &Variable| {
        let location = variable.qualifiers.layout_value("location")?;
        Some((
            location,
            variable.qualifiers.layout_value("component").unwrap_or(0),
        ))
    };

    let by_location = find(&|output| place(input).is_some() && place(output) == place(input));
    by_location.or_else(|| match &input.block {
        Some(_) => find(&|output| output.block == input.block),
        None => find(&|output| {
            output.block.is_none() && &*shader.outline.symbols[output.symbol].name == name
        }),
    })
}

/// `skipped` is an earlier stage that does write it.
fn unmatched(
    consumer: &Shader,
    input: &Variable,
    producer: &Shader,
    skipped: Option<&Shader>,
) -> Diagnostic {
    let name = input
        .block
        .as_deref()
        .unwrap_or(&consumer.outline.symbols[input.symbol].name);
    let outputs = producer
        .declared(Storage::Out)
        .map(|(_, symbol)| &*symbol.name);
    let how = match skipped {
        Some(earlier) => UnwrittenInput::Skipped {
            writer: earlier.stage,
        },
        None => UnwrittenInput::Undeclared {
            similar: similar_name(name, outputs.filter(|other| *other != name)),
        },
    };
    never_written(name, consumer, producer, how).at(&consumer.span(input.token))
}

pub(super) fn never_written(
    name: &str,
    consumer: &Shader,
    producer: &Shader,
    how: UnwrittenInput,
) -> Diagnostic {
    ShaderText::UnmatchedInput {
        name: name.to_owned(),
        consumer: consumer.stage,
        producer: producer.stage,
        how,
    }
    .into()
}

/// Makes an input that nothing feeds an ordinary variable of zeros. Its value would be undefined,
/// and some drivers would refuse to link.
fn replace_with_zeros(shader: &mut Shader, input: usize) {
    let variable = &mut shader.outline.variables[input];
    let symbol = &shader.outline.symbols[variable.symbol];
    let is_per_vertex = shader.stage != Stage::Fragment && !variable.qualifiers.patch;
    let element = Type {
        arrays: 0,
        ..symbol.ty
    };
    if !element.is_numeric() || symbol.ty.arrays != u8::from(is_per_vertex) {
        return;
    }

    let name = &symbol.emitted;
    let zero = format!("{}(0)", element.name());
    if !is_per_vertex {
        variable.qualifiers = Qualifiers::default();
        shader.generated.at_start.push(format!("{name} = {zero};"));
        return;
    }

    // Only an input has the length of its primitive; and `in vec3[] name` keeps its brackets in its
    // type.
    let tokens = &shader.code.tokens;
    let asks_length = symbol
        .uses
        .iter()
        .any(|&token| tokens.get(token + 1).is_some_and(|next| next.is(".")));
    if !asks_length && !variable.array_tokens.is_empty() {
        variable.qualifiers = Qualifiers::default();
        shader.outline.edits.remove(variable.array_tokens.clone());
        shader
            .outline
            .edits
            .append(variable.token, "[gl_MaxPatchVertices]");
        shader.generated.at_start.push(format!(
            "for (int $i = 0; $i < gl_MaxPatchVertices; ++$i) {name}[$i] = {zero};"
        ));
    }
}

/// Gives an output the interpolation of the input that it feeds, as GLSL 4.30 and later do by
/// themselves.
fn share_interpolation(producer: &mut Shader, output: usize, consumer: &mut Shader, input: usize) {
    let sent = &mut producer.outline.variables[output].qualifiers.interpolation;
    let input = &mut consumer.outline.variables[input];
    let symbol = &consumer.outline.symbols[input.symbol];
    let taken = &mut input.qualifiers.interpolation;

    let is_fragment = consumer.stage == Stage::Fragment;
    let must_be_flat = is_fragment && matches!(symbol.ty.base, BaseType::Int | BaseType::Uint);
    if must_be_flat && sent.as_deref() == Some("flat") {
        taken.clone_from(sent);
    }

    let unless_smooth =
        |interpolation: &Option<Rc<str>>| interpolation.clone().filter(|word| &**word != "smooth");
    if unless_smooth(sent) == unless_smooth(taken) {
        return;
    }
    if is_fragment || sent.is_none() {
        sent.clone_from(taken);
    } else {
        taken.clone_from(sent);
    }

    if consumer.version < 430 {
        let token = input.token;
        let what = format!(
            "`{}` is interpolated one way here and another in the {}",
            symbol.name,
            producer.stage.noun()
        );
        consumer
            .outline
            .note_leniency(token, what, "give both the same qualifier");
    }
}
