//! Buffer objects and vertex array objects.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use diagnostics::Result;
use gl_types::{AttributeLayout, ElementType, Packing, ScalarType, Topology};
use glow::HasContext;

use super::Device;
use super::device::driver_error;

/// An OpenGL buffer object, deleted when dropped.
pub struct Buffer {
    pub(super) device: Rc<Device>,
    pub(super) id: glow::Buffer,
    bytes: Cell<usize>,
}

impl Buffer {
    pub(super) fn empty(device: &Rc<Device>) -> Result<Self> {
        let id = unsafe { device.gl.create_buffer() }.map_err(driver_error)?;
        Ok(Self {
            device: device.clone(),
            id,
            bytes: Cell::new(0),
        })
    }

    pub fn new<T: bytemuck::Pod>(device: &Rc<Device>, values: &[T]) -> Result<Rc<Self>> {
        let buffer = Self::empty(device)?;
        buffer.replace(bytemuck::cast_slice(values));
        Ok(Rc::new(buffer))
    }

    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }

    fn bind(&self) {
        unsafe {
            self.device
                .gl
                .bind_buffer(glow::ARRAY_BUFFER, Some(self.id))
        }
    }

    /// Reallocates the buffer's data store and fills it with `bytes` (`glBufferData`).
    pub(super) fn replace(&self, bytes: &[u8]) {
        self.bytes.set(bytes.len());
        self.bind();
        unsafe {
            self.device
                .gl
                .buffer_data_u8_slice(glow::ARRAY_BUFFER, bytes, glow::STATIC_DRAW);
        }
    }

    /// Overwrites part of the existing data store with `bytes` (`glBufferSubData`).
    pub fn write_at(&self, offset: usize, bytes: &[u8]) {
        self.bind();
        unsafe {
            self.device
                .gl
                .buffer_sub_data_u8_slice(glow::ARRAY_BUFFER, offset as i32, bytes);
        }
    }

    /// Copies a range of bytes to `destination`, which may be this buffer if the two ranges do not overlap.
    pub fn copy_to(&self, range: Range<usize>, destination: &Self, offset: usize) {
        let gl = &self.device.gl;
        unsafe {
            gl.bind_buffer(glow::COPY_READ_BUFFER, Some(self.id));
            gl.bind_buffer(glow::COPY_WRITE_BUFFER, Some(destination.id));
            gl.copy_buffer_sub_data(
                glow::COPY_READ_BUFFER,
                glow::COPY_WRITE_BUFFER,
                range.start as i32,
                offset as i32,
                range.len() as i32,
            );
        }
    }

    /// Reads back a range of bytes, waiting for earlier commands that write to the buffer.
    pub fn read(&self, range: Range<usize>) -> Vec<u8> {
        let mut bytes = vec![0; range.len()];
        self.bind();
        // SAFETY: the driver writes no more than the slice's length.
        unsafe {
            self.device
                .gl
                .get_buffer_sub_data(glow::ARRAY_BUFFER, range.start as i32, &mut bytes);
        }
        bytes
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        unsafe { self.device.gl.delete_buffer(self.id) }
    }
}

/// A vertex attribute, with the buffer that supplies its values.
struct Attachment {
    location: u32,
    buffer: Rc<Buffer>,
    layout: AttributeLayout,
    /// The scalar type of the input's declaration in the vertex shader.
    base: ScalarType,
}

impl Attachment {
    /// Sets the attribute pointer in the bound vertex array, skipping the buffer's first `skipped` values.
    fn point(&self, skipped: u32) {
        let gl = &self.buffer.device.gl;
        let Self {
            location, layout, ..
        } = *self;

        let stride = layout.step() as i32;
        let offset = (layout.offset + skipped as usize * layout.step()) as i32;
        let (count, ty, is_normalised) = pointer_format(layout);

        self.buffer.bind();
        unsafe {
            match self.base {
                ScalarType::Int | ScalarType::Uint => {
                    gl.vertex_attrib_pointer_i32(location, count, ty, stride, offset)
                }
                ScalarType::Double => {
                    gl.vertex_attrib_pointer_f64(location, count, ty, stride, offset)
                }
                _ => {
                    gl.vertex_attrib_pointer_f32(location, count, ty, is_normalised, stride, offset)
                }
            }
        }
    }
}

/// Returns the `size`, `type` and `normalized` arguments of `glVertexAttribPointer`.
fn pointer_format(layout: AttributeLayout) -> (i32, u32, bool) {
    match layout.packing {
        Some(Packing::Int2101010 {
            is_signed: true,
            is_normalized,
        }) => (4, glow::INT_2_10_10_10_REV, is_normalized),
        Some(Packing::Int2101010 {
            is_signed: false,
            is_normalized,
        }) => (4, glow::UNSIGNED_INT_2_10_10_10_REV, is_normalized),
        Some(Packing::Float101111) => (3, glow::UNSIGNED_INT_10F_11F_11F_REV, false),
        Some(Packing::Bgra) => (glow::BGRA as i32, glow::UNSIGNED_BYTE, true),
        None => {
            let ty = type_of(layout.element);
            let is_float = matches!(ty, glow::FLOAT | glow::HALF_FLOAT | glow::DOUBLE);
            (
                layout.count as i32,
                ty,
                !layout.element.is_integer() && !is_float,
            )
        }
    }
}

