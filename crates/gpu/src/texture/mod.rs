//! Texture objects. This file creates them, `images` moves their texels, and `binding` prepares them for a draw.

mod binding;
mod images;

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use binding::SamplerObject;
use diagnostics::Result;
use diagnostics::limits::Limit;
use gl_types::{
    Feature, SamplerState, Sampling, ScalarType, TexelFormat, TexelSelection, Texels, TextureKind,
    TextureRegion, TextureStorage, TextureTarget,
};
use glow::HasContext;

use crate::buffers::Buffer;
use crate::device::{Device, driver_error};
use crate::formats::GlFormat;

/// A texture object with its storage allocated and its sampling parameters set.
pub struct Texture {
    device: Rc<Device>,
    pub(super) id: glow::Texture,
    pub storage: TextureStorage,
    /// The texture's own filtering and wrapping, as far as its format and target allow.
    pub sampling: Sampling,
    /// Whether `refresh_mipmaps` generates the other levels from the base level.
    generates_mipmaps: bool,
    selection: Cell<TexelSelection>,
    /// The sampler objects that the texture has been bound with.
    samplers: RefCell<Vec<SamplerObject>>,
    /// Whether `while_clamped` is overriding the wrap modes.
    is_clamped: Cell<bool>,
    /// The buffer that backs a buffer texture, and the bytes of it that the texture reads.
    buffer: Option<(Rc<Buffer>, Range<usize>)>,
}

