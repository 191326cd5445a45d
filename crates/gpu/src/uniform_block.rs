//! Uniform blocks. Each has a buffer of its own, laid out as the driver reports.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use diagnostics::Result;
use gl_types::ScalarType;
use glow::HasContext;

use super::uniform::{BlockMember, Components, UniformLocation, to_float};
use super::{Buffer, Device, Uniform, UniformKind};

/// An active uniform block, or one element of an array of blocks. Its binding point equals its block index.
pub struct UniformBlock {
    /// The block's name, including any array indices.
    pub name: String,
    binding: u32,
    buffer: Buffer,
    /// A CPU copy of the buffer's contents, uploaded before the next draw.
    bytes: RefCell<Vec<u8>>,
    is_stale: Cell<bool>,
    /// A buffer from the scene that is bound instead of the block's own.
    source_buffer: RefCell<Option<(Rc<Buffer>, Range<usize>)>>,
}

fn without_indices(name: &str) -> &str {
    name.split('[').next().unwrap_or(name)
}

impl UniformBlock {
    /// Returns the uniform blocks of a linked program, each with a zero-filled buffer.
    pub(super) fn all_of(device: &Rc<Device>, program: glow::Program) -> Result<Vec<Self>> {
        let gl = &device.gl;
        let count = unsafe { gl.get_program_parameter_i32(program, glow::ACTIVE_UNIFORM_BLOCKS) };

        let mut blocks = Vec::new();
        for index in 0..count as u32 {
            let size = unsafe {
                gl.get_active_uniform_block_parameter_i32(
                    program,
                    index,
                    glow::UNIFORM_BLOCK_DATA_SIZE,
                )
            };
            unsafe { gl.uniform_block_binding(program, index, index) };
            blocks.push(Self {
                name: unsafe { gl.get_active_uniform_block_name(program, index) },
                binding: index,
                buffer: Buffer::empty(device)?,
                bytes: RefCell::new(vec![0; size as usize]),
                is_stale: Cell::new(true),
                source_buffer: RefCell::default(),
            });
        }
        Ok(blocks)
    }

    /// Returns the block size that the driver reports, which may include padding at the end.
    pub fn padded_bytes(&self) -> usize {
        self.bytes.borrow().len()
    }

    /// Backs the block with a range of a scene's buffer, or with its own buffer if `source` is `None`. The block's program
    /// must be bound.
    pub fn feed(&self, source: Option<(Rc<Buffer>, Range<usize>)>) {
        let is_fed = source.is_some();
        if self.source_buffer.replace(source).is_some() || is_fed {
            self.bind();
        }
    }

    /// Returns the bytes of the scene's buffer that backs the block, if one does.
    pub fn fed_bytes(&self) -> Option<Vec<u8>> {
        let source = self.source_buffer.borrow();
        source
            .as_ref()
            .map(|(buffer, range)| buffer.read(range.clone()))
    }

    pub(super) fn bind(&self) {
        let gl = &self.buffer.device.gl;
        let Some((buffer, range)) = &*self.source_buffer.borrow() else {
            return unsafe {
                gl.bind_buffer_base(glow::UNIFORM_BUFFER, self.binding, Some(self.buffer.id))
            };
        };
        // The driver may expect padding after the block's last member.
        let bytes = range
            .len()
            .max(self.padded_bytes())
            .min(buffer.bytes() - range.start);
        unsafe {
            gl.bind_buffer_range(
                glow::UNIFORM_BUFFER,
                self.binding,
                Some(buffer.id),
                range.start as i32,
                bytes as i32,
            )
        }
    }

    /// Uploads the block if it has changed since the last upload. Reallocating the data store (orphaning)
    /// avoids waiting for draws that still read the old contents.
    pub fn upload(&self) {
        if self.is_stale.replace(false) {
            let gl = &self.buffer.device.gl;
            unsafe {
                gl.bind_buffer(glow::UNIFORM_BUFFER, Some(self.buffer.id));
                gl.buffer_data_u8_slice(
                    glow::UNIFORM_BUFFER,
                    &self.bytes.borrow(),
                    glow::DYNAMIC_DRAW,
                );
            }
            self.bind();
        }
    }

