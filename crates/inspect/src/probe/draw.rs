//! `Probe` and `DrawProbe`, which run instrumented copies of a frame's draws and read back the
//! results.
//!
//! An *instrumented copy* is the user's program with extra GLSL injected, as an `Instrumentation`
//! describes. In that GLSL, `$` expands to a prefix that cannot clash with the user's names.
//!
//! - `Probe` stands for a frame: it hands out its draws, and caches results.
//! - `DrawProbe` stands for one draw: it rasterises a copy (`draw_copy`), or records a copy's
//!   vertices with transform feedback (`capture_range`).
//! - `Capture` says what to record, and the type to read it back as.

use std::hash::Hash;
use std::marker::PhantomData;
use std::rc::Rc;

use bytemuck::Pod;
use diagnostics::{Code, Diagnostic, Result, Span};
use gl_types::{ClearValues, PipelineState, Primitive, Stage, TessLevels, Tessellation, Topology};
use glam::DMat4;
use glsl::Translation;
use gpu::{Device, Framebuffer, Program, Texture};
use render::{DrawCall, DrawRange, FrameCursor, FrameInputs, Matrices, Renderer};
use scene::{DispatchId, DrawId, Scene, Values};

use super::batches::Batches;
use super::cache::Indices;
use super::memo::Memo;
use super::{CapturePoint, Instrumentation, ProbeCache};

/// One frame under inspection: a renderer with a fixed set of values and a fixed frame size. The
/// results that a `Probe` caches are valid only for those inputs.
pub struct Probe<'a> {
    pub renderer: &'a Renderer,
    pub inputs: FrameInputs<'a>,
    pub cursor: FrameCursor<'a>,
    cache: &'a ProbeCache,
    results: Memo,
    /// The only draws that `draws` gives, in order, if it does not give all.
    selection: Option<Vec<DrawId>>,
}

impl<'a> Probe<'a> {
    pub fn new(renderer: &'a Renderer, cache: &'a ProbeCache, inputs: FrameInputs<'a>) -> Self {
        Self {
            renderer,
            inputs,
            cursor: FrameCursor::new(renderer, inputs),
            cache,
            results: Memo::default(),
            selection: None,
        }
    }

    /// Limits `draws` to these, which must be in order.
    pub fn only(self, draws: Vec<DrawId>) -> Self {
        Self {
            selection: Some(draws),
            ..self
        }
    }

    /// Returns a probe of the frame that the same renderer draws with other values.
    pub fn with_values<'b>(&'b self, values: &'b Values) -> Probe<'b> {
        Probe::new(
            self.renderer,
            self.cache,
            FrameInputs {
                values,
                ..self.inputs
            },
        )
    }

