//! Splits a vertex shader's inputs into single locations, and infers each one's meaning from its name.

use geometry::Attribute;
use glsl::user_names;
use gpu::{Program, VertexInput};
use scene::Bound;

use super::names;
use super::pipeline::Pipeline;

/// One location of an input: all of a vector, a column of a matrix, or an element of an array.
pub(super) struct InputSlot {
    pub input: VertexInput,
    /// The slot's offset from the input's first location.
    pub index: u32,
    /// The input's name, without an index.
    pub name: String,
    /// The input's name followed by the slot's array and column indices, if it is an array or a matrix.
    pub indexed_name: String,
    /// The mesh attribute that the slot reads, according to its binding or its name.
    pub attribute: Attribute,
    /// Whether the slot falls back to the position attribute, because it is the first input and no input is
    /// bound or named as the position.
    pub is_position_by_default: bool,
}

fn bound_attribute(name: &str, program_line: &scene::Program) -> Option<Attribute> {
    match &program_line.binding(name)?.to {
        Bound::Attribute(attribute) => Some(attribute.clone()),
        _ => None,
    }
}

fn indexed_name(input: &VertexInput, name: &str, index: u32) -> String {
    let mut indexed = name.to_owned();
    if input.is_array {
        indexed += &format!("[{}]", index / input.columns);
    }
    if input.columns > 1 {
        indexed += &format!("[{}]", index % input.columns);
    }
    indexed
}

fn slots_of(program: &Program, program_line: &scene::Program) -> Vec<InputSlot> {
    let mut slots = Vec::new();
    for input in &program.inputs {
        let name = user_names(&input.name);
        for index in 0..input.locations {
            let indexed_name = indexed_name(input, &name, index);
            let attribute = bound_attribute(&indexed_name, program_line)
                .or_else(|| bound_attribute(&name, program_line))
                .or_else(|| names::conventional_attribute(&name))
                .unwrap_or_else(|| Attribute::Named(name.clone()));

            slots.push(InputSlot {
                input: input.clone(),
                index,
                name: name.clone(),
                indexed_name,
                attribute,
                is_position_by_default: false,
            });
        }
    }
    slots
}

/// Returns the indexed name of the slot that receives the position when no name identifies one: the input at
/// location 0, or else the first one declared without a location. The choice is made on the original program,
/// so that instrumented copies agree with it.
fn default_position(pipeline: &Pipeline, program_line: &scene::Program) -> Option<String> {
    let slots = slots_of(&pipeline.program, program_line);
    if slots
        .iter()
        .any(|slot| slot.attribute == Attribute::Position)
    {
        return None;
    }

    let vertex_shader = pipeline.translation.vertex_shader();
    let is_first = |slot: &InputSlot| {
        glsl::queries::inputs::declared_location(vertex_shader, &slot.name)
            .is_none_or(|location| location == 0)
    };
    let first = slots.into_iter().find(is_first)?;

    let has_no_meaning =
        matches!(first.attribute, Attribute::Named(_)) && !first.name.starts_with("gl_");
    has_no_meaning.then_some(first.indexed_name)
}

impl InputSlot {
    /// Returns the slots of `program`, which is the pipeline's own program or an instrumented copy.
    pub fn of_all(
        program: &Program,
        pipeline: &Pipeline,
        program_line: &scene::Program,
    ) -> Vec<Self> {
        let position = default_position(pipeline, program_line);
        let mut slots = slots_of(program, program_line);
        for slot in &mut slots {
            slot.is_position_by_default = position.as_ref() == Some(&slot.indexed_name);
        }
        slots
    }

    pub fn location(&self) -> u32 {
        self.input.location + self.index
    }

    /// Returns whether `word` is this slot's indexed name or its location. The name of a whole matrix or
    /// array does not match.
    pub fn matches_exactly(&self, word: &str) -> bool {
        word == self.indexed_name || word.parse() == Ok(self.location())
    }
}
