//! The options that control the translation of a program.

use std::ops::Range;
use std::path::PathBuf;

use gl_types::{Primitive, SplitFaces, Stage};

/// A macro that the scene defines.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct HostMacro {
    /// The stage that the macro is defined in, or `None` for every stage.
    pub stage: Option<Stage>,
    pub name: String,
    pub text: String,
}

/// A location that the scene binds, as `glBindAttribLocation` or `glBindFragDataLocationIndexed` does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct HostLocation {
    /// `Vertex` for a vertex input, or `Fragment` for a fragment output.
    pub stage: Stage,
    pub name: String,
    pub location: u32,
    /// Which input of dual-source blending a fragment output is: 0 or 1.
    pub index: u32,
}

/// Selects one stage from a file that may contain several. The default selects the whole file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Selection {
    /// The byte ranges to compile. If the list is empty, the whole file is compiled.
    pub sections: Vec<Range<usize>>,
    /// The name and text of each macro that tells the file which stage it is.
    pub macros: Vec<(String, String)>,
}

/// A file whose text goes before a stage's own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Prelude {
    /// The stage that the prelude applies to, or `None` for every stage.
    pub stage: Option<Stage>,
    pub path: PathBuf,
}

/// How the text of each stage is put together from files.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SourceOptions {
    /// The selection for each stage, indexed by `Stage`.
    pub selections: [Selection; Stage::COUNT],
    pub preludes: Vec<Prelude>,
    /// Additional folders to search for includes.
    pub include_folders: Vec<PathBuf>,
}

/// Identifies the edges that triangulation added to a draw's faces. The draw's `gl_VertexID` must start at 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Diagonals {
    Quads,
    QuadStrip,
    Polygon { corners: usize },
}

/// The translation options that a scene sets for a program.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub defines: Vec<HostMacro>,
    pub source_options: SourceOptions,
    /// Whether to accept glman's aliases for legacy built-ins, such as `aVertex` for `gl_Vertex`.
    pub gstap: bool,
    /// The fragment shader output that swaps locations with the output at location 0.
    pub shown_output: Option<String>,
    /// Layouts for a geometry shader that declares none.
    pub geometry_input: Option<Primitive>,
    pub geometry_output: Option<Primitive>,
    /// The primitive type that the draw submits, or `None` for patches.
    pub drawn: Option<Primitive>,
    /// The kind of face that the draw's triangles were split from, so that `gl_PrimitiveID` can count the faces.
    pub split_faces: Option<SplitFaces>,
    /// The diagonals to hide in wireframe. Only for a program with no tessellation or geometry stage.
    pub hidden_diagonals: Option<Diagonals>,
    /// Whether the legacy colour varyings use flat shading.
    pub flat_shading: bool,
    /// The maximum number of textures that the scene renders to at once.
    pub targets: usize,
    pub locations: Vec<HostLocation>,
    /// Whether the scene sets any of the fixed-function state, such as `gl_LightSource`.
    pub sets_legacy_state: bool,
}

impl Options {
    /// Returns the value that the macro `CONSTANT_ID_n` gives to Vulkan's specialisation constant `id`.
    pub(crate) fn specialization(&self, id: i64) -> Option<&str> {
        let name = format!("CONSTANT_ID_{id}");
        Some(
            &self
                .defines
                .iter()
                .rfind(|defined| defined.name == name)?
                .text,
        )
    }
}
