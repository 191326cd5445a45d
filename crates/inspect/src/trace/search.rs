//! Finds the shader invocations in which a condition is true.
//!
//! The condition is a *watch*: an expression injected at one line of a copy of the shader, which
//! sets `$holds` if it is true. (`$` marks tesslab's own names.) Before rasterisation, each
//! invocation reports that in the `Header` of its *record*, the `uvec4` slots that transform
//! feedback captures. Fragments are counted with an occlusion query instead.

use diagnostics::Result;
use gl_types::{PipelineState, Stage};
use glam::{DVec2, UVec2};
use glsl::{Recording, Watch};
use gpu::{Query, QueryTarget};
use image::RgbImage;

use super::copies::{HEADER_SLOTS, Header, RecordingPlan, Slot};
use super::invocations::{self, InvocationKey};
use crate::probe::{DrawProbe, Instrumentation};

/// The number of matching invocations, and the first of them.
pub struct Found<T> {
    pub count: u64,
    pub first: Option<T>,
}

/// Calls `visit` for every invocation of a stage before rasterisation, with its position in draw order, its key and
/// its record. The evaluation shader runs in point mode, so a vertex that several triangles share is visited once.
///
/// Transform feedback cannot capture a control shader. So its copy ends in an evaluation shader of tesslab's, which
/// makes one line segment per patch, and puts the record of one control invocation on both its ends. The draw is
/// therefore repeated for each `gl_InvocationID`, and the position in draw order counts patches.
pub fn for_each_invocation(
    draw: &DrawProbe<'_>,
    plan: &RecordingPlan,
    mut visit: impl FnMut(usize, InvocationKey, &[Slot]),
) -> Result<()> {
    let mut passes = 1;
    let mut copies_of_each_record = 1;
    if plan.stage == Stage::Control {
        // A control shader runs once for each vertex that it passes to the evaluation shader.
        passes = draw
            .translation()
            .input_vertices(Stage::Evaluation, draw.patch_size());
        copies_of_each_record = 2;
    }

    for pass in 0..passes {
        let mut capture = invocations::capture_of(draw, plan);
        // Only a control shader's copy has this uniform.
        capture
            .uniforms
            .push(("RecordedInvocation", vec![pass.into()]));

        let mut position = 0;
        draw.capture(&capture, |words| {
            let slots: &[Slot] = words.as_chunks().0;
            for record in slots
                .chunks_exact(plan.slots)
                .step_by(copies_of_each_record)
            {
                visit(
                    position,
                    key_of(draw, plan.stage, Header::of(record), position, pass),
                    record,
                );
                position += 1;
            }
        })?;
    }
    Ok(())
}

/// Identifies the invocation that wrote the record at `position` in a pass of `for_each_invocation`.
fn key_of(
    draw: &DrawProbe<'_>,
    stage: Stage,
    header: Header,
    position: usize,
    pass: u32,
) -> InvocationKey {
    let instance = header.instance;
    match stage {
        // Records arrive one instance after another, so the remainder is the position within the instance.
        Stage::Vertex => InvocationKey::Vertex {
            instance,
            index: (position % draw.call.full_range().vertices.len()) as u32,
        },
        Stage::Control => InvocationKey::Control {
            instance,
            patch: position as u32 % draw.call.patches(),
            invocation: pass,
        },
        Stage::Evaluation => InvocationKey::Evaluation {
            instance,
            patch: header.primitive,
            tess_coord: header.tess_coord,
        },
        _ => InvocationKey::Geometry(header),
    }
}

/// Finds the invocations in which `watch` is true, for a stage before rasterisation.
pub fn before_raster(
    draw: &DrawProbe<'_>,
    stage: Stage,
    watch: &Watch,
) -> Result<Found<InvocationKey>> {
    let mut count = 0;
    let mut first: Option<(usize, InvocationKey)> = None;
    for_each_invocation(draw, &plan_for(stage, watch), |position, key, record| {
        if Header::of(record).holds() {
            count += 1;
            // A control shader is visited one `gl_InvocationID` at a time, so a later visit may be
            // to an earlier patch.
            if first.is_none_or(|(earliest, _)| position < earliest) {
                first = Some((position, key));
            }
        }
    })?;
    Ok(Found {
        count,
        first: first.map(|(_, key)| key),
    })
}

/// Returns a plan that only evaluates `watch`, and records nothing but the header.
pub fn plan_for(stage: Stage, watch: &Watch) -> RecordingPlan {
    RecordingPlan {
        stage,
        recording: Recording::Nothing,
        watch: Some(watch.clone()),
        slots: HEADER_SLOTS,
    }
}

/// Finds a draw's fragments, including occluded ones, for which `watch` is true. The first match is
/// the first such pixel, scanning rows from the top left.
pub fn fragments(draw: &DrawProbe<'_>, watch: &Watch) -> Result<Found<[u32; 2]>> {
    let (count, mask) = mark_fragments(draw, Some(watch))?;
    Ok(Found {
        count,
        first: marked_pixels(&mask).next(),
    })
}

/// Returns the pixel that is nearest to the middle of those that a draw covers, or `None` if it covers none.
pub fn central_pixel(draw: &DrawProbe<'_>) -> Result<Option<[u32; 2]>> {
    let (_, mask) = mark_fragments(draw, None)?;
    let position = |pixel: [u32; 2]| UVec2::from(pixel).as_dvec2();
    let middle =
        marked_pixels(&mask).map(position).sum::<DVec2>() / marked_pixels(&mask).count() as f64;
    Ok(marked_pixels(&mask).min_by_key(|&pixel| position(pixel).distance_squared(middle) as u64))
}

fn marked_pixels(mask: &RgbImage) -> impl Iterator<Item = [u32; 2]> {
    mask.enumerate_pixels()
        .filter(|(.., color)| color[0] > 0)
        .map(|(x, y, _)| [x, y])
}

/// Paints white each of a draw's fragments for which `watch` is true, or all of them if there is no watch. Returns their
/// number, and the picture.
fn mark_fragments(draw: &DrawProbe<'_>, watch: Option<&Watch>) -> Result<(u64, RgbImage)> {
    let device = draw.call.device();

    let mut copy = Instrumentation::up_to(Stage::Fragment);
    copy.declare(Stage::Fragment, "layout(location = 0) out vec4 $Mark;");
    let ending = match watch {
        Some(_) => "$Mark = vec4(1); if (!$holds) discard;",
        None => "$Mark = vec4(1);",
    };
    let plan = RecordingPlan {
        stage: Stage::Fragment,
        recording: Recording::Nothing,
        watch: watch.cloned(),
        slots: HEADER_SLOTS,
    };
    plan.add_to(&mut copy, ending);

    let frame = draw.new_frame()?;
    let state = PipelineState {
        depth_test: false,
        ..draw.state_alone().writing_raw_colors()
    };
    draw.clear_alone(&frame, [0.0; 3]);

    let mut drawn = Ok(());
    let count = Query::new(device, QueryTarget::SamplesPassed)?
        .count(|| drawn = draw.draw_copy(&copy, state, |_| {}));
    drawn?;

    Ok((count, frame.read()))
}
