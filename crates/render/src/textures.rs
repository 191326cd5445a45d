//! A scene's textures on the GPU, and the framebuffers that draw into them.
//!
//! A scene has one kind of 2D texture, which a shader may read as a `sampler2D`, `sampler1D` or `sampler2DRect`. OpenGL
//! fixes a texture's target when it is first bound, so the other samplers read a copy. The built-in noise is on unit 2
//! (2D) and unit 3 (3D), unless the scene binds a texture of that kind there.

use std::cell::RefCell;
use std::rc::Rc;

use diagnostics::{Locate, Result};
use gl_types::{Texels, TextureKind};
use gpu::{Buffer, Framebuffer, SamplerType, Texture, TextureTarget};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;
use scene::{BufferId, DrawState, Scene, TargetId, TextureContents, TextureId};

use super::{LoadedScene, ResourceCache};

/// A scene's textures on the GPU, and the framebuffer of each render target.
pub struct Textures {
    pub loaded: ArenaMap<TextureId, Rc<Texture>>,
    /// Copies of textures for samplers whose target differs from the texture's own. Each is created on first
    /// use.
    copies: RefCell<FxHashMap<(TextureId, TextureTarget), Rc<Texture>>>,
    /// The built-in noise of each kind that some sampler reads.
    noise: FxHashMap<TextureKind, Rc<Texture>>,
    pub targets: ArenaMap<TargetId, Framebuffer>,
    /// The textures that shaders access as images.
    images: Vec<TextureId>,
}

/// Returns the scene's texture of this kind that `state` has bound to `unit`.
pub fn texture_on_unit(
    scene: &Scene,
    state: &DrawState,
    unit: u32,
    kind: TextureKind,
) -> Option<TextureId> {
    let mut bound = state.textures.iter().copied();
    bound.find(|&texture| scene.textures[texture].is_at(unit, kind))
}

impl Textures {
    pub fn new(
        gpu: &mut ResourceCache,
        loaded_scene: &LoadedScene,
        buffers: &ArenaMap<BufferId, Rc<Buffer>>,
    ) -> Result<Self> {
        let scene = &loaded_scene.scene;

        let mut loaded = ArenaMap::new();
        for (id, texture) in scene.textures.iter() {
            loaded.insert(
                id,
                upload(gpu, loaded_scene, buffers, id).at(&texture.span)?,
            );
        }

        let mut targets = ArenaMap::new();
        for (id, target) in scene.targets.iter() {
            let attachments = target
                .textures
                .iter()
                .map(|&texture| loaded[texture].clone());
            let framebuffer = Framebuffer::of_textures(&gpu.device, attachments.collect());
            targets.insert(id, framebuffer.at(&target.span)?);
        }

        Ok(Self {
            loaded,
            copies: RefCell::default(),
            noise: FxHashMap::default(),
            images: Vec::new(),
            targets,
        })
    }

    /// Prepares a texture to be written as an image. A cached texture is first copied, because other scenes
    /// may share it.
    pub fn provide_image(&mut self, scene: &Scene, id: TextureId) -> Result<()> {
        if self.images.contains(&id) {
            return Ok(());
        }
        self.images.push(id);

        let is_own = is_drawn_into(scene, id)
            || matches!(
                scene.textures[id].contents,
                TextureContents::Empty { .. } | TextureContents::Buffer { .. }
            );
        if !is_own {
            self.loaded[id] = Rc::new(self.loaded[id].copy_as(self.loaded[id].target)?);
        }
        Ok(())
    }

    /// Regenerates the mipmaps of the textures that shaders may have written as images.
    pub fn refresh_images(&self) {
        for &id in &self.images {
            self.loaded[id].refresh_mipmaps();
        }
    }

    fn can_change(&self, scene: &Scene, id: TextureId) -> bool {
        is_drawn_into(scene, id) || self.images.contains(&id)
    }

    /// Returns the textures that a frame can modify, except buffer textures, whose data belongs to a buffer.
    pub fn changeable<'a>(
        &'a self,
        scene: &'a Scene,
    ) -> impl Iterator<Item = (TextureId, &'a Rc<Texture>)> {
        self.loaded.iter().filter(|(id, texture)| {
            texture.target != TextureTarget::Buffer && self.can_change(scene, *id)
        })
    }

    /// Creates the built-in noise texture if a sampler of this kind would read it from `unit`.
    pub fn provide_noise(
        &mut self,
        gpu: &mut ResourceCache,
        scene: &Scene,
        state: &DrawState,
        unit: u32,
        kind: TextureKind,
    ) -> Result<()> {
        let is_empty = texture_on_unit(scene, state, unit, kind).is_none();
        if is_empty && kind.noise_unit() == Some(unit) {
            let side = match kind {
                TextureKind::Texture3D => scene.noise_sides.in_3d,
                _ => scene.noise_sides.in_2d,
            };
            self.noise.insert(kind, gpu.noise(kind, side)?);
        }
        Ok(())
    }

    /// Returns the texture that a sampler reads from `unit`: the scene's texture, a copy of it for the
    /// sampler's target, or the built-in noise.
    pub fn sampled(
        &self,
        scene: &Scene,
        state: &DrawState,
        unit: u32,
        sampler: SamplerType,
        may_store: bool,
    ) -> Option<Rc<Texture>> {
        let kind = sampler.kind();
        let Some(id) = texture_on_unit(scene, state, unit, kind) else {
            let noise = self
                .noise
                .get(&kind)
                .filter(|noise| noise.target == sampler.target);
            let reads_noise = kind.noise_unit() == Some(unit) && !sampler.is_image;
            return if reads_noise { noise.cloned() } else { None };
        };

        let texture = &self.loaded[id];
        // An image cannot be a copy, whose writes would be lost, and no store may reach a cached texture that other scenes share.
        let is_shared = !self.images.contains(&id);
        if sampler.is_image && (texture.target != sampler.target || (may_store && is_shared)) {
            return None;
        }
        if texture.target == sampler.target {
            return Some(texture.clone());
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

fn is_drawn_into(scene: &Scene, id: TextureId) -> bool {
    scene
        .targets
        .values()
        .any(|target| target.textures.contains(&id))
}

fn upload(
    gpu: &mut ResourceCache,
    loaded: &LoadedScene,
    buffers: &ArenaMap<BufferId, Rc<Buffer>>,
    id: TextureId,
) -> Result<Rc<Texture>> {
    let texture = &loaded.scene.textures[id];
    gpu.device.limits.texture_unit.check(texture.unit.into())?;
    let parts = &loaded.texels[id];

    let own = match texture.contents {
        TextureContents::Buffer { buffer, format } => {
            Texture::of_buffer(&buffers[buffer], loaded.buffers[buffer].len(), format)
        }
        TextureContents::Empty { size, format } => Texture::new(
            &gpu.device,
            texture.kind,
            &[&Texels::zeros(size, format)],
            texture.sampling,
        ),
        // A render target bypasses the cache, so that it is not shared and starts from its original texels.
        _ if is_drawn_into(&loaded.scene, id) => {
            Texture::new(&gpu.device, texture.kind, &[&parts[0]], texture.sampling)
        }
        _ => return gpu.texture(parts, texture.kind, texture.sampling),
    };
    own.map(Rc::new)
}
