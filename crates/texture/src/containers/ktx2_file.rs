//! Reads KTX 2 files, which identify formats by Vulkan's `VkFormat` values.

use std::borrow::Cow;
use std::io::Read;

use dds::Format;
use diagnostics::Result;
use diagnostics::finding::{UnreadPart, UnreadParts};
use gl_types::{ElementType, TexelFormat, Texels};
use ktx2::{Reader, SupercompressionScheme};

use super::decoding::{ASTC, Assembler, Description, Encoding, damaged, unsupported};
use super::swizzle::Swizzle;

/// Decodes an index into a range of uncompressed `VkFormat` values. Vulkan lists the element types in `run`
/// once per channel count. `None` marks a `SCALED` type, which textures do not use.
fn plain(index: u32, run: &[Option<ElementType>]) -> Option<Encoding> {
    let element = run[index as usize % run.len()]?;
    let channels = (index as usize / run.len() + 1) as u8;
    Some(Encoding::Plain(TexelFormat::Plain { channels, element }))
}

/// Maps a `VkFormat` value to an encoding. sRGB formats are read as their UNORM equivalents.
fn encoding(vulkan_format: u32) -> Option<Encoding> {
    use ElementType::{F16, F32, I8, I16, I32, Snorm8, Snorm16, U8, U16, U32, Unorm8, Unorm16};
    let bytes = [
        Some(Unorm8),
        Some(Snorm8),
        None,
        None,
        Some(U8),
        Some(I8),
        Some(Unorm8),
    ];
    let shorts = [
        Some(Unorm16),
        Some(Snorm16),
        None,
        None,
        Some(U16),
        Some(I16),
        Some(F16),
    ];

    let format = match vulkan_format {
        // 8-bit R, RG and RGB. RGBA is at 37, after the seven BGR formats, so it subtracts 9 + 7.
        9..=29 => return plain(vulkan_format - 9, &bytes),
        37..=43 => return plain(vulkan_format - 16, &bytes),
        // 16-bit and then 32-bit formats, each from R to RGBA.
        70..=97 => return plain(vulkan_format - 70, &shorts),
        98..=109 => return plain(vulkan_format - 98, &[Some(U32), Some(I32), Some(F32)]),
        126 => return Some(Encoding::Plain(TexelFormat::Depth32Float)),
        4 => Format::B5G6R5_UNORM,
        30 | 36 => Format::B8G8R8_UNORM,
        44 | 50 => Format::B8G8R8A8_UNORM,
        64 => Format::R10G10B10A2_UNORM,
        122 => Format::R11G11B10_FLOAT,
        123 => Format::R9G9B9E5_SHAREDEXP,
        131..=134 => Format::BC1_UNORM,
        135 | 136 => Format::BC2_UNORM,
        137 | 138 => Format::BC3_UNORM,
        139 => Format::BC4_UNORM,
        140 => Format::BC4_SNORM,
        141 => Format::BC5_UNORM,
        142 => Format::BC5_SNORM,
        143 => Format::BC6H_UF16,
        144 => Format::BC6H_SF16,
        145 | 146 => Format::BC7_UNORM,
        // Each ASTC block size has a UNORM and an sRGB value.
        157..=184 => ASTC[(vulkan_format as usize - 157) / 2],
        _ => return None,
    };
    Some(Encoding::Coded(format))
}

fn swizzle(reader: &Reader<&[u8]>, format: ktx2::Format) -> Result<Swizzle> {
    let stated = reader
        .key_value_data()
        .find(|(key, _)| *key == "KTXswizzle");
    let swizzle = match stated {
        Some((_, value)) => Swizzle::parse(value)
            .ok_or_else(|| damaged("its KTXswizzle is not four of `rgba01`"))?,
        None => Swizzle::IDENTITY,
    };
    let is_opaque_bc1 = matches!(
        format,
        ktx2::Format::BC1_RGB_UNORM_BLOCK | ktx2::Format::BC1_RGB_SRGB_BLOCK
    );
    Ok(if is_opaque_bc1 {
        swizzle.without_alpha()
    } else {
        swizzle
    })
}

/// Undoes a level's supercompression, producing at most `length` bytes whatever the stream contains.
fn inflated(
    level: &[u8],
    scheme: Option<SupercompressionScheme>,
    length: usize,
) -> Result<Cow<'_, [u8]>> {
    match scheme {
        None => Ok(level.into()),
        Some(SupercompressionScheme::Zstandard) => {
            let decoder = ruzstd::decoding::StreamingDecoder::new(level).map_err(damaged)?;
            let mut bytes = Vec::new();
            decoder
                .take(length as u64)
                .read_to_end(&mut bytes)
                .map_err(damaged)?;
            Ok(bytes.into())
        }
        Some(SupercompressionScheme::ZLIB) => {
            let bytes = miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(level, length);
            Ok(bytes.map_err(damaged)?.into())
        }
        Some(other) => Err(unsupported(format!("{other:?}"))),
    }
}

pub fn read(bytes: &[u8], unread: &mut UnreadParts) -> Result<Texels> {
    let reader = Reader::new(bytes).map_err(damaged)?;
    let header = reader.header();
    let format = header
        .format
        .ok_or_else(|| unsupported("Basis Universal"))?;
    let encoding = encoding(format.value()).ok_or_else(|| unsupported(format!("{format:?}")))?;

    let size = [header.pixel_width, header.pixel_height, header.pixel_depth];
    let layers = u64::from(header.layer_count.max(1)) * u64::from(header.face_count);
    let description = Description {
        size,
        layers,
        levels: header.level_count,
        encoding,
        swizzle: swizzle(&reader, format)?,
    };
    let mut assembler = Assembler::new(description, bytes.len())?;

    for (level, stored) in reader.levels().enumerate() {
        let length = assembler
            .stored_bytes(level)
            .saturating_mul(layers as usize);
        if let Some(bytes @ 1..) = stored.uncompressed_byte_length.checked_sub(length as u64) {
            unread.insert(UnreadPart::TrailingData { bytes });
        }
        let bytes = inflated(stored.data, header.supercompression_scheme, length)?;

        let mut rest = &*bytes;
        for _ in 0..assembler.texels.layers {
            assembler.add_layer(level, &mut rest)?;
        }
    }
    Ok(assembler.finish(&[], unread))
}
