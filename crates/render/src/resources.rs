//! Everything that one scene has on the GPU.

use std::rc::Rc;
use std::sync::Arc;

use gpu::{Buffer, Device};
use la_arena::{Arena, ArenaMap, Idx};
use scene::{BufferId, DispatchId, DrawId, Values, VertexSourcesId};

use super::cache::GpuMesh;
use super::pipeline::Pipeline;
use super::textures::Textures;
use super::timeline::Timeline;
use super::{LoadedScene, ProgramBindings, VertexBindings};

pub type PipelineId = Idx<Pipeline>;
pub type ProgramBindingsId = Idx<ProgramBindings>;
pub type VertexBindingsId = Idx<VertexBindings>;

/// What one draw is made with. Draws that have the same `vertices` have the same of the rest too.
#[derive(Clone, Copy)]
pub struct DrawHandles {
    pub pipeline: PipelineId,
    pub bindings: ProgramBindingsId,
    pub vertices: VertexBindingsId,
    /// Whether its counts or its indices are read from buffers at each run.
    pub is_live: bool,
}

/// All that a scene has on the GPU. Every draw has an entry in `draws` and in `meshes`.
pub struct Resources {
    pub device: Rc<Device>,
    pub loaded: Arc<LoadedScene>,
    pub textures: Textures,
    pub pipelines: Arena<Pipeline>,
    pub bindings: Arena<ProgramBindings>,
    pub vertices: Arena<VertexBindings>,
    pub meshes: ArenaMap<DrawId, Rc<GpuMesh>>,
    pub instance_data: ArenaMap<VertexSourcesId, Rc<GpuMesh>>,
    pub buffers: ArenaMap<BufferId, Rc<Buffer>>,
    pub draws: ArenaMap<DrawId, DrawHandles>,
    pub dispatches: ArenaMap<DispatchId, BoundProgram>,
    /// Those that it was built for.
    pub first_values: Values,
    pub timeline: Timeline,
}

/// A pipeline, and how one `Program` line binds it.
#[derive(Clone, Copy)]
pub struct BoundProgram {
    pub pipeline: PipelineId,
    pub bindings: ProgramBindingsId,
}
