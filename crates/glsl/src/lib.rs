//! GLSL in any dialect becomes core GLSL and a map back to the user's lines. Nothing here touches
//! OpenGL.
//!
//! A stage is preprocessed into tokens and parsed just far enough to know every name and most
//! types. Each repair is then an edit to a token, so the user's text is never searched or
//! substituted. In generated text `$` stands for `PREFIX`, which keeps tesslab's names apart from
//! the user's.

use gl_types::PREFIX;

mod arithmetic;
mod checks;
mod dialects;
mod draw_checks;
mod edits;
mod emit;
mod features;
mod flow;
mod generated;
mod geometry;
mod guards;
mod habits;
mod inputs;
mod legacy;
mod lexer;
mod lighting;
mod linkage;
mod log;
mod options;
mod outline;
mod outputs;
mod parsed;
mod parser;
mod preprocess;
mod qualifiers;
mod repairs;
mod sites;
pub mod sorting;
mod translation;
mod types;
mod uniform_blocks;
mod unwritten;
mod watch;
mod words;

pub use emit::{Additions, Fallbacks, LineMap};
pub use flow::{Use, Uses};
pub use log::{compile_errors, link_error};
pub use options::{Diagonals, HostMacro, Options, Prelude, Selection, Surroundings};
pub use outline::Variable;
pub use outputs::Output;
pub use parsed::Shader;
pub use qualifiers::Storage;
pub use sites::{Recording, Site, SiteKind};
pub use translation::Translation;
pub use types::{BaseType, Type};
pub use uniform_blocks::Usage;
pub use watch::Watch;

/// Whether GLSL has a function of this name.
pub fn is_built_in_function(word: &str) -> bool {
    words::built_in_function(word).is_some()
}

/// Whether a word is one of GLSL's types or qualifiers, with which a declaration starts.
pub fn starts_declaration(word: &str) -> bool {
    word == "struct" || words::is_qualifier(word) || types::Type::named(word).is_some()
}

/// A name or message of the driver's, with each name that translation changed as the user wrote it.
pub fn user_names(text: &str) -> String {
    let mut text = text.to_owned();
    // Copies of inputs, renamed variables and renamed functions.
    for tag in ["copy_", "u_", "f_"] {
        text = text.replace(&format!("{PREFIX}{tag}"), "");
    }
    text = text.replace(&format!("{PREFIX}main"), "main");

    // The rest stand for built-ins.
    text.replace(PREFIX, "gl_")
}

#[cfg(test)]
mod tests;
