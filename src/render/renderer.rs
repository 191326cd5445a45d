//! A scene on the GPU, and the drawing of its frames. A frame allocates nothing.

use std::{rc::Rc, sync::Arc};

use glam::Mat4;
use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use super::{
    DrawCall, DrawRange, FrameInputs, HomeCamera, LoadedScene, Matrices, Pipeline, ResourceCache,
    bindings::Origin, checks, input_checks, resources::Resources,
};
use crate::{
    diagnostic::{Locate, Report},
    files::Files,
    gpu::{Device, Framebuffer},
    scene::{Define, DrawId, DrawState, Host, Scene, SettingId, Step, Values},
    shader::BaseType,
};

/// A scene that is compiled and uploaded. It draws any `Values` of that scene that it `suits`, at
/// any size.
pub struct Renderer {
    resources: Resources,
    pub home: HomeCamera,
    /// The `Define` drop-downs, and the choice that each was compiled with.
    choices: Vec<(SettingId, f64)>,
    /// The model matrix of each draw that differs in nothing else from the step before it. Scenes
    /// of many draws are mostly these, and one is made by making the last again with its matrix.
    repeats: ArenaMap<DrawId, Mat4>,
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
        let resources = Resources::new(gpu, loaded, values, files, report)?;
        let renderer = Self {
            home: HomeCamera::of(&loaded.scene),
            choices: macro_choices(&loaded.scene, values),
            repeats: find_repeats(&resources),
            resources,
        };

        for call in renderer.calls() {
            let checked = checks::check_draw(call, values, report);
            report.keep(checked.at(&call.draw.span))?;
        }
        input_checks::check_sources(&renderer, report);
        checks::check_magnitudes(&renderer.resources, values, report);
        if report.has_errors() {
            return None;
        }

        report.keep(renderer.device().check("loading the scene"))?;
        Some(renderer)
    }

    pub fn device(&self) -> &Rc<Device> {
        &self.resources.device
    }

    pub fn loaded(&self) -> &Arc<LoadedScene> {
        &self.resources.loaded
    }

    pub fn scene(&self) -> &Scene {
        &self.loaded().scene
    }

    pub fn call(&self, draw: DrawId) -> DrawCall<'_> {
        DrawCall::new(&self.resources, &self.home, draw)
    }

    /// Every program that it has linked, whether or not anything is drawn with it.
    pub fn pipelines(&self) -> impl Iterator<Item = &Pipeline> {
        self.resources.pipelines.values()
    }

    /// Every draw, in the scene's order.
    pub fn calls(&self) -> impl Iterator<Item = DrawCall<'_>> {
        self.scene().draws.iter().map(|(draw, _)| self.call(draw))
    }

    /// Whether it was compiled with the `Define` choices that `values` has.
    pub fn suits(&self, values: &Values) -> bool {
        self.choices
            .iter()
            .all(|&(setting, choice)| values.settings[setting][0] == choice)
    }

    /// The settings that a shader takes as whole numbers.
    pub fn integer_settings(&self) -> FxHashSet<SettingId> {
        let mut integers = FxHashSet::default();
        for call in self.calls() {
            for (uniform, origin) in call.bindings.settable() {
                let Origin::Setting { setting, .. } = origin else {
                    continue;
                };
                match call.bindings.program.uniforms[uniform].kind.base() {
                    Some(BaseType::Float | BaseType::Double) => integers.remove(&setting),
                    _ => integers.insert(setting),
                };
            }
        }
        integers
    }

    /// Whether the picture changes by itself.
    pub fn is_animated(&self) -> bool {
        let mut supplied = self.calls().flat_map(|call| &call.bindings.supplied);
        let reads_time = supplied.any(|(_, value)| {
            matches!(
                value.host,
                Host::Time | Host::DeltaTime | Host::Timer | Host::Frame
            )
        });
        reads_time || self.scene().animate
    }

    /// Goes through the scene's steps, leaving each draw to `make_draw` with its target bound.
    pub fn run(&self, frame: &Framebuffer, mut make_draw: impl FnMut(DrawCall<'_>)) {
        self.run_steps(frame, |draw| make_draw(self.call(draw)));
    }

    fn run_steps(&self, frame: &Framebuffer, mut make_draw: impl FnMut(DrawId)) {
        self.device().forget_state();
        frame.clear(self.scene().background);

        let mut current = frame;
        for &step in &self.scene().steps {
            match step {
                Step::Draw(draw) => make_draw(draw),
                Step::Clear { color, .. } => current.clear(color),
                Step::DrawInto(Some(target)) => {
                    current.refresh_mipmaps();
                    current = &self.resources.textures.targets[target];
                    current.clear_depth();
                }
                Step::DrawInto(None) => {
                    current.refresh_mipmaps();
                    current = frame;
                    current.bind();
                }
            }
        }

        current.refresh_mipmaps();
        frame.bind();
    }

    /// Draws the scene into `frame`.
    pub fn draw(&self, frame: &Framebuffer, values: &Values) {
        let inputs = FrameInputs {
            values,
            size: frame.size,
        };
        let mut last: Option<Prepared<'_>> = None;

        self.run_steps(frame, |draw| {
            let prepared = match (&mut last, self.repeats.get(draw)) {
                (Some(last), Some(model)) => {
                    last.matrices.model = model.as_dmat4();
                    last.call.set_supplied(inputs, &last.matrices);
                    last
                }
                (last, _) => last.insert(Prepared::new(self.call(draw), inputs)),
            };
            prepared
                .call
                .submit(prepared.call.mesh.topology, &prepared.range);
        });
    }
}

