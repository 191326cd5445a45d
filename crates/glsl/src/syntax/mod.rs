//! The syntax tree of one stage, and the parser that builds it.
//!
//! The tree says how the code is written and nothing more: names are not resolved, and there are no
//! types. Every node knows its tokens, so that it can be pointed at and edited.

mod parser;
mod qualifiers;
mod tokens;
mod tree;

pub use parser::{parse, parse_expression};
pub use qualifiers::Keyword;
pub use tokens::{Name, TokenId, TokenRange};
pub use tree::*;
