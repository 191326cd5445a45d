//! Loads the initial texels of each of a scene's textures.

use diagnostics::finding::{Failure, TexelBuffer, UnusedData};
use diagnostics::{Code, Diagnostic, Locate, Report, Result, counted};
use files::Files;
use gl_types::{TexelFormat, Texels, TextureKind, TextureStorage};
use scene::{BufferContents, BufferId, Texture, TextureContents};
use texture::{RowOrder, StandIn};

use super::LoadedScene;
use super::asset::{AssetCache, AssetId, FileVersion};
use super::loaded::TextureParts;

#[derive(PartialEq, Eq, Hash)]
enum TexelsDescriptor {
    File {
        file: FileVersion,
        dimensions: usize,
        order: RowOrder,
    },
    StandIn(StandIn, TextureKind),
    Storage(FileVersion, TextureStorage),
    Data {
        bytes: AssetId,
        size: [u32; 2],
        format: TexelFormat,
    },
}

/// A cache of the texels that have been loaded or generated for textures.
#[derive(Default)]
pub struct TextureAssets(AssetCache<TexelsDescriptor, Texels>);

impl TextureAssets {
    pub fn trim(&mut self) {
        self.0.trim();
    }

    pub fn load(
        &mut self,
        loaded: &LoadedScene,
        texture: &Texture,
        files: &mut Files,
        report: &mut Report,
    ) -> Result<TextureParts> {
        let mut parts = Vec::new();
        match texture.contents {
            TextureContents::Files(ref names, order) => {
                for name in names {
                    let file = FileVersion::of(name, files)?;
                    let dimensions = texture.kind.dimensions();
                    let path = file.path.clone();

                    let descriptor = TexelsDescriptor::File {
                        file,
                        dimensions,
                        order,
                    };
                    let part = self.0.get_or_build(descriptor, files, |_, record| {
                        record.read(&path, |_, unread| {
                            texture::load(&path, dimensions, order, unread)
                        })
                    });
                    let part = part.at(&name.span)?;
                    part.repeat_warnings(&name.span, report);
                    parts.push(part);
                }
                check_parts(&parts, texture.kind)?;
                if texture.sampling.srgb
                    && let Some(part) = parts.iter().find(|part| part.format.as_srgb().is_none())
                {
                    unfit(
                        format!("OpenGL has no sRGB form of `{}`", part.format.name()),
                        "leave out `srgb`, or use a picture with 8-bit colours",
                    )?;
                }
            }
            TextureContents::StandIn(stand_in) => {
                let descriptor = TexelsDescriptor::StandIn(stand_in, texture.kind);
                parts.push(self.0.get_or_build(descriptor, files, |_, _| {
                    Ok(placeholder_texels(stand_in, texture.kind))
                })?);
            }
            TextureContents::Data {
                buffer,
                size,
                format,
            } => {
                let bytes = data(loaded, buffer, size, format, |warning| {
                    report.push(warning.at(&texture.span))
                })?;
                let descriptor = TexelsDescriptor::Data {
                    bytes: loaded.buffers[buffer].id,
                    size,
                    format,
                };
                let copy = |_: &_, _: &mut _| {
                    Ok(Texels::new([size[0], size[1], 1], format, bytes.to_vec()))
                };
                parts.push(self.0.get_or_build(descriptor, files, copy)?);
            }
            TextureContents::Storage {
                storage,
                file: Some(ref name),
                ..
            } => {
                let file = FileVersion::of(name, files)?;
                let path = file.path.clone();
                let read = |_: &_, _: &mut _| {
                    let bytes = texture::storage_file::read(
                        &path,
                        &storage,
                        gpu::GlFormat::from(storage.format).internal,
                    )?;
                    Ok(Texels::new(storage.size, storage.format, bytes))
                };
                parts.push(
                    self.0
                        .get_or_build(TexelsDescriptor::Storage(file, storage), files, read)
                        .at(&name.span)?,
                );
            }
            TextureContents::Empty { .. }
            | TextureContents::Buffer { .. }
            | TextureContents::Storage { .. }
            | TextureContents::View { .. } => {}
        }
        Ok(parts)
    }
}

/// Generates the texels of a built-in placeholder texture.
fn placeholder_texels(stand_in: StandIn, kind: TextureKind) -> Texels {
    match kind {
        TextureKind::CubeMap => stand_in.cube(),
        TextureKind::Array => stand_in.array(),
        _ => stand_in.picture(),
    }
}

/// Returns the texel bytes for a `TextureData` line. Warns if a file has more bytes than needed, since the
/// stated size is then probably wrong.
fn data(
    loaded: &LoadedScene,
    buffer: BufferId,
    size: [u32; 2],
    format: TexelFormat,
    warn: impl FnOnce(Diagnostic),
) -> Result<&[u8]> {
    let bytes = &loaded.buffers[buffer];
    let buffer = &loaded.scene.buffers[buffer];
    let sizes = TexelBuffer {
        buffer: buffer.name.clone(),
        buffer_bytes: bytes.len(),
        size,
        format,
    };
    let needed = sizes.texture_bytes();

    if needed > bytes.len() {
        return Err(Failure::TexelBufferTooShort(sizes).into());
    }
    if needed < bytes.len() && matches!(buffer.contents, BufferContents::File(_)) {
        warn(UnusedData::EndOfBuffer { sizes }.into());
    }
    Ok(&bytes[..needed])
}

fn unfit(message: String, help: &str) -> Result<()> {
    Err(Diagnostic::error(Code::BadFile, message).help(help))
}

/// Checks that the loaded files together form a valid texture of this kind.
fn check_parts(parts: &TextureParts, kind: TextureKind) -> Result<()> {
    let first = &parts[0];
    let layers: u32 = parts.iter().map(|part| part.layers).sum();
    let pictures = counted(layers.into(), "picture");

    match kind {
        TextureKind::Texture2D | TextureKind::Texture3D if layers > 1 => {
            return unfit(
                format!("this file holds {pictures}"),
                "load it with `TextureArray` or `CubeMap`",
            );
        }
        TextureKind::CubeMap if !layers.is_multiple_of(6) => {
            let help = "name six files in the order +x -x +y -y +z -z, or one KTX or DDS file that has them all";
            return unfit(
                format!("a cube map needs 6 faces, but this is {pictures}"),
                help,
            );
        }
        _ => {}
    }

    for part in parts {
        let [width, height, depth] = part.size;
        if depth > 1 && kind != TextureKind::Texture3D {
            return unfit(
                "this file holds a volume".into(),
                "load it with `Texture3D`",
            );
        }
        if kind == TextureKind::CubeMap && part.size[..2] != [first.size[0]; 2] {
            let message = format!(
                "a cube map's faces must be squares of one size, but one is {width}x{height}"
            );
            return unfit(message, "resize the six pictures to match");
        }
        if part.size != first.size {
            let message = format!(
                "an array's layers must be of one size, but one is {}x{} and one {width}x{height}",
                first.size[0], first.size[1]
            );
            return unfit(message, "resize the pictures to match");
        }
        if part.format.base() != first.format.base()
            || part.format.is_depth() != first.format.is_depth()
        {
            let message = format!(
                "one texture cannot hold both `{}` and `{}`",
                first.format.name(),
                part.format.name()
            );
            return unfit(message, "save the files in one format");
        }
    }
    Ok(())
}