    pub fn scene(&self) -> &'a Scene {
        self.renderer.scene()
    }

    pub fn device(&self) -> &'a Rc<Device> {
        self.renderer.device()
    }

    /// Returns the size of the target of the step with index `until`, or of the frame.
    pub fn picture_size(&self, until: Option<usize>) -> [u32; 2] {
        let target = until.and_then(|step| self.scene().target_of(self.scene().steps[step]));
        self.renderer.size_of(target, self.inputs)
    }

    /// Returns the probe for one draw.
    pub fn draw(&self, id: DrawId) -> DrawProbe<'_> {
        let call = self.renderer.call(id);
        // Such a draw's counts are known only once the frame has got to it.
        if call.handles.is_live {
            self.cursor.seek_draw(id);
        }
        DrawProbe {
            probe: self,
            call,
            matrices: call.matrices(self.inputs),
        }
    }

    /// Iterates, in scene order, over the draws that run in this frame, except those that write to
    /// a transform feedback buffer.
    pub fn draws(&self) -> impl Iterator<Item = DrawProbe<'_>> {
        let calls = self.renderer.calls().filter(|call| {
            call.runs()
                && call.draw.feedback.is_none()
                && self
                    .selection
                    .as_ref()
                    .is_none_or(|only| only.binary_search(&call.id).is_ok())
        });
        calls.map(|call| self.draw(call.id))
    }

    /// Iterates over every draw in the scene. A draw that does not run in this frame is empty.
    pub fn all_draws(&self) -> impl Iterator<Item = DrawProbe<'_>> {
        self.renderer.calls().map(|call| self.draw(call.id))
    }

    /// Runs an instrumented copy of a compute dispatch, starting from the same buffer and texture
    /// contents as the original. `adjust` is called just before the dispatch, to set extra uniforms
    /// or bindings.
    pub fn dispatch_copy(
        &self,
        id: DispatchId,
        instrumentation: &Instrumentation,
        adjust: impl FnOnce(&Program),
    ) -> Result<()> {
        let mut call = self.renderer.dispatch(id);
        let copy = self.cache.program_copy(
            call.program,
            call.handles.pipeline,
            call.handles.bindings,
            instrumentation,
        )?;
        call.program.bindings = &copy;

        self.cursor.seek_dispatch(id);
        call.program
            .prepare(self.inputs, &call.program.matrices(self.inputs));
        adjust(&copy.program);
        call.submit();
        self.device().memory_barrier();
        self.device().check("inspecting a dispatch")
    }

    /// Returns a cached result for this frame, calling `make` on first use. Each kind of result has
    /// its own key type.
    pub fn cached_for_frame<K: Hash + Eq + 'static, V: Clone + 'static>(
        &self,
        key: K,
        make: impl FnOnce() -> Result<V>,
    ) -> Result<V> {
        self.results.get_or_make(key, make)
    }

    /// Returns a cached GPU object, calling `make` on first use. Unlike a result of
    /// `cached_for_frame`, the object outlives this frame and is kept for as long as the renderer.
    pub fn cached_for_renderer<K: Hash + Eq + 'static, V: Clone + 'static>(
        &self,
        key: K,
        make: impl FnOnce() -> Result<V>,
    ) -> Result<V> {
        self.cache.objects.get_or_make(key, make)
    }
}

/// Identifies one patch of one draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PatchId {
    pub draw: DrawId,
    /// The zero-based index across all instances: `instance * patches_per_instance + patch`.
    pub index: usize,
}

/// Describes a transform feedback capture that yields one record of type `R` per vertex.
#[derive(Clone)]
pub struct Capture<R> {
    pub instrumentation: Instrumentation,
    /// A fallback that needs only one free output, used if the driver rejects `instrumentation`. It must declare the
    /// uniform `$Slice`, and output only that `uvec4` of the record. `collect_in_slices` runs it once for each.
    pub narrow: Option<Instrumentation>,
    /// The primitive type that the copy's last stage outputs.
    pub primitive: Primitive,
    /// The total size of the captured outputs, in 32-bit words. This is the size of `R`, except
    /// when `R` is `u32` and the records are read as raw words.
    pub words_per_vertex: usize,
    /// Overrides the draw's primitive mode.
    pub topology: Option<Topology>,
    /// Overrides the scene's default tessellation levels, which apply when there is no control
    /// shader.
    pub default_levels: Option<TessLevels>,
    /// Values for the uniforms that the instrumentation declares, named without their `$` prefix. They are set in
    /// order, so a later entry overrides an earlier one. Each is converted to its uniform's type, and a name that the
    /// copy lacks is ignored.
    pub uniforms: Vec<(&'static str, Vec<f64>)>,
    /// Another value for one of the user's own `mat4` uniforms, named as the driver names it.
    pub replaced_matrix: Option<(String, DMat4)>,
    /// A texture for a sampler that the instrumentation declares, which is named without its `$`.
    pub texture: Option<(&'static str, Rc<Texture>)>,
    record: PhantomData<R>,
}

impl<R> Capture<R> {
    pub fn new(instrumentation: Instrumentation, primitive: Primitive) -> Self {
        Self {
            instrumentation,
            narrow: None,
            primitive,
            words_per_vertex: size_of::<R>() / size_of::<u32>(),
            topology: None,
            default_levels: None,
            uniforms: Vec::new(),
            replaced_matrix: None,
            texture: None,
            record: PhantomData,
        }
    }

    /// Returns the number of vertices per captured primitive.
    pub fn corners(&self) -> usize {
        self.primitive.vertices() as usize
    }
}

/// One draw of a frame under inspection.
pub struct DrawProbe<'a> {
    pub probe: &'a Probe<'a>,
    pub call: DrawCall<'a>,
    /// The matrices passed to instrumented copies. They are the frame's own, unless `with_matrices`
    /// replaced them.
    pub matrices: Matrices,
}

impl<'a> DrawProbe<'a> {
    /// Brings the scene's buffers and textures to their state just before this draw. It must be called before each run
    /// of a copy, since the shaders of an earlier run may have written to them. `draw_range` and `capture_range` do so
    /// themselves.
    pub fn seek(&self) {
        self.probe.cursor.seek_draw(self.call.id);
    }

