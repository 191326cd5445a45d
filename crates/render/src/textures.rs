//! A scene's textures on the GPU, and the framebuffers that draw into them.
//!
//! `Texture2D` makes a texture that a shader may read as a `sampler2D`, `sampler1D` or `sampler2DRect`. OpenGL fixes a
//! texture's target when it is first bound, so the other samplers read a copy. The built-in noise is on unit 2 (2D) and
//! unit 3 (3D), unless the scene binds a texture of that kind there.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use diagnostics::{Locate, Result, limits};
use gl_types::{
    AttachmentPoint, ClearValues, PipelineState, Texels, TextureKind, TextureStorage, TextureTarget,
};
use gpu::{Attachment, Buffer, Device, Framebuffer, SamplerType, Texture};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use scene::{
    BufferId, DrawState, Resource, Scene, TargetId, TextureBinding, TextureContents, TextureId,
};

use crate::buffer_checks::check_range;
use crate::cache::ResourceCache;
use crate::loaded::LoadedScene;
use crate::targets;

/// A scene's textures on the GPU, and the framebuffer of each render target.
pub struct Textures {
    /// A texture that follows the frame's size is replaced when that changes.
    loaded: RefCell<ArenaMap<TextureId, Rc<Texture>>>,
    targets: RefCell<ArenaMap<TargetId, Rc<Framebuffer>>>,
    /// The size of frame that those textures are for, or `None` if there are none.
    frame_size: Cell<Option<[u32; 2]>>,
    /// Copies of textures for samplers whose target differs from the texture's own. Each is created on first
    /// use.
    copies: RefCell<FxHashMap<(TextureId, TextureTarget), Rc<Texture>>>,
    /// The built-in noise of each kind that some sampler reads.
    noise: FxHashMap<TextureKind, Rc<Texture>>,
    /// The textures that shaders access as images.
    images: Vec<TextureId>,
}

/// Returns the binding through which a sampler or an image reads `unit`. An image whose image unit is empty uses the
/// texture unit of that number.
pub fn binding_on_unit<'a>(
    scene: &Scene,
    state: &'a DrawState,
    unit: u32,
    sampler: SamplerType,
) -> Option<&'a TextureBinding> {
    if sampler.is_image
        && let Some(image) = state
            .textures
            .iter()
            .find(|bound| bound.unit == unit && bound.image.is_some())
    {
        return Some(image);
    }
    scene.binding_on_unit(state, unit, sampler.target)
}

/// Returns the target that an image uniform must have, to access a texture of `own` target through `bound`.
pub fn image_target(own: TextureTarget, bound: &TextureBinding) -> TextureTarget {
    match (bound.image.and_then(|image| image.layer), own) {
        (Some(_), TextureTarget::D1Array) => TextureTarget::D1,
        (Some(_), TextureTarget::D2MultisampleArray) => TextureTarget::D2Multisample,
        (Some(_), own) if own.is_layered() => TextureTarget::D2,
        _ => own,
    }
}

impl Textures {
    pub fn new(
        gpu: &mut ResourceCache,
        loaded: &LoadedScene,
        buffers: &ArenaMap<BufferId, Rc<Buffer>>,
    ) -> Result<Self> {
        let scene = &loaded.scene;
        for (unit, span) in &scene.texture_units {
            gpu.device
                .limits
                .texture_unit
                .check((*unit).into())
                .at(span)?;
        }
        let follows_frame = scene
            .textures
            .values()
            .any(scene::Texture::follows_frame_size);
        let textures = Self {
            loaded: RefCell::default(),
            targets: RefCell::default(),
            frame_size: Cell::new(follows_frame.then_some(scene.size)),
            copies: RefCell::default(),
            noise: FxHashMap::default(),
            images: Vec::new(),
        };

        for (id, texture) in scene.textures.iter() {
            let uploaded = textures
                .upload(gpu, loaded, buffers, id)
                .at(&texture.span)?;
            textures.loaded.borrow_mut().insert(id, uploaded);
        }
        for (id, target) in scene.targets.iter() {
            let framebuffer = targets::framebuffer(&gpu.device, target, &textures.loaded.borrow())?;
            textures
                .targets
                .borrow_mut()
                .insert(id, Rc::new(framebuffer));
        }
        for (id, image, span) in &scene.image_bindings {
            targets::check_image(&textures.get(*id).storage, image.level, image.layer).at(span)?;
        }
        Ok(textures)
    }

