//! Colours a tessellated surface by its tessellation levels, its `gl_TessCoord` or its patch index.
//!
//! It draws a copy of the user's program that stops after the evaluation shader, with paint.frag as
//! the fragment shader. In the injected GLSL, `$` expands to a prefix that cannot clash with the
//! user's names.

use diagnostics::Result;
use gl_types::{PipelineState, Stage};
use glsl::Translation;

use super::copies::{Color, Reprojection};
use super::measured::{self, Quantity};
use super::{Overlay, OverlayOptions};
use crate::capture::instruments;
use crate::heat_map::HEAT;
use crate::probe::{CapturePoint, DrawProbe, Instrumentation};

/// Globals added to the evaluation shader. The uniforms take its `gl_Position` to the clip and eye coordinates of the
/// viewing camera, which need not be the one that the shaders were given. The outputs are for paint.frag, which shades
/// by `$InEye` and colours by the levels.
const DECLARATIONS: &str = "
    uniform mat4 $ToClip;
    uniform mat4 $ToEye;
    out vec4 $InEye;
    flat out vec4 $Outer;
    flat out vec2 $Inner;";

/// Runs in the evaluation shader after the user's `main` returns.
const AFTER_EACH_VERTEX: &str = "
    $Outer = vec4(gl_TessLevelOuter[0], gl_TessLevelOuter[1],
                  gl_TessLevelOuter[2], gl_TessLevelOuter[3]);
    $Inner = vec2(gl_TessLevelInner[0], gl_TessLevelInner[1]);
    $InEye = $ToEye * gl_Position;
    gl_Position = $ToClip * gl_Position;";

/// What determines the colour of a surface drawn with paint.frag.
#[derive(Clone, Copy)]
pub enum Paint {
    Levels,
    TessCoord,
    Patches,
    Solid(Color),
    /// A heat map that is not drawn with paint.frag, but from a capture of the primitives.
    Measured(Quantity),
    /// Writes the draw, instance and patch indices as RGB, with an alpha of -1. It is used for
    /// picking, and needs a floating-point framebuffer.
    Identity,
}

impl Paint {
    pub fn of(overlay: Overlay) -> Option<Self> {
        match overlay {
            Overlay::Levels => Some(Self::Levels),
            Overlay::Tesscoord => Some(Self::TessCoord),
            Overlay::Patches => Some(Self::Patches),
            Overlay::Error => Some(Self::Measured(Quantity::Error)),
            Overlay::Size => Some(Self::Measured(Quantity::Size)),
            _ => None,
        }
    }

    /// Returns the value of the `$Mode` uniform that selects this colouring in paint.frag.
    fn mode(self) -> u8 {
        match self {
            Self::Levels => 0,
            Self::TessCoord => 1,
            Self::Patches => 2,
            Self::Solid(_) | Self::Measured(_) => 3,
            Self::Identity => 4,
        }
    }
}

fn instrumentation(translation: &Translation) -> Instrumentation {
    let mut copy = instruments::stop_before_geometry(translation);
    // This adds paint.frag's other inputs: `$Coord`, which is `gl_TessCoord`, and `$Patch`, the instance and patch.
    instruments::output_patch_ids(&mut copy, translation);
    copy.declare(Stage::Evaluation, DECLARATIONS);
    copy.after_each_vertex(Stage::Evaluation, AFTER_EACH_VERTEX);

    let colors = HEAT.map(|[red, green, blue]| format!("vec3({red}, {green}, {blue})"));
    let heat = format!("const vec3 HEAT[7] = vec3[7]({});\n", colors.join(", "));
    copy.add_stage(Stage::Fragment, &(heat + include_str!("paint.frag")));
    copy
}

/// Draws the patches of a draw with `paint`, bypassing its geometry shader. Does nothing for a draw
/// without tessellation.
pub fn draw(
    draw: &DrawProbe<'_>,
    options: OverlayOptions<'_>,
    mut state: PipelineState,
    paint: Paint,
) -> Result<()> {
    let Some(tessellation) = draw.tessellation() else {
        return Ok(());
    };
    let paint = match paint {
        // Points have no error and no area.
        Paint::Measured(_) if tessellation.point_mode => Paint::Solid([0.5, 0.5, 0.5, 1.0]),
        Paint::Measured(quantity) => {
            return measured::draw(draw, tessellation, options, state, quantity);
        }
        other => other,
    };
    let last = CapturePoint::BeforeGeometry.shader(draw.translation());
    // The bypassed geometry shader may have been the only stage to write `gl_PointSize`.
    state.shader_point_size &= last.writes("gl_PointSize");

    let reprojection = Reprojection::at(draw, CapturePoint::BeforeGeometry, options)?;
    draw.draw_copy(&instrumentation(draw.translation()), state, |program| {
        // Uniforms are named without their `$`. `DECLARATIONS` declares the two matrices, and paint.frag the others.
        program.set_injected("ToClip", &reprojection.to_clip.to_cols_array());
        program.set_injected("ToEye", &reprojection.to_eye.to_cols_array());
        program.set_injected("Mode", &[paint.mode().into()]);
        program.set_injected("Domain", &[(tessellation.domain as u8).into()]);
        program.set_injected("Draw", &[scene::ordinal(draw.call.id) as f64]);
        if let Paint::Solid(color) = paint {
            program.set_injected("Color", &color);
        }
    })
}
