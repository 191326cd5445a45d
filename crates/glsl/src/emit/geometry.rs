//! Rewrites a geometry shader's `EmitVertex` and `EndPrimitive` calls, and keeps its output within the driver's limit.
//!
//! In generated GLSL, `$` stands for tesslab's reserved prefix. An *instrumented copy* is a variant of the shader whose
//! outputs tesslab captures.

use gl_types::{PREFIX, Primitive};

use super::emitter::Emitter;
use crate::lexer;
use crate::queries::emission;
use crate::syntax::{self, Keyword};
use crate::translate::generated::GeneratedDeclaration;
use crate::types::Type;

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

    set_max_vertices(emitter, budget.vertices_that_fit(0));
    true
}

fn set_max_vertices(emitter: &mut Emitter<'_>, vertices: u32) {
    let text = format!("max_vertices = {vertices}");
    emitter.max_vertices = Some(vertices);
    let items = emitter.module.globals.output_layout.layout.iter();
    for tokens in items
        .filter(|item| item.name == "max_vertices")
        .filter_map(|item| item.tokens)
    {
        emitter.edits.replace_range(tokens, &text);
    }
    for declaration in &mut emitter.generated.declarations {
        if let GeneratedDeclaration::Layout { item, .. } = declaration
            && item.starts_with("max_vertices")
        {
            item.clone_from(&text);
        }
    }
}

/// Lowers `max_vertices` in a copy whose added outputs would take it past the driver's limit on components, if the
/// shader provably emits no more than fit. Otherwise it is left for the driver to accept or refuse, since a copy that
/// dropped vertices would show a wrong result.
pub fn make_room_for_added_outputs(emitter: &mut Emitter<'_>) {
    let Some(budget) = emitter.translation.geometry_budget else {
        return;
    };
    let added = output_components(&emitter.additions.declarations);
    let fitting = budget.vertices_that_fit(added);

    if added > 0
        && budget.vertices.is_some_and(|vertices| vertices > fitting)
        && emission::max_vertices_emitted(emitter.module)
            .is_some_and(|emitted| emitted <= fitting.into())
    {
        set_max_vertices(emitter, fitting);
    }
}

/// Returns the number of components of the outputs that some generated declarations declare.
fn output_components(declarations: &str) -> u32 {
    let tree = syntax::parse(&lexer::tokens(&declarations.replace('$', PREFIX)));
    let outputs = tree
        .declarators
        .values()
        .map(|declarator| &tree[declarator.declaration]);
    outputs
        .filter(|declaration| declaration.qualifiers.has(Keyword::Out))
        .filter_map(|declaration| Type::named(&declaration.ty.name()?.text))
        .map(Type::words)
        .sum()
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
    let max_vertices = emitter.max_vertices?;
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
