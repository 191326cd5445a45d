//! Issues one draw: sets its state and uniforms, and submits its vertices. Nothing here allocates or looks up
//! a name.
//!
//! To issue a draw, `prepare` sets its state and `submit` makes the OpenGL calls; `run` and `draw_with` do both. The
//! other methods describe the draw to the code that inspects it, which runs *instrumented copies*: the user's program
//! with code added. A *live* draw takes its counts or indices from GPU buffers, so they are read back before each run.
//! The *home* camera is the one that the scene starts with.

use std::ops::Range;
use std::rc::Rc;

use diagnostics::{Locate, Result};
use geometry::{Attribute, Mesh};
use gl_types::{Blend, PipelineState, Primitive, Rect, TessLevels, Topology};
use glsl::Translation;
use gpu::{Buffer, Device};
use scene::{Draw, DrawId, Scene, Values};

use super::inputs::ConstantInput;
use super::mesh_source::decode_indices;
use super::pipeline::Pipeline;
use super::resources::{DrawHandles, Resources};
use super::{
    Counts, FrameInputs, HomeCamera, Matrices, ProgramBindings, ProgramCall, VertexBindings,
};

/// Part of a draw: a range of vertices for a range of instances. In an indexed draw, `vertices` is a range of
/// the index buffer.
#[derive(Clone, Debug)]
pub struct DrawRange {
    pub instances: Range<u32>,
    pub vertices: Range<u32>,
}

