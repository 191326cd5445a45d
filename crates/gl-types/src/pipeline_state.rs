//! The fixed-function state that follows the last vertex processing stage, as one table.

use crate::enumerants::{
    BlendEquation, BlendFactor, ClipDepth, CompareFunc, FrontFace, LogicOp, Origin,
    ProvokingVertex, StencilOp,
};
use crate::raster::{CullFace, PolygonMode};

/// The number of draw buffers that OpenGL 4.0 guarantees.
pub const DRAW_BUFFERS: usize = 8;
/// The number of viewports that OpenGL 4.1 guarantees.
pub const VIEWPORTS: usize = 16;

/// Everything from clipping to the framebuffer's write masks. Sizes are in pixels.
///
/// The default is OpenGL's, except that the depth test and alpha blending are on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PipelineState {
    pub rasterizer_discard: bool,
    pub provoking_vertex: ProvokingVertex,
    pub clip_origin: Origin,
    pub clip_depth: ClipDepth,
    pub depth_clamp: bool,
    /// `None` stands for the whole of the bound framebuffer.
    pub viewports: [Option<Rect>; VIEWPORTS],
    pub depth_ranges: [[f32; 2]; VIEWPORTS],

    pub front_face: FrontFace,
    pub cull: CullFace,
    pub polygon_mode: PolygonMode,
    pub polygon_offset: Option<PolygonOffset>,
    pub line_width: f32,
    pub point_size: f32,
    /// Whether `gl_PointSize` overrides `point_size` (`GL_PROGRAM_POINT_SIZE`).
    pub shader_point_size: bool,
    pub point_sprite_origin: Origin,
    pub multisample: Multisample,

    /// `None` disables the scissor test for that viewport.
    pub scissors: [Option<Rect>; VIEWPORTS],
    pub stencil_test: bool,
    /// The stencil state for front faces, and then for back faces.
    pub stencil: [StencilFace; 2],
    pub depth_test: bool,
    pub depth_func: CompareFunc,
    pub depth_mask: bool,

    pub blend: [Blend; DRAW_BUFFERS],
    pub blend_color: [f32; 4],
    pub framebuffer_srgb: bool,
    pub logic_op: Option<LogicOp>,
    pub color_masks: [[bool; 4]; DRAW_BUFFERS],
}

impl PipelineState {
    pub const DEFAULT: Self = Self {
        rasterizer_discard: false,
        provoking_vertex: ProvokingVertex::Last,
        clip_origin: Origin::LowerLeft,
        clip_depth: ClipDepth::NegativeOneToOne,
        depth_clamp: false,
        viewports: [None; VIEWPORTS],
        depth_ranges: [[0.0, 1.0]; VIEWPORTS],
        front_face: FrontFace::Ccw,
        cull: CullFace::None,
        polygon_mode: PolygonMode::Fill,
        polygon_offset: None,
        line_width: 1.0,
        point_size: 1.0,
        shader_point_size: false,
        point_sprite_origin: Origin::UpperLeft,
        multisample: Multisample::DEFAULT,
        scissors: [None; VIEWPORTS],
        stencil_test: false,
        stencil: [StencilFace::DEFAULT; 2],
        depth_test: true,
        depth_func: CompareFunc::Less,
        depth_mask: true,
        blend: [Blend::BY_ALPHA; DRAW_BUFFERS],
        blend_color: [0.0; 4],
        framebuffer_srgb: false,
        logic_op: None,
        color_masks: [[true; 4]; DRAW_BUFFERS],
    };

    /// Returns this state with colours written just as the fragment shader gives them, to every channel and sample.
    pub fn writing_raw_colors(self) -> Self {
        Self {
            multisample: Multisample::DEFAULT,
            blend: [Blend::OFF; DRAW_BUFFERS],
            framebuffer_srgb: false,
            logic_op: None,
            color_masks: [[true; 4]; DRAW_BUFFERS],
            ..self
        }
    }

    /// Returns this state with the same tests, but with every write mask off.
    pub fn writing_nothing(self) -> Self {
        Self {
            stencil: self.stencil.map(|face| StencilFace {
                write_mask: 0,
                ..face
            }),
            depth_mask: false,
            color_masks: [[false; 4]; DRAW_BUFFERS],
            ..self
        }
    }

    /// Returns this state with nothing that depends on what earlier draws left in the depth and stencil buffers. Into a
    /// depth buffer that is cleared to `farthest_depth`, it draws the nearest fragments.
    pub fn alone(self) -> Self {
        let depth_func = match self.depth_func {
            CompareFunc::Equal | CompareFunc::NotEqual | CompareFunc::Never => {
                CompareFunc::LessOrEqual
            }
            other => other,
        };
        Self {
            stencil_test: false,
            depth_func,
            depth_mask: true,
            ..self
        }
    }

    /// Returns the default state, but with primitives clipped, placed and culled as in this one.
    pub fn placement(&self) -> Self {
        Self {
            clip_origin: self.clip_origin,
            clip_depth: self.clip_depth,
            depth_clamp: self.depth_clamp,
            viewports: self.viewports,
            depth_ranges: self.depth_ranges,
            front_face: self.front_face,
            cull: self.cull,
            scissors: self.scissors,
            depth_func: if self.has_reversed_depth() {
                CompareFunc::GreaterOrEqual
            } else {
                CompareFunc::LessOrEqual
            },
            ..Self::DEFAULT
        }
    }

