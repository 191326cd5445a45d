//! Writes a stage out as core GLSL, with a table from each of its lines to the user's.

mod counters;
mod declarations;
mod diagonals;
mod geometry;
mod guards;
mod levels;
mod recording;

use std::ops::Range;

use diagnostics::Span;
use gl_types::{PREFIX, ShaderSource, Stage};

use super::edits::Edits;
use super::generated::{Declaration, Generated, GeneratedVariable};
use super::parsed::SYNTAX_420;
use super::qualifiers::Storage;
use super::{Recording, Shader, Translation, Watch};

/// Ways to make a driver take a program that it refused as written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fallbacks {
    /// Turns on ARB_shading_language_420pack.
    pub syntax_420: bool,
    /// Makes plain uniforms of the members of uniform blocks.
    pub flat_blocks: bool,
}

/// Additions that make an instrumented copy of a stage.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Additions {
    pub fallbacks: Fallbacks,
    /// Whether it is such a copy. In one, `gl_InstanceID` counts from `$FirstInstance` and the
    /// primitive's number from `$FirstPatch`, there is always a `gl_Position`, and the shader's own
    /// `xfb_` layouts are gone.
    pub is_instrumented: bool,
    pub declarations: String,
    /// Runs first, directly in `main`, where a control shader may call `barrier()`.
    pub at_start: String,
    /// Runs as each vertex is finished.
    pub at_end: String,
    /// The control shader's levels go to `$TessLevelOuter` and `$TessLevelInner`, which
    /// `declarations` must have.
    pub redirect_levels: bool,
    /// The evaluation shader makes points, whatever it declares.
    pub point_mode: bool,
    /// And has equal spacing.
    pub equal_spacing: bool,
    /// `declarations` must have the functions that `recording.rs` names, and `at_start` may call
    /// `$recordInputs()`.
    pub recording: Option<Recording>,
    /// It needs a `recording`, if only of nothing.
    pub watch: Option<Watch>,
    /// Runs once as the shader ends, in place of all that it would put out: a fragment shader's
    /// outputs become plain variables and its `discard` a call of `$discard()`, and a geometry
    /// shader may emit one point.
    pub ending: Option<String>,
}

/// One stage as the driver is given it, with a map back to the user's lines.
pub struct Emitted {
    pub source: ShaderSource,
    pub lines: LineMap,
}

/// For each line of an emitted shader, the user's line. Generated lines borrow their neighbour's.
#[derive(Default)]
pub struct LineMap(Vec<Span>);

impl LineMap {
    /// The user's place for a line of `text`, counted from 1.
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

    fn push(&mut self, lines: &str, origin: &Span) {
        for line in lines.lines() {
            self.source.text.extend([&line.replace('$', PREFIX), "\n"]);
            self.lines.0.push(origin.clone());
        }
    }
}

/// A stage on its way out: its own edits and additions, and those of this one writing of it.
struct Emitter<'a> {
    translation: &'a Translation,
    shader: &'a Shader,
    additions: &'a Additions,
    edits: Edits,
    generated: Generated,
    /// Functions that the user's code calls, which go before it.
    helpers: String,
    /// Functions that use the user's names, which go after it.
    trailer: String,
    /// Text to go before and after some tokens. Of two with the same tokens, the first goes inside.
    wraps: Vec<Wrap>,
    /// The same, outside all of those.
    statement_wraps: Vec<Wrap>,
    temporaries: usize,
    /// What a geometry shader that records does in place of emitting a vertex.
    at_each_vertex: String,
}

type Wrap = (Range<usize>, String, String);

impl Translation {
    pub fn emit(&self, shader: &Shader, additions: &Additions) -> Emitted {
        let mut emitter = Emitter {
            translation: self,
            shader,
            additions,
            edits: shader.outline.edits.clone(),
            generated: shader.generated.clone(),
            helpers: String::new(),
            trailer: String::new(),
            wraps: Vec::new(),
            statement_wraps: Vec::new(),
            temporaries: 0,
            at_each_vertex: String::new(),
        };

        emitter.rewrite_declarations();
        emitter.supply_position();
        emitter.offset_counter();
        emitter.hide_diagonals();
        emitter.redirect_levels();
        emitter.record();
        match shader.stage {
            Stage::Control => emitter.edit_levels(),
            Stage::Evaluation => emitter.override_layout(),
            Stage::Fragment => emitter.number_split_faces(),
            Stage::Vertex | Stage::Geometry | Stage::Compute => {}
        }
        emitter.run_at_start();
        emitter.apply_wraps();
        match additions.ending {
            Some(_) => emitter.run_to_end(),
            None => emitter.run_at_end(),
        }
        emitter.write()
    }
}

