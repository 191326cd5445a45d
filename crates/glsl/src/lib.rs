//! The GLSL front end, and translation from any dialect to core-profile GLSL. This crate makes no OpenGL calls.
//!
//! A stage goes through these steps, none of which modifies the results of the earlier ones:
//!
//! 1. [`lexer`] and [`preprocess`] produce tokens, each with its location in the user's files.
//! 2. [`syntax`] parses the tokens into a tree. It never fails.
//! 3. [`analysis`] resolves names, infers types and analyses dataflow, which produces a [`Module`].
//! 4. `translate` repairs non-standard code and matches the stages' interfaces, as edits to their tokens.
//! 5. [`emit()`] generates a stage's text, with any instrumentation, and a map back to the user's lines.
//!
//! In generated code, `$` is a placeholder for a prefix that keeps tesslab's names distinct from the user's.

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

pub use analysis::Module;
pub use analysis::qualifiers::Storage;
pub use emit::{Additions, Emitted, Fallbacks, LineMap, emit};
pub use generated_names::user_names;
pub use instrument::watch::{self, Watch};
pub use instrument::{Leaf, Recording, Site, SiteKind, sites};
pub use log::{compile_errors, link_errors};
pub use options::{Diagonals, HostLocation, HostMacro, Options, Prelude, Selection, SourceOptions};
pub use queries::outputs::Output;
pub use queries::uniform_blocks::Usage;
pub use queries::usage::{Use, Uses};
pub use translate::{TranslatedShader, Translation, Variable, is_legacy_state, is_legacy_uniform};
pub use types::{BaseType, Type};

/// Whether GLSL has a function of this name.
pub fn is_built_in_function(word: &str) -> bool {
    words::built_in_function(word).is_some()
}

/// Whether a word can start a declaration: a built-in type, a qualifier or `struct`.
pub fn starts_declaration(word: &str) -> bool {
    word == "struct" || syntax::Keyword::from_text(word).is_some() || Type::named(word).is_some()
}

#[cfg(test)]
mod tests;
