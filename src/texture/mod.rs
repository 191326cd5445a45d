//! Texels from picture files, raw files and noise. Nothing here touches OpenGL.

mod noise;
mod raw;

use std::{io::Cursor, path::Path};

use image::{
    DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, metadata::Orientation,
};
pub use noise::noise;
pub use raw::parse_raw;

use crate::{diagnostic::Result, files, limits};

/// No format here packs more pixels than this into a byte.
const MOST_PIXELS_A_BYTE: u64 = 8192;

/// A picture this small is decoded whatever its file's length.
const HARMLESS_PIXELS: u64 = 1 << 22;

/// The RGBA texels of one picture or volume. s changes fastest, and the first row is t = 0: a
/// picture's bottom.
pub struct Texels {
    /// Texels along s, t and p. The last is 1 for a picture.
    pub size: [u32; 3],
    pub format: ChannelFormat,
    /// With no padding, in the machine's byte order.
    pub bytes: Vec<u8>,
}

impl Texels {
    /// Transparent black.
    pub fn empty([width, height]: [u32; 2]) -> Self {
        let bytes = vec![0; 4 * width as usize * height as usize];
        Self {
            size: [width, height, 1],
            format: ChannelFormat::Unorm8,
            bytes,
        }
    }

    pub fn count(&self) -> usize {
        self.size.iter().map(|&side| side as usize).product()
    }
}

/// How each channel of a texel is stored, from the least precise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChannelFormat {
    Unorm8,
    Unorm16,
    Float32,
}

impl ChannelFormat {
    pub fn bytes(self) -> usize {
        match self {
            Self::Unorm8 => 1,
            Self::Unorm16 => 2,
            Self::Float32 => 4,
        }
    }
}

/// Decodes a picture, whatever its extension claims, once its size is known to be within limits.
pub fn decode_picture(path: &Path, bytes: &[u8]) -> Result<DynamicImage> {
    let unreadable = |error: ImageError| {
        files::bad_file(path, error).help("save it again as PNG, BMP, JPEG, TGA or HDR")
    };

    let format = image::guess_format(bytes)
        .or_else(|_| ImageFormat::from_path(path))
        .map_err(unreadable)?;
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.no_limits();
    let decoder = reader.into_decoder().map_err(unreadable)?;

    let (width, height) = decoder.dimensions();
    limits::check_picture(width.into(), height.into())
        .map_err(|problem| files::in_file(path, problem))?;
    let most_pixels = HARMLESS_PIXELS.max(bytes.len() as u64 * MOST_PIXELS_A_BYTE);
    if u64::from(width) * u64::from(height) > most_pixels {
        let why = format!(
            "its header says {width}x{height}, which {} bytes cannot hold",
            bytes.len()
        );
        return Err(files::bad_file(path, why).help("the file is damaged; save it again"));
    }

    let picture = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
    if format == ImageFormat::Bmp {
        // The fourth byte of a BMP's pixel is padding far more often than alpha.
        return Ok(picture.into_rgb8().into());
    }
    Ok(picture)
}

fn from_picture(mut picture: DynamicImage) -> Texels {
    picture.apply_orientation(Orientation::FlipVertical);
    let size = [picture.width(), picture.height(), 1];

    let channel_bytes = picture.color().bytes_per_pixel() / picture.color().channel_count();
    let (format, rgba) = match channel_bytes {
        1 => (
            ChannelFormat::Unorm8,
            DynamicImage::from(picture.into_rgba8()),
        ),
        2 => (
            ChannelFormat::Unorm16,
            DynamicImage::from(picture.into_rgba16()),
        ),
        _ => (
            ChannelFormat::Float32,
            DynamicImage::from(picture.into_rgba32f()),
        ),
    };
    Texels {
        size,
        format,
        bytes: rgba.into_bytes(),
    }
}

/// A texture of two or three `dimensions`, from a picture or a raw file.
pub fn load(path: &Path, dimensions: usize) -> Result<Texels> {
    let bytes = files::read(path, limits::ASSET_BYTES)?;
    let may_be_picture =
        image::guess_format(&bytes).is_ok() || ImageFormat::from_path(path).is_ok();
    if !may_be_picture {
        return parse_raw(&bytes, dimensions).map_err(|problem| files::in_file(path, problem));
    }

    match decode_picture(path, &bytes) {
        Ok(picture) => Ok(from_picture(picture)),
        // A raw file's sizes can happen to spell a picture format's signature.
        Err(problem) => parse_raw(&bytes, dimensions).map_err(|_| problem),
    }
}
