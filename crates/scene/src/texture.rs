//! The textures of a scene, and the sets of them that it draws into.

use diagnostics::Span;
use gl_types::{Sampling, TexelFormat, TextureKind};
use la_arena::Idx;
use texture::{RowOrder, StandIn};

use super::{BufferId, FileName};

pub type TextureId = Idx<Texture>;
pub type TargetId = Idx<Target>;

pub struct Texture {
    pub span: Span,
    /// The scene's number for it. Which of the driver's units it goes on is the renderer's choice.
    pub unit: u32,
    pub kind: TextureKind,
    pub contents: TextureContents,
    pub sampling: Sampling,
}

/// What a texture starts with.
pub enum TextureContents {
    /// At least one. Together they have all its faces or layers.
    Files(Vec<FileName>, RowOrder),
    StandIn(StandIn),
    Empty {
        size: [u32; 2],
        format: TexelFormat,
    },
    /// A copy of what a buffer starts with.
    Data {
        buffer: BufferId,
        size: [u32; 2],
        format: TexelFormat,
    },
    /// The buffer itself.
    Buffer {
        buffer: BufferId,
        format: TexelFormat,
    },
}

impl Texture {
    pub fn files(&self) -> &[FileName] {
        match &self.contents {
            TextureContents::Files(files, _) => files,
            _ => &[],
        }
    }

    pub fn is_depth(&self) -> bool {
        matches!(self.contents, TextureContents::Empty { format, .. } | TextureContents::Data { format, .. } if format.is_depth())
    }
    /// Whether a sampler of this kind reads it from this unit.
    pub fn is_at(&self, unit: u32, kind: TextureKind) -> bool {
        self.unit == unit && self.kind == kind
    }
}

/// The textures of one `RenderToTexture` line, in the order of the fragment shader's outputs. There
/// is at least one. One of a depth format is the depth buffer, and takes no output.
pub struct Target {
    pub span: Span,
    pub textures: Vec<TextureId>,
}

/// Texels along a side of the built-in noise.
#[derive(Clone, Copy)]
pub struct NoiseSides {
    pub in_2d: u32,
    pub in_3d: u32,
}
