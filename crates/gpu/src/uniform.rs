//! A program's uniforms: their types, and setting those that are in no block.

use std::cell::Cell;

use gl_types::ElementType;
use gl_types::ScalarType;
use glow::HasContext;

use super::{Device, SamplerType};

/// The layout of one scalar, vector or matrix in a uniform block's buffer. Offsets and strides are in bytes.
#[derive(Clone, Copy)]
pub(super) struct BlockMember {
    /// An index into the program's blocks.
    pub block: usize,
    pub offset: usize,
    /// The stride between a matrix's columns, or between its rows if `is_row_major`.
    pub matrix_stride: usize,
    pub is_row_major: bool,
}

/// A uniform's value in column-major order, with room for the largest type, `mat4`.
pub type Components = [f64; 16];

/// The GLSL type of a uniform: a scalar, vector or matrix, or else a sampler or image.
#[derive(Clone, Copy, PartialEq)]
pub enum UniformKind {
    Numbers {
        base: ScalarType,
        columns: usize,
        rows: usize,
    },
    /// A sampler or image. Holds `None` for a type that no scene command can supply a texture for.
    Sampler(Option<SamplerType>),
}

// glow has no names for the double types.
const DOUBLE_VEC2: u32 = 0x8ffc;
const DOUBLE_MAT2: u32 = 0x8f46;
const DOUBLE_MAT4X3: u32 = 0x8f4e;

/// Each scalar type with its OpenGL enumerant and that of its two-component vector. The enumerants of the
/// three- and four-component vectors follow consecutively.
const VECTOR_TYPES: [(ScalarType, u32, u32); 5] = [
    (ScalarType::Float, glow::FLOAT, glow::FLOAT_VEC2),
    (ScalarType::Int, glow::INT, glow::INT_VEC2),
    (
        ScalarType::Uint,
        glow::UNSIGNED_INT,
        glow::UNSIGNED_INT_VEC2,
    ),
    (ScalarType::Bool, glow::BOOL, glow::BOOL_VEC2),
    (ScalarType::Double, glow::DOUBLE, DOUBLE_VEC2),
];

/// The `(columns, rows)` of each matrix type, in the order of OpenGL's enumerants.
const MATRIX_SHAPES: [(usize, usize); 9] = [
    (2, 2),
    (3, 3),
    (4, 4),
    (2, 3),
    (2, 4),
    (3, 2),
    (3, 4),
    (4, 2),
    (4, 3),
];

impl UniformKind {
    /// Converts an OpenGL type enumerant, such as `FLOAT_VEC3`.
    pub(super) fn of(ty: u32) -> Self {
        for (base, scalar, pair) in VECTOR_TYPES {
            if let Some(index) = [scalar, pair, pair + 1, pair + 2]
                .iter()
                .position(|&other| other == ty)
            {
                return Self::Numbers {
                    base,
                    columns: 1,
                    rows: index + 1,
                };
            }
        }

        let matrix = |base: ScalarType, shape: u32| {
            let (columns, rows) = MATRIX_SHAPES[shape as usize];
            Self::Numbers {
                base,
                columns,
                rows,
            }
        };
        match ty {
            glow::FLOAT_MAT2..=glow::FLOAT_MAT4 => matrix(ScalarType::Float, ty - glow::FLOAT_MAT2),
            // The non-square float matrices have a separate range of enumerants, and follow the 3 square ones in
            // `MATRIX_SHAPES`.
            glow::FLOAT_MAT2x3..=glow::FLOAT_MAT4x3 => {
                matrix(ScalarType::Float, 3 + ty - glow::FLOAT_MAT2x3)
            }
            DOUBLE_MAT2..=DOUBLE_MAT4X3 => matrix(ScalarType::Double, ty - DOUBLE_MAT2),
            _ => Self::Sampler(SamplerType::of(ty)),
        }
    }

    /// Returns the scalar type of the components, or `None` for a sampler.
    pub fn base(self) -> Option<ScalarType> {
        match self {
            Self::Numbers { base, .. } => Some(base),
            Self::Sampler(_) => None,
        }
    }
}

/// Where a uniform's value is kept.
pub(super) enum UniformLocation {
    Location(glow::UniformLocation),
    Block(BlockMember),
}

/// An active uniform, or one element of an array of them.
pub struct Uniform {
    /// The uniform's name, without its last array index. A member of a block with an instance name is
    /// `Block.member` or `Block[1].member`.
    pub name: String,
    /// The name of the uniform block that holds it, without any index.
    pub block: Option<String>,
    /// The array index of this element, or 0 if the uniform is not an array.
    pub element: usize,
    /// Whether the uniform is declared as an array. The number of elements does not show this, because the
    /// driver lists them only up to the last one used, which may be the first.
    pub is_array: bool,
    pub kind: UniformKind,
    /// The uniform's value immediately after linking.
    pub initial: Components,
    pub(super) location: UniformLocation,
    pub(super) current: Cell<Components>,
}

impl Uniform {
    /// Returns the offset just past the uniform's last byte, if it is a member of the block with index
    /// `block`.
    pub fn end_in_block(&self, block: usize) -> Option<usize> {
        let (
            UniformLocation::Block(member),
            UniformKind::Numbers {
                base,
                columns,
                rows,
            },
        ) = (&self.location, self.kind)
        else {
            return None;
        };
        let size = if base == ScalarType::Double { 8 } else { 4 };
        let (vectors, components) = if member.is_row_major && columns > 1 {
            (rows, columns)
        } else {
            (columns, rows)
        };
        (member.block == block)
            .then(|| member.offset + (vectors - 1) * member.matrix_stride + components * size)
    }
    pub fn components(&self) -> usize {
        match self.kind {
            UniformKind::Numbers { columns, rows, .. } => columns * rows,
            UniformKind::Sampler(_) => 1,
        }
    }

