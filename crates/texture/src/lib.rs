//! Loads texels from image files and raw files, and generates noise. This crate does not use OpenGL.

mod containers;
mod exr_channels;
mod noise;
pub mod picture;
mod picture_formats;
mod raw;
mod stand_ins;
pub mod storage_file;

use std::io::Cursor;
use std::path::Path;

pub use containers::read_container;
use diagnostics::finding::{UnreadPart, UnreadParts};
use diagnostics::{Diagnostic, Result, limits};
use gl_types::{ElementType, TexelFormat, Texels};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};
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
    decode(path, bytes, &mut UnreadParts::new())
}

fn unreadable(path: &Path, error: impl std::fmt::Display) -> Diagnostic {
    files::bad_file(path, error).help("save it again as PNG, BMP, JPEG, TGA, HDR or EXR")
}

/// Fails if the size in a picture's header is over a limit, or more than its file could hold.
fn check_size(
    path: &Path,
    [width, height]: [u64; 2],
    pixel_bytes: usize,
    file_bytes: usize,
) -> Result<()> {
    let in_file = |problem| files::in_file(path, problem);
    limits::check_picture(width as f64, height as f64).map_err(in_file)?;

    if width * height > HARMLESS_PIXELS.max(file_bytes as u64 * MAX_PIXELS_PER_BYTE) {
        let why = format!("its header says {width}x{height}, which {file_bytes} bytes cannot hold");
        return Err(files::bad_file(path, why).help("the file is damaged; save it again"));
    }
    limits::decoded_texture_bytes(file_bytes)
        .check((width * height) as f64 * pixel_bytes as f64)
        .map_err(in_file)
}

fn check_exr_size(path: &Path, bytes: &[u8]) -> Result<()> {
    let [width, height, channels] =
        exr_channels::dimensions(bytes).map_err(|error| unreadable(path, error))?;
    let pixel_bytes = size_of::<f32>() * channels.max(4);
    check_size(
        path,
        [width as u64, height as u64],
        pixel_bytes,
        bytes.len(),
    )
}

fn decode(path: &Path, bytes: &[u8], unread: &mut UnreadParts) -> Result<DynamicImage> {
    let unreadable = |error: ImageError| unreadable(path, error);

    let bytes = &*picture_formats::with_usual_signature(bytes);
    let format = image::guess_format(bytes)
        .or_else(|_| ImageFormat::from_path(path))
        .map_err(unreadable)?;
    if format == ImageFormat::OpenExr {
        check_exr_size(path, bytes)?;
    }
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.no_limits();
    let mut decoder = match reader.into_decoder() {
        Err(_) if format == ImageFormat::OpenExr => {
            let picture = exr_channels::decode(bytes, unread);
            return picture
                .map(Into::into)
                .map_err(|error| self::unreadable(path, error));
        }
        decoder => decoder.map_err(unreadable)?,
    };

    let (width, height) = decoder.dimensions();
    // A texture always has four channels.
    let channel_bytes =
        decoder.color_type().bytes_per_pixel() / decoder.color_type().channel_count();
    check_size(
        path,
        [width.into(), height.into()],
        4 * usize::from(channel_bytes),
        bytes.len(),
    )?;
    if decoder
        .orientation()
        .is_ok_and(|orientation| orientation != Orientation::NoTransforms)
    {
        unread.insert(UnreadPart::ExifOrientation);
    }

    let picture = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
    if format == ImageFormat::Jpeg && !picture_formats::is_whole_jpeg(bytes) {
        unread.insert(UnreadPart::CutShort {
            missing: "its end-of-image marker",
        });
    }
    if picture_formats::has_padding_for_alpha(format, bytes, &picture) {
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
pub fn load(
    path: &Path,
    dimensions: usize,
    order: RowOrder,
    unread: &mut UnreadParts,
) -> Result<Texels> {
    let bytes = files::read(path, limits::ASSET_BYTES)?;
    if let Some(texels) = read_container(&bytes, unread) {
        return texels.map_err(|problem| files::in_file(path, problem));
    }
    let may_be_picture =
        image::guess_format(&bytes).is_ok() || ImageFormat::from_path(path).is_ok();
    if !may_be_picture {
        return parse_raw(&bytes, dimensions, unread)
            .map_err(|problem| files::in_file(path, problem));
    }

    match decode(path, &bytes, unread) {
        Ok(picture) => Ok(from_picture(picture, order)),
        // The size fields of a raw file can happen to match an image format's signature.
        Err(problem) => parse_raw(&bytes, dimensions, unread).map_err(|_| problem),
    }
}
