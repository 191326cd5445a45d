//! GLSL in any dialect becomes core GLSL and a map back to the user's lines. Nothing here touches
//! OpenGL.
//!
//! A stage is preprocessed into tokens and parsed just far enough to know every name and most
//! types. Each repair is then an edit to a token, so the user's text is never searched or
//! substituted. In generated text `$` stands for `PREFIX`, which keeps tesslab's names apart from
//! the user's.

mod checks;
mod condition;
mod edits;
mod emit;
mod generated;
mod geometry;
mod inputs;
mod legacy;
mod lexer;
mod linkage;
mod log;
mod macros;
mod outline;
mod outputs;
mod parsed;
mod parser;
mod preprocess;
mod qualifiers;
mod quirks;
mod repairs;
mod translation;
mod types;
mod uniform_blocks;
mod unwritten;
mod words;

use std::collections::HashSet;

pub use emit::{Additions, Emitted, Fallbacks};
pub use log::{compile_errors, link_error};
pub use outline::Variable;
pub use outputs::Output;
pub use parsed::Shader;
pub use qualifiers::Storage;
pub use quirks::Quirks;
pub use translation::{Options, SplitFaces, Translation};
pub use types::BaseType;
pub use uniform_blocks::Usage;

pub const PREFIX: &str = "tesslab_";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Stage {
    Vertex,
    Control,
    Evaluation,
    Geometry,
    Fragment,
}

impl Stage {
    pub const ALL: [Self; 5] = [
        Self::Vertex,
        Self::Control,
        Self::Evaluation,
        Self::Geometry,
        Self::Fragment,
    ];

    /// The scene command that names its file.
    pub fn command(self) -> &'static str {
        [
            "Vertex",
            "TessControl",
            "TessEvaluation",
            "Geometry",
            "Fragment",
        ][self as usize]
    }

    /// Whether it is the control or the evaluation stage.
    pub fn tessellates(self) -> bool {
        matches!(self, Self::Control | Self::Evaluation)
    }

    /// How a shader of this stage names its own output `built_in`.
    fn output_named(self, built_in: &str) -> String {
        if self == Self::Control {
            format!("gl_out[gl_InvocationID].{built_in}")
        } else {
            built_in.to_owned()
        }
    }

    pub fn noun(self) -> &'static str {
        [
            "vertex shader",
            "control shader",
            "evaluation shader",
            "geometry shader",
            "fragment shader",
        ][self as usize]
    }
}

/// What one stage hands to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Points,
    Lines,
    LinesAdjacency,
    Triangles,
    TrianglesAdjacency,
}

impl Primitive {
    const ALL: [Self; 5] = [
        Self::Points,
        Self::Lines,
        Self::LinesAdjacency,
        Self::Triangles,
        Self::TrianglesAdjacency,
    ];

    pub fn vertices(self) -> u32 {
        [1, 2, 4, 3, 6][self as usize]
    }

    /// Its name in a geometry shader's input layout.
    pub fn name(self) -> &'static str {
        [
            "points",
            "lines",
            "lines_adjacency",
            "triangles",
            "triangles_adjacency",
        ][self as usize]
    }

    /// What is rasterised of it.
    pub fn without_adjacency(self) -> Self {
        [
            Self::Points,
            Self::Lines,
            Self::Lines,
            Self::Triangles,
            Self::Triangles,
        ][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    Triangles,
    Quads,
    Isolines,
}

impl Domain {
    pub fn name(self) -> &'static str {
        ["triangles", "quads", "isolines"][self as usize]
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
    pub fn primitive(self) -> Primitive {
        match self.domain {
            _ if self.point_mode => Primitive::Points,
            Domain::Isolines => Primitive::Lines,
            _ => Primitive::Triangles,
        }
    }
}

/// What the driver's compiler offers and needs.
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    /// The latest GLSL version, such as 450.
    pub version: u32,
    pub extensions: HashSet<String>,
    /// The most components that one run of a geometry shader may emit, over all its vertices.
    pub geometry_components: u32,
    pub quirks: Quirks,
}

/// Whether a word is one of GLSL's types or qualifiers, with which a declaration starts.
pub fn starts_declaration(word: &str) -> bool {
    word == "struct" || words::is_qualifier(word) || types::Type::named(word).is_some()
}

/// A name or message as the user would write it.
pub fn user_names(text: &str) -> String {
    let strip = |text: String, tag: &str| text.replace(&format!("{PREFIX}{tag}"), "");
    let text = ["copy_", "u_", "f_"]
        .into_iter()
        .fold(text.to_owned(), strip);
    text.replace(&format!("{PREFIX}main"), "main")
        .replace(PREFIX, "gl_")
}

#[cfg(test)]
mod tests;
