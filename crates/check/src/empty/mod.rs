//! Explains an empty frame, by following each draw to the pipeline step at which the last of its geometry is lost.
//!
//! This file covers draws that never reach the frame or make no primitives. `geometry` covers primitives that are not
//! rasterised, and `fragments` covers those that are, but change no pixel. A *survey* is a draw's `PrimitiveStats`: its
//! primitives, counted by what happens to them.

mod fragments;
mod geometry;

use diagnostics::finding::LostDraw;
use diagnostics::{Code, Context, Diagnostic, Report, Result};
use gl_types::{Blend, CullFace, Stage};
use glsl::queries::places;
use inspect::analysis::levels;
use inspect::analysis::survey::PrimitiveStats;
use inspect::probe::{DrawProbe, Probe};
use scene::{Binding, Bound, Control, DrawId, Scene, Step};

use super::positions;

/// Reports why each draw of an empty frame shows nothing.
pub fn explain(probe: &Probe<'_>, report: &mut Report) -> Result<()> {
    if let Some(reason) = nothing_goes_to_frame(probe) {
        report.push(reason.in_context(Context::EmptyFrame));
    }

    let last_cleared_draw = last_draw_before_clear(probe.scene());
    for draw in probe.draws() {
        let survey = PrimitiveStats::of(&draw)?;
        // The check for NaN positions may not have run, since a caller can ask for this explanation alone.
        if !report.has(Code::BadPosition) {
            positions::report_not_finite(&draw, &survey, report);
        }

        if let Some(reason) = why_lost(&draw, &survey, last_cleared_draw)? {
            report.push(
                draw.claim(reason)
                    .at(draw.span())
                    .in_context(Context::EmptyFrame),
            );
        }
    }
    Ok(())
}

/// The maximum number of invisible draws to explain. With more, the scene probably has many objects, of which the
/// camera is meant to see only some.
const MAX_LOST_DRAWS: usize = 3;

/// Explains why individual draws are invisible in a frame that is not empty.
pub fn explain_lost(probe: &Probe<'_>, report: &mut Report) -> Result<()> {
    let draws: Vec<DrawProbe<'_>> = probe
        .draws()
        .filter(|draw| draw.call.draw.is_in_frame() && is_meant_to_show(draw))
        .collect();
    // The frame shows something, so a lone draw is not lost.
    if draws.len() < 2 {
        return Ok(());
    }

    let lost = fragments::invisible_draws(probe, &draws)?;
    if lost.len() > MAX_LOST_DRAWS {
        return Ok(());
    }
    for draw in &lost {
        let survey = PrimitiveStats::of(draw)?;
        let makes_no_primitives = survey.primitives == 0;
        // Another check reports positions that are NaN or infinite.
        let is_reported_elsewhere = survey.not_finite > 0;
        let may_be_switched_off = survey.rasterized() > 0 && can_be_switched_off(draw);
        let is_out_of_view = survey.rasterized() + survey.culled == 0;
        if makes_no_primitives
            || is_reported_elsewhere
            || may_be_switched_off
            || (is_out_of_view && is_part_of_something_seen(draw, &draws, &lost))
        {
            continue;
        }

        let reason = geometry::why_not_rasterized(draw, &survey)
            .map_or_else(|| fragments::why_picture_is_unchanged(draw, &survey), Ok)?
            .at(draw.span());
        report.push(draw.claim(reason).in_context(Context::LostDraw {
            line: draw.span().line(),
        }));
    }
    Ok(())
}

/// Whether a draw is there for its own colours, and not for the depth, the stencil or a query.
fn is_meant_to_show(draw: &DrawProbe<'_>) -> bool {
    let state = &draw.call.draw.state.pipeline;
    // With other blending, a draw that rightly changes the picture can leave both black and white as they are.
    let has_plain_colors = state.logic_op.is_none()
        && state.color_masks[0] == [true; 4]
        && (!state.blend[0].enabled || state.blend[0] == Blend::BY_ALPHA);
    state.writes_color()
        && has_plain_colors
        && state.cull != CullFace::FrontAndBack
        && draw.call.draw.query.is_none()
}

