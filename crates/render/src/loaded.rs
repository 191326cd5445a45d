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

/// A scene with all that it reads from disk. Each map but `instance_data` has an entry for every
/// handle of its kind.
pub struct LoadedScene {
    pub scene: Scene,
    pub meshes: ArenaMap<DrawId, Arc<Asset<Mesh>>>,
    /// Tables with a vertex for each instance.
    pub instance_data: ArenaMap<VertexSourcesId, Arc<Asset<Mesh>>>,
    /// What each buffer starts with.
    pub buffers: ArenaMap<BufferId, Arc<Asset<Vec<u8>>>>,
    pub texels: ArenaMap<TextureId, TextureParts>,
    pub shaders: ArenaMap<ProgramId, ProgramFiles>,
}

impl LoadedScene {
    /// A draw's indices, if they are read from their buffer at each run, and not once into its mesh.
    pub fn live_indices(&self, draw: &Draw) -> Option<&IndexSource> {
        let indices = self.scene.vertex_sources[draw.sources].indices.as_ref()?;
        match draw.geometry {
            Geometry::Indirect(..) => Some(indices),
            Geometry::Attributeless(topology, _) if !topology.is_legacy() => {
                self.scene.may_write(indices.buffer).then_some(indices)
            }
            _ => None,
        }
    }

    /// Whether what a draw sends is known only from the buffers as it finds them.
    pub fn is_live(&self, draw: &Draw) -> bool {
        matches!(
            draw.geometry,
            Geometry::Indirect(..) | Geometry::FedBack(..)
        ) || self.live_indices(draw).is_some()
    }
}

/// The parts of one texture, in the order of its layers. An empty or a buffer texture has none.
pub type TextureParts = Vec<Arc<Asset<Texels>>>;
