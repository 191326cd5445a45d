//! Textures.

use std::rc::Rc;

use glow::{HasContext, PixelUnpackData};

use super::{Device, device::driver_error};
use crate::{
    diagnostic::Result,
    scene::{Sampling, TextureKind},
    texture::{ChannelFormat, Texels},
};

pub struct Texture {
    device: Rc<Device>,
    pub(super) id: glow::Texture,
    kind: TextureKind,
    mipmap: bool,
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
        let (gl, target, size) = (&device.gl, target(kind), faces[0].size);
        let limit = [
            device.limits.texture_side,
            device.limits.volume_side,
            device.limits.cube_side,
        ][kind as usize];
        size.into_iter()
            .try_for_each(|side| limit.check(side.into()))?;
        let id = unsafe { gl.create_texture() }.map_err(driver_error)?;
        let texture = Self {
            device: device.clone(),
            id,
            kind,
            mipmap: sampling.mipmap,
            size: [size[0], size[1]],
        };
        device.bind_texture(0, kind, Some(&texture));
        // The faces of a cube map must share a format.
        let inner = [
            (ChannelFormat::Float32, glow::RGBA32F),
            (ChannelFormat::Unorm16, glow::RGBA16),
        ]
        .into_iter()
        .find(|(depth, _)| faces.iter().any(|face| face.format == *depth));
        let inner = inner.map_or(glow::RGBA8, |found| found.1) as i32;
        for (index, face) in (0..).zip(faces) {
            let (ty, bytes) = match face.format {
                ChannelFormat::Unorm8 => (glow::UNSIGNED_BYTE, 4),
                ChannelFormat::Unorm16 => (glow::UNSIGNED_SHORT, 8),
                ChannelFormat::Float32 => (glow::FLOAT, 16),
            };
            assert_eq!(
                face.bytes.len(),
                face.size
                    .iter()
                    .map(|&side| side as usize)
                    .product::<usize>()
                    * bytes
            );
            let ([width, height, depth], texels) = (
                face.size.map(|side| side as i32),
                PixelUnpackData::Slice(Some(&face.bytes)),
            );
            let face_target = if kind == TextureKind::CubeMap {
                glow::TEXTURE_CUBE_MAP_POSITIVE_X + index
            } else {
                target
            };
            // SAFETY: the length is asserted above, and rows of RGBA need no padding.
            unsafe {
                match kind {
                    TextureKind::Texture3D => gl.tex_image_3d(
                        target,
                        0,
                        inner,
                        width,
                        height,
                        depth,
                        0,
                        glow::RGBA,
                        ty,
                        texels,
                    ),
                    _ => gl.tex_image_2d(
                        face_target,
                        0,
                        inner,
                        width,
                        height,
                        0,
                        glow::RGBA,
                        ty,
                        texels,
                    ),
                }
            }
        }
        let (near, far) = if sampling.nearest {
            (glow::NEAREST, glow::NEAREST_MIPMAP_NEAREST)
        } else {
            (glow::LINEAR, glow::LINEAR_MIPMAP_LINEAR)
        };
        let wrap = if sampling.clamp {
            glow::CLAMP_TO_EDGE
        } else {
            glow::REPEAT
        };
        let filters = [
            (glow::TEXTURE_MAG_FILTER, near),
            (
                glow::TEXTURE_MIN_FILTER,
                if sampling.mipmap { far } else { near },
            ),
        ];
        for (name, value) in filters.into_iter().chain(
            [
                glow::TEXTURE_WRAP_S,
                glow::TEXTURE_WRAP_T,
                glow::TEXTURE_WRAP_R,
            ]
            .map(|axis| (axis, wrap)),
        ) {
            unsafe { gl.tex_parameter_i32(target, name, value as i32) }
        }
        texture.refresh_mipmaps();
        device.check("loading a texture").map(|()| texture)
    }

    /// Remakes its smaller levels, if it has any.
    pub fn refresh_mipmaps(&self) {
        if self.mipmap {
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
