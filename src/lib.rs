//! Image tests for OpenGL 4 tessellation shaders, from your own `#[test]` functions.
//!
//! This is the library behind the `tesslab` command. It draws a `.glib` scene without a display, on
//! any OpenGL 4.0 driver, including Mesa's software renderer.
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

mod api;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod child;
mod cli;
mod gallery;
mod golden;
#[cfg(feature = "lsp")]
mod lsp;
mod manual;
mod selftest;

pub use api::{Error, Frame, Scene};
#[doc(hidden)]
pub use cli::run_command_line;
