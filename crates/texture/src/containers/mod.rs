//! KTX, KTX2 and DDS files, which hold a texture as an engine uploads it: layers, faces and mipmap
//! levels, with the first row at t = 0. Compressed blocks are decoded here, so that every driver
//! samples the same texels.

mod dds_file;
mod decoding;
mod ktx;
mod ktx2_file;
mod swizzle;
#[cfg(test)]
mod tests;

use diagnostics::Result;
use diagnostics::finding::UnreadParts;
use gl_types::Texels;

/// Reads a KTX, KTX2 or DDS file. Returns `None` if `bytes` has none of their signatures.
pub fn read_container(bytes: &[u8], unread: &mut UnreadParts) -> Option<Result<Texels>> {
    if bytes.starts_with(ktx::SIGNATURE) {
        Some(ktx::read(bytes, unread))
    } else if bytes.starts_with(&ktx2::MAGIC) {
        Some(ktx2_file::read(bytes, unread))
    } else if bytes.starts_with(b"DDS ") {
        Some(dds_file::read(bytes, unread))
    } else {
        None
    }
}
