//! Vertex attributes as old OpenGL has them: the places that they go to, and the calls that give one value at a time.

use gl_types::ElementType;
use recorder::Function;
use recorder::constants::*;
use recorder::functions::{
    glGetFloatv, glGetVertexAttribIiv, glGetVertexAttribIuiv, glGetVertexAttribLdv,
    glGetVertexAttribfv,
};
use recorder::protocol::Call;

use crate::follow::observed::Observed;
use crate::remote::{Gl, call};

const UNSET: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

/// A generic attribute, or one of the conventional ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    /// Generic attribute 0 is also `gl_Vertex`.
    Generic(u32),
    Normal,
    Color,
    SecondaryColor,
    FogCoord,
    TexCoord(u32),
}

impl Slot {
    pub const POSITION: Self = Self::Generic(0);

    /// Returns the slot behind a built-in input, and its number of components.
    pub fn of_built_in(name: &str) -> Option<(Self, usize)> {
        Some(match name {
            "gl_Vertex" => (Self::POSITION, 4),
            "gl_Normal" => (Self::Normal, 3),
            "gl_Color" => (Self::Color, 4),
            "gl_SecondaryColor" => (Self::SecondaryColor, 4),
            "gl_FogCoord" => (Self::FogCoord, 1),
            _ => (
                Self::TexCoord(name.strip_prefix("gl_MultiTexCoord")?.parse().ok()?),
                4,
            ),
        })
    }

    /// Reads the slot's current value, for an input whose components are `element`s.
    pub fn current_value(self, gl: &mut Gl<'_>, element: ElementType) -> [f64; 4] {
        let reply = match self {
            Self::Generic(index) => {
                let function = match element {
                    ElementType::I32 => glGetVertexAttribIiv,
                    ElementType::U32 => glGetVertexAttribIuiv,
                    ElementType::F64 => glGetVertexAttribLdv,
                    _ => glGetVertexAttribfv,
                };
                gl.query(function, &[index, CURRENT_VERTEX_ATTRIB])
            }
            Self::Normal => gl.query(glGetFloatv, &[CURRENT_NORMAL]),
            Self::Color => gl.query(glGetFloatv, &[CURRENT_COLOR]),
            Self::SecondaryColor => gl.query(glGetFloatv, &[CURRENT_SECONDARY_COLOR]),
            Self::FogCoord => gl.query(glGetFloatv, &[CURRENT_FOG_COORD]),
            Self::TexCoord(unit) => gl.query_unit(unit, glGetFloatv, &[CURRENT_TEXTURE_COORDS]),
        };
        let mut values = reply
            .bytes
            .chunks_exact(element.bytes())
            .filter(|_| reply.is_ok)
            .map(|bytes| element.read(bytes));
        UNSET.map(|usual| values.next().unwrap_or(usual.into()))
    }

    /// Returns the call that makes `value` the slot's current value.
    pub fn setter(self, value: [f32; 4]) -> Call {
        let bytes: &[u8] = bytemuck::cast_slice(&value);
        match self {
            Self::Generic(index) => call!(glVertexAttrib4fv(index, bytes)),
            Self::Normal => call!(glNormal3fv(bytes)),
            Self::Color => call!(glColor4fv(bytes)),
            Self::SecondaryColor => call!(glSecondaryColor3fv(bytes)),
            Self::FogCoord => call!(glFogCoordfv(bytes)),
            Self::TexCoord(unit) => call!(glMultiTexCoord4fv(TEXTURE0 + unit, bytes)),
        }
    }
}

/// A call that may stand between `glBegin` and `glEnd`, or one of those two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VertexCommand {
    Begin(u32),
    /// A new current value. That of `Slot::POSITION` makes a vertex.
    Attribute(Slot, [f32; 4]),
    ArrayElement(u32),
    End,
}

/// Returns an integer as OpenGL normalises it: over the greatest of its type.
pub fn normalized(value: f64, element: ElementType) -> f64 {
    let greatest: f64 = match element {
        ElementType::I8 => i8::MAX.into(),
        ElementType::U8 => u8::MAX.into(),
        ElementType::I16 => i16::MAX.into(),
        ElementType::U16 => u16::MAX.into(),
        ElementType::I32 => i32::MAX.into(),
        ElementType::U32 => u32::MAX.into(),
        _ => return value,
    };
    f64::max(value / greatest, -1.0)
}

/// What the name of a function such as `glColor3ubv` says about its arguments.
#[derive(Clone, Copy, PartialEq)]
pub struct AttributeCall {
    slot: Slot,
    /// Whether the first argument chooses the generic attribute or the texture unit.
    is_indexed: bool,
    count: usize,
    element: ElementType,
    is_normalized: bool,
    is_pointer: bool,
}

