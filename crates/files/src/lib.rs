//! Reads and writes files. One reader serves both the disk and the embedded gallery. It records every path
//! that it accesses, which gives the list of files to watch for changes.

pub mod gallery;
mod inputs;
mod locate;
mod paths;
mod read;
mod text;
mod tracker;
mod write;

pub use inputs::Inputs;
pub use paths::{extension, folder_of, relative_to, stem};
pub use read::{bad_file, in_file, open, read, read_text};
pub use text::{Encoding, decode};
pub use tracker::{Files, Stamp};
pub use write::{remove_unfinished, resolve_symlink, write, write_with};
