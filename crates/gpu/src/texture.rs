//! Texture objects: creating, uploading, reading back and binding them.

use std::rc::Rc;

use diagnostics::Result;
use gl_types::{Sampling, ScalarType, TexelFormat, Texels, TextureKind};
use glow::{HasContext, PixelPackData, PixelUnpackData};

use super::device::driver_error;
use super::formats::GlFormat;
use super::{Buffer, Device, TextureTarget};

/// A texture object with its texels uploaded and its sampling parameters set.
pub struct Texture {
    device: Rc<Device>,
    pub(super) id: glow::Texture,
    pub target: TextureTarget,
    pub format: TexelFormat,
    /// The width and height of the base level.
    pub size: [u32; 2],
    /// The number of layers times faces, or the depth of a 3D texture.
    depth: u32,
    sampling: Sampling,
    /// Whether the mipmaps are generated from the base level, rather than loaded.
    generates_mipmaps: bool,
    /// For a depth format, the sampler object with depth comparison enabled, which shadow samplers use.
    comparison: Option<glow::Sampler>,
    /// The buffer that backs a buffer texture.
    buffer: Option<Rc<Buffer>>,
}

impl Texture {
    fn without_storage(
        device: &Rc<Device>,
        target: TextureTarget,
        format: TexelFormat,
    ) -> Result<Self> {
        let texture = Self {
            device: device.clone(),
            id: unsafe { device.gl.create_texture() }.map_err(driver_error)?,
            target,
            format,
            size: [1; 2],
            depth: 1,
            sampling: Sampling::default(),
            generates_mipmaps: false,
            comparison: None,
            buffer: None,
        };
        texture.bind_for_access();
        Ok(texture)
    }

    /// Creates a texture from `parts`, which must all have the same size and together supply all its layers
    /// or faces.
    pub fn new(
        device: &Rc<Device>,
        kind: TextureKind,
        parts: &[&Texels],
        sampling: Sampling,
    ) -> Result<Self> {
        let layers: u32 = parts.iter().map(|part| part.layers).sum();
        let target = match kind {
            TextureKind::Texture3D => TextureTarget::D3,
            TextureKind::CubeMap if layers > 6 => TextureTarget::CubeArray,
            TextureKind::CubeMap => TextureTarget::Cube,
            TextureKind::Array => TextureTarget::D2Array,
            // A real buffer texture is made by `of_buffer`, and has no texels to pass here.
            TextureKind::Texture2D | TextureKind::Buffer => TextureTarget::D2,
        };
        Self::with_target(device, target, parts, sampling)
    }

    fn with_target(
        device: &Rc<Device>,
        target: TextureTarget,
        parts: &[&Texels],
        mut sampling: Sampling,
    ) -> Result<Self> {
        let first = parts[0];
        let layers: u32 = parts.iter().map(|part| part.layers).sum();
        check_size(device, target, first.size, layers)?;

        // A texture has one format, so use the parts' widest.
        let formats = parts.iter().map(|part| part.format);
        let format = formats
            .max_by_key(|format| format.bytes())
            .unwrap_or(first.format);
        let levels = parts
            .iter()
            .map(|part| part.levels.len())
            .min()
            .unwrap_or(1);

        // Integer textures cannot be filtered, and rectangle textures support neither mipmaps nor repeat
        // wrapping.
        let is_integer = format.base() != ScalarType::Float;
        let can_make_mipmaps =
            !is_integer && !format.is_depth() && target != TextureTarget::Rectangle;
        sampling.nearest |= is_integer;
        sampling.clamp |= target == TextureTarget::Rectangle;
        sampling.mipmap = levels > 1 || (sampling.mipmap && can_make_mipmaps);

        let mut texture = Self::without_storage(device, target, format)?;
        texture.size = [first.size[0], first.size[1]];
        texture.depth = layers * first.size[2];
        texture.sampling = sampling;
        texture.generates_mipmaps = sampling.mipmap && levels == 1;

        for level in 0..levels {
            let [width, height, depth] = first.size_at(level);
            texture.allocate(level as i32, [width, height, depth * layers]);
        }
        texture.fill(parts, levels);
        texture.set_sampling(levels)?;
        texture.refresh_mipmaps();

        device.check("loading a texture")?;
        Ok(texture)
    }

