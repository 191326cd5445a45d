//! Reads KTX 1 files, which identify formats by OpenGL enumerants.

use dds::Format;
use diagnostics::Result;
use diagnostics::finding::UnreadParts;
use gl_types::{ElementType, TexelFormat, Texels, enums as gl};

use super::decoding::{ASTC, Assembler, Description, Encoding, damaged, unsupported};
use super::swizzle::Swizzle;

pub const SIGNATURE: &[u8] = b"\xabKTX 11\xbb\r\n\x1a\n";

/// The header fields that follow the signature.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Header {
    byte_order: u32,
    gl_type: u32,
    type_size: u32,
    gl_format: u32,
    internal_format: u32,
    base_format: u32,
    size: [u32; 3],
    layers: u32,
    faces: u32,
    levels: u32,
    key_value_bytes: u32,
}

/// The value of `Header::byte_order` when the file's byte order matches this machine's.
const OWN_BYTE_ORDER: u32 = 0x0403_0201;

/// `COMPRESSED_RGB_S3TC_DXT1_EXT`, and its sRGB variant.
const OPAQUE_BC1: [u32; 2] = [0x83f0, 0x8c4c];

/// The internal formats that drop the alpha of the texels given to them.
const RGB_FORMATS: [u32; 6] = [
    gl::RGB,
    gl::RGB8,
    gl::SRGB8,
    gl::RGB16,
    gl::RGB16F,
    gl::RGB32F,
];

/// Maps a compressed OpenGL internal format to the decoder's. The literals are the S3TC and ASTC enumerants,
/// in their linear and sRGB variants.
fn compressed(internal_format: u32) -> Option<Format> {
    Some(match internal_format {
        0x83f0 | 0x83f1 | 0x8c4c | 0x8c4d => Format::BC1_UNORM,
        0x83f2 | 0x8c4e => Format::BC2_UNORM,
        0x83f3 | 0x8c4f => Format::BC3_UNORM,
        gl::COMPRESSED_RED_RGTC1 => Format::BC4_UNORM,
        gl::COMPRESSED_SIGNED_RED_RGTC1 => Format::BC4_SNORM,
        gl::COMPRESSED_RG_RGTC2 => Format::BC5_UNORM,
        gl::COMPRESSED_SIGNED_RG_RGTC2 => Format::BC5_SNORM,
        gl::COMPRESSED_RGBA_BPTC_UNORM | gl::COMPRESSED_SRGB_ALPHA_BPTC_UNORM => Format::BC7_UNORM,
        gl::COMPRESSED_RGB_BPTC_SIGNED_FLOAT => Format::BC6H_SF16,
        gl::COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT => Format::BC6H_UF16,
        0x93b0..=0x93bd | 0x93d0..=0x93dd => ASTC[internal_format as usize & 0xf],
        _ => return None,
    })
}

fn plain(gl_format: u32, gl_type: u32) -> Option<TexelFormat> {
    let normalised = [gl::RED, gl::RG, gl::RGB, gl::RGBA];
    let integer = [
        gl::RED_INTEGER,
        gl::RG_INTEGER,
        gl::RGB_INTEGER,
        gl::RGBA_INTEGER,
    ];
    let index = normalised
        .iter()
        .chain(&integer)
        .position(|&format| format == gl_format)?;

    let element = match (gl_type, integer.contains(&gl_format)) {
        (gl::UNSIGNED_BYTE, false) => ElementType::Unorm8,
        (gl::BYTE, false) => ElementType::Snorm8,
        (gl::UNSIGNED_SHORT, false) => ElementType::Unorm16,
        (gl::SHORT, false) => ElementType::Snorm16,
        (gl::HALF_FLOAT, false) => ElementType::F16,
        (gl::FLOAT, false) => ElementType::F32,
        (gl::UNSIGNED_BYTE, true) => ElementType::U8,
        (gl::BYTE, true) => ElementType::I8,
        (gl::UNSIGNED_SHORT, true) => ElementType::U16,
        (gl::SHORT, true) => ElementType::I16,
        (gl::UNSIGNED_INT, true) => ElementType::U32,
        (gl::INT, true) => ElementType::I32,
        _ => return None,
    };
    Some(TexelFormat::Plain {
        channels: index as u8 % 4 + 1,
        element,
    })
}

