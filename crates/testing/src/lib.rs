//! What the tests of tesslab's crates share.

mod repository;

pub use repository::{install_gallery, repository};
