//! One draw of a scene, and the state that applies to it.

use std::sync::Arc;

use diagnostics::Span;
use geometry::{Mesh, MeshForm, Shape};
use gl_types::{BindingKind, PipelineState, TessLevels, Topology};
use glam::Mat4;
use la_arena::{Idx, RawIdx};

use super::{
    BufferBinding, BufferId, ClipPlanes, FeedbackId, FileName, LookAt, ProgramId, Projection,
    SettingId, TargetId, VertexSourcesId,
};
use crate::texture::TextureBinding;

pub type DrawId = Idx<Draw>;
pub type QueryId = Idx<OcclusionQuery>;
pub type CameraId = Idx<Camera>;

/// The scene's own camera, which alone follows the user.
pub const MAIN_CAMERA: CameraId = Idx::from_raw(RawIdx::from_u32(0));

/// A camera, as other passes read it.
pub struct Camera {
    pub name: String,
    /// The state at the camera's first draw, or else at the end of the scene. The main camera's has no viewport.
    pub state: DrawState,
    /// The target of a named camera's first draw. Its size, or the viewport's, gives the aspect ratio.
    pub target: Option<TargetId>,
}

/// A `BeginQuery` line, which asks whether any sample of the following draws passes.
pub struct OcclusionQuery {
    pub name: String,
    pub span: Span,
    pub is_once: bool,
}

/// The result of an occlusion query, on which a draw depends.
#[derive(Clone, Copy)]
pub struct Condition {
    pub query: QueryId,
    /// Whether the draw runs if no sample passed, rather than if one did.
    pub is_inverted: bool,
}

/// The arguments of `DrawArrays` or `DrawElements`, apart from the number of instances.
#[derive(Clone, Copy, Default)]
pub struct DrawParameters {
    pub is_indexed: bool,
    /// The first vertex or, in an indexed draw, the position of the first index.
    pub first: u32,
    pub count: u32,
    pub base_vertex: i32,
    pub base_instance: u32,
}

/// One drawing command, with all the state that earlier commands set for it.
pub struct Draw {
    pub span: Span,
    pub program: ProgramId,
    pub geometry: Geometry,
    pub sources: VertexSourcesId,
    /// The textures that the draw renders to, or `None` for the frame.
    pub target: Option<TargetId>,
    /// The transform feedback that captures the draw's vertices. Such a draw is not rasterised.
    pub feedback: Option<FeedbackId>,
    /// The name on the last `Pass` line.
    pub pass: Option<Arc<str>>,
    /// The occlusion query that counts the draw's samples.
    pub query: Option<QueryId>,
    pub condition: Option<Condition>,
    /// The draw's position in a multi-draw command, which is its `gl_DrawID`.
    pub draw_id: u32,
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
    /// A number of vertices with no attributes of their own. `Attribute` lines may supply some from buffers.
    Attributeless(Topology, u32),
    /// Part of the buffers that `Attribute` and `Indices` lines supply.
    Range(Topology, DrawParameters),
    /// An attributeless draw whose counts are read from a buffer at this byte offset (`DrawIndirect`).
    Indirect(Topology, BufferId, usize),
    /// An attributeless draw of as many vertices as transform feedback last wrote to a buffer
    /// (`DrawFeedback`).
    FedBack(Topology, BufferId),
}

impl Geometry {
    /// Returns the file that the geometry is read from, if any.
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

/// The transforms, camera, pipeline state and bindings that earlier commands set for a draw.
#[derive(Clone)]
pub struct DrawState {
    /// From model to world coordinates.
    pub model: Mat4,
    pub texture_matrix: Mat4,
    /// The camera that the next three fields belong to.
    pub camera: CameraId,
    pub look_at: Option<LookAt>,
    pub projection: Projection,
    pub clip_planes: ClipPlanes,
    pub color: [f32; 4],
    pub flat_shading: bool,
    pub pipeline: Arc<PipelineState>,
    pub seamless_cube_maps: bool,
    /// A bit mask of the clip distances that clip, if the shaders write them.
    pub clip_distances: u32,
    pub instances: u32,
    pub patch_size: Option<PatchSize>,
    /// The settings that hold the tessellation levels for a program with no control shader. A level with no
    /// setting is 1.
    pub levels: TessLevels<Option<SettingId>>,
    /// The bound textures. Each texture unit holds at most one texture of each kind.
    pub textures: Arc<Vec<TextureBinding>>,
    /// The bound buffers, at most one per binding point of each kind.
    pub buffers: Arc<Vec<BufferBinding>>,
    /// Whether the draw is between `Once` and `EndOnce`, and so runs only in the first frame.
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
            pipeline: Arc::default(),
            seamless_cube_maps: false,
            clip_distances: u32::MAX,
            camera: MAIN_CAMERA,
            instances: 1,
            patch_size: None,
            levels: TessLevels::default(),
            textures: Arc::default(),
            buffers: Arc::default(),
            is_once: false,
        }
    }
}

/// The patch size from a `NumPatchVertices` line, with that line's span.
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
