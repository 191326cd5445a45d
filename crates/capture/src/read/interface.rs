//! Asks the driver for a linked program's active uniforms, blocks, inputs and subroutines.

use gl_types::{BindingKind, ScalarType, Stage};
use gpu::SamplerType;
use recorder::constants::*;
use recorder::functions::{glGetProgramInterfaceiv, glGetProgramStageiv, glGetProgramiv};

use crate::follow::sources::STAGES;
use crate::frame::Shape;
use crate::names;
use crate::remote::{Gl, Out, Reply, call};

/// The room for one name, with its NUL.
pub const NAME_BYTES: usize = 512;
/// More resources of one kind, or elements of one array, than any program has.
const MAX_COUNT: u32 = 1 << 16;

#[derive(Clone, Copy)]
pub enum UniformType {
    Numbers(Shape),
    Opaque(SamplerType),
}

impl UniformType {
    /// Returns the function that sets a uniform of this type.
    pub fn setter(self) -> String {
        let Self::Numbers(Shape {
            scalar,
            columns,
            rows,
        }) = self
        else {
            return "glUniform1i".into();
        };
        let suffix = match scalar {
            ScalarType::Float => "f",
            ScalarType::Double => "d",
            ScalarType::Uint => "ui",
            ScalarType::Int | ScalarType::Bool => "i",
        };
        match columns {
            1 => format!("glUniform{rows}{suffix}"),
            _ if columns == rows => format!("glUniformMatrix{rows}{suffix}v"),
            _ => format!("glUniformMatrix{columns}x{rows}{suffix}v"),
        }
    }
}

pub struct ActiveUniform {
    /// An array's name has no `[0]`.
    pub name: String,
    pub ty: UniformType,
    /// The location of each element.
    pub locations: Vec<i32>,
}

pub struct ActiveBlock {
    pub kind: BindingKind,
    pub name: String,
    pub index: u32,
    /// The least size of its data, in bytes.
    pub size: usize,
    /// A uniform block's members.
    pub members: Vec<Member>,
}

/// A member of a uniform block, and where it lies. The offset and the strides are in bytes.
pub struct Member {
    /// Its name within the block.
    pub name: String,
    pub shape: Shape,
    pub length: usize,
    pub offset: usize,
    pub array_stride: usize,
    pub matrix_stride: usize,
    pub is_row_major: bool,
}

/// One location of a vertex input: a vector, a matrix's column or an array's element.
pub struct ActiveInput {
    pub name: String,
    pub location: u32,
    pub shape: Shape,
}

pub struct ActiveSubroutine {
    pub stage: Stage,
    pub shader_type: u32,
    pub name: String,
    pub location: i32,
}

#[derive(Default)]
pub struct Interface {
    pub uniforms: Vec<ActiveUniform>,
    pub blocks: Vec<ActiveBlock>,
    pub inputs: Vec<ActiveInput>,
    pub subroutines: Vec<ActiveSubroutine>,
    /// The uniforms whose types a scene lacks.
    pub unsupported: Vec<String>,
}

pub fn shape_of(ty: u32) -> Option<Shape> {
    const VECTORS: [(ScalarType, [u32; 4]); 5] = [
        (
            ScalarType::Float,
            [FLOAT, FLOAT_VEC2, FLOAT_VEC3, FLOAT_VEC4],
        ),
        (
            ScalarType::Double,
            [DOUBLE, DOUBLE_VEC2, DOUBLE_VEC3, DOUBLE_VEC4],
        ),
        (ScalarType::Int, [INT, INT_VEC2, INT_VEC3, INT_VEC4]),
        (
            ScalarType::Uint,
            [
                UNSIGNED_INT,
                UNSIGNED_INT_VEC2,
                UNSIGNED_INT_VEC3,
                UNSIGNED_INT_VEC4,
            ],
        ),
        (ScalarType::Bool, [BOOL, BOOL_VEC2, BOOL_VEC3, BOOL_VEC4]),
    ];
    /// By columns, and then by rows.
    const MATRICES: [(ScalarType, [u32; 9]); 2] = [
        (
            ScalarType::Float,
            [
                FLOAT_MAT2,
                FLOAT_MAT2x3,
                FLOAT_MAT2x4,
                FLOAT_MAT3x2,
                FLOAT_MAT3,
                FLOAT_MAT3x4,
                FLOAT_MAT4x2,
                FLOAT_MAT4x3,
                FLOAT_MAT4,
            ],
        ),
        (
            ScalarType::Double,
            [
                DOUBLE_MAT2,
                DOUBLE_MAT2x3,
                DOUBLE_MAT2x4,
                DOUBLE_MAT3x2,
                DOUBLE_MAT3,
                DOUBLE_MAT3x4,
                DOUBLE_MAT4x2,
                DOUBLE_MAT4x3,
                DOUBLE_MAT4,
            ],
        ),
    ];

    let position = |types: &[u32]| types.iter().position(|&own| own == ty);
    let vector = VECTORS.iter().find_map(|(scalar, types)| {
        Some(Shape {
            scalar: *scalar,
            columns: 1,
            rows: position(types)? + 1,
        })
    });
    vector.or_else(|| {
        MATRICES.iter().find_map(|(scalar, types)| {
            position(types).map(|index| Shape {
                scalar: *scalar,
                columns: index / 3 + 2,
                rows: index % 3 + 2,
            })
        })
    })
}

