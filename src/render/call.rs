//! Makes one draw: sets its state and its uniforms, and sends its vertices. Nothing here allocates
//! or looks up a name.

use std::{ops::Range, rc::Rc};

use glam::{DMat3, DMat4, dvec3};

use super::{
    HomeCamera, Matrices, ProgramBindings, VertexBindings,
    inputs::ConstantInput,
    pipeline::Pipeline,
    resources::{DrawHandles, Resources},
};
use crate::{
    diagnostic::{Report, Result},
    geometry::{Attribute, Mesh, Topology},
    gpu::{Buffer, Device, Program},
    scene::{Draw, DrawId, Host, RasterState, Scene, Values},
    shader::{Primitive, TessLevels, Translation},
};

/// The values and the size in pixels of one frame.
#[derive(Clone, Copy)]
pub struct FrameInputs<'a> {
    pub values: &'a Values,
    pub size: [u32; 2],
}

/// Some of a draw: these vertices of these instances. In a mesh with indices, `vertices` counts
/// the indices.
#[derive(Clone, Debug)]
pub struct DrawRange {
    pub instances: Range<u32>,
    pub vertices: Range<u32>,
}

/// One of a scene's draws, with all that it needs on the GPU.
#[derive(Clone, Copy)]
pub struct DrawCall<'a> {
    pub(super) resources: &'a Resources,
    home: &'a HomeCamera,
    pub id: DrawId,
    pub draw: &'a Draw,
    pub handles: DrawHandles,
    pub mesh: &'a Mesh,
    /// The draw's own program and vertex array, or those that `through` put in their place.
    pub bindings: &'a ProgramBindings,
    pub vertices: &'a VertexBindings,
}

impl<'a> DrawCall<'a> {
    pub(super) fn new(resources: &'a Resources, home: &'a HomeCamera, id: DrawId) -> Self {
        let handles = resources.draws[id];
        Self {
            resources,
            home,
            id,
            draw: &resources.loaded.scene.draws[id],
            handles,
            mesh: &resources.loaded.meshes[id],
            bindings: &resources.bindings[handles.bindings],
            vertices: &resources.vertices[handles.vertices],
        }
    }

