//! Caches GPU objects by the data that they were built from, so that a reload rebuilds only what changed.

use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use diagnostics::Result;
use geometry::Mesh;
use gl_types::{Sampling, ShaderSource, Stage, Texels, TextureKind};
use gpu::{Buffer, BuildError, Device, Program, SharedFeedback, Texture};
use rustc_hash::FxHashMap;

use super::asset::{Asset, AssetId};

/// A mesh on the GPU, with one buffer of floats per attribute column.
pub struct GpuMesh {
    pub mesh: Arc<Asset<Mesh>>,
    pub columns: Vec<Rc<Buffer>>,
    pub indices: Option<Rc<Buffer>>,
}

/// The cache key of a program: each stage's source text, and the transform feedback varyings.
#[derive(PartialEq, Eq, Hash)]
struct ProgramDescriptor(Vec<(Stage, String)>, Vec<String>);

#[derive(PartialEq, Eq, Hash)]
enum TextureDescriptor {
    Pictures {
        kind: TextureKind,
        faces: Vec<AssetId>,
        sampling: Sampling,
    },
    Noise {
        kind: TextureKind,
        side: u32,
    },
}

/// An OpenGL context, with the programs, meshes and textures that have been uploaded to it.
pub struct ResourceCache {
    pub device: Rc<Device>,
    /// The time that the driver has spent compiling and linking.
    pub compile_time: Duration,
    pub feedback: SharedFeedback,
    programs: FxHashMap<ProgramDescriptor, Rc<Program>>,
    meshes: FxHashMap<AssetId, Rc<GpuMesh>>,
    textures: FxHashMap<TextureDescriptor, Rc<Texture>>,
}

impl ResourceCache {
    pub fn new(device: Rc<Device>) -> Self {
        Self {
            device,
            compile_time: Duration::ZERO,
            feedback: SharedFeedback::default(),
            programs: FxHashMap::default(),
            meshes: FxHashMap::default(),
            textures: FxHashMap::default(),
        }
    }

    pub(super) fn program(
        &mut self,
        stages: &[ShaderSource],
        captured: &[String],
    ) -> std::result::Result<Rc<Program>, BuildError> {
        let texts = stages
            .iter()
            .map(|shader| (shader.stage, shader.text.clone()));
        let descriptor = ProgramDescriptor(texts.collect(), captured.to_vec());
        if let Some(program) = self.programs.get(&descriptor) {
            return Ok(program.clone());
        }

        let started = Instant::now();
        let program = Rc::new(Program::new(&self.device, stages, captured)?);
        self.compile_time += started.elapsed();

        self.programs.insert(descriptor, program.clone());
        Ok(program)
    }

    pub(super) fn mesh(&mut self, mesh: &Arc<Asset<Mesh>>) -> Result<Rc<GpuMesh>> {
        if let Some(uploaded) = self.meshes.get(&mesh.id) {
            return Ok(uploaded.clone());
        }

        let mut columns = Vec::new();
        for column in &mesh.columns {
            columns.push(Buffer::new(&self.device, &column.values)?);
        }
        let indices = match &mesh.indices {
            Some(indices) => Some(Buffer::new(&self.device, indices)?),
            None => None,
        };
        self.device.check("loading a mesh")?;

        let uploaded = Rc::new(GpuMesh {
            mesh: mesh.clone(),
            columns,
            indices,
        });
        self.meshes.insert(mesh.id, uploaded.clone());
        Ok(uploaded)
    }

    pub(super) fn texture(
        &mut self,
        faces: &[Arc<Asset<Texels>>],
        kind: TextureKind,
        sampling: Sampling,
    ) -> Result<Rc<Texture>> {
        let descriptor = TextureDescriptor::Pictures {
            kind,
            faces: faces.iter().map(|face| face.id).collect(),
            sampling,
        };
        self.texture_or(descriptor, |device| {
            let faces: Vec<&Texels> = faces.iter().map(|face| &***face).collect();
            Texture::new(device, kind, &faces, sampling)
        })
    }

    pub(super) fn noise(&mut self, kind: TextureKind, side: u32) -> Result<Rc<Texture>> {
        self.texture_or(TextureDescriptor::Noise { kind, side }, |device| {
            let texels = texture::noise(side, kind.dimensions());
            Texture::new(device, kind, &[&texels], Sampling::default())
        })
    }

    fn texture_or(
        &mut self,
        descriptor: TextureDescriptor,
        make: impl FnOnce(&Rc<Device>) -> Result<Texture>,
    ) -> Result<Rc<Texture>> {
        if let Some(texture) = self.textures.get(&descriptor) {
            return Ok(texture.clone());
        }
        let texture = Rc::new(make(&self.device)?);
        self.textures.insert(descriptor, texture.clone());
        Ok(texture)
    }

    /// Frees unused meshes and textures. Unused programs are freed only when the cache holds more than
    /// `spare_programs`.
    pub fn trim(&mut self, spare_programs: usize) {
        if self.programs.len() > spare_programs {
            self.programs
                .retain(|_, program| Rc::strong_count(program) > 1);
        }
        self.meshes.retain(|_, mesh| Rc::strong_count(mesh) > 1);
        self.textures
            .retain(|_, texture| Rc::strong_count(texture) > 1);
    }
}
