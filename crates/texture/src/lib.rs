//! Loads texels from image files and raw files, and generates noise. This crate does not use OpenGL.

mod containers;
mod noise;
pub mod picture;
mod raw;
mod stand_ins;

use std::io::Cursor;
use std::path::Path;

use diagnostics::{Result, limits};
use gl_types::{ElementType, TexelFormat, Texels};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};

pub use containers::read_container;
pub use noise::noise;
pub use raw::parse_raw;
pub use stand_ins::StandIn;

/// An upper bound on the compression ratio of the supported formats, used to reject corrupt headers.
const MAX_PIXELS_PER_BYTE: u64 = 8192;

/// An image with at most this many pixels is decoded however short its file is.
const HARMLESS_PIXELS: u64 = 1 << 22;

/// Which row of an image file is placed at t = 0. Containers and raw files always have their first row there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum RowOrder {
    #[default]
    BottomFirst,
    TopFirst,
}

/// Decodes an image after checking that its size is within limits. The format is detected from the contents,
/// or failing that from the extension.
pub fn decode_picture(path: &Path, bytes: &[u8]) -> Result<DynamicImage> {
    let unreadable = |error: ImageError| {
        files::bad_file(path, error).help("save it again as PNG, BMP, JPEG, TGA, HDR or EXR")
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
    let most_pixels = HARMLESS_PIXELS.max(bytes.len() as u64 * MAX_PIXELS_PER_BYTE);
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

fn from_picture(mut picture: DynamicImage, order: RowOrder) -> Texels {
    if order == RowOrder::BottomFirst {
        picture.apply_orientation(Orientation::FlipVertical);
    }
    let size = [picture.width(), picture.height(), 1];

    let channel_bytes = picture.color().bytes_per_pixel() / picture.color().channel_count();
    let (element, rgba) = match channel_bytes {
        1 => (
            ElementType::Unorm8,
            DynamicImage::from(picture.into_rgba8()),
        ),
        2 => (
            ElementType::Unorm16,
            DynamicImage::from(picture.into_rgba16()),
        ),
        _ => (ElementType::F32, DynamicImage::from(picture.into_rgba32f())),
    };
    Texels::new(size, TexelFormat::rgba(element), rgba.into_bytes())
}

/// Loads a 2D or 3D texture, according to `dimensions`, from an image, a container or a raw file.
pub fn load(path: &Path, dimensions: usize, order: RowOrder) -> Result<Texels> {
    let bytes = files::read(path, limits::ASSET_BYTES)?;
    if let Some(texels) = read_container(&bytes) {
        return texels.map_err(|problem| files::in_file(path, problem));
    }
    let may_be_picture =
        image::guess_format(&bytes).is_ok() || ImageFormat::from_path(path).is_ok();
    if !may_be_picture {
        return parse_raw(&bytes, dimensions).map_err(|problem| files::in_file(path, problem));
    }

    match decode_picture(path, &bytes) {
        Ok(picture) => Ok(from_picture(picture, order)),
        // The size fields of a raw file can happen to match an image format's signature.
        Err(problem) => parse_raw(&bytes, dimensions).map_err(|_| problem),
    }
}
