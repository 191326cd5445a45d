//! Turns a path and a request into a rendered image: the steps that every command, the window and the library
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
