//! Sets a program's uniforms and binds its textures, images and buffers, for a draw or a dispatch.
//!
//! A *host value* (`Host`) is a uniform's value that tesslab computes as the host application. The *home* camera is the
//! one that the scene starts with. An *instrumented copy* is the user's program with code added to inspect it.

use std::rc::Rc;

use diagnostics::{Report, Span};
use gl_types::BindingKind;
use glam::{DMat3, DMat4, dvec3};
use glsl::user_names;
use gpu::{Device, Program, SamplerType, Texture};
use scene::{DrawState, Host, ProgramId, Scene, TargetId, TextureId, Values};

use super::resources::Resources;
use super::textures::texture_on_unit;
use super::{HomeCamera, Matrices, Pipeline, ProgramBindings};

/// One use of a program, with the state that supplies its uniforms, textures and buffers. This is the part that a draw
/// and a dispatch have in common.
#[derive(Clone, Copy)]
pub struct ProgramCall<'a> {
    pub(super) resources: &'a Resources,
    pub(super) home: &'a HomeCamera,
    /// The scene line that issues the draw or dispatch.
    pub span: &'a Span,
    /// The scene's `Program` line.
    pub line: ProgramId,
    pub pipeline: &'a Pipeline,
    pub bindings: &'a ProgramBindings,
    pub state: &'a DrawState,
    pub target: Option<TargetId>,
}

