//! Finds the fragment that a pixel shows.
//!
//! Occlusion queries around the user's own programs say which draws reach the pixel, each under its own state. Only the
//! last of those needs an instrumented copy, which tells its fragments apart.

use diagnostics::Result;
use gl_types::{AttachmentPoint, CompareFunc, PipelineState, Rect};
use glsl::queries::places;
use gpu::{Framebuffer, Query, QueryTarget};
use rustc_hash::FxHashSet;
use scene::{DrawId, Operation, Step, TargetId};

use super::copies::Header;
use super::fragments::PixelFrame;
use crate::probe::{DrawProbe, Probe};

/// A fragment, with the framebuffer in which its record can be read again.
pub struct Fragment {
    pub header: Header,
    pub frame: PixelFrame,
}

/// One pixel of the frame or of a target, measured from the bottom left.
#[derive(Clone, Copy)]
struct Pixel {
    target: Option<TargetId>,
    place: [u32; 2],
}

/// Returns the last fragment that was written to a pixel of the finished frame. If there is none, it returns the nearest
/// that was discarded.
pub fn in_frame(probe: &Probe<'_>, place: [u32; 2]) -> Result<Option<Fragment>> {
    let scene = probe.scene();
    if let Some(fragment) = last_written(
        probe,
        Pixel {
            target: None,
            place,
        },
        scene.steps.len(),
    )? {
        return Ok(Some(fragment));
    }

    let cleared = scene
        .last_color_clear(None, scene.steps.len())
        .map_or(0, |(step, _)| step);
    let may_discard = |draw: &DrawProbe<'_>| {
        draw.call.draw.is_in_frame()
            && probe.renderer.step_of(draw.call.id) > cleared
            && places::discard(draw.translation().fragment_shader()).is_some()
    };
    let draws: Vec<DrawId> = probe
        .draws()
        .filter(may_discard)
        .map(|draw| draw.call.id)
        .collect();
    let Some(&first) = draws.first() else {
        return Ok(None);
    };
    fragment_in(
        PixelFrame::alone(&probe.draw(first), place)?,
        probe,
        &draws,
        true,
    )
}

/// Returns the fragment that the last of some draws into one target writes to a pixel. If other draws hide them all, it
/// returns the one that they would write by themselves, or else the nearest that they discard.
pub fn of_draws(probe: &Probe<'_>, draws: &[DrawId], place: [u32; 2]) -> Result<Option<Fragment>> {
    let (Some(&first), Some(&last)) = (draws.first(), draws.last()) else {
        return Ok(None);
    };
    let end = probe.renderer.step_of(last) + 1;
    let reaching = match probe.scene().draws[first].target {
        Some(target) => draws_reaching(probe, target, place, end)?,
        None => redraw_pixel(probe, place, end)?.1,
    };
    for &draw in draws.iter().rev().filter(|draw| reaching.contains(draw)) {
        if let Some(fragment) = written_by(&probe.draw(draw), place)? {
            return Ok(Some(fragment));
        }
    }
    fragment_in(
        PixelFrame::alone(&probe.draw(first), place)?,
        probe,
        draws,
        true,
    )
}

fn fragment_in(
    frame: PixelFrame,
    probe: &Probe<'_>,
    draws: &[DrawId],
    keeps_discarded: bool,
) -> Result<Option<Fragment>> {
    Ok(frame
        .seen(probe, draws, keeps_discarded)?
        .map(|header| Fragment { header, frame }))
}

fn written_by(draw: &DrawProbe<'_>, place: [u32; 2]) -> Result<Option<Fragment>> {
    let probe = draw.probe;
    let state = draw.call.pipeline_state();
    // Otherwise the draw's last fragment to pass is also the last to pass when it is drawn alone.
    let depends_on_earlier = state.stencil_test
        || (state.depth_test
            && (!state.depth_mask
                || matches!(state.depth_func, CompareFunc::Equal | CompareFunc::NotEqual)));
    if depends_on_earlier {
        let step = probe.renderer.step_of(draw.call.id);
        let frame = match draw.call.draw.target {
            Some(target) => {
                PixelFrame::over(draw, place, &probe.cursor.target_before(step, target))?
            }
            None => PixelFrame::over(draw, place, &redraw_pixel(probe, place, step)?.0)?,
        };
        if let Some(fragment) = fragment_in(frame, probe, &[draw.call.id], false)? {
            return Ok(Some(fragment));
        }
    }
    fragment_in(
        PixelFrame::alone(draw, place)?,
        probe,
        &[draw.call.id],
        false,
    )
}

