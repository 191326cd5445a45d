//! Sets a program's uniforms and binds its textures, images and buffers, for a draw or a dispatch.
//!
//! A *host value* (`Host`) is a uniform's value that tesslab computes as the host application. The *home* camera is the
//! one that the scene starts with. An *instrumented copy* is the user's program with code added to inspect it.

use std::rc::Rc;

use diagnostics::{Report, Span};
use gl_types::{BindingKind, Rect};
use glsl::user_names;
use gpu::{Device, Program, SamplerType, Texture};
use scene::BufferBinding;
use scene::{
    DrawState, MAIN_CAMERA, Owner, ProgramId, Scene, TargetId, TextureBinding, TextureId, Values,
};

use super::resources::Resources;
use super::textures::binding_on_unit;
use super::{HomeCamera, Matrices, Pipeline, ProgramBindings};
use crate::bindings::Sampler;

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
    pub fn target_size(&self, frame: FrameInputs<'_>) -> [u32; 2] {
        self.resources.size_of(self.target, frame.size)
    }

    /// Returns the first viewport.
    pub fn viewport(&self, frame: FrameInputs<'_>) -> Rect {
        self.state.pipeline.viewports[0].unwrap_or_else(|| Rect::of_size(self.target_size(frame)))
    }

    pub fn matrices(&self, frame: FrameInputs<'_>) -> Matrices {
        // A named camera keeps the aspect ratio of its first draw.
        let framed = if self.state.camera == MAIN_CAMERA {
            *self
        } else {
            self.as_owner(Owner::Camera(self.state.camera))
        };
        let [width, height] = framed
            .viewport(frame)
            .size
            .map(|side| f64::from(side.max(1)));
        Matrices::new(self.state, self.home, frame.values, width / height)
    }

    /// Returns this call with the state and the target of a camera, or of another program's first draw.
    pub(super) fn as_owner(&self, owner: Owner) -> Self {
        let scene = self.scene();
        let (state, target) = match owner {
            Owner::Camera(camera) => (&scene.cameras[camera].state, scene.cameras[camera].target),
            Owner::Program(program) => match scene.programs[program].first_draw {
                Some(draw) => (&scene.draws[draw].state, scene.draws[draw].target),
                None => return *self,
            },
        };
        Self {
            state,
            target,
            ..*self
        }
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
        self.bindings
            .program
            .enable_clip_distances(self.state.clip_distances);
        self.device().set_seamless_cube_maps(
            self.state.seamless_cube_maps || self.pipeline.translation.is_vulkan_or_es,
        );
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
                binding_on_unit(call.scene(), call.state, unit, kind)?.texture,
            ))
        })
    }

    /// Returns each sampler and image that reads one of the scene's textures.
    pub fn sampled(&self, values: &Values) -> Vec<SampledTexture<'a>> {
        let sampled = |sampler: &Sampler| {
            let bound = binding_on_unit(
                self.scene(),
                self.state,
                self.bindings.unit(sampler, values),
                sampler.kind?,
            )?;
            Some(SampledTexture {
                sampler: user_names(&self.bindings.program.uniforms[sampler.uniform].name),
                bound,
                texture: self.resources.textures.get(bound.texture),
            })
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
            let bound = binding_on_unit(self.scene(), self.state, scene_unit, kind);
            let texture = match bound {
                Some(bound) => textures.sampled(self.scene(), bound, kind, self.pipeline.stores),
                None => textures.noise(scene_unit, kind).cloned(),
            };

            if kind.is_image {
                self.bindings
                    .program
                    .set(sampler.uniform, &[image_unit.into()]);
                let part = bound.and_then(|bound| bound.image).unwrap_or_default();
                match texture {
                    Some(texture) => {
                        texture.bind_image(image_unit, part.level, part.layer, sampler.format)
                    }
                    None => self.device().unbind_image(image_unit),
                }
                image_unit += 1;
                continue;
            }

            self.bindings
                .program
                .set(sampler.uniform, &[driver_unit.into()]);
            let parameters = bound.map(|bound| bound.parameters).unwrap_or_default();
            match texture {
                Some(texture) => texture.bind(
                    driver_unit,
                    &parameters,
                    kind.is_shadow && texture.storage.format.is_depth(),
                ),
                None => self.device().unbind_texture(driver_unit, kind.target),
            }
        }
    }

    /// Returns the line that binds a buffer to the program's uniform block with this index.
    pub(super) fn uniform_buffer(&self, block: usize) -> Option<&'a BufferBinding> {
        self.state
            .bound(BindingKind::Uniform, self.bindings.block_bindings[block]?)
    }

    fn bind_buffers(&self) {
        let Resources {
            buffers, loaded, ..
        } = self.resources;
        let program = &self.bindings.program;

        for (storage, &binding) in program.storage.iter().zip(&self.bindings.storage_bindings) {
            match self.state.bound(storage.kind, binding) {
                Some(bound) => storage.bind(&buffers[bound.buffer], loaded.range_of(bound)),
                None => storage.bind_zeros(),
            }
        }
        for (index, block) in program.blocks.iter().enumerate() {
            let bound = self.uniform_buffer(index);
            block.feed(bound.map(|bound| (buffers[bound.buffer].clone(), loaded.range_of(bound))));
        }
    }
}

/// The values and the size in pixels of one frame.
#[derive(Clone, Copy)]
pub struct FrameInputs<'a> {
    pub values: &'a Values,
    pub size: [u32; 2],
}

/// A texture as one sampler or image uniform reads it.
pub struct SampledTexture<'a> {
    /// The uniform's name.
    pub sampler: String,
    pub bound: &'a TextureBinding,
    pub texture: Rc<Texture>,
}
