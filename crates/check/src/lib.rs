//! Finds the problems that show up when a frame is drawn: cracks, bad tessellation levels, undefined behaviour, and the
//! reasons why nothing is visible.

mod casters;
mod commands;
mod cracks;
mod culling;
mod empty;
mod levels;
mod misplaced;
mod normals;
mod openings;
mod positions;
mod shapes;
mod texcoords;
mod tilt;
mod transforms;
mod undefined;
mod unread;
mod wrapping;

mod frame;
mod hunt;

pub use frame::{FrameContent, check_frame, explain_empty, find_all};
pub use hunt::{Hunt, HuntFinding, HuntResult};
pub use unread::drop_unread_uniform_warnings;
