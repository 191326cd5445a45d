//! A program's shader storage blocks and atomic counters, and their memory layout.
//!
//! `StorageBinding::all_of` queries a linked program for each binding point that it uses, with the variables in it. The
//! layout gives the least size that a buffer needs. The end of the file has the `Device`'s compute commands.

use std::ops::Range;
use std::rc::Rc;

use diagnostics::Result;
use gl_types::{BindingKind, ScalarType};
use glow::HasContext;

use super::{Buffer, Device, UniformKind};

/// Extra bytes after a block's minimum size in its fallback buffer, for an unsized array to index into.
const SPARE_BYTES: usize = 64 << 10;
const MAX_NAME_BYTES: usize = 1024;

/// The length of an array in a buffer, and its stride in bytes.
#[derive(Clone, Copy, PartialEq)]
pub struct ArrayLayout {
    /// The number of elements, or 0 for an unsized array, which extends to the end of the buffer.
    pub count: usize,
    pub stride: usize,
}

/// A scalar, vector or matrix in a block, or an array of them.
#[derive(Clone)]
pub struct BufferVariable {
    /// The variable's name, with `[0]` for each of the arrays `outer` and `inner`.
    pub name: String,
    pub base: ScalarType,
    pub columns: usize,
    pub rows: usize,
    pub offset: usize,
    pub matrix_stride: usize,
    pub is_row_major: bool,
    /// The top-level array of the block that contains the variable or is the variable, if any.
    pub outer: Option<ArrayLayout>,
    /// The variable's own array, if it is an array nested in a top-level array.
    pub inner: Option<ArrayLayout>,
}

impl BufferVariable {
    pub fn component_bytes(&self) -> usize {
        if self.base == ScalarType::Double {
            8
        } else {
            4
        }
    }

    /// Returns the byte offset of a component of the variable's first element.
    pub fn offset_of(&self, column: usize, row: usize) -> usize {
        let is_transposed = self.is_row_major && self.columns > 1;
        let (vector, component) = if is_transposed {
            (row, column)
        } else {
            (column, row)
        };
        self.offset + vector * self.matrix_stride + component * self.component_bytes()
    }

    /// Returns the offset just past the variable's last byte. An unsized array counts as one element.
    fn end(&self) -> usize {
        let repeats = self.outer.iter().chain(&self.inner);
        let to_last: usize = repeats
            .map(|repeat| repeat.count.saturating_sub(1) * repeat.stride)
            .sum();
        to_last + self.offset_of(self.columns - 1, self.rows - 1) + self.component_bytes()
    }
}

/// A shader storage or atomic counter binding point that the program uses.
pub struct StorageBinding {
    pub kind: BindingKind,
    /// The binding point that the shader declares.
    pub binding: u32,
    /// The binding point that OpenGL uses. Each storage block has its own, so that the scene can feed them apart.
    slot: u32,
    /// The name of the storage block, or of the first atomic counter.
    pub name: String,
    /// The variables in the buffer, sorted by offset.
    pub variables: Vec<BufferVariable>,
    /// The buffer size that the driver reports, which may include padding at the end.
    padded_bytes: usize,
    /// A fallback to bind when the scene supplies no buffer. Accessing a binding point without one may crash
    /// the process.
    stand_in: Buffer,
}

/// Wraps OpenGL 4.3's program interface queries for one linked program.
#[derive(Clone, Copy)]
struct Interfaces<'a> {
    device: &'a Device,
    program: u32,
}

