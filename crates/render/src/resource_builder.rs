//! Builds the programs and vertex arrays for a scene's draws. Objects that several draws share are built
//! once.
//!
//! `Resources::new` uploads the buffers, instance tables and textures, and then a `Builder` adds each draw and
//! dispatch. A draw needs three objects, each built from the one before. Its *pipeline* is its shaders, translated and
//! linked. Its *bindings* say where each uniform and input gets its value, for one `Program` line. Its *vertices* are
//! its vertex array. A draw that fails is reported and left out, so that one load reports every error.

use std::borrow::Cow;
use std::sync::Arc;

use diagnostics::{Locate, Report, Reported, Result};
use files::Files;
use geometry::Mesh;
use gl_types::{PolygonMode, SplitFaces, Stage};
use glsl::{Diagonals, HostMacro, Options};
use gpu::{Buffer, Device};
use la_arena::{Arena, ArenaMap};
use rustc_hash::{FxHashMap, FxHashSet};
use scene::{
    Define, DispatchId, Draw, DrawId, DrawState, FeedbackId, Geometry, Macro, ProgramId, Scene,
    Target, Values, VertexSourcesId,
};

use super::asset::AssetId;
use super::pipeline::Pipeline;
use super::program_files::ShaderPaths;
use super::resources::{
    BoundProgram, DrawHandles, PipelineId, ProgramBindingsId, Resources, VertexBindingsId,
};
use super::textures::{Textures, binding_on_unit};
use super::timeline::Timeline;
use super::{LoadedScene, ProgramBindings, ResourceCache, VertexBindings};
use crate::schedule::Schedule;

impl Resources {
    pub fn new(
        gpu: &mut ResourceCache,
        loaded: &Arc<LoadedScene>,
        values: &Values,
        files: &mut Files,
        report: &mut Report,
    ) -> Result<Self, Reported> {
        gpu.device.reset_state();
        let bound: FxHashSet<_> = loaded
            .scene
            .buffer_bindings
            .iter()
            .map(|bound| bound.buffer)
            .collect();
        let mut buffers = ArenaMap::new();
        for (id, bytes) in loaded.buffers.iter() {
            let mut bytes = Cow::from(bytes.as_slice());
            // The driver may expect padding after a block's last member, so a buffer that backs a block gets room for
            // it.
            if bound.contains(&id) {
                let padded = bytes.len().next_multiple_of(BLOCK_ALIGNMENT);
                bytes.to_mut().resize(padded, 0);
            }
            buffers.insert(id, report.record(Buffer::new(&gpu.device, &bytes))?);
        }
        let mut instance_data = ArenaMap::new();
        for (id, table) in loaded.instance_data.iter() {
            instance_data.insert(id, report.record(gpu.mesh(table))?);
        }

        let resources = Self {
            device: gpu.device.clone(),
            loaded: loaded.clone(),
            textures: report.record(Textures::new(gpu, loaded, &buffers))?,
            pipelines: Arena::new(),
            bindings: Arena::new(),
            vertices: Arena::new(),
            meshes: ArenaMap::new(),
            instance_data,
            buffers,
            draws: ArenaMap::new(),
            dispatches: ArenaMap::new(),
            first_values: values.clone(),
            timeline: Timeline::default(),
            schedule: Schedule::default(),
        };
        let mut builder = Builder {
            resources,
            gpu,
            loaded,
            values,
            files,
            report,
            known_pipelines: FxHashMap::default(),
            known_bindings: FxHashMap::default(),
            known_vertices: FxHashMap::default(),
        };

        let scene = &loaded.scene;
        for (id, draw) in scene.draws.iter() {
            let earlier = builder.report.mark();
            builder.add_draw(id, draw);
            builder.report.claim_since(earlier, || scene.origin_of(id));
        }

        for (id, _) in scene.dispatches.iter() {
            builder.add_dispatch(id);
        }

        // Compile programs that no draw uses too, so that their errors are reported.
        let used: FxHashSet<ProgramId> = scene.states().map(|(program, _)| program).collect();
        for (program, _) in scene.programs.iter() {
            if !used.contains(&program) {
                builder.add_program(program, program_options(scene, program, values), None);
            }
        }

        builder.report.stop_on_errors()?;
        Ok(builder.resources)
    }
}

#[derive(PartialEq, Eq, Hash)]
struct PipelineDescriptor {
    paths: ShaderPaths,
    options: Options,
    feedback: Option<FeedbackId>,
}

