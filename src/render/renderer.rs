//! Puts a loaded scene on the GPU.

use std::{collections::hash_map::Entry, path::PathBuf, rc::Rc, sync::Arc};

use rustc_hash::FxHashMap;

use super::{
    DrawRange, HomeCamera, LoadedScene, ProgramBindings, ResourceCache, VertexBindings,
    bindings::{Origin, declaration},
    cache::GpuMesh,
    inputs::ConstantInput,
    pipeline::Pipeline,
};
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result},
    files::Files,
    geometry::{Attribute, Mesh},
    gpu::{Buffer, Device, Framebuffer, StorageKind, Texture, UniformKind},
    scene::{Define, Draw, Scene, Step, TextureKind, Values},
    shader::{BaseType, Options, Stage, Storage, user_names},
    texture::{ChannelFormat, Texels},
};

/// One of the scene's draws, ready to be made.
pub struct Call {
    pub pipeline: Rc<Pipeline>,
    pub pass: Rc<ProgramBindings>,
    pub feed: Rc<VertexBindings>,
    mesh: Rc<GpuMesh>,
    /// An index into `Renderer::targets`, unless it draws into the frame.
    pub target: Option<usize>,
    pub(super) whole: DrawRange,
    /// Its model matrix, if it is otherwise the same as the draw before, whose state then serves.
    pub(super) repeats_at: Option<glam::Mat4>,
}

impl Call {
    pub fn mesh(&self) -> &Mesh {
        &self.mesh.mesh
    }

    /// Patches in one instance.
    pub fn patches(&self) -> u32 {
        self.mesh()
            .patch_size
            .map_or(0, |size| self.mesh().vertex_count as u32 / size)
    }
}

pub struct Renderer {
    pub device: Rc<Device>,
    pub loaded: Arc<LoadedScene>,
    pub calls: Vec<Call>,
    pub home: HomeCamera,
    pub(super) textures: Vec<Rc<Texture>>,
    /// The 2D and 3D noise, where a sampler may read them.
    pub(super) noise: [Option<Rc<Texture>>; 2],
    /// One for each `RenderToTexture` that names units.
    pub(super) targets: Vec<Framebuffer>,
    /// The `Define` settings, and the choice that each was compiled with.
    choices: Vec<(usize, f64)>,
}

type PipelineKey = ([Option<PathBuf>; 5], Options);

/// What draws have in common, so that each thing is built once.
#[derive(Default)]
struct Shared {
    pipelines: FxHashMap<PipelineKey, Option<Rc<Pipeline>>>,
    passes: FxHashMap<(usize, *const Pipeline), Rc<ProgramBindings>>,
    feeds: FxHashMap<(*const ProgramBindings, *const GpuMesh), Rc<VertexBindings>>,
}

fn target_lists(scene: &Scene) -> impl Iterator<Item = (&Vec<usize>, &crate::diagnostic::Span)> {
    scene.steps.iter().filter_map(|step| {
        if let Step::Target(textures, span) = step {
            Some((textures, span))
        } else {
            None
        }
    })
}

/// What the translation of `Scene::programs[line]` depends on, beyond its files and what it draws.
fn program_options(scene: &Scene, line: usize, values: &Values) -> Options {
    let program = &scene.programs[line];
    let text = |define: &Define| match define {
        Define::Text(text) => text.clone(),
        Define::Choice(index) => scene.settings[*index]
            .choice(&values.settings[*index])
            .unwrap_or_default()
            .to_owned(),
    };
    Options {
        defines: program
            .defines
            .iter()
            .map(|(name, define)| (name.clone(), text(define)))
            .collect(),
        gstap: program.gstap,
        geometry_input: program.geometry_input,
        geometry_output: program.geometry_output,
        targets: target_lists(scene)
            .map(|(list, _)| list.len())
            .max()
            .unwrap_or(1),
        ..Options::default()
    }
}

