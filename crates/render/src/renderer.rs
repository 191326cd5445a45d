//! A scene on the GPU, and the rendering of its frames. Rendering a frame of a stateless scene allocates
//! nothing.
//!
//! A frame is a list of steps, which `run_steps` executes. A scene is *stateful* if a frame depends on what earlier
//! frames wrote to buffers or textures; `run` then first rewinds them to the start of the frame. A stateless
//! scene takes a faster path, `draw_stateless`. A *setting* is a value that the user can change, such as a slider.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use diagnostics::Result;
use gl_types::ScalarType;
use gl_types::TextureStorage;
use glam::Mat4;
use gpu::{Device, Framebuffer};
use la_arena::ArenaMap;
use rustc_hash::FxHashSet;
use scene::TargetId;
use scene::TextureId;
use scene::{
    Define, DispatchId, DrawId, DrawState, Host, Operation, Scene, SettingId, Step, Values,
};

use super::bindings::UniformSource;
use super::resources::Resources;
use super::{
    DispatchCall, DrawCall, DrawRange, FrameInputs, HomeCamera, LoadedScene, Matrices, Pipeline,
    ProgramCall, Work,
};
use crate::bindings::HostUniform;
use crate::cursor::FrameCursor;

/// A compiled and uploaded scene. It can render at any size, with any `Values` of that scene for which
/// `is_built_for` returns true.
pub struct Renderer {
    pub(super) resources: Resources,
    pub(super) has_state: bool,
    /// The camera that the scene starts with.
    pub home: HomeCamera,
    /// The `Define` drop-down settings, each with the choice that the shaders were compiled with.
    pub(super) choices: Vec<(SettingId, f64)>,
    /// The model matrix of each draw that is otherwise identical to the preceding draw. Such a draw is issued
    /// by repeating the previous one with the new matrix. Scenes with many draws consist mostly of these.
    pub(super) repeats: ArenaMap<DrawId, Mat4>,
}

impl Renderer {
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

    /// Returns every linked pipeline, including those that no draw uses.
    pub fn pipelines(&self) -> impl Iterator<Item = &Pipeline> {
        self.resources.pipelines.values()
    }

