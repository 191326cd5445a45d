//! OpenGL's enumerations and state as plain data, shared by every other part of tesslab.
//!
//! Nothing here needs a context, reads a file or reports an error.

mod buffer;
mod compiler;
mod element;
pub mod enums;
mod primitive;
mod quirks;
mod raster;
mod scalar;
mod shader;
mod stage;
mod tessellation;
mod texel_format;
mod texture;
mod topology;

pub use buffer::BindingKind;
pub use compiler::Compiler;
pub use element::{AttributeLayout, ElementType};
pub use primitive::Primitive;
pub use quirks::Quirks;
pub use raster::{ClipPlane, CullFace, PolygonMode, RasterState};
pub use scalar::ScalarType;
pub use shader::{InputLocation, PREFIX, ShaderSource};
pub use stage::Stage;
pub use tessellation::{Domain, LevelSlot, Spacing, TessLevels, Tessellation};
pub use texel_format::TexelFormat;
pub use texture::{Sampling, Texels, TextureKind};
pub use topology::{SplitFaces, Topology};
