//! The types of sampler that a shader may declare, and the texture targets that they read.

use gl_types::{ScalarType, TextureKind};

/// An OpenGL texture target. Each variant's value is its enumerant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureTarget {
    D1 = glow::TEXTURE_1D as isize,
    D1Array = glow::TEXTURE_1D_ARRAY as isize,
    D2 = glow::TEXTURE_2D as isize,
    Rectangle = glow::TEXTURE_RECTANGLE as isize,
    D2Array = glow::TEXTURE_2D_ARRAY as isize,
    D3 = glow::TEXTURE_3D as isize,
    Cube = glow::TEXTURE_CUBE_MAP as isize,
    CubeArray = glow::TEXTURE_CUBE_MAP_ARRAY as isize,
    Buffer = glow::TEXTURE_BUFFER as isize,
}

impl TextureTarget {
    /// Returns the kind of scene texture that can be read through this target.
    pub fn kind(self) -> TextureKind {
        match self {
            Self::D1 | Self::D1Array | Self::D2 | Self::Rectangle => TextureKind::Texture2D,
            Self::D2Array => TextureKind::Array,
            Self::D3 => TextureKind::Texture3D,
            Self::Cube | Self::CubeArray => TextureKind::CubeMap,
            Self::Buffer => TextureKind::Buffer,
        }
    }
}

/// A GLSL sampler or image type, such as `sampler2DShadow` or `uimage3D`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SamplerType {
    pub target: TextureTarget,
    /// The scalar type that a texel fetch returns.
    pub base: ScalarType,
    pub is_shadow: bool,
    /// Whether the uniform is an image, which shaders may also write, rather than a sampler.
    pub is_image: bool,
}

/// Each target's sampler type enumerants: float, signed integer, unsigned integer and shadow (0 if the target
/// has no shadow sampler).
#[rustfmt::skip]
const SAMPLERS: [(TextureTarget, [u32; 4]); 9] = {
    use glow::*;
    [
        (TextureTarget::D1, [SAMPLER_1D, INT_SAMPLER_1D, UNSIGNED_INT_SAMPLER_1D, SAMPLER_1D_SHADOW]),
        (TextureTarget::D1Array, [SAMPLER_1D_ARRAY, INT_SAMPLER_1D_ARRAY, UNSIGNED_INT_SAMPLER_1D_ARRAY, SAMPLER_1D_ARRAY_SHADOW]),
        (TextureTarget::D2, [SAMPLER_2D, INT_SAMPLER_2D, UNSIGNED_INT_SAMPLER_2D, SAMPLER_2D_SHADOW]),
        (TextureTarget::Rectangle, [SAMPLER_2D_RECT, INT_SAMPLER_2D_RECT, UNSIGNED_INT_SAMPLER_2D_RECT, SAMPLER_2D_RECT_SHADOW]),
        (TextureTarget::D2Array, [SAMPLER_2D_ARRAY, INT_SAMPLER_2D_ARRAY, UNSIGNED_INT_SAMPLER_2D_ARRAY, SAMPLER_2D_ARRAY_SHADOW]),
        (TextureTarget::D3, [SAMPLER_3D, INT_SAMPLER_3D, UNSIGNED_INT_SAMPLER_3D, 0]),
        (TextureTarget::Cube, [SAMPLER_CUBE, INT_SAMPLER_CUBE, UNSIGNED_INT_SAMPLER_CUBE, SAMPLER_CUBE_SHADOW]),
        (TextureTarget::CubeArray, [SAMPLER_CUBE_MAP_ARRAY, INT_SAMPLER_CUBE_MAP_ARRAY, UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY, SAMPLER_CUBE_MAP_ARRAY_SHADOW]),
        (TextureTarget::Buffer, [SAMPLER_BUFFER, INT_SAMPLER_BUFFER, UNSIGNED_INT_SAMPLER_BUFFER, 0]),
    ]
};

/// The targets in the order of OpenGL's consecutive `IMAGE_*` enumerants. For each scalar type, two
/// multisample image types follow these nine.
const IMAGE_TARGETS: [TextureTarget; 9] = {
    use TextureTarget::*;
    [
        D1, D2, D3, Rectangle, Cube, Buffer, D1Array, D2Array, CubeArray,
    ]
};

impl SamplerType {
    /// Converts an OpenGL type enumerant. Returns `None` for a type that no scene command can supply a
    /// texture for.
    pub(super) fn of(ty: u32) -> Option<Self> {
        let first_images = [
            (ScalarType::Float, glow::IMAGE_1D),
            (ScalarType::Int, glow::INT_IMAGE_1D),
            (ScalarType::Uint, glow::UNSIGNED_INT_IMAGE_1D),
        ];
        for (base, first) in first_images {
            if let Some(&target) = IMAGE_TARGETS.get(ty.wrapping_sub(first) as usize) {
                return Some(Self {
                    target,
                    base,
                    is_shadow: false,
                    is_image: true,
                });
            }
        }

        SAMPLERS.iter().find_map(|&(target, names)| {
            let index = names.iter().position(|&name| name == ty)?;
            let base = [
                ScalarType::Float,
                ScalarType::Int,
                ScalarType::Uint,
                ScalarType::Float,
            ][index];
            Some(Self {
                target,
                base,
                is_shadow: index == 3,
                is_image: false,
            })
        })
    }

    pub fn kind(self) -> TextureKind {
        self.target.kind()
    }
}