    /// Returns every draw, in scene order.
    pub fn calls(&self) -> impl Iterator<Item = DrawCall<'_>> {
        self.scene().draws.iter().map(|(draw, _)| self.call(draw))
    }

    pub fn dispatch(&self, id: DispatchId) -> DispatchCall<'_> {
        let dispatch = &self.scene().dispatches[id];
        let handles = self.resources.dispatches[id];
        let program = ProgramCall {
            resources: &self.resources,
            home: &self.home,
            span: &dispatch.span,
            line: dispatch.program,
            pipeline: &self.resources.pipelines[handles.pipeline],
            bindings: &self.resources.bindings[handles.bindings],
            state: &dispatch.state,
            target: None,
        };
        DispatchCall {
            id,
            handles,
            program,
            groups: dispatch.groups,
        }
    }

    /// Returns every dispatch, in scene order.
    pub fn dispatches(&self) -> impl Iterator<Item = DispatchCall<'_>> {
        self.scene()
            .dispatches
            .iter()
            .map(|(id, _)| self.dispatch(id))
    }

    /// Returns the `ProgramCall` of every dispatch, followed by that of every draw.
    pub fn programs(&self) -> impl Iterator<Item = ProgramCall<'_>> {
        let of_dispatches = self.dispatches().map(|call| call.program);
        of_dispatches.chain(self.calls().map(|call| call.program()))
    }

    /// Returns whether the shaders were compiled with the `Define` choices in `values`.
    pub fn is_built_for(&self, values: &Values) -> bool {
        self.choices
            .iter()
            .all(|&(setting, choice)| values.settings[setting][0] == choice)
    }

    /// Returns each use of a setting by a uniform, with the uniform's scalar type, or `None` for a sampler.
    fn uses_of_settings(&self) -> impl Iterator<Item = (SettingId, Option<ScalarType>)> {
        self.programs().flat_map(|call| {
            let uniforms = &call.bindings.program.uniforms;
            call.bindings
                .settable()
                .filter_map(|(uniform, origin)| match origin {
                    UniformSource::Setting { setting, .. } => {
                        Some((setting, uniforms[uniform].kind.base()))
                    }
                    _ => None,
                })
        })
    }

    /// Returns the settings that the shaders read as integers. If several uniforms share a setting, the last one
    /// decides.
    pub fn integer_settings(&self) -> FxHashSet<SettingId> {
        let mut integers = FxHashSet::default();
        for (setting, base) in self.uses_of_settings() {
            match base {
                Some(ScalarType::Float | ScalarType::Double) => integers.remove(&setting),
                _ => integers.insert(setting),
            };
        }
        integers
    }

    /// Returns the settings that select a sampler's texture unit.
    pub fn texture_unit_settings(&self) -> FxHashSet<SettingId> {
        self.uses_of_settings()
            .filter(|(_, base)| base.is_none())
            .map(|(setting, _)| setting)
            .collect()
    }

    /// Returns whether the image changes over time.
    pub fn is_animated(&self) -> bool {
        let mut host_values = self.programs().flat_map(|call| &call.bindings.per_draw);
        let reads_time = host_values.any(|HostUniform { value, .. }| {
            matches!(
                value.host,
                Host::Time | Host::DeltaTime | Host::Timer | Host::Frame
            )
        });
        reads_time || self.scene().animate
    }

    /// Executes the current frame, passing each draw and dispatch to `do_work` with its render target bound.
    pub fn run<'a>(
        &'a self,
        frame: &Framebuffer,
        inputs: FrameInputs<'_>,
        do_work: impl FnMut(Work<'a>),
    ) {
        let steps = &self.scene().steps;
        self.device().reset_state();
        self.resources.fit_to(inputs.size);
        self.rewind();
        self.run_steps(frame, inputs, steps.iter().copied(), do_work);
        frame.bind();
        if self.has_state {
            FrameCursor::new(self, inputs).set_position(steps.len());
        } else {
            self.resources.timeline.invalidate_position();
        }
    }

    /// Creates a frame with the formats that the scene needs. `samples` overrides the scene's number, unless a blit depends
    /// on that.
    pub fn new_frame(&self, size: [u32; 2], samples: Option<u32>) -> Result<Framebuffer> {
        let scene = self.scene();
        let mut format = scene.frame_format;
        if let Some(samples) = samples
            && !scene.blits_frame()
        {
            format.samples = samples;
        }
        Framebuffer::with_format(self.device(), size, format)
    }

    /// Returns the index of a draw among the scene's steps.
    pub fn step_of(&self, draw: DrawId) -> usize {
        self.resources.schedule.draws[draw]
    }

    /// Returns the size in pixels of a target, or of the frame.
    pub fn size_of(&self, target: Option<TargetId>, inputs: FrameInputs<'_>) -> [u32; 2] {
        self.resources.size_of(target, inputs.size)
    }

    /// Returns the shape of a texture, which may follow the frame's size.
    pub fn storage_of(&self, texture: TextureId, inputs: FrameInputs<'_>) -> TextureStorage {
        self.resources.fit_to(inputs.size);
        self.resources.textures.get(texture).storage
    }

    /// Leaves these draws out of every frame from now on, and brings back all others.
    pub fn hide(&self, draws: &BTreeSet<DrawId>) {
        let timeline = &self.resources.timeline;
        if *timeline.hidden.borrow() != *draws {
            timeline.hidden.replace(draws.clone());
            timeline.invalidate_position();
        }
    }

    /// Renders the current frame into `frame`.
    pub fn draw(&self, frame: &Framebuffer, values: &Values) {
        self.draw_with_inputs(
            frame,
            FrameInputs {
                values,
                size: frame.size,
            },
        );
    }

    /// Renders the current frame into `frame`. The shaders see `inputs.size` as the viewport size, which may
    /// differ from the framebuffer's.
    pub fn draw_with_inputs(&self, frame: &Framebuffer, inputs: FrameInputs<'_>) {
        if self.has_state {
            self.run(frame, inputs, |work| work.run(inputs));
        } else {
            self.draw_stateless(frame, inputs);
        }
    }

    /// Renders a frame of a stateless scene. A draw in `repeats` keeps the previous draw's bindings, and sets only its
    /// pipeline state and the uniforms that tesslab computes for each draw, such as the matrices.
    fn draw_stateless(&self, frame: &Framebuffer, inputs: FrameInputs<'_>) {
        let mut last: Option<Prepared<'_>> = None;

        self.run(frame, inputs, |work| {
            let Work::Draw(call) = work else {
                return;
            };
            let prepared = match (&mut last, self.repeats.get(call.id)) {
                // The draw before may have been hidden.
                (Some(last), Some(model))
                    if scene::ordinal(last.call.id) + 1 == scene::ordinal(call.id) =>
                {
                    last.matrices.model = model.as_dmat4();
                    if !Arc::ptr_eq(&call.draw.state.pipeline, &last.call.draw.state.pipeline) {
                        call.device().set_state(&call.pipeline_state());
                    }
                    last.call = call;
                    call.program().set_per_draw_uniforms(inputs, &last.matrices);
                    last
                }
                (last, _) => last.insert(Prepared::new(call, inputs)),
            };
            prepared
                .call
                .submit(prepared.call.mesh.topology, &prepared.range);
        });
    }
}

