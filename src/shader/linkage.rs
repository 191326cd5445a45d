//! What has to agree between stages: a geometry shader's layouts, and each input with the output before it.

use std::fmt::Write;

use super::{
    Base, Options, Primitive, Stage, Translation, Unit,
    outline::{Storage, Variable},
    types::Type,
};
use crate::diagnostic::{Code, Diagnostic, Report};

/// What every OpenGL 4 driver allows a geometry shader to put out.
const GEOMETRY_VERTICES: usize = 256;
const GEOMETRY_COMPONENTS: usize = 1024;

/// Declares the layouts that an old geometry shader left to its host, and gives its input and output.
pub(super) fn settle_geometry_layouts(
    translation: &mut Translation,
    options: &Options,
) -> Option<(Primitive, Primitive)> {
    let arriving = translation.tessellation.map(|tessellation| tessellation.primitive()).or(options.drawn);
    let unit = translation.units.iter_mut().find(|unit| unit.stage == Stage::Geometry)?;
    let outputs =
        [("points", Primitive::Points), ("line_strip", Primitive::Lines), ("triangle_strip", Primitive::Triangles)];
    let own_input = Primitive::ALL.into_iter().find(|primitive| unit.input_item(primitive.name()).is_some());
    let own_output = outputs.into_iter().find(|(name, _)| unit.output_item(name).is_some()).map(|found| found.1);
    let input = own_input.or(options.geometry_input).or(arriving).unwrap_or(Primitive::Triangles);
    let output = own_output.or(options.geometry_output).unwrap_or(Primitive::Triangles);
    let mut layouts = String::new();
    if own_input.is_none() {
        let _ = writeln!(layouts, "layout({}) in;", input.name());
    }
    if let Some((name, _)) = outputs.into_iter().find(|&(_, primitive)| own_output.is_none() && primitive == output) {
        let _ = writeln!(layouts, "layout({name}) out;");
    }
    if unit.output_item("max_vertices").is_none() {
        let components: usize = unit.outputs().iter().map(super::Output::words).sum();
        // Each fixed-function output takes a vector, and a colour one more for flat shading.
        let legacy = ["gl_FrontColor", "gl_FrontColor", "gl_TexCoord"].iter().filter(|name| unit.writes(name)).count();
        let _ = writeln!(
            layouts,
            "layout(max_vertices = {}) out;",
            GEOMETRY_VERTICES.min(GEOMETRY_COMPONENTS / (components + 4 * legacy))
        );
    }
    if let Some(&main) = unit.outline.main.first().filter(|_| !layouts.is_empty()) {
        let instead = format!("declare them: `{}`", layouts.trim().replace('\n', " "));
        unit.outline.excuse(main, "the geometry shader leaves its layouts to the host", instead);
    }
    unit.declarations += &layouts;
    Some((input, output))
}

/// The output of `unit` that feeds an input: by location, by block or by name.
fn source_of(input: &Variable, name: &str, unit: &Unit) -> Option<usize> {
    let location = input.qualifiers.layout_value("location");
    let outputs =
        || unit.outline.variables.iter().enumerate().filter(|(_, output)| output.qualifiers.storage == Storage::Out);
    let placed =
        outputs().find(|(_, output)| location.is_some() && output.qualifiers.layout_value("location") == location);
    let named = || {
        outputs().find(|(_, output)| match &input.block {
            Some(_) => output.block == input.block,
            None => output.block.is_none() && &*unit.outline.symbols[output.symbol].name == name,
        })
    };
    placed.or_else(named).map(|(index, _)| index)
}

fn unmatched(consumer: &Unit, input: &Variable, producer: &Unit, skipped: Option<&Unit>) -> Diagnostic {
    let name = input.block.as_deref().unwrap_or(&consumer.outline.symbols[input.symbol].name);
    let (reader, writer) = (consumer.stage.noun(), producer.stage.noun());
    let problem =
        Diagnostic::new(Code::UnmatchedInput, format!("the {reader} reads `{name}`, but the {writer} never writes it"))
            .at(&consumer.span(input.token));
    match skipped {
        Some(earlier) => problem.help(format!(
            "the {} does, but values do not skip a stage: pass it on in the {writer}",
            earlier.stage.noun()
        )),
        None => problem.help(format!("declare it `out` in the {writer}, and give it a value there")).suggest(
            name,
            producer.declared(Storage::Out).map(|(_, symbol)| &*symbol.name).filter(|other| *other != name),
        ),
    }
}

