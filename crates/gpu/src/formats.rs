//! Maps texel formats to OpenGL enumerants.

use gl_types::{ElementType, TexelFormat};

use super::buffers::type_of;

/// The `internalformat`, `format` and `type` arguments of `glTexImage*`.
#[derive(Clone, Copy)]
pub struct GlFormat {
    pub internal: u32,
    pub channels: u32,
    pub ty: u32,
}

/// Returns the internal formats with one, two, three and four channels of `element`.
fn internal_formats(element: ElementType) -> [u32; 4] {
    match element {
        ElementType::Unorm8 => [glow::R8, glow::RG8, glow::RGB8, glow::RGBA8],
        ElementType::Unorm16 => [glow::R16, glow::RG16, glow::RGB16, glow::RGBA16],
        ElementType::Snorm8 => [
            glow::R8_SNORM,
            glow::RG8_SNORM,
            glow::RGB8_SNORM,
            glow::RGBA8_SNORM,
        ],
        ElementType::Snorm16 => [
            glow::R16_SNORM,
            glow::RG16_SNORM,
            glow::RGB16_SNORM,
            glow::RGBA16_SNORM,
        ],
        ElementType::F16 => [glow::R16F, glow::RG16F, glow::RGB16F, glow::RGBA16F],
        ElementType::F32 | ElementType::F64 => {
            [glow::R32F, glow::RG32F, glow::RGB32F, glow::RGBA32F]
        }
        ElementType::I8 => [glow::R8I, glow::RG8I, glow::RGB8I, glow::RGBA8I],
        ElementType::I16 => [glow::R16I, glow::RG16I, glow::RGB16I, glow::RGBA16I],
        ElementType::I32 => [glow::R32I, glow::RG32I, glow::RGB32I, glow::RGBA32I],
        ElementType::U8 => [glow::R8UI, glow::RG8UI, glow::RGB8UI, glow::RGBA8UI],
        ElementType::U16 => [glow::R16UI, glow::RG16UI, glow::RGB16UI, glow::RGBA16UI],
        ElementType::U32 => [glow::R32UI, glow::RG32UI, glow::RGB32UI, glow::RGBA32UI],
    }
}

impl From<TexelFormat> for GlFormat {
    fn from(format: TexelFormat) -> Self {
        let [internal, channels, ty] = match format {
            TexelFormat::Plain { channels, element } => {
                let names = if element.is_integer() {
                    [
                        glow::RED_INTEGER,
                        glow::RG_INTEGER,
                        glow::RGB_INTEGER,
                        glow::RGBA_INTEGER,
                    ]
                } else {
                    [glow::RED, glow::RG, glow::RGB, glow::RGBA]
                };
                let index = usize::from(channels) - 1;
                [
                    internal_formats(element)[index],
                    names[index],
                    type_of(element),
                ]
            }
            TexelFormat::Rgb10A2 => [
                glow::RGB10_A2,
                glow::RGBA,
                glow::UNSIGNED_INT_2_10_10_10_REV,
            ],
            TexelFormat::Rgb10A2Uint => [
                glow::RGB10_A2UI,
                glow::RGBA_INTEGER,
                glow::UNSIGNED_INT_2_10_10_10_REV,
            ],
            TexelFormat::Rg11B10Float => [
                glow::R11F_G11F_B10F,
                glow::RGB,
                glow::UNSIGNED_INT_10F_11F_11F_REV,
            ],
            TexelFormat::Rgb9E5 => [glow::RGB9_E5, glow::RGB, glow::UNSIGNED_INT_5_9_9_9_REV],
            TexelFormat::Rgb565 => [glow::RGB565, glow::RGB, glow::UNSIGNED_SHORT_5_6_5],
            TexelFormat::Rgb5A1 => [glow::RGB5_A1, glow::RGBA, glow::UNSIGNED_SHORT_5_5_5_1],
            TexelFormat::Rgba4 => [glow::RGBA4, glow::RGBA, glow::UNSIGNED_SHORT_4_4_4_4],
            TexelFormat::Srgb8 => [glow::SRGB8, glow::RGB, glow::UNSIGNED_BYTE],
            TexelFormat::Srgb8Alpha8 => [glow::SRGB8_ALPHA8, glow::RGBA, glow::UNSIGNED_BYTE],
            TexelFormat::Depth16 => [
                glow::DEPTH_COMPONENT16,
                glow::DEPTH_COMPONENT,
                glow::UNSIGNED_SHORT,
            ],
            TexelFormat::Depth24Stencil8 => [
                glow::DEPTH24_STENCIL8,
                glow::DEPTH_STENCIL,
                glow::UNSIGNED_INT_24_8,
            ],
            TexelFormat::Depth32FloatStencil8 => [
                glow::DEPTH32F_STENCIL8,
                glow::DEPTH_STENCIL,
                glow::FLOAT_32_UNSIGNED_INT_24_8_REV,
            ],
            TexelFormat::Stencil8 => [
                glow::STENCIL_INDEX8,
                glow::STENCIL_INDEX,
                glow::UNSIGNED_BYTE,
            ],
            TexelFormat::Depth24 => [
                glow::DEPTH_COMPONENT24,
                glow::DEPTH_COMPONENT,
                glow::UNSIGNED_INT,
            ],
            TexelFormat::Depth32Float => {
                [glow::DEPTH_COMPONENT32F, glow::DEPTH_COMPONENT, glow::FLOAT]
            }
        };
        Self {
            internal,
            channels,
            ty,
        }
    }
}
