//! From a path and a request to a picture: the steps that every command, the window and the library
//! share.

pub mod guess;
mod headless;
mod opened;
mod request;
mod subject;

pub use headless::Headless;
pub use opened::{PrimitiveCounts, Rendering, Session};
pub use request::Request;
pub use subject::Subject;
