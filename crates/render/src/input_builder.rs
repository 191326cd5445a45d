//! Chooses the source of each vertex shader input for one draw: a buffer, a per-instance table, the mesh or a
//! constant.
//!
//! A *slot* is one attribute location: a whole vector, one column of a matrix, or one element of an array. A mesh's
//! *column* is the values of one attribute for all its vertices.

use std::rc::Rc;

use diagnostics::Span;
use diagnostics::{Code, Diagnostic, Result, counted};
use geometry::{Attribute, Column};
use gl_types::{AttributeLayout, ElementType, ScalarType};
use gpu::{Buffer, Device, IndexBuffer, VertexArray};
use scene::{BufferAttribute, DrawId, VertexSources};

use super::VertexBindings;
use super::cache::GpuMesh;
use super::input_slots::InputSlot;
use super::inputs::{AttributeRange, ConstantInput};
use super::resources::Resources;
use crate::InputSource;

impl VertexBindings {
    /// Builds the vertex array that supplies `slots` for a draw. `indices` is the mesh's own index buffer, or
    /// another that indexes the same vertices.
    pub(super) fn new(
        resources: &Resources,
        draw: DrawId,
        slots: &[InputSlot],
        indices: Option<Rc<Buffer>>,
    ) -> Result<Self> {
        let scene = &resources.loaded.scene;
        let sources = scene.draws[draw].sources;
        let own = indices.map(|buffer| IndexBuffer {
            buffer,
            element: ElementType::U32,
            restart: None,
        });
        let live = resources
            .loaded
            .buffer_indices(&scene.draws[draw])
            .map(|source| IndexBuffer {
                buffer: resources.buffers[source.buffer].clone(),
                element: source.element,
                restart: scene.vertex_sources[sources].restart_index,
            });
        let mut builder = Builder {
            resources,
            sources: &scene.vertex_sources[sources],
            mesh: &resources.meshes[draw],
            instances: resources.instance_data.get(sources).map(Rc::as_ref),
            bindings: Self {
                array: VertexArray::new(&resources.device, live.or(own))?,
                constants: Vec::new(),
                attribute_ranges: Vec::new(),
                sources: Vec::new(),
            },
        };

        for slot in slots {
            builder.feed(slot)?;
        }
        Ok(builder.bindings)
    }
}

struct Builder<'a> {
    resources: &'a Resources,
    sources: &'a VertexSources,
    mesh: &'a GpuMesh,
    instances: Option<&'a GpuMesh>,
    bindings: VertexBindings,
}

