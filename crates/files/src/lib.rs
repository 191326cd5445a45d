//! Reads and writes files. One reader serves both the disk and the embedded gallery. It records every path
//! that it accesses, which gives the list of files to watch for changes.

pub mod gallery;
mod inputs;
mod locate;
mod paths;
mod patterns;
mod read;
mod text;
mod tracker;
mod unsaved;
mod write;

pub use inputs::Inputs;
pub use paths::{extension, folder_of, real_path, relative_to, stem};
pub use patterns::expand_patterns;
pub use read::{bad_file, in_file, open, read, read_text};
pub use text::{Encoding, decode, holds_numbers_as_text};
pub use tracker::{Files, Stamp};
pub use unsaved::Unsaved;
pub use write::{remove_unfinished, write, write_all, write_with};