struct Builder<'a> {
    resources: Resources,
    gpu: &'a mut ResourceCache,
    loaded: &'a LoadedScene,
    values: &'a Values,
    files: &'a mut Files,
    report: &'a mut Report,
    /// The pipelines built so far. `None` marks one that failed and has already been reported.
    known_pipelines: FxHashMap<PipelineDescriptor, Option<PipelineId>>,
    known_bindings: FxHashMap<(ProgramId, PipelineId), ProgramBindingsId>,
    /// The vertex arrays built so far. The key's `bool` is whether the indices are read from a GPU buffer.
    known_vertices:
        FxHashMap<(ProgramBindingsId, AssetId, VertexSourcesId, bool), VertexBindingsId>,
}

impl Builder<'_> {
    fn add_draw(&mut self, id: DrawId, draw: &Draw) {
        let options = draw_options(
            &self.loaded.scene,
            draw,
            &self.loaded.meshes[id],
            self.values,
        );
        let Some(program) = self.add_program(draw.program, options, draw.feedback) else {
            return;
        };

        let vertices = self.add_vertices(id, draw, program).at(&draw.span);
        let Some(vertices) = self.report.recover(vertices) else {
            return;
        };
        let textures = self
            .add_textures(&draw.state, program.bindings)
            .at(&draw.span);
        self.report.recover(textures);

        let handles = DrawHandles {
            pipeline: program.pipeline,
            bindings: program.bindings,
            vertices,
            is_live: self.loaded.is_live(draw),
        };
        self.resources.draws.insert(id, handles);
    }

    fn add_dispatch(&mut self, id: DispatchId) {
        let dispatch = &self.loaded.scene.dispatches[id];
        let options = program_options(&self.loaded.scene, dispatch.program, self.values);
        let Some(program) = self.add_program(dispatch.program, options, None) else {
            return;
        };

        let textures = self
            .add_textures(&dispatch.state, program.bindings)
            .at(&dispatch.span);
        self.report.recover(textures);
        self.resources.dispatches.insert(id, program);
    }

    fn add_program(
        &mut self,
        program: ProgramId,
        options: Options,
        feedback: Option<FeedbackId>,
    ) -> Option<BoundProgram> {
        let pipeline = self.add_pipeline(program, options, feedback)?;
        let bindings = *self
            .known_bindings
            .entry((program, pipeline))
            .or_insert_with(|| {
                let pipeline = &self.resources.pipelines[pipeline];
                let linked = pipeline.program.clone();
                let bindings = ProgramBindings::new(
                    linked,
                    pipeline,
                    &self.loaded.scene,
                    program,
                    self.report,
                );
                self.resources.bindings.alloc(bindings)
            });
        Some(BoundProgram { pipeline, bindings })
    }

    fn add_pipeline(
        &mut self,
        program: ProgramId,
        mut options: Options,
        feedback: Option<FeedbackId>,
    ) -> Option<PipelineId> {
        let found = &self.loaded.shaders[program];
        options.source_options = found.source_options.clone();
        let paths = found.paths.clone();
        let descriptor = PipelineDescriptor {
            paths,
            options,
            feedback,
        };
        if let Some(&known) = self.known_pipelines.get(&descriptor) {
            return known;
        }

        let scene = &self.loaded.scene;
        let start_of_scene = scene.source.span(0..0);
        let place = scene.programs[program]
            .span
            .as_ref()
            .unwrap_or(&start_of_scene);
        let pipeline = Pipeline::new(
            self.gpu,
            &descriptor.paths,
            &descriptor.options,
            feedback.map(|feedback| &scene.feedbacks[feedback]),
            place,
            self.files,
            self.report,
        );

        let id = pipeline
            .ok()
            .map(|pipeline| self.resources.pipelines.alloc(pipeline));
        self.known_pipelines.insert(descriptor, id);
        id
    }

    /// Uploads a draw's mesh and returns its vertex array. When the array is new, it also checks that the mesh's patch
    /// size and primitive suit the shaders.
    fn add_vertices(
        &mut self,
        id: DrawId,
        draw: &Draw,
        program: BoundProgram,
    ) -> Result<VertexBindingsId> {
        let mesh = &self.loaded.meshes[id];
        check_patch_limit(&self.gpu.device, draw, mesh)?;
        let uploaded = self.gpu.mesh(mesh)?;
        self.resources.meshes.insert(id, uploaded.clone());

        let key = (
            program.bindings,
            mesh.id,
            draw.sources,
            self.loaded.buffer_indices(draw).is_some(),
        );
        if let Some(&known) = self.known_vertices.get(&key) {
            return Ok(known);
        }

        let translation = &self.resources.pipelines[program.pipeline].translation;
        if let Some(size) = mesh.patch_size {
            glsl::checks::draw::check_patch_size(translation, size, self.report);
        }
        glsl::checks::draw::check_geometry_input(
            translation,
            mesh.topology.primitive(),
            &draw.span,
            self.report,
        );

        let inputs = &self.resources.bindings[program.bindings].inputs;
        let vertices = VertexBindings::new(&self.resources, id, inputs, uploaded.indices.clone())?;
        let id = self.resources.vertices.alloc(vertices);
        self.known_vertices.insert(key, id);
        Ok(id)
    }

    /// Creates the noise textures and writable images that a program's sampler and image uniforms need.
    fn add_textures(&mut self, state: &DrawState, bindings: ProgramBindingsId) -> Result<()> {
        let Resources {
            bindings: all_bindings,
            textures,
            ..
        } = &mut self.resources;
        let bindings = &all_bindings[bindings];
        for sampler in &bindings.samplers {
            if let Some(kind) = sampler.kind {
                let unit = bindings.unit(sampler, self.values);
                textures.provide_noise(self.gpu, &self.loaded.scene, state, unit, kind)?;
                if kind.is_image
                    && let Some(bound) = binding_on_unit(&self.loaded.scene, state, unit, kind)
                {
                    textures.provide_image(&self.loaded.scene, bound.texture)?;
                }
            }
        }
        Ok(())
    }
}

