//! Detects a shader's stage from the identifiers in its source.

use gl_types::Stage;

use super::spelling::StageEvidence;
use crate::lexer;

/// The words that identify each stage. The geometry stage is tested before the evaluation stage, because their layouts
/// look alike.
const OWN_WORDS: [(Stage, &str); 6] = [
    (
        Stage::Compute,
        "local_size_x gl_GlobalInvocationID gl_LocalInvocationID",
    ),
    (Stage::Geometry, "EmitVertex EmitStreamVertex max_vertices"),
    (
        Stage::Evaluation,
        "gl_TessCoord quads isolines equal_spacing fractional_odd_spacing fractional_even_spacing",
    ),
    (Stage::Control, "gl_out gl_TessLevelOuter"),
    (
        Stage::Fragment,
        "gl_FragColor gl_FragData gl_FragCoord gl_FragDepth gl_FrontFacing discard",
    ),
    (
        Stage::Vertex,
        "gl_VertexID gl_VertexIndex gl_InstanceID gl_InstanceIndex gl_Vertex attribute",
    ),
];

pub fn count_mains(text: &str) -> usize {
    let tokens = lexer::tokens(text);
    tokens
        .windows(2)
        .filter(|pair| pair[0].is("void") && pair[1].is("main"))
        .count()
}

pub fn stage_of(text: &str) -> Option<StageEvidence> {
    let tokens = lexer::tokens(text);
    let has = |word: &str| tokens.iter().any(|token| token.is(word));

    for (stage, words) in OWN_WORDS {
        if words.split(' ').any(has) {
            return Some(StageEvidence {
                stage,
                is_certain: true,
            });
        }
    }

    // Weaker evidence: `gl_Position` suggests a vertex shader, and a single output such as `out vec4 color` a fragment
    // shader.
    let names_color = |token: &lexer::Token| token.text.to_lowercase().contains("col");
    let mut outputs = tokens
        .windows(3)
        .filter(|declaration| declaration[0].is("out"));
    let stage = if has("gl_Position") {
        Stage::Vertex
    } else if outputs.clone().count() == 1
        && outputs.any(|declaration| names_color(&declaration[2]))
    {
        Stage::Fragment
    } else {
        return None;
    };
    Some(StageEvidence {
        stage,
        is_certain: false,
    })
}

/// Whether `text` defines `main`, ignoring preprocessor conditions.
pub fn has_main(text: &str) -> bool {
    count_mains(text) > 0
}
