//! Renders a frame from a scene, a camera and the current values of its settings. The window and every command draw
//! through this crate.
//!
//! `Assets` reads a scene's files into a `LoadedScene`, without OpenGL. `Renderer` uploads that to the GPU and executes
//! the scene's steps for each frame. A `DrawCall` is one of its draws.
//!
//! An *instrumented copy* is a program that tesslab builds from the user's shaders, with code added to inspect them. A
//! *stateful* scene is one whose frames depend on what earlier steps or frames wrote to buffers or textures.

mod asset;
mod asset_checks;
mod assets;
mod bindings;
mod buffer_checks;
mod cache;
mod call;
mod camera;
mod checks;
mod counts;
mod cursor;
mod dispatch;
mod draw_inputs;
mod feedback;
mod first_run;
mod host_values;
mod input_builder;
mod input_checks;
mod input_slots;
mod inputs;
mod live_counts;
mod load;
mod loaded;
mod mesh_source;
mod names;
mod pipeline;
mod program_call;
mod program_files;
mod renderer;
mod replay;
mod resource_builder;
mod resources;
mod schedule;
mod settable_uniforms;
mod snapshot;
mod steps;
mod subroutines;
mod targets;
mod texture_assets;
mod textures;
mod timeline;
mod transfer;
mod transfer_checks;
pub mod watchdog;

pub use asset::BuildRecord;
pub use assets::Assets;
pub use bindings::{ProgramBindings, SettingVector, check_names};
pub use cache::ResourceCache;
pub use call::{DrawCall, DrawRange};
pub use camera::{HomeCamera, Matrices};
pub use counts::Counts;
pub use cursor::FrameCursor;
pub use dispatch::{DispatchCall, Work};
pub use draw_inputs::{InputSource, UniformValue};
pub use inputs::VertexBindings;
pub use loaded::LoadedScene;
pub use mesh_source::read_model;
pub use names::{conventional_attribute, conventional_uniform};
pub use pipeline::Pipeline;
pub use program_call::{FrameInputs, ProgramCall, SampledTexture};
pub use program_files::{ProgramSources, shader_files};
pub use renderer::Renderer;
pub use replay::FrameStart;
pub use resources::{PipelineId, ProgramBindingsId, VertexBindingsId};
pub use schedule::writes_only_frame;
pub use settable_uniforms::SettableUniform;
