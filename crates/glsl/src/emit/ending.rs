//! Ensures that a recording copy of a shader reaches its end, where it outputs the record.
//!
//! A *recording copy* is a variant of the user's shader that collects values as it runs, and outputs that record
//! instead of its usual results. In generated GLSL, `$` stands for tesslab's reserved prefix.

use gl_types::Stage;

use super::emitter::Emitter;
use crate::syntax::StmtKind;
use crate::translate::generated::GeneratedDeclaration;

/// Makes `statements` run when the shader ends, by whatever path, in place of the shader's normal output.
pub fn replace_output_with(emitter: &mut Emitter<'_>, statements: &str) {
    match emitter.shader.stage {
        _ if emitter.main_body().is_none() => {}
        Stage::Control => run_at_each_exit(emitter, statements),
        stage => {
            defer_discards(emitter);
            if stage == Stage::Geometry {
                emit_only_record(emitter);
            }
            emitter.run_after_main(statements);
        }
    }
}

/// Inserts `statements` at every exit from `main`. A control shader's `main` cannot be renamed and wrapped, because
/// `barrier()` may appear only in `main` itself.
fn run_at_each_exit(emitter: &mut Emitter<'_>, statements: &str) {
    let module = emitter.module;
    emitter.define_function("$end", statements);

    for stmt in module.tree.stmts.values() {
        if matches!(stmt.kind, StmtKind::Return(None)) && stmt.function == module.main() {
            emitter.edits.replace(stmt.tokens.start, "{ $end(); return");
            emitter.edits.replace(stmt.tokens.last(), "; }");
        }
    }
    if let Some(main) = emitter.main_body() {
        emitter.edits.replace(main.last(), "$end(); }");
    }
}

/// Replaces `discard` with `$discard()`, so that a discarded fragment keeps running but stops recording. It also breaks
/// out of every loop, since the `discard` may have been a loop's only exit.
fn defer_discards(emitter: &mut Emitter<'_>) {
    let tree = &emitter.module.tree;
    let mut discards = tree
        .stmts
        .values()
        .filter(|stmt| matches!(stmt.kind, StmtKind::Discard))
        .peekable();
    if discards.peek().is_none() {
        return;
    }

    for discard in discards {
        emitter.edits.replace(discard.tokens.start, "$discard()");
    }
    for stmt in tree.stmts.values() {
        if let StmtKind::Loop(repeated) = stmt.kind
            && !tree[repeated.body].tokens.is_empty()
        {
            emitter.edits.wrap(
                tree[repeated.body].tokens,
                "{ if ($isDiscarded) break; ",
                " }",
            );
        }
    }
}

/// Makes a geometry shader emit one point that carries the record, instead of its own vertices.
fn emit_only_record(emitter: &mut Emitter<'_>) {
    for (functions, stand_in) in [
        (["EmitVertex", "EmitStreamVertex"], "$endVertex"),
        (["EndPrimitive", "EndStreamPrimitive"], "$endPrimitive"),
    ] {
        emitter.replace_calls(&functions, stand_in);
        emitter.helpers +=
            &format!("void {stand_in}();\nvoid {stand_in}(int stream) {{ {stand_in}(); }}\n");
    }
    emitter.trailer += &format!(
        "void $endVertex() {{\n{}}}\nvoid $endPrimitive() {{}}\n",
        emitter.at_each_vertex
    );

    // The output layout may be the user's own, or one that translation supplied. Both are changed.
    for item in &emitter.module.globals.output_layout.layout {
        if let (Some(tokens), Some(text)) = (item.tokens, for_one_point(&item.name)) {
            emitter.edits.replace_range(tokens, text);
        }
    }
    for declaration in &mut emitter.generated.declarations {
        if let GeneratedDeclaration::Layout { item, .. } = declaration
            && let Some(text) = for_one_point(item)
        {
            *item = text.into();
        }
    }
}

/// Returns the replacement for an output layout item in a geometry shader that emits one point.
fn for_one_point(item: &str) -> Option<&'static str> {
    match item {
        "triangle_strip" | "line_strip" => Some("points"),
        _ if item.starts_with("max_vertices") => Some("max_vertices = 1"),
        _ => None,
    }
}