impl Texture {
    /// Generates a texture's name, which is not yet bound to a target.
    fn named(device: &Rc<Device>, storage: TextureStorage, mut sampling: Sampling) -> Result<Self> {
        // Integer textures cannot be filtered, and rectangle textures cannot repeat.
        sampling.nearest |= storage.format.base() != ScalarType::Float;
        sampling.clamp |= storage.target == TextureTarget::Rectangle;
        sampling.mipmap = storage.levels > 1;
        Ok(Self {
            device: device.clone(),
            id: unsafe { device.gl.create_texture() }.map_err(driver_error)?,
            storage,
            sampling,
            generates_mipmaps: false,
            selection: Cell::default(),
            samplers: RefCell::default(),
            is_clamped: Cell::new(false),
            buffer: None,
        })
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
            // Buffer and multisample textures have no texels to pass here.
            TextureKind::Texture2D | TextureKind::Buffer | TextureKind::Multisample => {
                TextureTarget::D2
            }
        };
        Self::with_target(device, target, parts, sampling)
    }

    fn with_target(
        device: &Rc<Device>,
        target: TextureTarget,
        parts: &[&Texels],
        sampling: Sampling,
    ) -> Result<Self> {
        let [width, height, depth] = parts[0].size;
        let layers: u32 = parts.iter().map(|part| part.layers).sum();
        // A texture has one format, so use the parts' widest.
        let formats = parts.iter().map(|part| part.format);
        let mut format = formats
            .max_by_key(|format| format.bytes())
            .unwrap_or(parts[0].format);
        if sampling.srgb {
            format = format.as_srgb().unwrap_or(format);
        }
        let given_levels = parts
            .iter()
            .map(|part| part.levels.len() as u32)
            .min()
            .unwrap_or(1);

        let mut storage = TextureStorage {
            target,
            format,
            size: [width, height, depth * layers],
            levels: given_levels,
            samples: 0,
        };
        let can_be_filtered = format.base() == ScalarType::Float && !format.is_depth();
        let generates_mipmaps =
            sampling.mipmap && can_be_filtered && given_levels == 1 && target.can_have_mipmaps();
        if generates_mipmaps {
            storage.levels = storage.full_levels();
        }

        check_size(device, &storage)?;
        let mut texture = Self::named(device, storage, sampling)?;
        texture.generates_mipmaps = generates_mipmaps;
        texture.allocate_mutable();
        texture.set_own_parameters();

        let mut first_layer = 0;
        for part in parts {
            for (level, bytes) in (0..given_levels).zip(&part.levels) {
                let [width, height, depth] = part.size_at(level as usize);
                let region = TextureRegion {
                    level,
                    offset: [0, 0, first_layer],
                    size: [width, height, depth * part.layers],
                };
                texture.upload(region, part.format, bytes);
            }
            first_layer += part.layers;
        }
        texture.refresh_mipmaps();
        device.check("loading a texture")?;
        Ok(texture)
    }

    /// Creates a texture whose texels are undefined. Where the driver allows, its format is immutable, as views and
    /// some uses of mipmap levels require.
    pub fn with_storage(
        device: &Rc<Device>,
        storage: TextureStorage,
        sampling: Sampling,
    ) -> Result<Self> {
        check_size(device, &storage)?;
        let texture = Self::named(device, storage, sampling)?;
        if device.has(Feature::TEXTURE_STORAGE) && !storage.target.is_multisample() {
            texture.allocate_immutable();
        } else {
            texture.allocate_mutable();
        }
        texture.set_own_parameters();
        device.check("making a texture")?;
        Ok(texture)
    }

    /// Creates a view, of the shape `storage`, that starts at this level and layer of a texture made by `with_storage`.
    /// The driver must have texture views.
    pub fn view(
        &self,
        storage: TextureStorage,
        min_level: u32,
        min_layer: u32,
        sampling: Sampling,
    ) -> Result<Self> {
        let view = Self::named(&self.device, storage, sampling)?;
        let layers = if storage.target == TextureTarget::D3 {
            1
        } else {
            storage.layers(0)
        };
        if let Some(texture_view) = self.device.functions.texture_view {
            let format = GlFormat::from(storage.format).internal;
            unsafe {
                texture_view(
                    view.id.0.get(),
                    storage.target as u32,
                    self.id.0.get(),
                    format,
                    min_level,
                    storage.levels,
                    min_layer,
                    layers,
                )
            }
        }
        view.set_own_parameters();
        self.device.check("making a texture view")?;
        Ok(view)
    }

    /// Creates a buffer texture over a range of `buffer`'s bytes. Each draw sees the buffer's current contents. Unless
    /// `is_whole`, the driver must have buffer texture ranges.
    pub fn of_buffer(
        buffer: &Rc<Buffer>,
        range: Range<usize>,
        is_whole: bool,
        format: TexelFormat,
    ) -> Result<Self> {
        let device = &buffer.device;
        let texels = range.len() / format.bytes();
        device.limits.buffer_texels.check(texels as f64)?;
        let storage = TextureStorage {
            target: TextureTarget::Buffer,
            format,
            size: [texels as u32, 1, 1],
            levels: 1,
            samples: 0,
        };

        let mut texture = Self::named(device, storage, Sampling::default())?;
        texture.bind_for_access();
        let (internal, id) = (GlFormat::from(format).internal, buffer.id.0.get());
        match device.functions.texture_buffer_range {
            Some(attach_range) if !is_whole => unsafe {
                attach_range(
                    glow::TEXTURE_BUFFER,
                    internal,
                    id,
                    range.start as isize,
                    range.len() as isize,
                )
            },
            _ => unsafe { (device.functions.texture_buffer)(glow::TEXTURE_BUFFER, internal, id) },
        }
        texture.buffer = Some((buffer.clone(), range));
        device.check("making a buffer texture")?;
        Ok(texture)
    }

    /// Returns a copy of the texture for another target of the same `TextureKind`. A 1D copy keeps the first
    /// row, and a cube map keeps the first six faces. Only the base level is copied.
    pub fn copy_as(&self, target: TextureTarget) -> Result<Self> {
        let [width, height, depth] = self.storage.size;
        let (size, layers) = match target {
            TextureTarget::D1 => ([width, 1, 1], 1),
            TextureTarget::D3 => ([width, height, depth], 1),
            TextureTarget::Cube => ([width, height, 1], 6),
            _ => ([width, height, 1], depth),
        };
        let mut texels = Texels {
            layers,
            ..Texels::new(size, self.storage.format, self.read_level(0))
        };
        let length = texels.layer_bytes(0) * layers as usize;
        texels.levels[0].truncate(length);
        Self::with_target(&self.device, target, &[&texels], self.sampling)
    }

    /// Binds the texture to unit 0 and selects tightly packed rows, ready for an upload, a readback or a
    /// change of parameters.
    fn bind_for_access(&self) {
        let gl = &self.device.gl;
        unsafe {
            gl.active_texture(glow::TEXTURE0);
            gl.bind_texture(self.storage.target as u32, Some(self.id));
            gl.pixel_store_i32(glow::UNPACK_ALIGNMENT, 1);
            gl.pixel_store_i32(glow::PACK_ALIGNMENT, 1);
        }
    }

    fn set_own_parameters(&self) {
        self.bind_for_access();
        let target = self.storage.target;
        if target.is_multisample() {
            return;
        }
        for (name, value) in
            binding::filters_and_wrap_modes(&SamplerState::default(), self.sampling)
        {
            unsafe { self.device.gl.tex_parameter_i32(target as u32, name, value) }
        }
        if target.can_have_mipmaps() {
            unsafe {
                self.device.gl.tex_parameter_i32(
                    target as u32,
                    glow::TEXTURE_MAX_LEVEL,
                    self.storage.levels as i32 - 1,
                )
            }
        }
    }
}

fn check_size(device: &Device, storage: &TextureStorage) -> Result<()> {
    let limits = &device.limits;
    let longest_side = match storage.target.kind() {
        TextureKind::Texture3D => limits.volume_side,
        TextureKind::CubeMap => limits.cube_side,
        _ => limits.texture_side,
    };
    for side in storage.image_size(0) {
        longest_side.check(side.into())?;
    }
    let most_layers = if storage.target == TextureTarget::D3 {
        longest_side
    } else {
        limits.layers
    };
    most_layers.check(storage.layers(0).into())?;
    if storage.samples == 0 {
        return Ok(());
    }
    let most_samples = device.max_texture_samples(storage.format);
    Limit::of_driver(most_samples.into(), "samples per texel on this driver")
        .check(storage.samples.into())
}

impl Drop for Texture {
    fn drop(&mut self) {
        unsafe { self.device.gl.delete_texture(self.id) }
        for sampler in self.samplers.take() {
            unsafe { self.device.gl.delete_sampler(sampler.id) }
        }
    }
}
