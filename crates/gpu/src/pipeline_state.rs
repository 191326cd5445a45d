//! Applies a `PipelineState` by its difference from the current one.

use gl_types::{
    Blend, CullFace, Feature, LogicOp, Multisample, PipelineState, PolygonMode, PolygonOffset,
    Rect, StencilFace, VIEWPORTS,
};
use glow::HasContext;

use crate::device::Device;

/// Puts back the pipeline state from when it was made, when it is dropped.
#[must_use]
pub struct SavedState<'a> {
    device: &'a Device,
    state: PipelineState,
}

impl Drop for SavedState<'_> {
    fn drop(&mut self) {
        self.device.set_state(&self.state);
    }
}

/// Returns the common value of an indexed state, if all its elements are equal. OpenGL sets that with one call, which
/// needs no extension.
fn common<T: Copy + PartialEq>(elements: &[T]) -> Option<T> {
    elements
        .iter()
        .all(|element| *element == elements[0])
        .then_some(elements[0])
}

fn corner_and_size(rect: Rect) -> [i32; 4] {
    [
        rect.corner[0],
        rect.corner[1],
        rect.size[0] as i32,
        rect.size[1] as i32,
    ]
}

impl Device {
    pub(super) fn current_state(&self) -> PipelineState {
        self.state_cache.borrow().pipeline.unwrap_or_default()
    }

