//! Commands that define programs and their settings.
//!
//! Commands such as `Vertex` and `Define` accumulate in `parser.next_program`. A `Program` line takes a copy, so they
//! stay in force for later programs. The rest of that line binds uniforms and inputs, most often to *settings*: values
//! that the user can change, such as the slider `uLevel <1 4 64>`.

use diagnostics::finding::SceneText;
use diagnostics::{Diagnostic, Report, Result};
use gl_types::{BindingKind, Primitive, Stage};

use super::line::Line;
use super::pairs::{self, Pair};
use super::state::{Parser, numbered};
use super::uniforms;
use super::words::bad_argument;
use crate::program::BlockBinding;
use crate::{Define, Macro, Program, ShaderList, lexer};

const GEOMETRY_INPUTS: &[(&str, Primitive)] = &[
    ("gl_triangles", Primitive::Triangles),
    ("gl_points", Primitive::Points),
    ("gl_lines", Primitive::Lines),
    ("gl_lines_adjacency", Primitive::LinesAdjacency),
    ("gl_triangles_adjacency", Primitive::TrianglesAdjacency),
];

const GEOMETRY_OUTPUTS: &[(&str, Primitive)] = &[
    ("gl_triangle_strip", Primitive::Triangles),
    ("gl_line_strip", Primitive::Lines),
    ("gl_points", Primitive::Points),
    ("gl_triangles", Primitive::Triangles),
    ("gl_lines", Primitive::Lines),
];

/// Sets a stage's shader file. With no file, the stage is removed.
pub fn stage(parser: &mut Parser, line: &mut Line<'_>, stage: Stage) -> Result<()> {
    parser.next_program.stages[stage as usize] = line.file().ok();
    parser.next_program.listed.overridden.push(stage);
    Ok(())
}

/// Parses `Shaders`, which lists the files of all the stages and replaces any named earlier.
pub fn shaders(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.next_program.stages = Default::default();
    parser.next_program.listed = ShaderList {
        files: line.files(),
        overridden: Vec::new(),
    };
    Ok(())
}

/// Parses `Prelude`. With no file, later programs have no prelude.
pub fn prelude(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.next_program.prelude = line.file().ok();
    Ok(())
}

/// Parses `PreludeFor`. With no file, that stage of later programs has no prelude of its own.
pub fn prelude_for(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let stage = line.required_keyword(
        "the stage",
        &Stage::ALL.map(|stage| (stage.command(), stage)),
    )?;
    parser.next_program.stage_preludes[stage as usize] = line.file().ok();
    Ok(())
}

pub fn include_path(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.next_program.include_folders.push(line.file()?);
    Ok(())
}

/// Parses `ShowOutput`. With no name, later programs keep their fragment outputs' own locations.
pub fn show_output(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.next_program.shown_output = line.take_word().map(String::from);
    line.finish();
    Ok(())
}

/// Parses `GSTAP`, which lets shaders use the aliases in glman's `gstap.h`, such as `aVertex` for `gl_Vertex`. glman is
/// the program that the scene language comes from.
pub fn gstap(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    parser.next_program.gstap = true;
    Ok(())
}

pub fn geometry_input(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.next_program.geometry_input = Some(line.keyword(GEOMETRY_INPUTS)?);
    Ok(())
}

pub fn geometry_output(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.next_program.geometry_output = Some(line.keyword(GEOMETRY_OUTPUTS)?);
    Ok(())
}

fn is_macro_name(word: &str) -> bool {
    let is_word = word
        .chars()
        .all(|character| character.is_ascii_alphanumeric() || character == '_');
    is_word && lexer::number(word).is_none()
}

pub fn define(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    add_macro(parser, line, None)
}

pub fn define_for(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let stage = line.keyword(&Stage::ALL.map(|stage| (stage.command(), stage)))?;
    add_macro(parser, line, Some(stage))
}

pub fn undefine(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let name = line.required_name("macro")?;
    parser
        .next_program
        .macros
        .retain(|earlier| earlier.name != name);
    Ok(())
}

/// Parses `UniformBlockBinding` or `ShaderStorageBlockBinding`, for later programs.
pub fn block_binding(parser: &mut Parser, line: &mut Line<'_>, kind: BindingKind) -> Result<()> {
    let name = line
        .take_indexed_name()
        .ok_or_else(|| line.missing_argument("the block's name"))?
        .to_owned();
    let binding = line.required_number("binding")? as u32;
    line.finish();
    let bindings = &mut parser.next_program.block_bindings;
    bindings.retain(|earlier| earlier.kind != kind || earlier.name != name);
    bindings.push(BlockBinding {
        kind,
        name,
        binding,
    });
    Ok(())
}

