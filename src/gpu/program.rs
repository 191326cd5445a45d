//! Linked programs, their uniforms and their attributes.

use std::{cell::Cell, rc::Rc};

use glow::HasContext;

use super::Device;
use crate::{
    scene::TextureKind,
    shader::{Base, Emitted, PREFIX},
};

pub enum BuildError {
    /// The index and log of each stage that failed.
    Compile(Vec<(usize, String)>),
    Link(String),
}

#[derive(Clone, Copy, PartialEq)]
pub enum UniformKind {
    Numbers {
        base: Base,
        columns: usize,
        rows: usize,
    },
    /// `None` for a kind that no scene command can fill.
    Sampler(Option<TextureKind>),
}

/// An active uniform, or one element of an array of them.
pub struct Uniform {
    /// Without any index.
    pub name: String,
    /// Which element this is, and of how many.
    pub element: usize,
    pub elements: usize,
    pub kind: UniformKind,
    /// Its value straight after linking.
    pub initial: [f64; 16],
    pub(super) location: glow::UniformLocation,
    pub(super) current: Cell<[f64; 16]>,
}

impl Uniform {
    pub fn components(&self) -> usize {
        if let UniformKind::Numbers { columns, rows, .. } = self.kind { columns * rows } else { 1 }
    }
}

pub struct Attribute {
    pub name: String,
    pub location: u32,
    /// Whether it holds integers.
    pub whole: bool,
}

pub struct Program {
    device: Rc<Device>,
    pub(super) id: glow::Program,
    pub uniforms: Vec<Uniform>,
    pub attributes: Vec<Attribute>,
}

fn kind_of(ty: u32) -> UniformKind {
    use glow::*;
    // glow has no names for the double types.
    const DOUBLE_VEC2: u32 = 0x8ffc;
    const DOUBLE_MAT2: u32 = 0x8f46;
    const SHAPES: [(usize, usize); 9] = [(2, 2), (3, 3), (4, 4), (2, 3), (2, 4), (3, 2), (3, 4), (4, 2), (4, 3)];
    let vectors = [
        (Base::Float, FLOAT, FLOAT_VEC2),
        (Base::Int, INT, INT_VEC2),
        (Base::Uint, UNSIGNED_INT, UNSIGNED_INT_VEC2),
        (Base::Bool, BOOL, BOOL_VEC2),
        (Base::Double, DOUBLE, DOUBLE_VEC2),
    ];
    let vector = vectors.into_iter().find_map(|(base, scalar, pair)| {
        Some((base, (1, 1 + [scalar, pair, pair + 1, pair + 2].iter().position(|&other| other == ty)?)))
    });
    let (base, (columns, rows)) = match (ty, vector) {
        (_, Some(vector)) => vector,
        (FLOAT_MAT2..=FLOAT_MAT4, _) => (Base::Float, SHAPES[(ty - FLOAT_MAT2) as usize]),
        (FLOAT_MAT2x3..=FLOAT_MAT4x3, _) => (Base::Float, SHAPES[3 + (ty - FLOAT_MAT2x3) as usize]),
        (DOUBLE_MAT2..=0x8f4e, _) => (Base::Double, SHAPES[(ty - DOUBLE_MAT2) as usize]),
        (SAMPLER_2D, _) => return UniformKind::Sampler(Some(TextureKind::Flat)),
        (SAMPLER_3D, _) => return UniformKind::Sampler(Some(TextureKind::Volume)),
        (SAMPLER_CUBE, _) => return UniformKind::Sampler(Some(TextureKind::Cube)),
        _ => return UniformKind::Sampler(None),
    };
    UniformKind::Numbers { base, columns, rows }
}

