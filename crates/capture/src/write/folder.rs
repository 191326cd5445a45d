//! The files beside a scene. Each is stored once, however many objects have its bytes.

use std::sync::Arc;

use gl_types::{ElementType, TexelFormat, TextureStorage, TextureTarget};
use gpu::GlFormat;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use rustc_hash::FxHashMap;
use texture::storage_file::{self, TexelConstants};

use crate::frame::{BufferId, Texture, TextureId};
use crate::names::Names;

/// The files of every version of one frame's scene. A version uses some of them.
#[derive(Default)]
pub struct Folder {
    names: Names,
    by_contents: FxHashMap<Arc<[u8]>, String>,
    by_path: FxHashMap<String, Arc<[u8]>>,
    pub buffers: FxHashMap<BufferId, String>,
    pub textures: FxHashMap<TextureId, String>,
}

impl Folder {
    /// Adds a file, and returns its path from the scene.
    pub fn add(
        &mut self,
        subfolder: &str,
        name: &str,
        extension: &str,
        bytes: Arc<[u8]>,
    ) -> String {
        if let Some(known) = self
            .by_contents
            .get(&bytes)
            .filter(|known| known.ends_with(extension))
        {
            return known.clone();
        }
        // The stages of one program share a name, and differ in their extensions.
        let unique = self.names.unique(&format!("{extension} {name}"), "file");
        let path = format!("{subfolder}/{}.{extension}", &unique[extension.len() + 1..]);
        self.by_contents.insert(bytes.clone(), path.clone());
        self.by_path.insert(path.clone(), bytes);
        path
    }

    pub fn bytes(&self, path: &str) -> &[u8] {
        self.by_path.get(path).map_or(&[], |bytes| bytes)
    }
}

/// Returns the channels and the component size of a texture that a PNG file holds exactly.
pub fn png_layout(texture: &Texture, storage: &TextureStorage) -> Option<(usize, usize)> {
    // A picture is loaded with four channels. That makes no difference to a sampler, but does to whatever writes it.
    let is_exact = storage.target == TextureTarget::D2
        && storage.levels == 1
        && (!texture.is_written || storage.format == TexelFormat::RGBA8);
    match storage.format {
        TexelFormat::Plain {
            channels,
            element: element @ (ElementType::Unorm8 | ElementType::Unorm16),
        } if is_exact => Some((channels.into(), element.bytes())),
        TexelFormat::Srgb8 | TexelFormat::Srgb8Alpha8 if is_exact => {
            Some((storage.format.bytes(), 1))
        }
        _ => None,
    }
}

/// Returns a PNG file with the texture's first row at the bottom.
pub fn png(
    storage: &TextureStorage,
    texels: &[u8],
    (channels, size): (usize, usize),
) -> Option<Vec<u8>> {
    let [width, height, _] = storage.size;
    let mut pixels = Vec::new();
    for texel in texels
        .chunks_exact(width as usize * channels * size)
        .rev()
        .flat_map(|row| row.chunks_exact(channels * size))
    {
        pixels.extend(texel);
        pixels.resize(pixels.len() + 3usize.saturating_sub(channels) * size, 0);
    }
    let color = match (channels, size) {
        (4, 1) => ExtendedColorType::Rgba8,
        (4, _) => ExtendedColorType::Rgba16,
        (_, 1) => ExtendedColorType::Rgb8,
        _ => ExtendedColorType::Rgb16,
    };
    let mut file = Vec::new();
    PngEncoder::new_with_quality(&mut file, CompressionType::Fast, FilterType::Adaptive)
        .write_image(&pixels, width, height, color)
        .ok()?;
    Some(file)
}

pub fn ktx(storage: &TextureStorage, texels: &[u8]) -> Vec<u8> {
    let GlFormat {
        internal,
        channels,
        ty,
    } = storage.format.into();
    let type_size = match storage.format {
        TexelFormat::Plain { element, .. } => element.bytes(),
        TexelFormat::Srgb8 | TexelFormat::Srgb8Alpha8 => 1,
        packed => packed.bytes().min(4),
    };
    storage_file::encode(
        storage,
        TexelConstants {
            internal_format: internal,
            format: channels,
            ty,
            type_size: type_size as u32,
        },
        texels,
    )
}
