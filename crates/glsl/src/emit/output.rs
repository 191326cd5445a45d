//! Serialises a stage's tokens and generated code as text, and maps each output line back to the user's source.
//!
//! The text is the `#version` and other directives, the generated declarations, the user's code with its edits, and
//! then the generated functions that use the user's names.

use diagnostics::Span;
use gl_types::{PREFIX, ShaderSource, Stage};

use super::emitter::Emitter;
use crate::analysis::{dialect::SYNTAX_420, qualifiers::Storage};
use crate::queries::{inputs, outputs};
use crate::syntax::TokenId;
use crate::translate::generated::{GeneratedDeclaration, GeneratedVariable};

/// The source text of one stage as it is sent to the driver, with a map back to the user's lines.
pub struct Emitted {
    pub source: ShaderSource,
    pub lines: LineMap,
}

/// Maps each line of an emitted shader to a line of the user's source. Generated lines map to a nearby user line, such
/// as that of `main`.
#[derive(Default)]
pub struct LineMap(Vec<Span>);

impl LineMap {
    /// Returns the user's source line for a 1-based line number in the emitted text.
    pub fn origin(&self, line: usize) -> Option<Span> {
        self.0
            .get(line.saturating_sub(1))
            .or(self.0.last())
            .map(Span::whole_line)
    }
}

impl Emitted {
    fn empty(stage: Stage) -> Self {
        Self {
            source: ShaderSource {
                stage,
                text: String::new(),
                input_locations: Vec::new(),
                clip_distances: 0,
            },
            lines: LineMap::default(),
        }
    }

    /// Appends lines that map to `origin`. Each `$`, which marks a generated name, becomes the reserved prefix.
    fn push(&mut self, lines: &str, origin: &Span) {
        for line in lines.lines() {
            self.source.text.extend([&line.replace('$', PREFIX), "\n"]);
            self.lines.0.push(origin.clone());
        }
    }
}

pub fn write(emitter: &Emitter<'_>) -> Emitted {
    let shader = emitter.shader;
    let module = emitter.module;
    let mut output = Emitted::empty(shader.stage);
    output.source.clip_distances = outputs::written_distances(shader, "gl_ClipDistance");
    if shader.stage == Stage::Vertex {
        output.source.input_locations = inputs::assign_locations(shader);
    }

    output.push(
        &format!("#version {} core", shader.version),
        &module.first_line(),
    );
    if emitter.additions.fallbacks.syntax_420 {
        output.push(
            &format!("#extension {SYNTAX_420} : enable"),
            &module.first_line(),
        );
    }
    // The recording code uses this where the driver has it. Elsewhere, `enable` is only a warning.
    if emitter.additions.recording.is_some() && shader.version < 450 {
        output.push(
            "#extension GL_EXT_shader_integer_mix : enable",
            &module.first_line(),
        );
    }
    for directive in &module.code.directives {
        output.push(&directive.text, &module.code.span(directive.place));
    }

    let main = shader.main_span();
    for declaration in &emitter.generated.declarations {
        let text = match declaration {
            GeneratedDeclaration::Variable(variable) if emitter.demotes(variable.storage) => {
                GeneratedVariable {
                    storage: Storage::Private,
                    location: None,
                    ..variable.clone()
                }
                .to_string()
            }
            _ => declaration.to_string(),
        };
        output.push(&text, &main);
    }
    output.push(&emitter.additions.declarations, &main);
    output.push(&emitter.helpers, &main);

    let last_line = write_tokens(emitter, &mut output);
    output.push(&emitter.trailer, &last_line);
    output
}

/// Writes the user's code, one output line per source line. Returns the location of the last line.
fn write_tokens(emitter: &Emitter<'_>, output: &mut Emitted) -> Span {
    let module = emitter.module;
    let mut line = String::new();
    let mut origin = module.first_line();
    let mut file = None;
    let mut line_bytes = 0..0;

    let mut omitted = emitter.omitted.iter().peekable();
    for (index, token) in module.code.tokens.iter().enumerate() {
        let id = TokenId::from_index(index);
        omitted.next_if(|range| range.end <= id);
        if omitted.peek().is_some_and(|range| range.start <= id) {
            continue;
        }
        if Some(token.place.file) != file || !line_bytes.contains(&token.place.start) {
            output.push(&std::mem::take(&mut line), &origin);
            origin = module.span(id);
            file = Some(token.place.file);
            line_bytes = origin.source.line_around(token.place.start);
        }

        match emitter.edits.get(id) {
            Some(edit) => line.extend([
                &edit.before,
                edit.text.as_deref().unwrap_or(&token.text),
                &edit.after,
            ]),
            None => line.push_str(&token.text),
        }
        line.push(' ');
    }
    output.push(&line, &origin);
    origin
}
