//! Converts a program's link log to diagnostics.

use diagnostics::{Code, Diagnostic, Span};
use gl_types::Stage;

use super::compile_errors;
use super::text::{PlacedError, causes, parts_by_stage, quoted_name, requoted};
use crate::emit::LineMap;
use crate::generated_names::user_names;
use crate::translate::{TranslatedShader, Translation};

/// Returns where a shader declares the global variable or block `name`.
fn declaration_in(shader: &TranslatedShader, name: &str) -> Option<Span> {
    let mut variables = shader.qualifiers.iter().map(|(id, _)| shader.variable(id));
    let variable =
        variables.find(|variable| variable.block == Some(name) || variable.name == name)?;
    Some(shader.module.span(variable.name_token()))
}

/// Returns every stage's declaration of `name`, starting with the last stage.
fn declarations(translation: &Translation, name: &str) -> Vec<Span> {
    translation
        .shaders
        .iter()
        .rev()
        .filter_map(|shader| declaration_in(shader, name))
        .collect()
}

/// Returns the declarations of the first identifier that a message mentions. Some drivers do not quote it.
fn declarations_named_by(message: &str, translation: &Translation) -> Vec<Span> {
    if let Some(name) = quoted_name(message) {
        return declarations(translation, name);
    }

    let words: Vec<&str> = message.split_whitespace().collect();
    for pair in words.windows(2) {
        if matches!(
            pair[0],
            "varying" | "uniform" | "input" | "output" | "block"
        ) {
            let found = declarations(translation, pair[1].trim_end_matches([',', '.']));
            if !found.is_empty() {
                return found;
            }
        }
    }
    Vec::new()
}

/// Converts a link log to diagnostics. `line_maps` has one entry for each of the translation's shaders.
///
/// NVIDIA finishes compiling only when it links, so its link log may hold one stage's compile errors, with their lines.
pub fn link_errors(
    log: &str,
    translation: &Translation,
    line_maps: &[LineMap],
    program: &Span,
) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for (stage, entries) in parts_by_stage(log) {
        // This is how it says that a variable has different types in two stages.
        if entries.contains("unknown semantics") {
            continue;
        }
        let mut shaders = translation.shaders.iter().zip(line_maps);
        let names_a_line = causes(&entries)
            .into_iter()
            .filter_map(PlacedError::parse)
            .any(|error| error.line > 0);
        if let Some((shader, lines)) = shaders.find(|(shader, _)| shader.stage == stage)
            && names_a_line
        {
            errors.extend(compile_errors(&causes(&entries).join("\n"), lines, shader));
        }
    }
    if errors.is_empty() {
        errors.push(link_error(log, translation, program));
    }
    errors
}

/// Converts a link log to one diagnostic, located at the last declaration of the name that the log mentions, or else at
/// `program`.
fn link_error(log: &str, translation: &Translation, program: &Span) -> Diagnostic {
    let mut message = user_names(&causes(log).join("\n"));
    if message.is_empty() {
        message = "the driver refuses to link the program, and does not say why".into();
    }
    let problem = Diagnostic::error(Code::GlslLink, requoted(&message));

    if let Some(control) = translation.shader(Stage::Control)
        && control
            .module
            .globals
            .output_layout
            .layout_item("vertices")
            .is_none()
    {
        let help = "declare the size of the output patch: `layout(vertices = 4) out;`";
        return problem.at(&control.main_span()).help(help);
    }

    match &declarations_named_by(&message, translation)[..] {
        [last, other, ..] => problem.at(last).help(format!(
            "declare it the same way here and at {}",
            other.brief()
        )),
        at_most_one => {
            let place = at_most_one.first().unwrap_or(program);
            problem
                .at(place)
                .help("each stage's inputs must match the outputs of the one before")
        }
    }
}
