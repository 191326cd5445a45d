//! The GLSL front end, and translation from any dialect to core GLSL. Nothing here touches OpenGL.
//!
//! A stage goes through these steps, each of which only reads what the ones before it made:
//!
//! 1. [`lexer`] and [`preprocess`] make tokens, each of which knows its place in the user's files.
//! 2. [`syntax`] makes a tree of them. It never fails.
//! 3. [`analysis`] resolves names, infers types and follows the dataflow, which gives a [`Module`].
//! 4. `translate` repairs a program's modules and makes them agree, as edits to their tokens.
//! 5. [`emit()`] writes a stage out, with any instrumentation, and a map back to the user's lines.
//!
//! In generated code, `$` stands for a prefix that keeps tesslab's names apart from the user's.

pub mod analysis;
pub mod checks;
mod emit;
mod generated_names;
mod instrument;
pub mod lexer;
mod log;
pub mod operators;
mod options;
pub mod preprocess;
pub mod queries;
pub mod stage_detection;
pub mod syntax;
mod translate;
mod types;
mod words;

pub use analysis::{Module, qualifiers::Storage};
pub use emit::{Additions, Emitted, Fallbacks, LineMap, emit};
pub use generated_names::user_names;
pub use instrument::{
    Leaf, Recording, Site, SiteKind, sites,
    watch::{self, Watch},
};
pub use log::{compile_errors, link_error};
pub use options::{Diagonals, HostMacro, Options, Prelude, Selection, SourceOptions};
pub use queries::{
    outputs::Output,
    uniform_blocks::Usage,
    usage::{Use, Uses},
};
pub use translate::{TranslatedShader, Translation, Variable};
pub use types::{BaseType, Type};

/// Whether GLSL has a function of this name.
pub fn is_built_in_function(word: &str) -> bool {
    words::built_in_function(word).is_some()
}

/// Whether a word is one of GLSL's types or qualifiers, with which a declaration starts.
pub fn starts_declaration(word: &str) -> bool {
    word == "struct" || syntax::Keyword::from_text(word).is_some() || Type::named(word).is_some()
}

#[cfg(test)]
mod tests;
