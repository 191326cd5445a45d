//! Rearranges a texture's channels, as a container asks its reader to.

use gl_types::{TexelFormat, Texels};

/// For each of red, green, blue and alpha, where its value comes from: one of the letters `rgba`, or the digit 0 or 1.
#[derive(Clone, Copy, PartialEq)]
pub struct Swizzle([u8; 4]);

/// The letters of a swizzle: the four channels, then the two constants.
const SOURCES: &[u8; 6] = b"rgba01";

impl Swizzle {
    pub const IDENTITY: Self = Self(*b"rgba");

    pub const LUMINANCE: Self = Self(*b"rrr1");
    pub const LUMINANCE_ALPHA: Self = Self(*b"rrrg");
    pub const ALPHA: Self = Self(*b"000r");

    /// Parses the value of a `KTXswizzle` key.
    pub fn parse(value: &[u8]) -> Option<Self> {
        let letters = value.first_chunk::<4>()?;
        letters
            .iter()
            .all(|letter| SOURCES.contains(letter))
            .then_some(Self(*letters))
    }

    /// Returns this swizzle for texels whose alpha must read as 1, whatever the decoder put there. The BC1 decoder makes
    /// some texels transparent, which in the formats without alpha are opaque black.
    pub fn without_alpha(self) -> Self {
        Self(
            self.0
                .map(|letter| if letter == b'a' { b'1' } else { letter }),
        )
    }

    /// Returns the format of texels that have been through this swizzle.
    pub fn format_of(self, format: TexelFormat) -> TexelFormat {
        match format {
            TexelFormat::Plain { element, .. } if self != Self::IDENTITY => {
                TexelFormat::rgba(element)
            }
            _ => format,
        }
    }

    pub fn apply(self, texels: &mut Texels) {
        let TexelFormat::Plain { element, .. } = texels.format else {
            return;
        };
        if self == Self::IDENTITY {
            return;
        }

        // One value for each of `SOURCES`. Each texel overwrites the channels that it has.
        let mut values = Vec::new();
        for default in [0.0, 0.0, 0.0, 1.0, 0.0, 1.0] {
            element.write(default, &mut values);
        }
        let index_of = |letter: u8| {
            SOURCES
                .iter()
                .position(|&source| source == letter)
                .unwrap_or(0)
        };
        let offsets = self.0.map(|letter| index_of(letter) * element.bytes());

        for level in &mut texels.levels {
            let mut swizzled = Vec::new();
            for texel in level.chunks_exact(texels.format.bytes()) {
                values[..texel.len()].copy_from_slice(texel);
                for offset in offsets {
                    swizzled.extend_from_slice(&values[offset..][..element.bytes()]);
                }
            }
            *level = swizzled;
        }
        texels.format = self.format_of(texels.format);
    }
}