    pub fn device(&self) -> &'a Rc<Device> {
        &self.resources.device
    }

    pub fn scene(&self) -> &'a Scene {
        &self.resources.loaded.scene
    }

    pub fn pipeline(&self) -> &'a Pipeline {
        &self.resources.pipelines[self.handles.pipeline]
    }

    pub fn translation(&self) -> &'a Translation {
        &self.pipeline().translation
    }

    /// The whole patches in one instance.
    pub fn patches(&self) -> u32 {
        let vertices = self.mesh.drawn_count() as u32;
        self.mesh.patch_size.map_or(0, |size| vertices / size)
    }

    /// All of the draw, less any vertices that make no whole patch.
    pub fn full_range(&self) -> DrawRange {
        let count = self.mesh.drawn_count() as u32;
        let left_over = self.mesh.patch_size.map_or(0, |size| count % size);
        DrawRange {
            instances: 0..self.draw.state.instances,
            vertices: 0..count - left_over,
        }
    }

    /// The size in pixels of what it is drawn into.
    pub fn viewport(&self, frame: FrameInputs<'_>) -> [u32; 2] {
        match self.draw.target {
            Some(target) => self.resources.textures.targets[target].size,
            None => frame.size,
        }
    }

    pub fn matrices(&self, frame: FrameInputs<'_>) -> Matrices {
        let [width, height] = self.viewport(frame).map(f64::from);
        Matrices::new(&self.draw.state, self.home, frame.values, width / height)
    }

    /// Its levels when it has no control shader.
    pub fn default_levels(&self, values: &Values) -> TessLevels {
        self.draw.state.levels.map(|setting| match setting {
            Some(setting) => values.settings[setting][0] as f32,
            None => 1.0,
        })
    }

    /// The scene's raster state, less what would read a value that the shaders leave undefined.
    pub fn raster(&self) -> RasterState {
        let asked = self.draw.state.raster;
        let translation = self.translation();
        let writes_point_size = || translation.last_vertex_shader().writes("gl_PointSize");
        RasterState {
            blend: asked.blend && translation.has_alpha,
            shader_point_size: asked.shader_point_size && writes_point_size(),
            ..asked
        }
    }

    /// Gives a copy of the draw's program the values that its own gets.
    pub fn bind_copy(&self, copy: Rc<Program>) -> ProgramBindings {
        // Whatever is wrong was reported for the program itself.
        let mut repeated = Report::default();
        ProgramBindings::new(
            copy,
            self.pipeline(),
            self.scene(),
            self.draw.program,
            &mut repeated,
        )
    }

    /// The draw's mesh as such a copy reads it, with `indices` in place of its own if they are
    /// given.
    pub fn bind_vertices(
        &self,
        copy: &ProgramBindings,
        indices: Option<&[u32]>,
    ) -> Result<VertexBindings> {
        let mesh = &self.resources.meshes[self.id];
        let indices = match indices {
            Some(indices) => Some(Buffer::new(self.device(), indices)?),
            None => mesh.indices.clone(),
        };
        VertexBindings::new(self.resources, self.id, &copy.inputs, indices)
    }

    /// The same draw, made through a copy of its program.
    pub fn through(self, bindings: &'a ProgramBindings, vertices: &'a VertexBindings) -> Self {
        Self {
            bindings,
            vertices,
            ..self
        }
    }

    /// Makes the whole draw, with this raster state.
    pub fn draw_with(&self, frame: FrameInputs<'_>, raster: RasterState) {
        self.device().set_raster(raster);
        self.prepare(frame, &self.matrices(frame));
        self.submit(self.mesh.topology, &self.full_range());
    }

    /// Sets everything that the draw needs but its raster state.
    pub fn prepare(&self, frame: FrameInputs<'_>, matrices: &Matrices) {
        self.bindings.program.bind();
        self.bindings.set_steady(frame.values);
        self.bindings
            .subroutines
            .set(self.device(), &self.bindings.program, frame.values);
        self.set_supplied(frame, matrices);
        self.bind_textures(frame.values);

        for ConstantInput {
            location,
            base,
            attribute,
            value,
        } in &self.vertices.constants
        {
            let usual = match attribute {
                Attribute::Color => self.draw.state.color,
                other => other.default_value(),
            };
            self.device()
                .set_constant(*location, *base, value.unwrap_or(usual.map(f64::from)));
        }

        if let Some(size) = self.mesh.patch_size {
            self.device()
                .set_patches(size, self.default_levels(frame.values));
        }
    }

    fn bind_textures(&self, values: &Values) {
        let textures = &self.resources.textures;
        // Making a copy for another target binds it to the first unit, so that one is done last.
        for (driver_unit, sampler) in self.bindings.samplers.iter().enumerate().rev() {
            let driver_unit = driver_unit as u32;
            self.bindings
                .program
                .set(sampler.uniform, &[driver_unit.into()]);

            if let Some(kind) = sampler.kind {
                let scene_unit = self.bindings.unit(sampler, values);
                let texture = textures.sampled(self.scene(), &self.draw.state, scene_unit, kind);
                self.device()
                    .bind_texture(driver_unit, kind.target, texture.as_deref());
                if let Some(texture) = texture.filter(|_| kind.is_shadow) {
                    self.device().compare_depths(driver_unit, &texture);
                }
            }
        }
    }

    /// Sets the uniforms that the host works out for each draw.
    pub(super) fn set_supplied(&self, frame: FrameInputs<'_>, matrices: &Matrices) {
        let Matrices {
            model,
            view,
            projection,
        } = matrices;
        let state = &self.draw.state;
        let values = frame.values;
        let program = &self.bindings.program;

        for &(uniform, supplied) in &self.bindings.supplied {
            let set_matrix = |matrix: DMat4| self.bindings.set_matrix(uniform, supplied, matrix);
            match supplied.host {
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
                Host::Time => program.set(uniform, &[values.time]),
                Host::Frame => program.set(uniform, &[values.frame.into()]),
                Host::Timer => {
                    let periods = values.time / self.scene().timer_period;
                    program.set(uniform, &[periods.rem_euclid(1.0)]);
                }
                Host::Color => program.set(uniform, &state.color.map(f64::from)),
            }
        }
    }

    /// Sends part of a prepared draw as `topology`, in as many calls as the driver needs.
    pub fn submit(&self, topology: Topology, range: &DrawRange) {
        let patch_size = self
            .mesh
            .patch_size
            .filter(|_| topology == Topology::Patches);
        let primitive_size = patch_size
            .or(topology.primitive().map(Primitive::vertices))
            .unwrap_or(1);
        let end_of_call = |first: u32| match patch_size {
            Some(size) => {
                let patches = self.device().quirks.patches_in_call(first / size);
                first
                    .saturating_add(size.saturating_mul(patches))
                    .min(range.vertices.end)
            }
            None => range.vertices.end,
        };

        // Instances go one at a time once each needs several calls, so that the order of drawing
        // stays OpenGL's.
        let needs_several_calls = end_of_call(range.vertices.start) < range.vertices.end;
        let can_start_together = self.vertices.array.can_start_at(range.instances.start);
        let instances_a_call = if needs_several_calls || !can_start_together {
            1
        } else {
            range.instances.len().max(1)
        };

        self.bindings.program.upload_blocks();
        for instance in range.instances.clone().step_by(instances_a_call) {
            self.bindings.set_first_instance(instance);

            let mut first = range.vertices.start;
            while first < range.vertices.end {
                let end = end_of_call(first);
                self.bindings.set_first_patch(first / primitive_size);
                self.vertices.array.draw(
                    topology,
                    first..end,
                    instance..instance + instances_a_call as u32,
                );
                first = end;
            }
        }
    }
}

/// From normalised device coordinates to pixels, and to depths from 0 to 1.
fn viewport_matrix([width, height]: [u32; 2]) -> DMat4 {
    let half_size = dvec3(width.into(), height.into(), 1.0) / 2.0;
    DMat4::from_translation(half_size) * DMat4::from_scale(half_size)
}

/// Keeps normals at right angles to their surface. A matrix that flattens things has no inverse,
/// and is used as it is.
fn normal_matrix(model_view: DMat4) -> DMat4 {
    let linear = DMat3::from_mat4(model_view);
    if linear.determinant() == 0.0 {
        return DMat4::from_mat3(linear);
    }
    DMat4::from_mat3(linear.inverse().transpose())
}
