//! Rewrites a geometry shader's `EmitVertex` and `EndPrimitive` calls, and keeps its output within the driver's limit.
//!
//! In generated GLSL, `$` stands for tesslab's reserved prefix. An *instrumented copy* is a variant of the shader whose
//! outputs tesslab captures.

use gl_types::Primitive;

use super::emitter::Emitter;

/// Returns whether `gl_Position` can be added to a geometry shader that does not write it. If the outputs already fill
/// the driver's limit, an instrumented copy makes room by lowering `max_vertices`. Nothing visible is lost, since the
/// vertices had no position.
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

/// Returns the maximum number of strips that llvmpipe has room for, if the shader could exceed it. llvmpipe assumes
/// that each strip makes at least one primitive, and overruns a buffer when too many are shorter.
fn max_strips(emitter: &Emitter<'_>) -> Option<u32> {
    let output = emitter.translation.geometry?.output;
    let vertices = emitter.translation.geometry_budget?.vertices?;
    let may_be_short =
        vertices < output.vertices() || emitter.module.calls_of(&["EndPrimitive"]).next().is_some();

    let is_at_risk = emitter.translation.quirks.overruns_on_short_strips
        && output != Primitive::Points
        && may_be_short;
    is_at_risk.then(|| (vertices + 1).saturating_sub(output.vertices()))
}

/// Makes `statements` run before each vertex is emitted. On llvmpipe, also drops the strips that would overrun its
/// buffer.
pub fn run_before_each_vertex(emitter: &mut Emitter<'_>, statements: &str) {
    let mut emitting = String::new();

    // Dropping strips past the maximum loses nothing: too few vertices remain for them to make a primitive.
    if let Some(most) = max_strips(emitter) {
        emitter.helpers += "int $strips = 0;\nbool $isInStrip = false;\n";
        emitting +=
            &format!("if (!$isInStrip && $strips++ >= {most}) return;\n$isInStrip = true;\n");
        emitter.replace_calls(&["EndPrimitive"], "$EndPrimitive");
        emitter.define_later("$EndPrimitive", "$isInStrip = false;\nEndPrimitive();");
    }

    if !statements.is_empty() {
        emitter.define_later("$finishVertex", statements);
        emitting += "$finishVertex();\n";
        // The stream number must be a constant expression, so this call cannot be wrapped in a function.
        emitter.replace_calls(&["EmitStreamVertex"], "$finishVertex(), EmitStreamVertex");
    }

    if !emitting.is_empty() {
        emitter.replace_calls(&["EmitVertex"], "$EmitVertex");
        emitter.define_later("$EmitVertex", &(emitting + "EmitVertex();"));
    }
}
