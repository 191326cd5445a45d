//! Converts the errors in one stage's compile log to diagnostics.

use diagnostics::{Code, Diagnostic, Span};
use gl_types::Stage;

use super::text::{PlacedError, causes, is_name_character, quoted_name, requoted};
use crate::emit::LineMap;
use crate::generated_names::user_names;
use crate::translate::TranslatedShader;

/// The maximum number of errors reported per stage. Later errors are mostly consequences of earlier ones.
const MAX_ERRORS: usize = 4;

/// Returns advice for a compile error, chosen by matching phrases that drivers use.
fn advice(message: &str, stage: Stage) -> &'static str {
    let message = message.to_lowercase();
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| message.contains(phrase));

    if says(&["undeclared", "undefined variable", "no function with name"]) {
        "check its spelling, and that it is declared above this line in this stage"
    } else if says(&["must be arrays", "must be an array"]) && stage != Stage::Vertex {
        "this stage sees every vertex of a patch or primitive: add `[]`, or `patch` for one value per patch"
    } else if says(&["barrier"]) {
        "call `barrier()` directly in `main`, outside any branch or loop, and before any `return`"
    } else if says(&["gl_invocationid"]) {
        "each invocation may write only its own vertex: index the output with `gl_InvocationID`"
    } else if says(&["syntax error"]) {
        "look for a missing `;`, `)` or `}` here or on the line before"
    } else if says(&[
        "no matching function",
        "cannot be assigned",
        "implicit",
        "operands",
        "mismatch",
    ]) {
        "make the types agree, with a swizzle such as `.xyz` or a constructor such as `vec4(v, \
         1.0)`"
    } else {
        "the message is the driver's; fix this line and save"
    }
}

/// Narrows the span of a line to the identifier `name`, if the line contains it.
fn narrowed(line: &Span, name: &str) -> Span {
    let text = &line.source.text[line.range.clone()];
    let mut words = text.split(|character: char| !is_name_character(character));
    match words.find(|word| *word == name) {
        Some(word) => line.source.span_of(word),
        None => line.clone(),
    }
}

/// Returns tesslab's own diagnostic for a syntax error, if its parser failed on the same line as the driver. The parser
/// knows where a missing token belongs, which may be on an earlier line.
fn own_syntax_error(message: &str, line: &Span, shader: &TranslatedShader) -> Option<Diagnostic> {
    let module = &shader.module;
    let first = module.tree.errors.first()?;
    let is_at_end = first.found.index() >= module.code.tokens.len();
    let found = module.span(if is_at_end {
        first.found.previous()
    } else {
        first.found
    });
    let is_same_line = found.file() == line.file() && found.line() == line.line();
    if !message.to_lowercase().contains("syntax error") || !(is_same_line || is_at_end) {
        return None;
    }

    Some(Diagnostic::new(
        first.error.clone(),
        &module.place_of(first),
    ))
}

fn error_on_line(message: &str, line: &Span, shader: &TranslatedShader) -> Diagnostic {
    let message = user_names(message);
    let message = message.trim_end_matches("; candidates are:");
    let name = quoted_name(message).unwrap_or_default();

    let problem = Diagnostic::error_about(Code::GlslCompile, message, requoted(message))
        .at(&narrowed(line, name))
        .help(advice(message, shader.stage));

    // Suggest nothing for short names: any of them is within one typo of some other name.
    if message.contains("undeclared") && name.len() > 3 {
        let known = shader
            .module
            .names
            .symbols
            .values()
            .map(|symbol| &*symbol.name);
        return problem.suggest(name, known.filter(|known| *known != name));
    }
    problem
}

/// Whether a log line is an error with no line number, such as NVIDIA's error for an exceeded limit.
fn is_unplaced_error(entry: &str) -> bool {
    let is_summary = entry.contains("compilation error") || entry.contains("No code generated");
    entry.to_lowercase().contains("error") && PlacedError::parse(entry).is_none() && !is_summary
}

/// Converts a compile log to diagnostics. Returns at least one, and at most one located error per source line.
pub fn compile_errors(log: &str, lines: &LineMap, shader: &TranslatedShader) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    let mut lines_seen = Vec::new();
    for error in log.lines().filter_map(PlacedError::parse) {
        let line = lines
            .origin(error.line)
            .unwrap_or_else(|| shader.main_span());
        if errors.len() < MAX_ERRORS && !lines_seen.contains(&line.brief()) {
            errors.push(
                own_syntax_error(error.message, &line, shader)
                    .unwrap_or_else(|| error_on_line(error.message, &line, shader)),
            );
            lines_seen.push(line.brief());
        }
    }

    let at_main = |message: String| {
        let help = advice(&message, shader.stage);
        Diagnostic::error(Code::GlslCompile, message)
            .at(&shader.main_span())
            .help(help)
    };
    let unplaced: Vec<&str> = causes(log)
        .into_iter()
        .filter(|entry| is_unplaced_error(entry))
        .collect();
    if errors.is_empty() {
        errors.push(at_main(format!(
            "the {} does not compile: {}",
            shader.stage.noun(),
            user_names(log.trim())
        )));
    } else if !unplaced.is_empty() {
        errors.push(at_main(user_names(&unplaced.join("\n"))));
    }
    errors
}
