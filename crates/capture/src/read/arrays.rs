//! Reads where a slot's array lies, in a buffer or in the program's own memory, and in what format.

use std::ops::{Range, RangeInclusive};

use gl_types::{AttributeLayout, ElementType, Packing};
use recorder::constants::*;
use recorder::functions::{glGetPointerv, glGetVertexAttribPointerv, glGetVertexAttribiv};
use recorder::protocol::Call;

use super::attributes::{Slot, normalized};
use super::buffers;
use crate::remote::{Gl, Out, Reply, call};

/// Returns the scene's type for one of OpenGL's that is not packed.
pub fn element_type(ty: u32, is_normalized: bool) -> Option<ElementType> {
    Some(match (ty, is_normalized) {
        (BYTE, false) => ElementType::I8,
        (BYTE, true) => ElementType::Snorm8,
        (UNSIGNED_BYTE, false) => ElementType::U8,
        (UNSIGNED_BYTE, true) => ElementType::Unorm8,
        (SHORT, false) => ElementType::I16,
        (SHORT, true) => ElementType::Snorm16,
        (UNSIGNED_SHORT, false) => ElementType::U16,
        (UNSIGNED_SHORT, true) => ElementType::Unorm16,
        (INT, false) => ElementType::I32,
        (UNSIGNED_INT, false) => ElementType::U32,
        (HALF_FLOAT | HALF_FLOAT_OES, _) => ElementType::F16,
        (FLOAT, _) => ElementType::F32,
        (DOUBLE, _) => ElementType::F64,
        _ => return None,
    })
}

#[derive(Clone, Copy)]
pub struct Array {
    pub ty: u32,
    /// The number of components, or `GL_BGRA`.
    size: u32,
    is_normalized: bool,
    /// Whether it was given by `glVertexAttribIPointer` or `glVertexAttribIFormat`.
    pub is_integer: bool,
    /// The bytes from one value to the next. With 0, every vertex gets the same.
    pub stride: usize,
    pub divisor: u32,
    /// The buffer, or 0 for the program's own memory.
    pub buffer: u32,
    /// The offset or the address of the first value.
    pub start: u64,
}

impl Array {
    /// Reads a slot's array, if it is enabled.
    pub fn of(gl: &mut Gl<'_>, slot: Slot) -> Option<Self> {
        let names = match slot {
            Slot::Generic(index) => {
                return Self::generic(gl, index).or_else(|| {
                    Self::conventional(
                        gl,
                        [
                            VERTEX_ARRAY,
                            VERTEX_ARRAY_SIZE,
                            VERTEX_ARRAY_TYPE,
                            VERTEX_ARRAY_STRIDE,
                            VERTEX_ARRAY_BUFFER_BINDING,
                            VERTEX_ARRAY_POINTER,
                        ],
                        slot,
                    )
                    .filter(|_| index == 0)
                });
            }
            Slot::Normal => [
                NORMAL_ARRAY,
                NONE,
                NORMAL_ARRAY_TYPE,
                NORMAL_ARRAY_STRIDE,
                NORMAL_ARRAY_BUFFER_BINDING,
                NORMAL_ARRAY_POINTER,
            ],
            Slot::Color => [
                COLOR_ARRAY,
                COLOR_ARRAY_SIZE,
                COLOR_ARRAY_TYPE,
                COLOR_ARRAY_STRIDE,
                COLOR_ARRAY_BUFFER_BINDING,
                COLOR_ARRAY_POINTER,
            ],
            Slot::SecondaryColor => [
                SECONDARY_COLOR_ARRAY,
                SECONDARY_COLOR_ARRAY_SIZE,
                SECONDARY_COLOR_ARRAY_TYPE,
                SECONDARY_COLOR_ARRAY_STRIDE,
                SECONDARY_COLOR_ARRAY_BUFFER_BINDING,
                SECONDARY_COLOR_ARRAY_POINTER,
            ],
            Slot::FogCoord => [
                FOG_COORD_ARRAY,
                NONE,
                FOG_COORD_ARRAY_TYPE,
                FOG_COORD_ARRAY_STRIDE,
                FOG_COORD_ARRAY_BUFFER_BINDING,
                FOG_COORD_ARRAY_POINTER,
            ],
            Slot::TexCoord(_) => [
                TEXTURE_COORD_ARRAY,
                TEXTURE_COORD_ARRAY_SIZE,
                TEXTURE_COORD_ARRAY_TYPE,
                TEXTURE_COORD_ARRAY_STRIDE,
                TEXTURE_COORD_ARRAY_BUFFER_BINDING,
                TEXTURE_COORD_ARRAY_POINTER,
            ],
        };
        Self::conventional(gl, names, slot)
    }

