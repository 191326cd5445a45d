//! Loads the buffers of a glTF file.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use diagnostics::{Result, limits};
use files::Files;
use gltf::json::{self, Root};
use rustc_hash::FxHashMap;

use super::errors::malformed;

/// The bytes of every buffer. Several buffers may name one file, which is then held only once.
pub struct Buffers<'a> {
    /// The binary chunk of a GLB file, and then each distinct file or `data:` URI.
    contents: Vec<Cow<'a, [u8]>>,
    /// For each buffer, its index in `contents`.
    content_indices: Vec<usize>,
}

impl<'a> Buffers<'a> {
    /// Loads the buffers of the glTF file at `path`. A buffer with no URI is `binary_chunk`.
    pub fn load(
        root: &Root,
        binary_chunk: &'a [u8],
        path: &Path,
        files: &mut Files,
    ) -> Result<Self> {
        let mut contents = vec![Cow::Borrowed(binary_chunk)];
        let mut content_indices = Vec::new();
        let mut index_of_file: FxHashMap<PathBuf, usize> = FxHashMap::default();

        for buffer in &root.buffers {
            let next = contents.len();
            let Some(uri) = &buffer.uri else {
                content_indices.push(0);
                continue;
            };
            if let Some(data) = uri.strip_prefix("data:") {
                contents.push(decode_data(data)?.into());
                content_indices.push(next);
                continue;
            }

            let file = locate(uri, path, files)?;
            let identity = file.canonicalize().unwrap_or_else(|_| file.clone());
            let index = *index_of_file.entry(identity).or_insert(next);
            if index == next {
                files.touch(&file);
                contents.push(files::read(&file, limits::ASSET_BYTES)?.into());
            }
            content_indices.push(index);
        }
        Ok(Self {
            contents,
            content_indices,
        })
    }

    pub fn get(&self, buffer: json::Index<json::Buffer>) -> Option<&[u8]> {
        Some(&self.contents[*self.content_indices.get(buffer.value())?])
    }

    pub fn total_bytes(&self) -> usize {
        self.contents.iter().map(|content| content.len()).sum()
    }
}

/// Decodes what follows `data:` in a URI.
fn decode_data(data: &str) -> Result<Vec<u8>> {
    let (_, encoded) = data
        .split_once(";base64,")
        .ok_or_else(|| malformed("a buffer's data is not in base64"))?;
    BASE64_STANDARD
        .decode(encoded)
        .map_err(|error| malformed(format!("a buffer's data: {error}")))
}

/// Finds the file that `uri` names, relative to the file `from`.
fn locate(uri: &str, from: &Path, files: &mut Files) -> Result<PathBuf> {
    // Not every exporter percent-encodes its URIs, so try the raw name as well.
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    files
        .locate(from, &name)
        .or_else(|problem| files.locate(from, uri).map_err(|_| problem))
}
