//! The captures that inspection uses. Each function here describes one, for a `DrawProbe` to run.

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

/// The level of every edge in a `coarse` capture: the least that has points inside each edge, on
/// both sides of its middle.
pub const COARSE_LEVEL: f32 = 3.0;

/// The position of each corner of each primitive that passes a point.
pub fn positions(draw: &DrawProbe<'_>, point: CapturePoint) -> Capture<PositionRecord> {
    let translation = draw.translation();
    let mut copy = match point {
        CapturePoint::Final => Instrumentation::up_to(translation.last_vertex_shader().stage),
        CapturePoint::BeforeGeometry => instruments::stop_before_geometry(translation),
    };
    copy.capture("gl_Position");
    Capture::new(copy, draw.primitive_at(point))
}

/// Each corner of each primitive that the tessellator makes. The draw must tessellate.
pub fn surface(draw: &DrawProbe<'_>) -> Capture<SurfaceRecord> {
    let mut copy = instruments::stop_before_geometry(draw.translation());
    instruments::name_patches(&mut copy, draw.translation());
    for output in ["gl_Position", "$Coord", "$Patch"] {
        copy.capture(output);
    }
    Capture::new(copy, draw.primitive_at(CapturePoint::BeforeGeometry))
}

/// The same, but each vertex of a patch once, which is about a sixth as many.
pub fn surface_points(draw: &DrawProbe<'_>) -> Capture<SurfaceRecord> {
    let mut capture = surface(draw);
    capture
        .instrumentation
        .additions(Stage::Evaluation)
        .point_mode = true;
    capture.primitive = Primitive::Points;
    capture
}

/// The levels that the control shader asks for, twice for each patch: at both ends of a line.
pub fn levels() -> Capture<LevelsRecord> {
    let mut copy = Instrumentation::up_to(Stage::Control);
    instruments::force_levels(&mut copy, 1.0);
    copy.add_stage(Stage::Evaluation, include_str!("levels.tes"));
    copy.capture("$Outer");
    copy.capture("$Inner");
    Capture::new(copy, Primitive::Lines)
}

/// The `gl_Position` of one of the control shader's output points, twice for each patch.
pub fn control_output(point: u32) -> Capture<PositionRecord> {
    let mut copy = Instrumentation::up_to(Stage::Control);
    instruments::force_levels(&mut copy, 1.0);
    copy.add_stage(Stage::Evaluation, include_str!("control_output.tes"));
    copy.capture("gl_Position");

    let mut capture = Capture::new(copy, Primitive::Lines);
    capture.uniforms.push(("Which", vec![point.into()]));
    capture
}

/// One of the vertex shader's `carriers`, for each vertex that is drawn.
pub fn carrier_values(draw: &DrawProbe<'_>, carrier: usize) -> Capture<PositionRecord> {
    let mut copy = Instrumentation::up_to(Stage::Vertex);
    copy.declare(Stage::Vertex, "uniform int $Which; out vec4 $Carried;");
    for (index, output) in carriers(draw.translation()).iter().enumerate() {
        let position = instruments::as_position(output);
        copy.at_end(
            Stage::Vertex,
            &format!("if ($Which == {index}) $Carried = {position};"),
        );
    }
    copy.capture("$Carried");

    let mut capture = Capture::new(copy, Primitive::Points);
    capture.topology = Some(Topology::Points);
    capture.uniforms.push(("Which", vec![carrier as f64]));
    capture
}

/// Some outputs of the shader at a point, as raw words. Doubles must not be mixed with other types,
/// since they need alignment.
pub fn outputs(draw: &DrawProbe<'_>, point: CapturePoint, outputs: &[Output]) -> Capture<u32> {
    let mut copy = Instrumentation::up_to(point.shader(draw.translation()).stage);
    for output in outputs {
        copy.capture(&output.varying);
    }

    let mut capture = Capture::new(copy, draw.primitive_at(point));
    capture.words_per_vertex = outputs.iter().map(Output::words).sum();
    capture
}

/// The same capture with every patch cut alike, at `COARSE_LEVEL` with equal spacing, whatever
/// the shaders ask for. Two runs of it give vertices that match one for one.
pub fn coarse<R>(draw: &DrawProbe<'_>, mut capture: Capture<R>) -> Capture<R> {
    let copy = &mut capture.instrumentation;
    instruments::force_levels(copy, COARSE_LEVEL);
    copy.additions(Stage::Evaluation).equal_spacing = true;
    instruments::allow_nudge(copy, &carriers(draw.translation()));

    capture.default_levels = Some(TessLevels::uniform(COARSE_LEVEL));
    capture.uniforms.push(("Nudge", vec![0.0; 3]));
    capture
}

/// A small move of control points, as they leave the vertex shader.
pub struct Nudge {
    /// An index into `carriers`.
    pub carrier: usize,
    /// Which point of each patch moves; `None` for all.
    pub point: Option<u32>,
    pub offset: DVec3,
}

/// The points of the coarse surface, after a nudge. If the draw is indexed, `range` must be one patch.
pub fn nudged(draw: &DrawProbe<'_>, nudge: &Nudge, range: &DrawRange) -> Capture<SurfaceRecord> {
    // The shader knows a point by the remainder of its `gl_VertexID`.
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
