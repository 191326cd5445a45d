//! The parameters of textures and sampler objects.

use crate::enumerants::{CompareFunc, DepthStencilMode, Filter, Swizzle, Wrap};
use crate::texture::Sampling;

/// The state of a sampler object. Whether depths are compared follows from the type of the shader's sampler.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SamplerState {
    /// `None` leaves the choice to the texture, whose format and levels decide it.
    pub min_filter: Option<Filter>,
    /// `None` leaves the choice to the texture, whose format decides it.
    pub mag_filter: Option<Filter>,
    /// The wrap modes for s, t and r. `None` leaves the choice to the texture.
    pub wrap: [Option<Wrap>; 3],
    pub border_color: [f32; 4],
    pub min_lod: f32,
    pub max_lod: f32,
    pub lod_bias: f32,
    pub compare_func: CompareFunc,
    pub max_anisotropy: f32,
}

impl Default for SamplerState {
    fn default() -> Self {
        Self {
            min_filter: None,
            mag_filter: None,
            wrap: [None; 3],
            border_color: [0.0; 4],
            min_lod: -1000.0,
            max_lod: 1000.0,
            lod_bias: 0.0,
            compare_func: CompareFunc::LessOrEqual,
            max_anisotropy: 1.0,
        }
    }
}

impl SamplerState {
    /// Returns the minification and the magnification filter, for a texture whose own options are `own`.
    pub fn filters(&self, own: Sampling) -> [Filter; 2] {
        let magnify = if own.nearest {
            Filter::Nearest
        } else {
            Filter::Linear
        };
        let minify = match (own.mipmap, own.nearest) {
            (false, _) => magnify,
            (true, true) => Filter::NearestMipmapNearest,
            (true, false) => Filter::LinearMipmapLinear,
        };
        [
            self.min_filter.unwrap_or(minify),
            self.mag_filter.unwrap_or(magnify),
        ]
    }

    /// Returns the wrap modes, for a texture whose own options are `own`.
    pub fn wrap_modes(&self, own: Sampling) -> [Wrap; 3] {
        let usual = if own.clamp {
            Wrap::ClampToEdge
        } else {
            Wrap::Repeat
        };
        self.wrap.map(|mode| mode.unwrap_or(usual))
    }
}

/// The parameters that choose a texture's levels and components. A sampler object cannot override them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TexelSelection {
    pub base_level: u32,
    pub max_level: u32,
    pub swizzle: [Swizzle; 4],
    pub depth_stencil_mode: DepthStencilMode,
}

impl Default for TexelSelection {
    fn default() -> Self {
        Self {
            base_level: 0,
            max_level: 1000,
            swizzle: [Swizzle::Red, Swizzle::Green, Swizzle::Blue, Swizzle::Alpha],
            depth_stencil_mode: DepthStencilMode::Depth,
        }
    }
}

/// Everything that `glTexParameter` sets.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TextureParameters {
    pub sampler: SamplerState,
    pub selection: TexelSelection,
}
