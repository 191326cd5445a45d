//! Adds to a user's shader the fixed functions that apply even with it: the alpha test, and the clip planes.

use gl_types::Stage;
use recorder::constants::*;

use super::FixedFunction;
use crate::frame::{Output, Shader};
use crate::read::programs;
use crate::read::usage::Usage;
use crate::remote::Gl;

/// Puts a macro just after a shader's `#version`, and some code at its end.
fn surround(shader: &mut Shader, definition: &str, ending: &str) {
    let (head, body) = shader
        .text
        .split_at(programs::version_of(&shader.text).map_or(0, |(_, directive)| directive.end));
    shader.text = [
        head,
        format!("\n{definition}\n").as_bytes(),
        body,
        ending.as_bytes(),
    ]
    .concat()
    .into();
}

/// Makes a shader run `statements` after its own `main`.
fn run_after_main(shader: &mut Shader, declarations: &str, statements: &str) {
    surround(
        shader,
        "#define main ownMain",
        &format!(
            "\n#undef main\n\n{declarations}\nvoid main()\n{{\n    ownMain();\n    {statements}\n}}\n"
        ),
    );
}

pub fn add_alpha_test(
    fixed: &mut FixedFunction,
    shader: &mut Shader,
    usage: &Usage,
    bound_outputs: &[Output],
) {
    let built_in = [
        ("gl_FragColor", "gl_FragColor"),
        ("gl_FragData", "gl_FragData[0]"),
    ]
    .into_iter()
    .find(|(name, _)| usage.mentions(name));
    let placed = usage
        .outputs
        .iter()
        .find(|(_, location)| *location == Some(0))
        .map(|(name, _)| name);
    let bound = bound_outputs
        .iter()
        .find(|output| output.location == 0 && output.index == 0)
        .map(|output| &output.name);
    let color = built_in
        .map(|(_, color)| color)
        .or(placed.or(bound).map(String::as_str));
    match color.and_then(|color| fixed.alpha_test_of(color)) {
        Some(test) => run_after_main(
            shader,
            "// OpenGL's alpha test.\nuniform float uAlphaReference;",
            &test,
        ),
        None => fixed.alpha_test = None,
    }
}

/// Makes the last stage before the rasteriser turn its `gl_ClipVertex` into a distance from each enabled plane.
pub fn add_clip_planes(gl: &mut Gl<'_>, shader: &mut Shader, usage: &Usage) {
    if !usage.mentions("gl_ClipVertex") || usage.mentions("gl_ClipDistance") {
        return;
    }
    let planes = (0..8).filter(|plane| gl.is_enabled(CLIP_PLANE0 + plane));
    let assignments: Vec<String> = planes
        .map(|plane| {
            format!("gl_ClipDistance[{plane}] = dot(gl_ClipPlane[{plane}], gl_ClipVertex)")
        })
        .collect();
    match shader.stage {
        _ if assignments.is_empty() => {}
        Stage::Geometry => surround(
            shader,
            &format!(
                "#define EmitVertex() {}, EmitVertex()",
                assignments.join(", ")
            ),
            "",
        ),
        _ => run_after_main(
            shader,
            "// OpenGL's clip planes.",
            &format!("{};", assignments.join(";\n    ")),
        ),
    }
}
