//! Answers an editor's questions about shaders and scenes. It makes no OpenGL calls, and knows nothing of the Language
//! Server Protocol.
//!
//! A [`Workspace`] has the editor's unsaved text, and knows which scenes use which files. A [`Project`] is one scene, or
//! one program that has no scene, with each of its shaders analysed under that scene's macros. Every question is asked
//! of a project, usually at a [`Cursor`], and is answered in byte offsets and spans.

mod built_ins;
mod completion;
mod description;
mod discovery;
mod fixes;
mod hover;
mod links;
mod navigation;
mod occurrences;
mod open_call;
mod project;
mod scene_text;
mod shader;
mod signatures;
mod static_checks;
mod symbols;
mod workspace;

use std::path::Path;

pub use completion::{Completion, Completions};
pub use discovery::is_scene_path;
pub use fixes::Fix;
pub use hover::{ComputedUniform, Hover};
pub use project::Project;
pub use signatures::{Signature, Signatures};
pub use symbols::Symbol;
pub use workspace::Workspace;

/// A place between two characters of a file.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    /// The file's path, as `files::real_path` gives it.
    pub file: &'a Path,
    pub offset: usize,
}

/// Returns the manual's text, in Markdown, for a scene command or an `@` name.
pub type Manual = fn(&str) -> Option<&'static str>;

/// What a name stands for, which decides its icon.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Function,
    Variable,
    Constant,
    Member,
    Type,
    Keyword,
    Macro,
    File,
    Folder,
    Command,
    /// A scene's program, pass or case.
    Section,
}

#[cfg(test)]
mod tests;