/// What `glGetActiveUniform` and its kin say of a variable.
pub struct Variable {
    pub name: String,
    pub is_array: bool,
    pub length: u32,
    pub ty: u32,
}

impl From<&Reply> for Variable {
    fn from(reply: &Reply) -> Self {
        let [length, ty]: [u32; 2] = reply.values();
        let name = reply.text_at(8);
        let plain = name.strip_suffix("[0]");
        Self {
            is_array: plain.is_some() || length > 1,
            name: plain.unwrap_or(&name).to_owned(),
            length: length.min(MAX_COUNT),
            ty,
        }
    }
}

impl Variable {
    fn is_users(&self) -> bool {
        !self.name.starts_with("gl_") && names::is_variable(&self.name)
    }

    fn element_names(&self) -> impl Iterator<Item = String> {
        (0..self.length).map(|element| {
            if self.is_array {
                format!("{}[{element}]", self.name)
            } else {
                self.name.clone()
            }
        })
    }
}

pub fn count(gl: &mut Gl<'_>, program: u32, name: u32) -> u32 {
    gl.query(glGetProgramiv, &[program, name])
        .uint()
        .min(MAX_COUNT)
}

impl Interface {
    pub fn of(gl: &mut Gl<'_>, program: u32) -> Self {
        let mut interface = Self::default();
        interface.read_blocks(gl, program);
        interface.read_uniforms(gl, program);
        interface.read_inputs(gl, program);
        interface.read_subroutines(gl, program);
        interface
    }

    fn read_uniforms(&mut self, gl: &mut Gl<'_>, program: u32) {
        let indices = 0..count(gl, program, ACTIVE_UNIFORMS);
        let replies = gl.ask_all(indices.map(|index| {
            call!(glGetActiveUniform(
                program,
                index,
                NAME_BYTES,
                0,
                Out(4),
                Out(4),
                Out(NAME_BYTES)
            ))
        }));
        for (index, variable) in (0u32..)
            .zip(replies.iter().map(Variable::from))
            .filter(|(_, variable)| variable.is_users())
        {
            if self.read_member(gl, program, index, &variable).is_some() {
                continue;
            }
            let locations: Vec<i32> = gl
                .ask_all(
                    variable
                        .element_names()
                        .map(|name| call!(glGetUniformLocation(program, name.as_str()))),
                )
                .iter()
                .map(Reply::int_result)
                .collect();
            // Atomic counters have no locations.
            if locations.iter().all(|&location| location < 0) {
                continue;
            }
            match shape_of(variable.ty)
                .map(UniformType::Numbers)
                .or_else(|| SamplerType::of(variable.ty).map(UniformType::Opaque))
            {
                Some(ty) => self.uniforms.push(ActiveUniform {
                    name: variable.name,
                    ty,
                    locations,
                }),
                None => self.unsupported.push(variable.name),
            }
        }
    }

    /// Adds a uniform to its block. Returns `None` if it is in none.
    fn read_member(
        &mut self,
        gl: &mut Gl<'_>,
        program: u32,
        index: u32,
        variable: &Variable,
    ) -> Option<()> {
        let names = [
            UNIFORM_BLOCK_INDEX,
            UNIFORM_OFFSET,
            UNIFORM_ARRAY_STRIDE,
            UNIFORM_MATRIX_STRIDE,
            UNIFORM_IS_ROW_MAJOR,
        ];
        let replies = gl.ask_all(names.map(|name| {
            call!(glGetActiveUniformsiv(
                program,
                1,
                &index.to_le_bytes()[..],
                name,
                Out(4)
            ))
        }));
        let [block, offset, array_stride, matrix_stride, is_row_major] =
            std::array::from_fn(|index| replies[index].uint() as usize);
        let owner = self.blocks.iter().find(|own| {
            own.kind == BindingKind::Uniform && own.index as usize == block && replies[0].is_ok
        })?;
        let owner = names::root_name(&owner.name).to_owned();
        let name = variable
            .name
            .strip_prefix(&format!("{owner}."))
            .unwrap_or(&variable.name);

        // The elements of an array of blocks have the same members.
        for block in self
            .blocks
            .iter_mut()
            .filter(|own| own.kind == BindingKind::Uniform && names::root_name(&own.name) == owner)
        {
            block.members.push(Member {
                name: name.to_owned(),
                shape: shape_of(variable.ty)?,
                length: variable.length as usize,
                offset,
                array_stride,
                matrix_stride,
                is_row_major: is_row_major != 0,
            });
        }
        Some(())
    }

