//! Sets the state that is outside `PipelineState`, skipping calls that the state cache shows to be redundant.

use gl_types::{PipelineState, ScalarType, TessLevels};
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
        self.set_state(&PipelineState::DEFAULT);
        self.enable_clip_distances(0);
        self.set_restart_index(None);
        unsafe {
            self.gl.active_texture(glow::TEXTURE0);
            self.gl.bind_sampler(0, None);
            self.gl.use_program(None);
        }
    }

    /// Enables primitive restart at this index, or disables it.
    pub(super) fn set_restart_index(&self, index: Option<u32>) {
        if self.update_cache(|cache| &mut cache.restart_index, Some(index)) {
            self.set_enabled(glow::PRIMITIVE_RESTART, index.is_some());
            if let Some(index) = index {
                unsafe { (self.functions.restart_index)(index) }
            }
        }
    }

    /// Enables exactly the clip distances whose bits are set in `wanted`. Clipping is undefined for a
    /// distance that is enabled but not written.
    pub(super) fn enable_clip_distances(&self, wanted: u32) {
        let changed = self.clip_distances.replace(wanted) ^ wanted;
        if changed == 0 {
            return;
        }
        for index in 0..self.limits.clip_distances.min(u32::BITS) {
            let bit = 1 << index;
            if changed & bit != 0 {
                self.set_enabled(glow::CLIP_DISTANCE0 + index, wanted & bit != 0);
            }
        }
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
