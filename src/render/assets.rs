//! Everything that a scene needs from disk, loaded with no OpenGL so that another thread can do it.

use std::{
    collections::hash_map::Entry,
    hash::Hash,
    ops::Deref,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::{
    asset_checks::{check_before_loading, check_patches},
    program_files::ProgramFiles,
};
use crate::{
    diagnostic::{Code, Diagnostic, Locate, Report, Result},
    files::{self, Files, Stamp},
    geometry::{self, Assembly, Mesh, MeshForm, Shape, Topology},
    limits,
    scene::{self, Draw, DrawId, FileName, Geometry, ProgramId, Scene, TextureId, TextureKind},
    shader::Stage,
    texture::{self, Texels},
};

/// A scene with all that it reads from disk. Each map has an entry for every handle of its kind.
pub struct LoadedScene {
    pub scene: Scene,
    pub meshes: ArenaMap<DrawId, Arc<Asset<Mesh>>>,
    /// One picture for each of a texture's files.
    pub texels: ArenaMap<TextureId, Vec<Arc<Asset<Texels>>>>,
    pub shaders: ArenaMap<ProgramId, ProgramFiles>,
}

/// No two assets of one process have the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AssetId(u64);

/// A mesh or a picture that never changes, so that its `id` stands for its contents.
pub struct Asset<T> {
    pub id: AssetId,
    value: T,
}

impl<T> Asset<T> {
    fn new(value: T) -> Arc<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = AssetId(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        Arc::new(Self { id, value })
    }
}

impl<T> Deref for Asset<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

/// A file as it is at one time.
#[derive(Clone, PartialEq, Eq, Hash)]
struct FileVersion {
    path: PathBuf,
    stamp: Stamp,
}

impl FileVersion {
    fn of(name: &FileName, files: &mut Files) -> Result<Self> {
        let path = name.locate(files)?;
        let stamp = files.touch(&path);
        Ok(Self { path, stamp })
    }
}

/// A `Geometry` with no place in a scene: two that are equal give the same vertices.
#[derive(Clone, PartialEq, Eq, Hash)]
enum MeshSource {
    Shape(Shape, MeshForm),
    Obj(FileVersion, MeshForm),
    Patches(FileVersion),
    Shapefile(FileVersion),
    Immediate(WrittenMesh),
    Attributeless(Topology, u32),
}

/// Vertices that are written in a scene, which go by their fingerprint.
#[derive(Clone)]
struct WrittenMesh {
    mesh: Arc<Mesh>,
    fingerprint: u64,
}

impl PartialEq for WrittenMesh {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
    }
}

impl Eq for WrittenMesh {}

impl Hash for WrittenMesh {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.fingerprint.hash(hasher);
    }
}

