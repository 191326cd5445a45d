//! Reduces every one of OpenGL's draw calls to a list of plain draws.

use std::ops::RangeInclusive;

use diagnostics::finding::HostMistake;
use diagnostics::limits;
use gl_types::{ElementType, Topology};
use recorder::constants::*;

use super::arrays::{Elements, element_type};
use super::attributes::VertexCommand;
use super::{Lost, Result, buffers, unsupported};
use crate::follow::observed::Observed;
use crate::remote::Gl;

pub fn topology(mode: u32) -> Option<Topology> {
    use Topology::*;

    /// The modes in the order of their values.
    const MODES: [Topology; 15] = [
        Points,
        Lines,
        LineLoop,
        LineStrip,
        Triangles,
        TriangleStrip,
        TriangleFan,
        Quads,
        QuadStrip,
        Polygon,
        LinesAdjacency,
        LineStripAdjacency,
        TrianglesAdjacency,
        TriangleStripAdjacency,
        Patches,
    ];
    MODES.get(mode as usize).copied()
}

/// Returns the name of a mode, as in `GL_TRIANGLES`.
pub fn mode_name(mode: Topology) -> String {
    scene::MODES
        .iter()
        .find(|(_, own)| *own == mode)
        .map(|(name, _)| name.to_uppercase())
        .unwrap_or_default()
}

/// One draw of a multi-draw, or all of any other.
#[derive(Clone, Default)]
pub struct PlainDraw {
    /// The first vertex; or the offset or the address of the first index.
    pub start: u64,
    pub count: u32,
    pub base_vertex: i32,
    pub instances: u32,
    pub base_instance: u32,
    /// The indices, in an indexed draw.
    pub indices: Vec<u32>,
}

/// Where an indirect draw's commands lie.
#[derive(Clone, Copy)]
pub struct Commands {
    pub buffer: u32,
    pub offset: usize,
    pub stride: usize,
    pub bytes: usize,
}

pub struct Submission {
    pub mode: u32,
    pub index_type: Option<ElementType>,
    /// The element array buffer, or 0 for indices in the program's own memory.
    pub index_buffer: u32,
    pub restart: Option<u32>,
    pub draws: Vec<PlainDraw>,
    pub commands: Option<Commands>,
}

fn direct_draws(gl: &mut Gl<'_>, call: &Observed) -> Vec<PlainDraw> {
    let Some(draws) = call
        .try_uint("drawcount|primcount")
        .filter(|_| call.name().starts_with("glMulti"))
    else {
        let start = call
            .try_wide("indices")
            .unwrap_or_else(|| call.uint("first").into());
        return vec![PlainDraw {
            start,
            count: call.uint("count"),
            base_vertex: call.int("basevertex"),
            instances: call.try_uint("instancecount|primcount").unwrap_or(1),
            base_instance: call.uint("baseinstance"),
            indices: Vec::new(),
        }];
    };
    let counts: Vec<u32> = gl.read_values(call.wide("count"), draws as usize);
    let bases: Vec<i32> = gl.read_values(call.wide("basevertex"), draws as usize);
    let starts: Vec<u64> = match call.try_wide("indices") {
        Some(pointers) => gl.read_values(pointers, draws as usize),
        None => gl
            .read_values::<u32>(call.wide("first"), draws as usize)
            .into_iter()
            .map(u64::from)
            .collect(),
    };
    let draw = |(index, (count, start)): (usize, (u32, u64))| PlainDraw {
        start,
        count,
        base_vertex: bases.get(index).copied().unwrap_or(0),
        instances: 1,
        ..PlainDraw::default()
    };
    counts
        .into_iter()
        .zip(starts)
        .enumerate()
        .map(draw)
        .collect()
}

fn indirect_draws(
    gl: &mut Gl<'_>,
    call: &Observed,
    index_type: Option<ElementType>,
) -> Result<(Vec<PlainDraw>, Commands)> {
    let count = match call.try_uint("maxdrawcount") {
        Some(most) => {
            let (buffer, offset) = (
                gl.uint(PARAMETER_BUFFER_BINDING),
                call.uint("drawcount") as usize,
            );
            buffers::read(gl, buffer, offset..offset + 4)
                .map_or(0, |bytes| ElementType::U32.read(&bytes) as u32)
                .min(most)
        }
        None => call.try_uint("drawcount").unwrap_or(1),
    };
    if u64::from(count) > limits::INDIRECT_DRAWS.max {
        return unsupported("it has more draws than the limit for one command");
    }
    let size = if index_type.is_some() { 20 } else { 16 };
    let stride = Some(call.uint("stride") as usize)
        .filter(|&stride| stride > 0)
        .unwrap_or(size);
    let commands = Commands {
        buffer: gl.uint(DRAW_INDIRECT_BUFFER_BINDING),
        offset: call.wide("indirect") as usize,
        stride,
        bytes: (count as usize)
            .checked_sub(1)
            .map_or(0, |last| last * stride + size),
    };
    let bytes = match commands.buffer {
        0 => gl.read(commands.offset as u64, commands.bytes),
        buffer => buffers::read(
            gl,
            buffer,
            commands.offset..commands.offset.saturating_add(commands.bytes),
        )
        .unwrap_or_default(),
    };

    let draw = |command: &[u8]| {
        let [count, instances, first, fourth, fifth] = std::array::from_fn(|word| {
            command
                .get(4 * word..4 * word + 4)
                .map_or(0, bytemuck::pod_read_unaligned::<u32>)
        });
        match index_type {
            Some(element) => PlainDraw {
                start: u64::from(first) * element.bytes() as u64,
                count,
                base_vertex: fourth as i32,
                instances,
                base_instance: fifth,
                indices: Vec::new(),
            },
            None => PlainDraw {
                start: first.into(),
                count,
                instances,
                base_instance: fourth,
                ..PlainDraw::default()
            },
        }
    };
    Ok((
        (0..count as usize)
            .filter_map(|index| bytes.get(index * stride..))
            .map(draw)
            .collect(),
        commands,
    ))
}