fn check_patch_limit(device: &Device, draw: &Draw, mesh: &Mesh) -> Result<()> {
    let Some(size) = mesh.patch_size else {
        return Ok(());
    };
    // Blame the `NumPatchVertices` line only if the size came from it, and not from the geometry.
    let place = match &draw.state.patch_size {
        Some(asked) if asked.vertices == size => &asked.span,
        _ => &draw.span,
    };
    device.limits.patch_vertices.check(size.into()).at(place)
}

/// Returns the translation options of a program that do not depend on its files or on a particular draw.
pub(crate) fn program_options(scene: &Scene, program: ProgramId, values: &Values) -> Options {
    let program = &scene.programs[program];

    let mut defines = Vec::new();
    for Macro { stage, name, value } in &program.macros {
        let text = match value {
            Define::Text(text) => Some(text.as_str()),
            Define::Choice(setting) => scene.settings[*setting].choice(&values.settings[*setting]),
        };
        defines.push(HostMacro {
            stage: *stage,
            name: name.clone(),
            text: text.unwrap_or_default().to_owned(),
        });
    }

    let target_sizes = scene.targets.values().map(Target::draw_buffers);
    Options {
        defines,
        // Whether to declare the aliases in glman's `gstap.h`, such as `aVertex`.
        gstap: program.gstap,
        shown_output: program.shown_output.clone(),
        geometry_input: program.geometry_input,
        geometry_output: program.geometry_output,
        targets: target_sizes.fold(1, usize::max),
        locations: program.locations.clone(),
        sets_legacy_state: program
            .bindings
            .iter()
            .any(|binding| glsl::is_legacy_state(crate::bindings::root_name(&binding.name))),
        ..Options::default()
    }
}

/// Returns the diagonals to hide when triangulated quads or polygons are drawn as lines. A draw with
/// `Indices` keeps its diagonals, since its shaders cannot determine which corner a vertex is.
fn hidden_diagonals(scene: &Scene, draw: &Draw, mesh: &Mesh) -> Option<Diagonals> {
    let is_outlined =
        draw.state.pipeline.polygon_mode == PolygonMode::Line && draw.feedback.is_none();
    let has_own_vertices = !matches!(draw.geometry, Geometry::Attributeless(..));
    let is_in_order = has_own_vertices || scene.vertex_sources[draw.sources].indices.is_none();

    if !is_outlined || !is_in_order {
        return None;
    }

    Some(match mesh.split_faces? {
        SplitFaces::Quads => Diagonals::Quads,
        SplitFaces::QuadStrip => Diagonals::QuadStrip,
        SplitFaces::Polygon => Diagonals::Polygon {
            corners: mesh.vertex_count,
        },
    })
}

/// Returns the translation options of a program as one draw uses it. They depend on the draw's primitives and pipeline
/// state, so one `Program` line may need several pipelines.
fn draw_options(scene: &Scene, draw: &Draw, mesh: &Mesh, values: &Values) -> Options {
    let has_geometry_shader = scene.programs[draw.program].has(Stage::Geometry);
    // Only a geometry shader needs to know the primitive that is drawn. Leaving it out otherwise lets draws of
    // different primitives share a pipeline.
    let (drawn, hidden_diagonals) = if has_geometry_shader {
        (mesh.topology.primitive(), None)
    } else {
        (None, hidden_diagonals(scene, draw, mesh))
    };
    Options {
        drawn,
        split_faces: mesh.split_faces,
        hidden_diagonals,
        flat_shading: draw.state.flat_shading,
        ..program_options(scene, draw.program, values)
    }
}

/// The multiple of bytes to which a driver may round up a block's size.
const BLOCK_ALIGNMENT: usize = 16;