impl Emitter<'_> {
    /// Gives zeros to a position that the stage never writes.
    fn supply_position(&mut self) {
        let shader = self.shader;
        let is_needed = shader.lacks_position
            && (shader.stage != Stage::Geometry || self.make_room_for_position());
        if (is_needed || self.additions.is_instrumented)
            && let Some(brace) = shader.outline.outputs_without_position
        {
            self.edits.append(brace, " vec4 gl_Position;");
        }
        // The stage before has gained one in the same way, and the two blocks must agree.
        if self.additions.is_instrumented
            && let Some(brace) = shader.outline.inputs_without_position
        {
            self.edits.append(brace, " vec4 gl_Position;");
        }

        let zeroing = format!("{} = vec4(0);", shader.stage.output_named("gl_Position"));
        if is_needed && shader.stage == Stage::Geometry {
            self.generated.at_end.insert(0, zeroing.clone());
        }

        // A compiler drops writes that never run, and then has no position to capture.
        let may_be_dropped = self.additions.is_instrumented
            && shader.stage != Stage::Control
            && shader.writes("gl_Position");
        if is_needed || may_be_dropped {
            self.generated.at_start.insert(0, zeroing);
        }
    }

    fn override_layout(&mut self) {
        if self.additions.point_mode && self.shader.input_item("point_mode").is_none() {
            self.generated.declarations.push(Declaration::Layout {
                storage: Storage::In,
                item: "point_mode".into(),
            });
        }
        if self.additions.equal_spacing {
            for item in self
                .shader
                .outline
                .input_layout
                .iter()
                .filter(|item| item.name.ends_with("_spacing"))
            {
                self.edits.replace(item.tokens.start, "equal_spacing");
            }
        }
    }

    fn wrap_later(
        &mut self,
        tokens: &Range<usize>,
        before: impl Into<String>,
        after: impl Into<String>,
    ) {
        self.wraps
            .push((tokens.clone(), before.into(), after.into()));
    }

    /// Inner ones first, so that those that share a token nest as their expressions do.
    fn apply_wraps(&mut self) {
        self.wraps.sort_by_key(|(tokens, ..)| tokens.len());
        for (tokens, before, after) in self.wraps.iter().chain(&self.statement_wraps) {
            self.edits.wrap(tokens, before, after);
        }
    }

    /// Defines a function after the user's code, and declares it before.
    fn define_later(&mut self, name: &str, body: &str) {
        self.helpers += &format!("void {name}();\n");
        self.trailer += &format!("void {name}() {{\n{body}\n}}\n");
    }

    fn run_at_start(&mut self) {
        let Some(brace) = self.shader.outline.main_body else {
            return;
        };
        if !self.generated.at_start.is_empty() {
            self.define_later("$start", &self.generated.at_start.join("\n"));
            self.edits.append(brace, "$start(); ");
        }
        self.edits
            .append(brace, &self.additions.at_start.replace('\n', " "));
    }

    fn run_at_end(&mut self) {
        let statements = self.generated.at_end.join("\n") + &self.additions.at_end;
        if self.shader.stage == Stage::Geometry {
            self.run_before_each_vertex(&statements);
        } else if !statements.is_empty() && self.shader.outline.main_body.is_some() {
            self.edits.replace_all(&self.shader.outline.main, "$main");
            self.trailer += &format!("void main() {{ $main();\n{statements}\n}}\n");
        }
    }

    fn write(self) -> Emitted {
        let shader = self.shader;
        let mut output = Emitted::empty(shader.stage);
        output.source.clip_distances = shader.written_distances("gl_ClipDistance");
        if shader.stage == Stage::Vertex {
            output.source.input_locations = shader.input_locations();
        }

        output.push(
            &format!("#version {} core", shader.version),
            &shader.start(),
        );
        if self.additions.fallbacks.syntax_420 {
            output.push(
                &format!("#extension {SYNTAX_420} : enable"),
                &shader.start(),
            );
        }
        for directive in &shader.code.directives {
            output.push(&directive.text, &shader.code.span(directive.place));
        }

        let main = shader.main_span();
        for declaration in &self.generated.declarations {
            let text = match declaration {
                Declaration::Variable(variable) if self.demotes(variable.storage) => {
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
        output.push(&self.additions.declarations, &main);
        output.push(&self.helpers, &main);

        let last_line = self.write_tokens(&mut output);
        output.push(&self.trailer, &last_line);
        output
    }

    /// Writes the user's code, a line for each of theirs. Gives the last.
    fn write_tokens(&self, output: &mut Emitted) -> Span {
        let mut line = String::new();
        let mut origin = self.shader.start();
        let mut file = usize::MAX;
        let mut line_bytes = 0..0;

        for (index, token) in self.shader.code.tokens.iter().enumerate() {
            if token.place.file != file || !line_bytes.contains(&token.place.start) {
                output.push(&std::mem::take(&mut line), &origin);
                origin = self.shader.span(index);
                file = token.place.file;
                line_bytes = origin.source.line_around(token.place.start);
            }
            match self.edits.get(index) {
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
}
