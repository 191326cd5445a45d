//! A driver's compile and link logs, as diagnostics at the user's own lines and in the user's own
//! names.

mod compile;
mod link;
mod text;

pub use compile::compile_errors;
pub use link::link_error;