    /// Returns a probe of the same draw that passes different matrices to its copies.
    pub fn with_matrices(&self, matrices: Matrices) -> Self {
        Self { matrices, ..*self }
    }

    pub fn translation(&self) -> &'a Translation {
        self.call.translation()
    }

    pub fn tessellation(&self) -> Option<Tessellation> {
        self.translation().tessellation
    }

    pub fn has(&self, stage: Stage) -> bool {
        self.translation().shader(stage).is_some()
    }

    /// Returns the location of the scene command that issues the draw.
    pub fn span(&self) -> &'a Span {
        &self.call.draw.span
    }

    /// Marks a finding as belonging to this draw.
    pub fn claim(&self, finding: Diagnostic) -> Diagnostic {
        finding.in_draw(self.probe.scene().origin_of(self.call.id))
    }

    /// Returns the size in pixels of the draw's render target.
    pub fn target_size(&self) -> [u32; 2] {
        self.call.target_size(self.probe.inputs)
    }

    /// Returns the state in which to repeat the draw by itself, in a frame that `clear_alone` has cleared.
    pub fn state_alone(&self) -> PipelineState {
        self.call.pipeline_state().alone()
    }

    /// Creates an RGBA8 frame with the size of the draw's render target.
    pub fn new_frame(&self) -> Result<Framebuffer> {
        Framebuffer::frame(self.call.device(), self.target_size(), 0)
    }

    /// Seeks to the draw, and then binds `frame` and clears it to `background` and to the farthest depth.
    pub fn clear_alone(&self, frame: &Framebuffer, background: [f32; 3]) {
        self.seek();
        let values = ClearValues {
            depth: Some(self.call.draw.state.pipeline.farthest_depth()),
            ..ClearValues::all(background)
        };
        frame.clear_with(&values, &PipelineState::DEFAULT);
    }

    /// Returns the number of vertices per patch, or 0 for a draw without tessellation.
    pub fn patch_size(&self) -> u32 {
        self.call.mesh.patch_size.unwrap_or(0)
    }

    /// Returns the range of up to `most` patches starting at `first`, which is an index across all
    /// instances. The range stops at the end of that patch's instance.
    pub fn patch_range(&self, first: usize, most: u32) -> DrawRange {
        let each = self.call.patches();
        let instance = first as u32 / each.max(1);
        let start = first as u32 % each.max(1);
        let end = (start + most).min(each);

        let size = self.patch_size();
        DrawRange {
            instances: instance..instance + 1,
            vertices: start * size..end * size,
        }
    }

    /// Formats a patch index, counted across all instances, as `3` or as `3 of instance 7`.
    pub fn patch_name(&self, patch: usize) -> String {
        if self.call.instances() == 1 {
            return patch.to_string();
        }
        let each = self.call.patches().max(1) as usize;
        format!("{} of instance {}", patch % each, patch / each)
    }

    /// Returns the primitive type at a point in the pipeline.
    pub fn primitive_at(&self, point: CapturePoint) -> Primitive {
        match point {
            CapturePoint::Final => self.call.last_primitive(),
            CapturePoint::BeforeGeometry => self.call.primitive_before_geometry(),
        }
    }

    /// Draws an instrumented copy into the bound framebuffer. `set_uniforms` sets the uniforms that
    /// the instrumentation declares.
    pub fn draw_copy(
        &self,
        instrumentation: &Instrumentation,
        state: PipelineState,
        set_uniforms: impl FnOnce(&Program),
    ) -> Result<()> {
        self.draw_range(
            instrumentation,
            state,
            &self.call.full_range(),
            set_uniforms,
        )
    }

    /// Draws part of the draw with an instrumented copy, into the bound framebuffer. `set_uniforms`
    /// sets the uniforms that the instrumentation declares.
    pub fn draw_range(
        &self,
        instrumentation: &Instrumentation,
        state: PipelineState,
        range: &DrawRange,
        set_uniforms: impl FnOnce(&Program),
    ) -> Result<()> {
        let copy = self
            .probe
            .cache
            .copy(self.call, instrumentation, Indices::Own)?;
        let call = self.call.with_program(&copy.bindings, &copy.vertices);

        self.seek();
        call.device().set_state(&state);
        call.prepare(self.probe.inputs, &self.matrices);
        set_uniforms(&copy.bindings.program);
        call.submit(call.mesh.topology, range);
        Ok(())
    }

    /// Captures the whole draw. `visit` receives complete primitives in draw order, one batch at a
    /// time, so memory use does not grow with the size of the draw.
    pub fn capture<R: Pod>(&self, capture: &Capture<R>, visit: impl FnMut(&[R])) -> Result<()> {
        self.capture_range(capture, self.call.full_range(), visit)
    }

    /// Captures `range` and returns all its records at once. Use it only for a range known to be
    /// small.
    pub fn collect<R: Pod>(&self, capture: &Capture<R>, range: DrawRange) -> Result<Vec<R>> {
        let mut records = Vec::new();
        self.capture_range(capture, range, |batch| records.extend_from_slice(batch))?;
        Ok(records)
    }

    /// Captures part of the draw. `visit` receives complete primitives in draw order, one batch at
    /// a time.
    pub fn capture_range<R: Pod>(
        &self,
        capture: &Capture<R>,
        mut range: DrawRange,
        mut visit: impl FnMut(&[R]),
    ) -> Result<()> {
        let asked_range = range.clone();
        let mut topology = capture.topology.unwrap_or(self.call.mesh.topology);
        let mut indices = Indices::Own;
        // Without a geometry shader, transform feedback does not accept the adjacency modes. Draw
        // the same primitives without their adjacent vertices, and convert the range to match.
        let has_geometry_shader = capture.instrumentation.last_kept >= Stage::Geometry;
        if !has_geometry_shader && let Some(plain) = topology.without_adjacency() {
            let start = topology.count_without_adjacency(range.vertices.start);
            let end = topology.count_without_adjacency(range.vertices.end);
            range.vertices = start..end;
            topology = plain;
            indices = Indices::WithoutAdjacency;
        }

        let copy = self
            .probe
            .cache
            .copy(self.call, &capture.instrumentation, indices);
        // The driver may have refused the copy for having too many outputs. The fallback converts
        // the range itself, so it gets the original one.
        if let (Err(_), Some(narrow)) = (&copy, &capture.narrow) {
            let words = collect_in_slices(self, capture, narrow, asked_range)?;
            visit(bytemuck::cast_slice(&words));
            return Ok(());
        }

        let copy = copy?;
        let call = self.call.with_program(&copy.bindings, &copy.vertices);
        self.seek();
        // The order of a captured primitive's vertices can depend on the provoking vertex.
        call.device().set_state(&PipelineState::DEFAULT);
        call.prepare(self.probe.inputs, &self.matrices);
        let program = &copy.bindings.program;
        if let Some((name, matrix)) = &capture.replaced_matrix
            && let Some(index) = program
                .uniforms
                .iter()
                .position(|uniform| uniform.name == *name)
        {
            program.set(index, &matrix.to_cols_array());
        }
        for (name, value) in &capture.uniforms {
            copy.bindings.program.set_injected(name, value);
        }
        if let Some((name, texture)) = &capture.texture {
            let unit = copy.bindings.first_free_unit();
            texture.bind(unit, &Default::default(), false);
            program.set_injected(name, &[unit.into()]);
        }
        if let (Some(size), Some(levels)) = (call.mesh.patch_size, capture.default_levels) {
            call.device().set_patches(size, levels);
        }

        // The feedback buffer has a fixed size. A batch that overflows it gives `None`, and is
        // retried with fewer patches or primitives, until only one is left.
        let unit = self.uncut_vertices(topology, &range);
        let mut batches = Batches::new(range, unit);
        self.probe.cache.feedback.lend(call.device(), |feedback| {
            while let Some(batch) = batches.upcoming() {
                let draw = || call.submit(topology, &batch.range);
                match feedback.capture(capture.primitive, capture.words_per_vertex, draw) {
                    Some(words) => {
                        visit(bytemuck::cast_slice(words));
                        batches.fitted(&batch, words.len());
                    }
                    None if batch.units > 1 => batches.overflowed(&batch),
                    None => return Err(too_much_to_capture().at(self.span())),
                }
            }
            Ok(())
        })?;
        call.device().check("inspecting a draw")
    }

    /// Returns the number of vertices that must stay together in one batch: those of a patch, of a
    /// primitive in a list, or of an entire strip.
    fn uncut_vertices(&self, topology: Topology, range: &DrawRange) -> u32 {
        match (self.call.mesh.patch_size, topology.primitive()) {
            (Some(size), _) => size.min(range.vertices.len() as u32).max(1),
            (None, Some(primitive)) if topology.is_list() && !self.call.restarts() => {
                primitive.vertices()
            }
            (None, _) => (range.vertices.len() as u32).max(1),
        }
    }
}

