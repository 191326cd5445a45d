//! Safe forms of the Windows calls that put the recorder into a program and talk to it.
//!
//! tesslab uses them to start the program, and the recorder to follow it into its children. They are here because they
//! need `unsafe`.

pub(crate) mod api;
mod job;
mod pipe;
mod process;

pub use job::Job;
pub use pipe::PipeListener;
pub use process::{CREATE_SUSPENDED, is_32_bit, load_library, resume};
