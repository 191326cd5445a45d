//! One draw of a scene, and the state that it is made with.

use std::sync::Arc;

use diagnostics::Span;
use geometry::{Mesh, MeshForm, Shape};
use gl_types::{BindingKind, RasterState, TessLevels, Topology};
use glam::Mat4;
use la_arena::Idx;

use super::{
    BufferBinding, BufferId, ClipPlanes, FeedbackId, FileName, LookAt, ProgramId, Projection,
    SettingId, TargetId, TextureId, VertexSourcesId,
};

pub type DrawId = Idx<Draw>;

/// One command that draws, with all that the commands before it left for it.
pub struct Draw {
    pub span: Span,
    pub program: ProgramId,
    pub geometry: Geometry,
    pub sources: VertexSourcesId,
    /// The textures that it goes into in place of the frame, if any.
    pub target: Option<TargetId>,
    /// Where its vertices go, if it draws no pixels.
    pub feedback: Option<FeedbackId>,
    pub state: DrawState,
}

impl Draw {
    pub fn is_in_frame(&self) -> bool {
        self.target.is_none() && self.feedback.is_none()
    }
}

/// Where a draw's vertices come from. They are in model coordinates.
#[derive(Clone)]
pub enum Geometry {
    Shape(Shape, MeshForm),
    /// An OBJ, PLY, STL or glTF file.
    Model(FileName, MeshForm),
    /// A CSV file with a row for each vertex.
    Table(FileName, Topology),
    /// A `.bpt` file of Bézier nets.
    Patches(FileName),
    Shapefile(FileName),
    /// Vertices written in the scene.
    Immediate(Arc<Mesh>),
    /// A number of vertices that have no attributes but those of buffers.
    Attributeless(Topology, u32),
    /// The same, with the counts that a buffer holds at this offset.
    Indirect(Topology, BufferId, usize),
    /// The same, with as many as feedback last wrote to a buffer.
    FedBack(Topology, BufferId),
}

impl Geometry {
    /// The file that it is read from, if any.
    pub fn file(&self) -> Option<&FileName> {
        match self {
            Self::Model(name, _)
            | Self::Table(name, _)
            | Self::Patches(name)
            | Self::Shapefile(name) => Some(name),
            _ => None,
        }
    }
}

/// Everything that earlier commands leave for a draw.
#[derive(Clone)]
pub struct DrawState {
    /// From model to world coordinates.
    pub model: Mat4,
    pub texture_matrix: Mat4,
    pub look_at: Option<LookAt>,
    pub projection: Projection,
    pub clip_planes: ClipPlanes,
    pub color: [f32; 4],
    pub flat_shading: bool,
    pub raster: RasterState,
    pub instances: u32,
    pub patch_size: Option<PatchSize>,
    /// The settings that hold the levels of a program with no control shader. The rest are 1.
    pub levels: TessLevels<Option<SettingId>>,
    /// What the units hold: at most one texture of each kind on a unit.
    pub textures: Arc<Vec<TextureId>>,
    /// At most one for each binding of each kind.
    pub buffers: Arc<Vec<BufferBinding>>,
    /// Whether it is between `Once` and `EndOnce`.
    pub is_once: bool,
}

impl Default for DrawState {
    fn default() -> Self {
        Self {
            model: Mat4::IDENTITY,
            texture_matrix: Mat4::IDENTITY,
            look_at: None,
            projection: Projection::Perspective(50.0),
            clip_planes: ClipPlanes::OF_PERSPECTIVE,
            color: [1.0; 4],
            flat_shading: false,
            raster: RasterState::default(),
            instances: 1,
            patch_size: None,
            levels: TessLevels::default(),
            textures: Arc::default(),
            buffers: Arc::default(),
            is_once: false,
        }
    }
}

/// What `NumPatchVertices` said, and where.
#[derive(Clone)]
pub struct PatchSize {
    pub vertices: u32,
    pub span: Span,
}

impl DrawState {
    pub fn bound(&self, kind: BindingKind, binding: u32) -> Option<&BufferBinding> {
        self.buffers
            .iter()
            .find(|bound| bound.kind == kind && bound.binding == binding)
    }
}
