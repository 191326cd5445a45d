//! Reads back the record of one shader invocation, in as many passes as it needs.
//!
//! An instrumented copy of the shader writes a *record*: a sequence of `uvec4` *slots*, made of a `Header` and then one
//! *step* per value. Each step comes from a *site*, a place in the source, and a `Recording` says which sites the copy
//! has. A shader can output only a few slots at once, so the invocation is run repeatedly, and each *pass* returns the
//! next few.
//!
//! A `RecordingPlan` builds the copy and declares these uniforms in it. `$` marks a name that tesslab injects, and is
//! omitted when a uniform is set. Setting one that the copy lacks does nothing.
//! - `$First` is the index of the first slot that the pass returns.
//! - `$Wanted` selects one invocation of an evaluation, geometry or compute shader. In the first two, the other
//!   invocations return at the start of `main`, unless `$IsAny` is set to select them all.
//! - `$RecordedInvocation` is the `gl_InvocationID` of the control shader invocation whose record is returned.
//!
//! `fetch` runs the passes, and `decode_invocation` builds the result. `before_raster`, `fragment` and `compute` each
//! supply the pass for their kind of stage.

use diagnostics::{Code, Diagnostic, Result};
use gl_types::{BindingKind, Primitive, Stage, Topology};
use glam::Vec2;
use glsl::{Recording, SiteKind, TranslatedShader, Watch};
use gpu::Buffer;
use render::DrawRange;
use scene::DispatchId;

use super::copies::{Header, RecordingPlan, Slot, TRACE_SLOTS, VERTEX_SLOTS, tracing_plan};
use super::fragments::PixelFrame;
use super::values::{Decoder, Step};
use super::{Invocation, calls};
use crate::probe::{Capture, DrawProbe, Probe};

/// The number of slots after which a copy with a larger window takes over. So long a record comes from loops that the
/// driver does not unroll, so then the passes cost more than the compiling.
const LONG_RECORD: usize = 4096;

/// The number of steps after which a trace is truncated.
pub const MAX_STEPS: usize = 20_000;
/// The number of slots per pass for a compute shader. Every invocation holds an array of this size,
/// so extra passes are cheaper than a larger array.
const COMPUTE_SLOTS: usize = 128;

/// Identifies one invocation, within a draw, of a stage before rasterisation.
#[derive(Clone, Copy)]
pub enum InvocationKey {
    /// A vertex shader invocation. `index` is the vertex's position in draw order, which may differ
    /// from its `gl_VertexID`.
    Vertex { instance: u32, index: u32 },
    Control {
        instance: u32,
        patch: u32,
        invocation: u32,
    },
    Evaluation {
        instance: u32,
        patch: u32,
        tess_coord: Vec2,
    },
    /// A geometry shader invocation, identified by the header that it wrote in an earlier capture.
    Geometry(Header),
}

/// The decoded record of one invocation: its header, and the steps that were read back.
pub struct Fetched {
    header: Header,
    pub steps: Vec<Step>,
    is_truncated: bool,
}

/// Reads back and decodes one record, stopping after about `MAX_STEPS` steps. `pass` must run the
/// invocation and return consecutive slots of its record, starting at the index that it is given.
pub fn fetch(
    shader: &TranslatedShader,
    recording: Recording,
    pass: &mut impl FnMut(Recording, usize) -> Result<Vec<Slot>>,
) -> Result<Fetched> {
    let first = pass(recording, 0)?;
    let header = Header::of(&first);
    let length = header.length as usize;

    let mut decoder = Decoder::new(glsl::sites(shader, recording));
    decoder.extend(&first, length);
    while decoder.slots.len() < length && decoder.steps.len() < MAX_STEPS {
        let slots = pass(recording, decoder.slots.len())?;
        decoder.extend(&slots, length);
    }
    Ok(Fetched {
        header,
        is_truncated: decoder.slots.len() < length,
        steps: decoder.steps,
    })
}

/// Traces one invocation. If it assigns a NaN or an infinity, it is run again to find the operation
/// responsible.
fn decode_invocation(
    shader: &TranslatedShader,
    input_vertices: u32,
    mut pass: impl FnMut(Recording, usize) -> Result<Vec<Slot>>,
) -> Result<Invocation> {
    let Fetched {
        header,
        steps,
        is_truncated,
    } = fetch(shader, Recording::Assignments { input_vertices }, &mut pass)?;
    let (steps, given): (Vec<Step>, Vec<Step>) = steps
        .into_iter()
        .partition(|step| !matches!(step.site.kind, SiteKind::Input | SiteKind::Uniform));
    let (steps, calls) = calls::nest(steps);
    let (inputs, uniforms) = given
        .into_iter()
        .partition(|step| step.site.kind == SiteKind::Input);

    // The caller fills in `index` and `title`.
    let mut invocation = Invocation {
        stage: shader.stage,
        index: 0,
        title: String::new(),
        sources: shader.module.code.sources.clone(),
        main: shader.main_span(),
        inputs,
        uniforms,
        steps,
        calls,
        is_truncated,
        is_discarded: header.is_discarded(),
        cause: None,
    };
    // The second recording keeps one step: the first operation whose result is not finite, with its operands.
    if let Some(index) = invocation.first_non_finite() {
        invocation.cause = fetch(
            shader,
            invocation.steps[index].site.recording_of_cause(),
            &mut pass,
        )?
        .steps
        .pop();
    }
    Ok(invocation)
}

