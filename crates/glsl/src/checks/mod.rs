//! Mistakes that show in a program's text, before anything is drawn.

pub mod draw;
pub mod fatal;
pub mod features;
pub mod text;