impl Program {
    /// Compiles and links. `captured` names the outputs for transform feedback, with `$` for tesslab's prefix.
    pub fn new(device: &Rc<Device>, stages: &[Emitted], captured: &[String]) -> Result<Self, BuildError> {
        const KINDS: [u32; 5] = [
            glow::VERTEX_SHADER,
            glow::TESS_CONTROL_SHADER,
            glow::TESS_EVALUATION_SHADER,
            glow::GEOMETRY_SHADER,
            glow::FRAGMENT_SHADER,
        ];
        let gl = &device.gl;
        unsafe {
            let id = gl.create_program().map_err(BuildError::Link)?;
            let mut program = Self { device: device.clone(), id, uniforms: Vec::new(), attributes: Vec::new() };
            let mut failures = Vec::new();
            for (index, stage) in stages.iter().enumerate() {
                let shader = gl.create_shader(KINDS[stage.stage as usize]).map_err(BuildError::Link)?;
                gl.shader_source(shader, &stage.text);
                gl.compile_shader(shader);
                failures
                    .extend((!gl.get_shader_compile_status(shader)).then(|| (index, gl.get_shader_info_log(shader))));
                // The shader now lives exactly as long as the program.
                gl.attach_shader(id, shader);
                gl.delete_shader(shader);
            }
            if !failures.is_empty() {
                return Err(BuildError::Compile(failures));
            }
            if !captured.is_empty() {
                let names: Vec<String> = captured.iter().map(|name| name.replace('$', PREFIX)).collect();
                gl.transform_feedback_varyings(
                    id,
                    &names.iter().map(String::as_str).collect::<Vec<_>>(),
                    glow::INTERLEAVED_ATTRIBS,
                );
            }
            gl.link_program(id);
            if !gl.get_program_link_status(id) {
                return Err(BuildError::Link(gl.get_program_info_log(id)));
            }
            program.reflect();
            Ok(program)
        }
    }

    fn reflect(&mut self) {
        let (gl, id) = (&self.device.gl, self.id);
        unsafe {
            for active in (0..gl.get_active_uniforms(id)).filter_map(|index| gl.get_active_uniform(id, index)) {
                let (name, kind, elements) = (
                    active.name.strip_suffix("[0]").unwrap_or(&active.name),
                    kind_of(active.utype),
                    active.size as usize,
                );
                for element in 0..elements {
                    let indexed = if element == 0 { active.name.clone() } else { format!("{name}[{element}]") };
                    let Some(location) = gl.get_uniform_location(id, &indexed) else { continue };
                    let mut initial = [0.0; 16];
                    // SAFETY: no uniform has more than sixteen components.
                    (self.device.functions.get_uniform)(id.0.get(), location.0 as i32, initial.as_mut_ptr());
                    self.uniforms.push(Uniform {
                        name: name.to_owned(),
                        element,
                        elements,
                        kind,
                        initial,
                        location,
                        current: Cell::new(initial),
                    });
                }
            }
            for active in (0..gl.get_active_attributes(id)).filter_map(|index| gl.get_active_attribute(id, index)) {
                let whole = matches!(kind_of(active.atype), UniformKind::Numbers { base: Base::Int | Base::Uint, .. });
                let location = gl.get_attrib_location(id, &active.name);
                self.attributes.extend(location.map(|location| Attribute { name: active.name, location, whole }));
            }
        }
    }

    pub fn bind(&self) {
        if self.device.changes(|known| &mut known.program, Some(self.id)) {
            unsafe { self.device.gl.use_program(Some(self.id)) }
        }
    }

    /// The index of one of tesslab's own uniforms, named without its `$`.
    pub fn own_uniform(&self, name: &str) -> Option<usize> {
        self.uniforms.iter().position(|uniform| uniform.name.strip_prefix(PREFIX) == Some(name))
    }

    /// Sets one of tesslab's own uniforms, if the program uses it.
    pub fn set_own(&self, name: &str, values: &[f64]) {
        self.bind();
        self.own_uniform(name).into_iter().for_each(|index| self.set(index, values));
    }

