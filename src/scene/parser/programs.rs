//! Commands that make programs and their settings.

use super::{Parser, bad_argument};
use crate::{
    diagnostic::{Code, Diagnostic, Result, Span},
    scene::{
        Binding, Bound, Control, Define, Program, Setting, arguments::unquoted, lexer, settings,
    },
    shader::{Primitive, Stage},
};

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

impl<'a> Parser<'a> {
    pub(super) fn shaders(&mut self, name: &str, words: &[&'a str], span: &Span) -> Result<bool> {
        if let Some(stage) = Stage::ALL
            .into_iter()
            .find(|stage| stage.command().eq_ignore_ascii_case(name))
        {
            self.pending.stages[stage as usize] = self.reader.file(words).ok();
            return Ok(true);
        }
        match name {
            "program" => self.link(words, span),
            "gstap" => self.pending.gstap = true,
            "geometryinput" => {
                self.pending.geometry_input = Some(self.reader.keyword(words, GEOMETRY_INPUTS)?)
            }
            "geometryoutput" => {
                self.pending.geometry_output = Some(self.reader.keyword(words, GEOMETRY_OUTPUTS)?)
            }
            "define" => self.define(words)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Warns of a stage that comes after the last `Program`, since the draws are made without it.
    pub(super) fn report_unlinked_stage(&mut self) {
        let last_link = self
            .scene
            .programs
            .iter()
            .rev()
            .find_map(|program| program.span.as_ref());
        let linked_up_to = last_link.map_or(0, |span| span.range.end);
        if let Some(file) = self
            .pending
            .stages
            .iter()
            .flatten()
            .find(|file| file.span.range.start >= linked_up_to)
        {
            let problem = Diagnostic::new(
                Code::IgnoredText,
                "no `Program` follows this shader, so it is never used",
            );
            self.reader.report.push(
                problem
                    .at(&file.span)
                    .help("put `Program NAME` after the stages, and before the draws"),
            );
        }
    }

    pub(super) fn add_setting(
        &mut self,
        group: &str,
        name: &str,
        span: Span,
        (control, value): (Control, Vec<f64>),
    ) -> usize {
        self.scene.settings.push(Setting {
            group: group.into(),
            name: name.into(),
            control,
            value,
            span,
        });
        self.scene.settings.len() - 1
    }

    /// `name`, or `name~2` for the second group of that name.
    pub(super) fn new_group(&mut self, name: &str) -> String {
        let uses = self.names.entry(name.to_owned()).or_default();
        *uses += 1;
        if *uses == 1 {
            name.to_owned()
        } else {
            format!("{name}~{uses}")
        }
    }

    fn define(&mut self, words: &[&str]) -> Result<()> {
        let is_name = |word: &str| {
            word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
                && lexer::number(word).is_none()
        };
        let Some((&name, value)) = words.split_first().filter(|(name, _)| is_name(name)) else {
            return Err(bad_argument(
                "`Define` needs the macro's name",
                "write `Define NAME value` or `Define NAME (a b c)`",
            ));
        };
        let define = match value {
            ["(", inside @ .., ")"] if !inside.iter().any(|word| lexer::is_bracket(word)) => {
                let control = (Control::Choice(settings::choices(inside)?), vec![0.0]);
                let group = self
                    .new_group(&format!("Define {name}"))
                    .replace(&format!(" {name}"), "");
                Define::Choice(self.add_setting(
                    &group,
                    name,
                    self.reader.source.span_of(name),
                    control,
                ))
            }
            _ => Define::Text(unquoted(self.reader.text(value)).to_owned()),
        };
        self.pending.defines.retain(|(other, _)| other != name);
        self.pending.defines.push((name.to_owned(), define));
        Ok(())
    }

    fn link(&mut self, words: &[&'a str], span: &Span) {
        // A first word that a bracket follows is a setting of a program with no name.
        let named = words.get(1).is_none_or(|second| !lexer::is_bracket(second));
        let (name, rest) = words
            .split_first()
            .filter(|_| named)
            .map_or(("Program", words), |(n, rest)| (unquoted(n), rest));
        let group = self.new_group(name);
        let mut bindings: Vec<Binding> = Vec::new();
        for (name, value) in settings::pairs(&mut self.reader, rest) {
            let span = self.reader.source.span_of(name);
            match self.bound(&group, name, value) {
                Ok(to) => bindings.push(Binding {
                    name: name.to_owned(),
                    span,
                    to,
                }),
                Err(problem) => self
                    .reader
                    .report
                    .push(problem.at(&self.reader.span(value))),
            }
        }
        self.program = Some(self.scene.programs.len());
        self.scene.programs.push(Program {
            name: group,
            span: Some(span.clone()),
            bindings,
            ..self.pending.clone()
        });
    }

    fn bound(&mut self, group: &str, name: &str, value: &[&str]) -> Result<Bound> {
        match value[0].strip_prefix('@') {
            Some(other) if other.contains('.') => {
                let shared = self
                    .scene
                    .settings
                    .iter()
                    .position(|setting| setting.is_named(other));
                shared.map(Bound::Setting).ok_or_else(|| {
                    bad_argument(
                        format!("no earlier setting is called `{other}`"),
                        "write `@PROGRAM.NAME` to share one",
                    )
                })
            }
            Some(_) => settings::host(value[0]),
            None => {
                let control = settings::control(&mut self.reader, value)?;
                Ok(Bound::Setting(self.add_setting(
                    group,
                    name,
                    self.reader.source.span_of(name),
                    control,
                )))
            }
        }
    }
}
