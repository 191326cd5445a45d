//! Allocates, uploads, copies and reads back a texture's images.

use std::ops::Range;

use gl_types::ScalarType;
use gl_types::{TexelFormat, TexelSelection, TextureRegion, TextureTarget};
use glow::{HasContext, PixelPackData, PixelUnpackData};

use super::Texture;
use crate::formats::GlFormat;

fn signed(numbers: [u32; 3]) -> [i32; 3] {
    numbers.map(|number| number as i32)
}

impl Texture {
    /// Returns the targets that images are uploaded to: the six faces of a cube map, or else the texture's
    /// own target.
    fn image_targets(&self) -> Range<u32> {
        match self.storage.target {
            TextureTarget::Cube => {
                glow::TEXTURE_CUBE_MAP_POSITIVE_X..glow::TEXTURE_CUBE_MAP_POSITIVE_X + 6
            }
            own => own as u32..own as u32 + 1,
        }
    }

    /// Returns the number in the names of the functions that store this texture, as in `glTexImage3D`.
    fn dimensions(&self) -> u32 {
        match self.storage.target {
            TextureTarget::D1 => 1,
            TextureTarget::D2Array
            | TextureTarget::D3
            | TextureTarget::CubeArray
            | TextureTarget::D2MultisampleArray => 3,
            _ => 2,
        }
    }

    /// Allocates every level with `glTexStorage*`.
    pub(super) fn allocate_immutable(&self) {
        let gl = &self.device.gl;
        let (target, levels) = (self.storage.target as u32, self.storage.levels as i32);
        let format = GlFormat::from(self.storage.format).internal;
        let [width, height, depth] = signed(self.storage.size);
        self.bind_for_access();
        unsafe {
            match self.dimensions() {
                1 => gl.tex_storage_1d(target, levels, format, width),
                2 => gl.tex_storage_2d(target, levels, format, width, height),
                _ => gl.tex_storage_3d(target, levels, format, width, height, depth),
            }
        }
    }

    /// Allocates every level with `glTexImage*`.
    pub(super) fn allocate_mutable(&self) {
        let gl = &self.device.gl;
        let GlFormat {
            internal,
            channels,
            ty,
        } = self.storage.format.into();
        let (format, samples) = (internal as i32, self.storage.samples as i32);
        self.bind_for_access();

        for level in 0..self.storage.levels {
            let [width, height, depth] = signed(self.storage.level_size(level));
            let level = level as i32;
            for target in self.image_targets() {
                let nothing = PixelUnpackData::Slice(None);
                unsafe {
                    match (self.dimensions(), samples) {
                        (1, _) => {
                            gl.tex_image_1d(target, level, format, width, 0, channels, ty, nothing)
                        }
                        (2, 0) => gl.tex_image_2d(
                            target, level, format, width, height, 0, channels, ty, nothing,
                        ),
                        (2, _) => gl
                            .tex_image_2d_multisample(target, samples, format, width, height, true),
                        (_, 0) => gl.tex_image_3d(
                            target, level, format, width, height, depth, 0, channels, ty, nothing,
                        ),
                        (_, _) => (self.device.functions.tex_image_3d_multisample)(
                            target,
                            samples,
                            internal,
                            width,
                            height,
                            depth,
                            glow::TRUE,
                        ),
                    }
                }
            }
        }
    }

    /// Replaces a region's texels with `bytes`, which hold them in `format`. Panics if `bytes` is too short. The texture
    /// must be neither a buffer nor a multisample texture.
    pub fn upload(&self, region: TextureRegion, format: TexelFormat, bytes: &[u8]) {
        let bytes = &bytes[..region.bytes(format)];
        if bytes.is_empty() {
            return;
        }
        let gl = &self.device.gl;
        let GlFormat { channels, ty, .. } = format.into();
        let (target, level) = (self.image_targets().start, region.level as i32);
        let [x, y, z] = signed(region.offset);
        let [width, height, depth] = signed(region.size);
        self.bind_for_access();

        // SAFETY: `bytes` holds all of the region's texels, and the unpack alignment is 1.
        unsafe {
            match self.dimensions() {
                1 => (self.device.functions.tex_sub_image_1d)(
                    target,
                    level,
                    x,
                    width,
                    channels,
                    ty,
                    bytes.as_ptr(),
                ),
                2 => {
                    // Only a cube map has several images here, and its faces' targets are consecutive numbers.
                    let images = bytes.chunks_exact(bytes.len() / depth as usize);
                    for (face, image) in (target + z as u32..).zip(images) {
                        gl.tex_sub_image_2d(
                            face,
                            level,
                            x,
                            y,
                            width,
                            height,
                            channels,
                            ty,
                            PixelUnpackData::Slice(Some(image)),
                        );
                    }
                }
                _ => gl.tex_sub_image_3d(
                    target,
                    level,
                    x,
                    y,
                    z,
                    width,
                    height,
                    depth,
                    channels,
                    ty,
                    PixelUnpackData::Slice(Some(bytes)),
                ),
            }
        }
    }