/// A draw whose state is set.
struct Prepared<'a> {
    call: DrawCall<'a>,
    matrices: Matrices,
    range: DrawRange,
}

impl<'a> Prepared<'a> {
    fn new(call: DrawCall<'a>, inputs: FrameInputs<'_>) -> Self {
        let matrices = call.matrices(inputs);
        call.device().set_raster(call.raster());
        call.prepare(inputs, &matrices);
        Self {
            call,
            matrices,
            range: call.full_range(),
        }
    }
}

fn macro_choices(scene: &Scene, values: &Values) -> Vec<(SettingId, f64)> {
    let mut choices = Vec::new();
    for defined in scene.programs.values().flat_map(|program| &program.macros) {
        if let Define::Choice(setting) = defined.value {
            choices.push((setting, values.settings[setting][0]));
        }
    }
    choices
}

fn find_repeats(resources: &Resources) -> ArenaMap<DrawId, Mat4> {
    let scene = &resources.loaded.scene;
    let mut repeats = ArenaMap::new();

    // Any other step between two draws may change state: a new target binds a texture, to make its
    // mipmaps.
    for steps in scene.steps.windows(2) {
        let [Step::Draw(first), Step::Draw(second)] = *steps else {
            continue;
        };
        let state = &scene.draws[second].state;
        let has_same_objects = resources.draws[first].vertices == resources.draws[second].vertices;
        if has_same_objects && can_follow(&scene.draws[first].state, state) {
            repeats.insert(second, state.model);
        }
    }
    repeats
}

/// Whether a draw in `state` is one in `before` but for its model matrix.
fn can_follow(before: &DrawState, state: &DrawState) -> bool {
    let DrawState {
        look_at,
        projection,
        clip_planes,
        color,
        raster,
        levels,
        textures,
        texture_matrix,
        instances,
        model: _,
        // These are part of its program or its mesh.
        flat_shading: _,
        patch_size: _,
    } = state;

    *look_at == before.look_at
        && *projection == before.projection
        && *clip_planes == before.clip_planes
        && *color == before.color
        && *raster == before.raster
        && *levels == before.levels
        && *textures == before.textures
        && *texture_matrix == before.texture_matrix
        && *instances == before.instances
}
