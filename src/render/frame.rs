//! Draws a frame. Nothing here allocates or looks up a name.

use std::ops::Range;

use glam::{DMat3, DMat4};

use super::{
    Matrices, ProgramBindings, Renderer, VertexBindings,
    bindings::{Origin, Sampler},
    inputs::ConstantInput,
    names::Supplied,
};
use crate::{
    geometry::{Attribute, Topology},
    gpu::{Framebuffer, Texture, UniformKind},
    scene::{DrawState, Host, RasterState, Step, TextureKind, Values},
    shader::Primitive,
};

/// The values and the size in pixels of one frame.
#[derive(Clone, Copy)]
pub struct FrameInputs<'a> {
    pub values: &'a Values,
    pub size: [u32; 2],
}

/// Some of a draw: these vertices of these instances.
#[derive(Clone, Debug)]
pub struct DrawRange {
    pub instances: Range<u32>,
    pub vertices: Range<u32>,
}

impl ProgramBindings {
    /// The scene's unit that a sampler reads.
    pub(super) fn unit(&self, sampler: &Sampler, values: &Values) -> u32 {
        match sampler.unit {
            Origin::Setting {
                index: setting,
                first,
            } => values.settings[setting]
                .get(first)
                .map_or(0, |&unit| unit as u32),
            Origin::Unit(unit) => unit,
            _ => self.program.uniforms[sampler.uniform].initial[0] as u32,
        }
    }

    fn set_steady(&self, values: &Values) {
        for &(index, origin) in &self.steady {
            match origin {
                Origin::Setting {
                    index: setting,
                    first,
                } => self.program.set(index, &values.settings[setting][first..]),
                _ => self
                    .program
                    .set(index, &self.program.uniforms[index].initial),
            }
        }
    }

    fn set_matrix(&self, index: usize, supplied: Supplied, mut matrix: DMat4) {
        if supplied.inverse {
            matrix = matrix.inverse();
        }
        if supplied.transpose {
            matrix = matrix.transpose();
        }
        let UniformKind::Numbers { rows, .. } = self.program.uniforms[index].kind else {
            return;
        };
        let all = matrix.to_cols_array();
        self.program.set(
            index,
            &if rows == 4 {
                all
            } else {
                std::array::from_fn(|at| all[(at / rows * 4 + at % rows) % 16])
            },
        );
    }
}

/// Keeps normals at right angles to their surface; a matrix that flattens things has no inverse,
/// and is used as it is.
fn normal_matrix(model_view: DMat4) -> DMat4 {
    let linear = DMat3::from_mat4(model_view);
    DMat4::from_mat3(if linear.determinant() == 0.0 {
        linear
    } else {
        linear.inverse().transpose()
    })
}

impl Renderer {
    pub(super) fn texture(
        &self,
        state: &DrawState,
        unit: u32,
        kind: TextureKind,
    ) -> Option<&Texture> {
        let described = &self.scene().textures;
        let own = state
            .textures
            .iter()
            .find(|&&index| (described[index].unit, described[index].kind) == (unit, kind));
        let noise = || {
            self.noise
                .get(kind as usize)?
                .as_ref()
                .filter(|_| unit == 2 + kind as u32)
        };
        own.map(|&index| &self.textures[index])
            .or_else(noise)
            .map(|texture| &**texture)
    }

    /// The size of what a draw goes into.
    pub fn viewport(&self, draw: usize, shot: FrameInputs<'_>) -> [u32; 2] {
        self.calls[draw]
            .target
            .map_or(shot.size, |target| self.targets[target].size)
    }

    pub fn matrices(&self, draw: usize, shot: FrameInputs<'_>) -> Matrices {
        let [width, height] = self.viewport(draw, shot).map(f64::from);
        Matrices::new(
            &self.scene().draws[draw].state,
            &self.home,
            shot.values,
            width / height,
        )
    }

    /// A draw's levels when it has no control shader.
    pub fn default_levels(&self, draw: usize, values: &Values) -> [f32; 6] {
        self.scene().draws[draw]
            .state
            .levels
            .map(|setting| setting.map_or(1.0, |setting| values.settings[setting][0] as f32))
    }

    pub fn raster(&self, draw: usize) -> RasterState {
        let raster = self.scene().draws[draw].state.raster;
        let translation = &self.calls[draw].pipeline.translation;
        RasterState {
            blend: raster.blend && translation.has_alpha,
            // The size would be undefined.
            shader_point_size: raster.shader_point_size
                && translation.last_vertex_shader(true).writes("gl_PointSize"),
            ..raster
        }
    }

    pub fn whole(&self, draw: usize) -> DrawRange {
        self.calls[draw].whole.clone()
    }

    fn set_supplied(
        &self,
        draw: usize,
        pass: &ProgramBindings,
        shot: FrameInputs<'_>,
        matrices: &Matrices,
    ) {
        let (
            state,
            Matrices {
                model,
                view,
                projection,
            },
        ) = (&self.scene().draws[draw].state, matrices);
        for &(index, supplied) in &pass.supplied {
            let (numbers, matrix) = (
                |numbers: &[f64]| pass.program.set(index, numbers),
                |m: DMat4| pass.set_matrix(index, supplied, m),
            );
            match supplied.host {
                Host::Model => matrix(*model),
                Host::View => matrix(*view),
                Host::Projection => matrix(*projection),
                Host::ModelView => matrix(view * model),
                Host::ViewProjection => matrix(projection * view),
                Host::ModelViewProjection => matrix(projection * view * model),
                Host::NormalMatrix => matrix(normal_matrix(view * model)),
                Host::TextureMatrix => {
                    matrix((shot.values.texture.matrix() * state.texture_matrix).as_dmat4())
                }
                Host::Eye => numbers(&view.inverse().w_axis.to_array()),
                Host::Viewport => {
                    let [width, height] = self.viewport(draw, shot).map(f64::from);
                    numbers(
                        &[0.0, 0.0, width, height][4 - pass.program.uniforms[index].components()..],
                    );
                }
                Host::Time => numbers(&[shot.values.time]),
                Host::Frame => numbers(&[shot.values.frame.into()]),
                Host::Timer => {
                    numbers(&[(shot.values.time / self.scene().timer_period).rem_euclid(1.0)])
                }
                Host::Color => numbers(&state.color.map(f64::from)),
            }
        }
    }