/// Returns the fragment whose colour a pixel has just before the step at index `end`, following it back through blits.
fn last_written(probe: &Probe<'_>, pixel: Pixel, end: usize) -> Result<Option<Fragment>> {
    let scene = probe.scene();
    let reaching = match pixel.target {
        Some(target) => draws_reaching(probe, target, pixel.place, end)?,
        None => redraw_pixel(probe, pixel.place, end)?.1,
    };
    let is_unscissored = |state: &PipelineState| {
        state.scissors[0].is_none_or(|scissor| scissor.contains(Rect::of_pixel(pixel.place)))
    };

    for (index, &step) in scene.steps[..end].iter().enumerate().rev() {
        match step {
            Step::Draw(draw)
                if reaching.contains(&draw) && scene.draws[draw].state.pipeline.writes_color() =>
            {
                if let Some(fragment) = written_by(&probe.draw(draw), pixel.place)? {
                    return Ok(Some(fragment));
                }
            }
            Step::Transfer(transfer) => match &scene.transfers[transfer].operation {
                Operation::Clear {
                    target,
                    values,
                    state,
                } if *target == pixel.target
                    && values.clears(AttachmentPoint::Color(0))
                    && state.writes_color()
                    && is_unscissored(state) =>
                {
                    break;
                }
                Operation::Blit {
                    from,
                    to,
                    blit,
                    state,
                } if *to == pixel.target && blit.color.is_some() && is_unscissored(state) => {
                    let [source, destination] = [from, to].map(|end| {
                        end.map_or(probe.inputs.size, |target| {
                            probe.cursor.target_before(index, target).size
                        })
                    });
                    if let Some(place) = blit.source_of(pixel.place, source, destination) {
                        return last_written(
                            probe,
                            Pixel {
                                target: *from,
                                place,
                            },
                            index,
                        );
                    }
                }
                _ => {}
            },
            _ => {}
        }
    }
    Ok(None)
}

/// Draws one pixel of the frame as far as the step at index `end`. Returns that frame, and the draws that passed there.
fn redraw_pixel(
    probe: &Probe<'_>,
    place: [u32; 2],
    end: usize,
) -> Result<(Framebuffer, FxHashSet<DrawId>)> {
    let frame = probe.renderer.new_frame(probe.inputs.size, None)?;
    let mut queries = Vec::new();
    probe.cursor.redraw(&frame, 0..end, |call| {
        let query = Query::new(probe.device(), QueryTarget::SamplesPassed)?;
        query.watch(|| {
            call.draw_with(
                probe.inputs,
                call.pipeline_state().scissored_to(Rect::of_pixel(place)),
            )
        });
        queries.push((call.id, query));
        Ok(())
    })?;
    Ok((frame, passed(queries)))
}

/// Returns the draws into a target that pass their tests at one pixel, before the step at index `end`.
fn draws_reaching(
    probe: &Probe<'_>,
    target: TargetId,
    place: [u32; 2],
    end: usize,
) -> Result<FxHashSet<DrawId>> {
    let mut queries = Vec::new();
    for draw in probe
        .draws()
        .filter(|draw| draw.call.draw.target == Some(target))
    {
        let step = probe.renderer.step_of(draw.call.id);
        if step >= end {
            break;
        }
        let query = Query::new(probe.device(), QueryTarget::SamplesPassed)?;
        let state = draw
            .call
            .pipeline_state()
            .writing_nothing()
            .scissored_to(Rect::of_pixel(place));
        probe.cursor.target_before(step, target).bind();
        query.watch(|| draw.call.draw_with(probe.inputs, state));
        queries.push((draw.call.id, query));
    }
    Ok(passed(queries))
}

fn passed(queries: Vec<(DrawId, Query)>) -> FxHashSet<DrawId> {
    queries
        .into_iter()
        .filter(|(_, query)| query.result() > 0)
        .map(|(draw, _)| draw)
        .collect()
}
