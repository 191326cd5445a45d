//! Explains why a draw that reaches the rasteriser does not change the image, by repeating the draw on its own.

use diagnostics::finding::LostDraw;
use diagnostics::{Diagnostic, Result};
use gl_types::PipelineState;
use glsl::queries::{outputs, places};
use gpu::{Framebuffer, Query, QueryTarget};
use inspect::analysis::survey::PrimitiveStats;
use inspect::probe::{DrawProbe, Probe};
use texture::picture;

/// The result of running one draw alone in a cleared framebuffer.
struct Trial {
    /// The number of fragments that passed every test.
    pixels: u64,
    changes_picture: bool,
}

impl Trial {
    fn run(draw: &DrawProbe<'_>, state: PipelineState, background: [f32; 3]) -> Result<Self> {
        let inputs = draw.probe.inputs;
        let frame = draw.new_frame()?;
        let query = Query::new(draw.call.device(), QueryTarget::SamplesPassed)?;

        draw.clear_alone(&frame, background);
        let pixels = query.count(|| draw.call.draw_with(inputs, state));
        let changes_picture = !picture::is_blank(&frame.read(), background);
        Ok(Self {
            pixels,
            changes_picture,
        })
    }
}

/// Returns the draws that are invisible even when drawn alone, on both a black and a white background. If there are
/// many draws, the image is not read back, so only draws that produce no fragments are found.
pub fn invisible_draws<'a>(
    probe: &Probe<'_>,
    draws: &'a [DrawProbe<'a>],
) -> Result<Vec<&'a DrawProbe<'a>>> {
    /// The maximum number of draws for which the image is read back after each.
    const FEW: usize = 12;
    let frame = Framebuffer::frame(probe.device(), probe.inputs.size, 0)?;

    let mut lost = Vec::new();
    for draw in draws {
        let query = Query::new(probe.device(), QueryTarget::SamplesPassed)?;
        let leaves_mark_on = |background: [f32; 3]| {
            draw.clear_alone(&frame, background);
            let fragments = query.count(|| draw.call.draw_with(probe.inputs, draw.state_alone()));
            fragments > 0 && (draws.len() > FEW || !picture::is_blank(&frame.read(), background))
        };
        if !leaves_mark_on([0.0; 3]) && !leaves_mark_on([1.0; 3]) {
            lost.push(draw);
        }
    }
    Ok(lost)
}

/// Draws `draw` alone and, if no fragment passes, again with no depth test, to find where its fragments are lost.
pub fn why_picture_is_unchanged(
    draw: &DrawProbe<'_>,
    survey: &PrimitiveStats,
) -> Result<Diagnostic> {
    let state = draw.state_alone();
    let background = draw.probe.scene().final_background();
    let alone = Trial::run(draw, state, background)?;
    if alone.pixels > 0 {
        return why_rejected(draw)?.map_or_else(|| why_pixels_do_not_show(draw, &alone), Ok);
    }
    if state.scissors[0].is_some()
        && Trial::run(
            draw,
            PipelineState {
                scissors: Default::default(),
                ..state
            },
            background,
        )?
        .pixels
            > 0
    {
        return Ok(Diagnostic::new(LostDraw::Scissored, draw.span()));
    }

    let untested = PipelineState {
        depth_test: false,
        ..state
    };
    if Trial::run(draw, untested, background)?.pixels > 0 {
        return Ok(fails_depth_test(draw));
    }
    Ok(why_no_pixels(draw, survey))
}

/// Explains fragments that fail the test against a cleared depth buffer, and so must be at or beyond the far plane.
fn fails_depth_test(draw: &DrawProbe<'_>) -> Diagnostic {
    let fragment = draw.translation().fragment_shader();
    if fragment.writes("gl_FragDepth") {
        let place = places::built_in(fragment, "gl_FragDepth", None);
        return Diagnostic::new(LostDraw::FragDepthTooFar, &place);
    }

    let place = places::built_in(draw.translation().last_vertex_shader(), "gl_Position", None);
    Diagnostic::new(LostDraw::OnFarPlane, &place)
}

fn why_no_pixels(draw: &DrawProbe<'_>, survey: &PrimitiveStats) -> Diagnostic {
    // Triangles that cover less than one pixel in total may miss every sample. Lines and points have no area, and need
    // none.
    let is_large_enough = survey.areas.total >= 1.0 || survey.areas.count == 0;
    if is_large_enough {
        if let Some(discard) = places::discard(draw.translation().fragment_shader()) {
            return Diagnostic::new(LostDraw::Discarded, &discard);
        }

        let last = draw.translation().last_vertex_shader();
        if let Some(distance) = places::first_mention(last, "gl_ClipDistance")
            .or_else(|| places::first_mention(last, "gl_CullDistance"))
        {
            return Diagnostic::new(LostDraw::ClippedByDistance, &distance);
        }
    }

    Diagnostic::new(
        LostDraw::TooSmall {
            area: survey.areas.total,
        },
        draw.span(),
    )
}

fn why_pixels_do_not_show(draw: &DrawProbe<'_>, alone: &Trial) -> Result<Diagnostic> {
    let pixels = alone.pixels;
    let fragment = draw.translation().fragment_shader();
    let color = if fragment.is_fixed_function() {
        draw.span().clone()
    } else {
        places::color(fragment)
    };

    if !outputs::writes_color(fragment) {
        return Ok(Diagnostic::new(LostDraw::NoColor { pixels }, &color));
    }
    // The draw shows when it is alone, so something else in the scene covers it.
    if alone.changes_picture {
        return Ok(Diagnostic::new(LostDraw::Hidden { pixels }, draw.span()));
    }

    let state = draw.state_alone();
    let background = draw.probe.scene().final_background();
    // A colour that merely equals the background shows on the opposite one. A transparent colour shows on neither.
    let contrasting = background.map(|channel| if channel < 0.5 { 1.0 } else { 0.0 });
    if state.blend[0].enabled && !Trial::run(draw, state, contrasting)?.changes_picture {
        return Ok(Diagnostic::new(LostDraw::ZeroAlpha { pixels }, &color));
    }

    Ok(Diagnostic::new(
        LostDraw::BackgroundColor { pixels },
        &color,
    ))
}

/// Explains a draw with a stencil test or a depth function of its own, if none of its fragments passes in the real frame.
fn why_rejected(draw: &DrawProbe<'_>) -> Result<Option<Diagnostic>> {
    let state = draw.call.pipeline_state();
    if !state.stencil_test && state.depth_func == PipelineState::DEFAULT.depth_func {
        return Ok(None);
    }
    let probe = draw.probe;
    let frame = probe.renderer.new_frame(probe.inputs.size, None)?;
    probe
        .cursor
        .redraw(&frame, 0..probe.renderer.step_of(draw.call.id), |call| {
            call.draw_with(probe.inputs, call.pipeline_state());
            Ok(())
        })?;

    let query = Query::new(probe.device(), QueryTarget::SamplesPassed)?;
    let passes = |state: PipelineState| {
        draw.seek();
        query.count(|| draw.call.draw_with(probe.inputs, state.writing_nothing())) > 0
    };
    if passes(state) {
        return Ok(None);
    }
    let by_stencil = !passes(PipelineState {
        depth_test: false,
        ..state
    });
    Ok(Some(Diagnostic::new(
        LostDraw::Rejected { by_stencil },
        draw.span(),
    )))
}
