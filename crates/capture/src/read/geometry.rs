//! Turns a draw's arrays and indices into the scene's.

use diagnostics::finding::HostMistake;
use gl_types::{AttributeLayout, ElementType, PolygonMode, ProvokingVertex, Stage, Topology};
use recorder::constants::{PATCHES, VERTEX_ATTRIB_ARRAY_BUFFER_BINDING};
use recorder::functions::glGetVertexAttribiv;

use super::arrays::Array;
use super::attributes::Slot;
use super::barriers::{self, Memory};
use super::buffers::{self, Pool};
use super::programs::Current;
use super::submission::{self, Submission};
use super::{Lost, Reader, Recording, Result, unsupported};
use crate::follow::contexts::Api;
use crate::frame::ProgramId;
use crate::frame::{Counts, Geometry, Indices, Input, InputSource, Part, Shape, State};
use crate::mistake::Unset;

/// A divisor that gives every instance the first value.
const NEVER_ADVANCES: u32 = i32::MAX as u32;

/// One location of a vertex shader's input.
#[derive(Clone)]
pub struct Wanted {
    pub name: String,
    pub slot: Slot,
    pub shape: Shape,
}

pub fn wanted_by(program: &Current) -> Vec<Wanted> {
    let Some(vertex) = program.stage(Stage::Vertex) else {
        return Vec::new();
    };
    let built_in = vertex.usage.built_ins.iter().filter_map(|name| {
        Slot::of_built_in(name).map(|(slot, rows)| Wanted {
            name: name.clone(),
            slot,
            shape: Shape::floats(1, rows),
        })
    });
    let declared = vertex
        .object
        .iter()
        .flat_map(|object| &object.interface.inputs);
    built_in
        .chain(declared.map(|input| Wanted {
            name: input.name.clone(),
            slot: Slot::Generic(input.location),
            shape: input.shape,
        }))
        .collect()
}

/// Copies the values that a draw reads into a pool. They are converted to floats if a scene lacks their format.
fn copied(
    reader: &mut Reader<'_, '_>,
    array: &Array,
    values: &std::ops::RangeInclusive<u32>,
) -> Result<InputSource> {
    let Some(mut bytes) = array.read(reader.gl, values) else {
        return unsupported("one of its arrays has no data");
    };
    let layout = array.layout().unwrap_or_else(|| {
        bytes = bytes
            .chunks_exact(array.value_bytes())
            .flat_map(|value| array.decode(value))
            .flat_map(f32::to_le_bytes)
            .collect();
        AttributeLayout::packed(ElementType::F32, 4)
    });
    // The values before the first keep their places, so that the indices stay as they were.
    let skipped = *values.start() as usize * layout.value_bytes();
    if skipped as u64 > diagnostics::limits::BUFFER_BYTES.max {
        return unsupported("its first vertex lies too far into its arrays");
    }
    let (buffer, offset) = buffers::add_to_pool(
        reader.recording,
        Pool::Vertices,
        &[vec![0; skipped], bytes].concat(),
    )?;
    Ok(InputSource::Array(
        buffer,
        AttributeLayout {
            offset,
            divisor: array.divisor,
            ..layout
        },
    ))
}

/// Reads an input that has no array, and suspects it if the program has never given it a value either.
fn constant(reader: &mut Reader<'_, '_>, program: ProgramId, wanted: &Wanted) -> InputSource {
    let value = wanted.slot.current_value(reader.gl, wanted.shape.element());
    if let Slot::Generic(location) = wanted.slot
        && value == [0.0, 0.0, 0.0, 1.0]
        && !reader.group.constant_attributes.contains(&location)
    {
        let has_array = reader
            .gl
            .query(
                glGetVertexAttribiv,
                &[location, VERTEX_ATTRIB_ARRAY_BUFFER_BINDING],
            )
            .uint()
            != 0;
        let facts = HostMistake::UnsetAttribute {
            name: wanted.name.clone(),
            location,
            has_array,
        };
        reader.suspect(facts, program, Unset::Input(wanted.name.clone()));
    }
    InputSource::Constant(value)
}

