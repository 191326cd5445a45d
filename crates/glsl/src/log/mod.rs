//! Converts a driver's compile and link logs to diagnostics that use the user's own line numbers and names.

mod compile;
mod link;
mod text;

pub use compile::compile_errors;
pub use link::link_errors;