/// Returns the error for an invocation that cannot be found when its draw is repeated.
fn vanished() -> Diagnostic {
    Diagnostic::error(
        Code::Driver,
        "the invocation did not occur when the draw was repeated",
    )
    .help("its levels may depend on the order of atomic operations")
}

/// Returns the range of a draw that contains one patch or primitive. A strip, or a draw with restarts, cannot be
/// split, so its range is the entire instance.
pub fn range_of(draw: &DrawProbe<'_>, instance: u32, primitive: u32) -> DrawRange {
    let topology = draw.call.mesh.topology;
    let separate_primitive = if topology.is_list() && !draw.call.restarts() {
        topology.primitive()
    } else {
        None
    };
    let size = draw
        .call
        .mesh
        .patch_size
        .or(separate_primitive.map(Primitive::vertices));
    DrawRange {
        instances: instance..instance + 1,
        vertices: size.map_or(draw.call.full_range().vertices, |size| {
            primitive * size..(primitive + 1) * size
        }),
    }
}

/// Builds a capture that yields the first slots of every invocation's record, each as one point.
///
/// Transform feedback cannot capture a control shader. So its copy ends in an added evaluation shader, which makes one
/// line segment per patch and forwards the record of invocation `$RecordedInvocation` on both ends. That record
/// therefore appears twice, and the caller must set the uniform.
pub fn capture_of(draw: &DrawProbe<'_>, plan: &RecordingPlan) -> Capture<u32> {
    let primitive = if plan.stage == Stage::Control {
        Primitive::Lines
    } else {
        Primitive::Points
    };
    let mut capture = Capture::new(plan.for_feedback(draw), primitive);
    // A control shader's own outputs may leave no room for the record. The fallback outputs one slot per draw.
    capture.narrow = (plan.stage == Stage::Control).then(|| plan.for_control_in_slices());
    capture.words_per_vertex = 4 * plan.slots;
    // Drawn as points, each vertex is captured once and in draw order, even if it is part of a strip.
    capture.topology = (plan.stage == Stage::Vertex).then_some(Topology::Points);
    capture
        .uniforms
        .extend([("First", vec![0.0]), ("IsAny", vec![1.0])]);
    capture
}

/// Returns the header of every evaluation or geometry shader invocation in `range`.
pub fn headers(draw: &DrawProbe<'_>, stage: Stage, range: DrawRange) -> Result<Vec<Header>> {
    let mut capture = capture_of(draw, &tracing_plan(draw, stage, TRACE_SLOTS));
    if stage == Stage::Evaluation {
        // These bits match no tessellation coordinate, so every invocation skips the user's code. It still outputs its
        // header, which is written after `main` returns.
        capture
            .uniforms
            .extend([("IsAny", vec![0.0]), ("Wanted", vec![u32::MAX.into(); 2])]);
    }

    let words = draw.collect(&capture, range)?;
    Ok(words
        .as_chunks()
        .0
        .chunks_exact(TRACE_SLOTS)
        .map(Header::of)
        .collect())
}

/// Traces one invocation of a stage before rasterisation. Returns `None` if the user supplied no
/// shader for that stage.
pub fn before_raster(draw: &DrawProbe<'_>, wanted: InvocationKey) -> Result<Option<Invocation>> {
    // Draw as little as possible: one vertex, patch or primitive. `choice` then selects the invocation within it, as
    // `$RecordedInvocation` in a control shader and as `$Wanted` in the later stages. The copy compares it with the
    // invocation's own values, in the order given here.
    let (stage, range, choice) = match wanted {
        InvocationKey::Vertex { instance, index } => (
            Stage::Vertex,
            DrawRange {
                instances: instance..instance + 1,
                vertices: index..index + 1,
            },
            Vec::new(),
        ),
        InvocationKey::Control {
            instance,
            patch,
            invocation,
        } => (
            Stage::Control,
            range_of(draw, instance, patch),
            vec![invocation],
        ),
        InvocationKey::Evaluation {
            instance,
            patch,
            tess_coord,
        } => (
            Stage::Evaluation,
            range_of(draw, instance, patch),
            tess_coord.to_array().map(f32::to_bits).to_vec(),
        ),
        InvocationKey::Geometry(header) => (
            Stage::Geometry,
            range_of(draw, header.instance, header.primitive),
            vec![header.primitive, header.key, header.invocation],
        ),
    };
    let Some(shader) = draw
        .translation()
        .shader(stage)
        .filter(|shader| !shader.is_fixed_function())
    else {
        return Ok(None);
    };
    let choice: Vec<f64> = choice.into_iter().map(f64::from).collect();

    // An evaluation shader outputs a record for every vertex of the patch, and only the header marks the wanted one.
    // Only the first pass returns headers, so remember its position for the later passes.
    let mut index = 0;
    let pass = |recording: Recording, first: usize| {
        let slots = if first < LONG_RECORD {
            TRACE_SLOTS
        } else {
            VERTEX_SLOTS
        };
        let mut capture = capture_of(
            draw,
            &RecordingPlan {
                stage,
                recording,
                watch: None,
                slots,
            },
        );
        capture.uniforms = vec![
            ("First", vec![first as f64]),
            ("IsAny", vec![0.0]),
            ("Wanted", choice.clone()),
            ("RecordedInvocation", choice.clone()),
        ];

        let words = draw.collect(&capture, range.clone())?;
        let mut records = words.as_chunks().0.chunks_exact(slots);
        if first == 0 {
            index = records
                .clone()
                .position(|record| Header::of(record).is_wanted())
                .ok_or_else(vanished)?;
        }
        records
            .nth(index)
            .map(<[Slot]>::to_vec)
            .ok_or_else(vanished)
    };
    decode_invocation(
        shader,
        draw.translation().input_vertices(stage, draw.patch_size()),
        pass,
    )
    .map(Some)
}

