//! A scene together with everything that it reads from files.

use std::ops::Range;
use std::sync::Arc;

use geometry::Mesh;
use gl_types::Texels;
use la_arena::ArenaMap;
use scene::{
    BufferBinding, BufferId, Draw, DrawId, Geometry, IndexSource, ProgramId, Scene, TextureId,
    VertexSourcesId,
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
    pub fn buffer_indices(&self, draw: &Draw) -> Option<&IndexSource> {
        let indices = self.scene.vertex_sources[draw.sources].indices.as_ref()?;
        // An indirect draw's range of indices is unknown until it runs. A `Draw` needs them there only if a frame can
        // write to their buffer, and quads and polygons cannot have them, since they are triangulated at load time.
        match draw.geometry {
            Geometry::Indirect(..) => Some(indices),
            Geometry::Range(_, range) => range.is_indexed.then_some(indices),
            Geometry::Attributeless(topology, _) if !topology.is_legacy() => {
                self.scene.may_write(indices.buffer).then_some(indices)
            }
            _ => None,
        }
    }

    /// Returns whether a draw's vertices are a range of the scene's buffers, which its mesh does not describe.
    pub fn draws_buffer_range(&self, draw: &Draw) -> bool {
        matches!(draw.geometry, Geometry::Range(..)) || self.reads_counts_back(draw)
    }

    /// Returns whether a draw's counts or indices depend on the contents of GPU buffers at the time that it executes.
    pub fn reads_counts_back(&self, draw: &Draw) -> bool {
        matches!(
            draw.geometry,
            Geometry::Indirect(..) | Geometry::FedBack(..)
        ) || self
            .buffer_indices(draw)
            .is_some_and(|indices| self.scene.may_write(indices.buffer))
    }

    /// Returns whether what a draw submits is known only when it executes.
    pub fn is_live(&self, draw: &Draw) -> bool {
        self.reads_counts_back(draw) || draw.condition.is_some()
    }

    /// Returns the bytes of its buffer that a binding covers.
    pub fn range_of(&self, bound: &BufferBinding) -> Range<usize> {
        bound
            .range
            .clone()
            .unwrap_or(0..self.buffers[bound.buffer].len())
    }
}

/// The parts of one texture, in the order of its layers. An empty or a buffer texture has none.
pub type TextureParts = Vec<Arc<Asset<Texels>>>;
