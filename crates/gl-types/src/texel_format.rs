//! Texel formats, named as in GLSL's image format layout qualifiers.

use super::{ElementType, ScalarType};

/// Encodes a linear colour channel as sRGB, which undoes the decoding that a sampler does.
pub fn encode_srgb(linear: f64) -> f64 {
    if linear <= 0.003_130_8 {
        12.92 * linear
    } else {
        1.055 * linear.powf(1.0 / 2.4) - 0.055
    }
}

/// The channels and component type of a texture's texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TexelFormat {
    /// From one to four channels of one type, which is not `F64`.
    Plain {
        channels: u8,
        element: ElementType,
    },
    Rgb10A2,
    Rgb10A2Uint,
    Rg11B10Float,
    Rgb9E5,
    Rgb565,
    Rgb5A1,
    Rgba4,
    Srgb8,
    Srgb8Alpha8,
    Depth16,
    /// 24-bit depth, stored in the most significant bits of a 32-bit word.
    Depth24,
    Depth32Float,
    /// 24-bit depth above 8-bit stencil, in one 32-bit word.
    Depth24Stencil8,
    /// A float depth, and then a 32-bit word whose lowest byte is the stencil.
    Depth32FloatStencil8,
    Stencil8,
}

const CHANNELS: [&str; 4] = ["r", "rg", "rgb", "rgba"];

const SUFFIXES: [(&str, ElementType); 12] = [
    ("8", ElementType::Unorm8),
    ("16", ElementType::Unorm16),
    ("8_snorm", ElementType::Snorm8),
    ("16_snorm", ElementType::Snorm16),
    ("16f", ElementType::F16),
    ("32f", ElementType::F32),
    ("8i", ElementType::I8),
    ("16i", ElementType::I16),
    ("32i", ElementType::I32),
    ("8ui", ElementType::U8),
    ("16ui", ElementType::U16),
    ("32ui", ElementType::U32),
];

const OTHERS: [(&str, TexelFormat); 15] = [
    ("rgb10_a2", TexelFormat::Rgb10A2),
    ("rgb10_a2ui", TexelFormat::Rgb10A2Uint),
    ("r11f_g11f_b10f", TexelFormat::Rg11B10Float),
    ("depth24", TexelFormat::Depth24),
    ("depth32f", TexelFormat::Depth32Float),
    ("depth16", TexelFormat::Depth16),
    ("depth24_stencil8", TexelFormat::Depth24Stencil8),
    ("depth32f_stencil8", TexelFormat::Depth32FloatStencil8),
    ("stencil_index8", TexelFormat::Stencil8),
    ("rgb9_e5", TexelFormat::Rgb9E5),
    ("rgb565", TexelFormat::Rgb565),
    ("rgb5_a1", TexelFormat::Rgb5A1),
    ("rgba4", TexelFormat::Rgba4),
    ("srgb8", TexelFormat::Srgb8),
    ("srgb8_alpha8", TexelFormat::Srgb8Alpha8),
];

impl TexelFormat {
    pub const RGBA8: Self = Self::rgba(ElementType::Unorm8);

    pub const fn rgba(element: ElementType) -> Self {
        Self::Plain {
            channels: 4,
            element,
        }
    }

    /// Returns every format with its name.
    pub fn all() -> Vec<(String, Self)> {
        let mut all: Vec<(String, Self)> = OTHERS
            .iter()
            .map(|&(name, format)| (name.into(), format))
            .collect();
        for (channels, letters) in (1..).zip(CHANNELS) {
            for (suffix, element) in SUFFIXES {
                all.push((
                    format!("{letters}{suffix}"),
                    Self::Plain { channels, element },
                ));
            }
        }
        all
    }

    /// Returns the format with this name, ignoring case and any `GL_` prefix.
    pub fn named(word: &str) -> Option<Self> {
        let word = word.to_lowercase().replace("depth_component", "depth");
        let (_, format) = Self::all()
            .into_iter()
            .find(|(name, _)| name == word.trim_start_matches("gl_"))?;
        Some(format)
    }

