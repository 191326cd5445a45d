//! A driver's compile and link logs, as diagnostics at the user's own lines and in the user's own
//! names.

use super::{Emitted, Shader, Stage, Translation, user_names};
use crate::diagnostic::{Code, Diagnostic, Span};

/// After the first few, errors mostly follow from earlier ones.
const MOST_ERRORS: usize = 4;

/// The line and message of an error: Mesa's `0:41(2): error: …`, NVIDIA's `0(41) : error C1008: …`,
/// or Apple's and AMD's `ERROR: 0:41: …`.
pub(super) fn parse_error(entry: &str) -> Option<(usize, &str)> {
    let (place, message) = match entry.strip_prefix("ERROR: ") {
        Some(rest) => rest.split_once(": ")?,
        None => entry
            .split_once("error")
            .map(|(place, rest)| (place, rest.split_once(": ").map_or(rest, |parts| parts.1)))?,
    };
    let mut numbers = place
        .split(|character: char| !character.is_ascii_digit())
        .filter(|digits| !digits.is_empty());
    Some((
        numbers
            .nth(1)
            .filter(|_| !place.contains("warning"))?
            .parse()
            .ok()?,
        message.trim(),
    ))
}

/// The first name that a message quotes.
fn quoted_name(message: &str) -> Option<&str> {
    let is_name = |text: &&str| {
        !text.is_empty()
            && text
                .chars()
                .all(|character| character.is_alphanumeric() || character == '_')
    };
    message
        .split(['`', '\'', '"'])
        .skip(1)
        .step_by(2)
        .map(|quoted| quoted.split('(').next().unwrap_or_default())
        .find(is_name)
}

/// With a backtick at both ends of each quotation, as in tesslab's own messages.
fn requoted(message: &str) -> String {
    message.replace('\'', "`").replace("n`t ", "n't ")
}

/// Narrows a line to the word `name`, if it has it.
fn narrowed(line: Span, name: &str) -> Span {
    let text = &line.source.text[line.range.clone()];
    let found = text
        .split(|character: char| !character.is_alphanumeric() && character != '_')
        .find(|word| *word == name);
    found.map_or_else(|| line.clone(), |word| line.source.span_of(word))
}

fn advice(message: &str, shader: &Shader) -> &'static str {
    let lower = message.to_lowercase();
    let says = |words: &[&str]| words.iter().any(|word| lower.contains(word));
    if says(&["undeclared", "undefined variable", "no function with name"]) {
        "check its spelling, and that it is declared above this line in this stage"
    } else if says(&["must be arrays", "must be an array"]) && shader.stage != Stage::Vertex {
        "this stage sees every vertex of a patch or primitive: add `[]`, or `patch` for one \
         value a patch"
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
        "the message is the driver's; mend this line and save"
    }
}

pub fn compile_errors(log: &str, emitted: &Emitted, shader: &Shader) -> Vec<Diagnostic> {
    let mut errors: Vec<Diagnostic> = Vec::new();
    for (line, message) in log.lines().filter_map(parse_error) {
        let message = user_names(message);
        let message = message.trim_end_matches("; candidates are:");
        let span = emitted.origin(line).unwrap_or_else(|| shader.main_span());
        if errors.iter().any(|earlier| {
            earlier
                .span
                .as_ref()
                .is_some_and(|at| at.brief() == span.brief())
        }) {
            continue;
        }
        let name = quoted_name(message).unwrap_or_default();
        let mut problem = Diagnostic::new(Code::GlslCompile, requoted(message))
            .at(&narrowed(span, name))
            .help(advice(message, shader));
        if message.contains("undeclared") && name.len() > 3 {
            problem = problem.suggest(
                name,
                shader
                    .outline
                    .symbols
                    .iter()
                    .map(|symbol| &*symbol.name)
                    .filter(|other| *other != name),
            );
        }
        errors.push(problem);
    }
    errors.truncate(MOST_ERRORS);

    // An error with no line, such as NVIDIA's for a limit that is passed, must not be lost among
    // those that have one.
    let is_summary =
        |line: &str| line.contains("compilation error") || line.contains("No code generated");
    let is_unplaced = |line: &&str| {
        line.to_lowercase().contains("error") && parse_error(line).is_none() && !is_summary(line)
    };
    let unplaced: Vec<&str> = causes(log).into_iter().filter(is_unplaced).collect();
    if !errors.is_empty() && !unplaced.is_empty() {
        let message = user_names(&unplaced.join("\n"));
        errors.push(
            Diagnostic::new(Code::GlslCompile, &message)
                .at(&shader.main_span())
                .help(advice(&message, shader)),
        );
    }
    if errors.is_empty() {
        let message = format!(
            "the {} does not compile: {}",
            shader.stage.noun(),
            user_names(log.trim())
        );
        errors.push(
            Diagnostic::new(Code::GlslCompile, message)
                .at(&shader.main_span())
                .help(advice(log, shader)),
        );
    }
    errors
}

