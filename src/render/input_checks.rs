//! Tables and `Attribute` lines that feed nothing.

use std::collections::BTreeMap;

use super::{DrawCall, Renderer};
use crate::{
    diagnostic::{Code, Diagnostic, Report, Span},
    geometry::{Attribute, Mesh},
    scene::{FileName, Geometry},
    shader::Storage,
};

/// A line may serve several draws, and is idle only if it feeds none. Each is kept under its place.
#[derive(Default)]
struct IdleLines(BTreeMap<usize, Option<Diagnostic>>);

impl IdleLines {
    /// `problem` is why the line does nothing for one draw, if it does not.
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
    declared.map(|(_, symbol)| &*symbol.name).collect()
}

fn idle_table(table: &Mesh, file: &FileName, inputs: &[&str]) -> Option<Diagnostic> {
    let mut names = Vec::new();
    for column in &table.columns {
        if let Attribute::Named(name) = &column.attribute {
            names.push(without_index(name));
        }
    }
    if names.iter().any(|name| inputs.contains(name)) {
        return None;
    }

    let message = format!(
        "no column of `{}` feeds an input: it has {}",
        file.name,
        names.join(", ")
    );
    let help = format!(
        "name the columns for the vertex shader's inputs, with .x .y .z .w after them: {}",
        inputs.join(", ")
    );
    Some(Diagnostic::new(Code::UnusedData, message).help(help))
}

fn idle_attribute(input: &str, inputs: &[&str]) -> Option<Diagnostic> {
    if inputs.contains(&without_index(input)) || input.parse::<u32>().is_ok() {
        return None;
    }

    let message = format!("no draw's vertex shader has an input `{input}`, so this feeds nothing");
    let problem =
        Diagnostic::new(Code::UnusedData, message).help("give an input's name or its location");
    Some(problem.suggest(input, inputs.iter().copied()))
}

pub fn check_sources(renderer: &Renderer, report: &mut Report) {
    let mut lines = IdleLines::default();

    for call in renderer.calls() {
        let sources = &call.scene().vertex_sources[call.draw.sources];
        let has_table =
            matches!(call.draw.geometry, Geometry::Table(..)) || sources.instance_data.is_some();
        if !has_table && sources.attributes.is_empty() {
            continue;
        }
        let inputs = declared_inputs(call);

        if let Geometry::Table(file, _) = &call.draw.geometry {
            lines.note(&file.span, idle_table(call.mesh, file, &inputs));
        }
        if let Some(file) = &sources.instance_data {
            let table = &renderer.loaded().instance_data[call.draw.sources];
            lines.note(&file.span, idle_table(table, file, &inputs));
        }
        for attribute in &sources.attributes {
            lines.note(&attribute.span, idle_attribute(&attribute.input, &inputs));
        }
    }

    for problem in lines.0.into_values().flatten() {
        report.push(problem);
    }
}
