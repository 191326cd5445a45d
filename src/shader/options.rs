//! What translation is told about a program besides its text.

use super::Primitive;

/// What the triangles that are drawn stand for, in a mode that the core profile dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SplitFaces {
    /// Each two are one quad.
    Quads,
    /// All are one polygon.
    Polygon,
}

/// What a scene says about a program, beyond its files.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// Each macro's name and text.
    pub defines: Vec<(String, String)>,
    pub gstap: bool,
    /// Layouts for a geometry shader that declares none.
    pub geometry_input: Option<Primitive>,
    pub geometry_output: Option<Primitive>,
    /// What is drawn, unless that is patches.
    pub drawn: Option<Primitive>,
    pub split_faces: Option<SplitFaces>,
    /// Whether the old colours are the same all over a primitive.
    pub flat_shading: bool,
    /// The most textures that the scene draws into at once.
    pub targets: usize,
}
