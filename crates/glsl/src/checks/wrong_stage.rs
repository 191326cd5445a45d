//! Finds a shader that is given as another stage than it plainly is.
//!
//! One misplaced built-in variable is an ordinary mistake, which the driver reports. So a shader must have what
//! defines another stage, and lack what defines its own.

use diagnostics::Diagnostic;
use diagnostics::finding::ShaderText;
use gl_types::Stage;

use crate::analysis::Module;
use crate::analysis::qualifiers::{Qualifiers, Storage};
use crate::stage_detection;
use crate::syntax::TokenRange;

pub fn find(module: &Module) -> Option<Diagnostic> {
    let given = module.dialect.stage;
    if signs_of(module, given).is_some() || resembles_its_stage(module) {
        return None;
    }

    // A geometry shader writes `gl_Position` too, so the vertex stage comes last.
    let stages = [
        Stage::Compute,
        Stage::Geometry,
        Stage::Evaluation,
        Stage::Control,
        Stage::Fragment,
        Stage::Vertex,
    ];
    let (actual, tokens) = stages
        .into_iter()
        .find_map(|stage| Some((stage, signs_of(module, stage)?)))?;
    let finding = ShaderText::WrongStage {
        given,
        actual,
        evidence: module.display(tokens),
    };
    Some(Diagnostic::new(finding, &module.span(tokens)))
}

/// Returns the code that shows a shader to be of `stage`, if there is any.
fn signs_of(module: &Module, stage: Stage) -> Option<TokenRange> {
    let layout = |list: &Qualifiers, names: &[&str]| {
        names.iter().find_map(|name| list.layout_item(name)?.tokens)
    };
    let (input, output) = (&module.globals.input_layout, &module.globals.output_layout);

    match stage {
        Stage::Compute => layout(input, &["local_size_x", "local_size_y", "local_size_z"]),
        Stage::Geometry => layout(output, &["max_vertices", "triangle_strip", "line_strip"])
            .or_else(|| {
                let (_, callee) = module
                    .calls_of(&["EmitVertex"])
                    .find(|&(call, _)| module.is_live(call))?;
                Some(callee.into())
            }),
        // A geometry shader can take `triangles` too.
        Stage::Evaluation if module.mentions_of("gl_TessCoord").is_empty() => {
            layout(input, &["quads", "isolines"])
        }
        Stage::Evaluation => layout(input, &["quads", "isolines", "triangles"]),
        Stage::Control => layout(output, &["vertices"]),
        Stage::Fragment => {
            first_write(module, "gl_FragColor").or_else(|| first_write(module, "gl_FragData"))
        }
        Stage::Vertex if is_named_vertex_shader(module) => first_write(module, "gl_Position"),
        Stage::Vertex => None,
    }
}

/// Whether a shader uses a built-in variable that suggests the stage that it is given as.
fn resembles_its_stage(module: &Module) -> bool {
    let built_ins: &[&str] = match module.dialect.stage {
        Stage::Vertex => {
            return first_write(module, "gl_Position").is_some() && !reads_vertex_arrays(module);
        }
        Stage::Control => &["gl_out"],
        Stage::Evaluation => &["gl_TessCoord"],
        Stage::Fragment => &[
            "gl_FragCoord",
            "gl_FrontFacing",
            "gl_PointCoord",
            "gl_FragDepth",
        ],
        Stage::Geometry | Stage::Compute => &[],
    };
    built_ins
        .iter()
        .any(|name| !module.mentions_of(name).is_empty())
}

fn first_write(module: &Module, built_in: &str) -> Option<TokenRange> {
    let write = module
        .accesses_to(built_in)
        .find(|access| access.writes() && module.is_live(access.variable))?;
    Some(write.name.token.into())
}

fn is_named_vertex_shader(module: &Module) -> bool {
    stage_detection::stage_by_name(&module.code.sources[0].path) == Some(Stage::Vertex)
        && !reads_vertex_arrays(module)
}

/// Whether a shader has inputs with an element for each vertex, as only the stages after the vertex shader do.
fn reads_vertex_arrays(module: &Module) -> bool {
    let mut inputs = module
        .globals
        .variables
        .values()
        .filter(|global| global.qualifiers.storage == Storage::In);
    !module.mentions_of("gl_in").is_empty()
        || inputs.any(|input| module.length_of(input.declarator).is_none())
}