/// One of a scene's draws, with the GPU resources that it needs.
#[derive(Clone, Copy)]
pub struct DrawCall<'a> {
    pub(super) resources: &'a Resources,
    home: &'a HomeCamera,
    pub id: DrawId,
    pub draw: &'a Draw,
    pub handles: DrawHandles,
    pub mesh: &'a Mesh,
    /// The program bindings in use: the draw's own, unless `with_program` has substituted others.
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

    /// Returns the part of the call that concerns the program and its resources.
    pub fn program(&self) -> ProgramCall<'a> {
        ProgramCall {
            resources: self.resources,
            home: self.home,
            span: &self.draw.span,
            line: self.draw.program,
            pipeline: self.pipeline(),
            bindings: self.bindings,
            state: &self.draw.state,
            target: self.draw.target,
        }
    }

    /// Returns whether the draw runs in the current frame. A draw marked `is_once` runs only in the first, and a hidden
    /// one in none.
    pub fn runs(&self) -> bool {
        let timeline = &self.resources.timeline;
        (!self.draw.state.is_once || timeline.frames_past.get() == 0)
            && !timeline.hidden.borrow().contains(&self.id)
    }

    /// Returns the vertex and instance counts that the draw submits in the current frame.
    pub fn counts(&self) -> Counts {
        if !self.runs() {
            return Counts::default();
        }
        if !self.handles.is_live {
            return Counts::as_written(*self);
        }
        self.resources
            .timeline
            .counts
            .borrow()
            .get(self.id)
            .copied()
            .unwrap_or_default()
    }

    /// Reads the draw's counts from the current contents of the GPU buffers. If they are invalid, an error is
    /// recorded and the draw submits nothing.
    pub(super) fn read_counts(&self) {
        if !self.handles.is_live || !self.runs() {
            return;
        }
        let timeline = &self.resources.timeline;
        let counts = if !self.meets_condition() {
            Ok(Counts::default())
        } else if self.reads_counts_back() {
            Counts::read(*self)
        } else {
            Ok(Counts::as_written(*self))
        };
        let counts = counts.at(&self.draw.span).unwrap_or_else(|fault| {
            timeline.record_error(fault);
            Counts::default()
        });
        timeline.counts.borrow_mut().insert(self.id, counts);
    }

    /// Returns whether the draw's counts or indices are read from a buffer each time that it runs.
    pub fn reads_counts_back(&self) -> bool {
        self.resources.loaded.reads_counts_back(self.draw)
    }

    /// Returns whether the draw's vertices are a range of the scene's buffers, which its mesh does not describe.
    pub fn draws_buffer_range(&self) -> bool {
        self.resources.loaded.draws_buffer_range(self.draw)
    }

    /// Returns whether the draw restarts its primitives at some index.
    pub fn restarts(&self) -> bool {
        self.resources.loaded.buffer_indices(self.draw).is_some()
            && self.scene().vertex_sources[self.draw.sources]
                .restart_index
                .is_some()
    }

    /// Returns the positions in the draw of each run of vertices between two restarts.
    pub fn unbroken_runs(&self) -> Vec<Range<u32>> {
        let whole = self.full_range().vertices;
        let restart = self.scene().vertex_sources[self.draw.sources].restart_index;
        let (Some(source), Some(restart)) =
            (self.resources.loaded.buffer_indices(self.draw), restart)
        else {
            return vec![whole];
        };
        let (first, size) = (self.counts().first as usize, source.element.bytes());
        let bytes =
            self.resources.buffers[source.buffer].read(first * size..(first + whole.len()) * size);
        let mut start = 0;
        decode_indices(&bytes, source.element)
            .split(|&index| index == restart)
            .map(|run| {
                let range = start..start + run.len() as u32;
                start = range.end + 1;
                range
            })
            .collect()
    }

    /// Returns the number of primitives in one instance of a draw that has no patches.
    pub fn primitives(&self) -> u32 {
        self.unbroken_runs()
            .iter()
            .map(|run| self.mesh.topology.primitives_in(run.len() as u32))
            .sum()
    }

    /// Returns the positions in the draw of one primitive's vertices.
    pub fn vertices_of(&self, mut primitive: u32) -> Vec<u32> {
        let topology = self.mesh.topology;
        for run in self.unbroken_runs() {
            let length = run.len() as u32;
            match primitive.checked_sub(topology.primitives_in(length)) {
                Some(later) => primitive = later,
                None => {
                    return topology
                        .vertex_indices_of(primitive, length)
                        .iter()
                        .map(|index| run.start + index)
                        .collect();
                }
            }
        }
        Vec::new()
    }

    /// Returns false if conditional rendering discards the draw, by the query's result so far.
    pub fn meets_condition(&self) -> bool {
        self.draw.condition.is_none_or(|condition| {
            self.resources
                .timeline
                .passed_queries
                .borrow()
                .contains(&condition.query)
                != condition.is_inverted
        })
    }

    /// Returns the number of complete patches per instance.
    pub fn patches(&self) -> u32 {
        self.mesh
            .patch_size
            .map_or(0, |size| self.counts().vertices / size)
    }

    pub fn instances(&self) -> u32 {
        self.counts().instances
    }

    /// Returns the range of the whole draw, excluding trailing vertices that do not form a complete patch.
    pub fn full_range(&self) -> DrawRange {
        let Counts {
            vertices,
            instances,
            ..
        } = self.counts();
        let left_over = self.mesh.patch_size.map_or(0, |size| vertices % size);
        DrawRange {
            instances: 0..instances,
            vertices: 0..vertices - left_over,
        }
    }

    /// Returns whether `gl_VertexID` can differ from a vertex's sequential position in the draw.
    pub fn renumbers_vertices(&self) -> bool {
        self.mesh.indices.is_some()
            || self.counts().first != 0
            || self.resources.loaded.buffer_indices(self.draw).is_some()
    }

    /// Returns the `gl_VertexID` of the vertex at sequential position `place` in the draw.
    pub fn vertex_id(&self, place: u32) -> i64 {
        let Counts { first, base, .. } = self.counts();
        let place = (first + place) as usize;

        if let Some(source) = self.resources.loaded.buffer_indices(self.draw) {
            let size = source.element.bytes();
            let bytes =
                self.resources.buffers[source.buffer].read(place * size..(place + 1) * size);
            return source.element.read(&bytes) as i64 + i64::from(base.vertex);
        }
        self.mesh
            .indices
            .as_ref()
            .map_or(place as i64, |indices| indices[place].into())
    }

    /// Returns the kind of primitive that reaches the geometry shader, or would if there were one.
    pub fn primitive_before_geometry(&self) -> Primitive {
        match self.translation().tessellation {
            Some(tessellation) => tessellation.primitive(),
            None => self
                .mesh
                .topology
                .primitive()
                .map_or(Primitive::Points, Primitive::without_adjacency),
        }
    }

    /// Returns the kind of primitive that reaches the rasteriser.
    pub fn last_primitive(&self) -> Primitive {
        let geometry = self.translation().geometry;
        geometry.map_or_else(
            || self.primitive_before_geometry(),
            |geometry| geometry.output,
        )
    }

    /// Returns the size in pixels of the draw's render target.
    pub fn target_size(&self, frame: FrameInputs<'_>) -> [u32; 2] {
        self.program().target_size(frame)
    }

    /// Returns the draw's first viewport.
    pub fn viewport(&self, frame: FrameInputs<'_>) -> Rect {
        self.program().viewport(frame)
    }

    pub fn matrices(&self, frame: FrameInputs<'_>) -> Matrices {
        self.program().matrices(frame)
    }

    /// Returns the tessellation levels that apply if the program has no control shader.
    pub fn default_levels(&self, values: &Values) -> TessLevels {
        self.draw.state.levels.map(|setting| match setting {
            Some(setting) => values.settings[setting][0] as f32,
            None => 1.0,
        })
    }

    /// Returns the state that the draw runs with. It is the scene's, without the tests that the target has no buffer for, and
    /// without the default blending or `gl_PointSize` if the shaders leave alpha or the point size undefined.
    pub fn pipeline_state(&self) -> PipelineState {
        let mut state = *self.draw.state.pipeline;
        let translation = self.translation();
        if !translation.has_alpha {
            for blend in state
                .blend
                .iter_mut()
                .filter(|blend| **blend == Blend::BY_ALPHA)
            {
                *blend = Blend::OFF;
            }
        }

        let is_left_to_shader =
            translation.is_vulkan_or_es && state.point_size == PipelineState::DEFAULT.point_size;
        state.shader_point_size = (state.shader_point_size || is_left_to_shader)
            && translation.last_vertex_shader().writes("gl_PointSize");

        if let Some(target) = self.draw.target {
            let framebuffer = self.resources.textures.target(target);
            state.depth_test &= framebuffer.depth_format().is_some();
            state.stencil_test &= framebuffer.stencil_format().is_some();
        }
        state
    }

    /// Returns the names of the vertex inputs that are for texture coordinates, if the draw has a mesh and that has none.
    pub fn inputs_without_texcoords(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let (constants, has_mesh) = (&self.vertices.constants, !self.mesh.columns.is_empty());
        let is_unset = move |location: u32| {
            constants
                .iter()
                .any(|constant| constant.location == location && constant.value.is_none())
        };
        let slots = self
            .bindings
            .inputs
            .iter()
            .filter(|slot| slot.attribute == Attribute::TexCoord);
        slots
            .filter(move |slot| has_mesh && is_unset(slot.location()))
            .map(|slot| slot.name.as_str())
    }

    /// Builds a vertex array that feeds the draw's mesh to `copy`, an instrumented copy of its program. If
    /// `indices` are given, they replace the mesh's own.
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
        let vertices = VertexBindings::new(self.resources, self.id, &copy.inputs, indices)?;

        // The copy may read an input that the driver optimised out of the original program.
        vertices.check_bounds(self.mesh.vertex_count, self.instances(), 0)?;
        Ok(vertices)
    }

    /// Returns this draw with another program and vertex array substituted, such as an instrumented copy's.
    pub fn with_program(self, bindings: &'a ProgramBindings, vertices: &'a VertexBindings) -> Self {
        Self {
            bindings,
            vertices,
            ..self
        }
    }

    /// Issues the whole draw as the scene describes it. For a draw into a transform feedback buffer, returns
    /// the number of primitives generated; the caller must not have its own query of that count active.
    pub fn run(&self, frame: FrameInputs<'_>) -> Option<u64> {
        let Some(feedback) = self.draw.feedback else {
            self.draw_with(frame, self.pipeline_state());
            return None;
        };

        self.device().set_state(&self.pipeline_state());
        self.prepare(frame, &self.matrices(frame));
        let made = self.run_transform_feedback(feedback).at(&self.draw.span);
        made.map_err(|fault| self.resources.timeline.record_error(fault))
            .ok()
    }

    /// Issues the whole draw with the given pipeline state, without transform feedback.
    pub fn draw_with(&self, frame: FrameInputs<'_>, state: PipelineState) {
        self.device().set_state(&state);
        self.prepare(frame, &self.matrices(frame));
        self.submit(self.mesh.topology, &self.full_range());
    }

    /// Sets all the state that the draw needs, except its pipeline state.
    pub fn prepare(&self, frame: FrameInputs<'_>, matrices: &Matrices) {
        self.program().prepare(frame, matrices);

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

    /// Submits part of a prepared draw as `topology`, split into several OpenGL calls if the driver needs
    /// that.
    pub fn submit(&self, topology: Topology, range: &DrawRange) {
        let patch_size = match topology {
            Topology::Patches => self.mesh.patch_size,
            _ => None,
        };
        let primitive_size = patch_size
            .or(topology.primitive().map(Primitive::vertices))
            .unwrap_or(1);
        // llvmpipe's indices wrap if one call generates too many vertices, so there a call takes only a few patches.
        let end_of_call = |first: u32| match patch_size {
            Some(size) => {
                let patches = self.device().quirks.patches_in_call(first / size);
                first
                    .saturating_add(size.saturating_mul(patches))
                    .min(range.vertices.end)
            }
            None => range.vertices.end,
        };

        // If an instance needs several calls, draw the instances one at a time to preserve OpenGL's primitive
        // order.
        let needs_several_calls = end_of_call(range.vertices.start) < range.vertices.end;
        // The first instance is emulated by moving attribute pointers, which works for several instances at once only
        // if it is a multiple of every divisor.
        let can_start_together = self.vertices.array.can_start_at(range.instances.start);
        let instances_per_call = if needs_several_calls || !can_start_together {
            1
        } else {
            range.instances.len().max(1)
        };

        let Counts {
            first: offset,
            base,
            ..
        } = self.counts();
        self.bindings.program.upload_blocks();
        self.bindings.set_draw_parameters(self.draw.draw_id, base);
        for instance in range.instances.clone().step_by(instances_per_call) {
            // OpenGL's own numbering restarts in each call, so the shaders are told where this one starts.
            self.bindings.set_first_instance(instance);

            let mut first = range.vertices.start;
            while first < range.vertices.end {
                let end = end_of_call(first);
                self.bindings.set_first_patch(first / primitive_size);
                self.vertices.array.draw(
                    topology,
                    offset + first..offset + end,
                    instance..instance + instances_per_call as u32,
                    base,
                );
                first = end;
            }
        }
        self.program().barrier_after_writes();
    }
}