fn draw_options(scene: &Scene, draw: &Draw, mesh: &Mesh, values: &Values) -> Options {
    let has_geometry_shader = scene.programs[draw.program]
        .stage(Stage::Geometry)
        .is_some();
    Options {
        drawn: mesh.topology.primitive().filter(|_| has_geometry_shader),
        split_faces: mesh.split_faces,
        flat_shading: draw.state.flat,
        ..program_options(scene, draw.program, values)
    }
}

impl Renderer {
    /// `None` if `report` then has an error.
    pub fn new(
        gpu: &mut ResourceCache,
        loaded: &Arc<LoadedScene>,
        values: &Values,
        files: &mut Files,
        report: &mut Report,
    ) -> Option<Self> {
        let scene = &loaded.scene;
        let defines = scene.programs.iter().flat_map(|program| &program.defines);
        let choices = defines.filter_map(|(_, define)| {
            if let Define::Choice(at) = define {
                Some((*at, values.settings[*at][0]))
            } else {
                None
            }
        });
        let (calls, textures, noise, targets) = Default::default();
        let (device, home) = (gpu.device.clone(), HomeCamera::of(scene));
        let mut renderer = Self {
            device,
            loaded: loaded.clone(),
            calls,
            home,
            textures,
            noise,
            targets,
            choices: choices.collect(),
        };
        renderer.device.forget_state();
        report.keep(renderer.load_textures(gpu))?;
        renderer.build_calls(gpu, values, files, report);
        if report.has_errors() {
            return None;
        }
        for index in 0..renderer.calls.len() {
            let checked = renderer.check_inputs(gpu, index, values, report);
            report.keep(checked.map_err(|problem| problem.at(&scene.draws[index].span)))?;
        }
        renderer.check_magnitudes(values, report);
        if report.has_errors() {
            return None;
        }
        renderer.find_repeats();
        report.keep(renderer.device.check("loading the scene"))?;
        Some(renderer)
    }

    /// Reports the settings that only a double could hold, but that go to another type. In the
    /// scene that is a warning, as any bad number is; given as a change, it is an error.
    fn check_magnitudes(&self, values: &Values, report: &mut Report) {
        let mut seen = rustc_hash::FxHashSet::default();
        for pass in self.calls.iter().map(|call| &call.pass) {
            for &(uniform, origin) in &pass.steady {
                let Origin::Setting { index, .. } = origin else {
                    continue;
                };
                let Some(huge) = values.settings[index]
                    .iter()
                    .find(|&&value| (value as f32).is_infinite())
                else {
                    continue;
                };
                if pass.program.uniforms[uniform].kind.base() == Some(BaseType::Double)
                    || !seen.insert(index)
                {
                    continue;
                }

                let setting = &self.scene().settings[index];
                let problem = if setting.value.contains(huge) {
                    Diagnostic::new(
                        Code::BadNumber,
                        format!("`{huge:e}` is too large for a float, and is read as 0"),
                    )
                } else {
                    Diagnostic::new(
                        Code::BadArgument,
                        format!("`{}` cannot be `{huge:e}`", setting.name),
                    )
                };
                report.push(
                    problem
                        .at(&setting.span)
                        .help("use a smaller number, or a `double`"),
                );
            }
        }
    }

    fn find_repeats(&mut self) {
        let draws = &self.loaded.scene.draws;
        // A change of target between two draws rebinds a texture, to make its mipmaps.
        for steps in self.loaded.scene.steps.windows(2) {
            let [Step::Draw(_), Step::Draw(index)] = *steps else {
                continue;
            };
            let [before, own] = [index - 1, index].map(|at| {
                let (call, state) = (&self.calls[at], &draws[at].state);
                (
                    Rc::as_ptr(&call.feed),
                    call.target,
                    state.lens,
                    state.look_at,
                    state.raster,
                    state.levels,
                    state.color,
                    &state.textures,
                )
            });
            self.calls[index].repeats_at = (before == own).then_some(draws[index].state.model);
        }
    }

