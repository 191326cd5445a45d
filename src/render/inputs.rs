//! Which of a mesh's attributes feeds each input of a vertex shader.

use std::rc::Rc;

use super::{cache::GpuMesh, names, pipeline::Pipeline};
use crate::{
    diagnostic::Result,
    geometry::{Attribute, Column, Mesh},
    gpu::{Buffer, Device, Program, VertexArray, VertexInput},
    scene::{self, Bound},
    shader::{BaseType, user_names},
};

/// Where one input gets its value.
pub(super) struct InputSource {
    input: VertexInput,
    /// The input's own name, which `glAttribute` may use.
    name: String,
    /// What its binding or its name says that it is.
    attribute: Attribute,
    /// Whether it takes the position, failing those two, because it comes first and no other input
    /// does.
    is_position_by_default: bool,
}

fn attribute_of(name: &str, program_line: &scene::Program) -> Attribute {
    let binding = program_line
        .bindings
        .iter()
        .rfind(|binding| binding.name == name);
    match binding.map(|binding| &binding.to) {
        Some(Bound::Attribute(attribute)) => attribute.clone(),
        _ => names::usual_attribute(name).unwrap_or_else(|| Attribute::Named(name.to_owned())),
    }
}

/// The input that is the position when no name says which is: the one that the shader puts at
/// location 0, or else the first that it declares without a location. It is chosen from the program
/// that draws, so that its copies agree.
fn default_position(pipeline: &Pipeline, program_line: &scene::Program) -> Option<String> {
    let names: Vec<String> = pipeline
        .program
        .inputs
        .iter()
        .map(|input| user_names(&input.name))
        .collect();
    if names
        .iter()
        .any(|name| attribute_of(name, program_line) == Attribute::Position)
    {
        return None;
    }

    let vertex_shader = pipeline.translation.vertex_shader();
    let is_first = |name: &String| {
        vertex_shader
            .declared_location(name)
            .is_none_or(|location| location == 0)
    };
    let first = names.into_iter().find(is_first)?;
    let has_no_meaning = matches!(attribute_of(&first, program_line), Attribute::Named(_))
        && !first.starts_with("gl_");
    has_no_meaning.then_some(first)
}

impl InputSource {
    /// One for each input of `program`, which is the pipeline's own or an instrumented copy.
    pub fn of_all(
        program: &Program,
        pipeline: &Pipeline,
        program_line: &scene::Program,
    ) -> Vec<Self> {
        let position = default_position(pipeline, program_line);
        let source = |input: &VertexInput| {
            let name = user_names(&input.name);
            Self {
                input: input.clone(),
                attribute: attribute_of(&name, program_line),
                is_position_by_default: position.as_ref() == Some(&name),
                name,
            }
        };
        program.inputs.iter().map(source).collect()
    }

    /// An index into the mesh's columns.
    fn column(&self, mesh: &Mesh) -> Option<usize> {
        let find = |attribute: &Attribute| {
            mesh.columns
                .iter()
                .position(|column| column.attribute == *attribute)
        };
        find(&Attribute::Named(self.name.clone()))
            .or_else(|| find(&self.attribute))
            .or_else(|| find(&Attribute::Position).filter(|_| self.is_position_by_default))
    }
}

/// An input for which the mesh has no attribute.
pub(super) struct ConstantInput {
    pub input: VertexInput,
    pub attribute: Attribute,
}

/// A mesh as one program reads it.
pub struct VertexBindings {
    pub array: VertexArray,
    pub(super) constants: Vec<ConstantInput>,
}

impl VertexBindings {
    /// `indices` are the mesh's own, or others into the same vertices.
    pub(super) fn new(
        device: &Rc<Device>,
        sources: &[InputSource],
        uploaded: &GpuMesh,
        indices: Option<Rc<Buffer>>,
    ) -> Result<Self> {
        let mut array = VertexArray::new(device, indices)?;
        let mut constants = Vec::new();

        for source in sources {
            let input = &source.input;
            let Some(index) = source.column(&uploaded.mesh) else {
                constants.push(ConstantInput {
                    input: input.clone(),
                    attribute: source.attribute.clone(),
                });
                continue;
            };

            let column = &uploaded.mesh.columns[index];
            let buffer = match input.base {
                BaseType::Int => converted(device, column, |value| value as i32)?,
                // A negative number wraps round, as it does in GLSL.
                BaseType::Uint => converted(device, column, |value| value as i64 as u32)?,
                BaseType::Double => converted(device, column, |value| value)?,
                _ => uploaded.columns[index].clone(),
            };
            array.attach(input.location, buffer, column.width, input.base);
        }
        Ok(Self { array, constants })
    }
}

/// A column as the integers or doubles that an input is declared with.
fn converted<T: bytemuck::Pod>(
    device: &Rc<Device>,
    column: &Column,
    convert: fn(f64) -> T,
) -> Result<Rc<Buffer>> {
    let values: Vec<T> = column.exact_values().map(convert).collect();
    Buffer::new(device, &values)
}
