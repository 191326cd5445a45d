//! Finds the shader invocations in which a condition is true.
//!
//! The condition is a *watch*: an expression injected at one line of a copy of the shader, which
//! sets `$holds` if it is true. (`$` marks tesslab's own names.) Before rasterisation, each
//! invocation reports that in the `Header` of its *record*, the `uvec4` slots that transform
//! feedback captures. Fragments are counted with an occlusion query instead.

use diagnostics::Result;
use gl_types::{RasterState, Stage};
use glsl::{Recording, Watch};
use gpu::{Framebuffer, Query, QueryTarget};

use super::copies::{HEADER_SLOTS, Header, RecordingPlan, Slot};
use super::invocations::{self, InvocationKey};
use crate::probe::{DrawProbe, Instrumentation};

/// The number of matching invocations, and the first of them.
pub struct Found<T> {
    pub count: u64,
    pub first: Option<T>,
}

/// Calls `visit` for every invocation of a stage before rasterisation, with its index in draw
/// order, its key and its record. A control shader takes one pass per `gl_InvocationID`, and the
/// index then counts patches.
pub fn for_each_invocation(
    draw: &DrawProbe<'_>,
    plan: &RecordingPlan,
    mut visit: impl FnMut(usize, InvocationKey, &[Slot]),
) -> Result<()> {
    let vertices = draw.call.full_range().vertices.len();
    // A control shader's record is captured at both ends of a line, so it appears twice.
    let (invocations, records_per_invocation) = match plan.stage {
        Stage::Control => (
            draw.translation()
                .input_vertices(Stage::Evaluation, draw.patch_size()),
            2,
        ),
        _ => (1, 1),
    };

    let mut capture = invocations::capture_of(draw, plan);
    for invocation in 0..invocations {
        capture.uniforms.push(("Which", vec![invocation.into()]));

        let mut order = 0;
        draw.capture(&capture, |words| {
            for record in words
                .as_chunks()
                .0
                .chunks_exact(plan.slots)
                .step_by(records_per_invocation)
            {
                let header @ Header {
                    instance,
                    primitive: patch,
                    tess_coord,
                    ..
                } = Header::of(record);
                let wanted = match plan.stage {
                    Stage::Vertex => InvocationKey::Vertex {
                        instance,
                        index: (order % vertices) as u32,
                    },
                    Stage::Control => InvocationKey::Control {
                        instance,
                        patch: order as u32 % draw.call.patches(),
                        invocation,
                    },
                    Stage::Evaluation => InvocationKey::Evaluation {
                        instance,
                        patch,
                        tess_coord,
                    },
                    _ => InvocationKey::Geometry(header),
                };
                visit(order, wanted, record);
                order += 1;
            }
        })?;
    }
    Ok(())
}

/// Finds the invocations in which `watch` is true, for a stage before rasterisation.
pub fn before_raster(
    draw: &DrawProbe<'_>,
    stage: Stage,
    watch: &Watch,
) -> Result<Found<InvocationKey>> {
    let mut count = 0;
    let mut first: Option<(usize, InvocationKey)> = None;
    for_each_invocation(draw, &plan_for(stage, watch), |order, wanted, record| {
        if Header::of(record).holds() {
            count += 1;
            // A control shader is visited one `gl_InvocationID` at a time, so a later visit may be
            // to an earlier patch.
            first = first
                .filter(|&(earlier, _)| earlier <= order)
                .or(Some((order, wanted)));
        }
    })?;
    Ok(Found {
        count,
        first: first.map(|(_, wanted)| wanted),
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
    let device = draw.call.device();
    let [width, height] = draw.call.viewport(draw.probe.inputs);
    let mut copy = Instrumentation::up_to(Stage::Fragment);
    copy.declare(Stage::Fragment, "layout(location = 0) out vec4 $Mark;");
    plan_for(Stage::Fragment, watch).start(&mut copy, "$Mark = vec4(1); if (!$holds) discard;");

    let frame = Framebuffer::frame(device, [width, height], 0)?;
    let raster = RasterState {
        blend: false,
        depth_test: false,
        ..draw.call.raster()
    };
    draw.seek();
    frame.clear([0.0; 3]);

    let mut drawn = Ok(());
    let count = Query::new(device, QueryTarget::SamplesPassed)?
        .count(|| drawn = draw.draw_copy(&copy, raster, |_| {}));
    drawn?;

    let picture = frame.read();
    let first = picture
        .enumerate_pixels()
        .find(|(.., color)| color[0] > 0)
        .map(|(x, y, _)| [x, y]);
    Ok(Found { count, first })
}
