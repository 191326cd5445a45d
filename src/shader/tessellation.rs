//! What the tessellator is told: an evaluation shader's layout, and a patch's levels.

use super::Primitive;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    Triangles,
    Quads,
    Isolines,
}

impl Domain {
    /// Its name in a layout.
    pub fn name(self) -> &'static str {
        match self {
            Self::Triangles => "triangles",
            Self::Quads => "quads",
            Self::Isolines => "isolines",
        }
    }

    /// The levels that it uses, as indices into four outer levels followed by two inner ones.
    pub fn levels(self) -> &'static [usize] {
        match self {
            Self::Triangles => &[0, 1, 2, 4],
            Self::Quads => &[0, 1, 2, 3, 4, 5],
            Self::Isolines => &[0, 1],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spacing {
    Equal,
    FractionalEven,
    FractionalOdd,
}

/// An evaluation shader's input layout.
#[derive(Clone, Copy, Debug)]
pub struct Tessellation {
    pub domain: Domain,
    pub spacing: Spacing,
    pub point_mode: bool,
}

impl Tessellation {
    /// What the tessellator makes.
    pub fn primitive(self) -> Primitive {
        match self.domain {
            _ if self.point_mode => Primitive::Points,
            Domain::Isolines => Primitive::Lines,
            Domain::Triangles | Domain::Quads => Primitive::Triangles,
        }
    }
}
