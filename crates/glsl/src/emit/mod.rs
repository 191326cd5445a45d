//! Emits a stage as core-profile GLSL, with or without instrumentation.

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
mod recording;
mod records;

use gl_types::Stage;

pub use additions::{Additions, Fallbacks};
pub use output::{Emitted, LineMap};

use crate::analysis::qualifiers::Storage;
use crate::queries::outputs::omits_position;
use crate::translate::{TranslatedShader, Translation, generated::GeneratedDeclaration};
use emitter::Emitter;

/// Emits one stage of a translation as source text for the driver, with `additions` applied.
pub fn emit(
    translation: &Translation,
    shader: &TranslatedShader,
    additions: &Additions,
) -> Emitted {
    let emitter = &mut Emitter::new(translation, shader, additions);

    declarations::rewrite(emitter);
    supply_position(emitter);
    counters::offset_counter(emitter);
    diagonals::hide_diagonals(emitter);
    levels::redirect(emitter);
    recording::record(emitter);
    match shader.stage {
        Stage::Control => levels::avoid_dynamic_indices(emitter),
        Stage::Evaluation => override_layout(emitter),
        Stage::Fragment => counters::number_split_faces(emitter),
        Stage::Vertex | Stage::Geometry | Stage::Compute => {}
    }

    run_at_start(emitter);
    emitter.apply_wraps();
    match &additions.ending {
        Some(statements) => ending::run_to_end(emitter, statements),
        None => run_at_end(emitter),
    }
    output::write(emitter)
}

/// Writes zero to `gl_Position` if it is needed but the stage never writes it.
fn supply_position(emitter: &mut Emitter<'_>) {
    let shader = emitter.shader;
    let is_instrumented = emitter.additions.is_instrumented;
    let is_needed = shader.lacks_position
        && (shader.stage != Stage::Geometry || geometry::make_room_for_position(emitter));

    // In an instrumented copy the previous stage gains a position too, and the `gl_PerVertex` blocks must match.
    for (block, must_have_position) in [
        (shader.per_vertex_outputs, is_needed || is_instrumented),
        (shader.per_vertex_inputs, is_instrumented),
    ] {
        if must_have_position
            && let Some(block) = block
            && omits_position(emitter.module, block)
        {
            emitter
                .edits
                .append(emitter.module.tree[block].body.start, " vec4 gl_Position;");
        }
    }

    let zeroing = format!("{} = vec4(0);", shader.stage.output_named("gl_Position"));
    if is_needed && shader.stage == Stage::Geometry {
        emitter.generated.at_end.insert(0, zeroing.clone());
    }
    // The compiler removes writes that never run, which would leave no position to capture.
    let may_be_dropped =
        is_instrumented && shader.stage != Stage::Control && shader.writes("gl_Position");
    if is_needed || may_be_dropped {
        emitter.generated.at_start.insert(0, zeroing);
    }
}

/// Gives an evaluation shader the point mode or the spacing that its copy needs.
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

fn run_at_start(emitter: &mut Emitter<'_>) {
    let Some(main) = emitter.main_body() else {
        return;
    };
    if !emitter.generated.at_start.is_empty() {
        emitter.define_later("$start", &emitter.generated.at_start.join("\n"));
        emitter.edits.append(main.start, "$start(); ");
    }
    emitter
        .edits
        .append(main.start, &emitter.additions.at_start.replace('\n', " "));
}

fn run_at_end(emitter: &mut Emitter<'_>) {
    let statements = emitter.generated.at_end.join("\n") + &emitter.additions.at_end;
    if emitter.shader.stage == Stage::Geometry {
        geometry::run_before_each_vertex(emitter, &statements);
    } else if !statements.is_empty() && emitter.main_body().is_some() {
        emitter.run_after_main(&statements);
    }
}