fn input_source(
    reader: &mut Reader<'_, '_>,
    program: ProgramId,
    wanted: &Wanted,
    submission: &Submission,
) -> Result<InputSource> {
    let Some(array) = Array::of(reader.gl, wanted.slot) else {
        return Ok(constant(reader, program, wanted));
    };
    let is_input_integer = wanted.shape.element().is_integer();
    if array.is_integer != is_input_integer {
        return Err(Lost::mistake(
            reader.gl,
            HostMistake::AttributeType {
                name: wanted.name.clone(),
                is_input_integer,
            },
        ));
    }
    let values = submission.values_read(array.divisor).unwrap_or(0..=0);
    let range = array.bytes_of(&values);
    let held = if array.buffer == 0 {
        0
    } else {
        buffers::size(reader.gl, array.buffer)
    };
    let is_in_own_memory = array.buffer == 0 && array.start != 0 && reader.api != Api::Core;
    if range.end > held && !is_in_own_memory {
        return Err(Lost::mistake(
            reader.gl,
            HostMistake::BufferOverrun {
                function: reader.function,
                input: Some(wanted.name.clone()),
                needed: range.end,
                held,
            },
        ));
    }
    barriers::check(
        reader,
        &Memory::Buffer(array.buffer, range.clone()),
        barriers::AS_VERTICES,
        || format!("the array for `{}`", wanted.name),
    );

    let Some(layout) = array
        .layout()
        .filter(|_| array.buffer != 0 && array.stride as u64 <= diagnostics::limits::STRIDE.max)
    else {
        return copied(reader, &array, &values);
    };
    let buffer = buffers::mirror(
        reader,
        array.buffer,
        range,
        wanted.name.trim_start_matches("gl_"),
    )?;
    let divisor = if array.stride == 0 {
        NEVER_ADVANCES
    } else {
        array.divisor
    };
    let stride = if array.stride == layout.value_bytes() {
        0
    } else {
        array.stride
    };
    Ok(InputSource::Array(
        buffer,
        AttributeLayout {
            stride,
            offset: array.start as usize,
            divisor,
            ..layout
        },
    ))
}

/// Returns the triangles that quads or a polygon are drawn as. Each ends in the face's provoking vertex.
fn triangles(mode: Topology, run: &[u32]) -> Vec<u32> {
    match mode {
        Topology::Quads => run
            .as_chunks()
            .0
            .iter()
            .flat_map(|&[a, b, c, d]| [a, b, d, b, c, d])
            .collect(),
        Topology::QuadStrip => run
            .array_windows()
            .step_by(2)
            .flat_map(|&[a, b, c, d]| [a, b, d, c, a, d])
            .collect(),
        _ => run
            .array_windows()
            .skip(1)
            .flat_map(|&[b, c]| [b, c, run[0]])
            .collect(),
    }
}

/// What decides how a draw's primitives must be sent.
#[derive(Clone, Copy)]
pub struct Assembly {
    pub patch_size: usize,
    /// Whether quads and polygons must stay as they are, since their outlines or their numbers can be seen.
    pub keeps_faces: bool,
}

impl Assembly {
    pub fn of(state: &State, program: &Current) -> Self {
        let pipeline = &state.pipeline;
        Self {
            patch_size: state.patch_size as usize,
            keeps_faces: pipeline.polygon_mode != PolygonMode::Fill
                || pipeline.provoking_vertex == ProvokingVertex::First
                || program.mentions("gl_PrimitiveID"),
        }
    }

    /// Returns the number of vertices in each primitive, for a mode whose primitives share none.
    pub fn vertices_in_primitive(self, mode: Topology) -> Option<usize> {
        match mode {
            Topology::Patches => Some(self.patch_size),
            Topology::Quads => Some(4),
            _ => mode
                .primitive()
                .filter(|_| mode.is_list())
                .map(|primitive| primitive.vertices() as usize),
        }
    }
}

