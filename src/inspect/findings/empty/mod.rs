//! Why a frame shows nothing: each draw is followed until the step at which the last of it is lost.
//! The reasons here and in the files beside are worded to follow "the frame is empty: ".

mod fragments;
mod geometry;

use super::positions;
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, Topic},
    gl_types::Stage,
    inspect::{
        analysis::{levels, survey::Survey},
        probe::{DrawProbe, Probe},
    },
    scene::{Binding, Bound, Control, DrawId, Scene, Step},
};

pub fn explain(probe: &Probe<'_>, report: &mut Report) -> Result<()> {
    if let Some(reason) = nothing_goes_to_frame(probe) {
        report.push(as_cause(reason));
    }

    let last_wiped = last_draw_before_clear(probe.scene());
    for draw in probe.draws() {
        let survey = Survey::of(&draw)?;
        if !report.has(Code::BadPosition) {
            positions::report_not_finite(&draw, &survey, report);
        }

        if let Some(reason) = why_lost(&draw, &survey, last_wiped)? {
            let topic = Topic::of_advice(&reason);
            report.merge(topic, as_cause(reason).at(draw.span()));
        }
    }
    Ok(())
}

/// With more, the scene is one of many things, of which the camera sees some.
const MOST_LOST_DRAWS: usize = 3;

/// In a frame that shows something, notes why each of a few draws adds nothing to it.
pub fn explain_lost(probe: &Probe<'_>, report: &mut Report) -> Result<()> {
    let draws: Vec<DrawProbe<'_>> = probe
        .draws()
        .filter(|draw| draw.call.draw.is_in_frame())
        .collect();
    if draws.len() < 2 {
        return Ok(());
    }

    let lost = fragments::markless(probe, &draws)?;
    for draw in lost.iter().filter(|_| lost.len() <= MOST_LOST_DRAWS) {
        let survey = Survey::of(draw)?;
        if survey.primitives == 0
            || survey.not_finite > 0
            || (survey.rasterized() > 0 && can_be_switched_off(draw))
            || (survey.rasterized() + survey.culled == 0
                && is_part_of_something_seen(draw, &draws, &lost))
        {
            continue;
        }

        let mut reason = geometry::why_not_rasterized(draw, &survey)
            .map_or_else(|| fragments::why_no_mark(draw, &survey), Ok)?
            .at(draw.span());
        reason.message.insert_str(
            0,
            &format!("the draw on line {} shows nothing: ", draw.span().line()),
        );
        report.push(Diagnostic {
            is_minor: true,
            ..reason
        });
    }
    Ok(())
}

/// Whether several draws that are seen share its program and transform, as a sky box's walls do.
fn is_part_of_something_seen(
    part: &DrawProbe<'_>,
    draws: &[DrawProbe<'_>],
    lost: &[&DrawProbe<'_>],
) -> bool {
    const SEVERAL: usize = 3;
    let is_sibling = |other: &&DrawProbe<'_>| {
        other.call.draw.program == part.call.draw.program
            && other.matrices.model == part.matrices.model
    };

    let siblings = draws.iter().filter(is_sibling).count();
    let lost_siblings = lost.iter().copied().filter(is_sibling).count();
    siblings - lost_siblings >= SEVERAL
}

/// Whether a checkbox may be what makes its fragment shader discard.
fn can_be_switched_off(draw: &DrawProbe<'_>) -> bool {
    let scene = draw.probe.scene();
    let fragment = draw.translation().fragment_shader();
    let is_switch = |binding: &Binding| {
        let is_checkbox = matches!(binding.to, Bound::Setting(setting) if scene.settings[setting].control == Control::Checkbox);
        is_checkbox && fragment.span_of_uniform(&binding.name).is_some()
    };
    fragment.span_of_word("discard").is_some()
        && scene.programs[draw.call.draw.program]
            .bindings
            .iter()
            .any(is_switch)
}

fn as_cause(mut reason: Diagnostic) -> Diagnostic {
    reason.message.insert_str(0, "the frame is empty: ");
    reason
}

fn invisible(why: &str, help: &str) -> Diagnostic {
    Diagnostic::new(Code::Invisible, why).help(help)
}

fn nothing_goes_to_frame(probe: &Probe<'_>) -> Option<Diagnostic> {
    let scene = probe.scene();
    if probe
        .renderer
        .calls()
        .any(|call| call.runs() && call.draw.is_in_frame())
    {
        return None;
    }
    if let Some(first) = scene.draws.values().find(|draw| draw.is_in_frame()) {
        return Some(
            invisible(
                "every draw into it is for the first frame only",
                "move one after `EndOnce`",
            )
            .at(&first.span),
        );
    }

    Some(match scene.draws.values().next_back() {
        Some(last) if last.feedback.is_some() => invisible(
            "a draw under `Feedback` makes no pixels",
            "draw its buffer with `DrawFeedback`, after `EndFeedback`",
        )
        .at(&last.span),
        Some(last) => {
            let help = "go back to the frame with a bare `RenderToTexture`";
            invisible("every draw goes into a texture", help).at(&last.span)
        }
        None => {
            let help = "add a shape, or `glBegin` … `glEnd`, after the `Program` line";
            invisible("the scene draws nothing", help).at(&scene.source.span(0..0))
        }
    })
}

/// The last draw that comes before a `Clear` of the frame.
fn last_draw_before_clear(scene: &Scene) -> Option<DrawId> {
    let clear = scene
        .steps
        .iter()
        .rposition(|step| matches!(step, Step::Clear { target: None, .. }))?;
    scene.steps[..clear]
        .iter()
        .rev()
        .find_map(|step| match step {
            Step::Draw(draw) => Some(*draw),
            _ => None,
        })
}

/// `None` if another finding says why, or if the draw was not meant to show.
fn why_lost(
    draw: &DrawProbe<'_>,
    survey: &Survey,
    last_wiped: Option<DrawId>,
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
    if last_wiped.is_some_and(|last| draw.call.id <= last) {
        return Ok(Some(invisible(
            "a later `Clear` wipes this draw out",
            "move the `Clear` before it",
        )));
    }
    fragments::why_no_mark(draw, survey).map(Some)
}

fn why_no_primitives(draw: &DrawProbe<'_>) -> Result<Option<Diagnostic>> {
    let too_few = invisible(
        "this draw has too few vertices to make anything",
        "add vertices",
    );
    if draw.call.handles.is_live && draw.call.full_range().vertices.is_empty() {
        let help = "see what was written with `tesslab export --buffer NAME`";
        return Ok(Some(invisible(
            "the counts that this draw takes from a buffer are too low to make anything",
            help,
        )));
    }
    if draw.call.full_range().vertices.is_empty() {
        return Ok(Some(too_few));
    }

    if let Some(tessellation) = draw.tessellation() {
        let patches = levels::of_draw(draw)?;
        // The findings about levels have said why.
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
    let help =
        "call `EmitVertex()` for each corner before `EndPrimitive()`, and check `max_vertices`";
    Ok(Some(
        invisible("the geometry shader emits no whole primitive", help).at(&shader.main_span()),
    ))
}
