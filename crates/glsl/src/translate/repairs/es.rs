//! Translates the built-in variables and constants of OpenGL ES that desktop GLSL lacks.

use crate::analysis::qualifiers::Storage;
use crate::translate::TranslatedShader;
use crate::translate::generated::GeneratedVariable;
use crate::types::Type;

/// The names of a control shader's bounding box, in ES 3.20 and in the two extensions before it.
const BOUNDING_BOXES: [&str; 3] = ["gl_BoundingBox", "gl_BoundingBoxEXT", "gl_BoundingBoxOES"];

/// The limits that ES counts in vectors, each with its value in desktop GLSL.
const LIMITS: [(&str, &str); 2] = [
    (
        "gl_MaxVertexOutputVectors",
        "(gl_MaxVertexOutputComponents / 4)",
    ),
    (
        "gl_MaxFragmentInputVectors",
        "(gl_MaxFragmentInputComponents / 4)",
    ),
];

pub fn translate(shader: &mut TranslatedShader) {
    let module = shader.module.clone();
    if !module.dialect.is_es {
        return;
    }

    // The box is only a hint to tiled GPUs, so it becomes a variable that nothing reads.
    let boxes: Vec<_> = BOUNDING_BOXES
        .into_iter()
        .filter_map(|name| module.names.built_in(name))
        .collect();
    if !boxes.is_empty() {
        shader
            .generated
            .declare(GeneratedVariable::new(Storage::Private, Type::VEC4, "$BoundingBox").array(2));
    }
    for symbol in boxes {
        shader.rename(symbol, "$BoundingBox".into());
    }

    for (name, value) in LIMITS {
        shader.edits.replace_all(module.mentions_of(name), value);
    }
}
