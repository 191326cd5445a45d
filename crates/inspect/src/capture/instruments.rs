//! Building blocks of instrumentation that several shader copies share.
//!
//! A *copy* is the user's program with extra GLSL injected. In that GLSL, `$` expands to a prefix that cannot clash
//! with the user's names. Code given to `at_start` runs before the user's code in `main`, and code given to
//! `after_each_vertex` runs after `main` returns.
//!
//! OpenGL numbers instances and patches from 0 in each draw call, and a copy may draw only part of a draw. So every
//! copy has the uniforms `$FirstInstance` and `$FirstPatch`, which the renderer sets to the start of that part.

use gl_types::{LevelSlot, Stage};
use glsl::queries::outputs;
use glsl::{Output, Translation};

use crate::probe::Instrumentation;

/// The sentinel that `force_levels` stores in each tessellation level before the control shader
/// runs. A level that still has this value was never written.
pub const UNWRITTEN: f32 = -1.234_567e-30;

/// Returns a GLSL expression that widens `vector` to a `vec4`. A missing z is 0, and a missing w
/// is 1.
pub fn as_position(vector: &Output) -> String {
    let padding = match vector.ty.rows {
        2 => ", 0, 1",
        3 => ", 1",
        _ => "",
    };
    format!("vec4({}{padding})", vector.expression)
}

/// Starts a copy that ends just before the geometry shader. If its last stage does not write
/// `gl_Position`, the output whose name sounds most like a position is copied to `gl_Position`.
pub fn stop_before_geometry(translation: &Translation) -> Instrumentation {
    let last = translation.last_before(Stage::Geometry);
    let mut copy = Instrumentation::up_to(last.stage);
    if last.writes("gl_Position") {
        return copy;
    }

    let outputs = outputs::written(last);
    let vectors = outputs
        .iter()
        .filter(|output| output.ty.is_scalar_or_vector() && output.ty.rows > 2);
    let position = match vectors.min_by_key(|output| position_name_penalty(&output.name)) {
        Some(most_likely) => as_position(most_likely),
        None => "vec4(0)".into(),
    };
    copy.after_each_vertex(last.stage, &format!("gl_Position = {position};"));
    copy
}

/// Scores how unlikely `name` is to be the name of a position, from 0 (most likely) to 3.
fn position_name_penalty(name: &str) -> u32 {
    let name = name.to_lowercase();
    let says = |words: &[&str]| words.iter().any(|word| name.contains(word));

    let says_something_else = says(&["norm", "col", "tex", "coord", "tan"]);
    let says_position = says(&["pos", "vert", "point"]);
    2 * u32::from(says_something_else) + u32::from(!says_position)
}

/// Passes the instance's index down to the evaluation shader, since `gl_InstanceID` exists only in the vertex shader.
/// Returns the name of the array that holds it there. In the control shader, that is `$VertexInstance`.
pub fn pass_instance_down(copy: &mut Instrumentation, translation: &Translation) -> &'static str {
    copy.declare(Stage::Vertex, "flat out int $VertexInstance;");
    copy.after_each_vertex(
        Stage::Vertex,
        "$VertexInstance = gl_InstanceID + $FirstInstance;",
    );

    let mut instance = "$VertexInstance";
    if translation.shader(Stage::Control).is_some() {
        copy.declare(Stage::Control, "flat in int $VertexInstance[];");
        copy.declare(Stage::Control, "flat out int $ControlInstance[];");
        copy.at_start(
            Stage::Control,
            "$ControlInstance[gl_InvocationID] = $VertexInstance[0];",
        );
        instance = "$ControlInstance";
    }
    copy.declare(Stage::Evaluation, &format!("flat in int {instance}[];"));
    instance
}

/// Makes the evaluation shader output `$Coord`, its `gl_TessCoord`, and `$Patch`, its instance and patch indices.
pub fn output_patch_ids(copy: &mut Instrumentation, translation: &Translation) {
    let instance = pass_instance_down(copy, translation);
    copy.declare(Stage::Evaluation, "out vec3 $Coord; flat out ivec2 $Patch;");
    copy.after_each_vertex(Stage::Evaluation, "$Coord = gl_TessCoord;");
    copy.after_each_vertex(
        Stage::Evaluation,
        &format!("$Patch = ivec2({instance}[0], gl_PrimitiveID + $FirstPatch);"),
    );
}

/// Makes the control shader set every tessellation level to `level`. Without that stage, it does nothing.
///
/// `glsl::emit` renames the user's own uses of the levels to `$TessLevelOuter` and `$TessLevelInner`. Those are
/// per-patch outputs that start as `UNWRITTEN`, so an evaluation shader can read what the user asked for.
pub fn force_levels(copy: &mut Instrumentation, level: f32) {
    replace_levels(copy, |_| format!("{level:.1}"));
}

/// As `force_levels`, with a GLSL expression for each level.
pub fn replace_levels(copy: &mut Instrumentation, level: impl Fn(LevelSlot) -> String) {
    copy.additions(Stage::Control).redirect_levels = true;
    copy.declare(Stage::Control, "patch out float $TessLevelOuter[4];");
    copy.declare(Stage::Control, "patch out float $TessLevelInner[2];");

    for slot in LevelSlot::ALL {
        let stand_in = slot.to_string().replace("gl_", "$");
        copy.at_start(
            Stage::Control,
            &format!("{slot} = {}; {stand_in} = {UNWRITTEN:e};", level(slot)),
        );
    }
    // Without a barrier, one invocation's initialisation could overwrite a level that the user's
    // code has already written in another.
    copy.at_start(Stage::Control, "barrier();");
}

/// Makes the vertex shader add the uniform `$Nudge` to the carrier selected by `$NudgedCarrier`.
/// This moves control point `$NudgedPoint` of each patch, or every control point if that is
/// negative.
///
/// `carriers` are the vertex shader outputs that might hold a control point's position.
///
/// This declares the uniforms, and whoever draws the copy sets them. `$NudgedCarrier` is an index into `carriers`. A
/// vertex shader does not know its place in a patch, so that is taken to be `gl_VertexID` modulo `$PatchSize`.
pub fn allow_nudge(copy: &mut Instrumentation, carriers: &[Output]) {
    copy.declare(
        Stage::Vertex,
        "uniform int $NudgedCarrier, $NudgedPoint, $PatchSize; uniform vec3 $Nudge;",
    );

    copy.after_each_vertex(
        Stage::Vertex,
        "if ($NudgedPoint < 0 || gl_VertexID % max($PatchSize, 1) == $NudgedPoint) {",
    );
    for (index, carrier) in carriers.iter().enumerate() {
        let axes = if carrier.ty.rows == 2 { "xy" } else { "xyz" };
        let vector = &carrier.expression;
        copy.after_each_vertex(
            Stage::Vertex,
            &format!("if ($NudgedCarrier == {index}) {vector}.{axes} += $Nudge.{axes};"),
        );
    }
    copy.after_each_vertex(Stage::Vertex, "}");
}
