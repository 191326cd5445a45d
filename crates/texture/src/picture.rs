//! Reads and writes image files.

use std::io;
use std::path::Path;

use diagnostics::{Code, Diagnostic, Result, limits};
use image::codecs::bmp::BmpEncoder;
use image::codecs::gif;
use image::codecs::jpeg::JpegEncoder;
use image::{Delay, DynamicImage, ExtendedColorType, Frame, ImageEncoder, ImageError, RgbImage};

const JPEG_QUALITY: u8 = 92;

/// The speed of GIF palette quantisation, from 1 (best quality) to 30 (fastest).
const GIF_SPEED: i32 = 10;

/// An image file format that tesslab can write.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Png,
    Jpeg,
    Bmp,
    Gif,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        match files::extension(path).as_str() {
            "png" => Ok(Self::Png),
            "jpg" | "jpeg" => Ok(Self::Jpeg),
            "bmp" => Ok(Self::Bmp),
            "gif" => Ok(Self::Gif),
            _ => {
                let message = format!("`{}` does not name a format for pictures", path.display());
                Err(Diagnostic::error(Code::Usage, message)
                    .help("use the extension .png, .jpg, .bmp or .gif"))
            }
        }
    }
}

/// Returns whether every pixel has the colour `background`.
pub fn is_blank(picture: &RgbImage, background: [f32; 3]) -> bool {
    let (pixels, _) = picture.as_chunks::<3>();
    let Some(first) = pixels.first() else {
        return true;
    };

    // Drivers may round the clear colour up or down.
    let wanted = background.map(|channel| 255.0 * channel.clamp(0.0, 1.0));
    let first_is_background =
        (0..3).all(|channel| (f32::from(first[channel]) - wanted[channel]).abs() <= 1.0);
    first_is_background && pixels.iter().all(|pixel| pixel == first)
}

/// Encodes a PNG with text chunks, each given as a keyword and its text. The output is deterministic.
pub fn encode_png(
    picture: &RgbImage,
    compression: png::Compression,
    chunks: &[(&str, String)],
) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, picture.width(), picture.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(compression);
    for (keyword, text) in chunks {
        let ascii = text.replace(|character: char| !character.is_ascii(), "?");
        encoder.add_text_chunk((*keyword).to_owned(), ascii)?;
    }

    let mut writer = encoder.write_header()?;
    writer.write_image_data(picture)?;
    writer.finish()?;
    Ok(bytes)
}

fn into_io_error(error: ImageError) -> io::Error {
    match error {
        ImageError::IoError(error) => error,
        other => io::Error::other(other),
    }
}

fn encode_with(encoder: impl ImageEncoder, picture: &RgbImage) -> io::Result<()> {
    let (width, height) = picture.dimensions();
    encoder
        .write_image(picture, width, height, ExtendedColorType::Rgb8)
        .map_err(into_io_error)
}

/// Saves `picture` in the format that the extension of `path` names.
pub fn save(picture: &RgbImage, path: &Path) -> Result<()> {
    let format = Format::of(path)?;
    files::write_with(path, |mut out| match format {
        Format::Png => out.write_all(&encode_png(picture, png::Compression::Fast, &[])?),
        Format::Jpeg => encode_with(JpegEncoder::new_with_quality(out, JPEG_QUALITY), picture),
        Format::Bmp => encode_with(BmpEncoder::new(&mut out), picture),
        Format::Gif => write_gif(out, std::iter::once(Ok(picture.clone())), 1.0),
    })
}

/// Writes a looping GIF, encoding each frame as it arrives.
pub fn write_gif(
    out: &mut dyn io::Write,
    pictures: impl Iterator<Item = io::Result<RgbImage>>,
    frames_per_second: f64,
) -> io::Result<()> {
    let mut encoder = gif::GifEncoder::new_with_speed(out, GIF_SPEED);
    encoder
        .set_repeat(gif::Repeat::Infinite)
        .map_err(into_io_error)?;

    // GIF delays are in hundredths of a second. Rounding each frame's start time, rather than its duration,
    // keeps rounding errors from accumulating.
    let start_of = |frame: usize| (frame as f64 * 100.0 / frames_per_second).round() as u32;
    for (index, picture) in pictures.enumerate() {
        // Viewers play a delay below two hundredths much more slowly, so that is the least.
        let hundredths = (start_of(index + 1) - start_of(index)).clamp(2, u16::MAX.into());
        let delay = Delay::from_numer_denom_ms(hundredths * 10, 1);

        let rgba = DynamicImage::from(picture?).into_rgba8();
        encoder
            .encode_frame(Frame::from_parts(rgba, 0, 0, delay))
            .map_err(into_io_error)?;
    }
    Ok(())
}

pub fn load(path: &Path) -> Result<DynamicImage> {
    let bytes = files::read(path, limits::ASSET_BYTES)?;
    crate::decode_picture(path, &bytes)
}
