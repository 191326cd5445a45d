//! Gathers the vertices between `glBegin` and `glEnd` into buffers. Primitives with no change of state between them share
//! one reading of that state, and become one draw where they can.

use std::ops::Range;

use gl_types::{AttributeLayout, Topology};
use rustc_hash::FxHashMap;

use super::arrays::Elements;
use super::attributes::{Slot, VertexCommand};
use super::buffers::{self, Pool};
use super::draws::{self, Prepared};
use super::geometry::{self, Wanted};
use super::{Lost, Reader, Recording, Result, submission};
use crate::frame::{Counts, Geometry, Input, InputSource, Part};

pub const MATERIAL_IN_PRIMITIVE: &str =
    "a scene cannot change a material between `glBegin` and `glEnd`";

/// Primitives that are drawn with the same state.
struct Batch {
    prepared: Prepared,
    /// For each input, its current value when the batch began.
    first_values: Vec<[f32; 4]>,
    /// For each input, its value at each vertex.
    columns: Vec<Vec<[f32; 4]>>,
    vertices: u32,
    runs: Vec<(Topology, Range<u32>)>,
}

#[derive(Default)]
pub struct Immediate {
    /// The current values that have been set since the last change of state.
    pub values: FxHashMap<Slot, [f32; 4]>,
    batch: Option<Result<Batch>>,
    /// The mode and the commands of a primitive that has begun.
    primitive: Option<(u32, Vec<VertexCommand>)>,
}

impl Immediate {
    pub fn is_in_primitive(&self) -> bool {
        self.primitive.is_some()
    }

    /// Takes a command that is neither `glBegin` nor `glEnd`.
    pub fn add(&mut self, command: VertexCommand) {
        match (&mut self.primitive, command) {
            (Some((_, commands)), _) => commands.push(command),
            (None, VertexCommand::Attribute(slot, value)) if slot != Slot::POSITION => {
                self.values.insert(slot, value);
            }
            (None, _) => {}
        }
    }

    fn set(&mut self, slot: Slot, value: [f32; 4]) {
        if slot != Slot::POSITION {
            self.values.insert(slot, value);
        } else if let Some(Ok(batch)) = &mut self.batch {
            for ((wanted, first), column) in batch
                .prepared
                .wanted
                .iter()
                .zip(&batch.first_values)
                .zip(&mut batch.columns)
            {
                column.push(if wanted.slot == slot {
                    value
                } else {
                    *self.values.get(&wanted.slot).unwrap_or(first)
                });
            }
            batch.vertices += 1;
        }
    }
}

fn new_batch(reader: &mut Reader<'_, '_>) -> Result<Batch> {
    if reader.recording.is_discarding {
        return Err(Lost::Idle("conditional rendering discards it"));
    }
    let mut prepared = draws::prepare(reader)?;
    prepared.feedback.repeated = None;
    prepared.feedback.apply(reader);
    let first_values = prepared
        .wanted
        .iter()
        .map(|wanted| {
            wanted
                .slot
                .current_value(reader.gl, wanted.shape.element())
                .map(|value| value as f32)
        })
        .collect();
    Ok(Batch {
        first_values,
        columns: vec![Vec::new(); prepared.wanted.len()],
        prepared,
        vertices: 0,
        runs: Vec::new(),
    })
}

fn end(reader: &mut Reader<'_, '_>) {
    let immediate = &mut reader.recording.immediate;
    let Some((mode, commands)) = immediate.primitive.take() else {
        return;
    };
    let indices: Vec<u32> = commands
        .iter()
        .filter_map(|command| {
            if let VertexCommand::ArrayElement(index) = command {
                Some(*index)
            } else {
                None
            }
        })
        .collect();
    let elements = Elements::fetch(reader.gl, &indices);
    for command in commands {
        match command {
            VertexCommand::Attribute(slot, value) => immediate.set(slot, value),
            VertexCommand::ArrayElement(index) => elements
                .at(index)
                .for_each(|(slot, value)| immediate.set(slot, value)),
            VertexCommand::Begin(_) | VertexCommand::End => {}
        }
    }
    if let (Some(Ok(batch)), Some(mode)) = (&mut immediate.batch, submission::topology(mode)) {
        batch.runs.push((
            mode,
            batch.runs.last().map_or(0, |(_, run)| run.end)..batch.vertices,
        ));
    }
}