impl Interfaces<'_> {
    fn count(self, interface: u32) -> u32 {
        let mut count = 0;
        if let Some(get) = self.device.functions.get_interface {
            // SAFETY: the count is one integer.
            unsafe { get(self.program, interface, glow::ACTIVE_RESOURCES, &mut count) };
        }
        count as u32
    }

    fn properties<const N: usize>(self, interface: u32, index: u32, names: [u32; N]) -> [usize; N] {
        let mut values = [0; N];
        if let Some(get) = self.device.functions.get_resource {
            // SAFETY: there is room for one value of each property.
            unsafe {
                get(
                    self.program,
                    interface,
                    index,
                    N as i32,
                    names.as_ptr(),
                    N as i32,
                    std::ptr::null_mut(),
                    values.as_mut_ptr(),
                )
            };
        }
        values.map(|value| value.max(0) as usize)
    }

    fn name(self, interface: u32, index: u32) -> String {
        let mut bytes = [0u8; MAX_NAME_BYTES];
        let mut length = 0;
        if let Some(get) = self.device.functions.get_resource_name {
            // SAFETY: the driver writes at most `MAX_NAME_BYTES` bytes, which is the array's length.
            unsafe {
                get(
                    self.program,
                    interface,
                    index,
                    MAX_NAME_BYTES as i32,
                    &mut length,
                    bytes.as_mut_ptr().cast(),
                )
            };
        }
        String::from_utf8_lossy(&bytes[..length as usize]).into_owned()
    }

    /// Returns the buffer variable at `index`, with the index of its storage block.
    fn variable(self, index: u32) -> Option<(usize, BufferVariable)> {
        let names = [
            glow::BLOCK_INDEX,
            glow::TYPE,
            glow::OFFSET,
            glow::MATRIX_STRIDE,
            glow::IS_ROW_MAJOR,
            glow::ARRAY_SIZE,
            glow::ARRAY_STRIDE,
            glow::TOP_LEVEL_ARRAY_SIZE,
            glow::TOP_LEVEL_ARRAY_STRIDE,
        ];
        let [
            block,
            ty,
            offset,
            matrix_stride,
            row_major,
            count,
            stride,
            outer_count,
            outer_stride,
        ] = self.properties(glow::BUFFER_VARIABLE, index, names);
        let UniformKind::Numbers {
            base,
            columns,
            rows,
        } = UniformKind::of(ty as u32)
        else {
            return None;
        };

        let name = self.name(glow::BUFFER_VARIABLE, index);
        // OpenGL reports `a[0]` with its own size and stride, and `s[0].b[0]` or `a[0][0]` also with those of the
        // top-level array. So the variable's own array is the outer one, unless it is nested in another.
        let own = name
            .ends_with("[0]")
            .then_some(ArrayLayout { count, stride });
        let is_in_array = outer_stride > 0 && (name.contains("[0].") || name.contains("[0]["));
        let (outer, inner) = if is_in_array {
            (
                Some(ArrayLayout {
                    count: outer_count,
                    stride: outer_stride,
                }),
                own,
            )
        } else {
            (own, None)
        };

        Some((
            block,
            BufferVariable {
                name,
                base,
                columns,
                rows,
                offset,
                matrix_stride,
                is_row_major: row_major != 0,
                outer,
                inner,
            },
        ))
    }
}

fn storage_blocks(device: &Rc<Device>, program: glow::Program) -> Result<Vec<StorageBinding>> {
    let interfaces = Interfaces {
        device,
        program: program.0.get(),
    };

    let mut blocks = Vec::new();
    for index in 0..interfaces.count(glow::SHADER_STORAGE_BLOCK) {
        let [binding, padded_bytes] = interfaces.properties(
            glow::SHADER_STORAGE_BLOCK,
            index,
            [glow::BUFFER_BINDING, glow::BUFFER_DATA_SIZE],
        );
        unsafe {
            device
                .gl
                .shader_storage_block_binding(program, index, index)
        };
        blocks.push(StorageBinding {
            kind: BindingKind::Storage,
            slot: index,
            binding: binding as u32,
            name: interfaces.name(glow::SHADER_STORAGE_BLOCK, index),
            variables: Vec::new(),
            padded_bytes,
            stand_in: Buffer::empty(device)?,
        });
    }

    for index in 0..interfaces.count(glow::BUFFER_VARIABLE) {
        if let Some((block, variable)) = interfaces.variable(index)
            && let Some(block) = blocks.get_mut(block)
        {
            block.variables.push(variable);
        }
    }
    Ok(blocks)
}

fn counter_buffers(device: &Rc<Device>, program: glow::Program) -> Result<Vec<StorageBinding>> {
    let gl = &device.gl;
    let Some(get) = device.functions.get_counter_buffer else {
        return Ok(Vec::new());
    };

    let mut buffers = Vec::new();
    let count =
        unsafe { gl.get_program_parameter_i32(program, glow::ACTIVE_ATOMIC_COUNTER_BUFFERS) };
    for index in 0..count as u32 {
        let [binding, bytes] = [
            glow::ATOMIC_COUNTER_BUFFER_BINDING,
            glow::ATOMIC_COUNTER_BUFFER_DATA_SIZE,
        ]
        .map(|name| {
            let mut value = 0;
            // SAFETY: each of these two parameters is one integer.
            unsafe { get(program.0.get(), index, name, &mut value) };
            value
        });
        let variables = counters(device, program, index);
        buffers.push(StorageBinding {
            kind: BindingKind::Atomic,
            binding: binding as u32,
            slot: binding as u32,
            name: variables
                .first()
                .map(|first| first.name.clone())
                .unwrap_or_default(),
            variables,
            padded_bytes: bytes.max(0) as usize,
            stand_in: Buffer::empty(device)?,
        });
    }
    Ok(buffers)
}