impl<'a> ProgramCall<'a> {
    pub fn device(&self) -> &'a Rc<Device> {
        &self.resources.device
    }

    pub fn scene(&self) -> &'a Scene {
        &self.resources.loaded.scene
    }

    /// Returns the size in pixels of the render target.
    pub fn viewport(&self, frame: FrameInputs<'_>) -> [u32; 2] {
        match self.target {
            Some(target) => self.resources.textures.targets[target].size,
            None => frame.size,
        }
    }

    pub fn matrices(&self, frame: FrameInputs<'_>) -> Matrices {
        let [width, height] = self.viewport(frame).map(f64::from);
        Matrices::new(self.state, self.home, frame.values, width / height)
    }

    /// Returns bindings that give an instrumented copy of the program the same values as the original.
    pub fn bind_copy(&self, copy: Rc<Program>) -> ProgramBindings {
        // Any problems were already reported for the original program.
        let mut repeated = Report::default();
        ProgramBindings::new(copy, self.pipeline, self.scene(), self.line, &mut repeated)
    }

    /// Binds the program and sets up everything that it reads, except its vertex inputs.
    pub fn prepare(&self, frame: FrameInputs<'_>, matrices: &Matrices) {
        crate::watchdog::note_work(self.span);
        self.bindings.program.bind();
        self.device()
            .set_seamless_cube_maps(self.pipeline.translation.is_vulkan_or_es);
        self.bindings.set_frame_uniforms(frame.values);
        self.bindings
            .subroutines
            .set(self.device(), &self.bindings.program, frame.values);
        self.set_per_draw_uniforms(frame, matrices);
        self.bind_textures(frame.values);
        self.bind_buffers();
    }

    /// If the program writes to buffers or images, makes those writes visible to later commands. It also regenerates
    /// the images' mipmaps, and records that the saved position in the frame no longer matches the GPU's state.
    pub fn barrier_after_writes(&self) {
        if self.pipeline.stores {
            self.device().memory_barrier();
            self.resources.textures.refresh_images();
            self.resources.timeline.invalidate_position();
        }
    }

    /// Returns the texture that each sampler and image reads under the scene's initial values.
    pub(super) fn textures_at_start(
        &self,
    ) -> impl Iterator<Item = (SamplerType, TextureId)> + use<'a> {
        let call = *self;
        call.bindings.samplers.iter().filter_map(move |sampler| {
            let kind = sampler.kind?;
            let unit = call.bindings.unit(sampler, &call.resources.first_values);
            Some((
                kind,
                texture_on_unit(call.scene(), call.state, unit, kind.kind())?,
            ))
        })
    }

    /// Returns the name and the texture of each sampler that reads one of the scene's textures.
    pub fn sampled(&self, values: &Values) -> Vec<(String, TextureId, &'a Texture)> {
        let sampled = |sampler: &super::bindings::Sampler| {
            let id = texture_on_unit(
                self.scene(),
                self.state,
                self.bindings.unit(sampler, values),
                sampler.kind?.kind(),
            )?;
            Some((
                user_names(&self.bindings.program.uniforms[sampler.uniform].name),
                id,
                &*self.resources.textures.loaded[id],
            ))
        };
        self.bindings.samplers.iter().filter_map(sampled).collect()
    }

    /// Binds each sampler's texture and each image. A sampler gets the OpenGL unit that equals its index, whatever unit
    /// the scene names, because samplers of different types may not share a unit. Images are numbered separately.
    fn bind_textures(&self, values: &Values) {
        let textures = &self.resources.textures;
        let mut image_unit = 0;

        // Copying a texture for another target disturbs unit 0, so iterate in reverse and bind that unit
        // last.
        for (driver_unit, sampler) in self.bindings.samplers.iter().enumerate().rev() {
            let driver_unit = driver_unit as u32;
            // No scene can supply this type of sampler, but it still needs a unit of its own.
            let Some(kind) = sampler.kind else {
                self.bindings
                    .program
                    .set(sampler.uniform, &[driver_unit.into()]);
                continue;
            };
            let scene_unit = self.bindings.unit(sampler, values);
            let texture = textures.sampled(
                self.scene(),
                self.state,
                scene_unit,
                kind,
                self.pipeline.stores,
            );

            if kind.is_image {
                self.bindings
                    .program
                    .set(sampler.uniform, &[image_unit.into()]);
                self.device()
                    .bind_image(image_unit, texture.as_deref(), sampler.format);
                image_unit += 1;
                continue;
            }

            self.bindings
                .program
                .set(sampler.uniform, &[driver_unit.into()]);
            self.device()
                .bind_texture(driver_unit, kind.target, texture.as_deref());
            if kind.is_shadow
                && let Some(texture) = texture
            {
                self.device().compare_depths(driver_unit, &texture);
            }
        }
    }

    fn bind_buffers(&self) {
        let Resources {
            buffers, loaded, ..
        } = self.resources;
        let program = &self.bindings.program;

        for storage in &program.storage {
            match self.state.bound(storage.kind, storage.binding) {
                Some(bound) => {
                    storage.bind(&buffers[bound.buffer], loaded.buffers[bound.buffer].len())
                }
                None => storage.bind_zeros(),
            }
        }
        for (block, binding) in program.blocks.iter().zip(&self.bindings.block_bindings) {
            let bound = binding.and_then(|binding| self.state.bound(BindingKind::Uniform, binding));
            block.feed(bound.map(|bound| &buffers[bound.buffer]));
        }
    }

    /// Sets the uniforms that tesslab computes for each draw, such as the matrices and the time.
    pub(super) fn set_per_draw_uniforms(&self, frame: FrameInputs<'_>, matrices: &Matrices) {
        let Matrices {
            model,
            view,
            projection,
        } = matrices;
        let state = self.state;
        let values = frame.values;
        let program = &self.bindings.program;

        for &(uniform, host_value) in &self.bindings.per_draw {
            let set_matrix = |matrix: DMat4| self.bindings.set_matrix(uniform, host_value, matrix);
            match host_value.host {
                Host::Model => set_matrix(*model),
                Host::View => set_matrix(*view),
                Host::Projection => set_matrix(*projection),
                Host::ModelView => set_matrix(view * model),
                Host::ViewProjection => set_matrix(projection * view),
                Host::ModelViewProjection => set_matrix(projection * view * model),
                Host::NormalMatrix => set_matrix(normal_matrix(view * model)),
                Host::TextureMatrix => {
                    let matrix = values.texture.matrix() * state.texture_matrix;
                    set_matrix(matrix.as_dmat4());
                }
                Host::ViewportMatrix => set_matrix(viewport_matrix(self.viewport(frame))),
                Host::Identity => set_matrix(DMat4::IDENTITY),
                Host::ViewportWidth => program.set(uniform, &[self.viewport(frame)[0].into()]),
                Host::ViewportHeight => program.set(uniform, &[self.viewport(frame)[1].into()]),
                Host::Near => program.set(uniform, &[state.clip_planes.near]),
                Host::Far => program.set(uniform, &[state.clip_planes.far]),
                Host::FrustumPlanes => {
                    let planes = matrices.frustum_planes();
                    let plane = planes[program.uniforms[uniform].element % planes.len()];
                    program.set(uniform, &plane.to_array());
                }
                Host::DeltaTime => program.set(uniform, &[values.delta_time]),
                Host::Eye => program.set(uniform, &view.inverse().w_axis.to_array()),
                Host::Viewport => {
                    let [width, height] = self.viewport(frame).map(f64::from);
                    match program.uniforms[uniform].components() {
                        2 => program.set(uniform, &[width, height]),
                        _ => program.set(uniform, &[0.0, 0.0, width, height]),
                    }
                }
                Host::Time => program.set(uniform, &[values.shown_time()]),
                Host::Frame => program.set(uniform, &[values.shown_frame().into()]),
                Host::Timer => {
                    let periods = values.shown_time() / self.scene().timer_period;
                    program.set(uniform, &[periods.rem_euclid(1.0)]);
                }
                Host::Color => program.set(uniform, &state.color.map(f64::from)),
            }
        }
    }
}

/// Returns the matrix from normalised device coordinates to window coordinates: pixels, and depth from 0 to
/// 1.
fn viewport_matrix([width, height]: [u32; 2]) -> DMat4 {
    let half_size = dvec3(width.into(), height.into(), 1.0) / 2.0;
    DMat4::from_translation(half_size) * DMat4::from_scale(half_size)
}

/// Returns the inverse transpose of the upper 3x3, which keeps normals perpendicular to their surface. A
/// singular matrix has no inverse and is used unchanged.
fn normal_matrix(model_view: DMat4) -> DMat4 {
    let linear = DMat3::from_mat4(model_view);
    if linear.determinant() == 0.0 {
        return DMat4::from_mat3(linear);
    }
    DMat4::from_mat3(linear.inverse().transpose())
}

/// The values and the size in pixels of one frame.
#[derive(Clone, Copy)]
pub struct FrameInputs<'a> {
    pub values: &'a Values,
    pub size: [u32; 2],
}