    /// Returns the value that was last set, in column-major order.
    pub fn value(&self) -> Components {
        self.current.get()
    }

    /// Returns the index of the uniform block that holds the uniform.
    pub fn block_index(&self) -> Option<usize> {
        match &self.location {
            UniformLocation::Block(member) => Some(member.block),
            UniformLocation::Location(_) => None,
        }
    }

    /// Reads a block member's value from its block's bytes, in column-major order. What lies past their end is 0.
    pub fn value_in(&self, bytes: &[u8]) -> Components {
        let mut value = Components::default();
        let (
            UniformLocation::Block(member),
            UniformKind::Numbers {
                base,
                columns,
                rows,
            },
        ) = (&self.location, self.kind)
        else {
            return value;
        };
        let element = ElementType::of_scalar(base);
        for (index, component) in value[..columns * rows].iter_mut().enumerate() {
            let (column, row) = (index / rows, index % rows);
            let (vector, within) = if member.is_row_major && columns > 1 {
                (row, column)
            } else {
                (column, row)
            };
            let start = member.offset + vector * member.matrix_stride + within * element.bytes();
            *component = bytes
                .get(start..start + element.bytes())
                .map_or(0.0, |bytes| element.read(bytes));
        }
        value
    }
}

/// Converts to `f32`. A finite value that is too large becomes 0, as it does everywhere in a scene.
pub(super) fn to_float(value: f64) -> f32 {
    let float = value as f32;
    if float.is_infinite() && value.is_finite() {
        0.0
    } else {
        float
    }
}

impl Device {
    /// Sets a uniform of the bound program, converting `values` to the uniform's type.
    pub(super) fn set_uniform(
        &self,
        location: &glow::UniformLocation,
        kind: UniformKind,
        values: &Components,
    ) {
        let UniformKind::Numbers {
            base,
            columns,
            rows,
        } = kind
        else {
            return self.set_ints(location, &[values[0] as i32]);
        };

        let count = columns * rows;
        match base {
            ScalarType::Double => self.set_doubles(location, columns, rows, values),
            ScalarType::Float => self.set_floats(location, columns, &values.map(to_float)[..count]),
            ScalarType::Uint => {
                self.set_uints(location, &values.map(|value| value as u32)[..count])
            }
            ScalarType::Bool => self.set_ints(
                location,
                &values.map(|value| i32::from(value != 0.0))[..count],
            ),
            _ => self.set_ints(location, &values.map(|value| value as i32)[..count]),
        }
    }

    fn set_doubles(
        &self,
        location: &glow::UniformLocation,
        columns: usize,
        rows: usize,
        values: &Components,
    ) {
        let location = location.0 as i32;
        // SAFETY: each call reads at most sixteen doubles.
        unsafe {
            match columns {
                1 => self.functions.double_vector[rows - 1](location, 1, values.as_ptr()),
                _ => self.functions.double_matrix[columns - 2][rows - 2](
                    location,
                    1,
                    glow::FALSE,
                    values.as_ptr(),
                ),
            }
        }
    }

    fn set_floats(&self, location: &glow::UniformLocation, columns: usize, values: &[f32]) {
        let gl = &self.gl;
        let location = Some(location);
        let rows = values.len() / columns;
        unsafe {
            match (columns, rows) {
                (1, 1) => gl.uniform_1_f32_slice(location, values),
                (1, 2) => gl.uniform_2_f32_slice(location, values),
                (1, 3) => gl.uniform_3_f32_slice(location, values),
                (1, _) => gl.uniform_4_f32_slice(location, values),
                (2, 2) => gl.uniform_matrix_2_f32_slice(location, false, values),
                (2, 3) => gl.uniform_matrix_2x3_f32_slice(location, false, values),
                (2, _) => gl.uniform_matrix_2x4_f32_slice(location, false, values),
                (3, 2) => gl.uniform_matrix_3x2_f32_slice(location, false, values),
                (3, 3) => gl.uniform_matrix_3_f32_slice(location, false, values),
                (3, _) => gl.uniform_matrix_3x4_f32_slice(location, false, values),
                (_, 2) => gl.uniform_matrix_4x2_f32_slice(location, false, values),
                (_, 3) => gl.uniform_matrix_4x3_f32_slice(location, false, values),
                (_, _) => gl.uniform_matrix_4_f32_slice(location, false, values),
            }
        }
    }

    fn set_ints(&self, location: &glow::UniformLocation, values: &[i32]) {
        unsafe {
            match values.len() {
                1 => self.gl.uniform_1_i32_slice(Some(location), values),
                2 => self.gl.uniform_2_i32_slice(Some(location), values),
                3 => self.gl.uniform_3_i32_slice(Some(location), values),
                _ => self.gl.uniform_4_i32_slice(Some(location), values),
            }
        }
    }

    fn set_uints(&self, location: &glow::UniformLocation, values: &[u32]) {
        unsafe {
            match values.len() {
                1 => self.gl.uniform_1_u32_slice(Some(location), values),
                2 => self.gl.uniform_2_u32_slice(Some(location), values),
                3 => self.gl.uniform_3_u32_slice(Some(location), values),
                _ => self.gl.uniform_4_u32_slice(Some(location), values),
            }
        }
    }
}
