//! Textures.

use std::rc::Rc;

use glow::{HasContext, PixelUnpackData};

use super::{Device, device::driver_error};
use crate::{
    diagnostic::Result,
    scene::{Sampling, TextureKind},
    texture::{ChannelFormat, Texels},
};

/// A texture object with its texels loaded and its sampling set.
pub struct Texture {
    device: Rc<Device>,
    pub(super) id: glow::Texture,
    kind: TextureKind,
    has_mipmaps: bool,
    /// The width and height of its largest level.
    pub size: [u32; 2],
}

fn target(kind: TextureKind) -> u32 {
    match kind {
        TextureKind::Texture2D => glow::TEXTURE_2D,
        TextureKind::Texture3D => glow::TEXTURE_3D,
        TextureKind::CubeMap => glow::TEXTURE_CUBE_MAP,
    }
}

impl Texture {
    /// From one picture, or from a cube map's six.
    pub fn new(
        device: &Rc<Device>,
        kind: TextureKind,
        faces: &[&Texels],
        sampling: Sampling,
    ) -> Result<Self> {
        let longest_side = match kind {
            TextureKind::Texture2D => device.limits.texture_side,
            TextureKind::Texture3D => device.limits.volume_side,
            TextureKind::CubeMap => device.limits.cube_side,
        };
        let size = faces[0].size;
        for side in size {
            longest_side.check(side.into())?;
        }

        let id = unsafe { device.gl.create_texture() }.map_err(driver_error)?;
        let texture = Self {
            device: device.clone(),
            id,
            kind,
            has_mipmaps: sampling.mipmap,
            size: [size[0], size[1]],
        };
        device.bind_texture(0, kind, Some(&texture));

        // The faces of a cube map must share a format.
        let internal_format = match faces.iter().map(|face| face.format).max() {
            Some(ChannelFormat::Float32) => glow::RGBA32F,
            Some(ChannelFormat::Unorm16) => glow::RGBA16,
            Some(ChannelFormat::Unorm8) | None => glow::RGBA8,
        };
        for (face, texels) in (0..).zip(faces) {
            texture.upload(face, texels, internal_format as i32);
        }
        texture.set_sampling(sampling);
        texture.refresh_mipmaps();

        device.check("loading a texture")?;
        Ok(texture)
    }

    /// Fills the largest level of one face. The texture must be bound.
    fn upload(&self, face: u32, texels: &Texels, internal_format: i32) {
        assert_eq!(
            texels.bytes.len(),
            texels.count() * 4 * texels.format.bytes()
        );

        let gl = &self.device.gl;
        let [width, height, depth] = texels.size.map(|side| side as i32);
        let data = PixelUnpackData::Slice(Some(&texels.bytes));
        let channel_type = match texels.format {
            ChannelFormat::Unorm8 => glow::UNSIGNED_BYTE,
            ChannelFormat::Unorm16 => glow::UNSIGNED_SHORT,
            ChannelFormat::Float32 => glow::FLOAT,
        };
        let target = match self.kind {
            TextureKind::CubeMap => glow::TEXTURE_CUBE_MAP_POSITIVE_X + face,
            kind => target(kind),
        };

        // SAFETY: the length is asserted above, and rows of RGBA need no padding.
        unsafe {
            if self.kind == TextureKind::Texture3D {
                gl.tex_image_3d(
                    target,
                    0,
                    internal_format,
                    width,
                    height,
                    depth,
                    0,
                    glow::RGBA,
                    channel_type,
                    data,
                );
            } else {
                gl.tex_image_2d(
                    target,
                    0,
                    internal_format,
                    width,
                    height,
                    0,
                    glow::RGBA,
                    channel_type,
                    data,
                );
            }
        }
    }

    /// The texture must be bound.
    fn set_sampling(&self, sampling: Sampling) {
        let magnify = if sampling.nearest {
            glow::NEAREST
        } else {
            glow::LINEAR
        };
        let minify = match sampling {
            Sampling { mipmap: false, .. } => magnify,
            Sampling { nearest: true, .. } => glow::NEAREST_MIPMAP_NEAREST,
            Sampling { nearest: false, .. } => glow::LINEAR_MIPMAP_LINEAR,
        };
        let wrap = if sampling.clamp {
            glow::CLAMP_TO_EDGE
        } else {
            glow::REPEAT
        };

        let parameters = [
            (glow::TEXTURE_MAG_FILTER, magnify),
            (glow::TEXTURE_MIN_FILTER, minify),
            (glow::TEXTURE_WRAP_S, wrap),
            (glow::TEXTURE_WRAP_T, wrap),
            (glow::TEXTURE_WRAP_R, wrap),
        ];
        for (name, value) in parameters {
            unsafe {
                self.device
                    .gl
                    .tex_parameter_i32(target(self.kind), name, value as i32)
            }
        }
    }

    /// Remakes its smaller levels, if it has any.
    pub fn refresh_mipmaps(&self) {
        if self.has_mipmaps {
            self.device.bind_texture(0, self.kind, Some(self));
            unsafe { self.device.gl.generate_mipmap(target(self.kind)) }
        }
    }
}

impl Drop for Texture {
    fn drop(&mut self) {
        unsafe { self.device.gl.delete_texture(self.id) }
    }
}

impl Device {
    pub fn bind_texture(&self, unit: u32, kind: TextureKind, texture: Option<&Texture>) {
        unsafe {
            self.gl.active_texture(glow::TEXTURE0 + unit);
            self.gl
                .bind_texture(target(kind), texture.map(|texture| texture.id));
        }
    }
}
