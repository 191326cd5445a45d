//! OpenGL's enumerations and state as plain data, shared by every other part of tesslab.
//!
//! Nothing here needs a context, reads a file or reports an error.

mod buffer;
mod compiler;
mod element;
mod enumerants;
pub mod enums;
mod feature;
mod framebuffer;
mod pipeline_state;
mod primitive;
mod quirks;
mod raster;
mod sampler;
mod scalar;
mod shader;
mod stage;
mod state_variables;
mod tessellation;
mod texel_format;
mod texture;
mod texture_storage;
mod topology;

pub use buffer::BindingKind;
pub use compiler::Compiler;
pub use element::{AttributeLayout, ElementType, Packing};
pub use enumerants::{
    BlendEquation, BlendFactor, ClipDepth, CompareFunc, DepthStencilMode, Filter, FrontFace,
    LogicOp, Origin, ProvokingVertex, StencilOp, Swizzle, TextureTarget, Wrap,
};
pub use feature::Feature;
pub use framebuffer::{AttachmentPoint, Blit, ClearValues, FrameFormat};
pub use pipeline_state::{
    Blend, DRAW_BUFFERS, Multisample, PipelineState, PolygonOffset, Rect, SampleCoverage,
    StencilFace, VIEWPORTS,
};
pub use primitive::Primitive;
pub use quirks::Quirks;
pub use raster::{ClipPlane, CullFace, PolygonMode};
pub use sampler::{SamplerState, TexelSelection, TextureParameters};
pub use scalar::ScalarType;
pub use shader::{InputLocation, PREFIX, ShaderSource};
pub use stage::Stage;
pub use state_variables::StateVariable;
pub use tessellation::{Domain, LevelSlot, Spacing, TessLevels, Tessellation};
pub use texel_format::{TexelFormat, encode_srgb};
pub use texture::{Sampling, Texels, TextureKind};
pub use texture_storage::{TextureRegion, TextureStorage};
pub use topology::{SplitFaces, Topology};
