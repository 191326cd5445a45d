//! Image tests for OpenGL 4 tessellation shaders, from your own `#[test]` functions.
//!
//! This is the library behind the `tesslab` command. It draws a `.glib` scene with no display, on
//! any OpenGL 4.0 driver, Mesa's software one included.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # let golden = folder.path().join("teapot.png");
//! let mut scene = tesslab::Scene::load("teapot")?; // or the path of a .glib file
//! let frame = scene.size(320, 240)?.set("uLevel", 4)?.render()?;
//! assert_eq!(frame.primitives(), 32 * 4 * 4 * 2);
//!
//! frame.bless(&golden)?; // once; or run the test with TESSLAB_BLESS=1
//! frame.compare(&golden)?;
//!
//! let finer = scene.set("uLevel", 5)?.render()?;
//! assert_eq!(finer.compare(&golden).unwrap_err().code(), "golden");
//! # Ok(())
//! # }
//! ```
#![warn(missing_docs)]
// Some of the lower layers serve only the window. The full build is the one that finds dead code.
#![cfg_attr(not(feature = "window"), allow(dead_code, unused_imports))]

mod api;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod check;
mod child;
mod cli;
mod console;
mod diagnostic;
mod files;
mod geometry;
mod gl_types;
mod golden;
mod gpu;
mod inspect;
mod lettering;
mod limits;
#[cfg(test)]
mod parsers;
mod picture;
mod render;
mod scene;
mod selftest;
mod session;
mod shader;
mod texture;
#[cfg(feature = "window")]
mod viewer;
mod watchdog;

pub use api::{Error, Frame, Scene};
#[doc(hidden)]
pub use cli::run_command_line;
