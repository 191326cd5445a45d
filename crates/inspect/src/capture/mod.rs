//! The transform feedback captures that inspection uses. Each function builds a `Capture`, which a
//! `DrawProbe` then runs.
//!
//! A capture runs a *copy* of the user's program with extra GLSL injected, in which `$` expands to
//! a prefix that cannot clash with the user's names. `Capture::uniforms` names those uniforms
//! without the `$`. A *carrier* is a vertex shader output that might hold a control point's
//! position.

mod carriers;
pub mod instruments;
mod records;

pub use carriers::carriers;
use gl_types::{Primitive, Stage, TessLevels, Topology};
use glam::DVec3;
use glsl::Output;
use render::DrawRange;

use super::probe::{Capture, CapturePoint, DrawProbe, Instrumentation};

pub use records::{LevelsRecord, PositionRecord, Positioned, SurfaceRecord};

/// The tessellation level of every edge in a `coarse` capture. It is the lowest level that puts a
/// vertex on each side of an edge's midpoint, apart from the corners.
pub const COARSE_LEVEL: f32 = 3.0;

/// Captures `gl_Position` for every vertex of every primitive at a point in the pipeline.
pub fn positions(draw: &DrawProbe<'_>, point: CapturePoint) -> Capture<PositionRecord> {
    let translation = draw.translation();
    let mut copy = match point {
        CapturePoint::Final => Instrumentation::up_to(translation.last_vertex_shader().stage),
        CapturePoint::BeforeGeometry => instruments::stop_before_geometry(translation),
    };
    copy.capture("gl_Position");
    Capture::new(copy, draw.primitive_at(point))
}

/// Captures every vertex of every primitive that the tessellator generates, with its patch and
/// `gl_TessCoord`. The draw must use tessellation.
pub fn surface(draw: &DrawProbe<'_>) -> Capture<SurfaceRecord> {
    let mut copy = instruments::stop_before_geometry(draw.translation());
    instruments::output_patch_ids(&mut copy, draw.translation());
    // `output_patch_ids` added the outputs `$Coord`, which is `gl_TessCoord`, and `$Patch`, the instance and patch.
    for output in ["gl_Position", "$Coord", "$Patch"] {
        copy.capture(output);
    }
    Capture::new(copy, draw.primitive_at(CapturePoint::BeforeGeometry))
}

/// Captures the same records as `surface`, but in point mode. Each vertex of a patch then appears once, instead of once
/// for each of the six or so triangles that share it.
pub fn surface_points(draw: &DrawProbe<'_>) -> Capture<SurfaceRecord> {
    let mut capture = surface(draw);
    capture
        .instrumentation
        .additions(Stage::Evaluation)
        .point_mode = true;
    capture.primitive = Primitive::Points;
    capture
}

/// Makes a capture tessellate every patch at `level`, whether the control shader or the scene sets the levels.
pub fn force_levels<R>(draw: &DrawProbe<'_>, capture: &mut Capture<R>, level: f32) {
    if draw.has(Stage::Control) {
        instruments::force_levels(&mut capture.instrumentation, level);
    } else {
        capture.default_levels = Some(TessLevels {
            outer: [level; 4],
            inner: [level; 2],
        });
    }
}

/// Captures the tessellation levels that the control shader writes. Each patch's record appears twice.
///
/// Transform feedback cannot capture a control shader, so levels.tes replaces the user's evaluation shader.
/// `force_levels` diverts the user's levels to variables, and sets the real ones to 1. levels.tes thus makes one line
/// segment per patch, and forwards those variables on both its ends as `$Outer` and `$Inner`.
pub fn levels() -> Capture<LevelsRecord> {
    let mut copy = Instrumentation::up_to(Stage::Control);
    instruments::force_levels(&mut copy, 1.0);
    copy.add_stage(Stage::Evaluation, include_str!("levels.tes"));
    copy.capture("$Outer");
    copy.capture("$Inner");
    Capture::new(copy, Primitive::Lines)
}

/// Captures the `gl_Position` of the control shader's output vertex number `point`. Each patch's record appears twice:
/// as in `levels`, an added evaluation shader makes one line segment per patch, and forwards the value on both its
/// ends. A uniform of that shader selects the vertex.
pub fn control_output(point: u32) -> Capture<PositionRecord> {
    let mut copy = Instrumentation::up_to(Stage::Control);
    instruments::force_levels(&mut copy, 1.0);
    copy.add_stage(Stage::Evaluation, include_str!("control_output.tes"));
    copy.capture("gl_Position");

    let mut capture = Capture::new(copy, Primitive::Lines);
    capture.uniforms.push(("OutputVertex", vec![point.into()]));
    capture
}

