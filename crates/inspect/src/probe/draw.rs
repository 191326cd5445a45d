//! A frame under inspection, and each of its draws.

use std::hash::Hash;
use std::marker::PhantomData;
use std::rc::Rc;

use bytemuck::Pod;
use diagnostics::{Code, Diagnostic, Result, Span};
use gl_types::{Primitive, RasterState, Stage, TessLevels, Tessellation, Topology};
use glsl::Translation;
use gpu::{Device, Program};
use render::{DrawCall, DrawRange, FrameInputs, Matrices, Renderer};
use scene::{DispatchId, DrawId, Scene};

use super::batches::Batches;
use super::cache::Indices;
use super::memo::Memo;
use super::{CapturePoint, Instrumentation, ProbeCache};

/// One frame under inspection: a renderer, with one set of values and one frame size. Its cached results are
/// valid only for those inputs.
pub struct Probe<'a> {
    pub renderer: &'a Renderer,
    pub inputs: FrameInputs<'a>,
    cache: &'a ProbeCache,
    results: Memo,
}

impl<'a> Probe<'a> {
    pub fn new(renderer: &'a Renderer, cache: &'a ProbeCache, inputs: FrameInputs<'a>) -> Self {
        Self {
            renderer,
            inputs,
            cache,
            results: Memo::default(),
        }
    }

    pub fn scene(&self) -> &'a Scene {
        self.renderer.scene()
    }

    pub fn device(&self) -> &'a Rc<Device> {
        self.renderer.device()
    }

    pub fn draw(&self, id: DrawId) -> DrawProbe<'_> {
        self.renderer.seek_draw(id, self.inputs);
        let call = self.renderer.call(id);
        DrawProbe {
            probe: self,
            call,
            matrices: call.matrices(self.inputs),
        }
    }

    /// Returns the draws that are rasterised in this frame, in the scene's order.
    pub fn draws(&self) -> impl Iterator<Item = DrawProbe<'_>> {
        let calls = self
            .renderer
            .calls()
            .filter(|call| call.runs() && call.draw.feedback.is_none());
        calls.map(|call| self.draw(call.id))
    }

    /// Returns every draw of the scene. A draw that does not run in this frame has nothing to capture.
    pub fn all_draws(&self) -> impl Iterator<Item = DrawProbe<'_>> {
        self.renderer.calls().map(|call| self.draw(call.id))
    }

    /// Runs an instrumented copy of a compute dispatch, from the state in which the original would start.
    /// `adjust` is called just before the dispatch.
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

        self.renderer.seek_dispatch(id, self.inputs);
        call.program
            .prepare(self.inputs, &call.program.matrices(self.inputs));
        adjust(&copy.program);
        call.submit();
        self.device().memory_barrier();
        self.device().check("inspecting a dispatch")
    }

    /// Returns a result that is computed on first use and cached for this frame. Each kind of result has its
    /// own key type.
    pub fn remember<K: Hash + Eq + 'static, V: Clone + 'static>(
        &self,
        key: K,
        make: impl FnOnce() -> Result<V>,
    ) -> Result<V> {
        self.results.get_or_make(key, make)
    }

    /// Returns a GPU object that is created on first use and cached for as long as the renderer lives.
    pub fn keep<K: Hash + Eq + 'static, V: Clone + 'static>(
        &self,
        key: K,
        make: impl FnOnce() -> Result<V>,
    ) -> Result<V> {
        self.cache.objects.get_or_make(key, make)
    }
}

/// One patch of a scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PatchId {
    pub draw: DrawId,
    /// The patch's index from 0, counted across the draw's instances.
    pub index: usize,
}

/// Describes how to capture records of type `R` from a draw with transform feedback.
pub struct Capture<R> {
    pub instrumentation: Instrumentation,
    /// A fallback for when the driver rejects `instrumentation`. It captures one slice of the record per
    /// pass; see `collect_in_slices`.
    pub narrow: Option<Instrumentation>,
    /// The primitive type that the instrumented copy's last stage outputs.
    pub primitive: Primitive,
    /// The total size of the captured outputs in 32-bit words: the size of `R`, unless `R` is `u32`.
    pub words_per_vertex: usize,
    /// If set, overrides the draw's primitive mode.
    pub topology: Option<Topology>,
    /// If set, overrides the scene's default tessellation levels, for a program with no control shader.
    pub default_levels: Option<TessLevels>,
    /// Uniforms that the instrumentation declares, without their `$`. They are set in this order.
    pub uniforms: Vec<(&'static str, Vec<f64>)>,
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
            record: PhantomData,
        }
    }

    /// Returns the number of vertices per primitive.
    pub fn corners(&self) -> usize {
        self.primitive.vertices() as usize
    }
}

/// One draw of a frame under inspection.
pub struct DrawProbe<'a> {
    pub probe: &'a Probe<'a>,
    pub call: DrawCall<'a>,
    /// The matrices that instrumented copies receive: the frame's own, unless overridden by `with_matrices`.
    pub matrices: Matrices,
}

impl<'a> DrawProbe<'a> {
    /// Puts the scene's buffers and textures in the state that they have just before this draw. It must be
    /// called before each instrumented draw.
    pub fn seek(&self) {
        self.probe
            .renderer
            .seek_draw(self.call.id, self.probe.inputs);
    }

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