impl Submission {
    /// Reads a draw call that OpenGL has accepted. `fed_back_vertices` is the count for `glDrawTransformFeedback`.
    pub fn read(gl: &mut Gl<'_>, call: &Observed, fed_back_vertices: Option<u32>) -> Result<Self> {
        let index_type = call.try_uint("type").and_then(|ty| element_type(ty, false));
        let (mut draws, commands) = match call.position("indirect") {
            Some(_) => indirect_draws(gl, call, index_type)
                .map(|(draws, commands)| (draws, Some(commands)))?,
            None => (direct_draws(gl, call), None),
        };
        let index_buffer = gl.uint(ELEMENT_ARRAY_BUFFER_BINDING);
        for draw in &mut draws {
            draw.count = fed_back_vertices.unwrap_or(draw.count);
            if u64::from(draw.count) * u64::from(draw.instances) > limits::VERTICES.max {
                return unsupported("it has more vertices than the limit for one draw");
            }
            if let Some(element) = index_type.filter(|_| draw.instances > 0) {
                let length = draw.count as usize * element.bytes();
                let bytes = match index_buffer {
                    // In the core profile, the pointer is never the program's own memory.
                    0 if !gl.is_es() && gl.try_uint(MAX_LIGHTS).is_none() => None,
                    0 => Some(gl.read(draw.start, length)).filter(|bytes| bytes.len() == length),
                    buffer => buffers::read(
                        gl,
                        buffer,
                        draw.start as usize..(draw.start as usize).saturating_add(length),
                    ),
                };
                let Some(bytes) = bytes else {
                    let held = if index_buffer == 0 {
                        0
                    } else {
                        buffers::size(gl, index_buffer)
                    };
                    return Err(Lost::mistake(
                        gl,
                        HostMistake::BufferOverrun {
                            function: call.called.name(),
                            input: None,
                            needed: (draw.start as usize).saturating_add(length),
                            held,
                        },
                    ));
                };
                draw.indices = bytes
                    .chunks_exact(element.bytes())
                    .map(|index| element.read(index) as u32)
                    .collect();
            }
        }

        let restart = match index_type {
            Some(element) if gl.is_enabled(PRIMITIVE_RESTART_FIXED_INDEX) => {
                Some(u32::MAX >> (32 - 8 * element.bytes()))
            }
            Some(_) if gl.is_enabled(PRIMITIVE_RESTART) => Some(gl.uint(PRIMITIVE_RESTART_INDEX)),
            _ => None,
        };
        let mode = call.uint("mode");
        let restart = restart
            .filter(|_| mode != PATCHES || gl.uint(PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED) != 0);
        Ok(Self {
            mode,
            index_type,
            index_buffer,
            restart,
            draws,
            commands,
        })
    }

    /// Returns the vertices of each primitive, or run of primitives, that lies between two restarts.
    pub fn runs(&self, draw: &PlainDraw) -> Vec<Vec<u32>> {
        match self.index_type {
            Some(_) => draw
                .indices
                .split(|&index| Some(index) == self.restart)
                .map(|run| {
                    run.iter()
                        .map(|index| index.wrapping_add_signed(draw.base_vertex))
                        .collect()
                })
                .collect(),
            None => vec![
                (0..draw.count)
                    .map(|vertex| vertex.saturating_add(draw.start as u32))
                    .collect(),
            ],
        }
    }

    /// Returns the values that the draws read from an array with this divisor, or `None` if they draw nothing.
    pub fn values_read(&self, divisor: u32) -> Option<RangeInclusive<u32>> {
        let ends = |draw: &PlainDraw| match (divisor, self.index_type) {
            (1.., _) => Some([
                draw.base_instance,
                draw.base_instance
                    .saturating_add((draw.instances - 1) / divisor),
            ]),
            (0, None) => Some([
                draw.start as u32,
                (draw.start as u32).saturating_add(draw.count - 1),
            ]),
            (0, Some(_)) => {
                let vertices = draw
                    .indices
                    .iter()
                    .filter(|&&index| Some(index) != self.restart)
                    .map(|index| index.wrapping_add_signed(draw.base_vertex));
                Some([vertices.clone().min()?, vertices.max()?])
            }
        };
        let all = self
            .draws
            .iter()
            .filter(|draw| draw.count > 0 && draw.instances > 0)
            .filter_map(ends);
        all.reduce(|one, other| [one[0].min(other[0]), one[1].max(other[1])])
            .map(|[first, last]| first..=last)
    }
}

/// Returns the commands that a draw call stands for in a display list, which keeps the values and not the arrays.
pub fn as_vertex_commands(gl: &mut Gl<'_>, call: &Observed) -> Option<Vec<VertexCommand>> {
    let is_valid = topology(call.uint("mode")).is_some()
        && call.position("id").is_none()
        && (call.name().starts_with("glMulti") || call.int("count") >= 0);
    let submission = is_valid.then(|| Submission::read(gl, call, None).ok())??;
    let runs: Vec<Vec<u32>> = submission
        .draws
        .iter()
        .flat_map(|draw| submission.runs(draw))
        .collect();
    let elements = Elements::fetch(gl, &runs.concat());

    let mut commands = Vec::new();
    for run in runs {
        commands.push(VertexCommand::Begin(submission.mode));
        commands.extend(
            run.into_iter()
                .flat_map(|index| elements.at(index))
                .map(|(slot, value)| VertexCommand::Attribute(slot, value)),
        );
        commands.push(VertexCommand::End);
    }
    Some(commands)
}
