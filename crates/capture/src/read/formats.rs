//! Chooses the scene's format for a texture or a renderbuffer, from what the driver says of it.

use gl_types::{ElementType, TexelFormat};
use gpu::GlFormat;
use recorder::constants::*;

/// How a format's components reach a shader, for those that only old OpenGL has.
#[derive(Clone, Copy, PartialEq)]
pub enum BaseFormat {
    Color { has_alpha: bool },
    Alpha,
    Luminance { has_alpha: bool },
    Intensity,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Format {
    /// A format that gives a shader the same values.
    pub texel: TexelFormat,
    pub base: BaseFormat,
    /// Whether that is the program's own format, so that the same bytes mean the same.
    pub is_own: bool,
}

/// What the driver says of an image. The sizes are in bits.
#[derive(Default)]
pub struct Components {
    pub internal_format: u32,
    pub rgba: [u32; 4],
    pub luminance: u32,
    pub intensity: u32,
    pub depth: u32,
    pub stencil: u32,
    /// The type of the first component that it has, such as `GL_FLOAT`.
    pub ty: u32,
}

/// Returns the scene's format that is the same as one of OpenGL's sized formats.
pub fn sized(internal_format: u32) -> Option<TexelFormat> {
    TexelFormat::all()
        .into_iter()
        .map(|(_, format)| format)
        .find(|&format| GlFormat::from(format).internal == internal_format)
}

fn is_srgb(internal_format: u32) -> bool {
    matches!(internal_format, SRGB..=COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT | COMPRESSED_SRGB_ALPHA_BPTC_UNORM | COMPRESSED_SRGB8_ETC2 | COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2 | COMPRESSED_SRGB8_ALPHA8_ETC2_EAC | COMPRESSED_SRGB8_ALPHA8_ASTC_4x4..=COMPRESSED_SRGB8_ALPHA8_ASTC_12x12 | SR8_EXT | SRG8_EXT)
}

impl Components {
    pub fn depth_stencil_format(&self) -> Option<TexelFormat> {
        Some(match (self.depth, self.stencil) {
            (0, 0) => return None,
            (0, _) => TexelFormat::Stencil8,
            (1..=16, 0) => TexelFormat::Depth16,
            (32, 0) if self.ty == FLOAT || self.internal_format == DEPTH_COMPONENT32F => {
                TexelFormat::Depth32Float
            }
            (_, 0) => TexelFormat::Depth24,
            (32, _) => TexelFormat::Depth32FloatStencil8,
            _ => TexelFormat::Depth24Stencil8,
        })
    }

    fn base(&self) -> BaseFormat {
        let has_alpha = self.rgba[3] > 0;
        match self.rgba[0] {
            _ if self.intensity > 0 => BaseFormat::Intensity,
            _ if self.luminance > 0
                || matches!(self.internal_format, LUMINANCE | LUMINANCE_ALPHA) =>
            {
                BaseFormat::Luminance { has_alpha }
            }
            0 if has_alpha => BaseFormat::Alpha,
            _ => BaseFormat::Color { has_alpha },
        }
    }

    /// Returns a format that holds all the values of one that a scene lacks, such as a compressed one.
    fn plain_format(&self) -> TexelFormat {
        let bits = self
            .rgba
            .into_iter()
            .chain([self.luminance, self.intensity])
            .max()
            .unwrap_or(0);
        let element = match (self.ty, bits) {
            (FLOAT, ..=16) => ElementType::F16,
            (FLOAT, _) => ElementType::F32,
            (INT, _) => ElementType::I32,
            (UNSIGNED_INT, _) => ElementType::U32,
            (SIGNED_NORMALIZED, ..=8) => ElementType::Snorm8,
            (SIGNED_NORMALIZED, _) => ElementType::Snorm16,
            (_, ..=8) => ElementType::Unorm8,
            _ => ElementType::Unorm16,
        };
        let channels = match self.base() {
            BaseFormat::Color { has_alpha: false } if !is_srgb(self.internal_format) => {
                self.rgba.iter().filter(|&&bits| bits > 0).count().max(1) as u8
            }
            BaseFormat::Color { has_alpha: false } => 3,
            _ => 4,
        };
        let plain = TexelFormat::Plain { channels, element };
        plain
            .as_srgb()
            .filter(|_| is_srgb(self.internal_format))
            .unwrap_or(plain)
    }

    pub fn format(&self) -> Format {
        // A driver may keep these with more bits than were asked for.
        let is_widened = |format: &TexelFormat| {
            matches!(
                format,
                TexelFormat::Rgb565 | TexelFormat::Rgb5A1 | TexelFormat::Rgba4
            ) && self.rgba[0] >= 8
        };
        let own = self
            .depth_stencil_format()
            .or_else(|| sized(self.internal_format).filter(|format| !is_widened(format)));
        let is_unsized = matches!(self.internal_format, RED | RG | RGB | RGBA | 3 | 4);
        Format {
            texel: own.unwrap_or_else(|| self.plain_format()),
            base: self.base(),
            is_own: own.is_some() || is_unsized,
        }
    }
}

impl Format {
    /// Turns texels as `glGetTexImage` gives them, with the luminance in red alone, into what a shader would sample.
    pub fn spread_luminance(self, texels: &mut [u8]) {
        let channels = match self.base {
            BaseFormat::Luminance { .. } => 3,
            BaseFormat::Intensity => 4,
            _ => return,
        };
        let size = self.texel.bytes() / 4;
        for texel in texels.chunks_exact_mut(4 * size) {
            (1..channels).for_each(|channel| texel.copy_within(..size, channel * size));
        }
    }
}