    /// Creates a buffer texture over `buffer`, which holds `bytes` bytes. Each draw sees the buffer's current
    /// contents.
    pub fn of_buffer(buffer: &Rc<Buffer>, bytes: usize, format: TexelFormat) -> Result<Self> {
        let device = &buffer.device;
        device
            .limits
            .buffer_texels
            .check((bytes / format.bytes()) as f64)?;

        let mut texture = Self::without_storage(device, TextureTarget::Buffer, format)?;
        let internal = GlFormat::from(format).internal;
        unsafe {
            (device.functions.texture_buffer)(glow::TEXTURE_BUFFER, internal, buffer.id.0.get())
        };
        texture.buffer = Some(buffer.clone());

        device.check("making a buffer texture")?;
        Ok(texture)
    }

    /// Binds the texture to unit 0 and selects tightly packed rows, ready for an upload, a readback or a
    /// change of parameters.
    fn bind_for_access(&self) {
        self.device.bind_texture(0, self.target, Some(self));
        unsafe {
            self.device.gl.pixel_store_i32(glow::UNPACK_ALIGNMENT, 1);
            self.device.gl.pixel_store_i32(glow::PACK_ALIGNMENT, 1);
        }
    }

    /// Returns the targets that images are uploaded to: the six faces of a cube map, or else the texture's
    /// own target.
    fn image_targets(&self) -> std::ops::Range<u32> {
        match self.target {
            TextureTarget::Cube => {
                glow::TEXTURE_CUBE_MAP_POSITIVE_X..glow::TEXTURE_CUBE_MAP_POSITIVE_X + 6
            }
            own => own as u32..own as u32 + 1,
        }
    }

    /// Whether the texture is stored with the 3D functions, such as `glTexImage3D`.
    fn is_layered(&self) -> bool {
        matches!(
            self.target,
            TextureTarget::D2Array | TextureTarget::D3 | TextureTarget::CubeArray
        )
    }

    /// Allocates storage for one mipmap level. The texture must be bound. A 1D texture is left to `upload_layer`, which
    /// allocates and uploads it in one call.
    fn allocate(&self, level: i32, size: [u32; 3]) {
        let gl = &self.device.gl;
        let GlFormat {
            internal,
            channels,
            ty,
        } = self.format.into();
        let internal = internal as i32;
        let [width, height, depth] = size.map(|side| side as i32);

        for target in self.image_targets() {
            let nothing = PixelUnpackData::Slice(None);
            unsafe {
                if self.is_layered() {
                    gl.tex_image_3d(
                        target, level, internal, width, height, depth, 0, channels, ty, nothing,
                    );
                } else if self.target != TextureTarget::D1 {
                    gl.tex_image_2d(
                        target, level, internal, width, height, 0, channels, ty, nothing,
                    );
                }
            }
        }
    }

    /// Uploads the first `levels` mipmap levels of each part. The texture must be bound.
    fn fill(&self, parts: &[&Texels], levels: usize) {
        let mut layer = 0;
        for part in parts {
            assert!(part.has_expected_lengths());
            for (level, bytes) in part.levels.iter().enumerate().take(levels) {
                for (offset, picture) in (0..).zip(bytes.chunks_exact(part.layer_bytes(level))) {
                    // SAFETY: the part is complete, so `picture` holds exactly one layer of this size.
                    unsafe {
                        self.upload_layer(
                            level as i32,
                            layer + offset,
                            part.size_at(level),
                            part.format,
                            picture,
                        )
                    };
                }
            }
            layer += part.layers;
        }
    }

