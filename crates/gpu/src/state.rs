//! Sets fixed-function state, skipping calls that the state cache shows to be redundant.

use gl_types::{CullFace, PolygonMode, RasterState, ScalarType, TessLevels};
use glow::HasContext;

use super::Device;
use super::state_cache::StateCache;

impl Device {
    /// Stores `value` in one field of the state cache, and returns whether it differs from the cached value.
    pub(super) fn update_cache<T: PartialEq>(
        &self,
        field: impl FnOnce(&mut StateCache) -> &mut T,
        value: T,
    ) -> bool {
        let mut cache = self.state_cache.borrow_mut();
        let slot = field(&mut cache);
        let is_change = *slot != value;
        *slot = value;
        is_change
    }

    /// Calls `glEnable` or `glDisable`.
    pub(super) fn set_enabled(&self, capability: u32, on: bool) {
        if on {
            unsafe { self.gl.enable(capability) }
        } else {
            unsafe { self.gl.disable(capability) }
        }
    }

    /// Restores tesslab's default state and invalidates the state cache. Call this before and after other
    /// code draws with the context.
    pub fn reset_state(&self) {
        self.state_cache.take();

        self.set_raster(RasterState::default());
        self.set_enabled(glow::SCISSOR_TEST, false);
        self.enable_clip_distances(0);
        unsafe {
            self.gl
                .blend_func(glow::SRC_ALPHA, glow::ONE_MINUS_SRC_ALPHA);
            self.gl.active_texture(glow::TEXTURE0);
            self.gl.bind_sampler(0, None);
            self.gl.use_program(None);
        }

        self.state_cache.take();
    }

    /// Enables exactly the clip distances whose bits are set in `wanted`. Clipping is undefined for a
    /// distance that is enabled but not written.
    pub(super) fn enable_clip_distances(&self, wanted: u32) {
        let changed = self.clip_distances.replace(wanted) ^ wanted;
        for index in 0..self.limits.clip_distances.min(u32::BITS) {
            let bit = 1 << index;
            if changed & bit != 0 {
                self.set_enabled(glow::CLIP_DISTANCE0 + index, wanted & bit != 0);
            }
        }
    }

    pub fn set_raster(&self, raster: RasterState) {
        if !self.update_cache(|cache| &mut cache.raster, Some(raster)) {
            return;
        }

        self.set_enabled(glow::DEPTH_TEST, raster.depth_test);
        self.set_enabled(glow::BLEND, raster.blend);
        self.set_enabled(glow::CULL_FACE, raster.cull != CullFace::None);
        self.set_enabled(glow::PROGRAM_POINT_SIZE, raster.shader_point_size);

        let polygon_mode = match raster.polygon_mode {
            PolygonMode::Fill => glow::FILL,
            PolygonMode::Line => glow::LINE,
            PolygonMode::Point => glow::POINT,
        };
        let culled_face = match raster.cull {
            CullFace::Front => glow::FRONT,
            CullFace::Back | CullFace::None => glow::BACK,
        };
        let line_width = raster.line_width.min(self.limits.line_width);
        unsafe {
            self.gl.polygon_mode(glow::FRONT_AND_BACK, polygon_mode);
            self.gl.cull_face(culled_face);
            self.gl.line_width(line_width);
            (self.functions.point_size)(raster.point_size);
        }
    }

    /// Runs `draw` as an overlay on surfaces that are already drawn: with a polygon offset of `layer` steps
    /// towards the eye, and with depth writes disabled.
    pub fn with_polygon_offset<T>(&self, layer: f32, draw: impl FnOnce() -> T) -> T {
        self.set_enabled(glow::POLYGON_OFFSET_FILL, true);
        self.set_enabled(glow::POLYGON_OFFSET_LINE, true);
        unsafe {
            self.gl.polygon_offset(-layer, -4.0 * layer);
            self.gl.depth_func(glow::LEQUAL);
            self.gl.depth_mask(false);
        }

        let result = draw();

        self.set_enabled(glow::POLYGON_OFFSET_FILL, false);
        self.set_enabled(glow::POLYGON_OFFSET_LINE, false);
        unsafe {
            self.gl.depth_func(glow::LESS);
            self.gl.depth_mask(true);
        }
        result
    }

    /// Sets the number of vertices per patch, and the default tessellation levels, which apply when a program
    /// has no control shader.
    pub fn set_patches(&self, size: u32, levels: TessLevels) {
        if self.update_cache(|cache| &mut cache.patch_size, size) {
            unsafe {
                self.gl
                    .patch_parameter_i32(glow::PATCH_VERTICES, size as i32)
            }
        }

        if self.update_cache(|cache| &mut cache.levels, Some(levels)) {
            let set = self.functions.patch_parameter;
            // SAFETY: the first call reads four floats and the second two.
            unsafe {
                set(glow::PATCH_DEFAULT_OUTER_LEVEL, levels.outer.as_ptr());
                set(glow::PATCH_DEFAULT_INNER_LEVEL, levels.inner.as_ptr());
            }
        }
    }

    /// Sets the constant value that a vertex input reads when it has no array. `base` is the scalar type of
    /// the input's declaration.
    pub fn set_constant(&self, location: u32, base: ScalarType, value: [f64; 4]) {
        match (base, self.functions.double_attribute) {
            (ScalarType::Int, _) => {
                let [x, y, z, w] = value.map(|number| number as i32);
                unsafe { self.gl.vertex_attrib_4_i32(location, x, y, z, w) }
            }
            (ScalarType::Uint, _) => {
                let [x, y, z, w] = value.map(|number| number as u32);
                unsafe { self.gl.vertex_attrib_4_u32(location, x, y, z, w) }
            }
            // SAFETY: it reads four doubles.
            (ScalarType::Double, Some(set_doubles)) => unsafe {
                set_doubles(location, value.as_ptr())
            },
            _ => {
                let [x, y, z, w] = value.map(|number| number as f32);
                unsafe { self.gl.vertex_attrib_4_f32(location, x, y, z, w) }
            }
        }
    }

    /// Sets whether a cube map is filtered across the edges of its faces.
    pub fn set_seamless_cube_maps(&self, on: bool) {
        if self.update_cache(|cache| &mut cache.seamless_cube_maps, Some(on)) {
            self.set_enabled(glow::TEXTURE_CUBE_MAP_SEAMLESS, on);
        }
    }
}