    fn upload(
        &self,
        gpu: &mut ResourceCache,
        loaded: &LoadedScene,
        buffers: &ArenaMap<BufferId, Rc<Buffer>>,
        id: TextureId,
    ) -> Result<Rc<Texture>> {
        let scene = &loaded.scene;
        let texture = &scene.textures[id];
        let device = &gpu.device;
        let own = match texture.contents {
            TextureContents::Buffer {
                buffer,
                format,
                range: None,
            } => Texture::of_buffer(
                &buffers[buffer],
                0..loaded.buffers[buffer].len(),
                true,
                format,
            ),
            TextureContents::Buffer {
                buffer,
                format,
                range: Some(ref range),
            } => {
                check_range(loaded, buffer, range, device.texture_buffer_alignment())?;
                Texture::of_buffer(&buffers[buffer], range.clone(), false, format)
            }
            TextureContents::Empty { size, format } => Texture::new(
                device,
                texture.kind,
                &[&Texels::zeros(size, format)],
                texture.sampling,
            ),
            TextureContents::Storage {
                storage,
                data: Some(buffer),
                ..
            } => {
                check_range(loaded, buffer, &(0..storage.bytes()), 1)?;
                Texture::with_storage(device, storage, texture.sampling)
                    .inspect(|made| made.upload_levels(Some(&loaded.buffers[buffer])))
            }
            // Its one part holds every level in turn.
            TextureContents::Storage {
                storage,
                file: Some(_),
                ..
            } => Texture::with_storage(device, storage, texture.sampling)
                .inspect(|made| made.upload_levels(Some(&loaded.texels[id][0].levels[0]))),
            TextureContents::Storage {
                storage,
                frame_divisor,
                ..
            } => {
                return zeroed(
                    device,
                    texture,
                    at_frame_size(storage, frame_divisor, scene.size),
                );
            }
            TextureContents::View {
                original,
                storage,
                min_level,
                min_layer,
            } => self
                .get(original)
                .view(storage, min_level, min_layer, texture.sampling),
            // A texture that is written bypasses the cache, so that it is not shared and starts from its original texels.
            _ if scene.writes_texture(id) => {
                let parts: Vec<&Texels> = loaded.texels[id].iter().map(|part| &***part).collect();
                Texture::new(device, texture.kind, &parts, texture.sampling)
            }
            _ => return gpu.texture(&loaded.texels[id], texture.kind, texture.sampling),
        };
        own.map(Rc::new)
    }

    pub fn get(&self, id: TextureId) -> Rc<Texture> {
        self.loaded.borrow()[id].clone()
    }

    pub fn target(&self, id: TargetId) -> Rc<Framebuffer> {
        self.targets.borrow()[id].clone()
    }

    /// Whether some texture follows the frame's size, and was made for another than `size`.
    pub fn need_resizing(&self, size: [u32; 2]) -> bool {
        self.frame_size.get().is_some_and(|own| own != size)
    }

    /// Replaces the textures that follow the frame's size with zeroed ones for a frame of `size`, and the framebuffers
    /// that they are attached to.
    pub fn resize(&self, device: &Rc<Device>, scene: &Scene, size: [u32; 2]) -> Result<()> {
        self.frame_size.set(Some(size));
        for (id, texture) in scene.textures.iter() {
            if let TextureContents::Storage {
                storage,
                frame_divisor: divisor @ Some(_),
                ..
            } = texture.contents
            {
                let resized = zeroed(device, texture, at_frame_size(storage, divisor, size))
                    .at(&texture.span)?;
                self.loaded.borrow_mut().insert(id, resized);
            }
        }
        for (id, target) in scene.targets.iter() {
            if target
                .attachments
                .iter()
                .any(|attachment| scene.textures[attachment.texture].follows_frame_size())
            {
                let framebuffer = targets::framebuffer(device, target, &self.loaded.borrow())?;
                self.targets.borrow_mut().insert(id, Rc::new(framebuffer));
            }
        }
        Ok(())
    }

    /// Prepares a texture to be written as an image. A cached texture is first copied, because other scenes
    /// may share it.
    pub fn provide_image(&mut self, scene: &Scene, id: TextureId) -> Result<()> {
        if self.images.contains(&id) {
            return Ok(());
        }
        self.images.push(id);
        if let Resource::Texture(original) = scene.storage_of(id)
            && !self.images.contains(&original)
        {
            self.images.push(original);
        }

        let has_own_texels = matches!(
            scene.textures[id].contents,
            TextureContents::Files(..) | TextureContents::StandIn(_) | TextureContents::Data { .. }
        );
        if has_own_texels && !scene.writes_texture(id) {
            let cached = &mut self.loaded.get_mut()[id];
            *cached = Rc::new(cached.copy_as(cached.storage.target)?);
        }
        Ok(())
    }

