//! What translation is told about a program besides its text.

use std::ops::Range;
use std::path::PathBuf;

use gl_types::{Primitive, SplitFaces, Stage};

/// A macro that the scene defines.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct HostMacro {
    /// `None` if every stage has it.
    pub stage: Option<Stage>,
    pub name: String,
    pub text: String,
}

/// What picks one stage out of its file. The default is the whole file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Selection {
    /// The bytes that count, unless there are none and all do.
    pub sections: Vec<Range<usize>>,
    /// The name and text of each macro that tells the file which stage it is.
    pub macros: Vec<(String, String)>,
}

/// A file whose text goes before a stage's own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Prelude {
    /// `None` if every stage has it.
    pub stage: Option<Stage>,
    pub path: PathBuf,
}

/// How the text of each stage is put together from files.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SourceOptions {
    /// Indexed by `Stage`.
    pub selections: [Selection; Stage::COUNT],
    pub preludes: Vec<Prelude>,
    /// Where else to look for includes.
    pub include_folders: Vec<PathBuf>,
}

/// The edges that cutting faces into triangles has added, in a draw whose `gl_VertexID` counts from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Diagonals {
    Quads,
    QuadStrip,
    Polygon { corners: usize },
}

/// What a scene says about a program, beyond its files.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub defines: Vec<HostMacro>,
    pub source_options: SourceOptions,
    pub gstap: bool,
    /// The fragment shader's output that changes places with the one at location 0.
    pub shown_output: Option<String>,
    /// Layouts for a geometry shader that declares none.
    pub geometry_input: Option<Primitive>,
    pub geometry_output: Option<Primitive>,
    /// What is drawn, unless that is patches.
    pub drawn: Option<Primitive>,
    pub split_faces: Option<SplitFaces>,
    /// For a program with no stage between the vertex and the fragment shader.
    pub hidden_diagonals: Option<Diagonals>,
    /// Whether the old colours are the same all over a primitive.
    pub flat_shading: bool,
    /// The most textures that the scene draws into at once.
    pub targets: usize,
}
