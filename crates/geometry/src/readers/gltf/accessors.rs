//! Reads the data of glTF accessors, with bounds checking.

use diagnostics::{Result, limits};
use gl_types::{AttributeLayout, ElementType};
use gltf::json::accessor::ComponentType;
use gltf::json::validation::Checked;
use gltf::json::{self, Root};

use super::buffers::Buffers;
use super::errors::{item, malformed};

/// A glTF document with its loaded buffers, from which accessors can be read.
pub struct Accessors<'a> {
    root: &'a Root,
    buffers: Buffers<'a>,
    /// The limit on `decoded_bytes`.
    limit: limits::Limit,
    /// The size of all that has been read so far.
    decoded_bytes: usize,
}

/// A type that an accessor's components can be converted to.
pub trait Number: bytemuck::Pod {
    /// The element type with the same representation, which can be copied without conversion.
    const ELEMENT: ElementType;

    fn from_double(number: f64) -> Self;
}

impl Number for f32 {
    const ELEMENT: ElementType = ElementType::F32;

    fn from_double(number: f64) -> Self {
        number as f32
    }
}

impl Number for u32 {
    const ELEMENT: ElementType = ElementType::U32;

    fn from_double(number: f64) -> Self {
        number as u32
    }
}

/// Rows of `width` numbers.
pub struct Rows<T> {
    pub width: usize,
    pub values: Vec<T>,
}

fn element_type(component: ComponentType, is_normalised: bool) -> ElementType {
    match (component, is_normalised) {
        (ComponentType::I8, true) => ElementType::Snorm8,
        (ComponentType::U8, true) => ElementType::Unorm8,
        (ComponentType::I16, true) => ElementType::Snorm16,
        (ComponentType::U16, true) => ElementType::Unorm16,
        (ComponentType::I8, _) => ElementType::I8,
        (ComponentType::U8, _) => ElementType::U8,
        (ComponentType::I16, _) => ElementType::I16,
        (ComponentType::U16, _) => ElementType::U16,
        (ComponentType::U32, _) => ElementType::U32,
        (ComponentType::F32, _) => ElementType::F32,
    }
}

/// Converts a size or offset to `usize`. It is clamped to just above the file size limit, where it is still
/// out of range for any buffer.
fn size(number: json::validation::USize64) -> usize {
    number.0.min(limits::ASSET_BYTES.max + 1) as usize
}

impl<'a> Accessors<'a> {
    pub fn new(root: &'a Root, buffers: Buffers<'a>, json_bytes: usize) -> Self {
        let limit = limits::decoded_mesh_bytes(json_bytes + buffers.total_bytes());
        Self {
            root,
            buffers,
            limit,
            decoded_bytes: 0,
        }
    }

    /// Counts `bytes` against the limit on what the file may expand to.
    pub fn reserve(&mut self, bytes: usize) -> Result<()> {
        self.decoded_bytes += bytes;
        self.limit.check(self.decoded_bytes as f64)
    }

    pub fn read<T: Number>(&mut self, index: json::Index<json::Accessor>) -> Result<Rows<T>> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        let (Checked::Valid(component), Checked::Valid(shape)) =
            (accessor.component_type, accessor.type_)
        else {
            return Err(malformed(format!(
                "accessor {} has an unknown type",
                index.value()
            )));
        };
        let width = shape.multiplicity();
        if width > 4 {
            return Err(malformed(format!(
                "accessor {} has matrices, where vectors are needed",
                index.value()
            )));
        }
        let count = size(accessor.count);
        limits::VERTICES.check(count as f64)?;
        self.reserve(count * width * size_of::<T>())?;

        let layout = AttributeLayout::packed(element_type(component.0, accessor.normalized), width);
        let offset = accessor.byte_offset.map_or(0, size);
        let mut values = match accessor.buffer_view {
            Some(view) => self.read_view(view, AttributeLayout { offset, ..layout }, count)?,
            // In glTF, an accessor with no buffer view is all zeros, apart from any sparse rows.
            None => vec![T::zeroed(); count * width],
        };

        if let Some(sparse) = &accessor.sparse {
            self.substitute(sparse, layout, &mut values)?;
        }
        Ok(Rows { width, values })
    }

    fn read_view<T: Number>(
        &self,
        index: json::Index<json::buffer::View>,
        layout: AttributeLayout,
        count: usize,
    ) -> Result<Vec<T>> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        let start = view.byte_offset.map_or(0, size);
        let buffer = self.buffers.get(view.buffer);
        let bytes = buffer.and_then(|buffer| buffer.get(start..start + size(view.byte_length)));

        // The cap keeps a damaged file's stride from overflowing the offsets. glTF allows at most 252.
        let stride = view.byte_stride.map_or(0, |stride| stride.0.min(1 << 16));
        let layout = AttributeLayout { stride, ..layout };
        let Some(bytes) = bytes.filter(|bytes| layout.values_in(bytes.len()) >= count) else {
            return Err(malformed(format!(
                "buffer view {} is shorter than what is read from it",
                index.value()
            )));
        };
        let bytes = bytes.get(layout.offset..).unwrap_or_default();

        let is_as_stored = layout.element == T::ELEMENT
            && layout.step() == layout.value_bytes()
            && cfg!(target_endian = "little");
        if is_as_stored {
            return Ok(bytemuck::pod_collect_to_vec(
                &bytes[..count * layout.step()],
            ));
        }

        let mut values = Vec::with_capacity(count * layout.count);
        for row in 0..count {
            let numbers = bytes[row * layout.step()..][..layout.value_bytes()]
                .chunks_exact(layout.element.bytes());
            values.extend(numbers.map(|number| T::from_double(layout.element.read(number))));
        }
        Ok(values)
    }

    /// Applies a sparse accessor's replacement rows to `values`.
    fn substitute<T: Number>(
        &self,
        sparse: &json::accessor::sparse::Sparse,
        layout: AttributeLayout,
        values: &mut [T],
    ) -> Result<()> {
        let Checked::Valid(index_type) = sparse.indices.component_type else {
            return Err(malformed(
                "a sparse accessor's indices have an unknown type",
            ));
        };
        let count = size(sparse.count);
        if count > values.len() / layout.count {
            return Err(malformed("a sparse accessor changes more rows than it has"));
        }

        let index_layout = AttributeLayout {
            offset: size(sparse.indices.byte_offset),
            ..AttributeLayout::packed(element_type(index_type.0, false), 1)
        };
        let rows: Vec<u32> = self.read_view(sparse.indices.buffer_view, index_layout, count)?;
        let layout = AttributeLayout {
            offset: size(sparse.values.byte_offset),
            ..layout
        };
        let substitutes: Vec<T> = self.read_view(sparse.values.buffer_view, layout, count)?;

        for (row, substitute) in rows.into_iter().zip(substitutes.chunks_exact(layout.count)) {
            let target = values.chunks_exact_mut(layout.count).nth(row as usize);
            target
                .ok_or_else(|| malformed("a sparse accessor changes a row that it lacks"))?
                .copy_from_slice(substitute);
        }
        Ok(())
    }
}