    fn generic(gl: &mut Gl<'_>, index: u32) -> Option<Self> {
        let get =
            |gl: &mut Gl<'_>, name: u32| gl.query(glGetVertexAttribiv, &[index, name]).clone();
        if get(gl, VERTEX_ATTRIB_ARRAY_ENABLED).uint() == 0 {
            return None;
        }
        let names = [
            VERTEX_ATTRIB_ARRAY_TYPE,
            VERTEX_ATTRIB_ARRAY_SIZE,
            VERTEX_ATTRIB_ARRAY_NORMALIZED,
            VERTEX_ATTRIB_ARRAY_INTEGER,
            VERTEX_ATTRIB_ARRAY_STRIDE,
            VERTEX_ATTRIB_ARRAY_DIVISOR,
            VERTEX_ATTRIB_ARRAY_BUFFER_BINDING,
        ];
        let [ty, size, is_normalized, is_integer, stride, divisor, buffer] =
            names.map(|name| get(gl, name).uint());
        let start = gl
            .query(
                glGetVertexAttribPointerv,
                &[index, VERTEX_ATTRIB_ARRAY_POINTER],
            )
            .value();
        let array = Self {
            ty,
            size,
            is_normalized: is_normalized != 0,
            is_integer: is_integer != 0,
            stride: stride as usize,
            divisor,
            buffer,
            start,
        }
        .with_stride_or_packed();

        // From OpenGL 4.3, an attribute has its buffer through a binding point, which the older queries know nothing of.
        let Some(binding) = get(gl, VERTEX_ATTRIB_BINDING).ok().filter(|_| buffer != 0) else {
            return Some(array);
        };
        let [offset, stride, divisor] = [
            VERTEX_BINDING_OFFSET,
            VERTEX_BINDING_STRIDE,
            VERTEX_BINDING_DIVISOR,
        ]
        .map(|name| gl.indexed(name, binding.uint()).uint());
        Some(Self {
            start: u64::from(offset) + u64::from(get(gl, VERTEX_ATTRIB_RELATIVE_OFFSET).uint()),
            stride: stride as usize,
            divisor,
            ..array
        })
    }

    /// Reads an array from the names of its switch, size, type, stride, buffer and pointer.
    fn conventional(
        gl: &mut Gl<'_>,
        [numbers @ .., pointer]: [u32; 6],
        slot: Slot,
    ) -> Option<Self> {
        let replies: Vec<Reply> = match slot {
            Slot::TexCoord(unit) => {
                let earlier = gl.try_uint(CLIENT_ACTIVE_TEXTURE)?;
                gl.run(call!(glClientActiveTexture(TEXTURE0 + unit)));
                let queries = numbers.map(|name| call!(glGetIntegerv(name, Out(4))));
                let rest: [Call; 2] = [
                    call!(glGetPointerv(pointer, Out(8))),
                    call!(glClientActiveTexture(earlier)),
                ];
                gl.ask_all(queries.into_iter().chain(rest))
            }
            _ if gl.uint(numbers[0]) == 0 => return None,
            _ => {
                let mut replies: Vec<Reply> = numbers
                    .iter()
                    .map(|&name| {
                        gl.query(recorder::functions::glGetIntegerv, &[name])
                            .clone()
                    })
                    .collect();
                replies.push(gl.query(glGetPointerv, &[pointer]).clone());
                replies
            }
        };
        let [is_enabled, size, ty, stride, buffer] =
            std::array::from_fn(|index| replies[index].uint());
        let size = match slot {
            Slot::Normal => 3,
            Slot::FogCoord => 1,
            _ => size,
        };
        let is_normalized = matches!(slot, Slot::Normal | Slot::Color | Slot::SecondaryColor);
        (is_enabled != 0).then(|| {
            Self {
                ty,
                size,
                is_normalized,
                is_integer: false,
                stride: stride as usize,
                divisor: 0,
                buffer,
                start: replies[5].value(),
            }
            .with_stride_or_packed()
        })
    }

    fn with_stride_or_packed(self) -> Self {
        Self {
            stride: if self.stride == 0 {
                self.value_bytes()
            } else {
                self.stride
            },
            ..self
        }
    }

    fn components(&self) -> usize {
        self.size.clamp(1, 4) as usize
    }

    pub fn value_bytes(&self) -> usize {
        match self.ty {
            INT_2_10_10_10_REV | UNSIGNED_INT_2_10_10_10_REV | UNSIGNED_INT_10F_11F_11F_REV => 4,
            _ => self.components() * element_type(self.ty, false).map_or(4, ElementType::bytes),
        }
    }

