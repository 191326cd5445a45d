//! Reports tables and `Attribute` lines that supply no vertex input.

use std::collections::BTreeMap;

use diagnostics::finding::UnusedData;
use diagnostics::{Diagnostic, Report, Span, similar_name};
use geometry::{Heading, Mesh};
use glsl::Storage;
use scene::{FileName, Geometry};

use super::input_slots::InputSlot;
use super::{DrawCall, Renderer};

/// The diagnostic for each unused scene line, keyed by the line's byte offset. A line may apply to several
/// draws and is unused only if none of them uses it; `None` marks a line that is used.
#[derive(Default)]
struct UnusedLines(BTreeMap<usize, Option<Diagnostic>>);

impl UnusedLines {
    /// Records whether one draw uses `line`. `problem` is `None` if it does, and otherwise explains why not.
    fn note(&mut self, line: &Span, problem: Option<Diagnostic>) {
        match problem {
            Some(problem) => self
                .0
                .entry(line.range.start)
                .or_insert(Some(problem.at(line))),
            None => self.0.entry(line.range.start).insert_entry(None).into_mut(),
        };
    }
}

fn without_index(name: &str) -> &str {
    name.split('[').next().unwrap_or(name)
}

fn declared_inputs(call: DrawCall<'_>) -> Vec<&str> {
    let declared = call.translation().vertex_shader().declared(Storage::In);
    declared.map(|input| input.name).collect()
}

fn unused_table(table: &Mesh, file: &FileName, inputs: &[&str]) -> Option<Diagnostic> {
    let mut names: Vec<&str> = table
        .headings
        .iter()
        .map(|heading| without_index(&heading.input))
        .collect();
    names.dedup();
    if names.iter().any(|name| inputs.contains(name)) {
        return None;
    }

    let owned = |names: &[&str]| names.iter().map(ToString::to_string).collect();
    Some(
        UnusedData::Table {
            file: file.name.clone(),
            columns: owned(&names),
            inputs: owned(inputs),
        }
        .into(),
    )
}

/// Reports each heading of a draw's tables that feeds no input, but resembles a component that nothing feeds.
fn check_headings(call: DrawCall<'_>, tables: &[&Mesh], report: &mut Report) {
    let sources = &call.scene().vertex_sources[call.draw.sources];
    let headings = || tables.iter().flat_map(|table| &table.headings);
    let slots = InputSlot::of_all(
        &call.pipeline().program,
        call.pipeline(),
        &call.scene().programs[call.draw.program],
    );
    let declared = declared_inputs(call);

    let feeds = |heading: &Heading, slot: &InputSlot| {
        [&slot.name, &slot.indexed_name].contains(&&heading.input)
    };
    let is_unused = |heading: &&Heading| {
        !declared.contains(&heading.input.as_str())
            && !slots.iter().any(|slot| feeds(heading, slot))
    };
    let is_fed = |slot: &InputSlot, component: usize| {
        let lines = sources.attributes.iter().map(|line| &line.input);
        let mut lines = lines.chain(sources.constants.iter().map(|line| &line.input));
        lines.any(|input| *input == slot.name || slot.matches_exactly(input))
            || headings().any(|heading| feeds(heading, slot) && heading.component == component)
    };

    for heading in headings().filter(is_unused) {
        for slot in &slots {
            let rows = slot.input.rows as usize;
            if let Some(component) = heading.resembled_component(&slot.indexed_name)
                && component < rows
                && !is_fed(slot, component)
            {
                let suffix = if rows == 1 {
                    ""
                } else {
                    [".x", ".y", ".z", ".w"][component]
                };
                let intended = format!("{}{suffix}", slot.indexed_name);
                report.push(Diagnostic::new(
                    UnusedData::Heading {
                        heading: heading.text.clone(),
                        intended,
                    },
                    &heading.span,
                ));
            }
        }
    }
}

fn unused_attribute(input: &str, inputs: &[&str]) -> Option<Diagnostic> {
    // An attribute that is given by location has no name to check, and a built-in one has no declaration.
    if inputs.contains(&without_index(input))
        || input.starts_with("gl_")
        || input.parse::<u32>().is_ok()
    {
        return None;
    }

    let similar = similar_name(input, inputs.iter().copied());
    Some(
        UnusedData::Attribute {
            input: input.to_owned(),
            similar,
        }
        .into(),
    )
}

pub fn check_sources(renderer: &Renderer, report: &mut Report) {
    let mut lines = UnusedLines::default();

    for call in renderer.calls() {
        let sources = &call.scene().vertex_sources[call.draw.sources];
        let has_table =
            matches!(call.draw.geometry, Geometry::Table(..)) || sources.instance_data.is_some();
        if !has_table && sources.attributes.is_empty() {
            continue;
        }
        let inputs = declared_inputs(call);

        let mut tables: Vec<&Mesh> = Vec::new();
        if let Geometry::Table(file, _) = &call.draw.geometry {
            tables.push(call.mesh);
            lines.note(&file.span, unused_table(call.mesh, file, &inputs));
        }
        if let Some(file) = &sources.instance_data {
            let table = &renderer.loaded().instance_data[call.draw.sources];
            tables.push(table);
            lines.note(&file.span, unused_table(table, file, &inputs));
        }
        check_headings(call, &tables, report);
        for attribute in &sources.attributes {
            lines.note(&attribute.span, unused_attribute(&attribute.input, &inputs));
        }
    }

    for problem in lines.0.into_values().flatten() {
        report.push(problem);
    }
}
