//! The types of sampler and image that a shader may declare.

use gl_types::{ScalarType, TextureKind, TextureTarget};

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
const SAMPLERS: [(TextureTarget, [u32; 4]); 11] = {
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
        (TextureTarget::D2Multisample, [SAMPLER_2D_MULTISAMPLE, INT_SAMPLER_2D_MULTISAMPLE, UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE, 0]),
        (TextureTarget::D2MultisampleArray, [SAMPLER_2D_MULTISAMPLE_ARRAY, INT_SAMPLER_2D_MULTISAMPLE_ARRAY, UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY, 0]),
    ]
};

/// The targets in the order of OpenGL's consecutive `IMAGE_*` enumerants.
const IMAGE_TARGETS: [TextureTarget; 11] = {
    use TextureTarget::*;
    [
        D1,
        D2,
        D3,
        Rectangle,
        Cube,
        Buffer,
        D1Array,
        D2Array,
        CubeArray,
        D2Multisample,
        D2MultisampleArray,
    ]
};

impl SamplerType {
    /// Converts an OpenGL type enumerant. Returns `None` for a type that no scene command can supply a
    /// texture for.
    pub fn of(ty: u32) -> Option<Self> {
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