/// Whether several visible draws share the program and model matrix of `part`, as the walls of a skybox do.
fn is_part_of_something_seen(
    part: &DrawProbe<'_>,
    draws: &[DrawProbe<'_>],
    lost: &[&DrawProbe<'_>],
) -> bool {
    /// How many such draws must be visible.
    const SEVERAL: usize = 3;
    let is_sibling = |other: &&DrawProbe<'_>| {
        other.call.draw.program == part.call.draw.program
            && other.matrices.model == part.matrices.model
    };

    let siblings = draws.iter().filter(is_sibling).count();
    let lost_siblings = lost.iter().copied().filter(is_sibling).count();
    siblings - lost_siblings >= SEVERAL
}

/// Whether the draw's fragment shader has a `discard` and uses a checkbox setting, which may be hiding it on purpose.
fn can_be_switched_off(draw: &DrawProbe<'_>) -> bool {
    let scene = draw.probe.scene();
    let fragment = draw.translation().fragment_shader();
    let is_switch = |binding: &Binding| {
        let is_checkbox = matches!(binding.to, Bound::Setting(setting) if scene.settings[setting].control == Control::Checkbox);
        is_checkbox && places::uniform(fragment, &binding.name).is_some()
    };
    places::discard(fragment).is_some()
        && scene.programs[draw.call.draw.program]
            .bindings
            .iter()
            .any(is_switch)
}

/// Returns the reason that no draw targets the frame, or `None` if one does. Draws may run only in the first frame,
/// under `Once`, or go only to a transform feedback buffer or a texture.
fn nothing_goes_to_frame(probe: &Probe<'_>) -> Option<Diagnostic> {
    let scene = probe.scene();
    if scene.blits_frame()
        || probe
            .renderer
            .calls()
            .any(|call| call.runs() && call.draw.is_in_frame())
    {
        return None;
    }
    if let Some(first) = scene.draws.values().find(|draw| draw.is_in_frame()) {
        return Some(Diagnostic::new(LostDraw::AllUnderOnce, &first.span));
    }
    Some(match scene.draws.values().next_back() {
        Some(last) if last.feedback.is_some() => {
            Diagnostic::new(LostDraw::AllUnderFeedback, &last.span)
        }
        Some(last) => Diagnostic::new(LostDraw::AllIntoTextures, &last.span),
        None => Diagnostic::new(LostDraw::NoDraws, &scene.source.span(0..0)),
    })
}

/// Returns the last draw that comes before a `Clear` of the frame.
fn last_draw_before_clear(scene: &Scene) -> Option<DrawId> {
    let (clear, _) = scene.last_color_clear(None, scene.steps.len())?;
    scene.steps[..clear]
        .iter()
        .rev()
        .find_map(|step| match step {
            Step::Draw(draw) => Some(*draw),
            _ => None,
        })
}

/// Returns the reason that a draw is invisible, or `None` if another finding explains it or the draw is not meant to
/// appear in the frame.
fn why_lost(
    draw: &DrawProbe<'_>,
    survey: &PrimitiveStats,
    last_cleared_draw: Option<DrawId>,
) -> Result<Option<Diagnostic>> {
    if survey.primitives == 0 {
        return why_no_primitives(draw);
    }
    if survey.not_finite == survey.primitives {
        return Ok(None);
    }
    if let Some(reason) = geometry::why_not_rasterized(draw, survey) {
        return Ok(Some(reason));
    }

    if !draw.call.draw.is_in_frame() {
        return Ok(None);
    }
    // A pre-pass writes no colour on purpose, so it is blamed only if it is the last draw.
    if !draw.call.draw.state.pipeline.writes_color() {
        let is_last = scene::ordinal(draw.call.id) + 1 == draw.probe.scene().draws.len();
        return Ok(is_last.then(|| LostDraw::WritesNoColor.into()));
    }
    if last_cleared_draw.is_some_and(|last| draw.call.id <= last) {
        return Ok(Some(LostDraw::ClearedLater.into()));
    }
    fragments::why_picture_is_unchanged(draw, survey).map(Some)
}

fn why_no_primitives(draw: &DrawProbe<'_>) -> Result<Option<Diagnostic>> {
    let too_few = Diagnostic::from(LostDraw::TooFewVertices);
    if !draw.call.meets_condition() {
        return Ok(Some(LostDraw::ConditionFails.into()));
    }
    if draw.call.reads_counts_back() && draw.call.full_range().vertices.is_empty() {
        return Ok(Some(LostDraw::IndirectCountsTooLow.into()));
    }
    if draw.call.full_range().vertices.is_empty() {
        return Ok(Some(too_few));
    }

    if let Some(tessellation) = draw.tessellation() {
        let patches = levels::of_draw(draw)?;
        // The tessellation level checks have already reported the cause.
        if patches
            .iter()
            .all(|patch| patch.is_discarded(tessellation.domain))
        {
            return Ok(None);
        }
    }

    let Some(shader) = draw.translation().shader(Stage::Geometry) else {
        return Ok(Some(too_few));
    };
    Ok(Some(Diagnostic::new(
        LostDraw::NothingEmitted,
        &shader.main_span(),
    )))
}

#[cfg(test)]
mod tests {
    use testing::Folder;
    use testing::samples::BALL;

    testing::message_tests! { try_render:
        off_to_one_side "off-screen";
        behind_the_eye "off-screen";
        beyond_the_far_plane "off-screen";
        before_the_near_plane "off-screen";
        all_culled "all-culled";
        position_nan "bad-position";
        position_w_zero "bad-position";
        position_collapsed "bad-position";
        position_unwritten "bad-position";
        directions "bad-position";
        on_the_far_plane "invisible";
        no_color "invisible";
        short_strips "invisible";
        scaled_to_nothing "bad-position";
        culled_with_no_tessellation "all-culled";
        no_projection "off-screen";
        deep_fragments "invisible";
        hidden "invisible";
        only_into_a_texture "invisible";
        too_few_vertices "invisible";
        alpha_zero "invisible";
        background_color "invisible";
        all_discarded "invisible";
        too_small "invisible";
        cleared "invisible";
        nothing_emitted "invisible";
        nothing_drawn "invisible";
    }

    #[test]
    fn a_lost_draw_among_visible_ones_is_a_note() {
        let folder = Folder::with(BALL);
        folder.edit(
            "s.glib",
            "PatchCube 2 1",
            "PatchCube 2 1\nTranslate 40 0 0\nPatchCube 1 1",
        );

        let json = folder.check("s.glib --strict --json").exits(0).json();
        let [lost] = &json["diagnostics"].as_array().unwrap()[..] else {
            panic!("not one finding: {json}");
        };
        assert_eq!(lost["code"], "off-screen");
        assert_eq!(lost["severity"], "note");
        assert_eq!(lost["line"], 10);
    }

    #[test]
    fn the_wall_behind_the_eye_of_a_sky_box_is_not_a_lost_draw() {
        let folder = Folder::with(
            "\
--- s.glib
WindowSize 64 64
Perspective 100
LookAt 0 0 1  0 0 0  0 1 0
QuadYZ 5 5
QuadYZ -5 5
QuadXZ 5 5
QuadXZ -5 5
QuadXY 5 5
QuadXY -5 5
",
        );

        assert_eq!(folder.findings("s.glib"), [""; 0]);
    }
}
