//! Structured diagnostics, and the messages that report them.
//!
//! A [`Finding`] holds the data for one problem, and a [`Diagnostic`] adds its location and context. Messages are
//! formatted only when a diagnostic is displayed, and no logic depends on their text.

mod code;
mod code_names;
pub mod console;
mod context;
mod entry;
pub mod finding;
pub mod limits;
mod print;
mod report;
mod reproduction;
mod source;
mod wording;

pub use code::{Code, Severity};
pub use code_names::{parse_allowed_code, parse_code};
pub use context::{Context, Fallback};
pub use entry::{Correction, Diagnostic, DrawOrigin, Locate, Reach, Result};
pub use finding::Finding;
pub use print::Coloring;
pub use report::{Report, Reported};
pub use reproduction::{Flag, Reproduction, shell_line};
pub use source::{Source, Span};
pub use wording::{Words, counted, nearest, only_similar_name, rounded, similar_name};
