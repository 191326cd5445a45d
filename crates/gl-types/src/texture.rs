//! A texture's kind, sampler state and images, in main memory.

use super::TexelFormat;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureKind {
    Texture2D,
    Texture3D,
    CubeMap,
    Array,
    Buffer,
}

impl TextureKind {
    /// The scene command that loads one.
    pub fn command(self) -> &'static str {
        match self {
            Self::Texture2D => "Texture2D",
            Self::Texture3D => "Texture3D",
            Self::CubeMap => "CubeMap",
            Self::Array => "TextureArray",
            Self::Buffer => "TextureBuffer",
        }
    }

    /// Those of each of its files.
    pub fn dimensions(self) -> usize {
        match self {
            Self::Texture3D => 3,
            _ => 2,
        }
    }

    /// The unit on which glman keeps its noise of this kind, unless a scene puts a texture there.
    pub fn noise_unit(self) -> Option<u32> {
        match self {
            Self::Texture2D => Some(2),
            Self::Texture3D => Some(3),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sampling {
    pub clamp: bool,
    pub nearest: bool,
    pub mipmap: bool,
}

/// The texels of one file: a picture, a volume, or several pictures of one size. s changes fastest,
/// and the first row is t = 0.
pub struct Texels {
    /// Texels along s, t and p. The last is 1 but for a volume.
    pub size: [u32; 3],
    /// The pictures in it: the layers of an array, times the faces of a cube.
    pub layers: u32,
    pub format: TexelFormat,
    /// Each mipmap level from the largest, layer after layer, with no padding.
    pub levels: Vec<Vec<u8>>,
}

impl Texels {
    /// One picture or volume, with no mipmaps.
    pub fn new(size: [u32; 3], format: TexelFormat, bytes: Vec<u8>) -> Self {
        Self {
            size,
            layers: 1,
            format,
            levels: vec![bytes],
        }
    }

    pub fn zeros([width, height]: [u32; 2], format: TexelFormat) -> Self {
        let bytes = vec![0; format.bytes() * width as usize * height as usize];
        Self::new([width, height, 1], format, bytes)
    }

    pub fn size_at(&self, level: usize) -> [u32; 3] {
        self.size
            .map(|side| side.checked_shr(level as u32).unwrap_or(0).max(1))
    }

    /// The bytes of one layer of a level.
    pub fn layer_bytes(&self, level: usize) -> usize {
        let texels: usize = self
            .size_at(level)
            .iter()
            .map(|&side| side as usize)
            .product();
        texels * self.format.bytes()
    }

    /// Whether each level has just the bytes that its size needs.
    pub fn is_complete(&self) -> bool {
        let mut levels = self.levels.iter().enumerate();
        levels.all(|(level, bytes)| bytes.len() == self.layer_bytes(level) * self.layers as usize)
    }
}
