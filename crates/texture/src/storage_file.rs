//! Writes and reads a texture's storage exactly, as a KTX 1 file. Unlike `load`, this converts nothing.
//!
//! In memory, the levels follow one another with no padding. In the file, each row is padded to four bytes.

use std::path::Path;

use diagnostics::{Result, limits};
use gl_types::{TextureStorage, TextureTarget};

const IDENTIFIER: &[u8] = b"\xabKTX 11\xbb\r\n\x1a\n";
const LITTLE_ENDIAN: u32 = 0x0403_0201;
/// The header's words, after the identifier.
const HEADER_WORDS: usize = 13;

/// The OpenGL constants that describe a texel.
#[derive(Clone, Copy)]
pub struct TexelConstants {
    pub internal_format: u32,
    pub format: u32,
    pub ty: u32,
    /// The size in bytes of one `ty`.
    pub type_size: u32,
}

/// Returns the header's width, height, depth, array elements, faces and levels.
fn dimensions(storage: &TextureStorage) -> [u32; 6] {
    let [width, height, depth] = storage.size;
    let [height, depth, elements, faces] = match storage.target {
        TextureTarget::D1 => [0, 0, 0, 1],
        TextureTarget::D1Array => [0, 0, height, 1],
        TextureTarget::D3 => [height, depth, 0, 1],
        TextureTarget::D2Array => [height, 0, depth, 1],
        TextureTarget::Cube => [height, 0, 0, 6],
        TextureTarget::CubeArray => [height, 0, depth / 6, 6],
        _ => [height, 0, 0, 1],
    };
    [width, height, depth, elements, faces, storage.levels]
}

/// Returns the bytes in one row of a level, and the number of rows in all its images.
fn rows(storage: &TextureStorage, level: u32) -> (usize, usize) {
    let [width, height, depth] = storage.level_size(level).map(|side| side as usize);
    (width * storage.format.bytes(), height * depth)
}

/// Returns the file for a texture whose levels are `texels`.
pub fn encode(storage: &TextureStorage, constants: TexelConstants, mut texels: &[u8]) -> Vec<u8> {
    let TexelConstants {
        internal_format,
        format,
        ty,
        type_size,
    } = constants;
    let header = [
        LITTLE_ENDIAN,
        ty,
        type_size,
        format,
        internal_format,
        format,
    ]
    .into_iter()
    .chain(dimensions(storage))
    .chain([0]);
    let mut file = IDENTIFIER.to_vec();
    file.extend(header.flat_map(u32::to_le_bytes));

    for level in 0..storage.levels {
        let (row_bytes, rows) = rows(storage, level);
        // For a cube map that is no array, the size is that of one face.
        let faces = if storage.target == TextureTarget::Cube {
            6
        } else {
            1
        };
        file.extend(((row_bytes.next_multiple_of(4) * rows / faces) as u32).to_le_bytes());
        for row in texels
            .split_off(..row_bytes * rows)
            .unwrap_or_default()
            .chunks(row_bytes)
        {
            file.extend(row);
            file.resize(file.len().next_multiple_of(4), 0);
        }
    }
    file
}

/// Returns the levels in a file, which must have exactly this storage and this internal format.
pub fn read(path: &Path, storage: &TextureStorage, internal_format: u32) -> Result<Vec<u8>> {
    let file = files::read(path, limits::ASSET_BYTES)?;
    decode(&file, storage, internal_format).map_err(|reason| {
        files::bad_file(path, reason)
            .help("make the `TexStorage` line agree with the file, or load it with `TexImage`")
    })
}

fn decode(
    file: &[u8],
    storage: &TextureStorage,
    internal_format: u32,
) -> Result<Vec<u8>, &'static str> {
    const CUT_SHORT: &str = "it is cut short";

    let mut rest = file
        .strip_prefix(IDENTIFIER)
        .ok_or("it is not a KTX 1 file")?;
    let (words, _) = rest
        .split_off(..4 * HEADER_WORDS)
        .ok_or(CUT_SHORT)?
        .as_chunks();
    let header: Vec<u32> = words.iter().map(|&word| u32::from_le_bytes(word)).collect();
    if header[0] != LITTLE_ENDIAN {
        return Err("it is not little-endian");
    }
    if header[4] != internal_format {
        return Err("it has another format");
    }
    if header[6..12] != dimensions(storage) {
        return Err("it has another size, or other layers or levels");
    }
    rest.split_off(..header[12] as usize).ok_or(CUT_SHORT)?;

    let mut texels = Vec::new();
    for level in 0..storage.levels {
        let (row_bytes, rows) = rows(storage, level);
        let padded = row_bytes.next_multiple_of(4);
        let image = rest
            .split_off(..padded.saturating_mul(rows).saturating_add(4))
            .ok_or(CUT_SHORT)?;
        texels.extend(image[4..].chunks(padded).flat_map(|row| &row[..row_bytes]));
    }
    Ok(texels)
}

#[cfg(test)]
mod tests {
    use gl_types::{ElementType, TexelFormat, enums};

    use super::*;

    #[test]
    fn rows_are_padded_in_the_file_and_a_short_file_is_refused() {
        let format = TexelFormat::Plain {
            channels: 3,
            element: ElementType::Unorm8,
        };
        let storage = TextureStorage {
            target: TextureTarget::D2,
            format,
            size: [2, 1, 1],
            levels: 2,
            samples: 0,
        };
        let constants = TexelConstants {
            internal_format: enums::RGB8,
            format: enums::RGB,
            ty: enums::UNSIGNED_BYTE,
            type_size: 1,
        };
        let texels = [1, 2, 3, 4, 5, 6, 7, 8, 9];

        let file = encode(&storage, constants, &texels);
        assert_eq!(
            file[64..],
            [8, 0, 0, 0, 1, 2, 3, 4, 5, 6, 0, 0, 4, 0, 0, 0, 7, 8, 9, 0]
        );
        assert_eq!(decode(&file, &storage, enums::RGB8), Ok(texels.to_vec()));
        assert_eq!(
            decode(&file[..80], &storage, enums::RGB8),
            Err("it is cut short")
        );
    }
}
