//! Draws text on images. It uses a bitmap font on the CPU rather than OpenGL, so the result is
//! identical on every driver and in every build.
//!
//! Text is rendered into a `Label`, which is then composited onto an image. A *plate* is a dark,
//! translucent background for text. A *point* is the unit of layout, equal to one pixel at scale 1.

use glam::{IVec2, Vec2, vec2};
use image::{Pixel, Rgb, RgbImage, Rgba, RgbaImage, imageops};
use noto_sans_mono_bitmap::{
    FontWeight, RasterHeight, RasterizedChar, get_raster, get_raster_width,
};

pub const WHITE: [u8; 3] = [255; 3];
const PLATE: Rgba<u8> = Rgba([0, 0, 0, 170]);

/// The padding around the text on a plate, in points. A line of text is 16 points high.
const PADDING: Vec2 = vec2(6.0, 3.0);

/// A position within a `Label`, as fractions of its width and height from its top left corner.
#[derive(Clone, Copy)]
pub struct Anchor(Vec2);

impl Anchor {
    pub const TOP_LEFT: Self = Self(vec2(0.0, 0.0));
    pub const TOP_CENTER: Self = Self(vec2(0.5, 0.0));
    pub const CENTER: Self = Self(vec2(0.5, 0.5));
    pub const BOTTOM_LEFT: Self = Self(vec2(0.0, 1.0));
    pub const BOTTOM_RIGHT: Self = Self(vec2(1.0, 1.0));
}

/// A small image to be composited over a larger one. Its alpha is not premultiplied.
pub struct Label {
    /// The position of the label's top left corner, in pixels from the top left of the destination.
    pub corner: IVec2,
    pub image: RgbaImage,
}

impl Label {
    /// Creates a dark, translucent rectangle of `size` pixels, as a background for text.
    pub fn plate(size: Vec2) -> Self {
        Self {
            corner: IVec2::ZERO,
            image: RgbaImage::from_pixel(size.x as u32, size.y as u32, PLATE),
        }
    }

    fn size(&self) -> Vec2 {
        vec2(self.image.width() as f32, self.image.height() as f32)
    }

    /// Returns the label, moved so that its `anchor` is at `pixel`.
    pub fn placed(mut self, anchor: Anchor, pixel: Vec2) -> Self {
        self.corner = (pixel - anchor.0 * self.size()).round().as_ivec2();
        self
    }

    pub fn put_pixel(&mut self, x: u32, y: u32, color: [u8; 3]) {
        self.image.put_pixel(x, y, Rgb(color).to_rgba());
    }

    /// Composites `other` onto this label.
    pub fn add(&mut self, other: &Self) {
        imageops::overlay(
            &mut self.image,
            &other.image,
            other.corner.x.into(),
            other.corner.y.into(),
        );
    }

    /// Alpha-blends the label onto `picture`, clipping it to the picture's bounds.
    pub fn paste_on(&self, picture: &mut RgbImage) {
        for (x, y, color) in self.image.enumerate_pixels() {
            if let Some(x) = x.checked_add_signed(self.corner.x)
                && let Some(y) = y.checked_add_signed(self.corner.y)
                && let Some(pixel) = picture.get_pixel_mut_checked(x, y)
            {
                let mut blended = pixel.to_rgba();
                blended.blend(color);
                *pixel = blended.to_rgb();
            }
        }
    }
}

/// Renders text into `Label`s at one scale.
#[derive(Clone, Copy)]
pub struct TextRenderer {
    /// Pixels per point, from 1 to 8.
    scale: u32,
}

impl TextRenderer {
    pub fn with_scale(scale: u32) -> Self {
        Self {
            scale: scale.clamp(1, 8),
        }
    }

    /// Chooses a scale that keeps text in proportion to an image of the given size.
    pub fn for_picture([width, height]: [u32; 2]) -> Self {
        const REFERENCE_SIDE: u32 = 600;
        Self::with_scale(width.min(height) / REFERENCE_SIDE)
    }

    /// Converts a length in points to pixels.
    pub fn pixels(self, points: f32) -> f32 {
        points * self.scale as f32
    }

    /// Renders white text on a dark plate.
    pub fn plate(self, text: &str) -> Label {
        self.plate_in(WHITE, text)
    }

