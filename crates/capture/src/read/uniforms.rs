//! Reads the values of a program's uniforms.

use gl_types::{ScalarType, Stage};
use recorder::Function;
use recorder::functions::{
    glGetUniformSubroutineuiv, glGetUniformdv, glGetUniformfv, glGetUniformiv, glGetUniformuiv,
};
use recorder::protocol::Call;

use super::Reader;
use super::interface::{ActiveUniform, NAME_BYTES, UniformType};
use super::programs::{Current, Object};
use crate::follow::observed::Observed;
use crate::frame::{Shape, Uniform, Value};
use crate::names;
use crate::names::root_name;
use crate::remote::{Gl, IntoArgument, Out, call};

/// A call of one of the `glUniform…` or `glProgramUniform…` functions.
#[derive(Clone)]
pub struct UniformCall {
    /// The program that it names, if it does not set the current one.
    pub program: Option<u32>,
    pub location: i32,
    /// The values of one or more elements, with matrices by columns.
    pub elements: Vec<Vec<f64>>,
}

/// Returns the type that a function such as `glUniformMatrix2x3fv` sets.
pub fn shape_set_by(function: Function) -> Option<Shape> {
    let rest = function.name().split_once("Uniform")?.1;
    let (dimensions, suffix) =
        rest.split_at(rest.find(['f', 'd', 'u']).or_else(|| rest.rfind('i'))?);
    let digits: Vec<usize> = dimensions
        .chars()
        .filter_map(|digit| digit.to_digit(10))
        .map(|digit| digit as usize)
        .collect();
    let scalar = match suffix.trim_end_matches("EXT").trim_end_matches('v') {
        "f" => ScalarType::Float,
        "d" => ScalarType::Double,
        "i" => ScalarType::Int,
        "ui" => ScalarType::Uint,
        _ => return None,
    };
    Some(Shape {
        scalar,
        columns: if dimensions.starts_with("Matrix") {
            *digits.first()?
        } else {
            1
        },
        rows: *digits.last()?,
    })
}

impl UniformCall {
    pub fn read(gl: &mut Gl<'_>, call: &Observed) -> Option<Self> {
        let shape = shape_set_by(call.function)?;
        let element = shape.element();
        let numbers: Vec<f64> = match call.try_wide("value") {
            Some(address) => gl
                .read(
                    address,
                    call.int("count").max(0) as usize * shape.components() * element.bytes(),
                )
                .chunks_exact(element.bytes())
                .map(|bytes| element.read(bytes))
                .collect(),
            None => call.arguments[call.position("location")? + 1..]
                .iter()
                .map(|bits| element.read(&bits.to_le_bytes()))
                .collect(),
        };
        let is_transposed = call.uint("transpose") as u8 != 0;
        let by_columns = |given: &[f64]| {
            (0..given.len())
                .map(|index| {
                    given[if is_transposed {
                        index % shape.rows * shape.columns + index / shape.rows
                    } else {
                        index
                    }]
                })
                .collect()
        };
        Some(Self {
            program: call.try_uint("program"),
            location: call.int("location"),
            elements: numbers
                .chunks_exact(shape.components())
                .map(by_columns)
                .collect(),
        })
    }
}

/// Returns the numbers of each of an object's uniforms, with all its elements in turn.
fn numbers(reader: &mut Reader<'_, '_>, object: &Object) -> Vec<Vec<f64>> {
    let shape_of = |uniform: &ActiveUniform| match uniform.ty {
        UniformType::Numbers(shape) => shape,
        UniformType::Opaque(_) => Shape {
            scalar: ScalarType::Int,
            columns: 1,
            rows: 1,
        },
    };
    let uniforms = &object.interface.uniforms;
    let calls = uniforms.iter().flat_map(|uniform| {
        let function = match shape_of(uniform).scalar {
            ScalarType::Float => glGetUniformfv,
            ScalarType::Double => glGetUniformdv,
            ScalarType::Uint => glGetUniformuiv,
            ScalarType::Int | ScalarType::Bool => glGetUniformiv,
        };
        // There is room for a `dmat4`, in case a failed link has changed the program since it was asked about.
        uniform.locations.iter().map(move |location| Call {
            function,
            arguments: vec![
                object.name.into_argument(),
                location.into_argument(),
                Out(128).into_argument(),
            ],
        })
    });
    let mut replies = reader.gl.ask_all(calls).into_iter();

    let mut read = |uniform: &ActiveUniform| {
        let shape = shape_of(uniform);
        let element = shape.element();
        let mut elements: Vec<Vec<f64>> = Vec::new();
        for reply in replies.by_ref().take(uniform.locations.len()) {
            let mut numbers: Vec<f64> = reply
                .bytes
                .chunks_exact(element.bytes())
                .map(|bytes| element.read(bytes))
                .collect();
            numbers.resize(shape.components(), 0.0);
            elements.push(numbers);
        }
        for call in reader
            .recording
            .listed_uniforms
            .iter()
            .filter(|call| call.program == Some(object.name))
        {
            let first = uniform
                .locations
                .iter()
                .position(|&location| location == call.location && location >= 0)
                .unwrap_or(elements.len());
            elements[first..]
                .iter_mut()
                .zip(&call.elements)
                .filter(|(own, set)| own.len() == set.len())
                .for_each(|(own, set)| own.clone_from(set));
        }
        elements.concat()
    };
    uniforms.iter().map(&mut read).collect()
}