impl Header {
    fn encoding(&self) -> Option<Encoding> {
        let format = match (self.gl_format, self.gl_type) {
            // A `gl_type` of 0 marks a compressed format.
            (_, 0) => compressed(self.internal_format)?,
            (gl::LUMINANCE | gl::ALPHA, ty) => return plain(gl::RED, ty).map(Encoding::Plain),
            (gl::LUMINANCE_ALPHA, ty) => return plain(gl::RG, ty).map(Encoding::Plain),
            (gl::BGR, gl::UNSIGNED_BYTE) => Format::B8G8R8_UNORM,
            (gl::BGRA, gl::UNSIGNED_BYTE) => Format::B8G8R8A8_UNORM,
            (gl::RGB, gl::UNSIGNED_SHORT_5_6_5) => Format::B5G6R5_UNORM,
            (gl::RGB, gl::UNSIGNED_INT_5_9_9_9_REV) => Format::R9G9B9E5_SHAREDEXP,
            (gl::RGB, gl::UNSIGNED_INT_10F_11F_11F_REV) => Format::R11G11B10_FLOAT,
            (gl::RGBA, gl::UNSIGNED_INT_2_10_10_10_REV) => Format::R10G10B10A2_UNORM,
            (format, ty) => return plain(format, ty).map(Encoding::Plain),
        };
        Some(Encoding::Coded(format))
    }

    fn swizzle(&self) -> Swizzle {
        match self.gl_format {
            gl::LUMINANCE => Swizzle::LUMINANCE,
            gl::LUMINANCE_ALPHA => Swizzle::LUMINANCE_ALPHA,
            gl::ALPHA => Swizzle::ALPHA,
            gl::RGBA | gl::BGRA if RGB_FORMATS.contains(&self.internal_format) => {
                Swizzle::IDENTITY.without_alpha()
            }
            _ if OPAQUE_BC1.contains(&self.internal_format) => Swizzle::IDENTITY.without_alpha(),
            _ => Swizzle::IDENTITY,
        }
    }
}

fn take<'a>(rest: &mut &'a [u8], length: usize) -> Result<&'a [u8]> {
    rest.split_off(..length)
        .ok_or_else(|| damaged("it is shorter than its header says"))
}

/// Reads a file that starts with `SIGNATURE`. After the header and its key-value data, each mipmap level is a 32-bit
/// size followed by all of the level's layers.
pub fn read(bytes: &[u8], unread: &mut UnreadParts) -> Result<Texels> {
    let mut rest = &bytes[SIGNATURE.len()..];
    let mut header: Header = bytemuck::pod_read_unaligned(take(&mut rest, size_of::<Header>())?);
    let is_swapped = header.byte_order != OWN_BYTE_ORDER;
    if is_swapped {
        for word in bytemuck::cast_mut::<Header, [u32; 13]>(&mut header) {
            *word = word.swap_bytes();
        }
    }
    take(&mut rest, header.key_value_bytes as usize)?;

    let encoding = header
        .encoding()
        .ok_or_else(|| unsupported(format!("OpenGL's format {:#06x}", header.internal_format)))?;
    let layers = u64::from(header.layers.max(1)) * u64::from(header.faces.max(1));
    let description = Description {
        size: header.size,
        layers,
        levels: header.levels,
        encoding,
        swizzle: header.swizzle(),
    };
    let mut assembler = Assembler::new(description, bytes.len())?;

    for level in 0..assembler.texels.levels.len() {
        let mut stated: u32 = bytemuck::pod_read_unaligned(take(&mut rest, 4)?);
        if is_swapped {
            stated = stated.swap_bytes();
        }
        let rows = Rows::of(&assembler, &header, level, stated as usize);

        for _ in 0..assembler.texels.layers {
            let mut layer = rows.take_unpadded(&mut rest)?;
            if is_swapped {
                for number in layer.chunks_exact_mut(header.type_size.clamp(1, 4) as usize) {
                    number.reverse();
                }
            }
            assembler.add_layer(level, &mut &*layer)?;
        }
    }
    Ok(assembler.finish(rest, unread))
}

/// The row layout of one layer of a mipmap level in the file. A compressed image is treated as a single row.
struct Rows {
    count: usize,
    bytes: usize,
    /// The stride between rows in bytes, including padding.
    pitch: usize,
}

impl Rows {
    /// Determines the row layout. Rows should be padded to four bytes, but some writers omit the padding.
    /// `stated` reveals which: it is the size that the file records for the level, or for one face of a
    /// non-array cube map.
    fn of(assembler: &Assembler, header: &Header, level: usize, stated: usize) -> Self {
        let [_, height, depth] = assembler.texels.size_at(level);
        let unpadded = assembler.stored_bytes(level);
        let count = if header.gl_type == 0 {
            1
        } else {
            (height * depth) as usize
        };
        let bytes = unpadded / count;

        let is_lone_cube = header.faces == 6 && header.layers == 0;
        let layers = if is_lone_cube {
            1
        } else {
            assembler.texels.layers as usize
        };
        let pitch = if stated == unpadded * layers {
            bytes
        } else {
            bytes.next_multiple_of(4)
        };
        Self {
            count,
            bytes,
            pitch,
        }
    }

    fn take_unpadded(&self, rest: &mut &[u8]) -> Result<Vec<u8>> {
        let rows = take(rest, self.count * self.pitch)?.chunks_exact(self.pitch);
        Ok(rows.flat_map(|row| &row[..self.bytes]).copied().collect())
    }
}
