//! GPU objects by what they were made from, so that a reload rebuilds only what changed.

use std::{
    rc::Rc,
    sync::Arc,
    time::{Duration, Instant},
};

use rustc_hash::FxHashMap;

use crate::{
    diagnostic::Result,
    geometry::Mesh,
    gpu::{Buffer, BuildError, Device, Program, Texture},
    scene::{Sampling, TextureKind},
    shader::Emitted,
    texture::{self, Texels},
};

pub struct GpuMesh {
    pub mesh: Arc<Mesh>,
    pub columns: Vec<Rc<Buffer>>,
    pub indices: Option<Rc<Buffer>>,
}

/// The addresses of a texture's pictures, which its entry keeps alive, and how it is sampled.
type TextureKey = (Vec<*const Texels>, TextureKind, Sampling);

/// A context and what has been put on it.
pub struct ResourceCache {
    pub device: Rc<Device>,
    /// The time that the driver has spent compiling and linking.
    pub compile_time: Duration,
    programs: FxHashMap<String, Rc<Program>>,
    meshes: FxHashMap<*const Mesh, Rc<GpuMesh>>,
    textures: FxHashMap<TextureKey, (Rc<Texture>, Vec<Arc<Texels>>)>,
    noise: FxHashMap<(TextureKind, u32), Rc<Texture>>,
}

impl ResourceCache {
    pub fn new(device: Rc<Device>) -> Self {
        let (programs, meshes, textures, noise) = Default::default();
        Self {
            device,
            compile_time: Duration::ZERO,
            programs,
            meshes,
            textures,
            noise,
        }
    }

    pub fn program(
        &mut self,
        stages: &[Emitted],
        captured: &[String],
    ) -> std::result::Result<Rc<Program>, BuildError> {
        let texts = stages
            .iter()
            .flat_map(|stage| [stage.stage.command(), &stage.text]);
        let key: String = texts.chain(captured.iter().map(String::as_str)).collect();
        if let Some(found) = self.programs.get(&key) {
            return Ok(found.clone());
        }
        let started = Instant::now();
        let program = Rc::new(Program::new(&self.device, stages, captured)?);
        self.compile_time += started.elapsed();
        Ok(self.programs.entry(key).or_insert(program).clone())
    }

    pub(super) fn mesh(&mut self, mesh: &Arc<Mesh>) -> Result<Rc<GpuMesh>> {
        if let Some(found) = self.meshes.get(&Arc::as_ptr(mesh)) {
            return Ok(found.clone());
        }
        let columns = mesh
            .columns
            .iter()
            .map(|column| Buffer::new(&self.device, &column.values))
            .collect::<Result<_>>()?;
        let indices = mesh
            .indices
            .as_ref()
            .map(|indices| Buffer::new(&self.device, indices))
            .transpose()?;
        self.device.check("loading a mesh")?;
        Ok(self
            .meshes
            .entry(Arc::as_ptr(mesh))
            .or_insert(Rc::new(GpuMesh {
                mesh: mesh.clone(),
                columns,
                indices,
            }))
            .clone())
    }

    pub(super) fn texture(
        &mut self,
        faces: &[Arc<Texels>],
        kind: TextureKind,
        sampling: Sampling,
    ) -> Result<Rc<Texture>> {
        let key = (faces.iter().map(Arc::as_ptr).collect(), kind, sampling);
        if let Some((found, _)) = self.textures.get(&key) {
            return Ok(found.clone());
        }
        let texture = Texture::new(
            &self.device,
            kind,
            &faces.iter().map(Arc::as_ref).collect::<Vec<_>>(),
            sampling,
        )?;
        Ok(self
            .textures
            .entry(key)
            .or_insert((Rc::new(texture), faces.to_vec()))
            .0
            .clone())
    }

    pub(super) fn noise(&mut self, kind: TextureKind, side: u32) -> Result<Rc<Texture>> {
        if let Some(found) = self.noise.get(&(kind, side)) {
            return Ok(found.clone());
        }
        let texels = texture::noise(side, if kind == TextureKind::Texture3D { 3 } else { 2 });
        let texture = Rc::new(Texture::new(
            &self.device,
            kind,
            &[&texels],
            Sampling::default(),
        )?);
        Ok(self.noise.entry((kind, side)).or_insert(texture).clone())
    }

    /// Frees what nothing uses; programs only once there are more than `spare_programs`.
    pub fn trim(&mut self, spare_programs: usize) {
        if self.programs.len() > spare_programs {
            self.programs
                .retain(|_, program| Rc::strong_count(program) > 1);
        }
        self.meshes.retain(|_, mesh| Rc::strong_count(mesh) > 1);
        self.textures
            .retain(|_, (texture, _)| Rc::strong_count(texture) > 1);
        self.noise
            .retain(|_, texture| Rc::strong_count(texture) > 1);
    }
}