    /// Sets `state` until the result is dropped.
    pub fn override_state(&self, state: &PipelineState) -> SavedState<'_> {
        let saved = SavedState {
            device: self,
            state: self.current_state(),
        };
        self.set_state(state);
        saved
    }

    /// Makes `state` current, with OpenGL calls only for what differs. The driver must have the features that it uses.
    pub fn set_state(&self, state: &PipelineState) {
        let cached = &mut self.state_cache.borrow_mut().pipeline;
        let is_unknown = cached.is_none();
        let current = cached.get_or_insert_default();
        let gl = &self.gl;
        let functions = &self.functions;

        // Each row lists some fields, and the calls to make if one of them has changed. The pattern has no `..`, so a
        // field with no row does not compile.
        macro_rules! table {
            ($($($field:ident),+ => $apply:expr;)*) => {
                let PipelineState { $($($field,)+)* } = state;
                $(if is_unknown || $(current.$field != *$field)||+ {
                    $(current.$field = *$field;)+
                    $apply;
                })*
            };
        }
        table! {
            rasterizer_discard => self.set_enabled(glow::RASTERIZER_DISCARD, *rasterizer_discard);
            provoking_vertex => unsafe { (functions.provoking_vertex)(*provoking_vertex as u32) };
            clip_origin, clip_depth => self.set_clip_control(*clip_origin as u32, *clip_depth as u32);
            depth_clamp => self.set_enabled(glow::DEPTH_CLAMP, *depth_clamp);
            viewports => self.set_viewports(viewports);
            depth_ranges => self.set_depth_ranges(depth_ranges);
            front_face => unsafe { gl.front_face(*front_face as u32) };
            cull => self.set_cull(*cull);
            polygon_mode => self.set_polygon_mode(*polygon_mode);
            polygon_offset => self.set_polygon_offset(*polygon_offset);
            line_width => unsafe { gl.line_width(line_width.min(self.limits.line_width)) };
            point_size => unsafe { (functions.point_size)(*point_size) };
            shader_point_size => self.set_enabled(glow::PROGRAM_POINT_SIZE, *shader_point_size);
            point_sprite_origin => unsafe {
                (functions.point_parameter)(glow::POINT_SPRITE_COORD_ORIGIN, *point_sprite_origin as i32)
            };
            multisample => self.set_multisample(multisample);
            scissors => self.set_scissors(scissors);
            stencil_test => self.set_enabled(glow::STENCIL_TEST, *stencil_test);
            stencil => self.set_stencil(stencil);
            depth_test => self.set_enabled(glow::DEPTH_TEST, *depth_test);
            depth_func => unsafe { gl.depth_func(*depth_func as u32) };
            depth_mask => unsafe { gl.depth_mask(*depth_mask) };
            blend => self.set_blend(blend);
            blend_color => unsafe { gl.blend_color(blend_color[0], blend_color[1], blend_color[2], blend_color[3]) };
            framebuffer_srgb => self.set_enabled(glow::FRAMEBUFFER_SRGB, *framebuffer_srgb);
            logic_op => self.set_logic_op(*logic_op);
            color_masks => self.set_color_masks(color_masks);
        }
    }

    /// Records the size of the framebuffer that has just been bound, and fits the default viewport to it.
    pub(super) fn set_framebuffer_size(&self, size: [u32; 2]) {
        self.framebuffer_size.set(size);
        self.set_viewports(&self.current_state().viewports);
    }

    fn set_clip_control(&self, origin: u32, depth: u32) {
        // Some loaders return an address even for a function that the driver lacks.
        if self.has(Feature::CLIP_CONTROL)
            && let Some(clip_control) = self.functions.clip_control
        {
            unsafe { clip_control(origin, depth) }
        }
    }

    fn set_viewports(&self, viewports: &[Option<Rect>; VIEWPORTS]) {
        let whole = Rect::of_size(self.framebuffer_size.get());
        let numbers = viewports.map(|viewport| corner_and_size(viewport.unwrap_or(whole)));
        if let Some([x, y, width, height]) = common(&numbers) {
            unsafe { self.gl.viewport(x, y, width, height) }
        } else {
            let floats = numbers.map(|viewport| viewport.map(|number| number as f32));
            // SAFETY: the array has as many viewports as the call reads.
            unsafe { self.gl.viewport_f32_slice(0, VIEWPORTS as i32, &floats) }
        }
    }

    fn set_depth_ranges(&self, ranges: &[[f32; 2]; VIEWPORTS]) {
        let ranges = ranges.map(|range| range.map(f64::from));
        match common(&ranges) {
            Some([near, far]) => unsafe { self.gl.depth_range_f64(near, far) },
            // SAFETY: the array has as many ranges as the call reads.
            None => unsafe { self.gl.depth_range_f64_slice(0, VIEWPORTS as i32, &ranges) },
        }
    }

    fn set_scissors(&self, scissors: &[Option<Rect>; VIEWPORTS]) {
        if let Some(scissor) = common(scissors) {
            self.set_enabled(glow::SCISSOR_TEST, scissor.is_some());
            if let Some([x, y, width, height]) = scissor.map(corner_and_size) {
                unsafe { self.gl.scissor(x, y, width, height) }
            }
            return;
        }
        for (index, scissor) in (0..).zip(scissors) {
            self.set_enabled_at(glow::SCISSOR_TEST, index, scissor.is_some());
            if let Some(scissor) = *scissor {
                // SAFETY: the call reads one box.
                unsafe { self.gl.scissor_slice(index, 1, &[corner_and_size(scissor)]) }
            }
        }
    }

    /// Calls `glEnablei` or `glDisablei`.
    fn set_enabled_at(&self, capability: u32, index: u32, on: bool) {
        if on {
            unsafe { self.gl.enable_draw_buffer(capability, index) }
        } else {
            unsafe { self.gl.disable_draw_buffer(capability, index) }
        }
    }

    fn set_cull(&self, cull: CullFace) {
        self.set_enabled(glow::CULL_FACE, cull != CullFace::None);
        let face = match cull {
            CullFace::None => return,
            CullFace::Back => glow::BACK,
            CullFace::Front => glow::FRONT,
            CullFace::FrontAndBack => glow::FRONT_AND_BACK,
        };
        unsafe { self.gl.cull_face(face) }
    }

    fn set_polygon_mode(&self, mode: PolygonMode) {
        let mode = match mode {
            PolygonMode::Fill => glow::FILL,
            PolygonMode::Line => glow::LINE,
            PolygonMode::Point => glow::POINT,
        };
        unsafe { self.gl.polygon_mode(glow::FRONT_AND_BACK, mode) }
    }

    fn set_polygon_offset(&self, offset: Option<PolygonOffset>) {
        for mode in [
            glow::POLYGON_OFFSET_FILL,
            glow::POLYGON_OFFSET_LINE,
            glow::POLYGON_OFFSET_POINT,
        ] {
            self.set_enabled(mode, offset.is_some());
        }
        if let Some(PolygonOffset { factor, units }) = offset {
            unsafe { self.gl.polygon_offset(factor, units) }
        }
    }

    fn set_multisample(&self, multisample: &Multisample) {
        let Multisample {
            enabled,
            alpha_to_coverage,
            alpha_to_one,
            coverage,
            mask,
            min_sample_shading,
        } = *multisample;
        self.set_enabled(glow::MULTISAMPLE, enabled);
        self.set_enabled(glow::SAMPLE_ALPHA_TO_COVERAGE, alpha_to_coverage);
        self.set_enabled(glow::SAMPLE_ALPHA_TO_ONE, alpha_to_one);
        self.set_enabled(glow::SAMPLE_COVERAGE, coverage.is_some());
        self.set_enabled(glow::SAMPLE_MASK, mask.is_some());
        self.set_enabled(glow::SAMPLE_SHADING, min_sample_shading.is_some());
        if let Some(coverage) = coverage {
            unsafe { self.gl.sample_coverage(coverage.value, coverage.invert) }
        }
        if let Some(mask) = mask {
            unsafe { (self.functions.sample_mask)(0, mask) }
        }
        if let Some(fraction) = min_sample_shading {
            unsafe { (self.functions.min_sample_shading)(fraction) }
        }
    }

    fn set_stencil(&self, faces: &[StencilFace; 2]) {
        for (face, state) in [glow::FRONT, glow::BACK].into_iter().zip(faces) {
            let [stencil_fails, depth_fails, both_pass] =
                state.operations.map(|operation| operation as u32);
            unsafe {
                self.gl.stencil_func_separate(
                    face,
                    state.func as u32,
                    state.reference,
                    state.value_mask,
                );
                self.gl
                    .stencil_op_separate(face, stencil_fails, depth_fails, both_pass);
                self.gl.stencil_mask_separate(face, state.write_mask);
            }
        }
    }

    fn set_blend(&self, buffers: &[Blend]) {
        let gl = &self.gl;
        let first = buffers[0];
        let [source, destination, source_alpha, destination_alpha] =
            first.factors.map(|factor| factor as u32);
        self.set_enabled(glow::BLEND, first.enabled);
        unsafe {
            gl.blend_func_separate(source, destination, source_alpha, destination_alpha);
            gl.blend_equation_separate(first.equations[0] as u32, first.equations[1] as u32);
        }

        for (index, blend) in (0..).zip(buffers).filter(|(_, blend)| **blend != first) {
            let [source, destination, source_alpha, destination_alpha] =
                blend.factors.map(|factor| factor as u32);
            self.set_enabled_at(glow::BLEND, index, blend.enabled);
            unsafe {
                gl.blend_func_separate_draw_buffer(
                    index,
                    source,
                    destination,
                    source_alpha,
                    destination_alpha,
                );
                gl.blend_equation_separate_draw_buffer(
                    index,
                    blend.equations[0] as u32,
                    blend.equations[1] as u32,
                );
            }
        }
    }

    fn set_logic_op(&self, operation: Option<LogicOp>) {
        self.set_enabled(glow::COLOR_LOGIC_OP, operation.is_some());
        if let Some(operation) = operation {
            unsafe { (self.functions.logic_op)(operation as u32) }
        }
    }

    fn set_color_masks(&self, masks: &[[bool; 4]]) {
        if let Some([red, green, blue, alpha]) = common(masks) {
            unsafe { self.gl.color_mask(red, green, blue, alpha) }
            return;
        }
        for (index, &[red, green, blue, alpha]) in (0..).zip(masks) {
            unsafe {
                self.gl
                    .color_mask_draw_buffer(index, red, green, blue, alpha)
            }
        }
    }
}
