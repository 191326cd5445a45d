//! Containers of one texel or one block, with the values that a GPU samples from them.

use diagnostics::Code;
use diagnostics::finding::UnreadPart;

use super::*;

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|number| number.to_le_bytes())
        .collect()
}

fn first_texel(file: &[u8]) -> Vec<u8> {
    let mut unread = UnreadParts::new();
    let texels = read_container(file, &mut unread).unwrap().unwrap();
    assert!(unread.is_empty() && texels.has_expected_lengths());
    texels.levels[0][..4].to_vec()
}

fn ktx(gl_type: u32, format: u32, internal_format: u32, data: &[u8]) -> Vec<u8> {
    let header = [
        0x0403_0201,
        gl_type,
        1,
        format,
        internal_format,
        format,
        1,
        1,
        0,
        0,
        1,
        1,
        0,
        data.len() as u32,
    ];
    [ktx::SIGNATURE, &words(&header), data].concat()
}

fn ktx2(format: u32, side: u32, swizzle: &str, data: &[u8]) -> Vec<u8> {
    let length = data.len() as u32;
    let header = words(&[format, 1, side, side, 0, 0, 1, 1, 0]);
    // Where the format's description, the keys and the one level are.
    let index = words(&[
        104, 4, 108, 20, 0, 0, 0, 0, 128, 0, length, 0, length, 0, 4, 16,
    ]);
    [
        &ktx2::MAGIC[..],
        &header,
        &index,
        format!("KTXswizzle\0{swizzle}\0").as_bytes(),
        data,
    ]
    .concat()
}

fn dds(pixel_format: [u32; 7], data: &[u8]) -> Vec<u8> {
    let header = [
        &[124, 0x1007, 1, 1, 0, 0, 0][..],
        &[0; 11],
        &[32],
        &pixel_format,
        &[0x1000, 0, 0, 0, 0],
    ]
    .concat();
    [b"DDS ", &words(&header)[..], data].concat()
}

/// A three-colour block in which every texel has code 3.
const BLACK_OR_CLEAR_BC1: [u8; 8] = [0, 0, 255, 255, 255, 255, 255, 255];

#[test]
fn code_three_of_bc1_is_clear_only_in_the_formats_with_alpha() {
    assert_eq!(
        first_texel(&ktx(0, 0, 0x83f0, &BLACK_OR_CLEAR_BC1)),
        [0, 0, 0, 255]
    );
    assert_eq!(
        first_texel(&ktx(0, 0, 0x83f1, &BLACK_OR_CLEAR_BC1)),
        [0, 0, 0, 0]
    );
    assert_eq!(
        first_texel(&ktx2(131, 1, "rgba", &BLACK_OR_CLEAR_BC1)),
        [0, 0, 0, 255]
    );
    assert_eq!(
        first_texel(&ktx2(133, 1, "rgba", &BLACK_OR_CLEAR_BC1)),
        [0, 0, 0, 0]
    );
}

#[test]
fn grey_is_grey_in_every_container() {
    const R8G8_UNORM: u32 = 16;
    assert_eq!(
        first_texel(&ktx2(R8G8_UNORM, 1, "rrrg", &[204, 51])),
        [204, 204, 204, 51]
    );
    assert_eq!(
        first_texel(&ktx2(R8G8_UNORM, 1, "g0b1", &[204, 51])),
        [51, 0, 0, 255]
    );
    assert_eq!(
        first_texel(&ktx(0x1401, 0x190a, 0x8045, &[204, 51])),
        [204, 204, 204, 51]
    );
    assert_eq!(
        first_texel(&dds([0x20000, 0, 8, 0xff, 0, 0, 0], &[204])),
        [204, 204, 204, 255]
    );
}

#[test]
fn premultiplied_blocks_are_sampled_as_they_are_stored() {
    let half_clear_dark_red = [128, 128, 0, 0, 0, 0, 0, 0, 0, 0x40, 0, 0x40, 0, 0, 0, 0];
    let format = [4, u32::from_le_bytes(*b"DXT4"), 0, 0, 0, 0, 0];
    assert_eq!(
        first_texel(&dds(format, &half_clear_dark_red)),
        [66, 0, 0, 128]
    );
}

#[test]
fn an_image_that_the_header_does_not_count_is_reported() {
    let mut unread = UnreadParts::new();
    read_container(&dds([0x20000, 0, 8, 0xff, 0, 0, 0], &[1, 2]), &mut unread)
        .unwrap()
        .unwrap();
    assert_eq!(unread, [UnreadPart::TrailingData { bytes: 1 }].into());
}

#[test]
fn a_small_file_cannot_ask_for_gigabytes() {
    const R32G32B32A32_SFLOAT: u32 = 109;
    let file = ktx2(R32G32B32A32_SFLOAT, 8192, "rgba", &[0; 16]);
    let problem = read_container(&file, &mut UnreadParts::new())
        .unwrap()
        .err()
        .unwrap();
    assert_eq!(problem.code(), Code::TooLarge);
}

#[test]
fn an_rgb_format_drops_the_alpha_that_it_is_given() {
    let (unsigned_byte, rgba, rgb8) = (0x1401, 0x1908, 0x8051);
    assert_eq!(
        first_texel(&ktx(unsigned_byte, rgba, rgb8, &[1, 2, 3, 0])),
        [1, 2, 3, 255]
    );
}

#[test]
fn a_level_that_is_longer_than_its_size_needs_is_reported() {
    let mut unread = UnreadParts::new();
    let rgba8 = 37;
    read_container(&ktx2(rgba8, 1, "rgba", &[0; 16]), &mut unread)
        .unwrap()
        .unwrap();
    assert_eq!(unread, [UnreadPart::TrailingData { bytes: 12 }].into());
}
