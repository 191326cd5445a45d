//! Rewrites a geometry shader's `EmitVertex` and `EndPrimitive` calls, and keeps its output within the driver's limit.
//!
//! In generated GLSL, `$` stands for tesslab's reserved prefix. An *instrumented copy* is a variant of the shader whose
//! outputs tesslab captures.

use gl_types::Primitive;

use super::emitter::Emitter;

/// Makes room for `gl_Position` in a geometry shader that does not write it, and returns whether there is room now. If
/// the outputs already fill the driver's limit, an instrumented copy lowers `max_vertices`. Nothing visible is lost,
/// since the vertices had no position.
pub fn make_room_for_position(emitter: &mut Emitter<'_>) -> bool {
    let Some(budget) = emitter
        .translation
        .geometry_budget
        .filter(|budget| !budget.has_room_for_position())
    else {
        return true;
    };
    if !emitter.additions.is_instrumented {
        return false;
    }

    let items = emitter.module.globals.output_layout.layout.iter();
    for tokens in items
        .filter(|item| item.name == "max_vertices")
        .filter_map(|item| item.tokens)
    {
        emitter.edits.replace_range(
            tokens,
            format!("max_vertices = {}", budget.vertices_with_position),
        );
    }
    true
}

/// Makes `statements` run before each vertex is emitted. On llvmpipe, also drops the strips that would overrun its
/// buffer.
///
/// Each `EmitVertex()` becomes a call of a generated `$EmitVertex()`, which does those two things and then emits.
pub fn run_before_each_vertex(emitter: &mut Emitter<'_>, statements: &str) {
    let mut wrapper_body = String::new();
    if let Some(max_strips) = max_strips(emitter) {
        wrapper_body += &limit_strips(emitter, max_strips);
    }

    if !statements.is_empty() {
        emitter.define_function("$finishVertex", statements);
        wrapper_body += "$finishVertex();\n";
        // A stream number must be a constant expression, so it cannot be passed through a wrapper. With the comma
        // operator, `EmitStreamVertex(1)` becomes `$finishVertex(), EmitStreamVertex(1)`.
        emitter.replace_calls(&["EmitStreamVertex"], "$finishVertex(), EmitStreamVertex");
    }

    if !wrapper_body.is_empty() {
        emitter.replace_calls(&["EmitVertex"], "$EmitVertex");
        emitter.define_function("$EmitVertex", &(wrapper_body + "EmitVertex();"));
    }
}

/// Returns the number of strips that llvmpipe has room for, if the shader could begin more than that.
///
/// With k vertices per primitive, N vertices make at most N - k + 1 primitives. llvmpipe assumes that each strip has
/// at least one primitive, so it allocates that many strips, and overruns its buffer if there are more, shorter ones.
fn max_strips(emitter: &Emitter<'_>) -> Option<u32> {
    let output = emitter.translation.geometry?.output;
    let max_vertices = emitter.translation.geometry_budget?.vertices?;
    let vertices_per_primitive = output.vertices();

    // A strip can be too short if the shader ends it early, or may not emit enough vertices for even one primitive.
    let ends_strips = emitter.module.calls_of(&["EndPrimitive"]).next().is_some();
    let may_be_short = ends_strips || max_vertices < vertices_per_primitive;

    let is_at_risk = emitter.translation.quirks.overruns_on_short_strips
        && output != Primitive::Points
        && may_be_short;
    is_at_risk.then(|| (max_vertices + 1).saturating_sub(vertices_per_primitive))
}

/// Makes the shader count its strips. Returns the code for `$EmitVertex` that drops those after the first `max_strips`.
///
/// That loses nothing. Each earlier strip has used at least one vertex, so fewer than k remain, which make no primitive.
fn limit_strips(emitter: &mut Emitter<'_>, max_strips: u32) -> String {
    // `helpers` is global code that goes before the user's own.
    emitter.helpers += "int $strips = 0;\nbool $isInStrip = false;\n";
    emitter.replace_calls(&["EndPrimitive"], "$EndPrimitive");
    emitter.define_function("$EndPrimitive", "$isInStrip = false;\nEndPrimitive();");
    format!("if (!$isInStrip && $strips++ >= {max_strips}) return;\n$isInStrip = true;\n")
}
