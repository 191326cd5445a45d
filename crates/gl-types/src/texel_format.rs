//! Texel formats, named as in GLSL's image format layout qualifiers.

use super::{ElementType, ScalarType};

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
    /// 24-bit depth, stored in the most significant bits of a 32-bit word.
    Depth24,
    Depth32Float,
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

const OTHERS: [(&str, TexelFormat); 5] = [
    ("rgb10_a2", TexelFormat::Rgb10A2),
    ("rgb10_a2ui", TexelFormat::Rgb10A2Uint),
    ("r11f_g11f_b10f", TexelFormat::Rg11B10Float),
    ("depth24", TexelFormat::Depth24),
    ("depth32f", TexelFormat::Depth32Float),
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
        let word = word.to_lowercase();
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
            _ => 4,
        }
    }

    pub fn is_depth(self) -> bool {
        matches!(self, Self::Depth24 | Self::Depth32Float)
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
            | Self::Rgb10A2Uint => ScalarType::Uint,
            _ => ScalarType::Float,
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
