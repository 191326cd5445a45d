//! Reads the buffer behind a block, and decodes a uniform block's members.

use diagnostics::finding::HostMistake;
use gl_types::BindingKind;
use recorder::constants::*;
use recorder::functions::glGetActiveUniformBlockiv;

use super::barriers::{self, Memory};
use super::buffers::{self, Pool};
use super::interface::{ActiveBlock, Member};
use super::programs::{Current, Object};
use super::{Lost, Reader, Result};
use crate::frame::{Block, Uniform, Value};
use crate::mistake::Unset;
use crate::names::root_name;
use crate::remote::{Gl, Out, call};

/// The most numbers in a block that is written as settings. More are bulk data.
const MAX_NUMBERS: usize = 600;
/// The most padding that follows a storage block's last member.
const MAX_PADDING: usize = 15;

impl Member {
    /// Returns the offset of each of its components, element by element and column by column.
    fn offsets(&self) -> impl Iterator<Item = usize> {
        let size = self.shape.element().bytes();
        let (column_step, row_step) = if self.is_row_major {
            (size, self.matrix_stride)
        } else {
            (self.matrix_stride, size)
        };
        let columns = (0..self.length).flat_map(move |element| {
            (0..self.shape.columns)
                .map(move |column| self.offset + element * self.array_stride + column * column_step)
        });
        columns.flat_map(move |column| (0..self.shape.rows).map(move |row| column + row * row_step))
    }

    fn end(&self) -> usize {
        self.offsets()
            .max()
            .map_or(0, |last| last + self.shape.element().bytes())
    }

    /// Returns its value, unless that has a number that a scene cannot give.
    fn decode(&self, block: &[u8]) -> Option<Uniform> {
        let element = self.shape.element();
        let number = |offset: usize| {
            Some(element.read(block.get(offset..offset + element.bytes())?))
                .filter(|number| number.is_finite())
        };
        Some(Uniform {
            name: self.name.clone(),
            value: Value::Numbers(
                self.shape,
                self.offsets().map(number).collect::<Option<_>>()?,
            ),
            is_initial: false,
        })
    }
}

/// Returns a block's binding point, and the names of the buffer, the start and the size that are bound to one.
fn binding_point(gl: &mut Gl<'_>, program: u32, active: &ActiveBlock) -> (u32, [u32; 3]) {
    let mut of_resource = |interface: u32| {
        gl.ask(call!(glGetProgramResourceiv(
            program,
            interface,
            active.index,
            1,
            &BUFFER_BINDING.to_le_bytes()[..],
            1,
            0,
            Out(4)
        )))
        .uint()
    };
    match active.kind {
        BindingKind::Storage => (
            of_resource(SHADER_STORAGE_BLOCK),
            [
                SHADER_STORAGE_BUFFER_BINDING,
                SHADER_STORAGE_BUFFER_START,
                SHADER_STORAGE_BUFFER_SIZE,
            ],
        ),
        BindingKind::Atomic => (
            of_resource(ATOMIC_COUNTER_BUFFER),
            [
                ATOMIC_COUNTER_BUFFER_BINDING,
                ATOMIC_COUNTER_BUFFER_START,
                ATOMIC_COUNTER_BUFFER_SIZE,
            ],
        ),
        BindingKind::Uniform => (
            gl.query(
                glGetActiveUniformBlockiv,
                &[program, active.index, UNIFORM_BLOCK_BINDING],
            )
            .uint(),
            [
                UNIFORM_BUFFER_BINDING,
                UNIFORM_BUFFER_START,
                UNIFORM_BUFFER_SIZE,
            ],
        ),
    }
}

pub fn read(
    reader: &mut Reader<'_, '_>,
    program: &Current,
    object: &Object,
    active: &ActiveBlock,
) -> Result<Option<Block>> {
    let (binding, names) = binding_point(reader.gl, object.name, active);
    let [name, start, size] = names.map(|name| reader.gl.indexed(name, binding).uint());
    let whole = if name == 0 {
        0
    } else {
        buffers::size(reader.gl, name)
    };
    let range = (start as usize).min(whole)..if size == 0 {
        whole
    } else {
        whole.min(start as usize + size as usize)
    };

    let usages = || program.stages_of(object).map(|stage| &stage.usage);
    let block_name = root_name(&active.name);
    let is_read = usages().any(|usage| usage.read.contains(block_name));
    let is_written = active.kind == BindingKind::Atomic
        || usages().any(|usage| usage.written.contains(block_name));
    let used: Vec<&Member> = active
        .members
        .iter()
        .filter(|member| {
            is_read && usages().any(|usage| usage.mentioned.contains(root_name(&member.name)))
        })
        .collect();

    let needed = match active.kind {
        BindingKind::Uniform => used.iter().map(|member| member.end()).max().unwrap_or(0),
        _ if is_read || is_written => active.size.saturating_sub(MAX_PADDING),
        _ => 0,
    };
    if range.len() < needed {
        let facts = HostMistake::BlockTooSmall {
            name: active.name.clone(),
            binding,
            needed: active.size,
            held: range.len(),
        };
        match active.kind {
            _ if !range.is_empty() => return Err(Lost::mistake(reader.gl, facts)),
            BindingKind::Uniform => {
                reader.suspect(facts, program.id, Unset::Block(active.name.clone()))
            }
            _ => {}
        }
    }
    let memory = Memory::Buffer(name, range.clone());
    if is_read && active.kind != BindingKind::Atomic {
        barriers::check(
            reader,
            &memory,
            if active.kind == BindingKind::Uniform {
                barriers::AS_UNIFORMS
            } else {
                barriers::AS_STORAGE
            },
            || format!("the block `{}`", active.name),
        );
    }

    let declared = usages().find_map(|usage| usage.block_bindings.get(&active.name).copied());
    let declared_binding = if active.kind == BindingKind::Atomic {
        Some(binding)
    } else {
        declared
    };
    let block = |buffer, range, members| {
        Some(Block {
            kind: active.kind,
            name: active.name.clone(),
            binding,
            declared_binding,
            buffer,
            range,
            members,
        })
    };
    if active.kind == BindingKind::Uniform && !buffers::is_written_by_step(reader, name) {
        // The block's own bytes are all that matters of what is often a large ring buffer.
        let mut bytes = buffers::read(
            reader.gl,
            name,
            range.start..range.end.min(range.start + active.size),
        )
        .unwrap_or_default();
        bytes.resize(active.size.max(1), 0);
        let (buffer, offset) = buffers::add_to_pool(reader.recording, Pool::Blocks, &bytes)?;
        let is_small = used
            .iter()
            .map(|member| member.length * member.shape.components())
            .sum::<usize>()
            <= MAX_NUMBERS
            && block_name == active.name;
        let members = is_small
            .then(|| used.iter().map(|member| member.decode(&bytes)).collect())
            .flatten();
        return Ok(block(buffer, offset..offset + bytes.len(), members));
    }
    if range.is_empty() {
        return Ok(None);
    }
    let buffer = buffers::mirror(reader, name, range.clone(), &active.name)?;
    if is_written {
        buffers::mark_written(reader, name);
        reader.recording.stores.expect(memory);
    }
    Ok(block(buffer, range, None))
}
