//! Emits a stage as core-profile GLSL, with or without instrumentation.
//!
//! An *instrumented copy* is a version of the shader that tesslab draws in order to inspect it. [`Additions`] says what
//! the copy needs; with the default, the result is the shader that draws the scene. [`emit`] runs a series of passes.
//! Each adds edits or generated code to an `Emitter`, or does nothing if it does not apply. The last writes the text.
//!
//! In generated code, `$` stands for a prefix that keeps tesslab's names apart from the user's.

mod additions;
mod counters;
mod declarations;
mod diagonals;
mod emitter;
mod ending;
mod geometry;
mod guards;
mod levels;
mod output;
mod pruning;
mod recording;
mod records;

use gl_types::Stage;

pub use additions::{Additions, Fallbacks};
pub use output::{Emitted, LineMap};

use crate::analysis::qualifiers::Storage;
use crate::queries::outputs::omits_position;
use crate::syntax::StructId;
use crate::translate::{TranslatedShader, Translation, generated::GeneratedDeclaration};
use emitter::Emitter;

/// Emits one stage of a translation as source text for the driver, with `additions` applied.
pub fn emit(
    translation: &Translation,
    shader: &TranslatedShader,
    additions: &Additions,
) -> Emitted {
    let emitter = &mut Emitter::new(translation, shader, additions);

    // Rewrite the global declarations as core GLSL needs them.
    declarations::rewrite(emitter);
    supply_position(emitter);
    // Keep `gl_InstanceID` and `gl_PrimitiveID` counting when one draw is split into several calls.
    counters::offset_split_draw_ids(emitter);
    // In line mode, hide the edges that cutting quads into triangles has added.
    diagonals::hide_diagonals(emitter);
    // If asked, send the tessellation levels to variables that can be captured.
    levels::redirect_to_variables(emitter);
    // If asked, record values for the debugger, or test for undefined behaviour.
    recording::record_sites(emitter);
    match shader.stage {
        // Work around a driver that loses writes to `gl_TessLevelOuter[i]`.
        Stage::Control => levels::avoid_dynamic_indices(emitter),
        Stage::Evaluation => {
            override_layout(emitter);
            redirect_coordinates(emitter);
        }
        // Make `gl_PrimitiveID` count quads, not the triangles that they are drawn as.
        Stage::Fragment => counters::number_split_faces(emitter),
        // A copy with an ending emits only one point.
        Stage::Geometry if additions.ending.is_none() => {
            geometry::make_room_for_added_outputs(emitter)
        }
        Stage::Vertex | Stage::Geometry | Stage::Compute => {}
    }

    // The passes above collect code for the start and the end of the shader, and code to wrap round expressions.
    // So the steps that put that code in place come last.
    insert_at_start_of_main(emitter);
    emitter.apply_wraps();
    match &additions.ending {
        Some(statements) => ending::replace_output_with(emitter, statements),
        None => insert_after_each_vertex(emitter),
    }
    pruning::remove_uncalled_functions(emitter);
    output::write(emitter)
}

/// Makes sure that the stage has a `gl_Position` where a later stage or a capture needs one.
fn supply_position(emitter: &mut Emitter<'_>) {
    let shader = emitter.shader;
    let is_instrumented = emitter.additions.is_instrumented;

    // A geometry shader's outputs may already fill the driver's limit, and then no position can be added.
    let mut adds_position = shader.lacks_position;
    if adds_position && shader.stage == Stage::Geometry {
        adds_position = geometry::make_room_for_position(emitter);
    }

    if adds_position || is_instrumented {
        declare_position(emitter, shader.per_vertex_outputs);
    }
    // In an instrumented copy the previous stage gains a position too, and the two stages' blocks must match.
    if is_instrumented {
        declare_position(emitter, shader.per_vertex_inputs);
    }

    // The compiler removes the shader's own writes if they can never run, which would leave nothing to capture.
    let may_lose_position =
        is_instrumented && shader.stage != Stage::Control && shader.writes("gl_Position");
    let write_zero = format!("{} = vec4(0);", shader.stage.output_named("gl_Position"));
    if adds_position || may_lose_position {
        emitter.generated.at_start.insert(0, write_zero.clone());
    }
    // `EmitVertex()` leaves the outputs undefined, so a geometry shader must write it again for each vertex.
    if adds_position && shader.stage == Stage::Geometry {
        emitter.generated.after_each_vertex.insert(0, write_zero);
    }
}

/// Adds `gl_Position` to the shader's own redeclaration of `gl_PerVertex`, if there is one that leaves it out.
fn declare_position(emitter: &mut Emitter<'_>, per_vertex: Option<StructId>) {
    if let Some(block) = per_vertex
        && omits_position(emitter.module, block)
    {
        let opening_brace = emitter.module.tree[block].body.start;
        emitter.edits.append(opening_brace, " vec4 gl_Position;");
    }
}

/// Changes an evaluation shader's layout to point mode or to equal spacing, if the additions ask for either.
fn override_layout(emitter: &mut Emitter<'_>) {
    let declared = &emitter.module.globals.input_layout;
    if emitter.additions.point_mode && declared.layout_item("point_mode").is_none() {
        emitter
            .generated
            .declarations
            .push(GeneratedDeclaration::Layout {
                storage: Storage::In,
                item: "point_mode".into(),
            });
    }
    if emitter.additions.equal_spacing {
        for spacing in declared
            .layout
            .iter()
            .filter(|item| item.name.ends_with("_spacing"))
            .filter_map(|item| item.tokens)
        {
            emitter.edits.replace(spacing.start, "equal_spacing");
        }
    }
}

/// Sends the uses of `gl_TessCoord` to a variable, and changes the domain to quads, if the additions ask for that.
fn redirect_coordinates(emitter: &mut Emitter<'_>) {
    if !emitter.additions.redirect_coordinates {
        return;
    }
    emitter
        .edits
        .replace_all(emitter.module.mentions_of("gl_TessCoord"), "$TessCoord");
    let layout = &emitter.module.globals.input_layout.layout;
    let domains = layout
        .iter()
        .filter(|item| matches!(&*item.name, "triangles" | "isolines"));
    for domain in domains.filter_map(|item| item.tokens) {
        emitter.edits.replace(domain.start, "quads");
    }
}

/// Makes `main` begin with the code that translation generated, and then with the code of the additions.
fn insert_at_start_of_main(emitter: &mut Emitter<'_>) {
    let Some(main) = emitter.main_body() else {
        return;
    };
    if !emitter.generated.at_start.is_empty() {
        // The code goes in a function that is defined at the end of the shader, where every global is in scope.
        emitter.define_function("$start", &emitter.generated.at_start.join("\n"));
        emitter.edits.append(main.start, "$start(); ");
    }
    // The additions go directly in `main`, where `barrier()` is allowed. One line keeps the user's line numbers.
    emitter
        .edits
        .append(main.start, &emitter.additions.at_start.replace('\n', " "));
}

/// Inserts the code that runs once a vertex's outputs are complete: before each `EmitVertex()` in a geometry shader,
/// and after `main` in any other stage.
fn insert_after_each_vertex(emitter: &mut Emitter<'_>) {
    let statements =
        emitter.generated.after_each_vertex.join("\n") + &emitter.additions.after_each_vertex;
    if emitter.shader.stage == Stage::Geometry {
        geometry::run_before_each_vertex(emitter, &statements);
    } else if !statements.is_empty() && emitter.main_body().is_some() {
        emitter.run_after_main(&statements);
    }
}
