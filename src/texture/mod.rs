//! Texels from picture files, raw files and noise. Nothing here touches OpenGL.

mod noise;
mod raw;

use std::{io::Cursor, path::Path};

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};
pub use noise::noise;
pub use raw::parse_raw;

use crate::{
    diagnostic::{Diagnostic, Result},
    files, limits,
};

/// RGBA texels, bottom row first.
pub struct Texels {
    pub size: [u32; 3],
    pub depth: Depth,
    /// In the machine's byte order.
    pub bytes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Depth {
    Byte,
    Short,
    Float,
}

/// Decodes a picture, whatever its extension claims, once its size is known to be within limits.
pub fn decode_picture(path: &Path, bytes: &[u8]) -> Result<DynamicImage> {
    let unreadable = |error: image::ImageError| {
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
    // No format here packs more than a few thousand pixels into a byte.
    if u64::from(width) * u64::from(height) > (1 << 22).max(bytes.len() as u64 * 8192) {
        let why = format!(
            "its header says {width}x{height}, which {} bytes cannot hold",
            bytes.len()
        );
        return Err(files::bad_file(path, why).help("the file is damaged; save it again"));
    }
    let picture = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
    // The fourth byte of a BMP's pixel is padding far more often than alpha.
    Ok(if format == ImageFormat::Bmp {
        picture.into_rgb8().into()
    } else {
        picture
    })
}

fn from_picture(mut picture: DynamicImage) -> Texels {
    picture.apply_orientation(image::metadata::Orientation::FlipVertical);
    let size = [picture.width(), picture.height(), 1];
    let (depth, bytes) = match picture.color().bytes_per_pixel() / picture.color().channel_count() {
        1 => (Depth::Byte, picture.into_rgba8().into_raw()),
        2 => (
            Depth::Short,
            DynamicImage::from(picture.into_rgba16()).into_bytes(),
        ),
        _ => (
            Depth::Float,
            DynamicImage::from(picture.into_rgba32f()).into_bytes(),
        ),
    };
    Texels { size, depth, bytes }
}

/// A texture of two or three `dimensions`, from a picture or a raw file.
pub fn load(path: &Path, dimensions: usize) -> Result<Texels> {
    let bytes = files::read(path, limits::ASSET_BYTES)?;
    let raw = || {
        parse_raw(&bytes, dimensions).map_err(|problem: Diagnostic| files::in_file(path, problem))
    };
    if image::guess_format(&bytes).is_err() && ImageFormat::from_path(path).is_err() {
        return raw();
    }
    // A raw file's sizes can happen to spell a picture format's signature.
    decode_picture(path, &bytes)
        .map(from_picture)
        .or_else(|problem| raw().map_err(|_| problem))
}