fn too_much_to_capture() -> Diagnostic {
    let message = "one patch or strip makes more than 32 MiB of vertices, too much to inspect";
    Diagnostic::error(Code::TooLarge, message).help("lower the levels, or draw it in pieces")
}

/// The contents of one `uvec4` shader output.
type Slice = [u32; 4];

/// Captures from a shader that has too few free outputs for a complete record. The draw is run once
/// per `uvec4` slice of the record, and the slices are then joined.
///
/// Returns the same words that `whole` would. `narrow` must output the slice selected by the
/// uniform `$Slice`.
fn collect_in_slices<R>(
    draw: &DrawProbe<'_>,
    whole: &Capture<R>,
    narrow: &Instrumentation,
    range: DrawRange,
) -> Result<Vec<u32>> {
    let mut capture = Capture::<Slice>::new(narrow.clone(), whole.primitive);
    capture.topology = whole.topology;
    capture.default_levels = whole.default_levels;

    let slices_per_record = whole.words_per_vertex / capture.words_per_vertex;
    let mut records: Vec<Slice> = Vec::new();
    for index in 0..slices_per_record {
        capture.uniforms = whole.uniforms.clone();
        capture.uniforms.push(("Slice", vec![index as f64]));
        let slices = draw.collect(&capture, range.clone())?;

        records.resize(slices.len() * slices_per_record, Slice::default());
        for (record, slice) in records.chunks_exact_mut(slices_per_record).zip(slices) {
            record[index] = slice;
        }
    }
    Ok(records.into_flattened())
}