    /// Sets a uniform of the bound program, in whatever type it has. Components left out are 0, save a fourth, which is 1.
    pub fn set(&self, index: usize, values: &[f64]) {
        let uniform = &self.uniforms[index];
        let (mut doubles, count) = ([0.0; 16], uniform.components());
        let (given, current) = (count.min(values.len()), uniform.current.as_array_of_cells());
        doubles[..given].copy_from_slice(&values[..given]);
        if given == 3 {
            doubles[3] = 1.0;
        }
        if current.iter().zip(&doubles[..count]).all(|(old, new)| old.get() == *new) {
            return;
        }
        uniform.current.set(doubles);
        let (gl, at, functions) = (&self.device.gl, Some(&uniform.location), &self.device.functions);
        let floats = &doubles.map(|value| value as f32)[..count];
        let UniformKind::Numbers { base, columns, rows } = uniform.kind else {
            return unsafe { gl.uniform_1_i32(at, doubles[0] as i32) };
        };
        let whole = |at: usize| if base == Base::Bool { i32::from(doubles[at] != 0.0) } else { doubles[at] as i32 };
        let unsigned = |at: usize| doubles[at] as u32;
        // SAFETY: the calls that take a pointer read at most the sixteen doubles behind it.
        unsafe {
            match (base, columns, rows) {
                (Base::Double, 1, _) => {
                    functions.double_vector[rows - 1](uniform.location.0 as i32, 1, doubles.as_ptr())
                }
                (Base::Double, ..) => {
                    functions.double_matrix[columns - 2][rows - 2](uniform.location.0 as i32, 1, 0, doubles.as_ptr())
                }
                (Base::Float, 1, 1) => gl.uniform_1_f32_slice(at, floats),
                (Base::Float, 1, 2) => gl.uniform_2_f32_slice(at, floats),
                (Base::Float, 1, 3) => gl.uniform_3_f32_slice(at, floats),
                (Base::Float, 1, _) => gl.uniform_4_f32_slice(at, floats),
                (_, 2, 2) => gl.uniform_matrix_2_f32_slice(at, false, floats),
                (_, 2, 3) => gl.uniform_matrix_2x3_f32_slice(at, false, floats),
                (_, 2, _) => gl.uniform_matrix_2x4_f32_slice(at, false, floats),
                (_, 3, 2) => gl.uniform_matrix_3x2_f32_slice(at, false, floats),
                (_, 3, 3) => gl.uniform_matrix_3_f32_slice(at, false, floats),
                (_, 3, _) => gl.uniform_matrix_3x4_f32_slice(at, false, floats),
                (_, 4, 2) => gl.uniform_matrix_4x2_f32_slice(at, false, floats),
                (_, 4, 3) => gl.uniform_matrix_4x3_f32_slice(at, false, floats),
                (_, 4, _) => gl.uniform_matrix_4_f32_slice(at, false, floats),
                (Base::Uint, _, 1) => gl.uniform_1_u32(at, unsigned(0)),
                (Base::Uint, _, 2) => gl.uniform_2_u32(at, unsigned(0), unsigned(1)),
                (Base::Uint, _, 3) => gl.uniform_3_u32(at, unsigned(0), unsigned(1), unsigned(2)),
                (Base::Uint, ..) => gl.uniform_4_u32(at, unsigned(0), unsigned(1), unsigned(2), unsigned(3)),
                (_, _, 1) => gl.uniform_1_i32(at, whole(0)),
                (_, _, 2) => gl.uniform_2_i32(at, whole(0), whole(1)),
                (_, _, 3) => gl.uniform_3_i32(at, whole(0), whole(1), whole(2)),
                _ => gl.uniform_4_i32(at, whole(0), whole(1), whole(2), whole(3)),
            }
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // A program in use would linger until the next one is bound.
        self.device.changes(|known| &mut known.program, None);
        unsafe {
            self.device.gl.use_program(None);
            self.device.gl.delete_program(self.id);
        }
    }
}