/// Returns geometry for consecutive vertices of quads or a polygon. A scene draws those only from the start of the arrays.
fn consecutive(
    mode: Topology,
    inputs: &[Input],
    first: u32,
    count: u32,
    instances: u32,
) -> Geometry {
    let mut inputs = inputs.to_vec();
    for input in &mut inputs {
        if let InputSource::Array(_, layout) = &mut input.source
            && layout.divisor == 0
        {
            layout.offset += first as usize * layout.step();
        }
    }
    Geometry {
        mode,
        inputs,
        indices: None,
        counts: Counts::Direct {
            parts: vec![Part {
                count,
                ..Part::default()
            }],
            instances,
            base_instance: 0,
        },
    }
}

/// Returns geometry with new indices, for runs of quads, polygons or patches.
pub fn reindexed(
    recording: &mut Recording,
    mode: Topology,
    runs: Vec<Vec<u32>>,
    inputs: &[Input],
    assembly: Assembly,
    [instances, base_instance]: [u32; 2],
) -> Result<Vec<Geometry>> {
    let (mode, lists) = match assembly.vertices_in_primitive(mode) {
        _ if mode.is_legacy() && !assembly.keeps_faces => (
            Topology::Triangles,
            vec![runs.iter().flat_map(|run| triangles(mode, run)).collect()],
        ),
        Some(size) => (
            mode,
            vec![
                runs.iter()
                    .flat_map(|run| &run[..run.len() / size * size])
                    .copied()
                    .collect(),
            ],
        ),
        None => (mode, runs),
    };
    let geometry = |list: Vec<u32>| {
        if mode.is_legacy() && list.array_windows().all(|&[one, next]| one + 1 == next) {
            return Ok(consecutive(
                mode,
                inputs,
                list[0],
                list.len() as u32,
                instances,
            ));
        }
        if mode.is_legacy() {
            recording.doubt(
                "glPolygonMode",
                "the outlines of indexed quads and polygons show their diagonals",
            );
        }
        let bytes: &[u8] = bytemuck::cast_slice(&list);
        // A scene draws quads and polygons only from the start of their indices.
        let (buffer, offset) = if mode.is_legacy() {
            (buffers::add(recording, "faces", bytes.to_vec())?, 0)
        } else {
            buffers::add_to_pool(recording, Pool::Indices, bytes)?
        };
        let counts = Counts::Direct {
            parts: vec![Part {
                first: offset as u32 / 4,
                count: list.len() as u32,
                base_vertex: 0,
            }],
            instances,
            base_instance,
        };
        Ok(Geometry {
            mode,
            inputs: inputs.to_vec(),
            indices: Some(Indices {
                buffer,
                element: ElementType::U32,
                restart: None,
            }),
            counts,
        })
    };
    lists
        .into_iter()
        .filter(|list| !list.is_empty())
        .map(geometry)
        .collect()
}

/// Returns the scene's index buffer, and where in it each draw's indices start.
fn indices(
    reader: &mut Reader<'_, '_>,
    submission: &Submission,
    element: ElementType,
) -> Result<(Indices, Vec<u32>)> {
    let size = element.bytes() as u64;
    let draws = &submission.draws;
    let restarts = |restart: &u32| {
        buffers::is_written_by_step(reader, submission.index_buffer)
            || draws.iter().any(|draw| draw.indices.contains(restart))
    };
    let restart = submission
        .restart
        .filter(|_| submission.mode != PATCHES)
        .filter(restarts);

    if submission.index_buffer != 0 && draws.iter().all(|draw| draw.start.is_multiple_of(size)) {
        let start = draws.iter().map(|draw| draw.start).min().unwrap_or(0);
        let end = draws
            .iter()
            .map(|draw| draw.start.saturating_add(u64::from(draw.count) * size))
            .max()
            .unwrap_or(0);
        barriers::check(
            reader,
            &Memory::Buffer(submission.index_buffer, start as usize..end as usize),
            barriers::AS_INDICES,
            || "its indices".into(),
        );
        let buffer = buffers::mirror(
            reader,
            submission.index_buffer,
            start as usize..end as usize,
            "indices",
        )?;
        return Ok((
            Indices {
                buffer,
                element,
                restart,
            },
            draws
                .iter()
                .map(|draw| (draw.start / size) as u32)
                .collect(),
        ));
    }
    let all: Vec<u32> = draws
        .iter()
        .flat_map(|draw| &draw.indices)
        .copied()
        .collect();
    let (buffer, offset) =
        buffers::add_to_pool(reader.recording, Pool::Indices, bytemuck::cast_slice(&all))?;
    let firsts = draws.iter().scan(offset as u32 / 4, |next, draw| {
        Some(std::mem::replace(next, *next + draw.count))
    });
    Ok((
        Indices {
            buffer,
            element: ElementType::U32,
            restart,
        },
        firsts.collect(),
    ))
}

