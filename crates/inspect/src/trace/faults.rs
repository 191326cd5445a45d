//! Runtime checks for `tesslab check`, which instrument every invocation of a stage. A *fault* is
//! an operation whose result GLSL leaves undefined, or an output that is not finite.
//!
//! An instrumented copy of the shader tests each such operation, called a *site*. An invocation
//! writes a *record* of `uvec4` slots: a header, and then a `Step` for its first fault, if it has
//! one. In the injected GLSL, `$` marks tesslab's own names.
//!
//! `of_stage` finds the faults. `never_holds` and `shared_writes` use the same recording to answer
//! two other questions for `check`.
//!
//! A *watch* is a condition injected into the shader. A `RecordingPlan` injects the recording code, which declares
//! these globals for the GLSL in this file to read:
//! - `$length` is the number of slots in the record;
//! - `$holds` says whether the watch was ever true;
//! - `$isDiscarded` is set by the user's `discard`, which in a copy does not end the invocation.

use diagnostics::{Flag, Result};
use gl_types::Stage;
use glsl::{Recording, SiteKind, TranslatedShader, Watch};

use super::copies::{HEADER_SLOTS, Header, RecordingPlan, VERTEX_SLOTS};
use super::fragments::{PixelFrame, flipped};
use super::invocations::{self, InvocationKey};
use super::values::Decoder;
use super::{Step, search};
use crate::probe::{DrawProbe, Instrumentation};

/// A fault is rare if it affects less than this fraction of a draw's pixels. Such pixels are
/// usually slivers on the silhouette.
const RARE_FRACTION: f64 = 0.002;

/// A fault that one or more invocations hit at the same site.
pub struct GuardFailure {
    /// The step that the first affected invocation recorded: the site, and any value recorded there.
    pub step: Step,
    /// The number of invocations affected.
    pub invocations: u64,
    /// Whether the fault affects only a few stray pixels out of many.
    pub is_rare: bool,
    /// The `tesslab trace` flags that select the first affected invocation.
    pub flags: Vec<Flag>,
    /// For a non-finite output, a description of where the NaN or infinity came from.
    pub origin: Option<String>,
}

/// Returns the `tesslab trace` flags that select one invocation of a draw.
fn flags_of(draw: &DrawProbe<'_>, wanted: InvocationKey) -> Vec<Flag> {
    let stage = |name: &str| Flag::new("--stage", name);
    let (instance, mut flags) = match wanted {
        InvocationKey::Vertex { instance, index } => (instance, vec![Flag::new("--vertex", index)]),
        InvocationKey::Control {
            instance, patch, ..
        } => (instance, vec![Flag::new("--patch", patch), stage("tcs")]),
        InvocationKey::Evaluation {
            instance,
            patch,
            tess_coord,
        } => {
            let coordinates = Flag::new("--coord", format!("{},{}", tess_coord.x, tess_coord.y));
            (
                instance,
                vec![Flag::new("--patch", patch), coordinates, stage("tes")],
            )
        }
        InvocationKey::Geometry(header) => {
            let input = if draw.patch_size() > 0 {
                "--patch"
            } else {
                "--primitive"
            };
            (
                header.instance,
                vec![Flag::new(input, header.primitive), stage("geom")],
            )
        }
    };
    if instance > 0 {
        flags.insert(0, Flag::new("--instance", instance));
    }
    flags
}

/// Finds the faults in one stage of a draw. Each invocation reports its first fault, and the
/// results are grouped by site. For a fragment shader, only the first visible faulty fragment is
/// reported.
pub fn of_stage(draw: &DrawProbe<'_>, shader: &TranslatedShader) -> Result<Vec<GuardFailure>> {
    let stage = shader.stage;
    let recording = Recording::FirstFault {
        checks_outputs: stage == draw.translation().last_vertex_shader().stage,
    };
    let sites = glsl::sites(shader, recording);
    let Some(longest) = sites.iter().map(|site| site.slots()).max() else {
        return Ok(Vec::new());
    };
    if stage == Stage::Fragment {
        return Ok(of_fragments(draw, shader, recording)?.into_iter().collect());
    }

    let plan = RecordingPlan {
        stage,
        recording,
        watch: None,
        slots: (HEADER_SLOTS + longest).min(VERTEX_SLOTS),
    };
    // For each site, its failure and the first invocation that hit it. The first word after a
    // record's header is the index of the site.
    let mut found: Vec<Option<(GuardFailure, InvocationKey)>> =
        sites.iter().map(|_| None).collect();
    search::for_each_invocation(draw, &plan, |_, wanted, record| {
        let length = Header::of(record).length as usize;
        if length <= HEADER_SLOTS {
            return;
        }
        match found.get_mut(record[HEADER_SLOTS][0] as usize) {
            Some(Some((fault, _))) => fault.invocations += 1,
            Some(first) => {
                let mut decoder = Decoder::new(sites.clone());
                decoder.extend(record, length);
                *first = decoder.steps.pop().map(|step| {
                    (
                        GuardFailure {
                            step,
                            invocations: 1,
                            is_rare: false,
                            flags: flags_of(draw, wanted),
                            origin: None,
                        },
                        wanted,
                    )
                });
            }
            None => {}
        }
    })?;

    // A non-finite output is only a symptom, so trace that invocation in full to find the cause.
    let mut faults = Vec::new();
    for (mut fault, wanted) in found.into_iter().flatten() {
        if fault.step.site.kind == SiteKind::NonFiniteOutput {
            fault.origin = invocations::before_raster(draw, wanted)?
                .map(|invocation| invocation.origin_of_non_finite());
        }
        faults.push(fault);
    }
    Ok(faults)
}

