//! Takes a frame from a running program, and writes it as an ordinary scene.
//!
//! 1. `launch` starts the program with the recorder inside it.
//! 2. `follow` hears of the program's calls, counts its frames, and keeps the little that OpenGL cannot give back later.
//! 3. In the chosen frame, `read` stops the program at each call and queries the driver's state, to build a [`Frame`].
//! 4. `write` turns the frame into a scene's text and files.
//! 5. `trial` draws the scene, to prove each rewrite: the `camera`, the user's `own_files`, and decoded blocks. It also tests
//!    each suspected `mistake`.
//!
//! Everything here runs in tesslab's own process. It reaches the program's context only through `remote`.

mod camera;
mod follow;
mod frame;
mod launch;
mod mistake;
mod names;
mod own_files;
mod read;
mod remote;
mod running;
mod saved;
mod scratch;
mod site;
mod trial;
mod write;

pub use follow::{FrameEnd, Plan, Trigger};
pub use frame::Frame;
pub use running::{Running, abandon};
pub use saved::Saved;
use trial::PICTURE_NAME;
pub use trial::{Difference, SCENE_NAME, save};
