//! One captured frame, as plain data. `read` builds it, and `write` turns it into a scene.

use crate::mistake::Mistake;
use crate::site::Site;
use std::ops::Range;
use std::sync::Arc;

use diagnostics::finding::NotCaptured;
use gl_types::{
    AttachmentPoint, AttributeLayout, BindingKind, Blit, ClearValues, ElementType, PipelineState,
    SamplerState, ScalarType, Stage, TessLevels, TexelFormat, TextureParameters, TextureRegion,
    TextureStorage, Topology,
};
use image::RgbImage;
use la_arena::ArenaMap;
use la_arena::{Arena, Idx};

pub type BufferId = Idx<Buffer>;
pub type TextureId = Idx<Texture>;
pub type FramebufferId = Idx<Framebuffer>;
pub type ProgramId = Idx<Program>;

/// All that a program did in one frame, and what its buffers and textures held before.
#[derive(Default)]
pub struct Frame {
    /// The frame's number, from 0.
    pub number: u64,
    /// What the program itself drew.
    pub picture: RgbImage,
    /// Whether the picture is a window's, and not that of a texture that the program read back.
    pub(crate) is_window_real: bool,
    /// The framebuffer that is the scene's `frame`. It is known once the frame has ended.
    pub(crate) window: Option<FramebufferId>,
    pub(crate) steps: Vec<Step>,
    pub(crate) buffers: Arena<Buffer>,
    pub(crate) textures: Arena<Texture>,
    pub(crate) framebuffers: Arena<Framebuffer>,
    pub(crate) programs: Arena<Program>,
    pub(crate) mistakes: Vec<Mistake>,
    /// Where the program first draws patches with each program.
    pub(crate) patch_sites: ArenaMap<ProgramId, Option<Site>>,
    /// What the scene certainly lacks.
    pub(crate) omissions: Vec<NotCaptured>,
    /// What the scene lacks, but the picture may not depend on. These are reported only if the pictures differ.
    pub(crate) doubts: Vec<NotCaptured>,
}

impl Frame {
    /// Returns the bindings of each draw and dispatch.
    pub(crate) fn bindings(&self) -> impl Iterator<Item = &Bindings> {
        self.steps.iter().filter_map(|step| match step {
            Step::Draw(draw) => Some(&draw.setup.bindings),
            Step::Dispatch { bindings, .. } => Some(bindings),
            _ => None,
        })
    }

    pub(crate) fn draws(&self) -> impl Iterator<Item = &Draw> {
        self.steps.iter().filter_map(|step| match step {
            Step::Draw(draw) => Some(&**draw),
            _ => None,
        })
    }
}

pub struct Buffer {
    pub label: String,
    pub bytes: Vec<u8>,
}

pub struct Texture {
    pub label: String,
    pub contents: Contents,
    /// Whether the frame draws, stores or uploads into it, so that its format must stay exactly as it is.
    pub is_written: bool,
    /// Whether the first thing that the frame does with it is to draw or copy into it.
    pub starts_as_target: bool,
}

pub enum Contents {
    /// `texels` has every level in turn. It is empty if they start as zeros, or if nothing depends on them.
    Images {
        storage: TextureStorage,
        texels: Vec<u8>,
    },
    Buffer {
        format: TexelFormat,
        buffer: BufferId,
        range: Option<Range<usize>>,
    },
}

