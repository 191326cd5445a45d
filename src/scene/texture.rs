//! The textures of a scene, and the sets of them that it draws into.

use la_arena::Idx;

use super::FileName;
use crate::diagnostic::Span;

pub type TextureId = Idx<Texture>;
pub type TargetId = Idx<Target>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureKind {
    Texture2D,
    Texture3D,
    CubeMap,
}

impl TextureKind {
    /// The scene command that loads one.
    pub fn command(self) -> &'static str {
        match self {
            Self::Texture2D => "Texture2D",
            Self::Texture3D => "Texture3D",
            Self::CubeMap => "CubeMap",
        }
    }

    /// Those of each of its files.
    pub fn dimensions(self) -> usize {
        match self {
            Self::Texture2D | Self::CubeMap => 2,
            Self::Texture3D => 3,
        }
    }

    /// The unit on which glman keeps its noise of this kind, unless a scene puts a texture there.
    pub fn noise_unit(self) -> Option<u32> {
        match self {
            Self::Texture2D => Some(2),
            Self::Texture3D => Some(3),
            Self::CubeMap => None,
        }
    }
}

pub struct Texture {
    pub span: Span,
    /// The scene's number for it. Which of the driver's units it goes on is the renderer's choice.
    pub unit: u32,
    pub kind: TextureKind,
    /// One file, six for a cube map, or none for an empty texture of `size`.
    pub files: Vec<FileName>,
    pub size: [u32; 2],
    pub sampling: Sampling,
}

impl Texture {
    /// Whether a sampler of this kind reads it from this unit.
    pub fn is_at(&self, unit: u32, kind: TextureKind) -> bool {
        self.unit == unit && self.kind == kind
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sampling {
    pub clamp: bool,
    pub nearest: bool,
    pub mipmap: bool,
}

/// The textures of one `RenderToTexture` line, in the order of the fragment shader's outputs. There
/// is at least one.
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