/// The lines of a link log that may name a cause: all but warnings, and the headings that NVIDIA
/// gives each stage.
fn causes(log: &str) -> Vec<&str> {
    let mut causes = Vec::new();
    for line in log.lines().map(|line| {
        line.trim_matches(|character: char| character.is_whitespace() || character == '\0')
    }) {
        let is_heading = line.ends_with(" info") || line.chars().all(|character| character == '-');
        let cause = line
            .trim_start_matches("error: ")
            .trim_start_matches("ERROR: ");
        if !is_heading && !causes.contains(&cause) {
            causes.push(cause);
        }
    }

    let is_warning =
        |line: &&str| line.to_lowercase().starts_with("warning") || line.contains(": warning ");
    if !causes.iter().all(is_warning) {
        causes.retain(|line| !is_warning(line));
    }
    causes
}

/// The first name in a link log that a stage declares for the others to see. Some drivers do not
/// quote it.
fn declared_name<'a>(message: &'a str, translation: &Translation) -> Option<&'a str> {
    let is_declared = |word: &&str| {
        translation
            .shaders
            .iter()
            .any(|shader| shader.declaration_of(word).is_some())
    };
    let mut after_keyword = message
        .split(' ')
        .zip(message.split(' ').skip(1))
        .filter_map(|(before, word)| {
            matches!(before, "varying" | "uniform" | "input" | "output" | "block")
                .then(|| word.trim_end_matches([',', '.']))
        });
    quoted_name(message).or_else(|| after_keyword.find(is_declared))
}

impl Shader {
    /// Where it declares a global variable or a block of that name.
    fn declaration_of(&self, name: &str) -> Option<Span> {
        let is_named = |variable: &&super::Variable| {
            variable.block.as_deref() == Some(name)
                || &*self.outline.symbols[variable.symbol].name == name
        };
        self.outline
            .variables
            .iter()
            .find(is_named)
            .map(|variable| self.span(variable.token))
    }
}

/// Points at the last declaration of the name that the log gives, or else at `program`.
pub fn link_error(log: &str, translation: &Translation, program: &Span) -> Diagnostic {
    let mut message = user_names(&causes(log).join("\n"));
    if message.is_empty() {
        message = "the driver refuses to link the program, and does not say why".into();
    }
    let name = declared_name(&message, translation).unwrap_or_default();
    let places: Vec<Span> = translation
        .shaders
        .iter()
        .rev()
        .filter_map(|shader| shader.declaration_of(name))
        .collect();
    let no_size = translation
        .shader(Stage::Control)
        .filter(|shader| shader.output_item("vertices").is_none());
    let (span, help) = match (&places[..], no_size) {
        (_, Some(control)) => (
            control.main_span(),
            "say how many vertices a patch leaves with: `layout(vertices = 4) out;`".into(),
        ),
        ([last, other, ..], _) => (
            last.clone(),
            format!("declare it the same way here and at {}", other.brief()),
        ),
        _ => (
            places.first().unwrap_or(program).clone(),
            "each stage's inputs must match the outputs of the one before".into(),
        ),
    };
    Diagnostic::new(Code::GlslLink, requoted(&message))
        .at(&span)
        .help(help)
}
