//! The edit that fixes a finding, where only one makes sense.

use diagnostics::finding::{
    Binding, Failure, SceneText, ShaderText, SyntaxError, Undefined, UnwrittenInput,
};
use diagnostics::{Code, Correction, Diagnostic, Finding, Span, only_similar_name, similar_name};
use files::real_path;

use glsl::analysis::accesses::Access;
use glsl::analysis::inference::Callee;
use glsl::syntax::{ExprKind, Name, StmtKind};

use crate::built_ins::{self, Section};
use crate::occurrences::Entity;
use crate::shader::Shader;
use crate::{Cursor, Project, scene_text};

pub struct Fix {
    pub title: String,
    /// Each span, with the text that replaces it.
    pub edits: Vec<(Span, String)>,
}

impl Fix {
    fn rename(spans: impl IntoIterator<Item = Span>, old: &str, new: &str) -> Option<Self> {
        let edits: Vec<(Span, String)> = spans
            .into_iter()
            .map(|span| (span, new.to_owned()))
            .collect();
        // A name that comes out of a macro is not written at its span.
        let is_written_there = edits.iter().all(|(span, _)| span.text() == old);
        (is_written_there && !edits.is_empty()).then(|| Self {
            title: format!("Change `{old}` to `{new}`"),
            edits,
        })
    }
}

impl Project {
    /// Returns the fix for a finding, which must have been made in this project's own text.
    pub fn fix_for(&self, diagnostic: &Diagnostic) -> Option<Fix> {
        let span = diagnostic.span.as_ref()?;
        let file = real_path(&span.source.path);
        let cursor = Cursor {
            file: &file,
            offset: span.range.start,
        };
        let mut shaders = self
            .shaders_at(cursor)
            .into_iter()
            .map(|(_, shader)| shader);

        match &*diagnostic.finding {
            // A missing bracket could go in several places, and in the middle of a line an operator may be what is missing.
            Finding::SyntaxError(SyntaxError::Missing {
                punctuation: ";", ..
            }) if ends_its_line(span) => Some(Fix {
                title: "Insert `;`".into(),
                edits: vec![(span.clone(), ";".into())],
            }),
            Finding::Binding(Binding::UnknownUniform {
                name,
                similar: Some(similar),
                ..
            }) => {
                let scene = self.scene.as_ref()?;
                let (program, _) = scene_text::bindings_at(scene, cursor.offset).next()?;
                let is_set_already = scene.programs[program].binding(similar).is_some();
                Fix::rename([span.clone()], name, similar)
                    .filter(|_| !is_set_already && !name.contains(['[', '.']))
            }
            Finding::Failure(Failure::UnknownSetting {
                name,
                similar: Some(similar),
                ..
            }) => {
                let command = scene_text::commands(self.scene.as_ref()?).find(|words| {
                    words
                        .last()
                        .is_some_and(|last| last.range.end > cursor.offset)
                })?;
                Fix::rename(
                    command
                        .into_iter()
                        .skip(2)
                        .filter(|word| word.text() == name),
                    name,
                    similar,
                )
            }
            Finding::SceneText(SceneText::UnknownCommand {
                name,
                nearest,
                looks_like_setting: false,
            }) => Fix::rename(
                [span.clone()],
                name,
                &similar_name(name, [nearest.as_str()])?,
            ),
            Finding::ShaderText(ShaderText::UnmatchedInput {
                name,
                how:
                    UnwrittenInput::Undeclared {
                        similar: Some(similar),
                    },
                consumer,
                ..
            }) => rename_input(
                shaders.find(|shader| shader.stage() == *consumer)?,
                cursor,
                name,
                similar,
            ),
            Finding::Undefined(Undefined::MissingBarrier { .. }) => {
                shaders.find_map(|shader| add_barrier(shader, cursor))
            }
            _ if diagnostic.code() == Code::GlslCompile => {
                shaders.find_map(|shader| correct_spelling(shader, span, cursor))
            }
            _ => {
                let Correction { wrong, meant } = diagnostic.correction.as_deref()?;
                let places: Vec<Span> = span
                    .text()
                    .matches(wrong)
                    .map(|word| span.source.span_of(word))
                    .collect();
                Fix::rename(places, wrong, meant).filter(|fix| fix.edits.len() == 1)
            }
        }
    }
}

fn ends_its_line(span: &Span) -> bool {
    let rest = span.source.text[span.range.end..span.source.line_around(span.range.end).end].trim();
    rest.is_empty() || rest.starts_with("//") || rest.starts_with('}')
}

