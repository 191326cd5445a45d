//! The library that `tesslab capture` preloads into a program, and the protocol that it speaks.
//!
//! The recorder knows nothing of OpenGL's state. It forwards each call, tells tesslab about those that tesslab has asked
//! for, and can hold the program at a call while tesslab makes queries of its own in the program's context.
//!
//! This crate is compiled twice. With `--cfg preloaded`, by the build script, it is the shared library. As an ordinary crate it
//! has the registry, the protocol and that library's bytes.

#[cfg(any(preloaded, all(clippy, supported)))]
#[cfg_attr(not(preloaded), allow(dead_code))]
#[allow(unsafe_code)]
mod preloaded;
pub mod protocol;
mod registry;
#[cfg(all(windows, supported))]
#[allow(unsafe_code)]
pub mod win32;

pub use registry::{COUNT, Function, constants, functions};

/// The shared library. It is empty for a system that the recorder does not support.
#[cfg(not(preloaded))]
pub static LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/recorder"));