    /// Renders text of the given colour on a dark plate.
    pub fn plate_in(self, color: [u8; 3], text: &str) -> Label {
        let text = self.text(text, color);
        let padding = PADDING * self.scale as f32;
        let mut plate = Label::plate(text.size() + 2.0 * padding);
        plate.add(&text.placed(Anchor::TOP_LEFT, padding));
        plate
    }

    /// Renders text on a transparent background.
    pub fn text(self, text: &str, color: [u8; 3]) -> Label {
        let image = match self.scale {
            1 => rasterize(text, color, RasterHeight::Size16),
            2 => rasterize(text, color, RasterHeight::Size32),
            scale => {
                let double = rasterize(text, color, RasterHeight::Size32);
                let width = double.width() * scale / 2;
                let height = double.height() * scale / 2;
                imageops::resize(&double, width, height, imageops::FilterType::CatmullRom)
            }
        };
        Label {
            corner: IVec2::ZERO,
            image,
        }
    }
}

/// Rasterises `text` into an image whose alpha is the glyph coverage. A character that the font
/// lacks is drawn as `?`.
fn rasterize(text: &str, [red, green, blue]: [u8; 3], size: RasterHeight) -> RgbaImage {
    /// Text is truncated to this many lines, and to `MAX_COLUMNS`, since no image has room for
    /// more.
    const MAX_LINES: usize = 256;
    const MAX_COLUMNS: usize = 512;

    let lines: Vec<Vec<char>> = text
        .lines()
        .take(MAX_LINES)
        .map(|line| line.chars().take(MAX_COLUMNS).collect())
        .collect();
    let columns = lines.iter().map(Vec::len).max().unwrap_or(0);
    let cell_width = get_raster_width(FontWeight::Regular, size);
    let cell_height = size.val();

    let width = (columns * cell_width).max(1) as u32;
    let height = (lines.len() * cell_height).max(1) as u32;
    let mut image = RgbaImage::from_pixel(width, height, Rgba([red, green, blue, 0]));

    let glyph = |character: char| get_raster(character, FontWeight::Regular, size);
    for (row, line) in lines.iter().enumerate() {
        for (column, &character) in line.iter().enumerate() {
            if let Some(glyph) = glyph(character).or_else(|| glyph('?')) {
                stamp(&mut image, [column * cell_width, row * cell_height], &glyph);
            }
        }
    }
    image
}

/// Copies a glyph's coverage into the alpha channel of the character cell at `left`, `top`.
fn stamp(image: &mut RgbaImage, [left, top]: [usize; 2], glyph: &RasterizedChar) {
    for (y, row) in (top as u32..).zip(glyph.pixels().chunks(glyph.width())) {
        for (x, &coverage) in (left as u32..).zip(row) {
            image.get_pixel_mut(x, y)[3] = coverage;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plate_darkens_only_what_it_covers_and_its_text_is_lighter() {
        let grey = Rgb([120; 3]);
        let mut picture = RgbImage::from_pixel(60, 40, grey);
        let plate = TextRenderer::with_scale(1).plate("HH");

        plate
            .placed(Anchor::BOTTOM_RIGHT, vec2(60.0, 40.0))
            .paste_on(&mut picture);

        assert_eq!(picture[(0, 0)], grey);
        assert_eq!(picture[(59, 17)], grey);
        // A third of the picture shows through.
        assert!(picture[(59, 18)][0].abs_diff(40) <= 1);
        assert!(picture.pixels().any(|pixel| pixel[0] > 200));
    }

    #[test]
    fn a_sticker_may_hang_over_any_edge() {
        let mut picture = RgbImage::from_pixel(4, 4, Rgb(WHITE));

        let plate = Label::plate(vec2(10.0, 10.0));
        plate
            .placed(Anchor::CENTER, vec2(2.0, 2.0))
            .paste_on(&mut picture);

        assert!(picture.pixels().all(|pixel| pixel[0] < 90));
    }

    #[test]
    fn text_grows_with_the_picture() {
        let height = |size| {
            TextRenderer::for_picture(size)
                .text("a\nb", WHITE)
                .image
                .height()
        };
        assert_eq!(height([64, 64]), 32);
        assert_eq!(height([1600, 1200]), 64);
        assert_eq!(height([1800, 4000]), 96);
    }
}
