//! Writes a draw's vertex inputs, and the line that draws.

use gl_types::{AttributeLayout, Packing, Topology};

use super::text::spaced;
use super::text::{joined, number, option};
use super::{Writer, resources};
use crate::frame::ProgramId;
use crate::frame::{Counts, Geometry, Input, InputSource, Part};
use crate::mistake::Unset;

/// How many `Attribute` lines may stay in force, before those that a draw does not need are ended.
const MAX_LIVE_ATTRIBUTES: usize = 16;

/// How many vertices an experiment on an input can feed. A longer draw fails, which also counts as a change.
const DISTURBED_VALUES: i32 = 40_000;

fn layout_text(layout: AttributeLayout) -> String {
    let (format, ending) = match layout.packing {
        None => (format!("{} {}", layout.element.name(), layout.count), ""),
        Some(Packing::Bgra) => ("bgra 4".into(), ""),
        Some(Packing::Float101111) => ("unsigned_int_10f_11f_11f_rev 3".into(), ""),
        Some(Packing::Int2101010 {
            is_signed,
            is_normalized,
        }) => (
            format!(
                "{}int_2_10_10_10_rev 4",
                if is_signed { "" } else { "unsigned_" }
            ),
            if is_normalized { " normalized" } else { "" },
        ),
    };
    format!(
        "{format}{}{}{}{ending}",
        option("stride", layout.stride, 0),
        option("offset", layout.offset, 0),
        option("divisor", layout.divisor, 0)
    )
}

fn end_attribute(writer: &mut Writer<'_>, name: &str) {
    let command = format!("Attribute {name}");
    writer.text.change(&command, &command, &command);
}

fn write_inputs(writer: &mut Writer<'_>, inputs: &[Input], program: ProgramId) {
    writer
        .attributes
        .extend(inputs.iter().map(|input| input.name.clone()));
    if writer.attributes.len() > MAX_LIVE_ATTRIBUTES {
        let unneeded: Vec<String> = writer
            .attributes
            .extract_if(.., |name| inputs.iter().all(|input| input.name != *name))
            .collect();
        unneeded.iter().for_each(|name| end_attribute(writer, name));
    }
    for Input { name, source } in inputs {
        match *source {
            InputSource::Array(buffer, layout) => {
                let line = format!(
                    "Attribute {name} {} {}",
                    resources::buffer(writer, buffer),
                    layout_text(layout)
                );
                writer.text.set(&format!("Attribute {name}"), &line);
            }
            // Values that differ from vertex to vertex, so that even a position makes something to see.
            InputSource::Constant(_) if matches!(writer.rewrites.disturbed_in(program), Some(Unset::Input(own)) if own == name) =>
            {
                let numbers = spaced((0..DISTURBED_VALUES).map(|index| index * index % 7 % 3 - 1));
                writer.text.set(
                    "Buffer disturbed",
                    &format!("Buffer _disturbed i8 [{numbers}]"),
                );
                writer.text.set(
                    &format!("Attribute {name}"),
                    &format!("Attribute {name} _disturbed i8 3 1"),
                );
            }
            InputSource::Constant(value) => {
                end_attribute(writer, name);
                writer.text.set(
                    &format!("glAttribute {name}"),
                    &format!("glAttribute {name} {}", joined(value, number)),
                );
            }
        }
    }
}

fn mode_name(mode: Topology) -> &'static str {
    scene::MODES
        .iter()
        .find(|(_, own)| *own == mode)
        .map_or("", |(name, _)| name.trim_start_matches("gl_"))
}

pub fn write(writer: &mut Writer<'_>, geometry: &Geometry, program: ProgramId) {
    write_inputs(writer, &geometry.inputs, program);
    let is_indexed = geometry.indices.is_some();
    // `DrawArrays` ignores indices, but `Draw` and an indirect draw would take them.
    if is_indexed || geometry.mode.is_legacy() || matches!(geometry.counts, Counts::Indirect { .. })
    {
        let indices = geometry
            .indices
            .map(|indices| {
                format!(
                    " {} {}",
                    resources::buffer(writer, indices.buffer),
                    indices.element.name()
                )
            })
            .unwrap_or_default();
        writer
            .text
            .change("Indices", "Indices", &format!("Indices{indices}"));
    }
    let restart = geometry
        .indices
        .and_then(|indices| indices.restart)
        .map(|index| format!(" {index}"))
        .unwrap_or_default();
    writer.text.change(
        "PrimitiveRestartIndex",
        "PrimitiveRestartIndex",
        &format!("PrimitiveRestartIndex{restart}"),
    );

    let mode = mode_name(geometry.mode);
    let legacy_instances = match geometry.counts {
        Counts::Direct { instances, .. } if geometry.mode.is_legacy() => instances,
        _ => 1,
    };
    writer.text.change(
        "Instances",
        "Instances 1",
        &format!("Instances {legacy_instances}"),
    );
    match geometry.counts {
        Counts::Indirect {
            buffer,
            offset,
            draws,
            stride,
        } => {
            let buffer = resources::buffer(writer, buffer);
            writer.text.line(if draws == 1 {
                format!(
                    "DrawIndirect {mode} {buffer}{}",
                    option("offset", offset, 0)
                )
            } else {
                format!("MultiDrawIndirect {mode} {buffer} {offset} {draws} stride={stride}")
            });
        }
        Counts::Direct {
            ref parts,
            instances,
            base_instance,
        } => {
            let instancing =
                option("instances", instances, 1) + &option("baseinstance", base_instance, 0);
            match parts[..] {
                [Part { count, .. }] if geometry.mode.is_legacy() => {
                    writer.text.line(format!("Draw {mode} {count}"))
                }
                [
                    Part {
                        first,
                        count,
                        base_vertex,
                    },
                ] if is_indexed => writer.text.line(format!(
                    "DrawElements {mode} {count}{}{}{instancing}",
                    option("first", first, 0),
                    option("basevertex", base_vertex, 0)
                )),
                [Part { first, count, .. }] => writer
                    .text
                    .line(format!("DrawArrays {mode} {first} {count}{instancing}")),
                _ if is_indexed => writer.text.list(
                    &format!("MultiDrawElements {mode}"),
                    parts
                        .iter()
                        .map(|part| format!("{} {} {}", part.count, part.first, part.base_vertex)),
                ),
                _ => writer.text.list(
                    &format!("MultiDrawArrays {mode}"),
                    parts
                        .iter()
                        .map(|part| format!("{} {}", part.first, part.count)),
                ),
            }
        }
    }
}
