//! How the user and the messages name a draw: by its line, its program or its pass.

use std::fmt;
use std::str::FromStr;

use diagnostics::{Code, Diagnostic, DrawOrigin, Result, Span};

use crate::Scene;
use crate::draw::DrawId;
use crate::program::ProgramId;

/// The value of `--draw`: a line of the scene, or the name of a program or a pass. `:N` after it picks one of several.
#[derive(Clone, Debug, PartialEq)]
pub struct DrawName {
    word: String,
    /// The position among the draws that `word` names, from 0.
    pub index: Option<usize>,
}

impl DrawName {
    pub fn line(line: usize) -> Self {
        Self {
            word: line.to_string(),
            index: None,
        }
    }

    /// Whether this names the draw or dispatch at `span`, leaving `index` aside.
    pub fn names(
        &self,
        scene: &Scene,
        span: &Span,
        program: ProgramId,
        pass: Option<&str>,
    ) -> bool {
        if let Ok(line) = self.word.parse::<usize>() {
            return span.line() == line;
        }
        // Later `Program` lines of one name are called `NAME~2` and so on.
        let program = scene.programs[program].name.as_str();
        [Some(program), program.split('~').next(), pass].contains(&Some(&self.word))
    }
}

impl FromStr for DrawName {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.is_empty() {
            return Err("give a line of the scene, or the name of a program or a pass");
        }
        let indexed = text
            .rsplit_once(':')
            .and_then(|(word, index)| Some((word, Some(index.parse().ok()?))));
        let (word, index) = indexed.unwrap_or((text, None));
        Ok(Self {
            word: word.to_owned(),
            index,
        })
    }
}

impl fmt::Display for DrawName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.word)?;
        self.index.map_or(Ok(()), |index| write!(out, ":{index}"))
    }
}

impl Scene {
    /// Returns the draws that `name` names, in order. Fails if there are none.
    pub fn draws_named(&self, name: &DrawName) -> Result<Vec<DrawId>> {
        let named = self
            .draws
            .iter()
            .filter(|(_, draw)| name.names(self, &draw.span, draw.program, draw.pass.as_deref()));
        let draws: Vec<DrawId> = named.map(|(id, _)| id).collect();
        let Some(last) = draws.len().checked_sub(1) else {
            return Err(self.no_such_draw(&name.word));
        };
        match name.index {
            None => Ok(draws),
            Some(index) if index <= last => Ok(vec![draws[index]]),
            Some(_) => Err(
                Diagnostic::error(Code::Usage, format!("there is no draw `{name}`"))
                    .help(format!("they go from {0}:0 to {0}:{last}", name.word)),
            ),
        }
    }

    fn no_such_draw(&self, word: &str) -> Diagnostic {
        const MAX_LISTED: usize = 40;

        if word.parse::<usize>().is_ok() {
            let lines: Vec<String> = self
                .draws
                .values()
                .take(MAX_LISTED)
                .map(|draw| draw.span.line().to_string())
                .collect();
            return Diagnostic::error(Code::Usage, format!("no draw is on line {word}"))
                .help(format!("the draws are on lines {}", lines.join(", ")));
        }
        let mut names: Vec<&str> = Vec::new();
        for draw in self.draws.values() {
            for name in draw
                .pass
                .as_deref()
                .into_iter()
                .chain([self.programs[draw.program].name.as_str()])
            {
                if names.len() < MAX_LISTED && !name.is_empty() && !names.contains(&name) {
                    names.push(name);
                }
            }
        }
        Diagnostic::error(
            Code::Usage,
            format!("no draw has a program or a pass called `{word}`"),
        )
        .help(format!(
            "give a draw's line, or one of: {}",
            names.join(", ")
        ))
        .suggest(word, names)
    }

    /// Returns the `--draw` value that names just this draw.
    pub fn name_of(&self, draw: DrawId) -> DrawName {
        let own = &self.draws[draw];
        DrawName {
            index: (own.draw_id > 0).then_some(own.draw_id as usize),
            ..DrawName::line(own.span.line())
        }
    }

    /// Returns what a finding says about the draw that it belongs to.
    pub fn origin_of(&self, draw: DrawId) -> DrawOrigin {
        let index = crate::ordinal(draw);
        let draw = &self.draws[draw];
        DrawOrigin {
            index,
            patch: None,
            line: draw.span.line(),
            program: self.programs[draw.program].name.clone(),
            pass: draw.pass.as_deref().map(String::from),
            is_one_of_several: self.draws.len() > 1,
        }
    }
}
