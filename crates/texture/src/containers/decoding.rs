//! Decodes the stored texels of a container, and assembles its layers and mipmap levels.
//!
//! A *container* is a KTX, KTX2 or DDS file.

use dds::{Channels, ColorFormat, DecodeOptions, Format, ImageViewMut, PixelInfo, Precision, Size};
use diagnostics::finding::{UnreadPart, UnreadParts};
use diagnostics::{Code, Diagnostic, Result, limits};
use gl_types::{ElementType, TexelFormat, Texels};

use super::swizzle::Swizzle;

/// The ASTC formats, in the order of their OpenGL and Vulkan enumerants.
pub const ASTC: [Format; 14] = [
    Format::ASTC_4X4_UNORM,
    Format::ASTC_5X4_UNORM,
    Format::ASTC_5X5_UNORM,
    Format::ASTC_6X5_UNORM,
    Format::ASTC_6X6_UNORM,
    Format::ASTC_8X5_UNORM,
    Format::ASTC_8X6_UNORM,
    Format::ASTC_8X8_UNORM,
    Format::ASTC_10X5_UNORM,
    Format::ASTC_10X6_UNORM,
    Format::ASTC_10X8_UNORM,
    Format::ASTC_10X10_UNORM,
    Format::ASTC_12X10_UNORM,
    Format::ASTC_12X12_UNORM,
];

pub fn damaged(why: impl ToString) -> Diagnostic {
    Diagnostic::error(Code::BadFile, why.to_string()).help("the file is damaged; save it again")
}

pub fn unsupported(what: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(
        Code::BadFile,
        format!("its texels are in {what}, which tesslab cannot decode"),
    )
    .help("save it again uncompressed, or as BC1 to BC7 or ASTC")
}

/// How a file stores its texels.
#[derive(Clone, Copy)]
pub enum Encoding {
    /// In a format that OpenGL accepts directly.
    Plain(TexelFormat),
    /// Block-compressed, packed, or with the channels in another order. The `dds` crate decodes these.
    Coded(Format),
}

fn is_signed(format: Format) -> bool {
    use Format::{
        BC4_SNORM, BC5_SNORM, R8_SNORM, R8G8_SNORM, R8G8B8A8_SNORM, R16_SNORM, R16G16_SNORM,
        R16G16B16A16_SNORM,
    };
    matches!(
        format,
        R8_SNORM
            | R8G8_SNORM
            | R8G8B8A8_SNORM
            | R16_SNORM
            | R16G16_SNORM
            | R16G16B16A16_SNORM
            | BC4_SNORM
            | BC5_SNORM
    )
}

/// Returns the output format to request from the decoder.
fn decoded_color(format: Format) -> ColorFormat {
    let channels = match format.channels() {
        Channels::Alpha => Channels::Rgba,
        others => others,
    };
    // Signed values are decoded as floats, so that `decode` can map them back to the range -1 to 1.
    let precision = if is_signed(format) {
        Precision::F32
    } else {
        format.precision()
    };
    ColorFormat::new(channels, precision)
}

impl Encoding {
    pub fn decoded_format(self) -> TexelFormat {
        match self {
            Self::Plain(format) => format,

            Self::Coded(format) => {
                let color = decoded_color(format);
                let element = match color.precision {
                    Precision::U8 => ElementType::Unorm8,
                    Precision::U16 => ElementType::Unorm16,
                    Precision::F32 => ElementType::F32,
                };
                TexelFormat::Plain {
                    channels: color.channels.count(),
                    element,
                }
            }
        }
    }

    /// Returns the size in bytes of one stored image, assuming no row padding.
    pub fn stored_bytes(self, width: u32, height: u32) -> usize {
        let texels = width as usize * height as usize;
        match self {
            Self::Plain(format) => texels * format.bytes(),

            Self::Coded(format) => {
                let bytes = PixelInfo::from(format).surface_bytes(Size::new(width, height));
                bytes.map_or(usize::MAX, |bytes| bytes as usize)
            }
        }
    }
}

