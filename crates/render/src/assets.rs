//! Loads everything that a scene needs from disk. It uses no OpenGL, so it can run on another thread.

use std::path::Path;
use std::sync::Arc;

use diagnostics::finding::UnusedData;
use diagnostics::{Diagnostic, Locate, Report, Reported, Result, limits};
use files::Files;
use geometry::{Assembly, Mesh};
use gl_types::{Stage, Topology};
use la_arena::ArenaMap;
use scene::{BufferContents, Draw, Geometry, Scene};

use super::LoadedScene;
use super::asset::{Asset, AssetCache, FileVersion};
use super::asset_checks::{check_before_loading, check_patches};
use super::mesh_source::MeshDescriptor;
use super::program_files::ProgramFiles;
use super::texture_assets::TextureAssets;

#[derive(PartialEq, Eq, Hash)]
enum BytesDescriptor {
    File(FileVersion),
    Zeros(usize),
    Written(Arc<[u8]>),
}

/// The caches of meshes, buffer contents and texels, which are kept from one load to the next.
#[derive(Default)]
pub struct Assets {
    meshes: AssetCache<MeshDescriptor, Mesh>,
    bytes: AssetCache<BytesDescriptor, Vec<u8>>,
    texels: TextureAssets,
}

impl Assets {
    /// Loads a scene, reusing whatever has not changed.
    pub fn load(
        &mut self,
        path: &Path,
        files: &mut Files,
        report: &mut Report,
    ) -> Result<Arc<LoadedScene>, Reported> {
        self.load_changed(path, |_| {}, files, report)
    }

    /// Loads a scene as `load` does, but applies `change` to the parsed scene before loading its assets.
    ///
    /// It parses the scene, reads the shaders, and stops if a file is missing or a size is over its limit. Then it
    /// loads the buffers and instance tables, and last the textures and meshes, which may be made from buffers.
    pub fn load_changed(
        &mut self,
        path: &Path,
        change: impl FnOnce(&mut Scene),
        files: &mut Files,
        report: &mut Report,
    ) -> Result<Arc<LoadedScene>, Reported> {
        let source = report.record(scene::read(files, path))?;
        let mut scene = scene::parse(&source, report);
        change(&mut scene);
        // A scene that tesslab guessed for bare shaders has no file: its text is provided in memory.
        scene.is_guessed = files.is_provided(path);

        let mut shaders = ArenaMap::new();
        for (id, program) in scene.programs.iter_mut() {
            shaders.insert(id, ProgramFiles::read(program, files, report));
        }
        check_before_loading(&scene, files, report);
        report.stop_on_errors()?;

        let mut loaded = LoadedScene {
            scene,
            meshes: ArenaMap::new(),
            instance_data: ArenaMap::new(),
            buffers: ArenaMap::new(),
            texels: ArenaMap::new(),
            shaders,
        };
        let added = self.add_buffers(&mut loaded, files, report);
        report.record(added)?;
        report.record(self.add_instance_data(&mut loaded, files))?;

        for (id, texture) in loaded.scene.textures.iter() {
            let parts = self
                .texels
                .load(&loaded, texture, files, report)
                .at(&texture.span);
            loaded
                .texels
                .insert(id, report.recover(parts).unwrap_or_default());
        }
        for (id, draw) in loaded.scene.draws.iter() {
            if let Some(mesh) = report.recover(self.mesh(&loaded, draw, files).at(&draw.span)) {
                mesh.repeat_warnings(&draw.span, report);
                check_patches(&loaded.scene, draw, &mesh, report);
                loaded.meshes.insert(id, mesh);
            }
        }
        report.stop_on_errors()?;
        Ok(Arc::new(loaded))
    }

    /// Drops the cached assets that no loaded scene uses.
    pub fn trim(&mut self) {
        self.meshes.trim();
        self.bytes.trim();
        self.texels.trim();
    }

    fn add_buffers(
        &mut self,
        loaded: &mut LoadedScene,
        files: &mut Files,
        report: &mut Report,
    ) -> Result<()> {
        let mut total = 0;
        for (id, buffer) in loaded.scene.buffers.iter() {
            let descriptor = match &buffer.contents {
                BufferContents::File(name) => BytesDescriptor::File(FileVersion::of(name, files)?),
                BufferContents::Zeros(length) => BytesDescriptor::Zeros(*length),
                BufferContents::Numbers(_, bytes) => BytesDescriptor::Written(bytes.clone()),
            };
            let bytes =
                self.bytes
                    .get_or_build(descriptor, files, |descriptor, _| match descriptor {
                        BytesDescriptor::File(file) => files::read(&file.path, limits::ASSET_BYTES),
                        BytesDescriptor::Zeros(length) => Ok(vec![0; *length]),
                        BytesDescriptor::Written(bytes) => Ok(bytes.to_vec()),
                    });
            let bytes = bytes.at(&buffer.span)?;
            if let BufferContents::File(name) = &buffer.contents
                && files::holds_numbers_as_text(&bytes)
            {
                report.push(Diagnostic::new(
                    UnusedData::TextInBuffer {
                        file: name.name.clone(),
                    },
                    &name.span,
                ));
            }

            total += bytes.len();
            limits::BUFFER_BYTES.check(total as f64).at(&buffer.span)?;
            loaded.buffers.insert(id, bytes);
        }
        Ok(())
    }

    /// Loads the per-instance attribute tables. A draw that takes its instance count from its table gets the
    /// table's number of rows.
    fn add_instance_data(&mut self, loaded: &mut LoadedScene, files: &mut Files) -> Result<()> {
        for (id, sources) in loaded.scene.vertex_sources.iter() {
            let Some(name) = &sources.instance_data else {
                continue;
            };
            let table = Geometry::Table(name.clone(), Topology::Points);
            let descriptor = MeshDescriptor::new(&table, Assembly::Primitives, files)?;
            let table = self
                .meshes
                .get_or_build(descriptor, files, MeshDescriptor::build);
            loaded.instance_data.insert(id, table.at(&name.span)?);
        }

        for draw in loaded.scene.draws.values_mut() {
            if let Some(table) = loaded.instance_data.get(draw.sources)
                && loaded.scene.vertex_sources[draw.sources].counts_instances
            {
                draw.state.instances = table.vertex_count as u32;
            }
        }
        Ok(())
    }

    /// Builds a draw's mesh, as patches if its program has an evaluation shader.
    fn mesh(
        &mut self,
        loaded: &LoadedScene,
        draw: &Draw,
        files: &mut Files,
    ) -> Result<Arc<Asset<Mesh>>> {
        let assembly = if loaded.scene.programs[draw.program].has(Stage::Evaluation) {
            let asked_size = draw.state.patch_size.as_ref().map(|size| size.vertices);
            Assembly::Patches { asked_size }
        } else {
            Assembly::Primitives
        };

        let sources = &loaded.scene.vertex_sources[draw.sources];
        let mut descriptor = MeshDescriptor::new(&draw.geometry, assembly, files)?;
        descriptor.set_corner_order(&sources.corner_order);
        // A draw that reads its indices straight from their buffer has none in its mesh.
        if !loaded.draws_buffer_range(draw)
            && let Some(indices) = &sources.indices
        {
            descriptor.set_indices(&loaded.buffers[indices.buffer], indices.element);
        }

        let mesh = self
            .meshes
            .get_or_build(descriptor, files, MeshDescriptor::build)?;
        limits::VERTICES.check(mesh.drawn_count() as f64 * f64::from(draw.state.instances))?;
        Ok(mesh)
    }
}