    /// Uploads one layer or face of one mipmap level.
    ///
    /// # Safety
    /// `bytes` must hold all the texels of an image of `size` in `format`.
    unsafe fn upload_layer(
        &self,
        level: i32,
        layer: u32,
        size: [u32; 3],
        format: TexelFormat,
        bytes: &[u8],
    ) {
        let gl = &self.device.gl;
        let GlFormat { channels, ty, .. } = format.into();
        let [width, height, depth] = size.map(|side| side as i32);
        let target = self.image_targets().start;
        let data = PixelUnpackData::Slice(Some(bytes));

        unsafe {
            if self.is_layered() {
                gl.tex_sub_image_3d(
                    target,
                    level,
                    0,
                    0,
                    layer as i32,
                    width,
                    height,
                    depth,
                    channels,
                    ty,
                    data,
                );
            } else if self.target == TextureTarget::D1 {
                let internal = GlFormat::from(self.format).internal as i32;
                gl.tex_image_1d(target, level, internal, width, 0, channels, ty, data);
            } else {
                // Only a cube map has several layers here, and its faces' targets are consecutive numbers.
                gl.tex_sub_image_2d(
                    target + layer,
                    level,
                    0,
                    0,
                    width,
                    height,
                    channels,
                    ty,
                    data,
                );
            }
        }
    }

    /// Applies the filtering and wrapping parameters, and creates the comparison sampler for a depth format.
    /// The texture must be bound.
    fn set_sampling(&mut self, levels: usize) -> Result<()> {
        let gl = &self.device.gl;
        let target = self.target as u32;
        let parameters = sampling_parameters(self.sampling);

        for (name, value) in parameters {
            unsafe { gl.tex_parameter_i32(target, name, value as i32) }
        }
        if levels > 1 {
            unsafe { gl.tex_parameter_i32(target, glow::TEXTURE_MAX_LEVEL, levels as i32 - 1) }
        }

        if self.format.is_depth() {
            let sampler = *self
                .comparison
                .insert(unsafe { gl.create_sampler() }.map_err(driver_error)?);
            let compare = (glow::TEXTURE_COMPARE_MODE, glow::COMPARE_REF_TO_TEXTURE);
            for (name, value) in parameters.into_iter().chain([compare]) {
                unsafe { gl.sampler_parameter_i32(sampler, name, value as i32) }
            }
        }
        Ok(())
    }

    /// Runs `work` with the wrap mode temporarily set to `GL_CLAMP_TO_EDGE`.
    pub fn while_clamped<T>(&self, work: impl FnOnce() -> T) -> T {
        let sample_with = |sampling: Sampling| {
            self.bind_for_access();
            for (name, value) in sampling_parameters(sampling) {
                unsafe {
                    self.device
                        .gl
                        .tex_parameter_i32(self.target as u32, name, value as i32)
                }
            }
        };

        sample_with(Sampling {
            clamp: true,
            ..self.sampling
        });
        let result = work();
        sample_with(self.sampling);
        result
    }

    /// Regenerates the mipmaps, if they are generated from the base level.
    pub fn refresh_mipmaps(&self) {
        if self.generates_mipmaps {
            self.bind_for_access();
            unsafe { self.device.gl.generate_mipmap(self.target as u32) }
        }
    }

    /// Reads back the base level. The texture must not be a buffer texture.
    pub fn read(&self) -> Texels {
        let [width, height] = self.size;
        let mut texels = Texels::zeros([width, height * self.depth], self.format);
        let GlFormat { channels, ty, .. } = self.format.into();

        self.bind_for_access();
        let bytes = &mut texels.levels[0];
        let bytes_per_target = bytes.len() / self.image_targets().len();
        for (target, part) in self
            .image_targets()
            .zip(bytes.chunks_exact_mut(bytes_per_target))
        {
            // SAFETY: `part` is large enough for the target's whole image, and the pack alignment is 1.
            unsafe {
                self.device.gl.get_tex_image(
                    target,
                    0,
                    channels,
                    ty,
                    PixelPackData::Slice(Some(part)),
                )
            }
        }

        match self.target {
            TextureTarget::D3 => Texels {
                size: [width, height, self.depth],
                ..texels
            },
            _ => Texels {
                size: [width, height, 1],
                layers: self.depth,
                ..texels
            },
        }
    }

