//! A texture's kind, sampler state and images, in main memory.

use super::TexelFormat;

/// The kind of texture that a scene command creates. A texture unit can hold one texture of each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureKind {
    Texture2D,
    Texture3D,
    CubeMap,
    Array,
    Buffer,
    Multisample,
}

impl TextureKind {
    /// Returns the scene command that loads a texture of this kind.
    pub fn command(self) -> &'static str {
        match self {
            Self::Texture2D => "Texture2D",
            Self::Texture3D => "Texture3D",
            Self::CubeMap => "CubeMap",
            Self::Array => "TextureArray",
            Self::Buffer => "TextureBuffer",
            Self::Multisample => "TexStorage",
        }
    }

    /// Returns the number of dimensions of each file that such a texture is loaded from.
    pub fn dimensions(self) -> usize {
        match self {
            Self::Texture3D => 3,
            _ => 2,
        }
    }

    /// Returns the texture unit on which glman provides its noise texture of this kind, unless a scene binds another
    /// texture there. glman is the program whose `.glib` scenes tesslab reads.
    pub fn noise_unit(self) -> Option<u32> {
        match self {
            Self::Texture2D => Some(2),
            Self::Texture3D => Some(3),
            _ => None,
        }
    }
}

/// A texture's filtering, wrapping and mipmapping options.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sampling {
    pub clamp: bool,
    pub nearest: bool,
    pub mipmap: bool,
    /// Whether 8-bit colours are decoded from sRGB as they are read.
    pub srgb: bool,
}

/// The texels of one file: a 2D image, a 3D image, or several 2D images of the same size. The s coordinate
/// varies fastest, and the first row is t = 0.
pub struct Texels {
    /// The number of texels along s, t and p. The last is 1 except for a 3D texture.
    pub size: [u32; 3],
    /// The number of images: array layers times cube map faces.
    pub layers: u32,
    pub format: TexelFormat,
    /// The bytes of each mipmap level, base level first. A level's layers are consecutive, with no padding.
    pub levels: Vec<Vec<u8>>,
}

impl Texels {
    /// Creates a single 2D or 3D image with no mipmaps.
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

    /// Returns the dimensions of a mipmap level.
    pub fn size_at(&self, level: usize) -> [u32; 3] {
        self.size
            .map(|side| side.checked_shr(level as u32).unwrap_or(0).max(1))
    }

    /// Returns the size in bytes of one layer of a mipmap level.
    pub fn layer_bytes(&self, level: usize) -> usize {
        let texels: usize = self
            .size_at(level)
            .iter()
            .map(|&side| side as usize)
            .product();
        texels * self.format.bytes()
    }

    /// Returns whether every level has exactly the number of bytes that its dimensions require.
    pub fn has_expected_lengths(&self) -> bool {
        let mut levels = self.levels.iter().enumerate();
        levels.all(|(level, bytes)| bytes.len() == self.layer_bytes(level) * self.layers as usize)
    }
}
