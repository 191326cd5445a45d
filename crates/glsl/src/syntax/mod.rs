//! The syntax tree of one stage, and the parser that builds it.
//!
//! The tree is purely syntactic: names are not resolved, and there are no types. Every node records its tokens, so that
//! diagnostics can point at it and repairs can edit it.

mod parser;
mod qualifiers;
mod tokens;
mod tree;

pub use parser::{parse, parse_expression};
pub use qualifiers::Keyword;
pub use tokens::{Name, TokenId, TokenRange};
pub use tree::*;