    pub fn name(self) -> String {
        let row = Self::all().into_iter().find(|(_, format)| *format == self);
        row.map(|(name, _)| name).unwrap_or_default()
    }

    /// Returns the size of one texel in bytes.
    pub fn bytes(self) -> usize {
        match self {
            Self::Plain { channels, element } => usize::from(channels) * element.bytes(),
            Self::Stencil8 => 1,
            Self::Rgb565 | Self::Rgb5A1 | Self::Rgba4 | Self::Depth16 => 2,
            Self::Srgb8 => 3,
            Self::Depth32FloatStencil8 => 8,
            _ => 4,
        }
    }

    pub fn is_depth(self) -> bool {
        matches!(
            self,
            Self::Depth16
                | Self::Depth24
                | Self::Depth32Float
                | Self::Depth24Stencil8
                | Self::Depth32FloatStencil8
        )
    }

    pub fn has_stencil(self) -> bool {
        matches!(
            self,
            Self::Depth24Stencil8 | Self::Depth32FloatStencil8 | Self::Stencil8
        )
    }

    pub fn is_srgb(self) -> bool {
        matches!(self, Self::Srgb8 | Self::Srgb8Alpha8)
    }

    /// Returns the sRGB format whose texels have the same bytes as this one's, if there is one.
    pub fn as_srgb(self) -> Option<Self> {
        match self {
            Self::Plain {
                channels: 3,
                element: ElementType::Unorm8,
            }
            | Self::Srgb8 => Some(Self::Srgb8),
            Self::RGBA8 | Self::Srgb8Alpha8 => Some(Self::Srgb8Alpha8),
            _ => None,
        }
    }

    /// Whether a texture of this format can be viewed as `other`, or copied to it: the two are in one view class.
    pub fn is_compatible_with(self, other: Self) -> bool {
        let has_class = |format: Self| {
            !format.is_depth()
                && !format.has_stencil()
                && !matches!(format, Self::Rgb565 | Self::Rgb5A1 | Self::Rgba4)
        };
        self == other || (has_class(self) && has_class(other) && self.bytes() == other.bytes())
    }

    /// Returns the scalar type that a shader gets when it samples this format.
    pub fn base(self) -> ScalarType {
        use ElementType::{I8, I16, I32, U8, U16, U32};
        match self {
            Self::Plain {
                element: I8 | I16 | I32,
                ..
            } => ScalarType::Int,
            Self::Plain {
                element: U8 | U16 | U32,
                ..
            }
            | Self::Rgb10A2Uint
            | Self::Stencil8 => ScalarType::Uint,
            _ => ScalarType::Float,
        }
    }

    /// Returns the name of each channel.
    pub fn channels(self) -> &'static [&'static str] {
        const COLOR: [&str; 4] = ["r", "g", "b", "a"];
        match self {
            Self::Plain { channels, .. } => &COLOR[..channels.into()],
            Self::Rg11B10Float | Self::Rgb9E5 | Self::Rgb565 | Self::Srgb8 => &COLOR[..3],
            Self::Rgb10A2 | Self::Rgb10A2Uint | Self::Rgb5A1 | Self::Rgba4 | Self::Srgb8Alpha8 => {
                &COLOR
            }
            Self::Depth16 | Self::Depth24 | Self::Depth32Float => &["depth"],
            Self::Depth24Stencil8 | Self::Depth32FloatStencil8 => &["depth", "stencil"],
            Self::Stencil8 => &["stencil"],
        }
    }

    /// Returns whether OpenGL 4.0 allows this format for buffer textures.
    pub fn is_valid_for_buffer_textures(self) -> bool {
        match self {
            Self::Plain {
                element: ElementType::Snorm8 | ElementType::Snorm16,
                ..
            } => false,
            Self::Plain { channels, element } => channels != 3 || element.bytes() == 4,
            _ => false,
        }
    }
}