/// Renames an input, wherever it is used, to the output that it was meant to match.
fn rename_input(shader: &Shader, cursor: Cursor<'_>, name: &str, output: &str) -> Option<Fix> {
    let input = shader
        .occurrence_at(cursor)
        .filter(|found| matches!(found.entity, Entity::Variable(_)))?;
    let is_taken = shader
        .occurrences()
        .iter()
        .any(|found| &*found.name == output);
    let uses = shader
        .occurrences()
        .iter()
        .filter(|found| found.entity == input.entity);
    Fix::rename(
        uses.map(|found| shader.module.code.span(found.place)),
        name,
        output,
    )
    .filter(|_| !is_taken)
}

/// Replaces an undeclared name on the line of a compile error with the one declared name that is close to it.
fn correct_spelling(shader: &Shader, error: &Span, cursor: Cursor<'_>) -> Option<Fix> {
    let module = &shader.module;
    let line = error.source.line_around(cursor.offset);
    let is_on_line = |name: &Name| {
        let place = module.token(name.token).place;
        line.contains(&place.start) && shader.file_of(place) == cursor.file
    };
    let built_in = |section: Section| {
        built_ins::of_stage(shader.stage())
            .filter(move |entry| entry.section == section)
            .map(|entry| entry.name)
    };

    module.tree.exprs.iter().find_map(|(id, expr)| {
        let (name, candidates): (&Name, Vec<&str>) = match &expr.kind {
            // Every name that starts with `gl_` resolves, since it may belong to an extension.
            ExprKind::Name(name)
                if is_on_line(name)
                    && (module.names.variables.get(id).is_none()
                        || (name.is(error.text()) && name.text.starts_with("gl_"))) =>
            {
                let declared = module.names.symbols.values().filter(|symbol| {
                    symbol.declarator.is_some() && symbol.scope.contains(name.token)
                });
                (
                    name,
                    declared
                        .map(|symbol| &*symbol.name)
                        .chain(built_in(Section::Variable))
                        .collect(),
                )
            }
            ExprKind::Call { callee, .. }
                if is_on_line(callee) && module.types.callee(id) == Some(&Callee::Unknown) =>
            {
                (
                    callee,
                    module
                        .names
                        .functions
                        .keys()
                        .map(|name| &**name)
                        .chain(built_in(Section::Function))
                        .collect(),
                )
            }
            _ => return None,
        };

        // Any short name is within one mistake of some other.
        let meant = only_similar_name(&name.text, &candidates).filter(|_| name.text.len() > 3)?;
        Fix::rename([module.span(name.token)], &name.text, &meant)
    })
}

/// Puts a `barrier()` before the statement of `main` that holds an unordered read. That is certain only if an earlier
/// statement writes the output and this one does not, and if no `return` comes first, which would forbid the barrier.
fn add_barrier(shader: &Shader, cursor: Cursor<'_>) -> Option<Fix> {
    let module = &shader.module;
    let tree = &module.tree;
    let mut accesses = tree
        .exprs
        .iter()
        .filter_map(|(expr, _)| module.accesses.at(expr));
    let read =
        accesses.find(|access| shader.touches(module.token(access.name.token).place, cursor))?;

    let body = tree[module.main()?].body?;
    let statement = tree[tree
        .enclosing(tree[read.variable].stmt)
        .find(|&stmt| tree[stmt].parent == Some(body))?]
    .tokens;
    let before = tree[body].tokens.start.until(statement.start);

    let mut writes = module
        .accesses
        .writes_of(read.symbol)
        .map(|write: &Access| write.name.token);
    let returns_first = tree
        .stmts
        .values()
        .any(|stmt| matches!(stmt.kind, StmtKind::Return(_)) && before.contains(stmt.tokens.start));
    if returns_first
        || writes.clone().any(|write| statement.contains(write))
        || !writes.any(|write| before.contains(write))
    {
        return None;
    }
    Some(Fix {
        title: "Insert `barrier();` before this statement".into(),
        edits: vec![statement_before(
            &module.span(statement.start),
            "barrier();",
        )],
    })
}

/// Returns the edit that puts `code` before the statement that starts at `start`, and before the comment above it.
fn statement_before(start: &Span, code: &str) -> (Span, String) {
    let source = &start.source;
    let mut line_start = source.line_around(start.range.start).start;
    let indent = &source.text[line_start..start.range.start];
    if !indent.trim().is_empty() {
        return (
            source.span(start.range.start..start.range.start),
            format!("{code} "),
        );
    }

    while let Some(above) = line_start
        .checked_sub(1)
        .map(|newline| source.line_around(newline))
        && source.text[above.clone()].trim_start().starts_with("//")
    {
        line_start = above.start;
    }
    (
        source.span(line_start..line_start),
        format!("{indent}{code}\n"),
    )
}
