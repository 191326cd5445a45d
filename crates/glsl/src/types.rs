//! GLSL's types. Code whose type is `Unknown` is never repaired or instrumented.

use crate::operators::BinaryOperator;
use crate::syntax::StructId;
use gl_types::ScalarType;

/// The suffixes that can follow `sampler` or `image` in a type name.
const TEXTURE_TARGETS: [&str; 11] = [
    "1D",
    "2D",
    "3D",
    "Cube",
    "2DRect",
    "1DArray",
    "2DArray",
    "CubeArray",
    "Buffer",
    "2DMS",
    "2DMSArray",
];

/// A type without its vector, matrix or array dimensions. The scalar types are ordered so that implicit conversions go
/// from earlier to later ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BaseType {
    Bool,
    Int,
    Uint,
    Float,
    Double,
    /// A struct or an interface block.
    Struct(StructId),
    /// A sampler or image whose texels are floats.
    Sampler,
    Void,
    Unknown,
}

impl BaseType {
    /// Returns the corresponding scalar type, or `None` if this is neither a number nor a `bool`.
    pub fn scalar_type(self) -> Option<ScalarType> {
        match self {
            Self::Bool => Some(ScalarType::Bool),
            Self::Int => Some(ScalarType::Int),
            Self::Uint => Some(ScalarType::Uint),
            Self::Float => Some(ScalarType::Float),
            Self::Double => Some(ScalarType::Double),
            _ => None,
        }
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Int | Self::Uint)
    }
}

/// A GLSL type. A scalar has one row and one column, and a vector has one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    pub base: BaseType,
    pub rows: u8,
    pub columns: u8,
    /// The number of array dimensions.
    pub arrays: u8,
}

impl Type {
    pub const UNKNOWN: Self = Self::scalar(BaseType::Unknown);
    pub const BOOL: Self = Self::scalar(BaseType::Bool);
    pub const INT: Self = Self::scalar(BaseType::Int);
    pub const FLOAT: Self = Self::scalar(BaseType::Float);
    pub const VEC4: Self = Self::vector(BaseType::Float, 4);

    pub const fn scalar(base: BaseType) -> Self {
        Self::vector(base, 1)
    }

    pub const fn vector(base: BaseType, rows: u8) -> Self {
        Self {
            base,
            rows,
            columns: 1,
            arrays: 0,
        }
    }

    /// Returns the built-in type called `name`.
    pub fn named(name: &str) -> Option<Self> {
        let scalar = match name {
            "void" => BaseType::Void,
            "bool" => BaseType::Bool,
            "int" => BaseType::Int,
            "uint" => BaseType::Uint,
            "float" => BaseType::Float,
            "double" => BaseType::Double,
            _ => return Self::compound_named(name),
        };
        Some(Self::scalar(scalar))
    }

    /// Parses the name of a vector, matrix, sampler or image type: a letter for the base type, omitted for float,
    /// followed by the shape.
    fn compound_named(name: &str) -> Option<Self> {
        let (base, shape) = match name.split_at_checked(1)? {
            ("b", shape) => (BaseType::Bool, shape),
            ("i", shape) if !name.starts_with("image") => (BaseType::Int, shape),
            ("u", shape) => (BaseType::Uint, shape),
            ("d", shape) => (BaseType::Double, shape),
            _ => (BaseType::Float, name),
        };
        let size = |digit: &str| match digit {
            "2" => Some(2),
            "3" => Some(3),
            "4" => Some(4),
            _ => None,
        };

        if let Some(rows) = shape.strip_prefix("vec") {
            return Some(Self::vector(base, size(rows)?));
        }
        if base >= BaseType::Float
            && let Some(sides) = shape.strip_prefix("mat")
        {
            let (columns, rows) = sides.split_once('x').unwrap_or((sides, sides));
            return Some(Self {
                base,
                rows: size(rows)?,
                columns: size(columns)?,
                arrays: 0,
            });
        }

        let kind = shape
            .strip_prefix("sampler")
            .or_else(|| shape.strip_prefix("image"))?;
        let target = kind.strip_suffix("Shadow").unwrap_or(kind);
        if !TEXTURE_TARGETS.contains(&target) {
            return None;
        }
        // Integer and shadow samplers stay unknown, so that their lookups are not mistaken for a `vec4`.
        let gives_vec4 = base == BaseType::Float && target == kind;
        Some(Self::scalar(if gives_vec4 {
            BaseType::Sampler
        } else {
            BaseType::Unknown
        }))
    }