    /// Sets everything that a draw needs but its raster state, for the draw's own pass or an
    /// instrumented one.
    pub fn prepare(
        &self,
        draw: usize,
        (pass, feed): (&ProgramBindings, &VertexBindings),
        shot: FrameInputs<'_>,
        matrices: &Matrices,
    ) {
        pass.program.bind();
        pass.set_steady(shot.values);

        let state = &self.scene().draws[draw].state;
        self.set_supplied(draw, pass, shot, matrices);
        for (real_unit, sampler) in (0..).zip(&pass.samplers) {
            pass.program.set(sampler.uniform, &[real_unit.into()]);
            if let Some(kind) = sampler.kind {
                self.device.bind_texture(
                    real_unit,
                    kind,
                    self.texture(state, pass.unit(sampler, shot.values), kind),
                );
            }
        }
        for ConstantInput { input, attribute } in &feed.constants {
            let value = if *attribute == Attribute::Color {
                state.color
            } else {
                attribute.default_value()
            };
            self.device.set_constant(input, value);
        }
        if let Some(size) = self.calls[draw].mesh().patch_size {
            self.device
                .set_patches(size, self.default_levels(draw, shot.values));
        }
    }

    /// Sends part of a prepared draw as `topology`, in as many calls as the driver needs.
    pub fn submit(
        &self,
        draw: usize,
        (pass, feed): (&ProgramBindings, &VertexBindings),
        topology: Topology,
        part: &DrawRange,
    ) {
        let offset = |uniform: Option<usize>, value: u32| {
            uniform
                .into_iter()
                .for_each(|index| pass.program.set(index, &[value.into()]))
        };
        let patch_size = self.calls[draw]
            .mesh()
            .patch_size
            .filter(|_| topology == Topology::Patches);
        let end_of_call = |first: u32| {
            let step = patch_size.map_or(u32::MAX, |size| {
                size.saturating_mul(self.device.quirks.patches_in_call(first / size))
            });
            first.saturating_add(step).min(part.vertices.end)
        };
        let primitive_size = patch_size
            .or(topology.primitive().map(Primitive::vertices))
            .unwrap_or(1);
        pass.program.upload_blocks();

        // Instances go one at a time once each needs several calls, so that the order of drawing
        // stays OpenGL's.
        let together = if end_of_call(part.vertices.start) < part.vertices.end {
            1
        } else {
            part.instances.len().max(1)
        };
        for instance in part.instances.clone().step_by(together) {
            offset(pass.first_instance, instance);
            let mut first = part.vertices.start;
            while first < part.vertices.end {
                offset(pass.first_patch, first / primitive_size);
                let vertices = first..end_of_call(first);
                first = vertices.end;
                feed.array.draw(topology, vertices, together as u32);
            }
        }
    }

    /// Makes one of the scene's draws, with this raster state.
    pub fn draw_one(&self, draw: usize, shot: FrameInputs<'_>, raster: RasterState) {
        let call = &self.calls[draw];
        self.device.set_raster(raster);
        self.prepare(
            draw,
            (&call.pass, &call.feed),
            shot,
            &self.matrices(draw, shot),
        );
        self.submit(
            draw,
            (&call.pass, &call.feed),
            call.mesh().topology,
            &self.whole(draw),
        );
    }

    /// Goes through the scene's steps, calling `draw` for each draw with its target bound.
    pub fn run(&self, frame: &Framebuffer, mut draw: impl FnMut(usize)) {
        self.device.forget_state();
        frame.clear(Some(self.scene().background));
        let (mut targets, mut current) = (self.targets.iter(), frame);
        let leave = |target: &Framebuffer| {
            target
                .textures
                .iter()
                .for_each(|texture| texture.refresh_mipmaps())
        };
        for step in &self.scene().steps {
            match step {
                Step::Draw(index) => draw(*index),
                Step::Clear(color) => current.clear(Some(*color)),
                Step::Target(textures, _) => {
                    leave(current);
                    current = if textures.is_empty() {
                        frame
                    } else {
                        targets.next().unwrap_or(frame)
                    };
                    if textures.is_empty() {
                        current.bind()
                    } else {
                        current.clear(None)
                    }
                }
            }
        }
        leave(current);
        frame.bind();
    }

    pub fn draw(&self, frame: &Framebuffer, values: &Values) {
        let (shot, identity) = (
            FrameInputs {
                values,
                size: frame.size,
            },
            DMat4::IDENTITY,
        );
        let mut matrices = Matrices {
            model: identity,
            view: identity,
            projection: identity,
        };
        self.run(frame, |index| {
            let call = &self.calls[index];
            if let Some(model) = &call.repeats_at {
                matrices.model = model.as_dmat4();
                self.set_supplied(index, &call.pass, shot, &matrices);
            } else {
                matrices = self.matrices(index, shot);
                self.device.set_raster(self.raster(index));
                self.prepare(index, (&call.pass, &call.feed), shot, &matrices);
            }
            self.submit(
                index,
                (&call.pass, &call.feed),
                call.mesh().topology,
                &call.whole,
            );
        });
    }
}
