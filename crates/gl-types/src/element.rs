//! The scalar types that a buffer can store, all little-endian.

use crate::ScalarType;
use half::f16;

/// The type of one component stored in a buffer or a texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ElementType {
    F32,
    F64,
    F16,
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    /// An unsigned normalised byte, which represents 0 to 1.
    Unorm8,
    /// A signed normalised byte, which represents -1 to 1.
    Snorm8,
    Unorm16,
    Snorm16,
}

impl ElementType {
    /// Every element type, with its name in a scene file.
    pub const NAMED: [(&str, Self); 13] = [
        ("f32", Self::F32),
        ("f64", Self::F64),
        ("f16", Self::F16),
        ("i8", Self::I8),
        ("u8", Self::U8),
        ("i16", Self::I16),
        ("u16", Self::U16),
        ("i32", Self::I32),
        ("u32", Self::U32),
        ("unorm8", Self::Unorm8),
        ("snorm8", Self::Snorm8),
        ("unorm16", Self::Unorm16),
        ("snorm16", Self::Snorm16),
    ];

    pub fn name(self) -> &'static str {
        let row = Self::NAMED.iter().find(|(_, element)| *element == self);
        row.map_or("", |(name, _)| name)
    }

    /// Returns the type in which a buffer holds a GLSL scalar.
    pub fn of_scalar(scalar: ScalarType) -> Self {
        match scalar {
            ScalarType::Int => Self::I32,
            ScalarType::Uint | ScalarType::Bool => Self::U32,
            ScalarType::Double => Self::F64,
            ScalarType::Float => Self::F32,
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 | Self::Unorm8 | Self::Snorm8 => 1,
            Self::F16 | Self::I16 | Self::U16 | Self::Unorm16 | Self::Snorm16 => 2,
            Self::F32 | Self::I32 | Self::U32 => 4,
            Self::F64 => 8,
        }
    }

    pub fn is_integer(self) -> bool {
        matches!(
            self,
            Self::I8 | Self::U8 | Self::I16 | Self::U16 | Self::I32 | Self::U32
        )
    }

    /// Returns the minimum and maximum values that the type can represent.
    fn range(self) -> [f64; 2] {
        match self {
            Self::F32 => [f32::MIN.into(), f32::MAX.into()],
            Self::F64 => [f64::MIN, f64::MAX],
            Self::F16 => [f16::MIN.into(), f16::MAX.into()],
            Self::I8 => [i8::MIN.into(), i8::MAX.into()],
            Self::U8 => [0.0, u8::MAX.into()],
            Self::I16 => [i16::MIN.into(), i16::MAX.into()],
            Self::U16 => [0.0, u16::MAX.into()],
            Self::I32 => [i32::MIN.into(), i32::MAX.into()],
            Self::U32 => [0.0, u32::MAX.into()],
            Self::Unorm8 | Self::Unorm16 => [0.0, 1.0],
            Self::Snorm8 | Self::Snorm16 => [-1.0, 1.0],
        }
    }

    /// Returns whether the type can represent `number`. Rounding is allowed for all but the integer types.
    pub fn holds(self, number: f64) -> bool {
        let [least, greatest] = self.range();
        (least..=greatest).contains(&number) && (!self.is_integer() || number.fract() == 0.0)
    }

    /// Decodes the element at the start of `bytes`. Panics if `bytes` is too short.
    pub fn read(self, bytes: &[u8]) -> f64 {
        fn first<const N: usize>(bytes: &[u8]) -> [u8; N] {
            std::array::from_fn(|index| bytes[index])
        }

        match self {
            Self::F32 => f32::from_le_bytes(first(bytes)).into(),
            Self::F64 => f64::from_le_bytes(first(bytes)),
            Self::F16 => f16::from_le_bytes(first(bytes)).into(),
            Self::I8 => i8::from_le_bytes(first(bytes)).into(),
            Self::U8 => bytes[0].into(),
            Self::I16 => i16::from_le_bytes(first(bytes)).into(),
            Self::U16 => u16::from_le_bytes(first(bytes)).into(),
            Self::I32 => i32::from_le_bytes(first(bytes)).into(),
            Self::U32 => u32::from_le_bytes(first(bytes)).into(),
            Self::Unorm8 => Self::U8.read(bytes) / 255.0,
            Self::Snorm8 => (Self::I8.read(bytes) / 127.0).max(-1.0),
            Self::Unorm16 => Self::U16.read(bytes) / 65535.0,
            Self::Snorm16 => (Self::I16.read(bytes) / 32767.0).max(-1.0),
        }
    }

    /// Encodes `number` as this type and appends it to `bytes`.
    pub fn write(self, number: f64, bytes: &mut Vec<u8>) {
        match self {
            Self::F32 => bytes.extend((number as f32).to_le_bytes()),
            Self::F64 => bytes.extend(number.to_le_bytes()),
            Self::F16 => bytes.extend(f16::from_f64(number).to_le_bytes()),
            Self::I8 => bytes.extend((number as i8).to_le_bytes()),
            Self::U8 => bytes.push(number as u8),
            Self::I16 => bytes.extend((number as i16).to_le_bytes()),
            Self::U16 => bytes.extend((number as u16).to_le_bytes()),
            Self::I32 => bytes.extend((number as i32).to_le_bytes()),
            Self::U32 => bytes.extend((number as u32).to_le_bytes()),
            Self::Unorm8 => Self::U8.write((number * 255.0).round(), bytes),
            Self::Snorm8 => Self::I8.write((number * 127.0).round(), bytes),
            Self::Unorm16 => Self::U16.write((number * 65535.0).round(), bytes),
            Self::Snorm16 => Self::I16.write((number * 32767.0).round(), bytes),
        }
    }
}

/// The layout of one vertex attribute in a buffer: the arguments of `glVertexAttribPointer`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AttributeLayout {
    pub element: ElementType,
    /// The number of components per value.
    pub count: usize,
    /// The bytes from the start of one value to the next, or 0 if the values are tightly packed.
    pub stride: usize,
    pub offset: usize,
    /// The attribute divisor: the number of instances that share each value, or 0 for a per-vertex attribute.
    pub divisor: u32,
    /// How several components share one word. If this is set, a value is a single `U32`.
    pub packing: Option<Packing>,
}

/// A vertex format whose components are packed into 32 bits, the first in the lowest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Packing {
    /// Three 10-bit integers and a 2-bit one.
    Int2101010 {
        is_signed: bool,
        is_normalized: bool,
    },
    /// Two 11-bit unsigned floats and a 10-bit one.
    Float101111,
    /// Four normalised bytes, with red and blue swapped.
    Bgra,
}

impl AttributeLayout {
    /// Returns the layout of a tightly packed per-vertex attribute at offset 0.
    pub fn packed(element: ElementType, count: usize) -> Self {
        Self {
            element,
            count,
            stride: 0,
            offset: 0,
            divisor: 0,
            packing: None,
        }
    }

    pub fn value_bytes(&self) -> usize {
        self.count * self.element.bytes()
    }

    /// Returns the effective stride in bytes, which is the size of a value if `stride` is 0.
    pub fn step(&self) -> usize {
        if self.stride == 0 {
            self.value_bytes()
        } else {
            self.stride
        }
    }

    /// Returns the number of complete values in a buffer of `bytes` bytes.
    pub fn values_in(&self, bytes: usize) -> usize {
        match bytes.checked_sub(self.offset + self.value_bytes()) {
            Some(after_first) => after_first / self.step() + 1,
            None => 0,
        }
    }
}
