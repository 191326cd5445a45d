//! Corrects `gl_InstanceID` and the primitive IDs where the driver's numbering differs from the scene's.
//!
//! OpenGL restarts these IDs in every draw call, but tesslab may split one draw into several calls: in an *instrumented
//! copy*, which has code added to capture its results in batches, and always for tessellated draws on llvmpipe. The
//! uniforms `$FirstInstance` and `$FirstPatch` then say where each call starts. `$` stands for tesslab's reserved
//! prefix.

use gl_types::{SplitFaces, Stage};

use super::emitter::Emitter;
use crate::analysis::qualifiers::Storage;
use crate::syntax::Keyword;
use crate::translate::generated::GeneratedVariable;
use crate::types::Type;

/// Returns the built-in variable that counts a stage's instances or primitives.
fn counter_of(stage: Stage) -> &'static str {
    match stage {
        Stage::Vertex => "gl_InstanceID",
        Stage::Geometry => "gl_PrimitiveIDIn",
        _ => "gl_PrimitiveID",
    }
}

/// Offsets the stage's instance or primitive ID, so that it keeps counting when a draw is split into several calls.
pub fn offset_split_draw_ids(emitter: &mut Emitter<'_>) {
    let translation = emitter.translation;
    let is_always_split = translation.quirks.splits_draws && translation.tessellation.is_some();
    // After a geometry shader, a fragment's `gl_PrimitiveID` is whatever the geometry shader wrote.
    let counts_nothing = emitter.shader.stage == Stage::Fragment && translation.geometry.is_some();
    if counts_nothing || !(is_always_split || emitter.additions.is_instrumented) {
        return;
    }

    for offset in ["$FirstInstance", "$FirstPatch"] {
        emitter
            .generated
            .declare(GeneratedVariable::new(Storage::Uniform, Type::INT, offset));
    }

    // Older llvmpipe loses the patch ID after the evaluation shader, so it is passed on in a varying.
    let next = translation
        .shaders
        .iter()
        .find(|shader| shader.stage > Stage::Evaluation);
    let is_carried = is_always_split
        && translation.quirks.loses_primitive_id
        && next.is_some_and(|next| next.mentions(counter_of(next.stage)));
    let carrier = |storage: Storage| GeneratedVariable {
        interpolation: Some(Keyword::Flat),
        ..GeneratedVariable::new(storage, Type::INT, "$PatchNumber")
    };

    let name = counter_of(emitter.shader.stage);
    let offset_count = format!("({name} + $FirstPatch)");
    let count = match emitter.shader.stage {
        Stage::Vertex => format!("({name} + $FirstInstance)"),
        // Mesa 25 has already added the offset. That is detectable, because a call with a non-zero offset never has
        // more patches than that offset.
        Stage::Control if is_always_split => {
            format!("({name} < $FirstPatch ? {offset_count} : {name})")
        }
        Stage::Evaluation if is_carried => {
            emitter.generated.declare(carrier(Storage::Out));
            emitter
                .generated
                .after_each_vertex
                .push(format!("$PatchNumber = {offset_count};"));
            offset_count
        }
        Stage::Geometry if is_carried => {
            emitter.generated.declare(carrier(Storage::In).array(""));
            "$PatchNumber[0]".into()
        }
        Stage::Fragment if is_carried => {
            emitter.generated.declare(carrier(Storage::In));
            "$PatchNumber".into()
        }
        _ => offset_count,
    };
    emitter
        .edits
        .replace_all(emitter.module.mentions_of(name), &count);
}

/// Makes a fragment shader's `gl_PrimitiveID` count quads or polygons, rather than the triangles they are drawn as.
pub fn number_split_faces(emitter: &mut Emitter<'_>) {
    let (Some(faces), None) = (
        emitter.translation.split_faces,
        emitter.translation.geometry,
    ) else {
        return;
    };
    // A quad is two triangles, and a polygon is the only primitive of its draw. A geometry shader writes its own ID,
    // which is left alone.
    let arithmetic = match faces {
        SplitFaces::Quads | SplitFaces::QuadStrip => " / 2)",
        SplitFaces::Polygon => " * 0)",
    };
    for &token in emitter.module.mentions_of("gl_PrimitiveID") {
        emitter.edits.wrap(token.into(), "(", arithmetic);
    }
}