/// Returns the names under which a scene sets an object's uniform. Where two objects of a pipeline each have one of that
/// name, the later one's is set stage by stage.
fn scene_names(program: &Current, object: &Object, name: &str) -> Vec<String> {
    let declares =
        |stage: &&super::programs::CurrentStage| stage.usage.uniforms.contains(root_name(name));
    let own: Vec<Stage> = program
        .stages_of(object)
        .filter(declares)
        .map(|stage| stage.stage)
        .collect();
    match program.stages.iter().find(declares) {
        _ if program.objects().len() == 1 => vec![name.to_owned()],
        Some(first) if own.contains(&first.stage) => vec![name.to_owned()],
        _ => own
            .iter()
            .map(|stage| format!("{}:{name}", stage.short_name()))
            .collect(),
    }
}

/// A uniform of one of the current program objects, with its value.
pub struct Set<'a> {
    pub object: &'a Object,
    pub active: &'a ActiveUniform,
    pub uniform: Uniform,
}

pub fn read<'a>(reader: &mut Reader<'_, '_>, program: &'a Current) -> Vec<Set<'a>> {
    let mut all = Vec::new();
    for object in program.objects() {
        for name in &object.interface.unsupported {
            reader.recording.omit(
                reader.function,
                format!("a scene cannot set `{name}`, whose type is an extension's"),
            );
        }
        for (active, numbers) in object
            .interface
            .uniforms
            .iter()
            .zip(numbers(reader, object))
        {
            if numbers.iter().any(|number| !number.is_finite()) {
                reader.recording.doubt(
                    "glUniform",
                    format!(
                        "`{}` holds a NaN or an infinity, which a scene cannot give",
                        active.name
                    ),
                );
            }
            let value = match active.ty {
                UniformType::Numbers(shape) => Value::Numbers(shape, numbers),
                UniformType::Opaque(_) => {
                    Value::Units(numbers.into_iter().map(|unit| unit as u32).collect())
                }
            };
            let names = scene_names(program, object, &active.name).into_iter();
            all.extend(names.map(|name| Set {
                object,
                active,
                uniform: Uniform {
                    name,
                    value: value.clone(),
                    is_initial: false,
                },
            }));
        }
    }
    all
}

/// Reads which function each subroutine uniform calls.
pub fn subroutines(gl: &mut Gl<'_>, program: &Current) -> Vec<Uniform> {
    let mut uniforms: Vec<Uniform> = Vec::new();
    for object in program.objects() {
        for active in object.interface.subroutines.iter().filter(|active| {
            program
                .stages_of(object)
                .any(|own| own.stage == active.stage)
        }) {
            let index = gl
                .query(
                    glGetUniformSubroutineuiv,
                    &[active.shader_type, active.location as u32],
                )
                .uint();
            let function = gl
                .ask(call!(glGetActiveSubroutineName(
                    object.name,
                    active.shader_type,
                    index,
                    NAME_BYTES,
                    0,
                    Out(NAME_BYTES)
                )))
                .text_at(0);
            let is_taken = uniforms.iter().any(|earlier| earlier.name == active.name);
            let name = if is_taken {
                format!("{}:{}", active.stage.short_name(), active.name)
            } else {
                active.name.clone()
            };
            uniforms.extend(names::is_variable(&function).then_some(Uniform {
                name,
                value: Value::Function(function),
                is_initial: false,
            }));
        }
    }
    uniforms
}

#[cfg(test)]
mod tests {
    use recorder::functions::*;

    use super::*;

    #[test]
    fn a_functions_name_gives_the_type_that_it_sets() {
        let shapes = [
            glUniform1i,
            glUniform3uiv,
            glProgramUniformMatrix2x4dv,
            glUniformMatrix3fv,
        ]
        .map(|function| {
            shape_set_by(function).map(|shape| (shape.scalar, shape.columns, shape.rows))
        });
        assert_eq!(
            shapes,
            [
                (ScalarType::Int, 1, 1),
                (ScalarType::Uint, 1, 3),
                (ScalarType::Double, 2, 4),
                (ScalarType::Float, 3, 3)
            ]
            .map(Some)
        );
    }
}