    /// Returns the layout of tightly packed values of this format, or `None` if a scene lacks the format.
    pub fn layout(&self) -> Option<AttributeLayout> {
        let packing = match (self.ty, self.size) {
            (UNSIGNED_BYTE, BGRA) => Packing::Bgra,
            (_, BGRA) => return None,
            (INT_2_10_10_10_REV | UNSIGNED_INT_2_10_10_10_REV, _) => Packing::Int2101010 {
                is_signed: self.ty == INT_2_10_10_10_REV,
                is_normalized: self.is_normalized,
            },
            (UNSIGNED_INT_10F_11F_11F_REV, _) => Packing::Float101111,
            _ => {
                return Some(AttributeLayout::packed(
                    element_type(self.ty, self.is_normalized && !self.is_integer)?,
                    self.components(),
                ));
            }
        };
        Some(AttributeLayout {
            packing: Some(packing),
            ..AttributeLayout::packed(ElementType::U32, 1)
        })
    }

    /// Returns the offsets or addresses that some of the values take up.
    pub fn bytes_of(&self, values: &RangeInclusive<u32>) -> Range<usize> {
        let at = |index: u32| (self.start as usize).saturating_add(index as usize * self.stride);
        at(*values.start())..at(*values.end()).saturating_add(self.value_bytes())
    }

    /// Reads some of the values, tightly packed.
    pub fn read(&self, gl: &mut Gl<'_>, values: &RangeInclusive<u32>) -> Option<Vec<u8>> {
        let range = self.bytes_of(values);
        let bytes = match self.buffer {
            0 if self.start == 0 => return None,
            0 => Some(gl.read(range.start as u64, range.len()))
                .filter(|bytes| bytes.len() == range.len())?,
            buffer => buffers::read(gl, buffer, range)?,
        };
        Some(
            (0..values.clone().count())
                .flat_map(|index| &bytes[index * self.stride..][..self.value_bytes()])
                .copied()
                .collect(),
        )
    }

    /// Converts one value to floats.
    pub fn decode(&self, bytes: &[u8]) -> [f32; 4] {
        let mut value = [0.0, 0.0, 0.0, 1.0];
        for (index, component) in value.iter_mut().enumerate().take(self.components()) {
            *component = match (self.ty, element_type(self.ty, false)) {
                (_, Some(element)) if self.is_normalized => {
                    normalized(element.read(&bytes[index * element.bytes()..]), element)
                }
                (_, Some(element)) => element.read(&bytes[index * element.bytes()..]),
                (FIXED, _) => ElementType::I32.read(&bytes[4 * index..]) / 65536.0,
                _ => {
                    let bits = if index < 3 { 10 } else { 2 };
                    let at_top = (ElementType::U32.read(bytes) as u32) << (32 - bits - 10 * index);
                    let (number, greatest) = match self.ty {
                        INT_2_10_10_10_REV => (
                            f64::from(at_top as i32 >> (32 - bits)),
                            (1 << (bits - 1)) - 1,
                        ),
                        _ => (f64::from(at_top >> (32 - bits)), (1 << bits) - 1),
                    };
                    if self.is_normalized {
                        (number / f64::from(greatest)).max(-1.0)
                    } else {
                        number
                    }
                }
            } as f32;
        }
        if self.size == BGRA {
            value.swap(0, 2);
        }
        value
    }
}

/// The values that `glArrayElement` finds in every enabled array, for some range of indices.
pub struct Elements {
    first: u32,
    /// The position comes last, since it is what makes the vertex.
    arrays: Vec<(Slot, Array, Vec<u8>)>,
}

impl Elements {
    pub fn fetch(gl: &mut Gl<'_>, indices: &[u32]) -> Self {
        let range =
            indices.iter().copied().min().unwrap_or(0)..=indices.iter().copied().max().unwrap_or(0);
        let slots = [
            Slot::Normal,
            Slot::Color,
            Slot::SecondaryColor,
            Slot::FogCoord,
        ]
        .into_iter()
        .chain((0..8).map(Slot::TexCoord))
        .chain((0..16).rev().map(Slot::Generic));
        let arrays = slots.filter(|_| !indices.is_empty()).filter_map(|slot| {
            let array = Array::of(gl, slot)?;
            Some((slot, array, array.read(gl, &range)?))
        });
        Self {
            first: *range.start(),
            arrays: arrays.collect(),
        }
    }

    /// Returns the values at one of the indices that were fetched.
    pub fn at(&self, index: u32) -> impl Iterator<Item = (Slot, [f32; 4])> {
        self.arrays.iter().map(move |(slot, array, bytes)| {
            (
                *slot,
                array.decode(&bytes[(index - self.first) as usize * array.value_bytes()..]),
            )
        })
    }
}
