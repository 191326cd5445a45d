//! The steps from a path to a rendered image, shared by the commands, the window and the library
//! API.
//!
//! A `Subject` says what to open, and a `Request` overrides its settings. `Headless` opens it as a
//! `Session`, which renders frames. `guess` generates a scene for shaders that have none.

pub mod guess;
mod headless;
mod opened;
mod request;
pub mod sequence;
mod subject;
mod times;
mod users;

pub use headless::Headless;
pub use opened::{PrimitiveCounts, Rendering, Session};
pub use request::Request;
pub use subject::Subject;
pub use times::Times;

pub use users::scenes_using;
