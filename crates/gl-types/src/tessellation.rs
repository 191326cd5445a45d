//! The tessellator's inputs: the evaluation shader's layout qualifiers and a patch's tessellation levels.

use std::{fmt, ops};

use super::Primitive;

/// An element of `gl_TessLevelOuter` or of `gl_TessLevelInner`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LevelSlot {
    Outer(usize),
    Inner(usize),
}

impl LevelSlot {
    pub const ALL: [Self; 6] = [
        Self::Outer(0),
        Self::Outer(1),
        Self::Outer(2),
        Self::Outer(3),
        Self::Inner(0),
        Self::Inner(1),
    ];

    pub fn is_outer(self) -> bool {
        matches!(self, Self::Outer(_))
    }

    /// Returns the name of the built-in array that holds this level.
    pub fn array(self) -> &'static str {
        match self {
            Self::Outer(_) => "gl_TessLevelOuter",
            Self::Inner(_) => "gl_TessLevelInner",
        }
    }

    pub fn index(self) -> usize {
        match self {
            Self::Outer(index) | Self::Inner(index) => index,
        }
    }
}

impl fmt::Display for LevelSlot {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}[{}]", self.array(), self.index())
    }
}

/// One patch's tessellation levels, or any other value `T` per level.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TessLevels<T = f32> {
    pub outer: [T; 4],
    pub inner: [T; 2],
}

impl<T: Copy> TessLevels<T> {
    /// Returns levels that all equal `value`.
    pub fn uniform(value: T) -> Self {
        Self {
            outer: [value; 4],
            inner: [value; 2],
        }
    }

    pub fn map<U>(self, change: impl Fn(T) -> U) -> TessLevels<U> {
        TessLevels {
            outer: self.outer.map(&change),
            inner: self.inner.map(&change),
        }
    }
}

impl<T> ops::Index<LevelSlot> for TessLevels<T> {
    type Output = T;

    fn index(&self, slot: LevelSlot) -> &T {
        match slot {
            LevelSlot::Outer(index) => &self.outer[index],
            LevelSlot::Inner(index) => &self.inner[index],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Triangles,
    Quads,
    Isolines,
}

impl Domain {
    /// Returns the domain's name in a layout qualifier.
    pub fn name(self) -> &'static str {
        match self {
            Self::Triangles => "triangles",
            Self::Quads => "quads",
            Self::Isolines => "isolines",
        }
    }

    /// Returns the tessellation levels that the domain uses, outer levels first.
    pub fn levels(self) -> &'static [LevelSlot] {
        use LevelSlot::{Inner, Outer};
        match self {
            Self::Triangles => &[Outer(0), Outer(1), Outer(2), Inner(0)],
            Self::Quads => &LevelSlot::ALL,
            Self::Isolines => &[Outer(0), Outer(1)],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// Returns the kind of primitive that the tessellator generates.
    pub fn primitive(self) -> Primitive {
        match self.domain {
            _ if self.point_mode => Primitive::Points,
            Domain::Isolines => Primitive::Lines,
            Domain::Triangles | Domain::Quads => Primitive::Triangles,
        }
    }
}