/// Captures one vertex shader output for every vertex drawn. `carrier` is an index into `carriers`. A uniform selects
/// which output is copied to `$Carried` after `main`, so one program serves for all the carriers.
pub fn carrier_values(draw: &DrawProbe<'_>, carrier: usize) -> Capture<PositionRecord> {
    let mut copy = Instrumentation::up_to(Stage::Vertex);
    copy.declare(Stage::Vertex, "uniform int $Carrier; out vec4 $Carried;");
    for (index, output) in carriers(draw.translation()).iter().enumerate() {
        let position = instruments::as_position(output);
        copy.after_each_vertex(
            Stage::Vertex,
            &format!("if ($Carrier == {index}) $Carried = {position};"),
        );
    }
    copy.capture("$Carried");

    let mut capture = Capture::new(copy, Primitive::Points);
    capture.topology = Some(Topology::Points);
    capture.uniforms.push(("Carrier", vec![carrier as f64]));
    capture
}

/// Captures the given outputs of the shader at `point`, as raw 32-bit words. Doubles must not be
/// mixed with other types, because they need 8-byte alignment.
pub fn outputs(draw: &DrawProbe<'_>, point: CapturePoint, outputs: &[Output]) -> Capture<u32> {
    let mut copy = Instrumentation::up_to(point.shader(draw.translation()).stage);
    for output in outputs {
        copy.capture(&output.varying);
    }

    let mut capture = Capture::new(copy, draw.primitive_at(point));
    capture.words_per_vertex = outputs.iter().map(Output::words).sum();
    capture
}

/// Modifies `capture` so that every patch is tessellated at `COARSE_LEVEL` with equal spacing,
/// whatever the shaders request. The vertices of two such captures correspond one to one.
pub fn coarse<R>(draw: &DrawProbe<'_>, mut capture: Capture<R>) -> Capture<R> {
    let copy = &mut capture.instrumentation;
    instruments::force_levels(copy, COARSE_LEVEL);
    copy.additions(Stage::Evaluation).equal_spacing = true;
    // `allow_nudge` declares the uniform `$Nudge`, an offset that the vertex shader adds to a carrier. Every coarse
    // copy has it, so the captures before and after a nudge share one program.
    instruments::allow_nudge(copy, &carriers(draw.translation()));

    // `force_levels` acts only on a control shader. Without one, the default levels apply.
    capture.default_levels = Some(TessLevels::uniform(COARSE_LEVEL));
    // The program is cached and keeps its uniforms, so undo any earlier nudge. `nudged` overrides this entry.
    capture.uniforms.push(("Nudge", vec![0.0; 3]));
    capture
}

/// A small offset added to control points at the end of the vertex shader, to see which parts of
/// the surface move with them.
pub struct Nudge {
    /// The output to offset, as an index into `carriers`.
    pub carrier: usize,
    /// The control point of each patch to move, or `None` to move them all.
    pub point: Option<u32>,
    pub offset: DVec3,
}

/// Captures the vertices of the `coarse` surface with `nudge` applied. If the draw is indexed,
/// `range` must be a single patch.
pub fn nudged(draw: &DrawProbe<'_>, nudge: &Nudge, range: &DrawRange) -> Capture<SurfaceRecord> {
    // The code from `allow_nudge` adds `$Nudge` to carrier `$NudgedCarrier` if `gl_VertexID % $PatchSize` equals
    // `$NudgedPoint`, or if that is negative. If vertex IDs do not follow draw order, pass the exact ID with a period
    // too large to matter. That ID is right for only the first patch of `range`.
    let (point, period) = match (draw.call.renumbers_vertices(), nudge.point) {
        (true, Some(point)) => (
            draw.call.vertex_id(range.vertices.start + point) as f64,
            i32::MAX.into(),
        ),
        (_, point) => (point.map_or(-1.0, f64::from), draw.patch_size().into()),
    };
    let mut capture = coarse(draw, surface_points(draw));
    capture.uniforms.extend([
        ("NudgedCarrier", vec![nudge.carrier as f64]),
        ("NudgedPoint", vec![point]),
        ("PatchSize", vec![period]),
        ("Nudge", nudge.offset.to_array().to_vec()),
    ]);
    capture
}