impl Texture {
    pub fn storage(&self) -> Option<TextureStorage> {
        match self.contents {
            Contents::Images { storage, .. } => Some(storage),
            Contents::Buffer { .. } => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Attachment {
    pub point: AttachmentPoint,
    pub texture: TextureId,
    pub level: u32,
    /// `None` attaches all the layers.
    pub layer: Option<u32>,
}

/// The images that a draw writes. Colour attachments are numbered by draw buffer.
pub struct Framebuffer {
    pub label: String,
    pub attachments: Vec<Attachment>,
    pub size: [u32; 2],
}

/// The stages that a draw or a dispatch runs, whether from one program object or from a pipeline of several.
#[derive(PartialEq)]
pub struct Program {
    pub label: String,
    pub shaders: Vec<Shader>,
    /// The fragment outputs that have no `layout(location)`.
    pub outputs: Vec<Output>,
    /// The variables of each product in the stages before the rasteriser, in the order written: `projection * view * point`.
    pub products: Vec<Vec<String>>,
}

#[derive(Clone, PartialEq)]
pub struct Shader {
    pub stage: Stage,
    pub text: Arc<[u8]>,
}

#[derive(Clone, PartialEq)]
pub struct Output {
    pub name: String,
    pub location: u32,
    pub index: u32,
}

#[derive(Clone, PartialEq)]
pub struct Uniform {
    /// The name as a scene writes it. A whole array has no index.
    pub name: String,
    pub value: Value,
    /// Whether this is a built-in uniform with the value that OpenGL starts it at, which a scene need not give.
    pub is_initial: bool,
}

#[derive(Clone, PartialEq)]
pub enum Value {
    Numbers(Shape, Vec<f64>),
    /// The units of a sampler or an image, or of an array of them.
    Units(Vec<u32>),
    /// The function that a subroutine uniform calls.
    Function(String),
}

/// The type of a scalar, a vector or a matrix.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub scalar: ScalarType,
    pub columns: usize,
    pub rows: usize,
}

impl Shape {
    pub const fn floats(columns: usize, rows: usize) -> Self {
        Self {
            scalar: ScalarType::Float,
            columns,
            rows,
        }
    }

    pub fn components(self) -> usize {
        self.columns * self.rows
    }

    /// Returns the type in which OpenGL stores one component.
    pub fn element(self) -> ElementType {
        match self.scalar {
            ScalarType::Float => ElementType::F32,
            ScalarType::Double => ElementType::F64,
            ScalarType::Int => ElementType::I32,
            ScalarType::Uint | ScalarType::Bool => ElementType::U32,
        }
    }
}

/// A uniform block, a storage block or a set of atomic counters, with the buffer behind it.
#[derive(Clone)]
pub struct Block {
    pub kind: BindingKind,
    pub name: String,
    pub binding: u32,
    /// The binding point that the shaders' text alone gives it.
    pub declared_binding: Option<u32>,
    pub buffer: BufferId,
    pub range: Range<usize>,
    /// The members that the shaders use, for a uniform block that is small and that no step writes.
    pub members: Option<Vec<Uniform>>,
}

#[derive(Clone)]
pub struct BoundTexture {
    pub unit: u32,
    pub texture: TextureId,
    pub parameters: TextureParameters,
    /// The state of the sampler object on the unit.
    pub sampler: Option<SamplerState>,
}

#[derive(Clone)]
pub struct BoundImage {
    pub unit: u32,
    pub texture: TextureId,
    pub level: u32,
    pub layer: Option<u32>,
}

/// A program, and all that it reads apart from vertices.
#[derive(Clone)]
pub struct Bindings {
    pub program: ProgramId,
    pub uniforms: Vec<Uniform>,
    pub blocks: Vec<Block>,
    pub textures: Vec<BoundTexture>,
    pub images: Vec<BoundImage>,
}

/// The state of the stages that run no shader.
#[derive(Clone, PartialEq)]
pub struct State {
    pub pipeline: PipelineState,
    pub patch_size: u32,
    pub default_levels: TessLevels,
    /// For each clip distance, whether it is enabled. `None` if the shaders write none.
    pub clip_distances: Option<[bool; 8]>,
    pub seamless_cube_maps: bool,
    pub flat_shading: bool,
}

impl State {
    /// The state that a scene starts in.
    pub const INITIAL: Self = Self {
        pipeline: PipelineState::DEFAULT,
        patch_size: 3,
        default_levels: TessLevels {
            outer: [1.0; 4],
            inner: [1.0; 2],
        },
        clip_distances: None,
        seamless_cube_maps: false,
        flat_shading: false,
    };
}

/// One attribute location's worth of a vertex input.
#[derive(Clone)]
pub struct Input {
    pub name: String,
    pub source: InputSource,
}

#[derive(Clone, Copy)]
pub enum InputSource {
    Array(BufferId, AttributeLayout),
    Constant([f64; 4]),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Indices {
    pub buffer: BufferId,
    pub element: ElementType,
    pub restart: Option<u32>,
}

/// The vertices, or the indices, of one draw of a multi-draw.
#[derive(Clone, Copy, Default)]
pub struct Part {
    pub first: u32,
    pub count: u32,
    pub base_vertex: i32,
}

#[derive(Clone)]
pub enum Counts {
    Direct {
        parts: Vec<Part>,
        instances: u32,
        base_instance: u32,
    },
    Indirect {
        buffer: BufferId,
        offset: usize,
        draws: u32,
        stride: usize,
    },
}

/// The vertices that a draw sends.
#[derive(Clone)]
pub struct Geometry {
    pub mode: Topology,
    pub inputs: Vec<Input>,
    pub indices: Option<Indices>,
    pub counts: Counts,
}

#[derive(Clone, PartialEq)]
pub struct Feedback {
    pub buffer: BufferId,
    pub outputs: Vec<String>,
    /// Whether it appends to what the step before it wrote.
    pub continues: bool,
}

/// All that a draw has, apart from its vertices.
#[derive(Clone)]
pub struct Setup {
    /// The names of the open debug groups, outermost first.
    pub groups: Vec<String>,
    pub target: FramebufferId,
    pub state: Arc<State>,
    pub bindings: Bindings,
    pub feedback: Option<Feedback>,
}

pub struct Draw {
    pub setup: Setup,
    pub geometry: Geometry,
}

pub enum Step {
    Draw(Box<Draw>),
    Dispatch {
        bindings: Bindings,
        groups: [u32; 3],
    },
    Clear {
        target: FramebufferId,
        state: Arc<State>,
        values: ClearValues,
    },
    Blit {
        from: FramebufferId,
        to: FramebufferId,
        state: Arc<State>,
        blit: Blit,
    },
    GenerateMipmap {
        texture: TextureId,
        parameters: TextureParameters,
    },
    TexSubImage {
        texture: TextureId,
        region: TextureRegion,
        buffer: BufferId,
        offset: usize,
    },
    CopyImage {
        from: TextureId,
        from_region: TextureRegion,
        to: TextureId,
        to_region: TextureRegion,
    },
    CopyBuffer {
        from: BufferId,
        read_offset: usize,
        to: BufferId,
        write_offset: usize,
        size: usize,
    },
    /// A call that is not in the scene, and the reason.
    Comment(String),
}
