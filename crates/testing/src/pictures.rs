//! Colours, and assertions about the pixels of a picture.

use image::RgbImage;

pub const BLACK: [u8; 3] = [0; 3];
pub const BLUE: [u8; 3] = [0, 0, 255];
pub const GREEN: [u8; 3] = [0, 255, 0];
pub const ORANGE: [u8; 3] = [255, 153, 0];

/// The colour of the pixel at the centre of a picture.
pub fn middle(picture: &RgbImage) -> [u8; 3] {
    picture[(picture.width() / 2, picture.height() / 2)].0
}

/// How many pixels of a picture have exactly this colour.
pub fn count(picture: &RgbImage, color: [u8; 3]) -> usize {
    picture.pixels().filter(|pixel| pixel.0 == color).count()
}

/// Asserts that two colours differ by no more than rounding explains.
#[track_caller]
pub fn assert_near(found: [u8; 3], wanted: [u8; 3]) {
    assert!(
        found.iter().zip(wanted).all(|(a, b)| a.abs_diff(b) <= 2),
        "{found:?} is not {wanted:?}"
    );
}
