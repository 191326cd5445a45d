//! A safe wrapper around OpenGL: contexts, and objects that are deleted when dropped. All of tesslab's
//! `unsafe` code is in this crate.
//!
//! Every OpenGL call here is sound for the same reason. A `Device` is created only from a context that is
//! current on this thread, keeps that context alive, and cannot be sent to another thread. Each object holds
//! its `Device`, and a thread has one context at a time. Where a call also reads or writes through a pointer,
//! a SAFETY comment explains why the size is correct.
#![allow(unsafe_code)]

#[cfg(feature = "bench")]
mod bare;
mod buffers;
mod context;
mod device;
mod exit;
mod feedback;
mod formats;
mod framebuffer;
mod functions;
mod heap;
mod pipeline_state;
mod program;
mod query;
mod sampler_type;
mod state;
mod state_cache;
mod storage;
mod subroutines;
mod texture;
mod uniform;
mod uniform_block;

#[cfg(feature = "bench")]
pub use bare::BareDraw;
pub use buffers::{Base, Buffer, IndexBuffer, VertexArray};
pub use context::headless;
#[cfg(feature = "winit")]
pub use context::{ContextFactory, Screen};
pub use device::Device;
pub use exit::exit_at_once;
pub use feedback::{Feedback, SharedFeedback};
pub use formats::GlFormat;
pub use framebuffer::{Attachment, Framebuffer, PixelValue};
pub use heap::prepare_heap;
pub use pipeline_state::SavedState;
pub use program::{BuildError, Program, VertexInput};
pub use query::{Query, QueryTarget};
pub use sampler_type::SamplerType;
pub use storage::{ArrayLayout, BufferVariable, StorageBinding};
pub use subroutines::SubroutineUniform;
pub use texture::Texture;
pub use uniform::{Uniform, UniformKind};
