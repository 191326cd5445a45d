//! Binds textures to texture and image units, with their parameters.

use gl_types::{
    SamplerState, Sampling, ScalarType, TexelFormat, TexelSelection, TextureParameters,
    TextureTarget, Wrap,
};
use glow::HasContext;

use super::Texture;
use crate::device::Device;
use crate::formats::GlFormat;

/// A sampler object, with the state that it was made for.
pub struct SamplerObject {
    pub id: glow::Sampler,
    state: SamplerState,
    compares_depths: bool,
}

/// Returns the names and values of the parameters that both a texture and a sampler object always need.
pub fn filters_and_wrap_modes(state: &SamplerState, own: Sampling) -> [(u32, i32); 5] {
    let [minify, magnify] = state.filters(own);
    let [s, t, r] = state.wrap_modes(own);
    [
        (glow::TEXTURE_MIN_FILTER, minify as i32),
        (glow::TEXTURE_MAG_FILTER, magnify as i32),
        (glow::TEXTURE_WRAP_S, s as i32),
        (glow::TEXTURE_WRAP_T, t as i32),
        (glow::TEXTURE_WRAP_R, r as i32),
    ]
}

impl Texture {
    /// Binds the texture to a texture unit. A shadow sampler needs `compares_depths`.
    pub fn bind(&self, unit: u32, parameters: &TextureParameters, compares_depths: bool) {
        let gl = &self.device.gl;
        unsafe {
            gl.active_texture(glow::TEXTURE0 + unit);
            gl.bind_texture(self.storage.target as u32, Some(self.id));
        }
        self.select(parameters.selection);

        let mut state = parameters.sampler;
        if self.is_clamped.get() {
            state.wrap = [Some(Wrap::ClampToEdge); 3];
        }
        let needs_object = compares_depths || state != SamplerState::default();
        let sampler = if needs_object {
            self.sampler_object(state, compares_depths)
        } else {
            None
        };
        unsafe { gl.bind_sampler(unit, sampler) }
    }

    /// Sets the parameters that differ from the current ones. The texture must be bound to the active unit.
    pub(super) fn select(&self, selection: TexelSelection) {
        let before = self.selection.replace(selection);
        let target = self.storage.target;
        if before == selection || target == TextureTarget::Buffer {
            return;
        }

        let set = |name: u32, value: i32| unsafe {
            self.device.gl.tex_parameter_i32(target as u32, name, value)
        };
        if target.can_have_mipmaps() {
            let last_level = self.storage.levels - 1;
            let base_level = selection.base_level.min(last_level);
            set(glow::TEXTURE_BASE_LEVEL, base_level as i32);
            set(
                glow::TEXTURE_MAX_LEVEL,
                selection.max_level.clamp(base_level, last_level) as i32,
            );
        }
        for (name, source) in (glow::TEXTURE_SWIZZLE_R..).zip(selection.swizzle) {
            set(name, source as i32);
        }
        // OpenGL 4.0 lacks this parameter.
        if selection.depth_stencil_mode != before.depth_stencil_mode {
            set(
                glow::DEPTH_STENCIL_TEXTURE_MODE,
                selection.depth_stencil_mode as i32,
            );
        }
    }

    /// Returns a sampler object with this state, which is made on first use.
    fn sampler_object(&self, state: SamplerState, compares_depths: bool) -> Option<glow::Sampler> {
        let mut samplers = self.samplers.borrow_mut();
        if let Some(known) = samplers
            .iter()
            .find(|known| known.state == state && known.compares_depths == compares_depths)
        {
            return Some(known.id);
        }

        let gl = &self.device.gl;
        let id = unsafe { gl.create_sampler() }.ok()?;
        let mode = if compares_depths {
            glow::COMPARE_REF_TO_TEXTURE
        } else {
            glow::NONE
        };
        let comparison = [
            (glow::TEXTURE_COMPARE_MODE, mode as i32),
            (glow::TEXTURE_COMPARE_FUNC, state.compare_func as i32),
        ];
        // SAFETY: a border colour is four numbers.
        unsafe {
            for (name, value) in filters_and_wrap_modes(&state, self.sampling)
                .into_iter()
                .chain(comparison)
            {
                gl.sampler_parameter_i32(id, name, value);
            }
            gl.sampler_parameter_f32(id, glow::TEXTURE_MIN_LOD, state.min_lod);
            gl.sampler_parameter_f32(id, glow::TEXTURE_MAX_LOD, state.max_lod);
            gl.sampler_parameter_f32(id, glow::TEXTURE_LOD_BIAS, state.lod_bias);
            if state.max_anisotropy > 1.0 {
                gl.sampler_parameter_f32(id, glow::TEXTURE_MAX_ANISOTROPY, state.max_anisotropy);
            }
            if self.storage.format.base() == ScalarType::Float {
                gl.sampler_parameter_f32_slice(id, glow::TEXTURE_BORDER_COLOR, &state.border_color);
            } else {
                let integers = state.border_color.map(|channel| channel as i64 as i32);
                (self.device.functions.sampler_integers)(
                    id.0.get(),
                    glow::TEXTURE_BORDER_COLOR,
                    integers.as_ptr(),
                );
            }
        }
        samplers.push(SamplerObject {
            id,
            state,
            compares_depths,
        });
        Some(id)
    }

    /// Runs `work`, in which the texture is bound with `GL_CLAMP_TO_EDGE` whatever its parameters say.
    pub fn while_clamped<T>(&self, work: impl FnOnce() -> T) -> T {
        self.is_clamped.set(true);
        let result = work();
        self.is_clamped.set(false);
        result
    }

    /// Binds one level to an image unit for reading and writing, as `format` or else in its own format. With no `layer`,
    /// all of them are bound. The driver must support image load and store.
    pub fn bind_image(
        &self,
        unit: u32,
        level: u32,
        layer: Option<u32>,
        format: Option<TexelFormat>,
    ) {
        let internal = GlFormat::from(format.unwrap_or(self.storage.format)).internal;
        let is_layered = layer.is_none() && self.storage.target.is_layered();
        unsafe {
            self.device.gl.bind_image_texture(
                unit,
                Some(self.id),
                level as i32,
                is_layered,
                layer.unwrap_or(0) as i32,
                glow::READ_WRITE,
                internal,
            )
        }
    }
}

impl Device {
    pub fn unbind_texture(&self, unit: u32, target: TextureTarget) {
        unsafe {
            self.gl.active_texture(glow::TEXTURE0 + unit);
            self.gl.bind_texture(target as u32, None);
            self.gl.bind_sampler(unit, None);
        }
    }

    /// Leaves an image unit empty. The driver must support image load and store.
    pub fn unbind_image(&self, unit: u32) {
        unsafe {
            self.gl
                .bind_image_texture(unit, None, 0, false, 0, glow::READ_WRITE, glow::R8)
        }
    }
}