/// Takes any command, while the program is stopped.
pub fn run(reader: &mut Reader<'_, '_>, command: VertexCommand) {
    match command {
        VertexCommand::Begin(mode)
            if !reader.recording.immediate.is_in_primitive()
                && submission::topology(mode).is_some() =>
        {
            if reader.recording.immediate.batch.is_none() {
                reader.recording.immediate.batch = Some(new_batch(reader));
            }
            if let Some(Ok(batch)) = &reader.recording.immediate.batch
                && let Err(lost) = batch.prepared.check_mode(reader.gl, "glBegin", mode)
            {
                flush(reader.recording);
                return reader.recording.leave_out("glBegin", lost);
            }
            reader.recording.immediate.primitive = Some((mode, Vec::new()));
        }
        VertexCommand::Begin(_) => {}
        VertexCommand::End => end(reader),
        _ => reader.recording.immediate.add(command),
    }
}

fn input(recording: &mut Recording, wanted: &Wanted, column: &[[f32; 4]]) -> Result<Input> {
    let name = wanted.name.clone();
    if wanted.slot != Slot::POSITION && column.iter().all(|value| *value == column[0]) {
        return Ok(Input {
            name,
            source: InputSource::Constant(column[0].map(f64::from)),
        });
    }
    let layout = AttributeLayout::packed(wanted.shape.element(), wanted.shape.rows);
    let mut bytes = Vec::new();
    column
        .iter()
        .flat_map(|value| &value[..layout.count])
        .for_each(|&component| layout.element.write(component.into(), &mut bytes));
    let (buffer, offset) = buffers::add_to_pool(recording, Pool::Vertices, &bytes)?;
    Ok(Input {
        name,
        source: InputSource::Array(buffer, AttributeLayout { offset, ..layout }),
    })
}

fn add_draws(recording: &mut Recording, batch: &Batch) -> Result<()> {
    let Batch {
        prepared,
        columns,
        runs,
        ..
    } = batch;
    let inputs = prepared
        .wanted
        .iter()
        .zip(columns)
        .map(|(wanted, column)| input(recording, wanted, column))
        .collect::<Result<Vec<Input>>>()?;
    for runs in runs.chunk_by(|one, other| one.0 == other.0 && prepared.can_be_joined) {
        let mode = runs[0].0;
        let geometries = if mode.is_legacy() {
            geometry::reindexed(
                recording,
                mode,
                runs.iter().map(|(_, run)| run.clone().collect()).collect(),
                &inputs,
                prepared.assembly,
                [1, 0],
            )?
        } else {
            let is_whole = |count: u32| {
                prepared
                    .assembly
                    .vertices_in_primitive(mode)
                    .is_some_and(|size| (count as usize).is_multiple_of(size))
            };
            let mut parts: Vec<Part> = Vec::new();
            for (_, run) in runs {
                match parts.last_mut() {
                    Some(last) if is_whole(last.count) => last.count += run.len() as u32,
                    _ => parts.push(Part {
                        first: run.start,
                        count: run.len() as u32,
                        base_vertex: 0,
                    }),
                }
            }
            vec![Geometry {
                mode,
                inputs: inputs.clone(),
                indices: None,
                counts: Counts::Direct {
                    parts,
                    instances: 1,
                    base_instance: 0,
                },
            }]
        };
        draws::push(recording, prepared, geometries);
    }
    Ok(())
}

/// Adds the draws of the open batch to the frame.
pub fn flush(recording: &mut Recording) {
    let outcome = match recording.immediate.batch.take() {
        Some(Ok(batch)) if batch.vertices > 0 => add_draws(recording, &batch),
        Some(Err(lost)) => Err(lost),
        _ => Ok(()),
    };
    if let Err(lost) = outcome {
        recording.leave_out("glBegin", lost);
    }
}

/// Ends the batch, at a call that may change any state.
pub fn interrupt(recording: &mut Recording) {
    flush(recording);
    recording.immediate.values.clear();
}
