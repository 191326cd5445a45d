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

pub use assets::{Assets, LoadedScene};
pub use bindings::ProgramBindings;
pub use cache::ResourceCache;
pub use camera::{FAR, HomeCamera, Matrices, NEAR};
pub use frame::{DrawRange, FrameInputs};
pub use inputs::VertexBindings;
pub use renderer::Renderer;
