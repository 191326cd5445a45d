//! Saves an image: its numbers as CSV or OpenEXR, or a picture of it as PNG.

use std::io::{self, Cursor};
use std::path::Path;

use diagnostics::{Code, Diagnostic, Result};
use image::{ImageFormat, Rgb, RgbImage, Rgba, Rgba32FImage};

use super::{Display, Image};

/// Fails unless `path` names a format that an image can be saved in.
pub fn check_extension(path: &Path) -> Result<()> {
    if matches!(files::extension(path).as_str(), "png" | "exr" | "csv") {
        return Ok(());
    }
    Err(
        Diagnostic::error(Code::Usage, "a texture is saved as PNG, OpenEXR or CSV").help(
            "end the file's name in .png for a picture, or in .exr or .csv for the exact values",
        ),
    )
}

impl Image {
    /// Saves the image in the format that `path` names, which `check_extension` must have accepted.
    pub fn save(&self, path: &Path) -> Result<()> {
        let [width, height] = self.size;
        let texel_at = |x: u32, y: u32| (height - 1 - y) as usize * width as usize + x as usize;
        files::write_with(path, |out| {
            let mut encoded = Cursor::new(Vec::new());
            match files::extension(path).as_str() {
                "csv" => return self.write_csv(out),
                "exr" => {
                    Rgba32FImage::from_fn(width, height, |x, y| self.as_sampled(texel_at(x, y)))
                        .write_to(&mut encoded, ImageFormat::OpenExr)
                }
                _ => {
                    let colors = self.colors(Display::default());
                    let color_at = |x, y| {
                        let [red, green, blue, _] = colors[texel_at(x, y)];
                        Rgb([red, green, blue])
                    };
                    RgbImage::from_fn(width, height, color_at)
                        .write_to(&mut encoded, ImageFormat::Png)
                }
            }
            .map_err(io::Error::other)?;
            out.write_all(encoded.get_ref())
        })
    }

    /// Returns a texel with its missing channels filled in as OpenGL does.
    fn as_sampled(&self, texel: usize) -> Rgba<f32> {
        let mut color = [0.0, 0.0, 0.0, 1.0];
        for (channel, number) in color
            .iter_mut()
            .enumerate()
            .take(self.format.channels().len())
        {
            *number = self.number(texel, channel) as f32;
        }
        Rgba(color)
    }

    fn write_csv(&self, out: &mut dyn io::Write) -> io::Result<()> {
        writeln!(out, "x,y,{}", self.format.channels().join(","))?;
        for y in 0..self.size[1] {
            for x in 0..self.size[0] {
                writeln!(out, "{x},{y},{}", self.texel_text([x, y]).join(","))?;
            }
        }
        Ok(())
    }
}