impl AttributeCall {
    pub fn of(function: Function) -> Option<Self> {
        const STEMS: [(&str, Slot); 10] = [
            ("glVertexAttribI", Slot::POSITION),
            ("glVertexAttribL", Slot::POSITION),
            ("glVertexAttrib", Slot::POSITION),
            ("glVertex", Slot::POSITION),
            ("glNormal", Slot::Normal),
            ("glColor", Slot::Color),
            ("glSecondaryColor", Slot::SecondaryColor),
            ("glFogCoord", Slot::FogCoord),
            ("glTexCoord", Slot::TexCoord(0)),
            ("glMultiTexCoord", Slot::TexCoord(0)),
        ];
        const TYPES: [(&str, ElementType); 8] = [
            ("b", ElementType::I8),
            ("ub", ElementType::U8),
            ("s", ElementType::I16),
            ("us", ElementType::U16),
            ("i", ElementType::I32),
            ("ui", ElementType::U32),
            ("f", ElementType::F32),
            ("d", ElementType::F64),
        ];

        let (stem, slot) = STEMS
            .into_iter()
            .find(|(stem, _)| function.name().starts_with(stem))?;
        let rest = &function.name()[stem.len()..];
        let (count, rest) = if slot == Slot::FogCoord {
            (1, rest)
        } else {
            (rest.get(..1)?.parse().ok()?, &rest[1..])
        };
        let (_, element) = TYPES
            .into_iter()
            .find(|(suffix, _)| *suffix == rest.trim_start_matches('N').trim_end_matches('v'))?;
        Some(Self {
            slot,
            is_indexed: stem.contains("Attrib") || stem.contains("Multi"),
            count,
            element,
            is_normalized: rest.starts_with('N')
                || matches!(slot, Slot::Normal | Slot::Color | Slot::SecondaryColor),
            is_pointer: rest.ends_with('v'),
        })
    }

    pub fn is_generic(self) -> bool {
        self.is_indexed && self.slot == Slot::POSITION
    }

    pub fn pointed_bytes(self) -> usize {
        if self.is_pointer {
            self.count * self.element.bytes()
        } else {
            0
        }
    }

    pub fn decode(self, call: &Observed) -> VertexCommand {
        let index = call.arguments.first().copied().unwrap_or(0) as u32;
        let slot = match self.slot {
            Slot::Generic(_) if self.is_indexed => Slot::Generic(index),
            Slot::TexCoord(_) if self.is_indexed => Slot::TexCoord(index.wrapping_sub(TEXTURE0)),
            slot => slot,
        };
        let mut value = UNSET;
        for (position, component) in value.iter_mut().enumerate().take(self.count) {
            let given = match self.is_pointer {
                true => call
                    .pointed
                    .chunks_exact(self.element.bytes())
                    .nth(position)
                    .map(|bytes| self.element.read(bytes)),
                false => call
                    .arguments
                    .get(usize::from(self.is_indexed) + position)
                    .map(|bits| self.element.read(&bits.to_le_bytes())),
            };
            *component = given.map_or(0.0, |given| {
                if self.is_normalized {
                    normalized(given, self.element)
                } else {
                    given
                }
            }) as f32;
        }
        VertexCommand::Attribute(slot, value)
    }
}

/// Returns the commands that one of the `glRect…` functions stands for.
pub fn rectangle(gl: &mut Gl<'_>, call: &Observed) -> Vec<VertexCommand> {
    let element = match call.name().trim_end_matches('v').chars().last() {
        Some('d') => ElementType::F64,
        Some('i') => ElementType::I32,
        Some('s') => ElementType::I16,
        _ => ElementType::F32,
    };
    let numbers: Vec<f64> = match call.arguments[..] {
        [one, other] => [one, other]
            .map(|address| gl.read(address, 2 * element.bytes()))
            .concat()
            .chunks_exact(element.bytes())
            .map(|bytes| element.read(bytes))
            .collect(),
        _ => call
            .arguments
            .iter()
            .map(|bits| element.read(&bits.to_le_bytes()))
            .collect(),
    };
    let [left, bottom, right, top] = numbers[..] else {
        return Vec::new();
    };
    let corners = [[left, bottom], [right, bottom], [right, top], [left, top]]
        .map(|[x, y]| VertexCommand::Attribute(Slot::POSITION, [x as f32, y as f32, 0.0, 1.0]));
    [
        &[VertexCommand::Begin(QUADS)][..],
        &corners,
        &[VertexCommand::End],
    ]
    .concat()
}

#[cfg(test)]
mod tests {
    use recorder::functions::*;

    use super::*;

    fn decoded(function: Function, arguments: &[u64], pointed: &[u8]) -> VertexCommand {
        let call = Observed {
            function,
            called: function,
            arguments: arguments.to_vec(),
            pointed: pointed.to_vec(),
        };
        AttributeCall::of(function).unwrap().decode(&call)
    }

    #[test]
    fn colours_are_normalised_and_positions_are_not() {
        assert_eq!(
            decoded(glColor3ubv, &[1], &[255, 0, 51]),
            VertexCommand::Attribute(Slot::Color, [1.0, 0.0, 0.2, 1.0])
        );
        assert_eq!(
            decoded(glVertex2s, &[0xABCD_FFFE, 7], &[]),
            VertexCommand::Attribute(Slot::POSITION, [-2.0, 7.0, 0.0, 1.0])
        );
        assert_eq!(
            decoded(glVertexAttrib4Nub, &[3, 0, 0, 255, 0], &[]),
            VertexCommand::Attribute(Slot::Generic(3), [0.0, 0.0, 1.0, 0.0])
        );
    }
}
