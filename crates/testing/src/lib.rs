//! What the tests of tesslab's crates share: temporary folders, sample scenes, and commands that run in
//! process on a shared OpenGL context.
//!
//! This crate sits above all the others, and they use it only in their tests.

mod arguments;
mod commands;
mod context;
mod drivers;
mod editor;
mod exported;
mod faults;
mod folder;
mod host;
mod mistakes;
mod pictures;
mod repository;
mod respelling;
mod run;
pub mod samples;
mod sheet;

pub use arguments::split_arguments;
pub use context::on_shared_context;
pub use drivers::{OPENGL_4_0, rerun_on_opengl_4_0};
pub use editor::Editor;
pub use exported::{ExportedVertex, corners, open_edges};
pub use folder::Folder;
pub use host::{XServer, build_host};
pub use mistakes::Mistake;
pub use pictures::{BLACK, BLUE, GREEN, ORANGE, assert_near, count, middle};
pub use repository::{install_gallery, repository};
pub use respelling::respell;
pub use run::Run;
pub use sheet::{BENT_SURFACE, T_JUNCTION, UNEVEN_LEVELS, sheet, sheet_with};
