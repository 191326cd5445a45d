//! A scene's textures, and the render targets that are made of them.

use diagnostics::Span;
use gl_types::{Sampling, TexelFormat, TextureKind};
use la_arena::Idx;
use texture::{RowOrder, StandIn};

use super::{BufferId, FileName};

pub type TextureId = Idx<Texture>;
pub type TargetId = Idx<Target>;

/// A texture that a scene command creates and binds to a texture unit.
pub struct Texture {
    pub span: Span,
    /// The texture unit as the scene numbers it. The renderer chooses the actual OpenGL unit.
    pub unit: u32,
    pub kind: TextureKind,
    pub contents: TextureContents,
    pub sampling: Sampling,
}

/// A texture's initial contents.
pub enum TextureContents {
    /// One or more files, which together supply all the faces or layers.
    Files(Vec<FileName>, RowOrder),
    /// A generated placeholder, such as `@Heights`.
    StandIn(StandIn),
    Empty {
        size: [u32; 2],
        format: TexelFormat,
    },
    /// A copy of a buffer's initial contents.
    Data {
        buffer: BufferId,
        size: [u32; 2],
        format: TexelFormat,
    },
    /// A buffer texture, which reads the buffer directly.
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
    /// Returns whether the texture has this unit and kind.
    pub fn is_at(&self, unit: u32, kind: TextureKind) -> bool {
        self.unit == unit && self.kind == kind
    }
}

/// A render target: the textures of one `RenderToTexture` line, in the order of the fragment shader's
/// outputs. There is at least one. A texture with a depth format becomes the depth attachment and has no
/// output.
pub struct Target {
    pub span: Span,
    pub textures: Vec<TextureId>,
}

/// The number of texels per side of the built-in noise textures.
#[derive(Clone, Copy)]
pub struct NoiseSides {
    pub in_2d: u32,
    pub in_3d: u32,
}