impl MeshSource {
    fn of(geometry: &Geometry, files: &mut Files) -> Result<Self> {
        Ok(match geometry {
            Geometry::Shape(shape, form) => Self::Shape(*shape, *form),
            Geometry::Obj(name, form) => Self::Obj(FileVersion::of(name, files)?, *form),
            Geometry::Patches(name) => Self::Patches(FileVersion::of(name, files)?),
            Geometry::Shapefile(name) => Self::Shapefile(FileVersion::of(name, files)?),
            Geometry::Immediate(mesh) => Self::Immediate(WrittenMesh {
                mesh: mesh.clone(),
                fingerprint: mesh.fingerprint(),
            }),
            Geometry::Attributeless(topology, count) => Self::Attributeless(*topology, *count),
        })
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct MeshDescriptor {
    source: MeshSource,
    assembly: Assembly,
}

impl MeshDescriptor {
    fn build(&self) -> Result<Mesh> {
        let mesh = match &self.source {
            MeshSource::Shape(shape, form) => shape.mesh(*form, self.assembly)?,
            MeshSource::Obj(FileVersion { path, .. }, form) => {
                let mut file = files::open(path, limits::ASSET_BYTES)?;
                geometry::read_obj(path, &mut file)?.into_mesh(*form, self.assembly)?
            }
            MeshSource::Patches(FileVersion { path, .. }) => {
                let text = files::read_text(path, limits::ASSET_BYTES)?;
                geometry::parse_patches(&text)?.into_mesh()
            }
            MeshSource::Shapefile(FileVersion { path, .. }) => {
                let bytes = files::read(path, limits::ASSET_BYTES)?;
                geometry::parse_shapefile(&bytes).map_err(|why| {
                    files::bad_file(path, why).help("name the `.shp` file of the set")
                })?
            }
            MeshSource::Immediate(written) => Mesh::clone(&written.mesh),
            MeshSource::Attributeless(topology, count) => self.attributeless(*topology, *count)?,
        };
        Ok(mesh.assembled(self.assembly))
    }

    fn attributeless(&self, topology: Topology, count: u32) -> Result<Mesh> {
        limits::VERTICES.check(count.into())?;
        let becomes_patches = self.assembly != Assembly::Primitives && !topology.is_legacy();
        let topology = if becomes_patches {
            Topology::Patches
        } else {
            topology
        };
        Ok(Mesh {
            vertex_count: count as usize,
            ..Mesh::new(topology)
        })
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct TexelsDescriptor {
    file: FileVersion,
    dimensions: usize,
}

/// What earlier loads built, by everything that it depends on.
#[derive(Default)]
pub struct Assets {
    meshes: FxHashMap<MeshDescriptor, Arc<Asset<Mesh>>>,
    texels: FxHashMap<TexelsDescriptor, Arc<Asset<Texels>>>,
}

fn get_or_build<D: Hash + Eq, T>(
    cache: &mut FxHashMap<D, Arc<Asset<T>>>,
    descriptor: D,
    build: impl FnOnce(&D) -> Result<T>,
) -> Result<Arc<Asset<T>>> {
    match cache.entry(descriptor) {
        Entry::Occupied(built) => Ok(built.get().clone()),
        Entry::Vacant(place) => {
            let asset = Asset::new(build(place.key())?);
            Ok(place.insert(asset).clone())
        }
    }
}

impl Assets {
    /// Loads a scene, reusing whatever has not changed. `None` if `report` then has an error.
    pub fn load(
        &mut self,
        path: &Path,
        files: &mut Files,
        report: &mut Report,
    ) -> Option<Arc<LoadedScene>> {
        let source = report.keep(scene::read(files, path))?;
        let mut scene = scene::parse(&source, report);

        let mut shaders = ArenaMap::new();
        for (id, program) in scene.programs.iter_mut() {
            shaders.insert(id, ProgramFiles::read(program, files, report));
        }
        check_before_loading(&scene, files, report);
        if report.has_errors() {
            return None;
        }

        let mut texels = ArenaMap::new();
        for (id, texture) in scene.textures.iter() {
            texels.insert(id, self.faces(texture, files, report));
        }

        let mut meshes = ArenaMap::new();
        for (id, draw) in scene.draws.iter() {
            if let Some(mesh) = report.keep(self.mesh(&scene, draw, files).at(&draw.span)) {
                check_patches(&scene, draw, &mesh, report);
                meshes.insert(id, mesh);
            }
        }
        if report.has_errors() {
            return None;
        }

        Some(Arc::new(LoadedScene {
            scene,
            meshes,
            texels,
            shaders,
        }))
    }

    /// Lets go of what no loaded scene uses.
    pub fn trim(&mut self) {
        self.meshes.retain(|_, mesh| Arc::strong_count(mesh) > 1);
        self.texels
            .retain(|_, texels| Arc::strong_count(texels) > 1);
    }

    fn mesh(&mut self, scene: &Scene, draw: &Draw, files: &mut Files) -> Result<Arc<Asset<Mesh>>> {
        let assembly = if scene.programs[draw.program].has(Stage::Evaluation) {
            let asked_size = draw.state.patch_size.as_ref().map(|size| size.vertices);
            Assembly::Patches { asked_size }
        } else {
            Assembly::Primitives
        };
        let source = MeshSource::of(&draw.geometry, files)?;
        let mesh = get_or_build(
            &mut self.meshes,
            MeshDescriptor { source, assembly },
            MeshDescriptor::build,
        )?;

        limits::VERTICES.check(mesh.drawn_count() as f64 * f64::from(draw.state.instances))?;
        Ok(mesh)
    }

    fn picture(
        &mut self,
        name: &FileName,
        kind: TextureKind,
        files: &mut Files,
    ) -> Result<Arc<Asset<Texels>>> {
        let descriptor = TexelsDescriptor {
            file: FileVersion::of(name, files)?,
            dimensions: kind.dimensions(),
        };
        let load = |wanted: &TexelsDescriptor| texture::load(&wanted.file.path, wanted.dimensions);
        get_or_build(&mut self.texels, descriptor, load).at(&name.span)
    }

    fn faces(
        &mut self,
        texture: &scene::Texture,
        files: &mut Files,
        report: &mut Report,
    ) -> Vec<Arc<Asset<Texels>>> {
        let mut faces = Vec::new();
        for name in &texture.files {
            faces.extend(report.keep(self.picture(name, texture.kind, files)));
        }
        if texture.kind == TextureKind::CubeMap {
            report.keep(check_cube_faces(&faces).at(&texture.span));
        }
        faces
    }
}

fn check_cube_faces(faces: &[Arc<Asset<Texels>>]) -> Result<()> {
    for face in faces {
        let [width, height, _] = face.size;
        let side = faces[0].size[0];
        if width != side || height != side {
            let message = format!(
                "a cube map's faces must be squares of one size, but one is {width}x{height}"
            );
            return Err(
                Diagnostic::new(Code::BadFile, message).help("resize the six pictures to match")
            );
        }
    }
    Ok(())
}