    pub fn scene(&self) -> &Scene {
        &self.loaded.scene
    }

    /// Whether it was compiled with the `Define` choices that `values` has.
    pub fn suits(&self, values: &Values) -> bool {
        self.choices
            .iter()
            .all(|&(setting, choice)| values.settings[setting][0] == choice)
    }

    fn load_textures(&mut self, gpu: &mut ResourceCache) -> Result<()> {
        let LoadedScene { scene, texels, .. } = &*self.loaded;
        for (index, (texture, faces)) in scene.textures.iter().zip(texels).enumerate() {
            let mut make = || {
                self.device.limits.texture_unit.check(texture.unit.into())?;
                if !faces.is_empty()
                    && target_lists(scene).all(|(textures, _)| !textures.contains(&index))
                {
                    return gpu.texture(faces, texture.kind, texture.sampling);
                }
                // What a scene draws into is its own, and starts afresh.
                let [width, height] = texture.size;
                let empty = Texels {
                    size: [width, height, 1],
                    format: ChannelFormat::Unorm8,
                    bytes: vec![0; 4 * width as usize * height as usize],
                };
                Texture::new(
                    &self.device,
                    texture.kind,
                    &[faces.first().map_or(&empty, Arc::as_ref)],
                    texture.sampling,
                )
                .map(Rc::new)
            };
            self.textures
                .push(make().map_err(|problem| problem.at(&texture.span))?);
        }
        for (list, span) in target_lists(scene).filter(|(list, _)| !list.is_empty()) {
            let textures = list
                .iter()
                .map(|&index| self.textures[index].clone())
                .collect();
            self.targets.push(
                Framebuffer::of_textures(&self.device, textures)
                    .map_err(|problem| problem.at(span))?,
            );
        }
        Ok(())
    }

    fn build_calls(
        &mut self,
        gpu: &mut ResourceCache,
        values: &Values,
        files: &mut Files,
        report: &mut Report,
    ) {
        let LoadedScene {
            scene,
            meshes,
            shaders,
            ..
        } = &*self.loaded.clone();
        let mut shared = Shared::default();
        let mut prepare =
            |gpu: &mut ResourceCache, index: usize, options: Options, report: &mut Report| {
                let program = &scene.programs[index];
                let place = program
                    .span
                    .clone()
                    .unwrap_or_else(|| scene.source.span(0..0));
                let pipeline = shared.pipelines.entry((shaders[index].clone(), options));
                let pipeline = pipeline
                    .or_insert_with_key(|(paths, options)| {
                        Pipeline::new(gpu, paths, options, &place, files, report).map(Rc::new)
                    })
                    .clone()?;
                let pass = shared.passes.entry((index, Rc::as_ptr(&pipeline)));
                let pass = pass.or_insert_with(|| {
                    Rc::new(ProgramBindings::new(
                        pipeline.program.clone(),
                        &pipeline,
                        scene,
                        index,
                        report,
                    ))
                });
                Some((pipeline, pass.clone()))
            };
        let (mut targets_seen, mut target, mut used) = (0, None, vec![false; scene.programs.len()]);
        for step in &scene.steps {
            match step {
                Step::Clear(_) => {}
                Step::Target(list, _) => {
                    target = (!list.is_empty()).then_some(targets_seen);
                    targets_seen += usize::from(!list.is_empty());
                }
                Step::Draw(index) => {
                    let (draw, mesh) = (&scene.draws[*index], &meshes[*index]);
                    used[draw.program] = true;
                    let Some((pipeline, pass)) = prepare(
                        gpu,
                        draw.program,
                        draw_options(scene, draw, mesh, values),
                        report,
                    ) else {
                        continue;
                    };
                    let call =
                        Self::call(gpu, draw, mesh, (pipeline, pass), &mut shared.feeds, report);
                    self.calls.extend(
                        report
                            .keep(call.map_err(|problem| problem.at(&draw.span)))
                            .map(|call| Call { target, ..call }),
                    );
                }
            }
        }
        // A program that draws nothing yet still has its errors shown.
        for index in (0..used.len()).filter(|&index| !used[index]) {
            prepare(gpu, index, program_options(scene, index, values), report);
        }
    }