/// Renders the draw on its own, and evaluates the GLSL expression `test` at the end of each
/// fragment. Returns the pixels whose visible fragment makes it true (their count and the first
/// one), and the total number of pixels that the draw covers.
///
/// The copy writes `test` to the red channel, and 1 to the green channel to mark coverage.
fn marked_pixels(
    draw: &DrawProbe<'_>,
    plan: &RecordingPlan,
    test: &str,
) -> Result<(search::Found<[u32; 2]>, usize)> {
    let mut copy = Instrumentation::up_to(Stage::Fragment);
    copy.declare(Stage::Fragment, "layout(location = 0) out vec4 $Mark;");
    // This runs after the user's `main`, and carries out a deferred `discard`. A fragment in which the watch was true
    // before the `discard` is kept, so that it still counts.
    plan.add_to(
        &mut copy,
        &format!("$Mark = vec4({test}, 1, 0, 1); if ($isDiscarded && !$holds) discard;"),
    );

    let frame = draw.new_frame()?;
    draw.clear_alone(&frame, [0.0; 3]);
    draw.draw_copy(&copy, draw.state_alone().writing_raw_colors(), |_| {})?;

    let picture = frame.read();
    let mut marked = picture
        .enumerate_pixels()
        .filter(|(.., color)| color[0] > 0)
        .map(|(x, y, _)| [x, y]);
    let first = marked.next();
    let found = search::Found {
        count: marked.count() as u64 + u64::from(first.is_some()),
        first,
    };
    Ok((found, picture.pixels().filter(|color| color[1] > 0).count()))
}

/// Finds the first visible faulty fragment, in two steps: mark every pixel that has a fault, and
/// then read back the record of the first one.
fn of_fragments(
    draw: &DrawProbe<'_>,
    shader: &TranslatedShader,
    recording: Recording,
) -> Result<Option<GuardFailure>> {
    let plan = RecordingPlan {
        stage: Stage::Fragment,
        recording,
        watch: None,
        slots: HEADER_SLOTS,
    };
    // The header takes two slots, so a longer record means that a fault was recorded.
    let (found, covered) = marked_pixels(draw, &plan, "$length > 2")?;
    let Some(pixel @ [x, y]) = found.first else {
        return Ok(None);
    };

    let frame = PixelFrame::alone(draw, flipped(pixel, draw.target_size()))?;
    let plan = RecordingPlan {
        slots: frame.slots,
        ..plan
    };
    let mut pass = |_, first: usize| {
        frame.clear();
        frame.draw(draw, &plan, &draw.call.full_range(), first, false)?;
        Ok(frame.read())
    };
    let step = invocations::fetch(shader, recording, &mut pass)?
        .steps
        .pop();
    let flags = vec![
        Flag::new("--pixel", format!("{x},{y}")),
        Flag::new("--stage", "frag"),
    ];
    Ok(step.map(|step| GuardFailure {
        step,
        invocations: found.count,
        is_rare: (found.count as f64) < RARE_FRACTION * covered as f64,
        flags,
        origin: None,
    }))
}

/// Returns true if the stage runs at least once and `watch` is false in every invocation. For a
/// fragment shader, only visible fragments are considered.
pub fn never_holds(draw: &DrawProbe<'_>, stage: Stage, watch: &Watch) -> Result<bool> {
    let plan = search::plan_for(stage, watch);
    if stage == Stage::Fragment {
        let (found, covered) = marked_pixels(draw, &plan, "$holds")?;
        return Ok(found.count == 0 && covered > 0);
    }

    let (mut invocations, mut holds) = (0, false);
    search::for_each_invocation(draw, &plan, |_, _, record| {
        invocations += 1;
        holds |= Header::of(record).holds();
    })?;
    Ok(invocations > 0 && !holds)
}

/// Returns, for each control shader invocation of a patch, its writes to the outputs that all the invocations share.
///
/// Transform feedback cannot capture a control shader. So its copy ends in an added evaluation shader, which makes one
/// line segment of the patch and forwards the record of one invocation on both ends.
pub fn shared_writes(
    draw: &DrawProbe<'_>,
    shader: &TranslatedShader,
    patch: usize,
) -> Result<Vec<Vec<Step>>> {
    let range = draw.patch_range(patch, 1);
    let plan = RecordingPlan {
        stage: Stage::Control,
        recording: Recording::SharedWrites,
        watch: None,
        slots: VERTEX_SLOTS,
    };
    let mut capture = invocations::capture_of(draw, &plan);

    let mut invocations = Vec::new();
    // A control shader runs once for each vertex that it passes to the evaluation shader.
    for invocation in 0..draw
        .translation()
        .input_vertices(Stage::Evaluation, draw.patch_size())
    {
        let mut pass = |_, first: usize| {
            // The copy declares both uniforms. It returns `VERTEX_SLOTS` slots from slot "First" on, of the invocation
            // whose `gl_InvocationID` is "RecordedInvocation".
            capture.uniforms = vec![
                ("First", vec![first as f64]),
                ("RecordedInvocation", vec![invocation.into()]),
            ];
            let mut slots = draw
                .collect(&capture, range.clone())?
                .as_chunks()
                .0
                .to_vec();
            // Keep the record from one end of the line segment.
            slots.resize(VERTEX_SLOTS, [0; 4]);
            Ok(slots)
        };
        invocations.push(invocations::fetch(shader, Recording::SharedWrites, &mut pass)?.steps);
    }
    Ok(invocations)
}
