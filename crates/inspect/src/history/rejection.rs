//! Finds the test that keeps a draw from a pixel.
//!
//! The draw is repeated inside an occlusion query, with every write mask off. The first run has no test at all. Each later
//! run switches one more on, in pipeline order, until no sample passes.

use diagnostics::Result;
use gl_types::{CullFace, Multisample, PipelineState, Rect, VIEWPORTS};
use glsl::queries::places;
use gpu::{Framebuffer, Query, QueryTarget};

use crate::overlay;
use crate::probe::DrawProbe;

/// What removed the last of a draw's fragments at a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rejection {
    RasterizerDiscard,
    DepthClipping,
    FaceCulling,
    ScissorTest,
    Discard,
    SampleCoverage,
    StencilTest,
    DepthTest,
}

impl Rejection {
    const IN_PIPELINE_ORDER: [Self; 8] = [
        Self::RasterizerDiscard,
        Self::DepthClipping,
        Self::FaceCulling,
        Self::ScissorTest,
        Self::Discard,
        Self::SampleCoverage,
        Self::StencilTest,
        Self::DepthTest,
    ];

    /// Returns the name that JSON has for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::RasterizerDiscard => "rasterizer-discard",
            Self::DepthClipping => "depth-clipping",
            Self::FaceCulling => "face-culling",
            Self::ScissorTest => "scissor-test",
            Self::Discard => "discard",
            Self::SampleCoverage => "sample-coverage",
            Self::StencilTest => "stencil-test",
            Self::DepthTest => "depth-test",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::RasterizerDiscard => "dropped by rasterizer discard",
            Self::DepthClipping => "clipped by the near or far plane",
            Self::FaceCulling => "removed by face culling",
            Self::ScissorTest => "failed the scissor test",
            Self::Discard => "discarded by the fragment shader",
            Self::SampleCoverage => "lost every sample to the coverage operations",
            Self::StencilTest => "failed the stencil test",
            Self::DepthTest => "failed the depth test",
        }
    }

    /// Gives `state` this test as `own` has it.
    fn switch_on(self, state: &mut PipelineState, own: &PipelineState) {
        match self {
            Self::RasterizerDiscard => state.rasterizer_discard = own.rasterizer_discard,
            Self::DepthClipping => state.depth_clamp = own.depth_clamp,
            Self::FaceCulling => state.cull = own.cull,
            Self::ScissorTest => state.scissors = own.scissors,
            Self::Discard => {}
            Self::SampleCoverage => state.multisample = own.multisample,
            Self::StencilTest => state.stencil_test = own.stencil_test,
            Self::DepthTest => state.depth_test = own.depth_test,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    /// No primitive covers the pixel.
    Misses,
    Rejected(Rejection),
    Passes,
}

/// Returns what becomes of a draw at one pixel of `framebuffer`, which must hold what the draw finds there.
pub fn fate_of(draw: &DrawProbe<'_>, framebuffer: &Framebuffer, place: [u32; 2]) -> Result<Fate> {
    let query = Query::new(draw.call.device(), QueryTarget::SamplesPassed)?;
    let has_samples = |state: PipelineState, runs_own_shader: bool| -> Result<bool> {
        let state = state.writing_nothing().scissored_to(Rect::of_pixel(place));
        let mut drawn = Ok(());
        draw.seek();
        framebuffer.bind();
        let samples = query.count(|| {
            if runs_own_shader {
                draw.call.draw_with(draw.probe.inputs, state);
            } else {
                drawn =
                    overlay::draw_solid(draw, overlay::OverlayOptions::default(), state, [1.0; 4]);
            }
        });
        drawn.map(|()| samples > 0)
    };

    let own = draw.call.pipeline_state();
    let mut state = PipelineState {
        rasterizer_discard: false,
        depth_clamp: true,
        cull: CullFace::None,
        scissors: [None; VIEWPORTS],
        multisample: Multisample {
            enabled: own.multisample.enabled,
            ..Multisample::DEFAULT
        },
        stencil_test: false,
        depth_test: false,
        ..own
    };
    // A fragment shader that can discard is replaced until its turn comes.
    let mut runs_own_shader = places::discard(draw.translation().fragment_shader()).is_none();
    if !has_samples(state, runs_own_shader)? {
        return Ok(Fate::Misses);
    }
    for rejection in Rejection::IN_PIPELINE_ORDER {
        let before = (state, runs_own_shader);
        rejection.switch_on(&mut state, &own);
        runs_own_shader |= rejection == Rejection::Discard;
        if before != (state, runs_own_shader) && !has_samples(state, runs_own_shader)? {
            return Ok(Fate::Rejected(rejection));
        }
    }
    Ok(Fate::Passes)
}