    /// Whether the depth test takes greater depths to be nearer.
    pub fn has_reversed_depth(&self) -> bool {
        matches!(
            self.depth_func,
            CompareFunc::Greater | CompareFunc::GreaterOrEqual
        )
    }

    /// Returns the depth that lies behind every fragment.
    pub fn farthest_depth(&self) -> f32 {
        if self.has_reversed_depth() { 0.0 } else { 1.0 }
    }

    /// Whether any channel of any attachment can be written.
    pub fn writes_color(&self) -> bool {
        !self.rasterizer_discard && self.color_masks.as_flattened().contains(&true)
    }

    /// Whether any viewport or scissor box is given in pixels.
    pub fn has_rectangles(&self) -> bool {
        self.viewports
            .iter()
            .chain(&self.scissors)
            .any(Option::is_some)
    }

    /// Returns this state with fragments limited to `area`, as well as to its own scissor boxes.
    pub fn scissored_to(self, area: Rect) -> Self {
        let scissors = self
            .scissors
            .map(|own| Some(own.map_or(area, |own| own.intersection(area))));
        Self { scissors, ..self }
    }
}

impl Default for PipelineState {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// A rectangle in window coordinates, which start at the bottom left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rect {
    pub corner: [i32; 2],
    pub size: [u32; 2],
}

impl Rect {
    pub fn of_size(size: [u32; 2]) -> Self {
        Self {
            corner: [0; 2],
            size,
        }
    }

    pub fn of_pixel(pixel: [u32; 2]) -> Self {
        Self {
            corner: pixel.map(|place| place as i32),
            size: [1; 2],
        }
    }

    pub fn intersection(self, other: Self) -> Self {
        let end =
            |rect: Self, axis: usize| rect.corner[axis].saturating_add_unsigned(rect.size[axis]);
        let corner = [0, 1].map(|axis| self.corner[axis].max(other.corner[axis]));
        let size = [0, 1].map(|axis| {
            end(self, axis)
                .min(end(other, axis))
                .saturating_sub(corner[axis])
                .max(0) as u32
        });
        Self { corner, size }
    }

    pub fn contains(self, other: Self) -> bool {
        self.intersection(other) == other
    }

    /// Returns the rectangle that covers the same part of a framebuffer of size `to` as this does of one of size `from`.
    pub fn scaled(self, from: [u32; 2], to: [u32; 2]) -> Self {
        let scale = |length: f64, axis: usize| {
            (length * f64::from(to[axis]) / f64::from(from[axis])).round()
        };
        Self {
            corner: [0, 1].map(|axis| scale(self.corner[axis].into(), axis) as i32),
            size: [0, 1].map(|axis| scale(self.size[axis].into(), axis) as u32),
        }
    }
}

/// The arguments of `glPolygonOffset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PolygonOffset {
    pub factor: f32,
    pub units: f32,
}

/// The arguments of `glSampleCoverage`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleCoverage {
    pub value: f32,
    pub invert: bool,
}

/// The state that decides which of a pixel's samples a fragment covers. `None` disables an operation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multisample {
    pub enabled: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub coverage: Option<SampleCoverage>,
    pub mask: Option<u32>,
    pub min_sample_shading: Option<f32>,
}

impl Multisample {
    pub const DEFAULT: Self = Self {
        enabled: true,
        alpha_to_coverage: false,
        alpha_to_one: false,
        coverage: None,
        mask: None,
        min_sample_shading: None,
    };
}

/// The stencil test and operations for one facing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StencilFace {
    pub func: CompareFunc,
    pub reference: i32,
    pub value_mask: u32,
    pub write_mask: u32,
    /// The operations when the stencil test fails, when the depth test fails, and when both pass.
    pub operations: [StencilOp; 3],
}

impl StencilFace {
    pub const DEFAULT: Self = Self {
        func: CompareFunc::Always,
        reference: 0,
        value_mask: u32::MAX,
        write_mask: u32::MAX,
        operations: [StencilOp::Keep; 3],
    };
}

/// The blending of one draw buffer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blend {
    pub enabled: bool,
    /// The source and destination factors for RGB, and then for alpha.
    pub factors: [BlendFactor; 4],
    /// The equation for RGB, and then for alpha.
    pub equations: [BlendEquation; 2],
}

impl Blend {
    /// Ordinary transparency, with which a scene starts.
    pub const BY_ALPHA: Self = Self {
        enabled: true,
        factors: [
            BlendFactor::SrcAlpha,
            BlendFactor::OneMinusSrcAlpha,
            BlendFactor::SrcAlpha,
            BlendFactor::OneMinusSrcAlpha,
        ],
        equations: [BlendEquation::Add; 2],
    };
    pub const OFF: Self = Self {
        enabled: false,
        ..Self::BY_ALPHA
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_scissor_box_leaves_only_the_overlap() {
        let left = Rect {
            corner: [-2, 0],
            size: [6, 8],
        };
        let state = PipelineState::DEFAULT.scissored_to(left);

        let inside = Rect::of_pixel([3, 7]);
        assert_eq!(state.scissored_to(inside).scissors[0], Some(inside));
        let outside = state.scissored_to(Rect::of_pixel([4, 7])).scissors[0];
        assert_eq!(outside.map(|rect| rect.size), Some([0, 1]));
    }
}