    /// Returns the span of the scene command that issues the draw.
    pub fn span(&self) -> &'a Span {
        &self.call.draw.span
    }

    /// Returns the number of vertices per patch, or 0 for a draw with no tessellation.
    pub fn patch_size(&self) -> u32 {
        self.call.mesh.patch_size.unwrap_or(0)
    }

    /// Returns a range of at most `most` patches that starts at `first` (counted across instances) and stays
    /// within one instance.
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

    /// Returns `3`, or `3 of instance 7`, for a patch index that is counted across instances.
    pub fn patch_name(&self, patch: usize) -> String {
        if self.call.instances() == 1 {
            return patch.to_string();
        }
        let each = self.call.patches().max(1) as usize;
        format!("{} of instance {}", patch % each, patch / each)
    }

    /// Returns the primitive type at a capture point.
    pub fn primitive_at(&self, point: CapturePoint) -> Primitive {
        match point {
            CapturePoint::Final => self.call.last_primitive(),
            CapturePoint::BeforeGeometry => self.call.primitive_before_geometry(),
        }
    }

    /// Draws an instrumented copy into the bound framebuffer. `set_uniforms` sets the instrumentation's
    /// uniforms.
    pub fn draw_copy(
        &self,
        instrumentation: &Instrumentation,
        raster: RasterState,
        set_uniforms: impl FnOnce(&Program),
    ) -> Result<()> {
        self.draw_range(
            instrumentation,
            raster,
            &self.call.full_range(),
            set_uniforms,
        )
    }

    /// Draws `range` with an instrumented copy, into the bound framebuffer. `set_uniforms` sets the
    /// instrumentation's uniforms.
    pub fn draw_range(
        &self,
        instrumentation: &Instrumentation,
        raster: RasterState,
        range: &DrawRange,
        set_uniforms: impl FnOnce(&Program),
    ) -> Result<()> {
        let copy = self
            .probe
            .cache
            .copy(self.call, instrumentation, Indices::Own)?;
        let call = self.call.through(&copy.bindings, &copy.vertices);

        self.seek();
        call.device().set_raster(raster);
        call.prepare(self.probe.inputs, &self.matrices);
        set_uniforms(&copy.bindings.program);
        call.submit(call.mesh.topology, range);
        Ok(())
    }

    /// Captures the whole draw. `visit` gets whole primitives, in order, a batch at a time, so that
    /// memory does not grow with the draw.
    pub fn capture<R: Pod>(&self, capture: &Capture<R>, visit: impl FnMut(&[R])) -> Result<()> {
        self.capture_range(capture, self.call.full_range(), visit)
    }

    /// Captures `range` and returns all its records at once. Use it only for a range that is known to be
    /// small.
    pub fn collect<R: Pod>(&self, capture: &Capture<R>, range: DrawRange) -> Result<Vec<R>> {
        let mut records = Vec::new();
        self.capture_range(capture, range, |batch| records.extend_from_slice(batch))?;
        Ok(records)
    }

    /// Captures `range`. `visit` gets whole primitives, in order, a batch at a time.
    pub fn capture_range<R: Pod>(
        &self,
        capture: &Capture<R>,
        mut range: DrawRange,
        mut visit: impl FnMut(&[R]),
    ) -> Result<()> {
        let asked_range = range.clone();
        let mut topology = capture.topology.unwrap_or(self.call.mesh.topology);
        let mut indices = Indices::Own;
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
        if let (Err(_), Some(narrow)) = (&copy, &capture.narrow) {
            let words = collect_in_slices(self, capture, narrow, asked_range)?;
            visit(bytemuck::cast_slice(&words));
            return Ok(());
        }

        let copy = copy?;
        let call = self.call.through(&copy.bindings, &copy.vertices);
        self.seek();
        call.prepare(self.probe.inputs, &self.matrices);
        for (name, value) in &capture.uniforms {
            copy.bindings.program.set_own(name, value);
        }
        if let (Some(size), Some(levels)) = (call.mesh.patch_size, capture.default_levels) {
            call.device().set_patches(size, levels);
        }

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

    /// Returns how many vertices must stay in one batch: a patch's, a primitive's, or all of a strip's.
    fn uncut_vertices(&self, topology: Topology, range: &DrawRange) -> u32 {
        match (self.call.mesh.patch_size, topology.primitive()) {
            (Some(size), _) => size.min(range.vertices.len() as u32).max(1),
            (None, Some(primitive)) if topology.is_list() => primitive.vertices(),
            (None, _) => range.vertices.end.max(1),
        }
    }
}

fn too_much_to_capture() -> Diagnostic {
    let message = "one patch or strip makes more than 32 MiB of vertices, too much to inspect";
    Diagnostic::error(Code::TooLarge, message).help("lower the levels, or draw it in pieces")
}

/// The part of a record that one `uvec4` output holds.
type Slice = [u32; 4];

/// Captures from a shader that has too few outputs to spare for a whole record: the draw is repeated for each
/// slice of the record, and the slices are joined.
///
/// `narrow` outputs only the slice numbered `$Slice`. Returns the words that `whole` would have captured.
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