/// Returns the atomic counters in the program's counter buffer with the index `buffer`.
fn counters(device: &Device, program: glow::Program, buffer: u32) -> Vec<BufferVariable> {
    let gl = &device.gl;
    let counter = |index: u32| {
        let parameter =
            |name: u32| unsafe { gl.get_active_uniforms_parameter(program, &[index], name)[0] };
        let active = unsafe { gl.get_active_uniform(program, index) }?;
        let is_here = active.utype == glow::UNSIGNED_INT_ATOMIC_COUNTER
            && parameter(glow::UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX) == buffer as i32;

        is_here.then(|| BufferVariable {
            outer: active.name.ends_with("[0]").then_some(ArrayLayout {
                count: active.size as usize,
                stride: 4,
            }),
            name: active.name,
            base: ScalarType::Uint,
            columns: 1,
            rows: 1,
            offset: parameter(glow::UNIFORM_OFFSET).max(0) as usize,
            matrix_stride: 0,
            is_row_major: false,
            inner: None,
        })
    };
    (0..unsafe { gl.get_active_uniforms(program) })
        .filter_map(counter)
        .collect()
}

impl StorageBinding {
    /// Returns the storage block and atomic counter bindings of a linked program.
    pub(super) fn all_of(device: &Rc<Device>, program: glow::Program) -> Result<Vec<Self>> {
        let has = |extension: &str| device.compiler.extensions.contains(extension);

        let mut bindings = Vec::new();
        if has("GL_ARB_shader_storage_buffer_object") {
            bindings.extend(storage_blocks(device, program)?);
        }
        if has("GL_ARB_shader_atomic_counters") {
            bindings.extend(counter_buffers(device, program)?);
        }
        for binding in &mut bindings {
            binding.variables.sort_by_key(|variable| variable.offset);
        }
        Ok(bindings)
    }

    /// Returns the minimum size in bytes of a buffer for this binding.
    pub fn min_bytes(&self) -> usize {
        self.variables
            .iter()
            .map(BufferVariable::end)
            .max()
            .unwrap_or(self.padded_bytes)
    }

    /// Binds a range of `buffer` to this binding point, plus any trailing padding that the driver
    /// expects.
    pub fn bind(&self, buffer: &Buffer, range: Range<usize>) {
        let target = match self.kind {
            BindingKind::Atomic => glow::ATOMIC_COUNTER_BUFFER,
            _ => glow::SHADER_STORAGE_BUFFER,
        };
        // Padding would increase the `length()` of an unsized array.
        let is_open_ended = self
            .variables
            .last()
            .and_then(|last| last.outer)
            .is_some_and(|array| array.count == 0);
        let bytes = if is_open_ended {
            range.len()
        } else {
            range
                .len()
                .max(self.padded_bytes)
                .min(buffer.bytes() - range.start)
        };

        unsafe {
            buffer.device.gl.bind_buffer_range(
                target,
                self.slot,
                Some(buffer.id),
                range.start as i32,
                bytes as i32,
            )
        }
    }

    /// Refills the fallback buffer with zeros and binds it to this binding point.
    pub fn bind_zeros(&self) {
        let zeros = vec![0; self.padded_bytes + SPARE_BYTES];
        self.stand_in.replace(&zeros);
        self.bind(&self.stand_in, 0..zeros.len());
    }
}

impl Device {
    /// Dispatches the bound compute program. The driver must support compute shaders.
    pub fn dispatch(&self, [x, y, z]: [u32; 3]) {
        if !self.suppresses_draws.get() {
            unsafe { self.gl.dispatch_compute(x, y, z) }
        }
    }

    /// Makes shader writes visible to all later commands. The driver must support `glMemoryBarrier`.
    pub fn memory_barrier(&self) {
        unsafe { self.gl.memory_barrier(glow::ALL_BARRIER_BITS) }
    }

    /// Returns the maximum work group count along x, y and z. The driver must support compute shaders.
    pub fn max_work_groups(&self) -> [u32; 3] {
        [0, 1, 2].map(|axis| unsafe {
            self.gl
                .get_parameter_indexed_i32(glow::MAX_COMPUTE_WORK_GROUP_COUNT, axis)
        } as u32)
    }
}
