//! The storage blocks and atomic counters of a program. Using one that has no buffer may end the
//! process, so each gets one of zeros.

use std::rc::Rc;

use glow::HasContext;

use super::{Buffer, Device};
use crate::diagnostic::Result;

/// Added to a block's least size, for an array of no stated length to reach into.
const SPARE_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq)]
pub enum StorageKind {
    Block,
    Counters,
}

/// A binding point that the program reads or writes through.
pub struct StorageBinding {
    pub kind: StorageKind,
    pub binding: u32,
    zeros: Rc<Buffer>,
}

impl StorageBinding {
    fn new(device: &Rc<Device>, kind: StorageKind, binding: i32, least_bytes: i32) -> Result<Self> {
        let zeros = Buffer::new(
            device,
            &vec![0u8; least_bytes.max(0) as usize + SPARE_BYTES],
        )?;
        Ok(Self {
            kind,
            binding: binding as u32,
            zeros,
        })
    }

    /// Those of a linked program.
    pub(super) fn all_of(device: &Rc<Device>, program: glow::Program) -> Result<Vec<Self>> {
        let has = |extension: &str| device.compiler.extensions.contains(extension);
        let mut bindings = Vec::new();

        if let Some(get) = device.functions.get_interface
            && let Some(get_resource) = device.functions.get_resource
            && has("GL_ARB_shader_storage_buffer_object")
        {
            let mut count = 0;
            // SAFETY: the count is one integer.
            unsafe {
                get(
                    program.0.get(),
                    glow::SHADER_STORAGE_BLOCK,
                    glow::ACTIVE_RESOURCES,
                    &mut count,
                )
            };

            for index in 0..count as u32 {
                let properties = [glow::BUFFER_BINDING, glow::BUFFER_DATA_SIZE];
                let mut values = [0; 2];
                // SAFETY: there is room for one value of each property.
                unsafe {
                    get_resource(
                        program.0.get(),
                        glow::SHADER_STORAGE_BLOCK,
                        index,
                        2,
                        properties.as_ptr(),
                        2,
                        std::ptr::null_mut(),
                        values.as_mut_ptr(),
                    );
                }
                let [binding, bytes] = values;
                bindings.push(Self::new(device, StorageKind::Block, binding, bytes)?);
            }
        }

        if let Some(get) = device.functions.get_counter_buffer
            && has("GL_ARB_shader_atomic_counters")
        {
            let count = unsafe {
                device
                    .gl
                    .get_program_parameter_i32(program, glow::ACTIVE_ATOMIC_COUNTER_BUFFERS)
            };
            for index in 0..count as u32 {
                let [binding, bytes] = [
                    glow::ATOMIC_COUNTER_BUFFER_BINDING,
                    glow::ATOMIC_COUNTER_BUFFER_DATA_SIZE,
                ]
                .map(|name| {
                    let mut value = 0;
                    // SAFETY: each of the two is one integer.
                    unsafe { get(program.0.get(), index, name, &mut value) };
                    value
                });
                bindings.push(Self::new(device, StorageKind::Counters, binding, bytes)?);
            }
        }
        Ok(bindings)
    }

    pub(super) fn bind(&self) {
        let target = match self.kind {
            StorageKind::Block => glow::SHADER_STORAGE_BUFFER,
            StorageKind::Counters => glow::ATOMIC_COUNTER_BUFFER,
        };
        unsafe {
            self.zeros
                .device
                .gl
                .bind_buffer_base(target, self.binding, Some(self.zeros.id))
        }
    }
}