    /// Replaces the base level. `texels` must have the size that `read` returns.
    pub fn write(&self, texels: &Texels) {
        self.bind_for_access();
        self.fill(&[texels], 1);
        self.refresh_mipmaps();
    }

    /// Returns a copy of the texture for another target of the same `TextureKind`. A 1D copy keeps the first
    /// row, and a cube map keeps the first six faces. Only the base level is copied.
    pub fn copy_as(&self, target: TextureTarget) -> Result<Self> {
        let mut texels = self.read();
        match target {
            TextureTarget::D1 => texels.size[1] = 1,
            TextureTarget::Cube => texels.layers = 6,
            _ => {}
        }
        let length = texels.layer_bytes(0) * texels.layers as usize;
        texels.levels[0].truncate(length);

        Self::with_target(&self.device, target, &[&texels], self.sampling)
    }
}

fn check_size(device: &Device, target: TextureTarget, size: [u32; 3], layers: u32) -> Result<()> {
    let limits = &device.limits;
    let longest_side = match target.kind() {
        TextureKind::Texture3D => limits.volume_side,
        TextureKind::CubeMap => limits.cube_side,
        _ => limits.texture_side,
    };
    for side in size {
        longest_side.check(side.into())?;
    }
    limits.layers.check(layers.into())
}

fn sampling_parameters(sampling: Sampling) -> [(u32, u32); 5] {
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

    [
        (glow::TEXTURE_MAG_FILTER, magnify),
        (glow::TEXTURE_MIN_FILTER, minify),
        (glow::TEXTURE_WRAP_S, wrap),
        (glow::TEXTURE_WRAP_T, wrap),
        (glow::TEXTURE_WRAP_R, wrap),
    ]
}

impl Drop for Texture {
    fn drop(&mut self) {
        unsafe { self.device.gl.delete_texture(self.id) }
        if let Some(sampler) = self.comparison {
            unsafe { self.device.gl.delete_sampler(sampler) }
        }
    }
}

impl Device {
    pub fn bind_texture(&self, unit: u32, target: TextureTarget, texture: Option<&Texture>) {
        unsafe {
            self.gl.active_texture(glow::TEXTURE0 + unit);
            self.gl
                .bind_texture(target as u32, texture.map(|texture| texture.id));
            self.gl.bind_sampler(unit, None);
        }
    }

    /// Binds a texture's base level to an image unit for reading and writing, as `format` or else in its own
    /// format. The driver must support image load and store.
    pub fn bind_image(&self, unit: u32, texture: Option<&Texture>, format: Option<TexelFormat>) {
        let format = format.or(texture.map(|texture| texture.format));
        let internal = format.map(|format| GlFormat::from(format).internal);
        // For an image unit, cube maps and 1D arrays count as layered too.
        let is_layered = texture.is_some_and(|texture| {
            texture.is_layered()
                || matches!(texture.target, TextureTarget::Cube | TextureTarget::D1Array)
        });
        let id = texture.map(|texture| texture.id);

        unsafe {
            self.gl.bind_image_texture(
                unit,
                id,
                0,
                is_layered,
                0,
                glow::READ_WRITE,
                internal.unwrap_or(glow::R8),
            )
        }
    }

    /// Enables depth comparison on `unit` for a shadow sampler. `texture` must have just been bound there.
    pub fn compare_depths(&self, unit: u32, texture: &Texture) {
        unsafe { self.gl.bind_sampler(unit, texture.comparison) }
    }
}
