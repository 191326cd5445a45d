//! Reads DDS files, which store all the mipmap levels of one layer before the next layer.

use dds::header::{Dx9Header, Dx9PixelFormat, Header, PixelFormatFlags};
use dds::{DataLayout, Decoder, Format, TextureArrayKind};
use diagnostics::Result;
use diagnostics::finding::UnreadParts;
use gl_types::Texels;

use super::decoding::{Assembler, Description, Encoding, damaged, unsupported};
use super::swizzle::Swizzle;

/// Returns the format that gives the values as they are stored, which is what a GPU samples. For some formats the
/// `dds` crate would divide the colour by alpha, or rebuild a normal.
fn as_stored(format: Format) -> Format {
    match format {
        Format::BC2_UNORM_PREMULTIPLIED_ALPHA => Format::BC2_UNORM,
        Format::BC3_UNORM_PREMULTIPLIED_ALPHA | Format::BC3_UNORM_NORMAL => Format::BC3_UNORM,
        other => other,
    }
}

/// Returns the swizzle for Direct3D 9's luminance formats, which the `dds` crate reads as red and green.
fn swizzle(header: &Header) -> Swizzle {
    let Header::Dx9(Dx9Header {
        pixel_format: Dx9PixelFormat::Mask(mask),
        ..
    }) = header
    else {
        return Swizzle::IDENTITY;
    };
    if mask.flags.contains(PixelFormatFlags::LUMINANCE_ALPHA) {
        Swizzle::LUMINANCE_ALPHA
    } else if mask.flags.contains(PixelFormatFlags::LUMINANCE) && mask.g_bit_mask == 0 {
        Swizzle::LUMINANCE
    } else {
        Swizzle::IDENTITY
    }
}

pub fn read(bytes: &[u8], unread: &mut UnreadParts) -> Result<Texels> {
    let decoder = Decoder::new(bytes).map_err(|error| match error {
        dds::DecodingError::Format(error) => unsupported(format!("a format ({error})")),
        other => damaged(other),
    })?;

    let size = decoder.main_size();
    let (depth, layers) = match decoder.layout() {
        DataLayout::Texture(_) => (1, 1),
        DataLayout::Volume(volume) => (volume.main().depth(), 1),
        DataLayout::TextureArray(array)
            if matches!(array.kind(), TextureArrayKind::PartialCubeMap(_)) =>
        {
            return Err(damaged("it has only some of a cube's faces"));
        }
        DataLayout::TextureArray(array) => (1, array.len() as u64),
    };
    let levels = decoder.header().mipmap_count().get();
    let description = Description {
        size: [size.width, size.height, depth],
        layers,
        levels,
        encoding: Encoding::Coded(as_stored(decoder.format())),
        swizzle: swizzle(decoder.header()),
    };
    let mut assembler = Assembler::new(description, bytes.len())?;

    let mut rest = decoder.into_reader();
    for _ in 0..assembler.texels.layers {
        for level in 0..levels as usize {
            assembler.add_layer(level, &mut rest)?;
        }
    }
    Ok(assembler.finish(rest, unread))
}