    /// Replaces every level, base level first, with `bytes`. With `None`, they become zeros.
    pub fn upload_levels(&self, mut bytes: Option<&[u8]>) {
        let format = self.storage.format;
        for level in 0..self.storage.levels {
            let region = self.storage.whole_level(level);
            match bytes
                .as_mut()
                .and_then(|rest| rest.split_off(..region.bytes(format)))
            {
                Some(own) => self.upload(region, format, own),
                None => self.upload(region, format, &vec![0; region.bytes(format)]),
            }
        }
    }

    /// Reads back one level. The texture must be neither a buffer nor a multisample texture.
    pub(super) fn read_level(&self, level: u32) -> Vec<u8> {
        let GlFormat { channels, ty, .. } = self.storage.format.into();
        let mut bytes = vec![0; self.storage.whole_level(level).bytes(self.storage.format)];
        let bytes_per_target = bytes.len() / self.image_targets().len();
        self.bind_for_access();
        for (target, part) in self
            .image_targets()
            .zip(bytes.chunks_exact_mut(bytes_per_target))
        {
            // SAFETY: `part` is large enough for the target's whole image, and the pack alignment is 1.
            unsafe {
                self.device.gl.get_tex_image(
                    target,
                    level as i32,
                    channels,
                    ty,
                    PixelPackData::Slice(Some(part)),
                )
            }
        }
        bytes
    }

    /// Reads back every layer of one level, with one 32-bit word for each channel of `TexelFormat::channels`. Normalised and
    /// packed formats are converted to floats. The texture must not be a multisample texture.
    pub fn read_channels(&self, level: u32) -> Vec<u32> {
        let format = self.storage.format;
        if let (Some((buffer, range)), TexelFormat::Plain { element, .. }) = (&self.buffer, format)
        {
            let word = |bytes: &[u8]| match format.base() {
                ScalarType::Float => (element.read(bytes) as f32).to_bits(),
                _ => element.read(bytes) as i64 as u32,
            };
            return buffer
                .read(range.clone())
                .chunks_exact(element.bytes())
                .map(word)
                .collect();
        }

        let count = format.channels().len();
        let is_depth_stencil = format.is_depth() && format.has_stencil();
        let (channels, ty) = match format.base() {
            _ if is_depth_stencil => (glow::DEPTH_STENCIL, glow::FLOAT_32_UNSIGNED_INT_24_8_REV),
            ScalarType::Int => (GlFormat::from(format).channels, glow::INT),
            ScalarType::Uint => (GlFormat::from(format).channels, glow::UNSIGNED_INT),
            _ => (GlFormat::from(format).channels, glow::FLOAT),
        };
        let texels: usize = self
            .storage
            .level_size(level)
            .iter()
            .map(|&side| side as usize)
            .product();
        let mut words = vec![0u32; texels * count];
        let words_per_target = words.len() / self.image_targets().len();
        self.bind_for_access();
        for (target, part) in self
            .image_targets()
            .zip(words.chunks_exact_mut(words_per_target))
        {
            let bytes = PixelPackData::Slice(Some(bytemuck::cast_slice_mut(part)));
            // SAFETY: each of these types has one word per channel, and `part` has as many for the whole image.
            unsafe {
                self.device
                    .gl
                    .get_tex_image(target, level as i32, channels, ty, bytes)
            }
        }
        if is_depth_stencil {
            // The 24 bits above a stencil value are undefined.
            words
                .iter_mut()
                .skip(1)
                .step_by(2)
                .for_each(|stencil| *stencil &= 0xff);
        }
        words
    }

    /// Reads back every level, in the form that `upload_levels` takes.
    pub fn read_levels(&self) -> Vec<u8> {
        let mut bytes = self.read_level(0);
        for level in 1..self.storage.levels {
            bytes.extend(self.read_level(level));
        }
        bytes
    }

    /// Copies a region to one of the same size in `destination`. The driver must have `glCopyImageSubData`.
    pub fn copy_to(&self, from: TextureRegion, destination: &Self, to: TextureRegion) {
        let [from_x, from_y, from_z] = signed(from.offset);
        let [to_x, to_y, to_z] = signed(to.offset);
        let [width, height, depth] = signed(from.size);
        unsafe {
            self.device.gl.copy_image_sub_data(
                self.id,
                self.storage.target as u32,
                from.level as i32,
                from_x,
                from_y,
                from_z,
                destination.id,
                destination.storage.target as u32,
                to.level as i32,
                to_x,
                to_y,
                to_z,
                width,
                height,
                depth,
            );
        }
    }

    /// Generates every other level from level 0.
    pub fn generate_mipmaps(&self) {
        self.bind_for_access();
        self.select(TexelSelection::default());
        unsafe { self.device.gl.generate_mipmap(self.storage.target as u32) }
    }

    /// Regenerates the mipmaps of a texture that `new` generated them for.
    pub fn refresh_mipmaps(&self) {
        if self.generates_mipmaps {
            self.generate_mipmaps();
        }
    }
}
