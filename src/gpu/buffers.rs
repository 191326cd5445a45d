//! Vertex data on the GPU.

use std::{ops::Range, rc::Rc};

use glow::HasContext;

use super::{Device, device::driver_error};
use crate::{diagnostic::Result, geometry::Topology, shader::BaseType};

pub struct Buffer {
    pub(super) device: Rc<Device>,
    pub(super) id: glow::Buffer,
}

impl Buffer {
    pub(super) fn empty(device: &Rc<Device>) -> Result<Self> {
        Ok(Self {
            device: device.clone(),
            id: unsafe { device.gl.create_buffer() }.map_err(driver_error)?,
        })
    }

    pub fn new<T: bytemuck::Pod>(device: &Rc<Device>, values: &[T]) -> Result<Rc<Self>> {
        let buffer = Self::empty(device)?;
        unsafe {
            device.gl.bind_buffer(glow::ARRAY_BUFFER, Some(buffer.id));
            device.gl.buffer_data_u8_slice(
                glow::ARRAY_BUFFER,
                bytemuck::cast_slice(values),
                glow::STATIC_DRAW,
            );
        }
        Ok(Rc::new(buffer))
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        unsafe { self.device.gl.delete_buffer(self.id) }
    }
}

pub struct VertexArray {
    device: Rc<Device>,
    pub(super) id: glow::VertexArray,
    buffers: Vec<Rc<Buffer>>,
    indexed: bool,
}

impl VertexArray {
    pub fn new(device: &Rc<Device>, indices: Option<Rc<Buffer>>) -> Result<Self> {
        let id = unsafe { device.gl.create_vertex_array() }.map_err(driver_error)?;
        let array = Self {
            device: device.clone(),
            id,
            indexed: indices.is_some(),
            buffers: indices.into_iter().collect(),
        };
        array.bind();
        unsafe {
            device.gl.bind_buffer(
                glow::ELEMENT_ARRAY_BUFFER,
                array.buffers.first().map(|buffer| buffer.id),
            )
        }
        Ok(array)
    }

    fn bind(&self) {
        if self
            .device
            .changes(|known| &mut known.vertex_array, Some(self.id))
        {
            unsafe { self.device.gl.bind_vertex_array(Some(self.id)) }
        }
    }

    /// Feeds an input from a buffer that has `width` numbers a vertex, of the input's own type
    /// `base`.
    pub fn attach(&mut self, location: u32, buffer: Rc<Buffer>, width: usize, base: BaseType) {
        self.bind();
        let gl = &self.device.gl;
        unsafe {
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(buffer.id));
            gl.enable_vertex_attrib_array(location);
            match base {
                BaseType::Int => {
                    gl.vertex_attrib_pointer_i32(location, width as i32, glow::INT, 0, 0)
                }
                BaseType::Uint => {
                    gl.vertex_attrib_pointer_i32(location, width as i32, glow::UNSIGNED_INT, 0, 0)
                }
                BaseType::Double => {
                    gl.vertex_attrib_pointer_f64(location, width as i32, glow::DOUBLE, 0, 0)
                }
                _ => gl.vertex_attrib_pointer_f32(location, width as i32, glow::FLOAT, false, 0, 0),
            }
        }
        self.buffers.push(buffer);
    }

    pub fn draw(&self, topology: Topology, vertices: Range<u32>, instances: u32) {
        self.bind();
        self.device
            .draw(topology, self.indexed, vertices, instances);
    }
}

impl Drop for VertexArray {
    fn drop(&mut self) {
        self.device.changes(|known| &mut known.vertex_array, None);
        unsafe { self.device.gl.delete_vertex_array(self.id) }
    }
}
