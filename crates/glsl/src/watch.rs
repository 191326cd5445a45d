//! An expression of the user's, to be worked out just after a line of a shader.

use std::path::Path;

use diagnostics::{Code, Diagnostic, Result, Span};

use super::lexer::TokenKind;
use super::outline::{Statement, Symbol};
use super::types::Type;
use super::{BaseType, Shader, words};

/// Where in a shader's code something is put.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Spot {
    After(usize),
    Before(usize),
    /// Each of some operands, with a condition of its own.
    Reads(Vec<(std::ops::Range<usize>, String)>),
}

/// An expression that is ready to go into one shader.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Watch {
    pub(super) spot: Spot,
    /// A statement that must be put in braces to make room.
    pub(super) braced: Option<std::ops::Range<usize>>,
    /// With macros expanded, and names as translation has them.
    pub(super) code: String,
}

impl Spot {
    /// The token whose scope it has.
    fn token(&self) -> usize {
        match *self {
            Self::After(token) | Self::Before(token) => token,
            Self::Reads(_) => 0,
        }
    }
}

impl Shader {
    /// The paths of its own file and its includes.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.code.sources.iter().map(|source| source.path.as_path())
    }

    pub fn sources(&self) -> &[std::sync::Arc<diagnostics::Source>] {
        &self.code.sources
    }

    /// The tokens of a line that are in a function that runs.
    fn live_tokens_on(&self, path: &Path, line: usize) -> Vec<usize> {
        let bodies = self
            .outline
            .definitions
            .iter()
            .map(|definition| definition.body.clone());
        let live = bodies
            .filter(|body| !self.outline.dead_code.contains(body))
            .flatten();
        live.filter(|&token| {
            let span = self.span(token);
            span.source.path == path && span.line() == line
        })
        .collect()
    }

    pub fn has_code_on(&self, path: &Path, line: usize) -> bool {
        !self.live_tokens_on(path, line).is_empty()
    }

    /// Nothing runs after a jump, nor reaches a vertex that has gone, so there it is just before.
    fn spot_after(&self, statement: &Statement) -> Spot {
        match &*self.code.tokens[statement.tokens.start].text {
            "return" | "break" | "continue" | "discard" | "EmitVertex" => {
                Spot::Before(statement.tokens.start)
            }
            _ => Spot::After(statement.tokens.end - 1),
        }
    }

    /// What "just after" a line may mean, from the likeliest.
    fn spots(&self, on_line: &[usize]) -> Vec<(Spot, Option<&Statement>)> {
        let tokens = &self.code.tokens;
        let after = |statement| (self.spot_after(statement), Some(statement));

        let statements = self.outline.statements.iter();
        let ending = statements
            .clone()
            .rev()
            .filter(|statement| on_line.contains(&(statement.tokens.end - 1)));
        let mut spots: Vec<_> = ending.map(after).collect();

        let opens_block = |&&brace: &&usize| {
            let starts_here = |tokens: &std::ops::Range<usize>| tokens.start == brace;
            tokens[brace].is("{")
                && (statements.clone().any(|block| starts_here(&block.tokens))
                    || self
                        .outline
                        .definitions
                        .iter()
                        .any(|definition| starts_here(&definition.body)))
        };
        if let Some(&brace) = on_line.iter().rfind(opens_block) {
            let place = if Some(&brace) == on_line.last() {
                0
            } else {
                spots.len()
            };
            spots.insert(place, (Spot::After(brace), None));
        }

        // A line in the middle of a statement, the head of a loop, or the end of a function.
        let last = on_line[on_line.len() - 1];
        if let Some(governed) = statements
            .clone()
            .find(|statement| statement.is_governed && statement.tokens.start == last + 1)
        {
            spots.push((Spot::Before(last + 1), Some(governed)));
        }
        match statements
            .clone()
            .find(|statement| statement.tokens.contains(&last))
        {
            Some(enclosing) => spots.push(after(enclosing)),
            None if tokens[last].is("}") => spots.push((Spot::Before(last), None)),
            None => {}
        }
        spots
    }

    /// What a name is called in the translated shader at a token, if it is a variable there.
    fn emitted_at(&self, name: &str, token: usize) -> Option<&str> {
        let mut symbols = self.outline.symbols.iter();
        let symbol = symbols.rfind(|symbol| {
            &*symbol.name == name && symbol.scope.start <= token + 1 && token < symbol.scope.end
        })?;

        // A repair may have pointed its uses at a copy.
        let copy = symbol
            .uses
            .first()
            .map(|&first| self.edited_text(first))
            .filter(|text| text.starts_with("$copy_"));
        Some(copy.unwrap_or(&symbol.emitted))
    }

    /// The variables that can be named just after a line, the innermost first.
    pub fn names_after(&self, path: &Path, line: usize) -> Vec<&str> {
        let Some(&token) = self.live_tokens_on(path, line).last() else {
            return Vec::new();
        };

        let mut names: Vec<&str> = Vec::new();
        for symbol in self.outline.symbols.iter().rev() {
            if !names.contains(&&*symbol.name) && self.emitted_at(&symbol.name, token).is_some() {
                names.push(&symbol.name);
            }
        }
        names.sort_by_key(|name| name.starts_with("gl_"));
        names
    }

    /// The expression as code for a spot, or else the first name that means nothing there.
    fn code_at(&self, expression: &str, spot: &Spot) -> std::result::Result<String, String> {
        let tokens = self.code.expand(expression).ok_or(expression)?;

        let mut code = String::new();
        for (index, token) in tokens.iter().enumerate() {
            let name = &*token.text;
            let is_member = index > 0 && tokens[index - 1].is(".");
            let is_called = tokens.get(index + 1).is_some_and(|next| next.is("("));
            let renamed_function = format!("$f_{name}");

            code += &if token.kind != TokenKind::Name
                || is_member
                || matches!(name, "true" | "false")
                || Type::named(name).is_some()
            {
                name.to_owned()
            } else if is_called
                && self
                    .outline
                    .definitions
                    .iter()
                    .any(|function| self.edited_text(function.name) == renamed_function)
            {
                renamed_function
            } else if is_called {
                words::modern_lookup(name).unwrap_or(name.to_owned())
            } else {
                let built_in = name.starts_with("gl_").then_some(name);
                self.emitted_at(name, spot.token())
                    .or(built_in)
                    .ok_or(name)?
                    .to_owned()
            };
            code.push(' ');
        }
        Ok(code)
    }

    /// The line must have code, as `has_code_on` says.
    pub fn watch(&self, path: &Path, line: usize, expression: &str) -> Result<Watch> {
        let on_line = self.live_tokens_on(path, line);

        let mut why = "nothing can be worked out on this line".to_owned();
        for (spot, statement) in self.spots(&on_line) {
            match self.code_at(expression, &spot) {
                Ok(code) => {
                    let braced = statement
                        .filter(|statement| statement.is_governed)
                        .map(|statement| statement.tokens.clone());
                    return Ok(Watch { spot, braced, code });
                }
                Err(name) => why = format!("`{name}` is not in scope after this line"),
            }
        }
        Err(self.bad_expression(path, line, expression, &why))
    }

    /// A watch that holds once a run reads any of some parts of one uniform, which are named as
    /// `lights[1].color`. `None` if every run does, or if that cannot be watched.
    pub fn watch_reads(&self, uniform: &Symbol, parts: &[&str]) -> Option<Watch> {
        let main = self.function_at(self.outline.main_body?)?;

        let mut reads = Vec::new();
        for &token in uniform.uses.iter().filter(|&&token| self.is_live(token)) {
            let member = self.member_after(token).filter(|_| uniform.is_instance());
            let is_of_member = |part: &&&str| {
                member.is_none_or(|member| {
                    part.split(['.', '['])
                        .any(|piece| piece == self.word(member))
                })
            };
            let wanted: Vec<&&str> = parts.iter().filter(is_of_member).collect();
            if wanted.is_empty() {
                continue;
            }

            let statement = self
                .outline
                .statements
                .iter()
                .find(|statement| statement.tokens.contains(&token))?;
            let is_after_choice = (statement.tokens.start..token)
                .any(|earlier| matches!(self.word(earlier), "?" | "&&" | "||"));
            let is_after_jump =
                (main.start..token).any(|earlier| matches!(self.word(earlier), "return" | "case"));
            let close = self.closing_bracket(token + 1);
            let may_be_skipped = is_after_choice
                || is_after_jump
                || !main.contains(&token)
                || self.governing(token).next().is_some();
            if !(may_be_skipped || close.is_some())
                || !(self.holds_only_numbers(uniform.ty.base) || member.is_some())
            {
                return None;
            }

            // The index is worked out a second time, so it must do nothing else.
            let index = close.map(|close| token + 2..close).filter(|index| {
                index
                    .clone()
                    .all(|token| !matches!(self.word(token), "++" | "--" | "=" | "("))
            });
            let elements: Option<Vec<&str>> = wanted
                .iter()
                .map(|part| {
                    part.strip_prefix(&*uniform.name)?
                        .strip_prefix('[')?
                        .split(']')
                        .next()
                })
                .collect();
            let condition = match index.zip(elements) {
                Some((index, elements)) => elements
                    .iter()
                    .map(|element| format!("int({}) == {element}", self.text(&index)))
                    .collect::<Vec<_>>()
                    .join(" || "),
                None => "true".into(),
            };
            reads.push((token..member.or(close).unwrap_or(token) + 1, condition));
        }
        Some(Watch {
            spot: Spot::Reads(reads),
            braced: None,
            code: String::new(),
        })
    }

    /// Anything else, such as a sampler, cannot be an operand of the comma.
    fn holds_only_numbers(&self, base: BaseType) -> bool {
        match base {
            BaseType::Struct(index) => self.outline.structs[index]
                .members
                .iter()
                .all(|member| self.holds_only_numbers(member.ty.base)),
            other => other <= BaseType::Double,
        }
    }

    /// An error in what the user asked to see, with the names that they could have used.
    pub fn bad_expression(
        &self,
        path: &Path,
        line: usize,
        expression: &str,
        why: &str,
    ) -> Diagnostic {
        let place: Option<Span> = self
            .live_tokens_on(path, line)
            .first()
            .map(|&token| self.span(token).whole_line());
        let help = format!("in scope: {}", self.names_after(path, line).join(", "));
        let mut error = Diagnostic::error(
            Code::Usage,
            format!("in your expression `{expression}`: {why}"),
        )
        .help(help);
        error.span = place;
        error
    }
}