/// A draw whose OpenGL state has been set, ready to be submitted.
struct Prepared<'a> {
    call: DrawCall<'a>,
    matrices: Matrices,
    range: DrawRange,
}

impl<'a> Prepared<'a> {
    fn new(call: DrawCall<'a>, inputs: FrameInputs<'_>) -> Self {
        let matrices = call.matrices(inputs);
        call.device().set_state(&call.pipeline_state());
        call.prepare(inputs, &matrices);
        Self {
            call,
            matrices,
            range: call.full_range(),
        }
    }
}

/// Returns whether a frame can depend on data that earlier steps or frames wrote on the GPU.
pub(super) fn has_state(resources: &Resources) -> bool {
    let scene = &resources.loaded.scene;
    let has_passes = !scene.dispatches.is_empty() || !scene.feedbacks.is_empty();
    let has_once = scene.draws.values().any(|draw| draw.state.is_once)
        || scene.transfers.values().any(|transfer| transfer.is_once);
    let uploads = scene.transfers.values().any(|transfer| {
        matches!(
            transfer.operation,
            Operation::BufferSubData { .. } | Operation::CopyBuffer { .. }
        )
    });

    has_passes
        || has_once
        || uploads
        || resources.pipelines.values().any(|pipeline| pipeline.stores)
        || resources.draws.values().any(|handles| handles.is_live)
        || scene.reads_previous_frame()
}

/// Returns each `Define` drop-down setting with its choice in `values`.
pub(super) fn macro_choices(scene: &Scene, values: &Values) -> Vec<(SettingId, f64)> {
    let mut choices = Vec::new();
    for defined in scene.programs.values().flat_map(|program| &program.macros) {
        if let Define::Choice(setting) = defined.value {
            choices.push((setting, values.settings[setting][0]));
        }
    }
    choices
}

/// Returns the model matrix of each draw that differs from the preceding draw only as `can_follow` allows.
pub(super) fn find_repeats(resources: &Resources) -> ArenaMap<DrawId, Mat4> {
    let scene = &resources.loaded.scene;
    let mut repeats = ArenaMap::new();

    // Consider only adjacent draws, since any other step may change state. For example, generating
    // mipmaps binds a texture.
    for steps in scene.steps.windows(2) {
        let [Step::Draw(first), Step::Draw(second)] = *steps else {
            continue;
        };
        let state = &scene.draws[second].state;
        let has_same_objects = resources.draws[first].vertices == resources.draws[second].vertices
            && scene.draws[first].target == scene.draws[second].target;
        // The mesh of such a draw does not say which vertices it draws.
        let has_own_range = [first, second]
            .iter()
            .any(|&draw| matches!(scene.draws[draw].geometry, scene::Geometry::Range(..)));
        if has_same_objects && !has_own_range && can_follow(&scene.draws[first].state, state) {
            repeats.insert(second, state.model);
        }
    }
    repeats
}

/// Returns whether `state` equals `before` apart from the model matrix, and pipeline state that the other matrices do
/// not depend on.
fn can_follow(before: &DrawState, state: &DrawState) -> bool {
    let DrawState {
        look_at,
        projection,
        clip_planes,
        color,
        camera,
        pipeline,
        seamless_cube_maps,
        clip_distances,
        levels,
        textures,
        texture_matrix,
        instances,
        buffers,
        model: _,
        is_once: _,
        // These are already covered by comparing the draws' programs and meshes.
        flat_shading: _,
        patch_size: _,
    } = state;

    *look_at == before.look_at
        && *projection == before.projection
        && *clip_planes == before.clip_planes
        && *color == before.color
        && *camera == before.camera
        && pipeline.viewports == before.pipeline.viewports
        && pipeline.clip_depth == before.pipeline.clip_depth
        && *clip_distances == before.clip_distances
        && *seamless_cube_maps == before.seamless_cube_maps
        && *levels == before.levels
        && *textures == before.textures
        && *texture_matrix == before.texture_matrix
        && *instances == before.instances
        && Arc::ptr_eq(buffers, &before.buffers)
}