impl Builder<'_> {
    /// Connects one slot to the first source that matches it: an `Attribute` line, the instance table, the
    /// mesh, or finally a constant.
    fn feed(&mut self, slot: &InputSlot) -> Result<()> {
        let attributes = self.sources.attributes.iter();
        // A line for this slot alone, such as `Attribute m[1] …`, takes precedence over one for the whole matrix or
        // array. More than four components cannot be for one slot.
        let own = attributes.clone().rfind(|attribute| {
            slot.matches_exactly(&attribute.input) && attribute.layout.count <= 4
        });
        if let Some(attribute) = own {
            return self.attach_buffer(slot, attribute, attribute.layout);
        }
        let names_input = |attribute: &&BufferAttribute| {
            attribute.input == slot.name || attribute.input.parse() == Ok(slot.input.location)
        };
        if let Some(attribute) = attributes.clone().rfind(names_input) {
            return self.attach_buffer(slot, attribute, slot_layout(attribute, slot)?);
        }

        if let Some(table) = self.instances
            && let Some(column) = named_column(table, slot)?
        {
            self.note_source(
                slot,
                "a column of the instance data".into(),
                self.sources.instance_data.as_ref().map(|file| &file.span),
            );
            return self.attach_instances(slot, table, column);
        }
        if let Some(column) = mesh_column(self.mesh, slot)? {
            self.note_source(slot, "the mesh".into(), None);
            let uploaded = Some(&self.mesh.columns[column]);
            return self.attach_column(slot, &self.mesh.mesh.columns[column], uploaded, 0);
        }
        // A mesh with no bitangents gets them from its normals and tangents, only when a shader asks.
        if slot.attribute == Attribute::Bitangent
            && let Some(column) = self.mesh.mesh.bitangents()
        {
            self.note_source(slot, "the mesh's normals and tangents".into(), None);
            return self.attach_column(slot, &column, None, 0);
        }

        let given = |name: &String| {
            self.sources
                .constants
                .iter()
                .find(|constant| constant.input == *name)
        };
        self.note_source(slot, "a constant".into(), None);
        self.bindings.constants.push(ConstantInput {
            location: slot.location(),
            base: slot.input.base,
            attribute: slot.attribute.clone(),
            value: given(&slot.indexed_name)
                .or_else(|| given(&slot.name))
                .map(|constant| constant.value),
        });
        Ok(())
    }

    fn note_source(&mut self, slot: &InputSlot, description: String, span: Option<&Span>) {
        self.bindings.sources.push(InputSource {
            input: slot.indexed_name.clone(),
            description,
            span: span.cloned(),
        });
    }

    fn attach_buffer(
        &mut self,
        slot: &InputSlot,
        attribute: &BufferAttribute,
        layout: AttributeLayout,
    ) -> Result<()> {
        check_types(slot, attribute)?;
        let loaded = &self.resources.loaded;
        let description = format!(
            "{} {}×{}, offset {}, stride {}, divisor {}",
            loaded.scene.buffers[attribute.buffer].name,
            layout.element.name(),
            layout.count,
            layout.offset,
            layout.step(),
            layout.divisor
        );
        self.note_source(slot, description, Some(&attribute.span));

        self.bindings.attribute_ranges.push(AttributeRange {
            input: slot.indexed_name.clone(),
            holder: format!(
                "the buffer `{}`",
                loaded.scene.buffers[attribute.buffer].name
            ),
            buffer: Some(attribute.buffer),
            values: layout.values_in(loaded.buffers[attribute.buffer].len()),
            divisor: layout.divisor,
            span: attribute.span.clone(),
        });
        let buffer = self.resources.buffers[attribute.buffer].clone();
        self.bindings
            .array
            .attach(slot.location(), buffer, layout, slot.input.base);
        Ok(())
    }

    fn attach_instances(&mut self, slot: &InputSlot, table: &GpuMesh, column: usize) -> Result<()> {
        self.bindings
            .attribute_ranges
            .extend(
                self.sources
                    .instance_data
                    .as_ref()
                    .map(|file| AttributeRange {
                        input: slot.indexed_name.clone(),
                        holder: format!("`{}`", file.name),
                        buffer: None,
                        values: table.mesh.vertex_count,
                        divisor: 1,
                        span: file.span.clone(),
                    }),
            );
        self.attach_column(
            slot,
            &table.mesh.columns[column],
            Some(&table.columns[column]),
            1,
        )
    }

    /// Connects a slot to a column of attribute values, converted to the input's type. `floats` is the
    /// column's buffer, if it has already been uploaded.
    fn attach_column(
        &mut self,
        slot: &InputSlot,
        column: &Column,
        floats: Option<&Rc<Buffer>>,
        divisor: u32,
    ) -> Result<()> {
        let device = &self.resources.device;
        let (buffer, element) = match (slot.input.base, floats) {
            (ScalarType::Int, _) => (
                converted(device, column, |value| value as i32)?,
                ElementType::I32,
            ),
            // A negative value wraps around, as it does in GLSL.
            (ScalarType::Uint, _) => (
                converted(device, column, |value| value as i64 as u32)?,
                ElementType::U32,
            ),
            (ScalarType::Double, _) => {
                (converted(device, column, |value| value)?, ElementType::F64)
            }
            (_, Some(floats)) => (floats.clone(), ElementType::F32),
            (_, None) => (Buffer::new(device, &column.values)?, ElementType::F32),
        };

        let layout = AttributeLayout {
            divisor,
            ..AttributeLayout::packed(element, column.width)
        };
        self.bindings
            .array
            .attach(slot.location(), buffer, layout, slot.input.base);
        Ok(())
    }
}