    /// Writes a member's value into the CPU copy, to be sent by the next `upload`.
    pub(super) fn write(&self, member: &BlockMember, kind: UniformKind, values: &Components) {
        let UniformKind::Numbers {
            base,
            columns,
            rows,
        } = kind
        else {
            return;
        };
        let size = if base == ScalarType::Double { 8 } else { 4 };
        let mut bytes = self.bytes.borrow_mut();

        for (index, &value) in values[..columns * rows].iter().enumerate() {
            let column = index / rows;
            let row = index % rows;
            let within = if member.is_row_major && columns > 1 {
                row * member.matrix_stride + column * size
            } else {
                column * member.matrix_stride + row * size
            };

            // A driver may leave out the tail of a packed block.
            let start = member.offset + within;
            let Some(target) = bytes.get_mut(start..start + size) else {
                continue;
            };
            match base {
                ScalarType::Double => target.copy_from_slice(&value.to_ne_bytes()),
                ScalarType::Float => target.copy_from_slice(&to_float(value).to_ne_bytes()),
                ScalarType::Uint => target.copy_from_slice(&(value as u32).to_ne_bytes()),
                ScalarType::Bool => target.copy_from_slice(&u32::from(value != 0.0).to_ne_bytes()),
                _ => target.copy_from_slice(&(value as i32).to_ne_bytes()),
            }
        }
        self.is_stale.set(true);
    }
}

/// Returns a `Uniform` per element of the active uniform `index`, or `None` if it is not in one of `blocks`.
/// The driver lists a member only once for an array of blocks, which all share one layout, so the member is
/// repeated here for each block.
pub(super) fn members(
    device: &Device,
    program: glow::Program,
    blocks: &[UniformBlock],
    index: u32,
    active: &glow::ActiveUniform,
) -> Option<Vec<Uniform>> {
    let parameter = |name: u32| unsafe {
        device
            .gl
            .get_active_uniforms_parameter(program, &[index], name)[0]
    };
    let first_block = blocks.get(usize::try_from(parameter(glow::UNIFORM_BLOCK_INDEX)).ok()?)?;
    let block_name = without_indices(&first_block.name);

    let offset = parameter(glow::UNIFORM_OFFSET).max(0) as usize;
    let array_stride = parameter(glow::UNIFORM_ARRAY_STRIDE).max(0) as usize;
    let matrix_stride = parameter(glow::UNIFORM_MATRIX_STRIDE).max(0) as usize;
    let is_row_major = parameter(glow::UNIFORM_IS_ROW_MAJOR) != 0;

    let name = active.name.strip_suffix("[0]").unwrap_or(&active.name);
    let after_block = name
        .split_once('.')
        .filter(|(owner, _)| without_indices(owner) == block_name);

    let mut uniforms = Vec::new();
    for (block_index, block) in blocks
        .iter()
        .enumerate()
        .filter(|(_, block)| without_indices(&block.name) == block_name)
    {
        for element in 0..active.size as usize {
            let offset = offset + element * array_stride;
            uniforms.push(Uniform {
                name: after_block.map_or_else(
                    || name.to_owned(),
                    |(_, member)| format!("{}.{member}", block.name),
                ),
                block: Some(block_name.to_owned()),
                element,
                is_array: active.size > 1 || active.name.ends_with("[0]"),
                kind: UniformKind::of(active.utype),
                initial: Components::default(),
                location: UniformLocation::Block(BlockMember {
                    block: block_index,
                    offset,
                    matrix_stride,
                    is_row_major,
                }),
                current: Cell::default(),
            });
        }
    }
    Some(uniforms)
}
