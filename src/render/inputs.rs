//! Which of a mesh's attributes feeds each input of a vertex shader.

use std::rc::Rc;

use super::{ProgramBindings, cache::GpuMesh, names, pipeline::Pipeline};
use crate::{
    diagnostic::Result,
    geometry::{Attribute, Column, Mesh},
    gpu::{Buffer, Device, Program, VertexArray, VertexInput},
    scene::{self, Bound},
    shader::{BaseType, user_names},
};

/// Where one input gets its value.
pub(super) struct InputSource {
    /// The input's own name, which `glAttribute` may use.
    name: String,
    /// What its binding or its name says that it is.
    attribute: Attribute,
    /// Whether it takes the position, failing those two, because it comes first and no other input
    /// does.
    is_position_by_default: bool,
}

fn attribute_of(name: &str, described: &scene::Program) -> Attribute {
    let binding = described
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
fn default_position(pipeline: &Pipeline, described: &scene::Program) -> Option<String> {
    let names: Vec<String> = pipeline
        .program
        .inputs
        .iter()
        .map(|input| user_names(&input.name))
        .collect();
    if names
        .iter()
        .any(|name| attribute_of(name, described) == Attribute::Position)
    {
        return None;
    }

    let vertex_shader = &pipeline.translation.shaders[0];
    let is_first = |name: &String| {
        vertex_shader
            .declared_location(name)
            .is_none_or(|location| location == 0)
    };
    let first = names.into_iter().find(is_first)?;
    let has_no_meaning =
        matches!(attribute_of(&first, described), Attribute::Named(_)) && !first.starts_with("gl_");
    has_no_meaning.then_some(first)
}

impl InputSource {
    /// One for each input of `program`, which is the pipeline's own or an instrumented copy.
    pub fn of_all(program: &Program, pipeline: &Pipeline, described: &scene::Program) -> Vec<Self> {
        let position = default_position(pipeline, described);
        let source = |input: &VertexInput| {
            let name = user_names(&input.name);
            Self {
                attribute: attribute_of(&name, described),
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

/// A column as the integers or doubles that an input is declared with. `None` for floats, which it
/// holds already.
fn converted(device: &Rc<Device>, column: &Column, base: BaseType) -> Option<Result<Rc<Buffer>>> {
    let values = column.exact_values();
    Some(match base {
        BaseType::Int => Buffer::new(
            device,
            &values.map(|value| value as i32).collect::<Vec<_>>(),
        ),
        // A negative number wraps round, as it does in GLSL.
        BaseType::Uint => Buffer::new(
            device,
            &values.map(|value| value as i64 as u32).collect::<Vec<_>>(),
        ),
        BaseType::Double => Buffer::new(device, &values.collect::<Vec<_>>()),
        _ => return None,
    })
}

impl ProgramBindings {
    /// `indices` are the mesh's own, or others into the same vertices.
    pub(super) fn feed(
        &self,
        device: &Rc<Device>,
        uploaded: &GpuMesh,
        indices: Option<Rc<Buffer>>,
    ) -> Result<VertexBindings> {
        let mut feed = VertexBindings {
            array: VertexArray::new(device, indices)?,
            constants: Vec::new(),
        };
        for (input, source) in self.program.inputs.iter().zip(&self.inputs) {
            let Some(index) = source.column(&uploaded.mesh) else {
                feed.constants.push(ConstantInput {
                    input: input.clone(),
                    attribute: source.attribute.clone(),
                });
                continue;
            };

            let column = &uploaded.mesh.columns[index];
            let buffer = converted(device, column, input.base)
                .unwrap_or_else(|| Ok(uploaded.columns[index].clone()))?;
            feed.array
                .attach(input.location, buffer, column.width, input.base);
        }
        Ok(feed)
    }
}