    fn read_blocks(&mut self, gl: &mut Gl<'_>, program: u32) {
        for index in 0..count(gl, program, ACTIVE_UNIFORM_BLOCKS) {
            let name = gl
                .ask(call!(glGetActiveUniformBlockName(
                    program,
                    index,
                    NAME_BYTES,
                    0,
                    Out(NAME_BYTES)
                )))
                .text_at(0);
            let size = gl
                .ask(call!(glGetActiveUniformBlockiv(
                    program,
                    index,
                    UNIFORM_BLOCK_DATA_SIZE,
                    Out(4)
                )))
                .uint() as usize;
            self.blocks.push(ActiveBlock {
                kind: BindingKind::Uniform,
                name,
                index,
                size,
                members: Vec::new(),
            });
        }
        for (kind, interface) in [
            (BindingKind::Storage, SHADER_STORAGE_BLOCK),
            (BindingKind::Atomic, ATOMIC_COUNTER_BUFFER),
        ] {
            for index in 0..gl
                .query(
                    glGetProgramInterfaceiv,
                    &[program, interface, ACTIVE_RESOURCES],
                )
                .uint()
                .min(MAX_COUNT)
            {
                let name = gl
                    .ask(call!(glGetProgramResourceName(
                        program,
                        interface,
                        index,
                        NAME_BYTES,
                        0,
                        Out(NAME_BYTES)
                    )))
                    .ok();
                self.blocks.push(ActiveBlock {
                    kind,
                    name: name.map_or_else(|| "counters".into(), |name| name.text_at(0)),
                    index,
                    size: gl
                        .ask(call!(glGetProgramResourceiv(
                            program,
                            interface,
                            index,
                            1,
                            &BUFFER_DATA_SIZE.to_le_bytes()[..],
                            1,
                            0,
                            Out(4)
                        )))
                        .uint() as usize,
                    members: Vec::new(),
                });
            }
        }
        self.blocks.retain(|block| names::is_variable(&block.name));
    }

    fn read_inputs(&mut self, gl: &mut Gl<'_>, program: u32) {
        let indices = 0..count(gl, program, ACTIVE_ATTRIBUTES);
        let replies = gl.ask_all(indices.map(|index| {
            call!(glGetActiveAttrib(
                program,
                index,
                NAME_BYTES,
                0,
                Out(4),
                Out(4),
                Out(NAME_BYTES)
            ))
        }));
        for variable in replies
            .iter()
            .map(Variable::from)
            .filter(Variable::is_users)
        {
            let first = gl
                .ask(call!(glGetAttribLocation(program, variable.name.as_str())))
                .int_result();
            let (Ok(first), Some(shape)) = (u32::try_from(first), shape_of(variable.ty)) else {
                continue;
            };
            let names = variable.element_names().flat_map(|name| {
                (0..shape.columns).map(move |column| {
                    if shape.columns > 1 {
                        format!("{name}[{column}]")
                    } else {
                        name.clone()
                    }
                })
            });
            self.inputs
                .extend((first..).zip(names).map(|(location, name)| ActiveInput {
                    name,
                    location,
                    shape: Shape {
                        columns: 1,
                        ..shape
                    },
                }));
        }
        self.inputs.sort_by_key(|input| input.location);
    }

    fn read_subroutines(&mut self, gl: &mut Gl<'_>, program: u32) {
        for (stage, shader_type) in STAGES {
            for index in 0..gl
                .query(
                    glGetProgramStageiv,
                    &[program, shader_type, ACTIVE_SUBROUTINE_UNIFORMS],
                )
                .uint()
                .min(MAX_COUNT)
            {
                let length = gl
                    .ask(call!(glGetActiveSubroutineUniformiv(
                        program,
                        shader_type,
                        index,
                        UNIFORM_SIZE,
                        Out(4)
                    )))
                    .uint();
                let name = gl
                    .ask(call!(glGetActiveSubroutineUniformName(
                        program,
                        shader_type,
                        index,
                        NAME_BYTES,
                        0,
                        Out(NAME_BYTES)
                    )))
                    .text_at(0);
                let variable = Variable {
                    is_array: length > 1,
                    name: name.trim_end_matches("[0]").to_owned(),
                    length: length.clamp(1, MAX_COUNT),
                    ty: NONE,
                };
                for name in variable
                    .element_names()
                    .filter(|name| names::is_variable(name))
                {
                    let location = gl
                        .ask(call!(glGetSubroutineUniformLocation(
                            program,
                            shader_type,
                            name.as_str()
                        )))
                        .int_result();
                    self.subroutines.push(ActiveSubroutine {
                        stage,
                        shader_type,
                        name,
                        location,
                    });
                }
            }
        }
    }
}
