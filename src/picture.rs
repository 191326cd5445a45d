//! Pictures as files.

use std::{io, path::Path};

use image::{
    ImageEncoder, RgbImage,
    codecs::{bmp::BmpEncoder, jpeg::JpegEncoder},
};

use crate::{
    diagnostic::{Code, Diagnostic, Result},
    files, limits, texture,
};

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
            _ => Err(Diagnostic::new(
                Code::Usage,
                format!("`{}` does not name a format for pictures", path.display()),
            )
            .help("end it in .png, .jpg, .bmp or .gif")),
        }
    }
}

/// Whether every pixel is `background`.
pub fn is_blank(picture: &RgbImage, background: [f32; 3]) -> bool {
    let pixels = picture.as_chunks::<3>().0;
    // Drivers may round a clear colour either way.
    let is_background = |pixel: &[u8; 3]| {
        pixel
            .iter()
            .zip(background)
            .all(|(&byte, wanted)| (f32::from(byte) - 255.0 * wanted.clamp(0.0, 1.0)).abs() <= 1.0)
    };
    pixels
        .first()
        .is_none_or(|first| is_background(first) && pixels.iter().all(|pixel| pixel == first))
}

/// A PNG with these text chunks. The same picture and text always give the same bytes.
pub fn encode_png(
    picture: &RgbImage,
    compression: png::Compression,
    text: &[(&str, String)],
) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, picture.width(), picture.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(compression);
    for (key, value) in text {
        encoder.add_text_chunk(
            (*key).to_owned(),
            value.replace(|character: char| !character.is_ascii(), "?"),
        )?;
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(picture)?;
    writer.finish()?;
    Ok(bytes)
}

pub fn save(picture: &RgbImage, path: &Path) -> Result<()> {
    let (format, (width, height), color) = (
        Format::of(path)?,
        picture.dimensions(),
        image::ExtendedColorType::Rgb8,
    );
    files::write_with(path, |mut out| match format {
        Format::Png => out.write_all(&encode_png(picture, png::Compression::Fast, &[])?),
        Format::Jpeg => JpegEncoder::new_with_quality(out, 92)
            .write_image(picture, width, height, color)
            .map_err(into_io),
        Format::Bmp => BmpEncoder::new(&mut out)
            .write_image(picture, width, height, color)
            .map_err(into_io),
        Format::Gif => write_gif(out, [Ok(picture.clone())].into_iter(), 1.0),
    })
}

fn into_io(error: image::ImageError) -> io::Error {
    match error {
        image::ImageError::IoError(error) => error,
        other => io::Error::other(other),
    }
}

/// A GIF that loops, encoded as its frames arrive.
pub fn write_gif(
    out: &mut dyn io::Write,
    frames: impl Iterator<Item = io::Result<RgbImage>>,
    per_second: f64,
) -> io::Result<()> {
    use image::{Delay, DynamicImage, Frame, codecs::gif};
    let mut encoder = gif::GifEncoder::new_with_speed(out, 10);
    encoder.set_repeat(gif::Repeat::Infinite).map_err(into_io)?;
    // A GIF counts in hundredths of a second. Rounding each frame's end, not its length, keeps the
    // total right.
    let end = |frame: usize| (frame as f64 * 100.0 / per_second).round() as u32;
    for (index, picture) in frames.enumerate() {
        let delay = Delay::from_numer_denom_ms(
            (end(index + 1) - end(index)).clamp(2, u16::MAX.into()) * 10,
            1,
        );
        encoder
            .encode_frame(Frame::from_parts(
                DynamicImage::from(picture?).into_rgba8(),
                0,
                0,
                delay,
            ))
            .map_err(into_io)?;
    }
    Ok(())
}

pub fn load(path: &Path) -> Result<image::DynamicImage> {
    texture::decode_picture(path, &files::read(path, limits::ASSET_BYTES)?)
}