/// Returns the OpenGL type enumerant for an element type.
pub(super) fn type_of(element: ElementType) -> u32 {
    match element {
        ElementType::F32 => glow::FLOAT,
        ElementType::F64 => glow::DOUBLE,
        ElementType::F16 => glow::HALF_FLOAT,
        ElementType::I8 | ElementType::Snorm8 => glow::BYTE,
        ElementType::U8 | ElementType::Unorm8 => glow::UNSIGNED_BYTE,
        ElementType::I16 | ElementType::Snorm16 => glow::SHORT,
        ElementType::U16 | ElementType::Unorm16 => glow::UNSIGNED_SHORT,
        ElementType::I32 => glow::INT,
        ElementType::U32 => glow::UNSIGNED_INT,
    }
}

/// A buffer of vertex indices, with their element type.
pub struct IndexBuffer {
    pub buffer: Rc<Buffer>,
    pub element: ElementType,
    /// The index that ends one primitive and starts the next, if primitive restart is on.
    pub restart: Option<u32>,
}

/// A draw's base vertex, which is added to each index, and its base instance, which is added to the element
/// index of each instanced attribute.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Base {
    pub vertex: i32,
    pub instance: u32,
}

/// A vertex array object. It keeps alive every buffer that it reads.
pub struct VertexArray {
    device: Rc<Device>,
    pub(super) id: glow::VertexArray,
    attributes: Vec<Attachment>,
    /// The first instance and the base instance that the instanced attributes' pointers are currently offset
    /// for. OpenGL 4.0 has no base instance, so it is emulated by moving the pointers.
    first_instance: Cell<(u32, u32)>,
    indices: Option<IndexBuffer>,
}

impl VertexArray {
    pub fn new(device: &Rc<Device>, indices: Option<IndexBuffer>) -> Result<Self> {
        let id = unsafe { device.gl.create_vertex_array() }.map_err(driver_error)?;
        let index_buffer = indices.as_ref().map(|indices| indices.buffer.id);
        let array = Self {
            device: device.clone(),
            id,
            attributes: Vec::new(),
            first_instance: Cell::default(),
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
            .update_cache(|cache| &mut cache.vertex_array, Some(self.id));
        if is_change {
            unsafe { self.device.gl.bind_vertex_array(Some(self.id)) }
        }
    }

    /// Sources the attribute at `location` from `buffer`. `base` is the scalar type of the shader's input.
    pub fn attach(
        &mut self,
        location: u32,
        buffer: Rc<Buffer>,
        layout: AttributeLayout,
        base: ScalarType,
    ) {
        self.bind();
        let attachment = Attachment {
            location,
            buffer,
            layout,
            base,
        };
        attachment.point(0);

        unsafe {
            self.device.gl.enable_vertex_attrib_array(location);
            self.device
                .gl
                .vertex_attrib_divisor(location, layout.divisor);
        }
        self.attributes.push(attachment);
    }

    fn instanced(&self) -> impl Iterator<Item = &Attachment> {
        self.attributes
            .iter()
            .filter(|attachment| attachment.layout.divisor > 0)
    }

    /// Returns whether one draw call can render several instances starting at `instance`. That requires
    /// `instance` to be a multiple of every attribute's divisor.
    pub fn can_start_at(&self, instance: u32) -> bool {
        self.instanced()
            .all(|attachment| instance.is_multiple_of(attachment.layout.divisor))
    }

    /// Draws a range of vertices (or of indices, if there is an index buffer) for a range of instances.
    pub fn draw(
        &self,
        topology: Topology,
        vertices: Range<u32>,
        instances: Range<u32>,
        base: Base,
    ) {
        if self.device.suppresses_draws.get() {
            return;
        }

        self.bind();
        // OpenGL 4.0 always starts at instance 0, so move the instanced attributes' pointers to start elsewhere.
        let first_instance = (instances.start, base.instance);
        if self.first_instance.replace(first_instance) != first_instance {
            for attachment in self.instanced() {
                attachment.point(base.instance + instances.start / attachment.layout.divisor);
            }
        }

        let gl = &self.device.gl;
        let mode = drawing_mode(topology);
        let first = vertices.start as i32;
        let count = vertices.len() as i32;
        let instances = instances.len() as i32;
        // Some drivers also restart a draw that has no indices.
        let restart = self.indices.as_ref().and_then(|indices| indices.restart);
        self.device.set_restart_index(restart);
        if let Some(IndexBuffer { element, .. }) = self.indices {
            let offset = first * element.bytes() as i32;
            unsafe {
                gl.draw_elements_instanced_base_vertex(
                    mode,
                    count,
                    type_of(element),
                    offset,
                    instances,
                    base.vertex,
                )
            }
        } else {
            unsafe { gl.draw_arrays_instanced(mode, first, count, instances) }
        }
    }
}

impl Drop for VertexArray {
    fn drop(&mut self) {
        self.device
            .update_cache(|cache| &mut cache.vertex_array, None);
        unsafe { self.device.gl.delete_vertex_array(self.id) }
    }
}

/// Returns the core profile's primitive mode for a topology. `Quads` must already have been triangulated.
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