    fn call(
        gpu: &mut ResourceCache,
        draw: &Draw,
        mesh: &Arc<Mesh>,
        (pipeline, pass): (Rc<Pipeline>, Rc<ProgramBindings>),
        feeds: &mut FxHashMap<(*const ProgramBindings, *const GpuMesh), Rc<VertexBindings>>,
        report: &mut Report,
    ) -> Result<Call> {
        if let Some(size) = mesh.patch_size {
            let place = draw
                .state
                .patch_size
                .as_ref()
                .filter(|asked| asked.0 == size)
                .map_or(&draw.span, |asked| &asked.1);
            gpu.device
                .limits
                .patch_vertices
                .check(size.into())
                .map_err(|problem| problem.at(place))?;
        }
        let uploaded = gpu.mesh(mesh)?;
        let key = (Rc::as_ptr(&pass), Rc::as_ptr(&uploaded));
        if let Entry::Vacant(place) = feeds.entry(key) {
            mesh.patch_size
                .into_iter()
                .for_each(|size| pipeline.translation.check_patch_size(size, report));
            pipeline.translation.check_geometry_input(
                mesh.topology.primitive(),
                &draw.span,
                report,
            );
            place.insert(Rc::new(pass.feed(
                &gpu.device,
                &uploaded,
                uploaded.indices.clone(),
            )?));
        }
        let count = mesh.drawn_count() as u32;
        let whole = DrawRange {
            instances: 0..draw.state.instances,
            vertices: 0..count - count % mesh.patch_size.unwrap_or(1),
        };
        Ok(Call {
            pipeline,
            pass,
            feed: feeds[&key].clone(),
            mesh: uploaded,
            target: None,
            whole,
            repeats_at: None,
        })
    }