fn column_of(uploaded: &GpuMesh, attribute: &Attribute) -> Option<usize> {
    uploaded
        .mesh
        .columns
        .iter()
        .position(|column| column.attribute == *attribute)
}

/// Returns the index of the column with a slot's name. A table's column that did not parse is an error only now that an
/// input reads it.
fn named_column(uploaded: &GpuMesh, slot: &InputSlot) -> Result<Option<usize>> {
    for name in [&slot.indexed_name, &slot.name] {
        if let Some(fault) = uploaded.mesh.fault_of(name) {
            return Err(fault.clone());
        }
        if let Some(column) = column_of(uploaded, &Attribute::Named(name.clone())) {
            return Ok(Some(column));
        }
    }
    Ok(None)
}

/// Returns the index of the mesh's column for a slot: by the input's name, else by its meaning, else the positions if
/// the slot is their default receiver.
fn mesh_column(uploaded: &GpuMesh, slot: &InputSlot) -> Result<Option<usize>> {
    let own = named_column(uploaded, slot)?.or_else(|| column_of(uploaded, &slot.attribute));
    if own.is_none() && slot.is_position_by_default {
        return Ok(column_of(uploaded, &Attribute::Position));
    }
    Ok(own)
}

/// Returns one slot's layout within an attribute that supplies a whole matrix or array, whose slots are
/// consecutive in the buffer. The attribute's component count may be either per slot or the total.
fn slot_layout(attribute: &BufferAttribute, slot: &InputSlot) -> Result<AttributeLayout> {
    let whole = attribute.layout;
    let slots = slot.input.locations as usize;
    // For a `mat4`, a count of 4 is per slot and 16 is the total. For a `mat2`, 4 is the total.
    let is_of_all =
        whole.count > 4 || (slots > 1 && whole.count == slots * slot.input.rows as usize);
    let count = if is_of_all {
        whole.count / slots
    } else {
        whole.count
    };

    if count > 4 || (is_of_all && !whole.count.is_multiple_of(slots)) {
        let holds = counted(slots as u64 * u64::from(slot.input.rows), "number");
        let message = format!(
            "`{}` holds {holds}, but is given {}",
            slot.name, whole.count
        );
        return Err(Diagnostic::error(Code::BadArgument, message)
            .at(&attribute.span)
            .help("make the count and the declaration agree"));
    }

    let slot_bytes = count * whole.element.bytes();
    Ok(AttributeLayout {
        count,
        stride: if whole.stride == 0 {
            slots * slot_bytes
        } else {
            whole.stride
        },
        offset: whole.offset + slot.index as usize * slot_bytes,
        ..whole
    })
}

/// Fails if OpenGL cannot supply the input from the attribute's type. Any type converts to a float, but
/// integer and double inputs need integer and double data.
fn check_types(slot: &InputSlot, attribute: &BufferAttribute) -> Result<()> {
    if attribute.layout.packing.is_some()
        && (slot.input.base != ScalarType::Float || slot.input.locations > 1)
    {
        return Err(Diagnostic::error(
            Code::BadArgument,
            format!("OpenGL cannot feed `{}` from a packed type", slot.name),
        )
        .at(&attribute.span)
        .help("declare it as a vector of floats"));
    }

    let element = attribute.layout.element;
    let (kind, fitting) = match slot.input.base {
        ScalarType::Int | ScalarType::Uint if !element.is_integer() => {
            ("integers", "an integer type such as `i32`")
        }
        ScalarType::Double if element != ElementType::F64 => ("doubles", "`f64`"),
        _ => return Ok(()),
    };

    let message = format!(
        "`{}` takes {kind}, and OpenGL cannot feed it `{}`",
        slot.name,
        element.name()
    );
    let help = format!("give it {fitting}, or declare it with floats");
    Err(Diagnostic::error(Code::BadArgument, message)
        .at(&attribute.span)
        .help(help))
}

/// Uploads a column converted to the integer or double type of an input.
fn converted<T: bytemuck::Pod>(
    device: &Rc<Device>,
    column: &Column,
    convert: fn(f64) -> T,
) -> Result<Rc<Buffer>> {
    let values: Vec<T> = column.exact_values().map(convert).collect();
    Buffer::new(device, &values)
}
