//! A scene, a camera and values become a frame. The window and every command draw through here.

mod assets;
mod bindings;
mod cache;
mod camera;
mod frame;
mod inputs;
mod names;
mod pipeline;
mod renderer;

pub use assets::{Assets, Loaded};
pub use bindings::Pass;
pub use cache::Gpu;
pub use camera::{FAR, Home, Matrices, NEAR};
pub use frame::{Part, Shot};
pub use inputs::Feed;
pub use renderer::Renderer;