    /// Reports the attributes and samplers of a draw that nothing fills, and makes the noise that
    /// it reads.
    fn check_inputs(
        &mut self,
        gpu: &mut ResourceCache,
        index: usize,
        values: &Values,
        report: &mut Report,
    ) -> Result<()> {
        let (call, draw) = (&self.calls[index], &self.loaded.scene.draws[index]);
        let translation = &call.pipeline.translation;
        for ConstantInput { attribute, .. } in &call.feed.constants {
            if let Attribute::Named(name) = attribute
                && let Some(declared) = declaration(translation, Storage::In, name)
            {
                let problem = Diagnostic::new(
                    Code::UnsetAttribute,
                    format!("nothing feeds the vertex input `{name}`, so it is 0 0 0 1"),
                );
                report.push(problem.at(&declared.span).help(format!(
                    "bind it on the `Program` line, as in `{name} @Normal`, or give it with \
                     `glAttribute`"
                )));
            }
        }
        for storage in &call.pass.program.storage {
            let what = if storage.kind == StorageKind::Block {
                "storage block"
            } else {
                "atomic counter"
            };
            let message = format!(
                "the {what} at binding {} has no buffer, so it gets one of zeros",
                storage.binding
            );
            let place = self.loaded.scene.programs[draw.program]
                .span
                .as_ref()
                .unwrap_or(&draw.span);
            report.push(
                Diagnostic::new(Code::UnsetBuffer, message)
                    .at(place)
                    .help("give the values as uniforms"),
            );
        }

        let (asked, widest) = (draw.state.raster.line_width, self.device.limits.line_width);
        if asked > widest {
            let message =
                format!("`LineWidth` is {asked}, but this driver draws none wider than {widest}");
            let help = "macOS has no wide lines; for the same picture everywhere, make them in a \
                        geometry shader";
            report.push(
                Diagnostic::new(Code::NotPortable, message)
                    .at(&draw.span)
                    .help(help),
            );
        }

        for sampler in &call.pass.samplers {
            let unit = call.pass.unit(sampler, values);
            self.device.limits.texture_unit.check(unit.into())?;
            if let Some(texture) = sampler
                .kind
                .and_then(|kind| self.texture(&draw.state, unit, kind))
            {
                let mut written = call
                    .target
                    .iter()
                    .flat_map(|&target| &self.targets[target].textures);
                if written.any(|written| std::ptr::eq(&**written, texture)) {
                    let name = user_names(&call.pass.program.uniforms[sampler.uniform].name);
                    let message = format!(
                        "`{name}` reads unit {unit} while this draw writes it, which is undefined"
                    );
                    let help = "draw into a second texture, and copy that back in a later pass";
                    report.push(
                        Diagnostic::new(Code::FeedbackLoop, message)
                            .at(&draw.span)
                            .help(help),
                    );
                }
                continue;
            }
            if let (Some(kind @ TextureKind::Texture2D), 2)
            | (Some(kind @ TextureKind::Texture3D), 3) = (sampler.kind, unit)
            {
                self.noise[kind as usize] =
                    Some(gpu.noise(kind, self.loaded.scene.noise_sides[kind as usize])?);
                continue;
            }
            let name = user_names(&call.pass.program.uniforms[sampler.uniform].name);
            let help = match sampler.kind {
                Some(kind) => format!(
                    "load one before the draw: `{} {unit} …`",
                    ["Texture2D", "Texture3D", "CubeMap"][kind as usize]
                ),
                None => "a scene can fill `sampler2D`, `sampler3D` and `samplerCube`".into(),
            };
            let problem = Diagnostic::new(
                Code::EmptyUnit,
                format!(
                    "`{name}` reads unit {unit}, which has no texture of its kind, so it is black"
                ),
            );
            report.push(
                problem
                    .at(&declaration(translation, Storage::Uniform, &name)
                        .map_or(draw.span.clone(), |found| found.span))
                    .help(help),
            );
        }
        Ok(())
    }

    /// A feed of a draw's mesh for another pass, with other indices than the mesh's own if they are
    /// given.
    pub fn feed(
        &self,
        draw: usize,
        pass: &ProgramBindings,
        indices: Option<&[u32]>,
    ) -> Result<VertexBindings> {
        let mesh = &self.calls[draw].mesh;
        let indices = match indices {
            Some(indices) => Some(Buffer::new(&self.device, indices)?),
            None => mesh.indices.clone(),
        };
        pass.feed(&self.device, mesh, indices)
    }

    /// For each setting, whether a shader takes it as a whole number.
    pub fn whole_settings(&self) -> Vec<bool> {
        let mut whole = vec![false; self.scene().settings.len()];
        for pass in self.calls.iter().map(|call| &call.pass) {
            let samplers = pass
                .samplers
                .iter()
                .map(|sampler| (sampler.uniform, sampler.unit));
            for (uniform, origin) in pass.steady.iter().copied().chain(samplers) {
                let real = matches!(
                    pass.program.uniforms[uniform].kind,
                    UniformKind::Numbers {
                        base: BaseType::Float | BaseType::Double,
                        ..
                    }
                );
                if let Origin::Setting { index: setting, .. } = origin {
                    whole[setting] = !real;
                }
            }
        }
        whole
    }

    /// Whether the picture changes by itself.
    pub fn is_animated(&self) -> bool {
        use crate::scene::Host::{Frame, Time, Timer};
        let moves = |call: &Call| {
            call.pass
                .supplied
                .iter()
                .any(|(_, supplied)| matches!(supplied.host, Time | Timer | Frame))
        };
        self.scene().animate || self.calls.iter().any(moves)
    }
}
