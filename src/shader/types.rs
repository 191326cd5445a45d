//! GLSL types, as far as the repairs need them. Whatever is `Unknown` is left alone.

/// In the order of implicit conversion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BaseType {
    Bool,
    Int,
    Uint,
    Float,
    Double,
    /// An index into `Outline::structs`.
    Struct(usize),
    /// A sampler or image whose texels are floats.
    Sampler,
    Void,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    pub base: BaseType,
    pub rows: u8,
    pub columns: u8,
    /// How many `[]` it has.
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

    /// The built-in type of that name.
    pub fn named(name: &str) -> Option<Self> {
        let scalars = [
            ("bool", BaseType::Bool),
            ("int", BaseType::Int),
            ("uint", BaseType::Uint),
            ("float", BaseType::Float),
            ("double", BaseType::Double),
        ];
        if let Some(&(_, base)) = scalars
            .iter()
            .chain(&[("void", BaseType::Void)])
            .find(|(scalar, _)| *scalar == name)
        {
            return Some(Self::scalar(base));
        }
        let (base, shape) = match name.as_bytes() {
            [b'b', shape @ ..] => (BaseType::Bool, shape),
            [b'i', shape @ ..] if !name.starts_with("image") => (BaseType::Int, shape),
            [b'u', shape @ ..] => (BaseType::Uint, shape),
            [b'd', shape @ ..] => (BaseType::Double, shape),
            shape => (BaseType::Float, shape),
        };
        let matrix = |columns: u8, rows: u8| {
            (base >= BaseType::Float).then_some(Self {
                base,
                rows: rows - b'0',
                columns: columns - b'0',
                arrays: 0,
            })
        };
        match *shape {
            [b'v', b'e', b'c', rows @ b'2'..=b'4'] => Some(Self::vector(base, rows - b'0')),
            [b'm', b'a', b't', side @ b'2'..=b'4'] => matrix(side, side),
            [
                b'm',
                b'a',
                b't',
                columns @ b'2'..=b'4',
                b'x',
                rows @ b'2'..=b'4',
            ] => matrix(columns, rows),
            _ => {
                let kind = shape
                    .strip_prefix(b"sampler")
                    .or_else(|| shape.strip_prefix(b"image"))?;
                let kinds = "1D 2D 3D Cube 2DRect 1DArray 2DArray CubeArray Buffer 2DMS 2DMSArray";
                let plain = kind.strip_suffix(b"Shadow").unwrap_or(kind);
                let floats = base == BaseType::Float && plain == kind;
                kinds
                    .split(' ')
                    .any(|known| known.as_bytes() == plain)
                    .then_some(Self::scalar(if floats {
                        BaseType::Sampler
                    } else {
                        BaseType::Unknown
                    }))
            }
        }
    }

    pub fn is_numeric(self) -> bool {
        self.base <= BaseType::Double && self.arrays == 0
    }

    /// A scalar or a vector.
    pub fn is_simple(self) -> bool {
        self.is_numeric() && self.columns == 1
    }

    pub fn is_scalar(self) -> bool {
        self.is_simple() && self.rows == 1
    }

    /// How a number, vector or matrix type is written.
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

    /// The 32-bit words in one number, vector or matrix of this type.
    pub fn words(self) -> u32 {
        let each = if self.base == BaseType::Double { 2 } else { 1 };
        each * u32::from(self.rows * self.columns)
    }

    pub fn with_arrays(self, more: u8) -> Self {
        Self {
            arrays: self.arrays.saturating_add(more),
            ..self
        }
    }

    /// The type of `value[i]`.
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

    /// Whether GLSL 4.00 turns it into `other` unasked.
    pub fn converts_to(self, other: Self) -> bool {
        let widens = self.is_numeric()
            && other.is_numeric()
            && self.base != BaseType::Bool
            && self.base < other.base;
        self == other || (widens && (self.rows, self.columns) == (other.rows, other.columns))
    }

    /// The type of `self operator other`.
    pub fn combined(self, operator: &str, other: Self) -> Self {
        if matches!(
            operator,
            "||" | "^^" | "&&" | "==" | "!=" | "<" | ">" | "<=" | ">="
        ) {
            return Self::BOOL;
        }
        let base = self.base.max(other.base);
        match (self.columns, other.columns) {
            _ if !self.is_numeric() || !other.is_numeric() => Self::UNKNOWN,
            _ if matches!(operator, "<<" | ">>") => self,
            _ if self.is_scalar() => Self { base, ..other },
            _ if other.is_scalar() => Self { base, ..self },
            (1, 2..) if operator == "*" => Self::vector(base, other.columns),
            (2.., _) if operator == "*" => Self {
                base,
                columns: other.columns,
                ..self
            },
            _ => Self {
                base,
                rows: self.rows.min(other.rows),
                ..self
            },
        }
    }
}
