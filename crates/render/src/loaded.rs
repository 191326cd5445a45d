//! A scene together with everything that it reads from files.

use std::sync::Arc;

use geometry::Mesh;
use gl_types::Texels;
use la_arena::ArenaMap;
use scene::{
    BufferId, Draw, DrawId, Geometry, IndexSource, ProgramId, Scene, TextureId, VertexSourcesId,
};

use super::asset::Asset;
use super::program_files::ProgramFiles;

/// A scene with all the data that it reads from disk. Every map except `instance_data` has an entry for each
/// ID of its key type.
pub struct LoadedScene {
    pub scene: Scene,
    pub meshes: ArenaMap<DrawId, Arc<Asset<Mesh>>>,
    /// The per-instance attribute tables, each stored as a mesh with one vertex per instance.
    pub instance_data: ArenaMap<VertexSourcesId, Arc<Asset<Mesh>>>,
    /// The initial contents of each buffer.
    pub buffers: ArenaMap<BufferId, Arc<Asset<Vec<u8>>>>,
    pub texels: ArenaMap<TextureId, TextureParts>,
    pub shaders: ArenaMap<ProgramId, ProgramFiles>,
}

impl LoadedScene {
    /// Returns a draw's index source if the indices are read from their GPU buffer at each execution, rather
    /// than copied into its mesh at load time.
    pub fn live_indices(&self, draw: &Draw) -> Option<&IndexSource> {
        let indices = self.scene.vertex_sources[draw.sources].indices.as_ref()?;
        // An indirect draw's range of indices is unknown until it runs. A `Draw` needs live indices only if a frame can
        // write to their buffer, and quads and polygons cannot have them, since they are triangulated at load time.
        match draw.geometry {
            Geometry::Indirect(..) => Some(indices),
            Geometry::Attributeless(topology, _) if !topology.is_legacy() => {
                self.scene.may_write(indices.buffer).then_some(indices)
            }
            _ => None,
        }
    }

    /// Returns whether a draw's counts or indices depend on the contents of GPU buffers at the time that it
    /// executes.
    pub fn is_live(&self, draw: &Draw) -> bool {
        matches!(
            draw.geometry,
            Geometry::Indirect(..) | Geometry::FedBack(..)
        ) || self.live_indices(draw).is_some()
    }
}

/// The parts of one texture, in the order of its layers. An empty or a buffer texture has none.
pub type TextureParts = Vec<Arc<Asset<Texels>>>;