/// Reads a draw call's vertices. Most calls make one geometry, and one that draws nothing makes none.
pub fn read(
    reader: &mut Reader<'_, '_>,
    program: ProgramId,
    wanted: &[Wanted],
    submission: &Submission,
    assembly: Assembly,
) -> Result<Vec<Geometry>> {
    let Some(mode) = submission::topology(submission.mode) else {
        return unsupported("a scene lacks its mode");
    };
    let is_counted_on_gpu = submission
        .commands
        .is_some_and(|commands| buffers::is_written_by_step(reader, commands.buffer));
    if let Some(commands) = submission.commands {
        barriers::check(
            reader,
            &Memory::Buffer(
                commands.buffer,
                commands.offset..commands.offset + commands.bytes,
            ),
            barriers::AS_COMMANDS,
            || "its commands".into(),
        );
    }
    if submission.draws.is_empty() || (submission.values_read(0).is_none() && !is_counted_on_gpu) {
        return Ok(Vec::new());
    }
    let inputs = wanted
        .iter()
        .map(|wanted| {
            Ok(Input {
                name: wanted.name.clone(),
                source: input_source(reader, program, wanted, submission)?,
            })
        })
        .collect::<Result<Vec<Input>>>()?;

    let restarts_patches = mode == Topology::Patches
        && submission.draws.iter().any(|draw| {
            submission
                .restart
                .is_some_and(|restart| draw.indices.contains(&restart))
        });
    if mode.is_legacy() || restarts_patches {
        let each = submission
            .draws
            .iter()
            .filter(|draw| draw.instances > 0)
            .map(|draw| {
                reindexed(
                    reader.recording,
                    mode,
                    submission.runs(draw),
                    &inputs,
                    assembly,
                    [draw.instances, draw.base_instance],
                )
            });
        return Ok(each.collect::<Result<Vec<_>>>()?.concat());
    }

    let (indices, firsts) = match submission.index_type {
        Some(element) => {
            indices(reader, submission, element).map(|(indices, firsts)| (Some(indices), firsts))?
        }
        None => (
            None,
            submission
                .draws
                .iter()
                .map(|draw| draw.start as u32)
                .collect(),
        ),
    };
    let counts = match submission.commands {
        Some(commands) => {
            let (buffer, offset) = match commands.buffer {
                0 => buffers::add_to_pool(
                    reader.recording,
                    Pool::Uploads,
                    &reader.gl.read(commands.offset as u64, commands.bytes),
                )?,
                name => (
                    buffers::mirror(
                        reader,
                        name,
                        commands.offset..commands.offset + commands.bytes,
                        "commands",
                    )?,
                    commands.offset,
                ),
            };
            Counts::Indirect {
                buffer,
                offset,
                draws: submission.draws.len() as u32,
                stride: commands.stride,
            }
        }
        None => {
            let parts = submission
                .draws
                .iter()
                .zip(firsts)
                .map(|(draw, first)| Part {
                    first,
                    count: draw.count,
                    base_vertex: draw.base_vertex,
                });
            Counts::Direct {
                parts: parts.collect(),
                instances: submission.draws[0].instances,
                base_instance: submission.draws[0].base_instance,
            }
        }
    };
    Ok(vec![Geometry {
        mode,
        inputs,
        indices,
        counts,
    }])
}