/// Makes an input that nothing feeds an ordinary variable of zeros, where some drivers would refuse to link.
fn zero_fill(unit: &mut Unit, index: usize) {
    let variable = &mut unit.outline.variables[index];
    let ty = unit.outline.symbols[variable.symbol].ty;
    let per_vertex = unit.stage != Stage::Fragment && !variable.qualifiers.patch;
    let element = if per_vertex && ty.arrays == 1 { ty.element() } else { ty };
    if variable.block.is_some() || !element.is_numeric() || (per_vertex && ty.arrays != 1) {
        return;
    }
    variable.qualifiers = Default::default();
    let (name, zero) = (&unit.outline.symbols[variable.symbol].emitted, format!("{}(0)", element.name()));
    if per_vertex && !variable.array_tokens.is_empty() {
        unit.outline.edits.remove(variable.array_tokens.clone());
        unit.outline.edits.append(variable.token, "[gl_MaxPatchVertices]");
        let _ = writeln!(unit.at_start, "for (int $i = 0; $i < gl_MaxPatchVertices; ++$i) {name}[$i] = {zero};");
    } else if !per_vertex {
        let _ = writeln!(unit.at_start, "{name} = {zero};");
    }
}

/// Whether an old shader declares an input with another type than the output that feeds it, and never mentions it again.
fn is_unused_misfit(producer: &Unit, output: usize, consumer: &Unit, input: &Variable) -> bool {
    let symbol = &consumer.outline.symbols[input.symbol];
    let [sent, taken] = [producer.outline.symbols[producer.outline.variables[output].symbol].ty, symbol.ty]
        .map(|ty| Type { arrays: 0, ..ty });
    let is_unused = symbol.uses.is_empty() && !symbol.maybe_written && input.block.is_none();
    consumer.is_before_core() && is_unused && sent.is_numeric() && sent != taken
}

/// Gives an output the interpolation of the input that it feeds, as GLSL 4.30 and later do by themselves.
fn share_interpolation(producer: &mut Unit, output: usize, consumer: &mut Unit, input: usize) {
    let input = &mut consumer.outline.variables[input];
    let (symbol, output) =
        (&consumer.outline.symbols[input.symbol], &mut producer.outline.variables[output].qualifiers);
    let (token, name) = (input.token, symbol.name.clone());
    let fragment = consumer.stage == Stage::Fragment;
    let is_flat = |interpolation: &Option<std::rc::Rc<str>>| interpolation.as_deref() == Some("flat");
    if fragment && matches!(symbol.ty.base, Base::Int | Base::Uint) && is_flat(&output.interpolation) {
        input.qualifiers.interpolation = output.interpolation.clone();
    }
    let plain = |interpolation: &Option<std::rc::Rc<str>>| interpolation.clone().filter(|word| &**word != "smooth");
    if plain(&output.interpolation) == plain(&input.qualifiers.interpolation) {
        return;
    }
    if fragment || output.interpolation.is_none() {
        output.interpolation = input.qualifiers.interpolation.clone();
    } else {
        input.qualifiers.interpolation = output.interpolation.clone();
    }
    if consumer.version < 430 {
        let what = format!("`{name}` is interpolated one way here and another in the {}", producer.stage.noun());
        consumer.outline.excuse(token, what, "give both the same qualifier");
    }
}

pub(super) fn match_interfaces(units: &mut [Unit], report: &mut Report) {
    for at in 1..units.len() {
        let ([earlier @ .., producer], [consumer, ..]) = units.split_at_mut(at) else { continue };
        for index in 0..consumer.outline.variables.len() {
            let input = &consumer.outline.variables[index];
            let symbol = &consumer.outline.symbols[input.symbol];
            if input.qualifiers.storage != Storage::In || symbol.name.starts_with("gl_") {
                continue;
            }
            let source = source_of(input, &symbol.name, producer);
            let written = |output: &Variable| producer.outline.symbols[output.symbol].is_written();
            let fed =
                source.is_some_and(|output| input.block.is_some() || written(&producer.outline.variables[output]));
            // An input that the shader assigns to is its scratch variable.
            if !fed && !symbol.uses.is_empty() && symbol.writes.first() != symbol.uses.first() {
                let skipped =
                    earlier.iter().rfind(|unit| source.is_none() && source_of(input, &symbol.name, unit).is_some());
                report.push(unmatched(consumer, input, producer, skipped));
            }
            match source {
                _ if !fed => zero_fill(consumer, index),
                Some(output) if is_unused_misfit(producer, output, consumer, input) => {
                    let what =
                        format!("`{}` is unused, and has another type in the {}", symbol.name, producer.stage.noun());
                    consumer.outline.excuse(input.token, what, "remove it");
                    zero_fill(consumer, index);
                }
                Some(output) if input.block.is_none() => share_interpolation(producer, output, consumer, index),
                _ => {}
            }
        }
    }
}