/// Traces the fragment shader invocation whose header is `seen`. Returns `None` if the user
/// supplied no fragment shader.
///
/// Each pass draws the patch or primitive that `seen` names into `frame`, which is scissored to the fragment's pixel,
/// and reads the slots from its colour attachments. With `watch`, a condition injected at one line, the fragments in
/// which it is never true are discarded.
pub fn fragment(
    draw: &DrawProbe<'_>,
    frame: &PixelFrame,
    seen: Header,
    watch: Option<&Watch>,
) -> Result<Option<Invocation>> {
    let shader = draw.translation().fragment_shader();
    if shader.is_fixed_function() {
        return Ok(None);
    }

    let range = range_of(draw, seen.instance, seen.primitive);
    let pass = |recording: Recording, first: usize| {
        let plan = RecordingPlan {
            stage: Stage::Fragment,
            recording,
            watch: watch.cloned(),
            slots: frame.slots,
        };
        frame.clear();
        frame.draw(draw, &plan, &range, first, seen.is_discarded())?;
        Ok(frame.read())
    };
    decode_invocation(shader, 0, pass).map(Some)
}

/// What one pass of an instrumented dispatch wrote to its storage buffer.
pub struct Stored {
    slots: Vec<Slot>,
    /// The number of invocations in which the watched condition was true.
    pub found: u32,
    /// The lowest linear index among the invocations counted in `found`.
    pub first_index: u32,
}

/// Runs an instrumented dispatch once, and reads back the record of `invocation` starting at slot `first`. Every
/// invocation runs, but only the one with that `gl_GlobalInvocationID` copies its slots to the storage buffer.
pub fn dispatch_pass(
    probe: &Probe<'_>,
    id: DispatchId,
    plan: &RecordingPlan,
    invocation: [u32; 3],
    first: usize,
) -> Result<Stored> {
    // The record needs a storage binding that the user's shader does not use.
    let taken = &probe.renderer.dispatch(id).program.bindings.program.storage;
    let is_free = |binding: &u32| {
        !taken
            .iter()
            .any(|block| block.kind == BindingKind::Storage && block.binding == *binding)
    };
    let binding = (0..).find(is_free).unwrap_or(0);

    let mut start = vec![[0; 4]; plan.slots];
    // A last slot holds `found` and `first_index`. The shader lowers the latter with `atomicMin`.
    start.push([0, u32::MAX, 0, 0]);
    let buffer = Buffer::new(probe.device(), &start)?;
    probe.dispatch_copy(id, &plan.for_compute(binding), |program| {
        program.set_injected("First", &[first as f64]);
        program.set_injected("Wanted", &invocation.map(f64::from));
        for block in program
            .storage
            .iter()
            .filter(|block| block.kind == BindingKind::Storage && block.binding == binding)
        {
            block.bind(&buffer, 0..buffer.bytes());
        }
    })?;

    let mut slots: Vec<Slot> = bytemuck::pod_collect_to_vec(&buffer.read(0..buffer.bytes()));
    let [found, first_index, ..] = slots.pop().unwrap_or_default();
    Ok(Stored {
        slots,
        found,
        first_index,
    })
}

/// Traces the compute shader invocation whose `gl_GlobalInvocationID` is `invocation`.
pub fn compute(probe: &Probe<'_>, id: DispatchId, invocation: [u32; 3]) -> Result<Invocation> {
    let shader = &probe
        .renderer
        .dispatch(id)
        .program
        .pipeline
        .translation
        .shaders[0];
    decode_invocation(shader, 0, |recording, first| {
        let plan = RecordingPlan {
            stage: Stage::Compute,
            recording,
            watch: None,
            slots: COMPUTE_SLOTS,
        };
        Ok(dispatch_pass(probe, id, &plan, invocation, first)?.slots)
    })
}