pub fn bind_attrib_location(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    const VERTEX_ATTRIBUTES: usize = 16;

    let location = line.required_index("attribute location", VERTEX_ATTRIBUTES)?;
    bind_location(parser, line, Stage::Vertex, location, 0)
}

/// Parses `BindFragDataLocation`, and its form that ends in `Indexed`.
pub fn bind_frag_data_location(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let location = line.required_index("draw buffer", gl_types::DRAW_BUFFERS)?;
    let is_indexed = line.name.to_lowercase().ends_with("indexed");
    let index = if is_indexed {
        line.required_index("blending source", 2)?
    } else {
        0
    };
    bind_location(parser, line, Stage::Fragment, location, index)
}

fn bind_location(
    parser: &mut Parser,
    line: &mut Line<'_>,
    stage: Stage,
    location: usize,
    index: usize,
) -> Result<()> {
    let name = line.required_name("variable")?.to_owned();
    let locations = &mut parser.next_program.locations;
    locations.retain(|earlier| earlier.stage != stage || earlier.name != name);
    locations.push(glsl::HostLocation {
        stage,
        name,
        location: location as u32,
        index: index as u32,
    });
    Ok(())
}

/// Defines a macro for later programs, in one stage or, if `stage` is `None`, in all. A list of choices also adds a
/// drop-down setting to the scene.
fn add_macro(parser: &mut Parser, line: &mut Line<'_>, stage: Option<Stage>) -> Result<()> {
    let Some(name) = line.take_word().filter(|word| is_macro_name(word)) else {
        return Err(bad_argument(
            "`Define` needs the macro's name",
            "write `Define NAME value` or `Define NAME (a b c)`",
        ));
    };

    // `(a b c)` is a drop-down, but `(f(x))` is text.
    let is_drop_down = matches!(line.words, ["(", inside @ .., ")"] if !inside.iter().any(|word| lexer::is_bracket(word)));
    let value = if is_drop_down {
        let mut setting = pairs::setting(
            &mut line.reader,
            Pair {
                name,
                value: line.words,
            },
        )?;
        setting.group = numbered("Define", parser.count_use(&format!("Define {name}")));
        Define::Choice(parser.scene.settings.alloc(setting))
    } else {
        Define::Text(lexer::unquoted(line.text()).to_owned())
    };

    let macros = &mut parser.next_program.macros;
    // A macro for all stages replaces every earlier one of its name. A macro for one stage replaces only that stage's.
    macros.retain(|earlier| earlier.name != name || (stage.is_some() && earlier.stage != stage));
    macros.push(Macro {
        stage,
        name: name.to_owned(),
        value,
    });
    Ok(())
}

/// Parses `Program`: adds a program and its settings to the scene, and makes it current for later draws or, after
/// `Compute`, for later dispatches.
pub fn program(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    // If a bracket follows the first word, that word is a setting and the program has no name.
    let is_unnamed = line
        .words
        .get(1)
        .is_some_and(|second| lexer::is_bracket(second));
    let written_name = if is_unnamed { None } else { line.take_word() };
    let name = parser.new_group(written_name.map_or("Program", lexer::unquoted));

    let mut program = Program {
        name: name.clone(),
        span: Some(line.span.clone()),
        ..parser.next_program.clone()
    };
    uniforms::add_bindings(&mut parser.scene, line, &name, &mut program);
    parser.is_last_program_compute = parser.next_compute.is_some();
    let Some(shader) = parser.next_compute.take() else {
        parser.program = Some(parser.scene.programs.alloc(program));
        return Ok(());
    };

    // A compute program has no other stage. The graphics stages stay in `next_program` for the next `Program` line.
    program.stages = Default::default();
    program.stages[Stage::Compute as usize] = Some(shader);
    program.listed = ShaderList::default();
    program.shown_output = None;
    parser.compute_program = Some(parser.scene.programs.alloc(program));
    Ok(())
}

/// After the whole scene is parsed, applies `GSTAP` to every program and reports shader files that no
/// `Program` line follows.
pub fn finish(parser: &mut Parser, report: &mut Report) {
    // `GSTAP` applies to the whole file, wherever it appears.
    for program in parser.scene.programs.values_mut() {
        program.gstap = parser.next_program.gstap;
    }

    // A shader file that is named after the last graphics `Program` line is never linked.
    let last_line = parser
        .program
        .and_then(|last| parser.scene.programs[last].span.as_ref());
    let linked_up_to = last_line.map_or(0, |span| span.range.end);
    let mut stages = parser
        .next_program
        .stages
        .iter()
        .flatten()
        .chain(&parser.next_program.listed.files);
    let unlinked = stages.find(|file| file.span.range.start >= linked_up_to);
    if let Some(unlinked) = unlinked.or(parser.next_compute.as_ref()) {
        report.push(Diagnostic::new(
            SceneText::ShaderWithoutProgram,
            &unlinked.span,
        ));
    }
}