/// What a container's header says of its texture. A count of 0, which files use for an unused dimension, means 1.
pub struct Description {
    pub size: [u32; 3],
    /// The number of images in each level: array layers times cube map faces.
    pub layers: u64,
    pub levels: u32,
    pub encoding: Encoding,
    pub swizzle: Swizzle,
}

/// Builds `Texels` from a container, one layer of one mipmap level at a time.
pub struct Assembler {
    pub texels: Texels,
    encoding: Encoding,
    swizzle: Swizzle,
}

impl Assembler {
    /// Checks the dimensions against the limits for a file of `file_bytes`, and creates an empty assembler.
    pub fn new(description: Description, file_bytes: usize) -> Result<Self> {
        let Description {
            size,
            layers,
            levels,
            encoding,
            swizzle,
        } = description;
        let size = size.map(|side| side.max(1));
        let layers = layers.max(1);
        for side in size {
            limits::SIDE.check(side.into())?;
        }
        let texels_per_layer: f64 = size.into_iter().map(f64::from).product();
        limits::TEXELS.check(texels_per_layer * layers as f64)?;
        let texel_bytes = swizzle.format_of(encoding.decoded_format()).bytes();
        limits::decoded_texture_bytes(file_bytes)
            .check(texels_per_layer * layers as f64 * texel_bytes as f64)?;

        let longest_side = size.into_iter().max().unwrap_or(1);
        if levels > longest_side.ilog2() + 1 {
            return Err(damaged(format!(
                "it has {levels} mipmap levels, more than its size allows"
            )));
        }

        let texels = Texels {
            size,
            layers: layers as u32,
            format: encoding.decoded_format(),
            levels: vec![Vec::new(); levels.max(1) as usize],
        };
        Ok(Self {
            texels,
            encoding,
            swizzle,
        })
    }

    /// Returns the texels. `trailer` is what the file holds after them: a few bytes are a tool's signature, but a whole
    /// image means that the header counts too few.
    pub fn finish(mut self, trailer: &[u8], unread: &mut UnreadParts) -> Texels {
        if trailer.len() >= self.stored_bytes(0) {
            unread.insert(UnreadPart::TrailingData {
                bytes: trailer.len() as u64,
            });
        }
        self.swizzle.apply(&mut self.texels);
        self.texels
    }

    /// Returns the stored size in bytes of one layer of a level, assuming no row padding.
    pub fn stored_bytes(&self, level: usize) -> usize {
        let [width, height, depth] = self.texels.size_at(level);
        self.encoding
            .stored_bytes(width, height)
            .saturating_mul(depth as usize)
    }

    /// Consumes the next layer of `level` from the front of `input`, and decodes it.
    pub fn add_layer(&mut self, level: usize, input: &mut &[u8]) -> Result<()> {
        let stored = input
            .split_off(..self.stored_bytes(level))
            .ok_or_else(|| damaged("it is shorter than its header says"))?;
        let [width, height, _] = self.texels.size_at(level);
        let output = &mut self.texels.levels[level];

        match self.encoding {
            Encoding::Plain(_) => output.extend_from_slice(stored),

            Encoding::Coded(format) => {
                for slice in stored.chunks_exact(self.encoding.stored_bytes(width, height)) {
                    output.extend(decode(slice, format, Size::new(width, height))?);
                }
            }
        }
        Ok(())
    }
}

fn decode(mut stored: &[u8], format: Format, size: Size) -> Result<Vec<u8>> {
    let color = decoded_color(format);
    let mut bytes = vec![0; size.pixels() as usize * usize::from(color.bytes_per_pixel())];
    let picture =
        ImageViewMut::new(&mut bytes, size, color).ok_or_else(|| damaged("it has no texels"))?;
    dds::decode(&mut stored, picture, format, &DecodeOptions::default()).map_err(damaged)?;

    // The decoder maps signed values from -1..1 to 0..1, so map them back.
    if is_signed(format) {
        for number in bytes.as_chunks_mut().0 {
            *number = (2.0 * f32::from_ne_bytes(*number) - 1.0).to_ne_bytes();
        }
    }
    Ok(bytes)
}
