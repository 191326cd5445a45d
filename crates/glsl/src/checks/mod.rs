//! Static checks, which find mistakes in a program's source before anything is drawn.

pub mod draw;
pub mod fatal;
pub mod features;
pub mod text;

mod wrong_stage;