    /// Whether this is a scalar, vector or matrix type, and not an array. Boolean types are included.
    pub fn is_numeric(self) -> bool {
        self.base <= BaseType::Double && self.arrays == 0
    }

    /// Whether this is a scalar or vector type.
    pub fn is_scalar_or_vector(self) -> bool {
        self.is_numeric() && self.columns == 1
    }

    pub fn is_scalar(self) -> bool {
        self.is_scalar_or_vector() && self.rows == 1
    }

    /// Returns the GLSL name of a scalar, vector or matrix type.
    pub fn name(self) -> String {
        let (scalar, letter) = match self.base {
            BaseType::Bool => ("bool", "b"),
            BaseType::Int => ("int", "i"),
            BaseType::Uint => ("uint", "u"),
            BaseType::Double => ("double", "d"),
            _ => ("float", ""),
        };
        match (self.columns, self.rows) {
            (1, 1) => scalar.to_owned(),
            (1, rows) => format!("{letter}vec{rows}"),
            (columns, rows) => format!("{letter}mat{columns}x{rows}"),
        }
    }

    /// Returns the size in 32-bit words of one scalar, vector or matrix of this type.
    pub fn words(self) -> u32 {
        let each = if self.base == BaseType::Double { 2 } else { 1 };
        each * u32::from(self.rows * self.columns)
    }

    /// Returns this type with all its array dimensions removed.
    pub fn without_arrays(self) -> Self {
        Self { arrays: 0, ..self }
    }

    /// Returns this type with `count` more array dimensions.
    pub fn with_dimensions(self, count: usize) -> Self {
        Self {
            arrays: self
                .arrays
                .saturating_add(count.try_into().unwrap_or(u8::MAX)),
            ..self
        }
    }

    /// Returns the type of `value[i]`.
    pub fn element(self) -> Self {
        match self {
            Self { arrays: 1.., .. } => Self {
                arrays: self.arrays - 1,
                ..self
            },
            Self { columns: 2.., .. } => Self { columns: 1, ..self },
            Self { rows: 2.., .. } => Self { rows: 1, ..self },
            _ => Self::UNKNOWN,
        }
    }

    /// Whether this type is `other`, or converts to it implicitly in GLSL 4.00.
    pub fn converts_to(self, other: Self) -> bool {
        let are_numeric = self.is_numeric() && other.is_numeric();
        let have_one_shape = self.rows == other.rows && self.columns == other.columns;
        let widens = self.base != BaseType::Bool && self.base < other.base;
        self == other || (are_numeric && have_one_shape && widens)
    }

    /// Returns the type of `self operator other`.
    pub fn combined(self, operator: BinaryOperator, other: Self) -> Self {
        if operator.is_logical() || operator.is_equality() || operator.is_relational() {
            return Self::BOOL;
        }
        if !self.is_numeric() || !other.is_numeric() {
            return Self::UNKNOWN;
        }

        let base = self.base.max(other.base);
        let is_product = operator == BinaryOperator::Multiply;
        if matches!(
            operator,
            BinaryOperator::ShiftLeft | BinaryOperator::ShiftRight
        ) {
            self
        } else if self.is_scalar() {
            Self { base, ..other }
        } else if other.is_scalar() {
            Self { base, ..self }
        } else if is_product && self.columns > 1 {
            // A matrix times a matrix or a column vector.
            Self {
                base,
                columns: other.columns,
                ..self
            }
        } else if is_product && other.columns > 1 {
            // A row vector times a matrix.
            Self::vector(base, other.columns)
        } else {
            Self {
                base,
                // The sizes differ only in old shaders, where the longer vector is truncated.
                rows: self.rows.min(other.rows),
                ..self
            }
        }
    }
}
