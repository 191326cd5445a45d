//! What picture files do in practice that their decoders do not allow for.

use std::borrow::Cow;

use image::{DynamicImage, ImageFormat};

/// Replaces the other signature that Radiance HDR files have with the one that the decoder knows.
pub fn with_usual_signature(bytes: &[u8]) -> Cow<'_, [u8]> {
    match bytes.strip_prefix(b"#?RGBE") {
        Some(rest) => [b"#?RADIANCE", rest].concat().into(),
        None => bytes.into(),
    }
}

/// Returns whether a JPEG file's scans run to an end-of-image marker. The decoder fills in what is missing with grey.
pub fn is_whole_jpeg(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];

    // The segments before the first scan are stepped over, since a thumbnail there has markers of its own.
    let mut rest = bytes.get(2..).unwrap_or_default();
    while let &[0xff, marker, high, low, ..] = rest
        && marker != START_OF_SCAN
    {
        let is_fill_byte = marker == 0xff;
        let length = if is_fill_byte {
            1
        } else {
            2 + usize::from(u16::from_be_bytes([high, low]))
        };
        rest = rest.get(length..).unwrap_or_default();
    }
    rest.array_windows().any(|&marker| marker == END_OF_IMAGE)
}

/// Returns whether the fourth byte of each pixel is padding, although it was decoded as alpha.
pub fn has_padding_for_alpha(format: ImageFormat, bytes: &[u8], picture: &DynamicImage) -> bool {
    /// The low four bits of this byte of a TGA header count the bits of alpha.
    const TGA_DESCRIPTOR: usize = 17;

    match format {
        // It is padding far more often than alpha.
        ImageFormat::Bmp => true,
        // Some programs write real alpha without declaring it.
        ImageFormat::Tga => {
            bytes
                .get(TGA_DESCRIPTOR)
                .is_some_and(|descriptor| descriptor & 0xf == 0)
                && picture
                    .as_rgba8()
                    .is_some_and(|pixels| pixels.pixels().all(|pixel| pixel[3] == 0))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use diagnostics::finding::{UnreadPart, UnreadParts};

    use super::*;

    fn first_pixel(name: &str, bytes: &[u8]) -> [f32; 4] {
        crate::decode_picture(name.as_ref(), bytes)
            .unwrap()
            .into_rgba32f()[(0, 0)]
            .0
    }

    #[test]
    fn a_jpeg_that_is_cut_short_is_reported() {
        let picture = image::RgbImage::from_fn(64, 64, |x, y| [(x * y) as u8, 0, 0].into());
        let mut file = Cursor::new(Vec::new());
        picture.write_to(&mut file, ImageFormat::Jpeg).unwrap();
        let file = file.into_inner();

        let unread = |bytes: &[u8]| {
            let mut unread = UnreadParts::new();
            crate::decode("a.jpg".as_ref(), bytes, &mut unread).unwrap();
            Vec::from_iter(unread)
        };
        assert_eq!(unread(&file), []);
        assert!(matches!(
            unread(&file[..file.len() - 100])[..],
            [UnreadPart::CutShort { .. }]
        ));
    }

    #[test]
    fn a_tga_that_declares_no_alpha_is_opaque() {
        let file = |alpha_bits: u8| {
            [
                0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 32, alpha_bits, 0, 0, 255, 0,
            ]
        };
        assert_eq!(first_pixel("a.tga", &file(0)), [1.0, 0.0, 0.0, 1.0]);
        assert_eq!(first_pixel("a.tga", &file(8)), [1.0, 0.0, 0.0, 0.0]);
    }

    #[test]
    fn an_hdr_file_may_start_with_rgbe() {
        let file = b"#?RGBE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n\x80\x40\x00\x82";
        assert_eq!(first_pixel("a.hdr", file), [2.0, 1.0, 0.0, 1.0]);
    }
}