    /// Regenerates the mipmaps of the textures that shaders may have written as images.
    pub fn refresh_images(&self) {
        for &id in &self.images {
            self.get(id).refresh_mipmaps();
        }
    }

    /// Whether a frame can modify a texture that owns its texels.
    pub fn can_change(&self, scene: &Scene, id: TextureId) -> bool {
        scene.storage_of(id) == Resource::Texture(id)
            && (scene.writes_texture(id) || self.images.contains(&id))
    }

    /// Creates the built-in noise texture if `sampler` would read it from `unit`.
    pub fn provide_noise(
        &mut self,
        gpu: &mut ResourceCache,
        scene: &Scene,
        state: &DrawState,
        unit: u32,
        sampler: SamplerType,
    ) -> Result<()> {
        let kind = sampler.kind();
        if binding_on_unit(scene, state, unit, sampler).is_none() && kind.noise_unit() == Some(unit)
        {
            let side = match kind {
                TextureKind::Texture3D => scene.noise_sides.in_3d,
                _ => scene.noise_sides.in_2d,
            };
            self.noise.insert(kind, gpu.noise(kind, side)?);
        }
        Ok(())
    }

    /// Returns the built-in noise, if that is what `sampler` reads from an empty `unit`.
    pub fn noise(&self, unit: u32, sampler: SamplerType) -> Option<&Rc<Texture>> {
        if sampler.is_image || sampler.kind().noise_unit() != Some(unit) {
            return None;
        }
        self.noise
            .get(&sampler.kind())
            .filter(|noise| noise.storage.target == sampler.target)
    }

    /// Returns the texture that a sampler or an image accesses through `bound`: the scene's texture, or a copy of it
    /// for the sampler's target.
    pub fn sampled(
        &self,
        scene: &Scene,
        bound: &TextureBinding,
        sampler: SamplerType,
        may_store: bool,
    ) -> Option<Rc<Texture>> {
        let id = bound.texture;
        let texture = self.get(id);
        if sampler.is_image {
            // An image cannot be a copy, whose writes would be lost, and no store may reach a cached texture that other
            // scenes share.
            let is_safe = !may_store || self.images.contains(&id);
            return (is_safe && image_target(texture.storage.target, bound) == sampler.target)
                .then_some(texture);
        }
        if texture.storage.target == sampler.target {
            return Some(texture);
        }

        let mut copies = self.copies.borrow_mut();
        let key = (id, sampler.target);
        // A copy of a texture that a frame can change goes stale, so it is made again each time.
        if self.can_change(scene, id) || !copies.contains_key(&key) {
            copies.insert(key, Rc::new(texture.copy_as(sampler.target).ok()?));
        }
        copies.get(&key).cloned()
    }
}

/// Returns `storage` with the frame's size divided by `divisor`, if there is one, and with no more levels than that has.
fn at_frame_size(
    mut storage: TextureStorage,
    divisor: Option<u32>,
    [width, height]: [u32; 2],
) -> TextureStorage {
    if let Some(divisor) = divisor {
        storage.size = [
            (width / divisor).max(1),
            (height / divisor).max(1),
            storage.size[2],
        ];
        storage.levels = storage.levels.min(storage.full_levels());
    }
    storage
}

fn zeroed(
    device: &Rc<Device>,
    declared: &scene::Texture,
    storage: TextureStorage,
) -> Result<Rc<Texture>> {
    let texels: f64 = storage.size.iter().map(|&side| f64::from(side)).product();
    limits::EMPTY_TEXELS.check(texels * f64::from(storage.samples.max(1)))?;
    let texture = Rc::new(Texture::with_storage(device, storage, declared.sampling)?);
    fill_with_zeros(device, &texture)?;
    Ok(texture)
}

/// Sets every texel to 0. A multisample texture takes no uploads, so it is cleared as an attachment.
pub fn fill_with_zeros(device: &Rc<Device>, texture: &Rc<Texture>) -> Result<()> {
    if texture.storage.samples == 0 {
        texture.upload_levels(None);
        return Ok(());
    }
    let attachment = Attachment {
        point: AttachmentPoint::natural_for(texture.storage.format),
        texture: texture.clone(),
        level: 0,
        layer: None,
    };
    let zeros = ClearValues {
        color: Some([0.0; 4]),
        draw_buffer: None,
        depth: Some(0.0),
        stencil: Some(0),
    };
    device.preserving_framebuffer_binding(|| {
        Framebuffer::of_textures(device, &[attachment], None)?
            .clear_with(&zeros, &PipelineState::DEFAULT);
        Ok(())
    })
}
