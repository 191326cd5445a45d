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
        let id = unsafe { device.gl.create_buffer() }.map_err(driver_error)?;
        Ok(Self {
            device: device.clone(),
            id,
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

/// A vertex array object. It keeps alive every buffer that it reads.
pub struct VertexArray {
    device: Rc<Device>,
    pub(super) id: glow::VertexArray,
    attributes: Vec<Rc<Buffer>>,
    /// 32-bit indices, if it is drawn by index.
    indices: Option<Rc<Buffer>>,
}

impl VertexArray {
    pub fn new(device: &Rc<Device>, indices: Option<Rc<Buffer>>) -> Result<Self> {
        let id = unsafe { device.gl.create_vertex_array() }.map_err(driver_error)?;
        let index_buffer = indices.as_ref().map(|buffer| buffer.id);
        let array = Self {
            device: device.clone(),
            id,
            attributes: Vec::new(),
            indices,
        };

        array.bind();
        unsafe {
            device
                .gl
                .bind_buffer(glow::ELEMENT_ARRAY_BUFFER, index_buffer)
        }
        Ok(array)
    }

    fn bind(&self) {
        let is_change = self
            .device
            .changes(|known| &mut known.vertex_array, Some(self.id));
        if is_change {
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
        self.attributes.push(buffer);
    }

    pub fn draw(&self, topology: Topology, vertices: Range<u32>, instances: u32) {
        self.bind();
        let gl = &self.device.gl;
        let mode = drawing_mode(topology);
        let first = vertices.start as i32;
        let count = vertices.len() as i32;
        let instances = instances as i32;
        if self.indices.is_some() {
            let offset = first * size_of::<u32>() as i32;
            unsafe {
                gl.draw_elements_instanced(mode, count, glow::UNSIGNED_INT, offset, instances)
            }
        } else {
            unsafe { gl.draw_arrays_instanced(mode, first, count, instances) }
        }
    }
}

impl Drop for VertexArray {
    fn drop(&mut self) {
        self.device.changes(|known| &mut known.vertex_array, None);
        unsafe { self.device.gl.delete_vertex_array(self.id) }
    }
}

/// The core profile's mode for a topology. A mesh of quads has been cut into triangles by now.
fn drawing_mode(topology: Topology) -> u32 {
    match topology {
        Topology::Points => glow::POINTS,
        Topology::Lines => glow::LINES,
        Topology::LineStrip => glow::LINE_STRIP,
        Topology::LineLoop => glow::LINE_LOOP,
        Topology::Triangles | Topology::Quads => glow::TRIANGLES,
        Topology::TriangleStrip | Topology::QuadStrip => glow::TRIANGLE_STRIP,
        Topology::TriangleFan | Topology::Polygon => glow::TRIANGLE_FAN,
        Topology::LinesAdjacency => glow::LINES_ADJACENCY,
        Topology::LineStripAdjacency => glow::LINE_STRIP_ADJACENCY,
        Topology::TrianglesAdjacency => glow::TRIANGLES_ADJACENCY,
        Topology::TriangleStripAdjacency => glow::TRIANGLE_STRIP_ADJACENCY,
        Topology::Patches => glow::PATCHES,
    }
}
