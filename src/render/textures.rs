//! A scene's textures on the GPU, and the framebuffers that draw into them.

use std::rc::Rc;

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::{LoadedScene, ResourceCache};
use crate::{
    diagnostic::{Locate, Result},
    gpu::{Framebuffer, Texture},
    scene::{DrawState, Scene, TargetId, TextureId, TextureKind},
    texture::Texels,
};

pub struct Textures {
    loaded: ArenaMap<TextureId, Rc<Texture>>,
    /// The built-in noise of each kind that some sampler reads.
    noise: FxHashMap<TextureKind, Rc<Texture>>,
    pub targets: ArenaMap<TargetId, Framebuffer>,
}

/// The scene's texture of this kind that a draw has on a unit.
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
    pub fn new(gpu: &mut ResourceCache, loaded_scene: &LoadedScene) -> Result<Self> {
        let scene = &loaded_scene.scene;

        let mut loaded = ArenaMap::new();
        for (id, texture) in scene.textures.iter() {
            loaded.insert(id, upload(gpu, loaded_scene, id).at(&texture.span)?);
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
            noise: FxHashMap::default(),
            targets,
        })
    }

    /// Makes the built-in noise, if that is what a sampler of this kind finds on this unit.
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

    /// What a draw's sampler of this kind reads from a unit.
    pub fn sampled(
        &self,
        scene: &Scene,
        state: &DrawState,
        unit: u32,
        kind: TextureKind,
    ) -> Option<&Texture> {
        match texture_on_unit(scene, state, unit, kind) {
            Some(texture) => Some(&self.loaded[texture]),
            None if kind.noise_unit() == Some(unit) => self.noise.get(&kind).map(Rc::as_ref),
            None => None,
        }
    }
}

fn upload(gpu: &mut ResourceCache, loaded: &LoadedScene, id: TextureId) -> Result<Rc<Texture>> {
    let texture = &loaded.scene.textures[id];
    gpu.device.limits.texture_unit.check(texture.unit.into())?;

    let faces = &loaded.texels[id];
    let is_drawn_into = loaded
        .scene
        .targets
        .values()
        .any(|target| target.textures.contains(&id));
    if !faces.is_empty() && !is_drawn_into {
        return gpu.texture(faces, texture.kind, texture.sampling);
    }

    // What a scene draws into is its own, and starts afresh.
    let empty = Texels::empty(texture.size);
    let texels = faces.first().map_or(&empty, |face| face);
    Texture::new(&gpu.device, texture.kind, &[texels], texture.sampling).map(Rc::new)
}
