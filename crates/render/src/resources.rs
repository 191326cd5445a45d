//! Everything that one scene has on the GPU.

use std::rc::Rc;
use std::sync::Arc;

use gpu::{Buffer, Device};
use la_arena::{Arena, ArenaMap, Idx};
use scene::TargetId;
use scene::{BufferId, DispatchId, DrawId, Values, VertexSourcesId};

use super::cache::GpuMesh;
use super::pipeline::Pipeline;
use super::textures::Textures;
use super::timeline::Timeline;
use super::{LoadedScene, ProgramBindings, VertexBindings};
use crate::schedule::Schedule;

pub type PipelineId = Idx<Pipeline>;
pub type ProgramBindingsId = Idx<ProgramBindings>;
pub type VertexBindingsId = Idx<VertexBindings>;

/// The GPU objects that one draw uses. Draws with the same `vertices` also share the other handles.
#[derive(Clone, Copy)]
pub struct DrawHandles {
    pub pipeline: PipelineId,
    pub bindings: ProgramBindingsId,
    pub vertices: VertexBindingsId,
    /// Whether the draw's counts or indices are read from GPU buffers at each execution, or it has a condition.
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
    /// The values that the resources were built with.
    pub first_values: Values,
    pub timeline: Timeline,
    pub schedule: Schedule,
}

/// A pipeline, with its bindings for one `Program` line.
#[derive(Clone, Copy)]
pub struct BoundProgram {
    pub pipeline: PipelineId,
    pub bindings: ProgramBindingsId,
}

impl Resources {
    /// Returns the size in pixels of a target, or of the frame, whose size is `frame`.
    pub fn size_of(&self, target: Option<TargetId>, frame: [u32; 2]) -> [u32; 2] {
        let Some(target) = target else {
            return frame;
        };
        self.fit_to(frame);
        self.textures.target(target).size
    }

    /// Gives the textures that follow the frame's size that of a frame of `size`.
    pub fn fit_to(&self, size: [u32; 2]) {
        if self.textures.need_resizing(size) {
            let resized = self.device.preserving_framebuffer_binding(|| {
                self.textures.resize(&self.device, &self.loaded.scene, size)
            });
            self.timeline.record(resized);
            self.timeline.invalidate_position();
        }
    }
}
